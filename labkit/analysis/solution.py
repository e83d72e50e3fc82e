"""A wire model solved once, and all that can then be asked of it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from labkit.analysis.currents import Columns, current_columns, port_places, stacked
from labkit.analysis.notebook import notebook_table
from labkit.caps.names import parse_cap
from labkit.errors import InputError, as_input_error, warn
from labkit.models.model import (
    Model,
    ModelSource,
    antenna_of,
    bare_antenna_of,
    checked_axis,
    load_model,
    presented,
    simulate,
)
from labkit.models.prediction import Prediction
from simulate.arrays import ComplexArray, FloatArray
from simulate.constants import REFERENCE_IMPEDANCE
from simulate.shield import Cap

if TYPE_CHECKING:
    from pathlib import Path

    import skrf
    from matplotlib.figure import Figure

    from labkit.models.wire import WireAntenna
    from simulate.wire.solution import DrivenWires

WIRE_KINDS = ("wire", "nec")
_CONVERGENCE_POINTS = 21
_MOST_ROWS = 5_000_000


@dataclass(frozen=True, eq=False)
class WireSolution:
    """A solved wire model or deck. Make one with `solve_wires`."""

    model: Model
    prediction: Prediction
    """What `simulate` gives: impedance in ohms, efficiency as a fraction, notes and warnings."""
    _response: DrivenWires = field(repr=False)

    @property
    def ports(self) -> list[dict[str, Any]]:
        """Each port's name, wire, position (m), peak voltage (V) and phase (degrees)."""
        return port_places(self._response.solution.mesh)

    @property
    def impedance_matrix(self) -> ComplexArray:
        """(frequency, port, port) in ohms, without any matching network."""
        return self._response.solution.impedance

    def to_network(self) -> skrf.Network:
        """The S-parameters of all ports on 50 Ω, without any matching network."""
        import skrf

        axis = skrf.Frequency.from_f(self._response.solution.frequency, unit="Hz")
        scattering = self._response.solution.scattering(REFERENCE_IMPEDANCE)
        network = skrf.Network(frequency=axis, s=scattering, z0=REFERENCE_IMPEDANCE)
        network.name = self.model.name
        network.comments = "\n".join(self._comments())
        return network

    def write_touchstone(self, path: str | Path) -> None:
        """Save `to_network()`, as .s2p for two ports and so on."""
        from labkit.files.multiport import write_multiport

        scattering = self._response.solution.scattering(REFERENCE_IMPEDANCE)
        write_multiport(path, self._response.solution.frequency, scattering, self._comments())

    def currents(self, frequency: ArrayLike | None = None) -> Columns:
        """Columns with a row for each frequency and segment: peak amperes at its centre.

        At all the solved frequencies, or at those nearest to `frequency`.
        """
        mesh, axis = self._response.solution.mesh, self._response.solution.frequency
        rows = range(len(axis)) if frequency is None else self._nearest(frequency)
        if len(mesh.wire) * len(rows) > _MOST_ROWS:
            raise InputError(
                f"{self.model.source}: the currents would fill more than {_MOST_ROWS:,} rows; "
                "ask for fewer frequencies."
            )
        currents = self._response.centre_currents
        return stacked(
            {"frequency_hz": axis[row], **current_columns(mesh, currents[row])} for row in rows
        )

    def quality(self) -> Columns:
        """Columns of the antenna's own Q: from its impedance and, in the open, its energy."""
        from simulate.wire.quality import impedance_q, stored_energy_q

        response = self._response
        with as_input_error(self.model.source):
            columns = {"q_impedance": impedance_q(response, response.first_driven_port)}
            if response.solution.cap is None and not response.solution.mesh.structure.lines:
                columns["q_energy"] = stored_energy_q(response)
        return columns

    def convergence(self) -> Columns:
        """Solve some of the frequencies again with halved segments, and warn if the results move.

        The columns have a row for each level, with its largest relative change from the first.
        """
        from simulate.wire.convergence import check_convergence

        solution = self._response.solution
        best = int(np.argmin(np.abs(self.prediction.reflection)))
        spread = np.linspace(0, len(solution.frequency) - 1, _CONVERGENCE_POINTS).round()
        rows = sorted({*spread.astype(int).tolist(), best})
        with as_input_error(self.model.source):
            report = check_convergence(solution.mesh, solution.frequency[rows], cap=solution.cap)
        for message in report.warnings:
            warn(f"{self.model.source}: {message}")
        impedance, efficiency, shown = report.impedance, report.efficiency, rows.index(best)
        scale = np.where(efficiency > 0, efficiency, 1)
        return {
            "unknowns": np.array(report.unknowns),
            "frequency_hz": np.full(len(impedance), report.frequency[shown]),
            "resistance_ohm": impedance[:, shown].real,
            "reactance_ohm": impedance[:, shown].imag,
            "efficiency": efficiency[:, shown],
            "impedance_change": np.abs(impedance[0] / impedance - 1).max(axis=1),
            "efficiency_change": (np.abs(efficiency - efficiency[0]) / scale).max(axis=1),
        }

    def plot(self) -> Figure:
        """The currents at the best match, as a Matplotlib figure."""
        return self.plot_currents()

    def plot_geometry(self) -> Figure:
        """The wires, ports, loads and lines, as a Matplotlib figure."""
        from labkit.plots.wires import geometry_figure

        return geometry_figure(self._response.solution.mesh, self.model.name)

    def plot_currents(self, frequency: float | str | None = None) -> Figure:
        """At the solved frequency nearest to this one; by default, at the best match."""
        from labkit.plots.footnotes import footnoted
        from labkit.plots.wires import currents_figure

        axis = self._response.solution.frequency
        row = self._nearest(best_match(self.prediction) if frequency is None else frequency)[0]
        title = f"{self.model.name}: simulated current at {axis[row] / 1e6:.7g} MHz"
        currents = self._response.centre_currents[row]
        figure = currents_figure(self._response.solution.mesh, currents, title)
        return footnoted(figure, self.prediction.notes, self.prediction.warnings)

    def _repr_html_(self) -> str:
        prediction = self.prediction
        row = [int(np.argmin(np.abs(prediction.reflection)))]
        columns = {
            "Frequency, MHz": prediction.frequency[row] / 1e6,
            "Resistance, Ω": prediction.impedance[row].real,
            "Reactance, Ω": prediction.impedance[row].imag,
            "Efficiency, %": 100 * prediction.efficiency[row],
        }
        title = f"{self.model.name} at its best match"
        return notebook_table(title, columns, [*prediction.warnings, *self._comments()])

    def _nearest(self, frequency: ArrayLike) -> list[int]:
        axis = self._response.solution.frequency
        return [int(np.argmin(np.abs(axis - hertz))) for hertz in checked_axis(frequency)]

    def _comments(self) -> list[str]:
        cap = self.prediction.cap
        return [
            f"Simulated: {self.prediction.solver}{f', under the cap {cap}' if cap else ''}",
            *wire_antenna_of(self.model, "Ports").notes,
            *(f"Number {number} is {port['name']}" for number, port in enumerate(self.ports, 1)),
        ]


