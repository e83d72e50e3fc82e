"""Which copper is joined to which, and which of it is the ground plane.

Net names cannot tell: an inverted-F is part of the ground net, and Gerber files have no nets. So
the ground's *body* is found from its shape, all copper is cut along the body's edge, and what
stays joined inside the body is the plane.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from shapely.ops import polylabel

from labkit.pcb.design import PlatedHole
from labkit.pcb.shapes import (
    EMPTY,
    TOUCH,
    Shape,
    closed,
    grown,
    opened,
    polygons_of,
    roughened,
    union,
    without_holes,
)

SMALL_OPENING = 25.0  # mm²
NARROW_OPENING = 2.0  # mm
_NARROWEST_PLANE = 5.0  # mm


@dataclass(frozen=True)
class Piece:
    layer: int
    shape: Shape


class CopperGraph:
    """Pieces of copper, joined where they touch or share a plated hole."""

    def __init__(self, pieces: Sequence[Piece], holes: Sequence[PlatedHole]) -> None:
        self.pieces = pieces
        self.shapes = np.array([piece.shape for piece in pieces], dtype=object)
        self.layers = np.array([piece.layer for piece in pieces], dtype=int)
        self.areas = shapely.area(self.shapes)
        self._tree = shapely.STRtree(self.shapes)
        shapely.prepare(self.shapes)
        a, b = self._tree.query(shapely.buffer(shapely.envelope(self.shapes), TOUCH, quad_segs=1))
        pairs = np.array([a, b])[
            :, (self.layers[a] == self.layers[b]) & (self.areas[a] >= self.areas[b]) & (a != b)
        ]
        links = pairs.T[shapely.dwithin(*self.shapes[pairs], TOUCH)].tolist()
        self.at_hole: list[list[int]] = [[] for _ in holes]
        bores = shapely.STRtree([hole.shape for hole in holes])
        for piece, hole in bores.query(self.shapes, "intersects").T.tolist():
            if pieces[piece].layer in holes[hole].layers:
                links += [(piece, other) for other in self.at_hole[hole]]
                self.at_hole[hole].append(piece)
        self._links = np.array(links, dtype=int).reshape(-1, 2)

    def groups(self, among: Iterable[int] | None = None) -> list[frozenset[int]]:
        """The sets of pieces that are joined without the help of any others, largest first."""
        count = len(self.pieces)
        chosen = np.arange(count) if among is None else np.fromiter(among, int)
        links = self._links[np.isin(self._links, chosen).all(axis=1)]
        matrix = coo_matrix((np.ones(len(links)), links.T), shape=(count, count))
        labels = connected_components(matrix, directed=False)[1]
        members: dict[int, list[int]] = {}
        for index in chosen.tolist():
            members.setdefault(labels[index], []).append(index)
        return sorted(map(frozenset, members.values()), key=lambda group: -self.area(group))

    def area(self, group: Iterable[int]) -> float:
        return float(self.areas[list(group)].sum())

    def near(self, shape: Shape, distance: float = TOUCH, layer: int | None = None) -> list[int]:
        found = np.sort(self._tree.query(shape.envelope.buffer(distance, quad_segs=1).envelope))
        found = found if layer is None else found[self.layers[found] == layer]
        return list(found[shapely.dwithin(self.shapes[found], shape, distance)].tolist())

    def shape(self, group: Iterable[int], layer: int | None = None) -> Shape:
        """On one layer, or on all of them seen together."""
        return union(self.shapes[n] for n in sorted(group) if layer in (None, self.layers[n]))

    def silhouette(self, group: Iterable[int], layer: int | None = None) -> Shape:
        """The same, quickly and roughly."""
        chosen = [n for n in sorted(group) if layer in (None, self.layers[n])]
        return union(roughened(self.shapes[chosen]))


def pieces_of(copper: Sequence[Shape]) -> list[Piece]:
    return [Piece(layer, part) for layer, shape in enumerate(copper) for part in polygons_of(shape)]


def body_of(silhouette: Shape) -> Shape:
    """A ground without its arms and small holes; empty if it is all arms, like half a dipole."""
    outer = without_holes(silhouette)
    holes = union(hole for hole in polygons_of(outer - silhouette) if hole.area > SMALL_OPENING)
    solid = (outer - opened(holes, NARROW_OPENING)).simplify(0.01)
    solid = opened(solid, 1.0)  # large offsets of fine detail are slow
    radii = (polylabel(part, 0.1).distance(part.boundary) for part in polygons_of(solid))
    if 2 * (radius := max(radii, default=0.0)) < _NARROWEST_PLANE:
        return EMPTY
    parts = sorted(polygons_of(opened(solid, 0.9 * radius)), key=lambda part: -part.area)
    halves = [part for part in parts if part.area > 0.25 * parts[0].area]  # of a coplanar ground
    return grown(closed(union(halves), _NARROWEST_PLANE) if halves[1:] else union(halves), 0.03)


def cut_along(body: Shape, pieces: Sequence[Piece]) -> tuple[list[Piece], list[Piece]]:
    """The pieces inside the body, and those outside."""
    inside, outside = [], []
    shapely.prepare(body)
    for piece in pieces:
        if body.covers(piece.shape):
            inside.append(piece)
        else:
            inside += [Piece(piece.layer, part) for part in polygons_of(piece.shape & body)]
            outside += [Piece(piece.layer, part) for part in polygons_of(piece.shape - body)]
    return inside, outside
