"""Sorting a board's copper into the antenna, the ground plane and the rest."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain

import shapely

from labkit.errors import InputError, warn
from labkit.pcb.conductors import CopperGraph, Piece, body_of, cut_along, pieces_of
from labkit.pcb.design import BoardDesign, Pad, PlatedHole
from labkit.pcb.feed import FeedPoint
from labkit.pcb.parts import Component
from labkit.pcb.shapes import (
    EMPTY,
    Shape,
    areas,
    grown,
    opened,
    polygons_of,
    span,
    touching,
    union,
    without_holes,
)

FEED_REACH = 5.0  # mm from the feed to its ground
_SHORTEST_RADIATOR = 3.0  # mm
_NARROWEST_PATCH = 5.0  # mm
_OPEN_CIRCUIT = {"ohm": 1e4, "H": 2e-6}  # parts this large carry no RF current


@dataclass(frozen=True)
class Selection:
    """Tuples of shapes run over the copper layers."""

    fed: tuple[Shape, ...]
    """From the feed to the antenna's tips."""
    drawn: tuple[Shape, ...]
    """To be kept as it is: the fed copper and what couples to it."""
    ground: tuple[Shape, ...]
    rest: tuple[Shape, ...]
    """The ground and the circuitry."""
    body: Shape
    exact: Shape
    """Where the user wants the ground as it is drawn, too."""
    drawn_holes: tuple[PlatedHole, ...]
    ground_holes: tuple[PlatedHole, ...]
    components: tuple[Component, ...]
    left_out: tuple[str, ...]
    """The references of other footprints on the fed copper."""


def select_copper(
    design: BoardDesign, feed: FeedPoint, components: Sequence[Component], keep: float
) -> Selection:
    """All copper within `keep` mm of the antenna counts as coupled to it."""
    whole = CopperGraph(pieces_of(design.copper), design.holes)
    if not (own := whole.near(feed.point, layer=feed.layers[0])):
        raise InputError(f"{design.source}: {feed.name} lies outside the board; name another feed.")
    nearby = set(whole.near(feed.point, FEED_REACH))
    nets = [net for net in whole.groups() if net & nearby]
    sorter = _Sorter(design, whole, nets[0], feed, body_of(whole.silhouette(nets[0])))
    # The largest conductor may be a monopole, whose ground is then the next one.
    rival = len(nets) > 1 and whole.area(nets[1]) > 0.05 * whole.area(nets[0])
    if rival and own[0] in nets[0] and not sorter.has_ground_at_feed():
        sorter = _Sorter(design, whole, nets[1], feed, body_of(whole.silhouette(nets[1])))
    own_name = feed.pad.reference if feed.pad else None
    parts = [part for part in components if part.reference != own_name and _conducts(part)]
    if window := sorter.antenna_window(parts):
        sorter = _Sorter(design, whole, sorter.net, feed, areas(opened(sorter.body - window, 2.0)))
    chosen = sorter.selection(parts, keep)
    # The feed's own footprint is worth naming only if it is a part that would have counted.
    if any(part.reference == own_name and _conducts(part) for part in components):
        return chosen
    return replace(chosen, left_out=tuple(name for name in chosen.left_out if name != own_name))


def radiates(copper: Shape, body: Shape) -> bool:
    """Whether it reaches well clear of the ground, or is as wide as a patch."""
    clear = max(map(span, polygons_of(copper - body)), default=0)
    return clear > _SHORTEST_RADIATOR or not opened(copper, _NARROWEST_PATCH).is_empty


