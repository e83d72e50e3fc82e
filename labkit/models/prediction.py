"""What every solver yields."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from labkit.units import format_quantity
from simulate.arrays import ComplexArray, FloatArray
from simulate.constants import REFERENCE_IMPEDANCE
from simulate.shield import Cap

if TYPE_CHECKING:
    import pandas as pd
    import skrf
    from matplotlib.figure import Figure

CIRCULAR_BELOW_DB = 20


@dataclass(frozen=True, kw_only=True, eq=False)
class Prediction:
    """A simulated sweep. Every array has one value per frequency."""

    frequency: FloatArray
    """In hertz."""
    impedance: ComplexArray
    """In ohms, at the first driven port."""
    efficiency: FloatArray
    """Radiated over accepted power, as a fraction."""
    solver: str
    power_shares: Mapping[str, FloatArray]
    """Fractions of the accepted power by where it goes, "radiated" first."""
    quantities: Mapping[str, FloatArray] = field(default_factory=dict)
    """Whatever else the solver knows, by column name."""
    cap: Cap | None = None
    idealised_cap: bool = False
    """True when the cap only removes radiation, with no detuning and no resonances."""
    notes: tuple[str, ...] = ()
    """What a reader must be told wherever this is shown: fitted values, idealisations."""
    warnings: tuple[str, ...] = ()
    _name: str = field(default="Antenna", repr=False)

    @property
    def reflection(self) -> ComplexArray:
        """Γ against 50 Ω."""
        return (self.impedance - REFERENCE_IMPEDANCE) / (self.impedance + REFERENCE_IMPEDANCE)

    def columns(self) -> dict[str, FloatArray]:
        """The columns of `labkit simulate --csv`."""
        return {
            "frequency_hz": self.frequency,
            "resistance_ohm": self.impedance.real,
            "reactance_ohm": self.impedance.imag,
            "efficiency": self.efficiency,
            "total_efficiency": self.efficiency * (1 - np.abs(self.reflection) ** 2),
            **{f"share_{name}": share for name, share in self.power_shares.items()},
            **self.quantities,
        }

    def to_dict(self) -> dict[str, Any]:
        """As `labkit simulate --json` prints it."""
        return {
            "format_version": 1,
            "solver": self.solver,
            "cap": None if self.cap is None else str(self.cap),
            "idealised_cap": self.idealised_cap,
            "notes": self.notes,
            "warnings": self.warnings,
            "columns": self.columns(),
        }

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.columns())

    def to_network(self) -> skrf.Network:
        """The one-port that an ideal analyzer would measure."""
        import skrf

        axis = skrf.Frequency.from_f(self.frequency, unit="Hz")
        network = skrf.Network(frequency=axis, s=self.reflection, z0=REFERENCE_IMPEDANCE)
        network.comments = "\n".join([f"Simulated: {self.solver}", *self.notes])
        return network

    def plot(self) -> Figure:
        """The impedance, match, any axial ratio and where the power goes, as a figure."""
        from labkit.models.plot import prediction_figure

        return prediction_figure(self, self._name)

    def _repr_html_(self) -> str:
        best = int(np.argmin(np.abs(self.reflection)))
        impedance, magnitude = self.impedance[best], max(abs(self.reflection[best]), 1e-10)
        rows = {
            "Frequency": format_quantity(self.frequency[best], "Hz"),
            "Impedance": f"{impedance.real:.4g} {impedance.imag:+.4g}j Ω",
            "|S11|": f"{20 * np.log10(magnitude):z.3g} dB",
            "Radiation efficiency": f"{100 * self.efficiency[best]:.4g} %",
            "Total efficiency": f"{100 * self.columns()['total_efficiency'][best]:.4g} %",
        }
        if (ratio := axial_ratio_of(self)) is not None:
            level = ratio[best]
            rows["Axial ratio at broadside"] = f"{level:.2f} dB" if np.isfinite(level) else "linear"
        title = f"{self._name}: simulated by the {self.solver}"
        title += f", under the cap {self.cap}" if self.cap else ""
        title += ", at the best match" if len(self.frequency) > 1 else ""
        return html_summary(title, rows, [*self.warnings, *self.notes])


def axial_ratio_of(prediction: Prediction) -> FloatArray | None:
    """In dB; None unless the field is roughly circular somewhere in the sweep."""
    known = prediction.quantities
    ratio = known.get("axial_ratio_db", known.get("antenna_axial_ratio_db"))
    return ratio if ratio is not None and (ratio < CIRCULAR_BELOW_DB).any() else None


def html_summary(title: str, rows: Mapping[str, object], remarks: Iterable[object]) -> str:
    """Named values as a notebook shows them, with all text escaped."""
    cells = (
        f"<tr><th>{escape(str(k))}</th><td>{escape(str(v))}</td></tr>" for k, v in rows.items()
    )
    notes = (f"<p><small>{escape(str(text))}</small></p>" for text in remarks if text)
    return f"<p><b>{escape(title)}</b></p><table>{''.join(cells)}</table>{''.join(notes)}"
