"""Reading a .kicad_pcb file's copper, holes, pads and outline."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import shapely
from shapely import affinity

from labkit.errors import InputError, warn
from labkit.pcb.design import MOST_SHAPES, BoardDesign, Pad, PlatedHole
from labkit.pcb.kicad import graphics, zones
from labkit.pcb.kicad.stackup import read_stackup
from labkit.pcb.kicad.syntax import Damaged, Expression, parse
from labkit.pcb.kicad.zones import NetShape, UnfilledZone
from labkit.pcb.outline import board_outline
from labkit.pcb.shapes import Shape, rectangle, union
from labkit.pcb.stackup import Laminate, checked_stackup
from simulate.arrays import FloatArray

# The last file version of each release. Those after 10 are of its successor's development.
_RELEASES = {20211014: "6", 20221018: "7", 20240108: "8", 20241229: "9", 20260206: "10"}
_NEWEST_KNOWN = 20260901
_FIRST_DNP_ATTRIBUTE = 20240108
_DNP_FIELD = re.compile(r"dn[pf]=(y|yes|true|1|x)|.*=dn[pf]", re.IGNORECASE)
_TEXTS = ("text", "text_box", "property", "table", "barcode", "dimension")
_NOT_COPPER = ("image", "generated", "point", "group", "target")
_Move = Callable[[Shape], Shape]


def read_kicad(text: str, source: str, laminates: Sequence[Laminate] = ()) -> BoardDesign:
    """`laminates` take the place of the file's own stack-up."""
    try:
        return _BoardReader(parse(text), source).design(laminates)
    except Damaged as error:
        raise InputError(f"{source} is damaged: {error}; save it again from KiCad.") from error


def _unmoved(shape: Shape) -> Shape:
    return shape


