"""A set of Gerber and drill files as one design."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import PurePath

import numpy as np
import shapely

from labkit.errors import InputError, warn
from labkit.pcb.design import BoardDesign, Pad, PlatedHole
from labkit.pcb.gerber.roles import BOTTOM, TOP, FileRole, role_of
from labkit.pcb.outline import board_outline, holds
from labkit.pcb.shapes import EMPTY, Shape, union
from labkit.pcb.stackup import (
    STACKUP_EXAMPLE,
    USUAL_COPPER,
    USUAL_LOSS_TANGENT,
    USUAL_PERMITTIVITY,
    Laminate,
    Stackup,
    checked_laminate,
    checked_stackup,
    pressed,
)
from simulate.arrays import FloatArray

_BLIND_DRILL_NAME = re.compile(r"\.tx\d+$|blind|buried|(\b|_)in(ner)?\d", re.IGNORECASE)


def read_gerbers(
    texts: Mapping[str, str], source: str, laminates: Sequence[Laminate] = ()
) -> BoardDesign:
    """From each file's text by its path. `laminates` take the place of a job file's stack-up."""
    roles = {path: role_of(PurePath(path).name, text) for path, text in texts.items()}

    def of_kind(*kinds: str) -> list[str]:
        found = (path for path, role in roles.items() if role.kind in kinds)
        return sorted(found, key=lambda path: roles[path].place)

    layers = of_kind("copper")
    _check_layers(layers, roles, source)
    from labkit.pcb.gerber.images import Artwork  # refuses if gerbonara is missing

    if not of_kind("outline"):
        raise InputError(f"{source} has no board outline; add that file, named as in outline.gko.")
    if not (laminates or of_kind("job")):
        raise InputError(f"{source} has no stack-up; add its .gbrjob file, or {STACKUP_EXAMPLE}.")
    stackup = Stackup(tuple(laminates)) if laminates else _job_stackup(of_kind("job")[0], texts)
    stackup = checked_stackup(stackup, max(len(layers), 2), source)
    for path in of_kind("unknown"):
        warn(
            f"{path} is left out, as its layer is unknown; if it is copper, end it in .gtl, .g1 "
            "or .gbl."
        )
    images, pads, flashes = {}, [], []
    for layer, path in enumerate(layers):
        artwork = Artwork(texts[path], path)
        images[path] = artwork.image()
        pads += [Pad(*fields, layer=layer) for fields in artwork.pads()]
        flashes.append(artwork.flash_centres())
    drawn = {path: image for path, image in images.items() if image and not roles[path].negative}
    outline = _outline(
        of_kind("outline"), lambda p: Artwork(texts[p], p).paths(), [*drawn.values()]
    )
    for path, image in drawn.items():
        if not holds(outline.envelope, [image], 0.5):
            warn(
                f"{path}: most of its copper lies outside the board, and is left out; export "
                "every layer with the same origin, and none mirrored."
            )

    names = ["Top", *(f"Inner {n}" for n in range(1, len(layers) - 1)), "Bottom"]
    copper = [union([outline - images[p]]) if roles[p].negative else images[p] for p in layers]
    if len(layers) == 1:  # a single-sided board
        side = int(roles[layers[0]].place == BOTTOM)
        copper.insert(1 - side, EMPTY)
        pads = [replace(pad, layer=side) for pad in pads]

    holes = []
    for path in of_kind("drill", "gerber drill"):
        first, last = sorted(roles[path].span or (1, len(copper)))
        if first < 1 or last > len(copper):
            raise InputError(f"{path} joins layers {first} to {last}; give every copper file.")
        bores = Artwork(texts[path], path, drill=roles[path].kind == "drill").plated_holes()
        if 2 * sum(outline.envelope.intersects(bore) for bore in bores) < len(bores):
            raise InputError(
                f"{path}: most holes miss the board; export it with the origin and the units of "
                "the Gerber files."
            )
        if (
            len(copper) > 2
            and not roles[path].span
            and _BLIND_DRILL_NAME.search(PurePath(path).name)
        ):
            warn(
                f"{path} does not say which layers it joins, so its holes go through the whole "
                "board; if they are blind or buried, export the drills as Gerber X2."
            )
        holes += [PlatedHole(bore, range(first - 1, last)) for bore in bores]
    if len(layers) > 1 and not holes:
        warn(f"{source} has no plated holes, so its layers are not joined; add the drill file.")
    _check_registration(holes, np.vstack(flashes), source)
    return BoardDesign(
        source,
        "Gerber",
        outline,
        tuple(names),
        tuple(copper),
        tuple(dict.fromkeys(holes)),
        tuple(pads),
        stackup,
    )


def _outline(
    paths: Sequence[str], lines_of: Callable[[str], list[FloatArray]], copper: Sequence[Shape]
) -> Shape:
    """From the first file whose outline holds the copper, as a .gko may be one of keep-outs."""
    for path in paths if paths[1:] else ():
        with suppress(InputError):
            if holds(outline := board_outline(lines_of(path), path, copper=copper), copper):
                return outline
    return board_outline(lines_of(paths[0]), paths[0], copper=copper)


def _check_registration(holes: Sequence[PlatedHole], flashes: FloatArray, source: str) -> None:
    """A drill file often leaves its digits unstated, and has an origin of its own."""
    if holes and len(flashes):
        bores = [hole.shape for hole in holes]
        met, _ = shapely.STRtree(shapely.points(flashes)).query(bores, "intersects")
        if 4 * len(set(met)) < len(holes):  # some programs draw long pads as lines
            warn(
                f"{source}: most holes miss the centres of the pads; check the vias in the --plot, "
                "and export the drills with decimal points and the origin of the Gerber files."
            )


def _check_layers(layers: list[str], roles: Mapping[str, FileRole], source: str) -> None:
    if not layers:
        raise InputError(
            f"{source} holds no KiCad board and no Gerber copper layer; give a .kicad_pcb file, or "
            "Gerber files with X2 attributes or the endings .gtl, .g1, .g2 and .gbl."
        )
    for one, other in pairwise(layers):
        if roles[one].place == roles[other].place:
            raise InputError(
                f"{one} and {other} claim the same layer; give one board's files, with inner "
                "layers ending in .g1, .g2."
            )
    places = [roles[path].place for path in layers]
    if len(layers) > 1 and (places[0], places[-1]) != (TOP, BOTTOM):
        raise InputError(f"{source} lacks its top or its bottom copper; add that file.")
    if len(layers) == 1:
        warn(f"{source} has one copper file, so the board is taken to be bare on its other side.")


def _job_stackup(path: str, texts: Mapping[str, str]) -> Stackup:
    gaps: list[list[Laminate]] = []
    copper, assumed = [], False
    try:
        for entry in json.loads(texts[path])["MaterialStackup"]:
            if entry["Type"] == "Copper":
                copper.append(float(entry.get("Thickness", USUAL_COPPER)))
                gaps.append([])
            elif entry["Type"] == "Dielectric" and gaps:
                assumed |= not {"DielectricConstant", "LossTangent"} <= entry.keys()
                permittivity = float(entry.get("DielectricConstant", USUAL_PERMITTIVITY))
                loss = float(entry.get("LossTangent", USUAL_LOSS_TANGENT))
                gaps[-1].append(
                    checked_laminate(float(entry["Thickness"]), permittivity, loss, path)
                )
        stackup = Stackup(tuple(pressed(gap) for gap in gaps if gap), copper[0])
    except InputError:
        raise
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError) as error:
        raise InputError(f"{path} has no readable stack-up; give {STACKUP_EXAMPLE}.") from error
    if assumed:
        warn(
            f"{path} lacks the dielectrics' constants, so FR-4's are assumed (permittivity "
            f"{USUAL_PERMITTIVITY}, loss tangent {USUAL_LOSS_TANGENT}); give the real ones with "
            "--stackup."
        )
    return stackup
