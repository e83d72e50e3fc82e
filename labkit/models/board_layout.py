"""A board model's tables as the solver's layout."""

import cmath
import math
from collections.abc import Iterator, Sequence
from typing import TypeVar

import numpy as np
import shapely

from labkit.models.board_schema import (
    BoardModel,
    Corners,
    DielectricTable,
    Named,
    Ring,
    StripTable,
    TrackTable,
)
from simulate.board.bricks import as_rectangles
from simulate.board.checks import check_layout
from simulate.board.layout import Brick, Layout, Sheet, Strip, Triple, Via
from simulate.board.planes import TICK, ticks
from simulate.errors import ModelError
from simulate.materials import PERFECT
from simulate.wire.circuit import Impedance, Lumped

_Table = TypeVar("_Table", bound=Named)
_MOST_POINTS = 50_000
_MOST_BRICKS = 60


def build_layout(model: BoardModel) -> tuple[Layout, list[str]]:
    """The checked layout, and notes on what was approximated."""
    sheets = [Sheet.rectangle(*_flat(t.corners, n), n) for n, t in _labelled("plate", model.plates)]
    for name, polygon in _labelled("polygon", model.polygons):
        sheets.append(Sheet(2, polygon.z, _polygon(polygon.points, polygon.holes, name), name))
    sheets += [Sheet(2, t.z, _track(t, name), name) for name, t in _labelled("track", model.tracks)]
    if sum(shapely.count_coordinates(sheet.shape) for sheet in sheets) > _MOST_POINTS:
        raise ModelError(
            f"the copper is drawn with more than {_MOST_POINTS:,} points; simplify it."
        )
    ports = [
        _strip(port, name, voltage=cmath.rect(port.voltage, port.phase))
        for name, port in _labelled("port", model.ports)
    ]
    if not any(port.voltage for port in ports):
        raise ModelError("every port is at 0 V; give one a voltage.")
    parts = []
    for name, part in _labelled("part", model.parts):
        elements = part.resistance, part.inductance, part.capacitance, part.reactance
        lumped = Lumped(*elements, part.quality or math.inf, part.connection == "parallel")
        parts.append(_strip(part, name, impedance=lumped))
    bricks: list[Brick] = []
    notes: list[str] = []
    for name, table in _labelled("dielectric", model.dielectrics):
        bricks += _bricks(table, name, notes)
    if len(bricks) > _MOST_BRICKS:
        raise ModelError(f"the dielectrics make more than {_MOST_BRICKS} blocks; merge some.")
    layout = Layout(
        sheets=tuple(sheets),
        ports=tuple(ports),
        bricks=tuple(bricks),
        vias=_vias(model),
        parts=tuple(parts),
        metal=model.conductor.to_material() if model.conductor else PERFECT,
        thickness=model.copper_thickness,
    )
    check_layout(layout)
    return layout, list(dict.fromkeys(notes))


def _labelled(kind: str, tables: Sequence[_Table]) -> Iterator[tuple[str, _Table]]:
    for number, table in enumerate(tables, start=1):
        yield f"{kind} {' '.join((table.name or '').split()) or number}", table


def _ordered(corners: Corners) -> tuple[Triple, Triple, int]:
    """The lowest and the highest corner, and along how many axes they differ."""
    low, high = TICK * np.sort(ticks(corners), axis=0)
    return tuple(low.tolist()), tuple(high.tolist()), int((high > low).sum())


def _flat(corners: Corners, name: str) -> tuple[Triple, Triple]:
    low, high, dimensions = _ordered(corners)
    if dimensions != 2:
        raise ModelError(
            f"{name} is {'a solid' if dimensions == 3 else 'of no area'}; its two corners must "
            "agree in exactly one of x, y and z."
        )
    return low, high


def _strip(
    table: StripTable, name: str, voltage: complex = 0.0, impedance: Impedance | None = None
) -> Strip:
    (low, high), along = _flat(table.corners, name), "xyz".index(table.along)
    if high[along] - low[along] < 2.5 * TICK:
        raise ModelError(
            f"{name} has no length along {table.along}; check 'along' and its corners."
        )
    return Strip(low, high, along, name, voltage, impedance)


def _polygon(points: Ring, holes: list[Ring], name: str) -> shapely.Polygon:
    polygon = shapely.Polygon(points, holes)
    if not polygon.is_valid or polygon.area < TICK**2:
        raise ModelError(
            f"{name} crosses itself or has no area; give its points in order around it, with any "
            "holes inside it."
        )
    return polygon


def _track(track: TrackTable, name: str) -> shapely.Geometry:
    """A round end becomes the square end of the same area, which needs far fewer cells."""
    points = shapely.get_coordinates(shapely.LineString(track.points).simplify(TICK))
    if not np.ptp(points, axis=0).max() > TICK:
        raise ModelError(f"{name} has no length; give it two different points.")
    beyond = track.width * {"round": math.pi / 8, "square": 0.5, "flat": 0.0}[track.ends]
    if (points[0] != points[-1]).any():
        outward = points[[0, -1]] - points[[1, -2]]
        points[[0, -1]] += beyond * outward / np.linalg.norm(outward, axis=1, keepdims=True)
    line = shapely.LineString(points)
    return line.buffer(track.width / 2, cap_style="flat", join_style="mitre", mitre_limit=1.5)


def _vias(model: BoardModel) -> tuple[Via, ...]:
    """One that lies within another adds nothing, and is left out."""
    vias: list[Via] = []
    for name, table in _labelled("via", model.vias):
        bottom, top = (TICK * np.sort(ticks(table.z))).tolist()
        if bottom == top:
            raise ModelError(f"{name} has no length; give 'z' two different heights.")
        near = [via for via in vias if math.dist((via.x, via.y), table.at) < via.diameter / 2]
        if any(via.bottom <= bottom and top <= via.top for via in near):
            continue
        for via in near:
            if via.bottom < top and bottom < via.top:
                raise ModelError(f"{via.name} and {name} overlap; make them one via.")
        vias.append(Via(*table.at, bottom, top, table.diameter, name))
    return tuple(vias)


def _bricks(table: DielectricTable, name: str, notes: list[str]) -> list[Brick]:
    solids = [table.corners] if table.corners else []
    if table.outline and table.z:
        rectangles, miss = as_rectangles(_polygon(table.outline, table.holes, name))
        solids = [((a, b, table.z[0]), (c, d, table.z[1])) for a, b, c, d in rectangles]
        if miss > 1e-4:
            count = f"{len(solids)} rectangles" if len(solids) > 1 else "a rectangle"
            notes.append(
                f"The outline of {name} is taken as {count}, within {miss:.1%} of its area."
            )
    if table.loss_tangent is None and table.conductivity is None and table.permittivity > 1:
        notes.append(f"No loss_tangent is given for {name}, so it is lossless.")
    losses = table.loss_tangent or 0.0, table.conductivity or 0.0
    ordered = [_ordered(solid) for solid in solids]
    bricks = [Brick(a, b, table.permittivity, *losses, name) for a, b, n in ordered if n == 3]
    if not bricks:
        raise ModelError(f"{name} has no volume; give it a size along x, y and z.")
    return bricks if table.permittivity > 1 or any(losses) else []
