"""From a design and its feed to the few shapes that a solver can afford."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import shapely
from shapely import affinity

from labkit.errors import InputError, warn
from labkit.pcb.band import guessed_resonance
from labkit.pcb.contours import main_direction, straightened
from labkit.pcb.design import BoardDesign, PlatedHole
from labkit.pcb.feed import FeedPoint, locate_feed, position_of
from labkit.pcb.gaps import CopperGap, between_pads, find_port
from labkit.pcb.ground import GroundSheets, ground_sheets
from labkit.pcb.parts import Component, components_of
from labkit.pcb.selection import FEED_REACH, Selection, select_copper
from labkit.pcb.shapes import (
    Shape,
    closed,
    corner_count,
    grown,
    opened,
    polygons_of,
    span,
    touching,
    union,
    without_holes,
)
from labkit.pcb.source_line import without_source_line
from labkit.pcb.strap import with_strap
from labkit.pcb.vias import kept_vias
from simulate.arrays import FloatArray

MOST_CORNERS = 1500
LARGEST_BOARD = 600.0  # mm
_TOLERANCES = (0.12, 0.06, 0.03, 0.01)  # mm at the antenna, tried in turn
_HAIRLINE = 0.03  # mm; a narrower gap is not etched
_SMALLEST_SHEET = 10.0  # mm²
_OVERHANG = 0.2  # mm by which copper may be drawn over the board's edge


@dataclass(frozen=True)
class SimplifiedBoard:
    design: BoardDesign
    """What was read, turned as the model is."""
    feed: FeedPoint
    selection: Selection
    outline: Shape
    copper: tuple[Shape, ...]
    planes: tuple[int, ...]
    vias: tuple[PlatedHole, ...]
    port: CopperGap
    parts: tuple[tuple[Component, CopperGap], ...]
    resonance: float | None
    """A guess from the antenna's size, in hertz; None if the feed reaches no antenna."""
    tolerance: float
    turned: float
    """Degrees anticlockwise."""
    cropped: bool
    strapped: bool
    line_cut: bool
    """Whether the line behind the feed was cut off."""


def simplify_board(
    design: BoardDesign,
    feed_name: str,
    *,
    values: Mapping[str, str] | None = None,
    keep: float = 0.0,
    crop: str | None = None,
) -> SimplifiedBoard:
    feed = locate_feed(feed_name, design)
    whole, design = design, _one_board(design, feed, crop)
    cropped = design.outline.area < 0.999 * whole.outline.area

    def select(design: BoardDesign, feed: FeedPoint) -> Selection:
        return select_copper(design, feed, components_of(design.pads, values or {}), keep)

    chosen = select(design, feed)
    _warn_if_cut(whole, design.outline, feed, chosen, crop)
    if turned := -main_direction(union(chosen.fed)):
        turn = partial(affinity.rotate, angle=turned, origin=(0, 0))
        design, feed = design.moved(turn), feed.moved(turn)
        chosen = select(design, feed)
    strapped, strap = with_strap(design, feed) or (None, None)
    shortened = None if strapped else without_source_line(design, feed, chosen)
    if changed := strapped or shortened:
        chosen = select(changed, feed)
    _check_corners([layer.simplify(_TOLERANCES[0]) for layer in chosen.drawn], design.source)
    ground = ground_sheets(chosen)
    copper, tolerance = _with_fewer_corners(chosen, ground)
    _check_corners(copper, design.source)
    parts = [(part, between_pads(*part.pads)) for part in chosen.components]
    for _, gap in parts:
        gap.set_into(copper)
    port = _port(design, feed, chosen, ground, copper, [gap for _, gap in parts], strap)
    port.set_into(copper)
    resonance = guessed_resonance(chosen, design.stackup)
    gaps = [port, *(gap for _, gap in parts)]
    copper = _without_scraps(copper, chosen, gaps)
    vias = kept_vias(chosen, ground, copper, gaps, resonance)
    outline = without_holes(design.outline, lambda hole: hole.area < 10)
    return SimplifiedBoard(
        design=design,
        feed=feed,
        selection=chosen,
        outline=straightened(outline, lambda points: np.full(len(points), 0.2)),
        copper=tuple(copper),
        planes=ground.planes,
        vias=tuple(vias),
        port=port,
        parts=tuple(parts),
        resonance=resonance,
        tolerance=tolerance,
        turned=turned,
        cropped=cropped,
        strapped=strap is not None,
        line_cut=shortened is not None,
    )


def altered_near_antenna(board: SimplifiedBoard) -> float:
    """The area in mm², close to the antenna, where copper has appeared or vanished."""
    chosen = board.selection
    near = grown(union(chosen.fed) - chosen.body, 2.0)
    read, kept = (
        union(layer & near for layer in layers) for layers in (board.design.copper, board.copper)
    )
    return float(opened(read ^ kept, 0.25).area)


def _check_corners(copper: Sequence[Shape], source: str) -> None:
    if (corners := sum(map(corner_count, copper))) > MOST_CORNERS:
        raise InputError(
            f"{source} has {corners} corners even when simplified, and the most is "
            f"{MOST_CORNERS}; use --crop or a smaller --keep, or delete distant copper."
        )