class _BoardReader:
    def __init__(self, board: Expression, source: str) -> None:
        self.board, self.source = board, source
        self.version = self._checked_version()
        names = {name for entry in board.child("layers").children() for name in entry.atoms[:1]}
        inner = [f"In{n}.Cu" for n in range(1, 31) if f"In{n}.Cu" in names]
        self.layers = ["F.Cu", *inner, "B.Cu"]
        if "F.Cu" not in names:
            raise Damaged("it lists no copper layers")
        self.nets = {net.atoms[0]: net.atoms[-1] for net in board.children("net") if net.atoms}
        self.copper: list[list[NetShape]] = [[] for _ in self.layers]
        self.if_used: list[tuple[int, NetShape]] = []
        self.keepouts: list[list[Shape]] = [[] for _ in self.layers]
        self.unfilled: list[UnfilledZone] = []
        self.edges: list[FloatArray] = []
        self.holes: list[PlatedHole] = []
        self.pads: list[Pad] = []
        self.texts = 0

    def design(self, laminates: Sequence[Laminate]) -> BoardDesign:
        if len(self.board) > MOST_SHAPES:
            raise InputError(
                f"{self.source} has more than {MOST_SHAPES} items; save a copy without the "
                "tracks that are far from the antenna."
            )
        stackup = read_stackup(self.board, self.layers, laminates, self.source)
        for item in self.board.children():
            self._read(item, _unmoved)
        outline = board_outline([edge * (1, -1) for edge in self.edges], self.source, -1)
        self._pour(_mirrored(outline))
        self._add_used_rings()
        release = next((name for last, name in _RELEASES.items() if self.version <= last), None)
        design = BoardDesign(
            source=self.source,
            format=f"KiCad {release}" if release else f"KiCad format {self.version}",
            outline=_mirrored(outline),
            layer_names=tuple(self.layers),
            copper=tuple(union(entry.shape for entry in layer) for layer in self.copper),
            holes=tuple(self.holes),
            pads=tuple(self.pads),
            stackup=checked_stackup(stackup, len(self.layers), self.source),
            y_sign=-1,
            notes=(f"Lettering in copper is left out (texts: {self.texts}).",) * bool(self.texts),
        )
        return design.moved(_mirrored)

    def _checked_version(self) -> int:
        if not re.fullmatch(r"[0-9]{1,8}", self.board.text("version")):
            raise Damaged("it states no version")
        version = int(self.board.text("version"))
        if version < min(_RELEASES):
            raise InputError(f"{self.source} is older than KiCad 6; save it from a newer KiCad.")
        if version > _NEWEST_KNOWN:
            warn(f"{self.source} is newer than any format that labkit knows; check the --plot.")
        return version

    def _layers_of(self, item: Expression) -> list[int]:
        names = {*item.child("layer").atoms[:1], *item.child("layers").atoms}
        if "F&B.Cu" in names:
            names |= {"F.Cu", "B.Cu"}
        if "*.In.Cu" in names:
            names |= set(self.layers[1:-1])
        return [n for n, name in enumerate(self.layers) if names & {name, "*.Cu"}]

    def _net_of(self, item: Expression) -> str:
        """Before KiCad 10 a net goes by its number, or by both number and name."""
        words = item.child("net").atoms or [""]
        return words[1] if len(words) > 1 else self.nets.get(words[0], words[0])

    def _read(self, item: Expression, move: _Move) -> None:
        kind, layers = graphics.kind_of(item), self._layers_of(item)
        if kind == "footprint":
            self._footprint(item)
        elif kind == "via":
            self._via(item, layers)
        elif kind == "zone":
            self._zone(item, layers, move)
        elif kind in graphics.DRAWN and item.text("layer") == "Edge.Cuts":
            path = shapely.multipoints(graphics.path_of(item))
            self.edges.append(shapely.get_coordinates(move(path)))
        elif kind in graphics.DRAWN:
            if not (item.child("layer") or item.child("layers")):
                raise Damaged(f"a {item.keyword!r} has no layer")
            for layer in layers:
                self.copper[layer].append(
                    NetShape(self._net_of(item), move(graphics.copper_of(item)))
                )
        elif layers and kind in _TEXTS:
            self.texts += not item.flag("hide")
        elif layers and kind not in _NOT_COPPER:
            warn(f"{self.source}: the copper item {kind[:40]!r} is unknown, and is left out.")

    def _footprint(self, footprint: Expression) -> None:
        # One on the back is stored already mirrored.
        if transform := footprint.child("transform"):
            origin, angle = transform.pair("translate"), transform.number("rotate", 0)
        else:
            origin, angle = footprint.pair("at", (0, 0)), _angle_of(footprint)
        scale = transform.pair("scale", (1, 1))
        move = partial(graphics.placed, origin=origin, degrees=angle, scale=scale)
        labels = [*footprint.children("property"), *footprint.children("fp_text")]
        fields = {label.atoms[0].lower(): label.atoms[1] for label in labels if label.atoms[1:]}
        template = Pad(
            reference=fields.get("reference", ""),
            number="",
            net="",
            shape=None,
            layer=len(self.layers) - 1 if footprint.text("layer") == "B.Cu" else 0,
            value=fields.get("value", ""),
            fitted=self._is_fitted(footprint),
            printed=any(
                (graphics.kind_of(item) in graphics.DRAWN or "custom" in item.atoms)
                and self._layers_of(item)
                for item in footprint.children()
            ),
        )
        for item in footprint.children():
            if item.keyword == "pad":
                self._pad(item, template, angle, move)
            elif item.keyword == "zone":  # in the board's frame, until footprints had a transform
                self._read(item, move if transform else _unmoved)
            else:
                self._read(item, move)

    def _is_fitted(self, footprint: Expression) -> bool:
        """KiCad 7 marks a part with an empty property, and users of any version with a field."""
        fields = [field.atoms[:2] for field in footprint.children("property") if field.atoms[1:]]
        if footprint.child("attr").flag("dnp") or (
            ["dnp", ""] in fields and self.version < _FIRST_DNP_ATTRIBUTE
        ):
            return False
        return not any(_DNP_FIELD.fullmatch(f"{name}={text.strip()}") for name, text in fields)

    def _pad(self, pad: Expression, template: Pad, turned: float, move: _Move) -> None:
        if len(pad.atoms) < 3:
            raise Damaged("a pad lacks its number, type or shape")
        number, kind, form = pad.atoms[:3]
        layers, net, drill = self._layers_of(pad), self._net_of(pad), pad.child("drill")
        if not layers:
            return

        def place(shape: Shape) -> Shape:  # a pad's angle includes its footprint's
            return move(graphics.placed(shape, pad.pair("at", (0, 0)), _angle_of(pad) - turned))

        def land(layer: int) -> Shape:
            own = self._padstack_entry(pad, layer)
            return land_of(own) if own else usual

        def land_of(own: Expression) -> Shape:
            shape = graphics.pad_shape(own or pad, own.text("shape") or form)
            return place(affinity.translate(shape, *(own or drill).pair("offset", (0, 0))))

        usual = land_of(Expression())
        sizes = drill.numbers(0) or [0.0]
        bore = place(rectangle(sizes[0], sizes[-1], max(sizes)))
        if kind == "np_thru_hole":
            for layer in layers:
                self.keepouts[layer].append(bore.buffer(0.25))
                if (land(layer) - bore).area > 0.05 * bore.area:
                    self.copper[layer].append(NetShape(net, land(layer) - bore))
            return
        if kind == "thru_hole" and not bore.is_empty:
            self.holes.append(PlatedHole(bore, range(len(self.layers))))
        for layer in layers:
            self._add_land(pad, layer, NetShape(net, land(layer)), bore)
        side = template.layer if template.layer in layers else layers[0]
        if not (shape := land(side)).is_empty:
            self.pads.append(replace(template, number=number, net=net, shape=shape, layer=side))

    def _padstack_entry(self, item: Expression, layer: int) -> Expression:
        """The pad's or via's own shape on this layer, if it differs from the front's."""
        names = {self.layers[layer], "Inner" if 0 < layer < len(self.layers) - 1 else None}
        entries = item.child("padstack").children("layer")
        return next((entry for entry in entries if names & set(entry.atoms[:1])), Expression())

    def _via(self, via: Expression, ends: list[int]) -> None:
        if not ends:
            raise Damaged("a via has no layers")
        centre = shapely.Point(via.pair("at"))
        bore = centre.buffer(via.number("drill", via.number("size") / 2) / 2, quad_segs=4)
        layers = range(ends[0], ends[-1] + 1)
        if not bore.is_empty:
            self.holes.append(PlatedHole(bore, layers))
        for layer in layers:
            size = self._padstack_entry(via, layer).number("size", via.number("size"))
            ring = NetShape(self._net_of(via), centre.buffer(size / 2, quad_segs=4))
            self._add_land(via, layer, ring, bore)

    def _add_land(self, item: Expression, layer: int, land: NetShape, bore: Shape) -> None:
        kept_end = item.flag("keep_end_layers") and layer in (0, len(self.layers) - 1)
        if item.flag("remove_unused_layers") and not (kept_end or bore.is_empty):
            self.copper[layer].append(NetShape(land.net, bore))
            self.if_used.append((layer, land))
        else:
            self.copper[layer].append(land)

    def _add_used_rings(self) -> None:
        trees = [shapely.STRtree([entry.shape for entry in layer]) for layer in self.copper]
        for layer, land in self.if_used:
            met = [self.copper[layer][n] for n in trees[layer].query(land.shape, "intersects")]
            if sum(entry.net == land.net for entry in met) > 1:  # its own barrel is one
                self.copper[layer].append(land)

    def _zone(self, zone: Expression, layers: list[int], move: _Move) -> None:
        net, fills = self._net_of(zone), list(zone.children("filled_polygon"))
        if keepout := zone.child("keepout"):
            for layer in layers if keepout.text("copperpour") == "not_allowed" else ():
                self.keepouts[layer].append(move(zones.zone_outline(zone)))
            return
        for polygon in fills:
            for layer in self._layers_of(polygon if polygon.child("layer") else zone):
                shape = move(zones.stored_fill(zone, polygon, self.version))
                self.copper[layer].append(NetShape(net, shape))
        if not fills:
            outline = move(zones.zone_outline(zone))
            self.unfilled += [UnfilledZone(zone, net, outline, layer) for layer in layers]

    def _pour(self, outline: Shape) -> None:
        inside, count = outline.buffer(-zones.EDGE_CLEARANCE), 0
        for zone in sorted(self.unfilled, key=lambda zone: -zone.priority):
            room = inside - union(self.keepouts[zone.layer])
            shape = zones.poured(zone, room, self.copper[zone.layer])
            self.copper[zone.layer].append(NetShape(zone.net, shape))
            count += not shape.is_empty
        if count:
            warn(
                f"{self.source} has unfilled zones ({count}), which labkit filled solid and "
                f"{zones.EDGE_CLEARANCE} mm from the board's edge; for the exact copper, fill them "
                "in KiCad (key B) and save."
            )


def _angle_of(item: Expression) -> float:
    return (item.child("at").numbers(0)[2:] or [0.0])[0]


def _mirrored(shape: Shape) -> Shape:
    return shapely.transform(shape, lambda points: points * (1, -1))
