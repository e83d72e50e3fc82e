"""Models of kind "board": copper on finite dielectrics, solved by the moment method."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from labkit.errors import warn
from labkit.files.disk.schema import check
from labkit.models.board_layout import build_layout
from labkit.models.board_schema import BoardModel
from labkit.models.parameters import quantity
from labkit.models.prediction import Prediction
from labkit.units import format_quantity
from simulate.arrays import FloatArray
from simulate.board.checks import doubts
from simulate.board.layout import Layout
from simulate.board.mesh import BoardMesh, MeshTooLarge, build_mesh
from simulate.board.solver import BoardSolution, check_cap, check_size, highest_frequency, solve
from simulate.errors import ModelError
from simulate.farfield import FarField
from simulate.shield import Cap, lowest_resonance

SOLVER = "volume-surface moment method"

_USUAL_UNKNOWNS = 9_000
_COARSEST, _BETWEEN = 0.5, 0.7  # refinements, for a board with more
_LENGTH_KEYS = ("corners", "outline", "holes", "points", "at", "z", "width", "diameter")
_LEAST_SLIP = 0.1  # few lengths in millimetres are smaller, and few in metres larger
_MESH_REACH = 1.2  # a mesh also serves this far above its frequency


@dataclass(frozen=True, eq=False)
class BoardAntenna:
    layout: Layout
    sweep: FloatArray
    refinement: float | None = None
    """None for the default, which a large board lowers."""
    given_notes: tuple[str, ...] = ()
    _meshes: dict[tuple[float, bool], BoardMesh] = field(default_factory=dict, repr=False)
    _latest: dict[Cap | None, BoardSolution] = field(default_factory=dict, repr=False)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_meshes": {}, "_latest": {}}

    def frequency(self) -> FloatArray:
        return self.sweep.copy()

    def refined(self, refinement: float) -> BoardAntenna:
        return BoardAntenna(self.layout, self.sweep, refinement, self.given_notes)

    def mesh_for(self, frequency: FloatArray, cap: Cap | None = None) -> BoardMesh:
        """That of the model's own sweep if it serves, so that results agree between sweeps."""
        check_size(self.layout, frequency[0], frequency[-1])
        top = min(self.sweep[-1], highest_frequency(self.layout))
        top = frequency[-1] if frequency[-1] > _MESH_REACH * top else top
        key = float(top), cap is not None and cap.lift == 0
        if key not in self._meshes:
            self._meshes[key] = self._affordable_mesh(*key)
        return self._meshes[key]

    def _affordable_mesh(self, frequency: float, on_floor: bool) -> BoardMesh:
        if self.refinement:
            return build_mesh(self.layout, frequency, self.refinement, on_floor)
        with suppress(MeshTooLarge):
            return build_mesh(self.layout, frequency, 1.0, on_floor, _USUAL_UNKNOWNS)
        coarsest = build_mesh(self.layout, frequency, _COARSEST, on_floor)
        with suppress(MeshTooLarge):
            return build_mesh(self.layout, frequency, _BETWEEN, on_floor, _USUAL_UNKNOWNS)
        return coarsest

    def solve(self, frequency: FloatArray, cap: Cap | None = None) -> BoardSolution:
        latest = self._latest.get(cap)
        if latest is None or not np.array_equal(latest.frequency, frequency):
            if cap:
                check_cap(self.layout, cap)
            latest = solve(self.mesh_for(frequency, cap), frequency.copy(), cap)
            for other in [other for other in self._latest if other is not None and cap]:
                self._latest.pop(other, None)
            self._latest[cap] = latest
        return latest

    def solved_at(self, frequency: float, cap: Cap | None = None) -> tuple[BoardSolution, int]:
        """A solution that has this frequency, and its row there."""
        latest = self._latest.get(cap)
        if latest is None or frequency not in latest.frequency:
            latest = self.solve(np.array([frequency]), cap)
        return latest, int(np.searchsorted(latest.frequency, frequency))

    def far_field(self, frequency: FloatArray, theta: ArrayLike, phi: ArrayLike) -> FarField:
        """At one frequency."""
        solution, row = self.solved_at(frequency.item())
        return solution.far_field(row, theta, phi)

    def predict(self, frequency: FloatArray, cap: Cap | None) -> Prediction:
        """The first driven port's impedance and the power shares, with all sources on."""
        solution = self.solve(frequency, cap)
        nothing = np.zeros(len(frequency))
        spent = {"radiated": nothing, "conductor": nothing} | solution.powers
        total = sum(spent.values(), nothing)
        shares: dict[str, FloatArray] = {}
        for name, watts in spent.items():
            key = "_".join(name.split())  # "FR 4" and "FR_4" share a column
            shares[key] = shares.get(key, nothing) + watts / np.where(total > 0, total, np.inf)
        driven = np.flatnonzero(solution.voltages)
        impedance = solution.voltages[driven] / solution.port_currents[:, driven]
        quantities = {
            f"port{port + 1}_{name}_ohm": part(values)
            for port, values in zip(driven[1:], impedance.T[1:], strict=True)
            for name, part in (("resistance", np.real), ("reactance", np.imag))
        }
        return Prediction(
            frequency=frequency.copy(),
            impedance=impedance[:, 0],
            efficiency=shares["radiated"],
            solver=SOLVER,
            power_shares=shares,
            quantities=quantities,
            cap=cap,
            idealised_cap=cap is not None and cap.lift is None,
            notes=(*self.given_notes, *self._notes(cap, frequency, driven[0])),
            warnings=(*self.layout.metal.warnings, *self._warnings(solution, cap)),
        )

    def _notes(self, cap: Cap | None, frequency: FloatArray, port: int) -> Iterator[str]:
        layout = self.layout
        yield from layout.metal.notes
        if layout.metal.perfect:
            yield "The copper is a perfect conductor."
        if len(layout.ports) > 1:
            yield (
                f"The impedance is that of {layout.ports[port].name} with all {len(layout.ports)} "
                "ports at their voltages; the efficiency is that of the whole."
            )
        if cap and cap.lift is None:
            yield (
                f"The cap {cap} is idealised: it only removes the radiation, with no detuning and "
                "no resonances. Only a box with a lift is solved in full."
            )
        elif cap:
            yield "The box's walls are perfect conductors."
            if (lowest := lowest_resonance(cap)) < frequency[-1]:
                yield f"The empty box first resonates at {format_quantity(lowest, 'Hz', 4)}."

    def _warnings(self, solution: BoardSolution, cap: Cap | None) -> Iterator[str]:
        yield from doubts(self.layout)
        refinement = solution.basis.mesh.refinement
        if self.refinement is None and refinement < 1:
            yield (
                f"The board has so much detail that its mesh was coarsened to a refinement of "
                f"{refinement:g}; check it with --converge, or leave out distant detail."
            )
        coarse = (
            each for each in solution.basis.bricks if not each.resolves(solution.frequency[-1])
        )
        for name in dict.fromkeys(each.brick.name for each in coarse):
            yield (
                f"The grid inside {name} is coarser than a quarter wavelength, which may cost 1 % "
                "or more; lower the frequency, or raise mesh.refinement."
            )
        if error := max(band.error for band in solution.bands):
            yield f"The currents converged only to {error:.1%}; use a narrower sweep."
        if cap and cap.shape == "box" and cap.lift is None:
            height = cap.size[2] - np.ptp(self.layout.bounds[:, 2])
            yield (
                "A box without a lift is idealised; for its detuning and resonances, say how high "
                f"the board lies in it, as in {replace(cap, lift=round(height / 2, 4))}."
            )


