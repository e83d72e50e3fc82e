"""One Gerber or drill file as geometry, through gerbonara."""

import itertools
import math
import re
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from shapely import affinity

from labkit.errors import InputError
from labkit.pcb import shapes
from labkit.pcb.design import MOST_COORDINATE
from labkit.pcb.gerber.statements import drill_digits, plain_drill, plain_gerber
from labkit.pcb.shapes import Shape
from simulate.arrays import FloatArray

try:
    from gerbonara import ExcellonFile, GerberFile, apertures, graphic_objects, graphic_primitives
    from gerbonara.cam import FileSettings
    from gerbonara.utils import MM
except ImportError as error:
    raise InputError(
        'Gerber files need the package gerbonara; run: pip install "antenna-labkit[gerber]"'
    ) from error


@contextmanager
def _refusing_damage(source: str) -> Iterator[None]:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:  # gerbonara raises errors of every class
            cause = " ".join(str(error).replace("<unknown>:", "line ").split())[:120]
            raise InputError(f"{source} cannot be read ({cause!r}); export it again.") from error
    for message in (str(warning.message) for warning in caught):
        if unknown := re.search(r'Unknown statement found: "(.{0,40})', message, re.DOTALL):
            statement = unknown[1].partition('"')[0]
            raise InputError(f"{source} has the unknown statement {statement!r}; export it again.")


class Artwork:
    """The drawn objects of a Gerber or drill file."""

    def __init__(self, text: str, source: str, *, drill: bool = False) -> None:
        self.source = source
        with _refusing_damage(source):
            if drill:  # what the file's header states outranks these settings
                usual = FileSettings(number_format=drill_digits(text), zeros="leading")
                self.objects = ExcellonFile.from_string(plain_drill(text, source), usual).objects
            else:
                self.objects = GerberFile.from_string(plain_gerber(text, source)).objects
        self._flashes: dict[int, Shape] = {}

    def image(self) -> Shape:
        with _refusing_damage(self.source):
            return _exposed((item.polarity_dark, self._shape(item)) for item in self.objects)

    def paths(self) -> list[FloatArray]:
        """Centre lines and contours, as an outline is drawn."""
        with _refusing_damage(self.source):
            drawn = (item for item in self.objects if not isinstance(item, graphic_objects.Flash))
            return [_path(part) for item in drawn for part in item.to_primitives(MM)]

    def plated_holes(self) -> list[Shape]:
        """Those of unstated plating count too."""
        with _refusing_damage(self.source):
            plated = (
                item for item in self.objects if getattr(item.aperture, "plated", None) is not False
            )
            return [shape for item in plated if not (shape := self._shape(item)).is_empty]

    def flash_centres(self) -> FloatArray:
        flashes = (item for item in self.objects if isinstance(item, graphic_objects.Flash))
        return np.array([(MM(at.x, at.unit), MM(at.y, at.unit)) for at in flashes]).reshape(-1, 2)

    def pads(self) -> Iterator[tuple[str, str, str, Shape]]:
        """Reference, number, net and shape, where the file has X2 attributes."""
        for item in self.objects:
            attributes = item.attrs if isinstance(item, graphic_objects.Flash) else {}
            if (
                len(pin := attributes.get(".P", ())) > 1
                and not (shape := self._shape(item)).is_empty
            ):
                yield pin[0], pin[1], attributes.get(".N", ("",))[0], shape

    def _shape(self, item: Any) -> Shape:
        if isinstance(item, graphic_objects.Flash):
            at = item.converted(MM)
            return affinity.translate(self._flash(item.aperture), *_in_range([(at.x, at.y)])[0])
        aperture = getattr(item, "aperture", None)
        if isinstance(item, graphic_objects.Line) and isinstance(
            aperture, apertures.RectangleAperture
        ):
            ends = _path(item.as_primitive(MM))
            return shapes.union(
                affinity.translate(self._flash(aperture), *end) for end in ends
            ).convex_hull
        return _primitive(next(iter(item.to_primitives(MM))))

    def _flash(self, aperture: Any) -> Shape:
        if id(aperture) not in self._flashes:
            if (getattr(aperture, "n_vertices", None) or 0) > 12:
                raise ValueError("a polygon aperture has more than 12 corners")
            parts = aperture.flash(0, 0, MM, True)
            self._flashes[id(aperture)] = _exposed((p.polarity_dark, _primitive(p)) for p in parts)
        return self._flashes[id(aperture)]


def _exposed(objects: Iterable[tuple[bool, Shape]]) -> Shape:
    """Dark objects add to the image, and clear ones erase what came before them."""
    image = shapes.EMPTY
    for dark, run in itertools.groupby(objects, key=lambda pair: pair[0]):
        drawn = shapes.union(shape for _, shape in run)
        image = image | drawn if dark else image - drawn
    return shapes.union([image])


def _primitive(part: Any) -> Shape:
    if isinstance(part, graphic_primitives.ArcPoly):
        return shapes.filled(_path(part))
    if isinstance(part, graphic_primitives.Circle):
        centre, _ = _in_range([(part.x, part.y), (part.r, 0)])
        return shapes.stroke(centre[None], 2 * part.r)
    if isinstance(part, graphic_primitives.Rectangle):
        centre, size = _in_range([(part.x, part.y), (part.w, part.h)])
        turned = affinity.rotate(shapes.rectangle(*size), math.degrees(part.rotation), (0, 0))
        return affinity.translate(turned, *centre)
    return shapes.stroke(_path(part), _in_range([(part.width, 0)])[0, 0])


def _path(part: Any) -> FloatArray:
    if isinstance(part, graphic_primitives.ArcPoly):
        points = list(part.outline[:1])
        for start, end, (clockwise, centre) in part.segments if points else ():
            bent = clockwise is not None
            points.extend(shapes.arc_between(centre, start, end, clockwise)[1:] if bent else [end])
        return _in_range(points)
    ends = (part.x1, part.y1), (part.x2, part.y2)
    if isinstance(part, graphic_primitives.Arc):
        return _in_range(shapes.arc_between((part.cx, part.cy), *ends, part.clockwise))
    return _in_range(ends)


def _in_range(points: Any) -> FloatArray:
    array = np.array(points, dtype=float).reshape(-1, 2)
    if not (np.abs(array) <= MOST_COORDINATE).all():
        raise ValueError("a coordinate or size is out of range")
    return array
