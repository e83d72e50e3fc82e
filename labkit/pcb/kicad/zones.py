"""Copper zones: as KiCad filled them, or poured here if it has not."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce

import shapely

from labkit.pcb.kicad.graphics import points_of
from labkit.pcb.kicad.syntax import Expression
from labkit.pcb.shapes import EMPTY, Shape, filled, opened, polygons_of, union

# KiCad's defaults, in mm. A board's own rules are in its project file, which is not read.
EDGE_CLEARANCE = 0.5
_NET_CLEARANCE = 0.2
_LAST_STROKED_FILL = 20220210


@dataclass(frozen=True)
class NetShape:
    net: str
    shape: Shape


@dataclass(frozen=True)
class UnfilledZone:
    item: Expression
    net: str
    outline: Shape
    layer: int

    @property
    def priority(self) -> int:
        """A teardrop's is 30,000 or more, beyond the range of other numbers."""
        text = self.item.text("priority")
        return int(text[:10]) if text.isdecimal() else 0


def zone_outline(zone: Expression) -> Shape:
    """Contours after the first are cut-outs."""
    contours = (filled(points_of(polygon)) for polygon in zone.children("polygon"))
    return union([reduce(shapely.symmetric_difference, contours, EMPTY)])


def stored_fill(zone: Expression, polygon: Expression, version: int) -> Shape:
    points = points_of(polygon)
    # A fill never crosses itself, so this is safe, and much quicker than make_valid.
    shape = shapely.Polygon(points).buffer(0) if len(points) > 2 else EMPTY
    if version <= _LAST_STROKED_FILL and zone.text("filled_areas_thickness") != "no":
        return shape.buffer(max(zone.number("min_thickness", 0), 0) / 2, quad_segs=2)
    return shape


def poured(zone: UnfilledZone, room: Shape, present: Sequence[NetShape]) -> Shape:
    """Solid copper in `room`, clear of other nets, without islands or thermal reliefs."""
    clearance = max(zone.item.child("connect_pads").number("clearance", 0.5), _NET_CLEARANCE)
    own = [entry.shape for entry in present if zone.net and entry.net == zone.net]
    others = union(entry.shape for entry in present if not zone.net or entry.net != zone.net)
    free = (zone.outline & room) - others.buffer(clearance, quad_segs=4)
    pieces = polygons_of(opened(free, max(zone.item.number("min_thickness", 0.25), 0.01)))
    anchors = shapely.STRtree(own)
    joined = [piece for piece in pieces if anchors.query(piece, "intersects").size]
    return union(joined or pieces)
