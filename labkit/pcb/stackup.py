"""The dielectrics between a board's copper layers."""

from collections.abc import Sequence
from dataclasses import dataclass

from labkit.errors import InputError
from labkit.units import parse_quantity

STACKUP_EXAMPLE = "--stackup 1.6mm,permittivity=4.4,loss_tangent=0.02"
USUAL_PERMITTIVITY, USUAL_LOSS_TANGENT = 4.5, 0.02  # KiCad's defaults for FR-4
USUAL_COPPER = 0.035  # mm


@dataclass(frozen=True)
class Laminate:
    thickness: float
    permittivity: float
    loss_tangent: float


@dataclass(frozen=True)
class Stackup:
    laminates: tuple[Laminate, ...]
    """One for each gap between copper layers, from the top."""
    copper_thickness: float = USUAL_COPPER

    def height(self, layer: int) -> float:
        """Of a copper layer; the top one is at 0."""
        return -sum(laminate.thickness for laminate in self.laminates[:layer])


def checked_laminate(
    thickness: float, permittivity: float, loss_tangent: float, source: str
) -> Laminate:
    if not (0.005 <= thickness <= 50 and 1 <= permittivity <= 200 and 0 <= loss_tangent <= 1):
        raise InputError(
            f"{source}: a dielectric of {thickness:g} mm, permittivity {permittivity:g} and loss "
            f"tangent {loss_tangent:g} is out of range; give it as in {STACKUP_EXAMPLE}."
        )
    return Laminate(thickness, permittivity, loss_tangent)


def pressed(plies: Sequence[Laminate]) -> Laminate:
    """Several plies in one gap, as capacitors in series."""
    if len(plies) == 1:
        return plies[0]
    thickness = sum(ply.thickness for ply in plies)
    elastance = sum(ply.thickness / ply.permittivity for ply in plies)
    loss = sum(ply.loss_tangent * ply.thickness / ply.permittivity for ply in plies) / elastance
    return Laminate(thickness, thickness / elastance, loss)


def parse_laminate(text: str) -> Laminate:
    """From the command line's THICKNESS,permittivity=...,loss_tangent=..."""
    thickness, *settings = text.split(",")
    pairs = (setting.lower().replace("loss-", "loss_").partition("=") for setting in settings)
    given = {key.strip(): value for key, _, value in pairs}
    if len(settings) != 2 or given.keys() != {"permittivity", "loss_tangent"}:
        raise InputError(f"{text!r} is no dielectric; write it as in {STACKUP_EXAMPLE}.")
    return checked_laminate(
        parse_quantity(thickness, "m") * 1e3,
        parse_quantity(given["permittivity"], ""),
        parse_quantity(given["loss_tangent"], ""),
        "--stackup",
    )


def checked_stackup(stackup: Stackup, layers: int, source: str) -> Stackup:
    if len(stackup.laminates) != layers - 1:
        raise InputError(
            f"{source}: the stack-up is for {len(stackup.laminates) + 1} copper layers, but the "
            f"board has {layers}; give --stackup once for each gap between them, from the top, or "
            "add any missing copper file."
        )
    if not 0 < stackup.copper_thickness <= 1:
        return Stackup(stackup.laminates)
    return stackup