def build(document: Mapping[str, Any], source: str) -> BoardAntenna:
    model = check(BoardModel, document, source)
    _warn_of_bare_length(document, source)
    layout, notes = build_layout(model)
    if layout.metal.resistance_table:
        raise ModelError("a board takes no 'resistance_table'; give the metal's conductivity.")
    sweep = model.sweep.frequency()
    return BoardAntenna(layout, sweep, model.mesh.refinement, (*model.notes, *notes))


def _warn_of_bare_length(document: Mapping[str, Any], source: str) -> None:
    """A bare number is in metres, so one that dwarfs the lengths with units has lost its own."""
    largest = {"": 0.0, "m": 0.0}
    for length, unit in filter(None, map(quantity, _lengths(document))):
        largest[unit] = max(largest.get(unit, 0.0), abs(length))
    if largest["m"] and largest[""] >= max(2 * largest["m"], _LEAST_SLIP):
        warn(
            f"{source}: the length {largest['']:g} has no unit, so it is in metres; if that is "
            f'wrong, write "{largest[""]:g} mm".'
        )


def _lengths(value: Any, key: str = "") -> Iterator[Any]:
    if isinstance(value, Mapping):
        for name, item in value.items():
            yield from _lengths(item, name) if name != "sweep" else ()
    elif isinstance(value, list | tuple):
        for item in value:
            yield from _lengths(item, key)
    elif key in _LENGTH_KEYS:
        yield value
