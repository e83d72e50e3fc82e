"""What an efficiency measurement comes to."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from labkit.wheeler.bands import Bands
from labkit.wheeler.data_sheet import data_sheet
from labkit.wheeler.interval.flags import REMEDIES
from labkit.wheeler.read_only import read_only
from simulate.arrays import BoolArray, FloatArray
from simulate.shield import Cap

if TYPE_CHECKING:
    import pandas
    from matplotlib.figure import Figure
    from skrf import Network


@read_only
@dataclass(frozen=True, eq=False, repr=False)
class EfficiencyResult:
    """Radiation efficiency at each frequency, as a fraction, with an interval and a verdict.

    Nothing is clipped to 0..1, and a number that the sweeps cannot give is NaN. A result cannot
    be changed: its arrays and mappings are read-only, and its Networks are copies.

    Example:
        >>> result = labkit.estimate_efficiency("open.s1p", "capped.s1p")
        >>> [figures] = result.to_dict(at="1 GHz")["data_sheet"]
        >>> figures["total_efficiency"] < figures["efficiency"]
        True
    """

    frequency: FloatArray
    """In hertz."""
    efficiency: FloatArray
    """Radiated over accepted power, as a fraction, like all the efficiencies here."""
    efficiency_low: FloatArray
    """With `efficiency_high`, a 95 % interval over the sources in `budget`."""
    efficiency_high: FloatArray
    e_gamma: FloatArray
    e_r: FloatArray
    e_g: FloatArray
    total_efficiency: FloatArray
    """`efficiency` times 1 − |Γ|² of the uncapped antenna on 50 Ω."""
    total_efficiency_low: FloatArray
    """With `total_efficiency_high`, its 95 % interval, which includes the doubt in the match."""
    total_efficiency_high: FloatArray
    raw_e_gamma: FloatArray
    """e_Γ without smoothing."""
    flagged: Mapping[str, BoolArray]
    """Each flag that was raised, and where."""
    budget: Mapping[str, FloatArray]
    """The 95 % half-width of each source, as a fraction. They add in quadrature."""
    omitted: Mapping[str, str]
    """Each source that the interval leaves out, and how to include it."""
    method: str
    reason: str
    """A sentence on why `method` gives the headline."""
    smoothing: str
    notes: tuple[str, ...]
    """Sentences on what else the sweeps show."""
    warnings: tuple[str, ...]
    """Every warning that was given while the sweeps were read and analysed."""
    open: "Network"
    """The sweep as analysed: on the common grid, fixture removed, repeats averaged."""
    capped: "Network"
    cap: Cap | None
    simulated: bool
    _failed_checks: Mapping[str, str] = field(default_factory=dict)
    """Of the sweeps and of their run, by kind, so that a verdict cannot overlook them."""

    @property
    def valid(self) -> BoolArray:
        """Where the method applies: no flag was raised."""
        valid = np.ones(len(self.frequency), dtype=np.bool_)
        for where in self.flagged.values():
            valid &= ~where
        return valid

    @property
    def flags(self) -> tuple[str, ...]:
        """At each frequency, the names of its flags, separated by spaces."""
        names = np.full(len(self.frequency), "", dtype=object)
        for name, where in self.flagged.items():
            names[where] += f" {name}"
        return tuple(map(str.lstrip, names))

    @property
    def remedies(self) -> dict[str, str]:
        """For each flag that was raised, what it means and what to do."""
        return {name: REMEDIES[name] for name in self.flagged}

    @property
    def best_match(self) -> int:
        """The row at which the uncapped antenna accepts the most power."""
        return int(np.argmin(np.abs(self.open.s[:, 0, 0])))

    def columns(self) -> dict[str, Any]:
        """The columns of the CSV file."""
        return {
            "frequency_hz": self.frequency,
            "efficiency": self.efficiency,
            "efficiency_low": self.efficiency_low,
            "efficiency_high": self.efficiency_high,
            "valid": self.valid,
            "flags": self.flags,
            "e_gamma": self.e_gamma,
            "e_r": self.e_r,
            "e_g": self.e_g,
            "total_efficiency": self.total_efficiency,
        }

    def to_frame(self) -> "pandas.DataFrame":
        import pandas

        return pandas.DataFrame(self.columns())

    def to_dict(self, at: Bands = None) -> dict[str, Any]:
        """Everything but the sweeps, as `labkit wheeler --json` prints it.

        Its "data_sheet" has the figures at each frequency or band of `at`, or at the best match.
        """
        return {
            "format_version": 1,
            "data_sheet": [figures.to_dict() for figures in data_sheet(self, at)],
            "simulated": self.simulated,
            "cap": None if self.cap is None else str(self.cap),
            "method": self.method,
            "reason": self.reason,
            "smoothing": self.smoothing,
            "notes": self.notes,
            "warnings": self.warnings,
            "remedies": self.remedies,
            "omitted": dict(self.omitted),
            "columns": self.columns(),
            "budget": dict(self.budget),
        }

    def plot(self, at: Bands = None) -> "Figure":
        """Radiation and total efficiency above the two sweeps, with the bands of `at` marked."""
        from labkit.wheeler.plot import efficiency_figure

        return efficiency_figure(self, at)

    def _repr_html_(self) -> str:
        from labkit.wheeler.summary import as_notebook_html

        return as_notebook_html(self)

    def __repr__(self) -> str:
        return (
            f"<EfficiencyResult by {self.method}: "
            f"{self.valid.sum()} of {len(self.frequency)} frequencies valid>"
        )