def solve_wires(
    model: ModelSource, *, frequency: ArrayLike | None = None, cap: str | Cap | None = None
) -> WireSolution:
    """Solve a wire model or NEC deck as `simulate` does, and keep its currents and all its ports.

    Args:
        model: A path, an example's name, a mapping of the TOML form, or a Model.
        frequency: Rising frequencies in hertz, or one as text; by default the model's sweep.
        cap: A cap, such as "box:160x160x75mm". A model without a ground needs a closed box, such
            as "box:160x160x75mm,lift=20mm".

    Returns:
        The prediction, with the currents, the ports' matrix, the Q and a check of convergence.

    Raises:
        InputError: If the model is faulty, has no wires, or does not fit in the cap.

    Example:
        >>> solution = labkit.solve_wires("card-two-feeds", frequency="280 MHz")
        >>> solution.impedance_matrix.shape
        (1, 2, 2)
    """
    loaded = load_model(model)
    axis = loaded.frequency if frequency is None else checked_axis(frequency)
    return solved(loaded, axis, None if cap is None else parse_cap(cap))


def solved(
    loaded: Model, axis: FloatArray, cap: Cap | None = None, *, plain: bool = False
) -> WireSolution:
    antenna = wire_antenna_of(loaded, "Currents")
    with as_input_error(loaded.source):
        solution = antenna.solve(axis.copy(), cap, plain=plain)
        prediction, response = antenna.summarise(solution), solution.drive()
        if (outer := antenna_of(loaded)) is not antenna:
            from labkit.models.matched import MatchedAntenna

            assert isinstance(outer, MatchedAntenna)
            transfer = outer.network.connect(prediction.impedance, axis).transfer
            response = replace(response, voltage=response.voltage * transfer[:, None])
            prediction = outer.behind_network(prediction)
    return WireSolution(loaded, presented(prediction, loaded), response)


def response_of(solution: WireSolution) -> DrivenWires:
    return solution._response


def wire_antenna_of(model: Model, wanted: str) -> WireAntenna:
    from labkit.models.wire import WireAntenna

    antenna = bare_antenna_of(model)
    if not isinstance(antenna, WireAntenna):
        raise InputError(
            f"{wanted} need wires, and {model.source} is a {model.kind}; give a wire model or a "
            "NEC deck."
        )
    return antenna


def best_match(prediction: Prediction) -> FloatArray:
    """The one frequency at which fields are shown unless others are asked for."""
    return prediction.frequency[[int(np.argmin(np.abs(prediction.reflection)))]]


def chosen_axis(model: Model, frequency: ArrayLike | None) -> FloatArray:
    """The frequencies given, or else the best match of the model's own sweep."""
    if frequency is not None:
        return checked_axis(frequency)
    return model.frequency if len(model.frequency) == 1 else best_match(simulate(model))