class _Sorter:
    def __init__(
        self,
        design: BoardDesign,
        whole: CopperGraph,
        ground: frozenset[int],
        feed: FeedPoint,
        body: Shape,
    ) -> None:
        self.design, self.feed, self.net, self.body = design, feed, ground, body
        inside, outside = cut_along(self.body, [whole.pieces[n] for n in sorted(ground)])
        inside = [part for piece in inside for part in self._without_feed_line(piece)]
        others = [piece for n, piece in enumerate(whole.pieces) if n not in ground]
        self.graph = CopperGraph([*inside, *outside, *others], design.holes)
        self.ground_net = frozenset(range(len(inside) + len(outside)))
        self.start = self.graph.near(feed.point, layer=feed.layers[0])[0]
        planes = self.graph.groups(set(range(len(inside))) - {self.start})
        self.plane = planes[0] if planes else frozenset()
        self.conductors = self.graph.groups(set(range(len(self.graph.pieces))) - self.plane)
        self.conductor_of = {n: group for group in self.conductors for n in group}

    def _without_feed_line(self, piece: Piece) -> list[Piece]:
        """Splits a pour from a feed line that ends in it, as at a slot or a notch."""
        point = self.feed.point
        if piece.layer != self.feed.layers[0] or not piece.shape.intersects(point):
            return [piece]
        if piece.shape.area < 0.5 * self.body.area:
            return [piece]
        width = 2 * point.distance(piece.shape.boundary)
        window = piece.shape & point.buffer(25.0, cap_style="square")
        line = touching(window - grown(opened(window, 1.5 * width + 1), 0.01), point)
        if line.is_empty:
            raise InputError(
                f"{self.design.source}: {self.feed.name} lies on the ground plane; name the "
                "signal pad, or a point on the feed line."
            )
        return [
            Piece(piece.layer, part) for part in polygons_of(line) + polygons_of(piece.shape - line)
        ]

    def has_ground_at_feed(self) -> bool:
        return bool(self.plane.intersection(self.graph.near(self.feed.point, FEED_REACH)))

    def antenna_window(self, components: Sequence[Component]) -> Shape:
        """Where a layer is cleared for the antenna, and the ground of another is no plane there.

        Such ground is a meander or a stub, however narrow its gaps are.
        """
        fed = self.graph.shape(chain(*self._fed_conductors(components)))
        around = grown(fed.envelope, 15.0)
        layers = [
            without_holes(
                self.graph.silhouette(self.plane, n) & around, lambda hole: span(hole) < 5
            )
            for n in range(len(self.design.copper))
        ]
        cleared = union(
            touching(opened(around - layer, _NARROWEST_PATCH), fed) for layer in layers if layer
        )
        windows = touching(opened(cleared & self.body & grown(around, -5.0), 1.0), fed, 3.0)
        if windows.is_empty:
            return windows
        thin = opened(windows - union(opened(layer, 3.0) for layer in layers), 1.0)
        copper = union(layers)
        found = union(
            part for part in polygons_of(thin) if part.area > 10 and (part & copper).area > 2
        )
        small = [
            part
            for part in polygons_of(windows)
            if part.area < (self.body.area / 3 if part.intersects(found) else _NARROWEST_PATCH**2)
        ]
        return union([found, *small])

    def selection(self, components: Sequence[Component], keep: float) -> Selection:
        graph = self.graph
        fed = self._fed_conductors(components)
        fed_pieces = frozenset(chain(*fed))
        used = self._components_between(fed, components)
        drawn = fed_pieces | self._coupled(fed_pieces, keep)
        accounted = {part.reference for part in used}
        on_fed = {
            pad.reference for pad in self.design.pads if not pad.printed and self._under(pad) in fed
        }
        holes = list(zip(self.design.holes, graph.at_hole, strict=True))
        ground = self.ground_net - drawn

        def by_layer(group: Iterable[int]) -> tuple[Shape, ...]:
            return tuple(graph.shape(group, layer) for layer in range(len(self.design.copper)))

        return Selection(
            fed=by_layer(fed_pieces),
            drawn=by_layer(drawn),
            ground=by_layer(ground),
            rest=by_layer(set(range(len(graph.pieces))) - drawn),
            body=self.body,
            exact=grown(graph.shape(fed_pieces), keep) if keep else EMPTY,
            drawn_holes=tuple(hole for hole, met in holes if drawn.intersection(met)),
            ground_holes=tuple(hole for hole, met in holes if met and ground.issuperset(met)),
            components=tuple(used),
            left_out=tuple(sorted(name for name in on_fed - accounted if name)),
        )

    def _under(self, pad: Pad) -> frozenset[int]:
        """The conductor on which a pad lies; the plane is one too."""
        found = self.graph.near(pad.shape.representative_point(), layer=pad.layer)
        return self.conductor_of.get(found[0], self.plane) if found else frozenset({-1})

    def _fed_conductors(self, components: Sequence[Component]) -> set[frozenset[int]]:
        """The feed's own, those on the way through series parts to any that radiates, and shunts.

        A shunt's conductor lies between parts alone, which lead to the fed copper or the plane.
        """
        links = [(self._under(part.pads[0]), self._under(part.pads[1])) for part in components]
        links += [(b, a) for a, b in links]
        start = self.conductor_of[self.start]
        paths, queue, fed = {start: [start]}, [start], {start}
        outer = (0, len(self.design.copper) - 1)
        for conductor in queue:
            if any(radiates(self.graph.shape(conductor, n), self.body) for n in outer):
                fed.update(paths[conductor])
            for a, b in links:
                if a == conductor and b not in paths and b != self.plane and -1 not in b:
                    paths[b] = [*paths[a], b]
                    queue.append(b)
        ends = fed | {self.plane}
        shunts = {node for node in paths if all(b in ends for a, b in links if a == node)} - fed
        if shunts:
            names = {part.reference for part in components}
            shunts -= {self._under(pad) for pad in self.design.pads if pad.reference not in names}
        return fed | shunts

    def _components_between(
        self, fed: set[frozenset[int]], components: Sequence[Component]
    ) -> list[Component]:
        used = []
        for part in components:
            ends = {self._under(pad) for pad in part.pads}
            if not (ends & fed and ends <= fed | {self.plane}):
                continue
            remedy = f"give --part {part.reference}=VALUE, as in 1pF, 0ohm or none"
            if part.value:
                used.append(part)
            elif self.plane in ends:
                warn(
                    f"{self.design.source}: {part.reference} has no value and is left out; "
                    f"{remedy}."
                )
            else:
                raise InputError(
                    f"{self.design.source}: {part.reference} lies between the feed and the "
                    f"antenna, and its value {part.pads[0].value[:40]!r} is unknown; "
                    f"{remedy}."
                )
        return used

    def _coupled(self, fed: frozenset[int], keep: float) -> frozenset[int]:
        """Parasitic elements, arms of the ground, and other copper close to the antenna."""
        graph, antenna = self.graph, self.graph.shape(fed)
        exposed = antenna - self.body
        size = span(exposed) if span(exposed) > _SHORTEST_RADIATOR else span(antenna)
        near = set(graph.near(antenna, max(10.0, size / 2)))
        close = set(graph.near(antenna, keep)) if keep else set()
        wired = {
            self._under(pad) for pad in self.design.pads if pad.net and "unconnected" not in pad.net
        }
        drilled = set(chain(*graph.at_hole))
        coupled: set[int] = set()
        for conductor in self.conductors:
            length = span(shapely.GeometryCollection(list(graph.shapes[list(conductor)])))
            if conductor & fed or not (conductor & close or length > _SHORTEST_RADIATOR):
                continue
            shape = graph.shape(conductor)
            in_the_clear = (shape - self.body).area > 0.5 * shape.area if self.body else True
            if conductor & self.ground_net:
                slender = (shape.boundary & self.body.buffer(0.01)).length < 0.25 * shape.length
                arm = slender and (exposed.dwithin(shape, _SHORTEST_RADIATOR) or length > size / 4)
                wanted = not self.body or bool(conductor & near and in_the_clear and arm)
            elif conductor in wired:
                wanted = in_the_clear and exposed.dwithin(shape, _SHORTEST_RADIATOR)
            elif in_the_clear:
                free = conductor & near or not shape.intersects(self.body.convex_hull)
                wanted = bool(free and length > size / 4) or exposed.dwithin(
                    shape, _SHORTEST_RADIATOR
                )
            else:
                wide = 2 * shape.area / shape.length > 0.8
                wanted = bool(
                    conductor & near and wide and length > size / 4 and not conductor & drilled
                )
            if wanted or conductor & close:
                coupled |= conductor
        return frozenset(coupled)


def _conducts(part: Component) -> bool:
    value, unit = part.value or (0.0, "")
    return part.fitted and part.is_passive and value < _OPEN_CIRCUIT.get(unit, float("inf"))
