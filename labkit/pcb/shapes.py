"""Plane geometry that the readers and the simplifier share."""

import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
import shapely

from simulate.arrays import FloatArray

Shape: TypeAlias = Any  # a shapely geometry
XY: TypeAlias = tuple[float, float]

EMPTY = shapely.Polygon()
TOUCH = 1e-3  # mm; copper this close is joined
_CHORD_ERROR = 0.005  # mm


def polygons_of(shape: Shape) -> list[Shape]:
    parts = shapely.get_parts(shapely.get_parts(shape))
    return list(parts[shapely.area(parts) > 1e-10])


def areas(shape: Shape) -> Shape:
    """Without the stray lines and points that an intersection may leave."""
    parts = polygons_of(shape)
    return shapely.multipolygons(parts) if parts else EMPTY


def union(shapes: Iterable[Shape]) -> Shape:
    listed = list(shapes)
    return areas(listed[0] if len(listed) == 1 else shapely.union_all(listed))


def filled(points: Sequence[XY] | FloatArray) -> Shape:
    """The inside of a contour, which may reach its holes through cuts of no width."""
    if len(points) < 3:
        return EMPTY
    return areas(shapely.make_valid(shapely.Polygon(points)))


def stroke(points: Sequence[XY] | FloatArray, width: float) -> Shape:
    if width <= 0 or not len(points):
        return EMPTY
    path = shapely.LineString(points) if len(points) > 1 else shapely.Point(points[0])
    return path.buffer(width / 2, quad_segs=4 if width < 0.5 else 8)


def rectangle(width: float, height: float, radius: float = 0.0) -> Shape:
    """Centred on the origin, with corners of that radius."""
    if min(width, height) <= 0:
        return EMPTY
    radius = max(min(radius, width / 2, height / 2), 0)
    x, y = width / 2 - radius, height / 2 - radius
    core = shapely.MultiPoint([(-x, -y), (x, -y), (x, y), (-x, y)]).convex_hull
    return core.buffer(radius, quad_segs=4 if radius < 0.25 else 8) if radius else core


def arc(centre: XY, start: XY, sweep: float) -> FloatArray:
    """Points along an arc of `sweep` radians, from x towards y if that is positive."""
    offset = complex(*start) - complex(*centre)
    step = math.sqrt(8 * _CHORD_ERROR / max(abs(offset), 0.1))
    count = min(math.ceil(abs(sweep) / step), 360) + 2
    points = complex(*centre) + offset * np.exp(1j * np.linspace(0, sweep, count))
    return np.column_stack([points.real, points.imag])


def arc_between(centre: XY, start: XY, end: XY, clockwise: bool) -> FloatArray:
    """An arc that ends where it starts is a whole circle."""
    first, last = (math.atan2(y - centre[1], x - centre[0]) for x, y in (start, end))
    sign = -1 if clockwise else 1
    sweep = math.tau if math.dist(start, end) < 1e-7 else (sign * (last - first)) % math.tau
    points = arc(centre, start, sign * sweep)
    points[0], points[-1] = start, end
    return points


def arc_through(start: XY, middle: XY, end: XY) -> FloatArray:
    a, b = complex(*middle) - complex(*start), complex(*end) - complex(*start)
    turn = (a.conjugate() * b).imag
    if abs(b) > 1e-7 and abs(turn) < 1e-5 * abs(b):
        return np.array([start, end])
    offset = a / 2 if abs(b) <= 1e-7 else (abs(a) ** 2 * b - abs(b) ** 2 * a) / (2j * turn)
    return arc_between((start[0] + offset.real, start[1] + offset.imag), start, end, turn < 0)


def grown(shape: Shape, distance: float) -> Shape:
    """Offset with square corners; inwards if `distance` is negative."""
    offset = shape.buffer(distance, join_style="mitre", mitre_limit=2)
    return offset if offset.is_valid else areas(shapely.make_valid(offset))


def opened(shape: Shape, width: float) -> Shape:
    """Without the parts that are narrower than `width`."""
    return areas(grown(grown(shape, -width / 2), width / 2) & areas(shape))


def closed(shape: Shape, width: float) -> Shape:
    """With the gaps filled that are narrower than `width`."""
    return union([grown(grown(shape, width / 2), -width / 2), shape])


def roughened(shapes: Shape) -> Shape:
    """Within 0.02 mm, and much quicker to offset or combine; one shape, or an array of them."""
    return shapely.buffer(shapely.simplify(shapes, 0.02, preserve_topology=False), 0)


def span(shape: Shape) -> float:
    """The longer side of the bounding box."""
    left, bottom, right, top = shape.bounds
    return 0.0 if shape.is_empty else float(max(right - left, top - bottom))


def without_holes(shape: Shape, is_filled: Callable[[Shape], bool] = lambda _: True) -> Shape:
    def kept(polygon: Shape) -> list[Shape]:
        return [ring for ring in polygon.interiors if not is_filled(shapely.Polygon(ring))]

    return union(shapely.Polygon(part.exterior, kept(part)) for part in polygons_of(shape))


def touching(shape: Shape, other: Shape, distance: float = TOUCH) -> Shape:
    """The polygons of `shape` that come that close to `other`."""
    shapely.prepare(other)
    return shapely.MultiPolygon([p for p in polygons_of(shape) if other.dwithin(p, distance)])


def corner_count(shape: Shape) -> int:
    return sum(len(ring.coords) - 1 for ring in shapely.get_rings(polygons_of(shape) or [EMPTY]))
