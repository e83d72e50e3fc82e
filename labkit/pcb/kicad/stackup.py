"""The stack-up of a KiCad board."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from labkit.errors import warn
from labkit.pcb.kicad.syntax import Expression
from labkit.pcb.stackup import (
    STACKUP_EXAMPLE,
    USUAL_COPPER,
    USUAL_LOSS_TANGENT,
    USUAL_PERMITTIVITY,
    Laminate,
    Stackup,
    checked_laminate,
    pressed,
)


def read_stackup(
    board: Expression, layers: Sequence[str], given: Sequence[Laminate], source: str
) -> Stackup:
    entries = list(board.child("setup").child("stackup").children("layer"))
    places = [n for n, entry in enumerate(entries) if set(entry.atoms[:1]) & set(layers)]
    copper = entries[places[0]].number("thickness", USUAL_COPPER) if places else USUAL_COPPER
    if given:
        return Stackup(tuple(given), copper)
    gaps = [entries[above + 1 : below] for above, below in pairwise(places)]
    if gaps and all(gaps):
        plies = ([ply for entry in gap for ply in _plies(entry, source)] for gap in gaps)
        return Stackup(tuple(map(pressed, plies)), copper)
    count = len(layers) - 1
    # As KiCad does: the board's thickness includes the copper and two masks of 0.01 mm.
    each = (board.child("general").number("thickness", 1.6) - len(layers) * copper - 0.02) / count
    laminate = checked_laminate(each, USUAL_PERMITTIVITY, USUAL_LOSS_TANGENT, source)
    warn(
        f"{source} has no stack-up, so {each:.3g} mm of FR-4 (permittivity {USUAL_PERMITTIVITY}, "
        f"loss tangent {USUAL_LOSS_TANGENT}) is assumed between copper layers; give the real one, "
        f"as in {STACKUP_EXAMPLE}."
    )
    return Stackup((laminate,) * count, copper)


def _plies(entry: Expression, source: str) -> Iterator[Laminate]:
    plies = [Expression(["layer"])]
    for item in entry[1:]:
        if item in ("addsublayer", ["addsublayer"]):
            plies.append(Expression(["layer"]))
        else:
            plies[-1].append(item)
    for ply in plies:
        if not (ply.child("epsilon_r") and ply.child("loss_tangent")):
            warn(
                f"{source}: a dielectric lacks its constants, so FR-4's are assumed; see --stackup."
            )
        yield checked_laminate(
            ply.number("thickness"),
            ply.number("epsilon_r", USUAL_PERMITTIVITY),
            ply.number("loss_tangent", USUAL_LOSS_TANGENT),
            source,
        )