def _one_board(design: BoardDesign, feed: FeedPoint, crop: str | None) -> BoardDesign:
    """The board that holds the feed, without the copper that its edge cuts off."""
    outline = design.outline
    if crop is not None:
        if len(words := crop.split(",")) != 4:
            raise InputError(f"--crop {crop} is not two corners; write as in 10mm,20mm,50mm,80mm.")
        corners = [position_of(words[:2], design), position_of(words[2:], design)]
        outline = outline & shapely.MultiPoint(corners).envelope
    board = min(polygons_of(outline), key=feed.point.distance, default=None)
    if board is None or not board.dwithin(feed.point, 0.01):
        place = "the board's outline" if crop is None else "the board or --crop"
        raise InputError(f"{design.source}: {feed.name} lies outside {place}; check both.")
    if span(board) > LARGEST_BOARD:
        raise InputError(
            f"{design.source} spans {span(board):.0f} mm, and the most is {LARGEST_BOARD:.0f} mm; "
            "check its units, or use --crop."
        )
    shapely.prepare(board)
    # The boards of a panel repeat their references, and the nearest part is the one that is meant.
    pads = (pad for pad in design.pads if board.intersects(pad.shape))
    return replace(
        design,
        outline=board,
        copper=tuple(
            shapely.MultiPolygon(
                [
                    p
                    for q in polygons_of(layer)
                    for p in ([q] if board.covers(q) else polygons_of(q & board))
                ]
            )
            for layer in design.copper
        ),
        holes=tuple(hole for hole in design.holes if board.intersects(hole.shape)),
        pads=tuple(sorted(pads, key=lambda pad: round(feed.point.distance(pad.shape), 3))),
    )


def _warn_if_cut(
    whole: BoardDesign, board: Shape, feed: FeedPoint, chosen: Selection, crop: str | None
) -> None:
    """Only a connector's pad may reach over the edge."""
    allowed = board.buffer(_OVERHANG) | feed.point.buffer(FEED_REACH)
    for read, fed in zip(whole.copper, chosen.fed, strict=True):
        near = grown(fed, 2 * _OVERHANG)
        if near - allowed and (lost := touching(read & near, fed) - allowed):
            at = lost.representative_point()
            edge = "the board's outline" if crop is None else "the board's outline or --crop"
            warn(
                f"{whole.source}: {edge} cuts the antenna or its feed line at ({at.x:.1f}, "
                f"{at.y * whole.y_sign + 0:.1f}) mm, and the rest is left out; check the --plot."
            )
            return


def _with_fewer_corners(chosen: Selection, ground: GroundSheets) -> tuple[list[Shape], float]:
    """At the largest tolerance that joins and parts nothing, and keeps the antenna's area."""
    drawn = [
        without_holes(closed(layer, _HAIRLINE), lambda hole: span(hole) < 0.45)
        for layer in chosen.drawn
    ]
    layers = [union(pair) for pair in zip(drawn, ground.sheets, strict=True)]
    layers = [without_holes(layer, lambda hole: hole.area < 0.02) for layer in layers]
    antenna = union([*drawn, chosen.exact, ground.slots]).simplify(0.1)

    def allowed(least: float, points: FloatArray) -> FloatArray:
        distance = shapely.distance(shapely.points(points), antenna)
        return np.asarray(least * np.clip(0.5 + 0.8 * distance, 1, 10))

    def is_faithful(simple: Shape, exact: Shape, own: Shape) -> bool:
        changed = (simple ^ exact) & grown(own, 0.05)
        return _topology(simple) == _topology(exact) and changed.area <= 0.05 * own.area + 0.1

    result, largest = [], 0.0
    for layer, own in zip(layers, drawn, strict=True):
        trials = ((least, straightened(layer, partial(allowed, least))) for least in _TOLERANCES)
        least, simple = next((t for t in trials if is_faithful(t[1], layer, own)), (0.0, layer))
        result.append(simple)
        largest = max(largest, least if own else 0.0)
    return result, largest


def _topology(shape: Shape) -> list[int]:
    parts = [part for part in polygons_of(shape) if part.area > 1e-3]
    return sorted(sum(shapely.Polygon(ring).area > 1e-3 for ring in p.interiors) for p in parts)


def _port(
    design: BoardDesign,
    feed: FeedPoint,
    chosen: Selection,
    ground: GroundSheets,
    copper: list[Shape],
    taken: Sequence[CopperGap],
    strap: Shape | None,
) -> CopperGap:
    own = feed.pad
    mates = [
        pad
        for pad in design.pads
        if own and pad.reference == own.reference and pad.number not in ("", own.number)
    ]
    mate = mates[0].shape.centroid if len(mates) == 1 and not mates[0].printed else None
    grounded = mate if mate and chosen.ground[mates[0].layer].intersects(mate) else None
    # Without a plane at the feed, as in a dipole or a loop, any other copper is the return.
    for returns, towards in ((list(ground.sheets), grounded), (copper, mate)):
        if port := find_port(
            feed, copper, copper if strap else returns, design.stackup, strap or towards, taken
        ):
            return port
    raise InputError(
        f"{design.source}: no ground lies beside or under {feed.name} within {FEED_REACH:g} mm; "
        "name a feed where the cable's shield would be soldered too."
    )


def _without_scraps(
    copper: Sequence[Shape], chosen: Selection, gaps: Sequence[CopperGap]
) -> list[Shape]:
    """Rings of vias and loose ground pads go, unless the port or a part ends on them."""
    return [
        union(
            part
            for part in polygons_of(layer)
            if part.area > _SMALLEST_SHEET
            or part.intersects(chosen.drawn[n])
            or part.intersects(chosen.exact)
            or any(n in gap.layers and part.dwithin(gap.plan, 0.01) for gap in gaps)
        )
        for n, layer in enumerate(copper)
    ]
