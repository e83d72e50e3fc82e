"""A first guess at where an antenna resonates, to give its model a sweep."""

import math

from labkit.pcb.selection import Selection
from labkit.pcb.shapes import Shape, opened, polygons_of, span, touching, union
from labkit.pcb.stackup import Stackup
from simulate.constants import SPEED_OF_LIGHT

_LIGHT = SPEED_OF_LIGHT * 1e3  # mm/s


def patch_of(chosen: Selection) -> Shape:
    """The widest of the antenna's copper that has the ground behind it."""
    backed = union(chosen.drawn) & chosen.body
    return max(polygons_of(opened(backed, 5.0)), key=lambda part: part.area, default=None)


def guessed_resonance(chosen: Selection, stackup: Stackup) -> float | None:
    """Half a wave across a patch or along a slot, or a quarter along a strip; good to some 30 %."""
    permittivity = stackup.laminates[0].permittivity
    fed = union(chosen.fed)
    parts = (union(pad.shape for pad in part.pads).convex_hull for part in chosen.components)
    strips = touching(union([*chosen.drawn, *parts]) - chosen.body, fed, 1.0)
    strip = max(polygons_of(strips), key=lambda part: part.length, default=None)
    if (patch := patch_of(chosen)) and (strip is None or patch.area > strip.area):
        return _LIGHT / (2 * math.sqrt(patch.area * permittivity))
    if strip and span(strip) > 3:
        # Meanders and branches, which add less than their length, offset the dielectric.
        return float(_LIGHT / (4 * 0.85 * strip.exterior.length / 2))
    clear = (chosen.body - union(chosen.rest)).buffer(-0.1).buffer(0.1)
    slots = [
        part
        for part in polygons_of(clear)
        if part.intersects(fed) and span(part - fed.buffer(1.5)) > 8
    ]
    if slots:
        return _LIGHT / (2 * max(map(span, slots)) * math.sqrt((permittivity + 3) / 4))
    return None
