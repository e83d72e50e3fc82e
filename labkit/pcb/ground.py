"""The ground and the circuitry as a few plain sheets, joined by some of their vias."""

from collections.abc import Sequence
from dataclasses import dataclass

import shapely

from labkit.pcb.conductors import NARROW_OPENING, SMALL_OPENING
from labkit.pcb.selection import Selection
from labkit.pcb.shapes import (
    EMPTY,
    TOUCH,
    Shape,
    closed,
    grown,
    opened,
    polygons_of,
    roughened,
    span,
    touching,
    union,
    without_holes,
)

_LEAST_PLANE_SHARE = 0.25  # of the ground's body
_MARGIN = 2.0  # mm of a partial layer that are kept beside the antenna's copper
_CLEARANCE = 0.55  # mm; gaps up to this are those between nets
_SHORTEST_SLOT = 4.0  # mm


@dataclass(frozen=True)
class GroundSheets:
    sheets: tuple[Shape, ...]
    """For each copper layer."""
    planes: tuple[int, ...]
    """The layers that are kept whole."""
    seams: tuple[Shape, ...]
    """Points that join a partial inner layer to the others, in place of the rest of that layer."""
    slots: Shape = EMPTY


def ground_sheets(chosen: Selection) -> GroundSheets:
    """The outermost planes hide those between them, except where the antenna lies over one."""
    count, drawn = len(chosen.rest), union(chosen.drawn)
    if chosen.body.is_empty:
        return GroundSheets((EMPTY,) * count, (), ())
    shares = [without_holes(ground).area / chosen.body.area for ground in chosen.ground]
    large = [n for n in range(count) if shares[n] >= min(_LEAST_PLANE_SHARE, max(shares))]
    planes = tuple(sorted({large[0], large[-1]}))
    slots, openings = _openings(chosen, drawn)
    sheets = [
        _sheet(chosen.rest[n], n, chosen, openings) if n in planes else EMPTY for n in range(count)
    ]
    seams = []
    for layer in sorted(set(range(count)) - set(planes), key=lambda n: _depth(n, chosen)):
        hidden = grown(union(sheets), 0.2)
        beyond = opened(without_holes(chosen.ground[layer]) - hidden, 0.3)
        beyond = touching(beyond, drawn, 10.0) | opened(beyond, 2 * NARROW_OPENING)
        region = grown(union([_facing(layer, chosen, sheets), beyond]).simplify(0.3), _MARGIN)
        region = union(_boxed(part) for part in polygons_of(region))
        if (local := chosen.ground[layer] & grown(region, NARROW_OPENING)).is_empty:
            continue
        whole = _sheet(local, layer, chosen, openings)
        sheets[layer] = opened(whole & region, 0.15)
        if layer in large:
            seams += _seam(grown(region, -0.4).boundary & grown(whole, -0.39))
    if chosen.exact:
        for layer, ground in enumerate(chosen.ground):
            sheets[layer] = union([sheets[layer] - chosen.exact, ground & grown(chosen.exact, 0.1)])
    return GroundSheets(tuple(sheets), planes, tuple(seams), slots)


def _depth(layer: int, chosen: Selection) -> int:
    return min(abs(layer - n) for n, drawn in enumerate(chosen.drawn) if not drawn.is_empty)


def _boxed(region: Shape) -> Shape:
    return region.envelope if region.envelope.area < 1.6 * region.area else region


def _facing(layer: int, chosen: Selection, sheets: Sequence[Shape]) -> Shape:
    """The antenna's copper that has this layer's ground beside it, or as the next one over it."""
    facing = []
    for other, drawn in enumerate(chosen.drawn):
        low, high = sorted((layer, other))
        facing.append((drawn & chosen.body) - grown(union(sheets[low + 1 : high]), 0.5))
    return touching(union(facing), chosen.ground[layer], _MARGIN)


def _seam(edge: Shape) -> list[Shape]:
    lines = [line for line in shapely.get_parts(edge) if line.length > 0]
    return [
        point
        for line in lines
        for point in shapely.points(shapely.get_coordinates(line.simplify(0.3).segmentize(4.0)))
    ]


def _openings(chosen: Selection, drawn: Shape) -> tuple[Shape, Shape]:
    """Gaps through every layer: slots that the antenna reaches; and those with all large gaps."""
    clear = chosen.body.envelope - union(roughened(layer) for layer in chosen.rest)
    wide = opened(clear, NARROW_OPENING)
    narrow = touching(opened(clear - wide, 0.12), drawn, 0.3)
    slots = union(part for part in polygons_of(narrow) if span(part) > _SHORTEST_SLOT)
    large = (
        part for part in polygons_of(wide) if part.area > SMALL_OPENING or part.dwithin(slots, 0.1)
    )
    return slots, union([slots, *large])


def _sheet(copper: Shape, layer: int, chosen: Selection, openings: Shape) -> Shape:
    """One layer with its small gaps filled, but for those at the antenna's copper."""
    own, drawn = chosen.drawn[layer], union(chosen.drawn)
    frame = grown(copper.envelope, 2 * NARROW_OPENING)
    coarse = without_holes(copper, lambda hole: hole.area < 4)
    # Growing each piece alone is much quicker than growing them together.
    swollen = union(grown(part, NARROW_OPENING / 2) for part in polygons_of(roughened(coarse)))
    wide = grown(frame - swollen, NARROW_OPENING / 2 + 0.03)
    wide = touching(wide, union([drawn, openings]) | frame.exterior) - coarse
    beside = grown(drawn, NARROW_OPENING / 2)
    local = union([copper & grown(beside, 1.0)])
    gaps = touching(opened(beside - closed(local, _CLEARANCE), _CLEARANCE - 0.05), drawn)
    # A gap that holds the antenna's copper may be narrower than those between nets.
    free = own - grown(touching(local, own) & grown(own, TOUCH), 0.6)
    moat = grown(free, min(free.distance(local), 0.5)) - local if free and local else EMPTY
    sheet = frame - union([wide, gaps, moat, openings - copper, grown(free, 0.01)])
    sheet = union([opened(sheet, 0.15), grown(own, 0.05) & chosen.ground[layer]])
    return union(
        part
        for part in polygons_of(sheet)
        if part.area > SMALL_OPENING
        or (part.dwithin(own, NARROW_OPENING) and (part & chosen.ground[layer]).area > 0)
    )
