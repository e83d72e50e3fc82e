"""A board's shape, from the loose lines and arcs of its edge."""

from collections.abc import Sequence
from functools import reduce

import numpy as np
import shapely
from scipy.spatial import KDTree

from labkit.errors import InputError
from labkit.pcb.shapes import Shape, filled, union
from simulate.arrays import FloatArray

_LARGEST_GAP = 0.05  # mm between ends that count as meeting


def board_outline(
    paths: Sequence[FloatArray], source: str, y_sign: int = 1, copper: Sequence[Shape] = ()
) -> Shape:
    """Contours inside others are cut-outs. Separate contours are the boards of a panel.

    If the closed part holds the given `copper`, other lines are taken for dimensions or notes.
    """
    lines = [shapely.LineString(path) for path in _joined([p for p in paths if len(p) > 1])]
    network = shapely.union_all([line for line in lines if line.length > 0])
    faces, _, dangles, _ = shapely.polygonize_full(shapely.get_parts(network))
    contours = [filled(face.exterior.coords) for face in faces.geoms]
    board = union([reduce(shapely.symmetric_difference, contours, shapely.Polygon())])
    # A stray mark does no harm, but a line that leaves the closed part may be the real edge.
    whole = union(contours).buffer(1.0)
    loose = [line for line in dangles.geoms if not whole.covers(line)]
    if loose and not holds(board, copper):
        ends, counts = np.unique(
            [line.coords[end] for line in loose for end in (0, -1)], axis=0, return_counts=True
        )
        x, y = ends[np.argmin(counts)]
        raise InputError(
            f"{source}: the board's outline is open at ({x:.3f}, {y * y_sign + 0:.3f}) mm; close "
            "it, or remove the stray line."
        )
    if board.is_empty:
        raise InputError(f"{source} has no closed board outline; draw one on the edge layer.")
    return board


def holds(board: Shape, copper: Sequence[Shape], share: float = 0.99) -> bool:
    """Whether there is copper, and that share of it lies on the board."""
    return sum((layer & board).area for layer in copper) > share * sum(c.area for c in copper)


def _joined(paths: list[FloatArray]) -> list[FloatArray]:
    """The paths, with each loose end moved onto the nearest other one."""
    if not paths:
        return []
    ends = np.array([path[end] for path in paths for end in (0, -1)]).round(5)
    _, group, counts = np.unique(ends, axis=0, return_inverse=True, return_counts=True)
    loose = np.flatnonzero(counts[group.ravel()] == 1)
    if len(loose) > 1:
        gaps, nearest = KDTree(ends[loose]).query(ends[loose], k=range(2, 6))
        taken: set[int] = set()
        for row, rank in zip(
            *np.unravel_index(np.argsort(gaps, axis=None), gaps.shape), strict=True
        ):
            if gaps[row, rank] > _LARGEST_GAP:
                break
            one, other = int(loose[row]), int(loose[nearest[row, rank]])
            own_ends = one // 2 == other // 2 and len(paths[one // 2]) == 2
            if not (own_ends or {one, other} & taken):
                ends[one] = ends[other]
                taken |= {one, other}
    return [np.vstack([ends[2 * n], path[1:-1], ends[2 * n + 1]]) for n, path in enumerate(paths)]
