"""The steps of labkit simulate. Each imports what it needs, so that a plain run starts fast."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from labkit.analysis.currents import Columns, port_places
from labkit.analysis.solution import WIRE_KINDS, WireSolution, solve_wires, wire_antenna_of
from labkit.cli.terminal import prediction as printing
from labkit.cli.terminal.output import print_json
from labkit.errors import InputError, as_input_error
from labkit.files.disk.results import write_csv
from labkit.models.model import Model, antenna_of, bare_antenna_of, simulate
from labkit.models.prediction import Prediction
from simulate.arrays import FloatArray

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from labkit.analysis.pattern import Radiator

_PEAK_COLUMNS = ("directivity_dbi", "gain_dbi", "realised_gain_dbi", "theta_deg", "phi_deg")


class Simulation:
    """One run of the command. Fields are shown at all frequencies if they were `listed`."""

    _prediction: Prediction

    def __init__(self, model: Model, frequency: FloatArray, cap: str | None, listed: bool) -> None:
        self._model, self._frequency, self._cap, self._listed = model, frequency, cap, listed
        self._wires: WireSolution | None = None
        self._tables: dict[str, Columns] = {}
        is_wires = model.kind in WIRE_KINDS
        self._ports = port_places(wire_antenna_of(model, "Ports").mesh) if is_wires else []
        bare: Any = bare_antenna_of(model)
        self._board = bare if model.kind == "board" else None
        if self._board:
            from labkit.analysis.board import board_ports

            self._ports = board_ports(self._board)

    def check(self, *, fields: bool, touchstone: Path | None) -> None:
        """Refuse, before any time is spent, what this model cannot give."""
        if fields and self._cap:
            raise InputError("A capped antenna has no pattern or gain; leave out --cap.")
        if touchstone and _is_multiport(touchstone) and self._board:
            raise InputError("A board gives the reflection of one port; end the file in .s1p.")
        if touchstone and _is_multiport(touchstone):
            from labkit.files.multiport import check_suffix

            check_suffix(touchstone, len(self._ports) or 1)

    def check_step(self, step: float | None, pattern: Path | None) -> None:
        if step is None:
            return
        from labkit.analysis.pattern import check_step

        check_step(step)
        if not pattern:
            raise InputError("--pattern-step spaces the rows of --pattern; add that option too.")

    def write_model(self, deck: Path | None, plot: Path | None) -> None:
        """Before solving: the picture helps most when the solver refuses."""
        if plot:
            from labkit.models.plot import model_figure

            antenna = bare_antenna_of(self._model)
            _save(model_figure(antenna, self._model.name, self._frequency), plot)
        if deck:
            from labkit.analysis.export import export_nec

            export_nec(self._model, deck, frequency=self._frequency)

    def solve(self, *, gain: bool, quality: bool, converge: bool) -> None:
        if self._model.kind in WIRE_KINDS:
            self._wires = solve_wires(self._model, frequency=self._frequency, cap=self._cap)
            self._prediction = self._wires.prediction
        else:
            self._prediction = simulate(self._model, frequency=self._frequency, cap=self._cap)
        more = dict(self._prediction.quantities)
        if gain:
            peaks = self._radiator().peaks(list(range(len(self._frequency))))
            more |= {f"peak_{name}": peaks[name] for name in _PEAK_COLUMNS}
        if quality and self._wires:
            owner = "antenna_" * ("match" in self._model.document)
            more |= {owner + name: values for name, values in self._wires.quality().items()}
        if converge and self._wires:
            self._tables["convergence"] = self._wires.convergence()
        elif converge and self._board:
            from labkit.analysis.board import board_convergence

            with as_input_error(source := self._model.source):
                self._tables["convergence"] = board_convergence(
                    self._board, self._prediction, source
                )
        self._prediction = replace(self._prediction, quantities=more)

    def write_sweep(self, csv: Path | None, touchstone: Path | None, plot: Path | None) -> None:
        if csv:
            write_csv(csv, self._prediction.columns())
        if touchstone and self._wires and _is_multiport(touchstone):
            self._wires.write_touchstone(touchstone)
        elif touchstone:
            from labkit.files.sweeps import write_sweep

            write_sweep(self._prediction.to_network(), touchstone)
        if plot:
            _save(self._prediction.plot(), plot)

    def write_currents(self, csv: Path | None, plot: Path | None) -> None:
        if self._board:
            from labkit.analysis.board import board_currents, plot_board_currents

            solved, rows = (self._board, self._prediction), self._field_rows()
            if csv:
                write_csv(csv, board_currents(*solved, rows))
            if plot:
                _save(plot_board_currents(*solved, rows[0], self._model.name), plot)
        if csv and self._wires:
            write_csv(csv, self._wires.currents(self._frequency[self._field_rows()]))
        if plot and self._wires:
            _save(self._wires.plot_currents(self._frequency[self._field_rows()[0]]), plot)

    def write_pattern(self, csv: Path | None, step: float | None, plot: Path | None) -> None:
        if not (csv or plot):
            return
        radiator = self._radiator()
        directions = self._deck_directions() if step is None else radiator.sphere(step)
        pattern = radiator.pattern(self._field_rows(), directions)
        self._tables["peak"] = pattern.peak()
        if csv:
            write_csv(csv, pattern.columns())
        if plot:
            _save(pattern.plot(), plot)

    def show(self, as_json: bool) -> None:
        antenna: Any = antenna_of(self._model)
        match = antenna.performance() if "match" in self._model.document else {}
        has_summary = hasattr(antenna, "summary")
        if as_json:
            summary = antenna.summary(self._prediction) if has_summary else None
            parts = {"ports": self._ports, "match": match, "summary": summary, **self._tables}
            print_json(self._prediction.to_dict() | {k: part for k, part in parts.items() if part})
            return
        printing.print_prediction(self._prediction)
        printing.print_ports(self._ports)
        if has_summary:
            from labkit.cli.terminal.patch_summary import print_figures

            print_figures(antenna.summary(self._prediction))
        if match:
            printing.print_match(match)
        for name, table in self._tables.items():
            {"peak": printing.print_peaks, "convergence": printing.print_convergence}[name](table)

    def _field_rows(self) -> list[int]:
        if self._listed:
            return list(range(len(self._frequency)))
        return [int(np.argmin(np.abs(self._prediction.reflection)))]

    def _radiator(self) -> Radiator:
        from labkit.analysis.pattern import Radiator

        return Radiator(self._model, self._prediction, self._wires)

    def _deck_directions(self) -> tuple[FloatArray, FloatArray] | None:
        if self._model.kind != "nec":
            return None
        from labkit.nec.controls import pattern_directions

        deck: Any = bare_antenna_of(self._model)
        with as_input_error(self._model.source):
            return pattern_directions(deck.controls.patterns)


def _is_multiport(path: Path) -> bool:
    return bool(re.fullmatch(r"\.s(?!1p)\d+p", path.suffix.lower()))


def _save(figure: Figure, path: Path) -> None:
    from labkit.plots.figures import save_figure

    save_figure(figure, path)
