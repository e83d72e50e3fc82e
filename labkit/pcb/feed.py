"""The feed as a user names it: a pad, a footprint, or a position."""

import difflib
import re
from collections.abc import Callable
from dataclasses import dataclass, replace

import shapely
from shapely import affinity

from labkit.errors import InputError, warn
from labkit.pcb.design import MOST_COORDINATE, BoardDesign, Pad
from labkit.pcb.shapes import XY, Shape, areas, touching
from labkit.units import parse_quantity, to_si

_GROUND_NET = re.compile(r"gnd|ground|vss|earth|shield", re.IGNORECASE)
_RF_NET = re.compile(r"ant|(\b|_)rf|feed", re.IGNORECASE)


@dataclass(frozen=True)
class FeedPoint:
    name: str
    point: Shape
    layers: tuple[int, ...]
    """Those on which the port may lie, the likeliest first. Only a plated hole has several."""
    pad: Pad | None = None

    def moved(self, move: Callable[[Shape], Shape]) -> "FeedPoint":
        pad = self.pad and replace(self.pad, shape=move(self.pad.shape))
        return replace(self, point=move(self.point), pad=pad)


def position_of(words: list[str], design: BoardDesign) -> XY:
    """In the design's own coordinates, in which a bare number is in millimetres."""
    x, y = (
        parse_quantity(word, "")
        if (to_si(word) or (0, "m"))[1] == ""
        else parse_quantity(word, "m") * 1e3
        for word in words
    )
    if max(abs(x), abs(y)) > MOST_COORDINATE:
        raise InputError(f"The position {','.join(words)} is out of range; give millimetres.")
    return x, y * design.y_sign


def locate_feed(text: str, design: BoardDesign) -> FeedPoint:
    words = [word.strip() for word in text.split(",")]
    if len(words) in (2, 3):
        return _at_position(words, design)
    pad = _named_pad(text.strip(), design)
    centre = pad.shape.centroid
    point = centre if pad.shape.contains(centre) else pad.shape.representative_point()
    layers = [pad.layer]
    if any(hole.shape.intersects(point) for hole in design.holes):
        layers += [n for n in (0, len(design.copper) - 1) if design.copper[n].intersects(point)]
    return FeedPoint(f"pad {pad.name}", point, tuple(dict.fromkeys(layers)), pad)


def _named_pad(text: str, design: BoardDesign) -> Pad:
    wanted = re.sub(r"[:/ -](?=\w+$)", ".", text).upper()
    named = [pad for pad in design.pads if pad.name.upper() in (wanted, text.upper())]
    if named:
        if max(pad.shape.distance(named[0].shape) for pad in named) > 3:
            raise InputError(
                f"{design.source} has several pads {named[0].name}; name the signal pad, or give "
                "the feed's position."
            )
        return named[0]
    own = [
        pad
        for pad in design.pads
        if pad.reference.upper() == wanted.partition(".")[0] and pad.number
    ]
    signals = {pad.name: pad for pad in own if not _GROUND_NET.search(pad.net)}
    if len(signals) == 1 and "." not in wanted:
        return _named_pad(next(iter(signals)), design)
    likely = own or [
        p for p in design.pads if _RF_NET.search(p.net) or re.match(r"AE|ANT", p.reference)
    ]
    likely = likely or [p for p in design.pads if re.match(r"J|P\d|CON", p.reference)]
    names = [f"{pad.name} ({pad.net})" if pad.net else pad.name for pad in likely if pad.number]
    names = names or difflib.get_close_matches(wanted[:80], {pad.name for pad in design.pads})
    choices = f"name one such as {', '.join([*dict.fromkeys(names)][:8])}, or " if names else ""
    raise InputError(
        f"{design.source} has no pad {text[:40]!r}; {choices}give a position, as in 12.5mm,30mm."
    )


def _at_position(words: list[str], design: BoardDesign) -> FeedPoint:
    point = shapely.Point(position_of(words[:2], design))
    name = f"({point.x:g}, {point.y * design.y_sign + 0:g}) mm"
    last = len(design.copper) - 1
    layers = [0, last, *range(1, last)]
    if words[2:]:
        known = {"top": 0, "bottom": last}
        for number, layer_name in enumerate(design.layer_names):
            known |= {layer_name.lower(): number, str(number + 1): number}
        if words[2].lower() not in known:
            raise InputError(
                f"{design.source} has no copper layer {words[2][:40]!r}; write top, bottom or a "
                f"number from 1 to {last + 1}."
            )
        layers = [known[words[2].lower()]]
    layers = [layer for layer in layers if design.copper[layer].intersects(point)]
    if not layers:
        left, bottom, right, top = design.outline.bounds
        low, high = sorted((bottom * design.y_sign + 0, top * design.y_sign + 0))
        raise InputError(
            f"{design.source} has no copper at {name}; give a point on the feed line. The board "
            f"spans x = {left:g} to {right:g} mm and y = {low:g} to {high:g} mm."
        )
    # Of copper on several layers, the narrowest is the line and the others are planes. But an
    # inner plane may be narrow between its clearances, and no cable is soldered there.
    around = point.buffer(4.0)
    near = {layer: areas(design.copper[layer] & around) for layer in layers}
    centres = {layer: _on_centre_line(point, near[layer]) for layer in layers}
    outer_lines = [layer for layer in layers if layer in (0, last) and centres[layer]]
    layers.sort(key=lambda n: (n not in outer_lines, round(touching(near[n], point).area, 1)))
    pads = (p for p in design.pads if p.layer == layers[0] and p.shape.intersects(point))
    drilled = any(hole.shape.intersects(point) for hole in design.holes)
    if drilled:
        return FeedPoint(name, point, tuple(layers), next(pads, None))
    if len(outer_lines) > 1:
        warn(
            f"{design.source} has a line at {name} on both sides, and that on "
            f"{design.layer_names[layers[0]]} is fed; to choose, add ,top or ,bottom to --feed."
        )
    return FeedPoint(name, centres[layers[0]] or point, (layers[0],), next(pads, None))


def _on_centre_line(point: Shape, copper: Shape) -> Shape:
    """The middle of the line that the point lies on; None if the copper is wider than a line."""
    ray = shapely.LineString([(point.x - 4, point.y), (point.x + 4, point.y)])
    crossings = (affinity.rotate(ray, degrees) & copper for degrees in (0, 90))
    chords = [min(shapely.get_parts(runs), key=point.distance) for runs in crossings if runs]
    across = min(chords, key=lambda chord: chord.length, default=ray)
    return across.centroid if across.length < 3.5 else None
