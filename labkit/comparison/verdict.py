"""Whether a measurement can be trusted, meets its limits and agrees with its model, in one band."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from labkit.comparison.limits import Ruling, against_limits, place
from labkit.comparison.measurement import Measurement
from labkit.errors import warn
from labkit.wheeler import summary
from labkit.wheeler.bands import END_ROUNDING, Band
from labkit.wheeler.criteria import PARTLY_VALID, Criteria, Tolerance
from labkit.wheeler.data_sheet import figures_in, flags_at, mean_of, s11_at, valid_at
from labkit.wheeler.result import EfficiencyResult
from simulate.arrays import BoolArray, FloatArray

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# A 95 % interval misses now and then, and neighbouring frequencies miss together.
LEAST_COVERED = 0.9
# A small valid corner cannot speak for a band.
LEAST_VALID = 0.5
# An antenna works where it accepts this share of its best power: its −6 dB band, if it is matched.
_WORKING = 0.75
NOTHING_TO_JUDGE = "No model and no limit was given."
_MATCH_WITH_CABLE = "Any cable before the antenna makes the match look better (--loss removes it)."


@dataclass(frozen=True)
class Curve:
    """A model's efficiency on its own frequencies."""

    frequency: FloatArray
    efficiency: FloatArray

    def at(self, frequency: FloatArray) -> FloatArray:
        """Interpolated, and NaN beyond the ends."""
        start, stop = self.frequency[[0, -1]] * (1 - END_ROUNDING, 1 + END_ROUNDING)
        values = np.interp(frequency, self.frequency, self.efficiency)
        return np.where((start <= frequency) & (frequency <= stop), values, np.nan)


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """One measurement's figures in one band, and the outcome.

    Efficiencies are fractions, as means over the band's valid frequencies. A figure that is not
    known is NaN, as all are for a unit that gave no result.
    """

    measurement: str
    start: float
    """With `stop`, the band, in hertz."""
    stop: float
    points: int = 0
    valid_points: int = 0
    efficiency: float = math.nan
    efficiency_low: float = math.nan
    efficiency_high: float = math.nan
    total_efficiency: float = math.nan
    total_efficiency_low: float = math.nan
    total_efficiency_high: float = math.nan
    s11_db: float = math.nan
    """The worst in the band, as is `vswr`."""
    vswr: float = math.nan
    resonance: float = math.nan
    """The dip in |S11| nearest to the band, in hertz."""
    predicted: float = math.nan
    agrees: bool | None = None
    """None without a model, or without enough valid frequencies."""
    simulated: bool = False
    """Whether the sweeps came from a simulation."""
    passed: bool
    reason: str

    @property
    def band(self) -> str:
        return str(Band(self.start, self.stop)) if math.isfinite(self.start) else "whole sweep"

    def plot(self) -> "Figure":
        """Both efficiencies with their intervals, the model's, and the outcome."""
        from labkit.comparison.report.plots import verdict_figure

        return verdict_figure(self)

    def _repr_html_(self) -> str:
        rows = [
            (label, summary.percent_and_decibels(value), f"95 % interval {summary.interval(*ends)}")
            for label, (value, *ends) in efficiencies_of(self).items()
        ]
        if math.isfinite(self.s11_db):
            match = f"{summary.decibels(self.s11_db)} dB, VSWR {summary.vswr(self.vswr)}"
            rows.append(("S11", match, "worst in the band" * (self.points > 1)))
        if math.isfinite(self.resonance):
            rows.append(("Resonance", summary.hertz(self.resonance), "the dip in |S11|"))
        rows.append(("Verdict", outcome_of(self), self.reason))
        return summary.html_table(
            [f"{self.measurement}, {self.band}"], rows, [summary.SIMULATED] * self.simulated
        )


def efficiencies_of(verdict: Verdict) -> dict[str, list[float]]:
    """Each known efficiency and the ends of its interval, by its label."""
    names = {"Total efficiency": "total_efficiency", "Radiation efficiency": "efficiency"}
    return {
        label: [getattr(verdict, name + end) for end in ("", "_low", "_high")]
        for label, name in names.items()
        if math.isfinite(getattr(verdict, name))
    }


def outcome_of(verdict: Verdict) -> str:
    if not verdict.passed:
        return "Fails"
    return "Not judged" if NOTHING_TO_JUDGE in verdict.reason else "Passes"


def failure(name: str, band: Band | None, reason: str) -> Verdict:
    """The verdict on a unit that gave no result."""
    start, stop = (band.start, band.stop) if band else (math.nan, math.nan)
    return Verdict(measurement=name, start=start, stop=stop, passed=False, reason=reason)


def judge(
    measurement: Measurement,
    predicted: Curve | None,
    band: Band,
    criteria: Criteria,
    *,
    named: bool,
) -> Verdict:
    """`named` is False if the band is only what the sweep, or the model's table, covers."""
    name, result = measurement.name, measurement.result
    figures, frequency = figures_in(result, band, name), band.frequencies(result.frequency, name)
    valid = valid_at(result, frequency)
    whole = not named and band == Band.of(result.frequency)
    enough = valid.any() and (whole or valid.mean() >= LEAST_VALID)
    model = None if predicted is None else predicted.at(frequency[valid])
    agrees, rulings = None, list(against_limits(result, frequency, figures, criteria))
    if enough and model is not None:
        agrees, why = _agreement(result, frequency[valid], model, criteria.tolerance)
        # Limits given without a tolerance are the whole criterion.
        aside = criteria.tolerance is None and criteria.limits
        rulings.append(
            Ruling(True, f"For information, the {why}")
            if aside
            else Ruling(bool(agrees), f"The {why}")
        )
    judged = bool(rulings)
    rulings = rulings or [Ruling(True, NOTHING_TO_JUDGE)]
    if enough:
        rulings += _gaps(result, frequency, valid, criteria, named=named)
    else:
        count = (
            f"Only {valid.sum()} of {valid.size} frequencies are"
            if valid.any()
            else "No frequency is"
        )
        rulings.insert(0, Ruling(False, f"{count} valid here{_flags(result, frequency)}."))
    rulings[:0] = _checks(measurement, criteria)
    of_match = criteria.most_s11 or criteria.most_vswr or criteria.least_bandwidth
    if of_match and "feed loss" in result.omitted:
        rulings.append(Ruling(True, _MATCH_WITH_CABLE))
    unmet = [sentence for met, sentence in rulings if not met]
    if (
        unmet
        and not named
        and (criteria.least_total_efficiency or criteria.most_s11 or criteria.most_vswr)
    ):
        unmet.append("The limits were held over the whole sweep; name the band of use with --at.")
    if judged and not unmet and valid.mean() < LEAST_VALID:
        warn(
            f"The verdict rests on {valid.sum()} valid frequencies of {valid.size}; "
            "name the band that matters with labkit compare --at."
        )
    return Verdict(
        measurement=name,
        start=band.start,
        stop=band.stop,
        points=figures.points,
        valid_points=figures.valid_points,
        efficiency=figures.efficiency,
        efficiency_low=figures.efficiency_low,
        efficiency_high=figures.efficiency_high,
        total_efficiency=figures.total_efficiency,
        total_efficiency_low=figures.total_efficiency_low,
        total_efficiency_high=figures.total_efficiency_high,
        s11_db=figures.s11_db,
        vswr=figures.vswr,
        resonance=figures.resonance or math.nan,
        predicted=math.nan if model is None else mean_of(model),
        agrees=agrees,
        simulated=result.simulated,
        passed=not unmet,
        reason=" ".join(unmet or [sentence for _, sentence in rulings]),
    )


def _checks(measurement: Measurement, criteria: Criteria) -> Iterator[Ruling]:
    for kind, sentence in measurement.failed_checks.items():
        if kind in criteria.accepted:
            yield Ruling(True, f"The failed check {kind} was accepted.")
        else:
            yield Ruling(False, f"{sentence} To judge it all the same, add --accept {kind}.")


def _gaps(
    result: EfficiencyResult,
    frequency: FloatArray,
    valid: BoolArray,
    criteria: Criteria,
    *,
    named: bool,
) -> Iterator[Ruling]:
    """A demand on efficiency is not met where the efficiency is not known."""
    if not (criteria.tolerance or criteria.least_efficiency or criteria.least_total_efficiency):
        return
    missing, where = ~valid, ""
    if not (named or criteria.least_total_efficiency):
        accepted = 1 - 10 ** (s11_at(result, frequency) / 10)
        missing, where = missing & (accepted >= _WORKING * accepted.max()), ", near the best match"
    if missing.any():
        gap = (
            f"The result is not valid at {summary.flagged_ranges(frequency, missing)}{where}"
            f"{_flags(result, frequency[missing])}"
        )
        if PARTLY_VALID in criteria.accepted:
            yield Ruling(True, f"{gap}, which was accepted.")
        else:
            yield Ruling(
                False, f"{gap}. Measure again, name a valid band, or add --accept {PARTLY_VALID}."
            )


def _flags(result: EfficiencyResult, frequency: FloatArray) -> str:
    return f" (flagged {', '.join(flags_at(result, frequency))})"


def _agreement(
    result: EfficiencyResult, frequency: FloatArray, model: FloatArray, tolerance: Tolerance | None
) -> tuple[bool | None, str]:
    if not np.isfinite(model).all():
        return None, "model does not cover all of this band."
    measured, low, high = (
        np.interp(frequency, result.frequency, values)
        for values in (result.efficiency, result.efficiency_low, result.efficiency_high)
    )
    if tolerance is not None:
        gap = tolerance.gap(measured, model)
        agrees = bool(gap.max() <= tolerance.size)
        return agrees, (
            f"model differs by {tolerance.describe(gap.max())}{place(frequency, gap.argmax())}, "
            f"{'within' if agrees else 'beyond'} the tolerance of "
            f"{tolerance.describe(tolerance.size)}."
        )
    covered = (low <= model) & (model <= high)
    if covered.size == 1:
        side = "inside" if covered[0] else "outside"
        return bool(covered[0]), f"model lies {side} the measurement's 95 % interval."
    return bool(covered.mean() >= LEAST_COVERED), (
        f"model lies inside the measurement's 95 % interval at {covered.sum()} of "
        f"{covered.size} valid frequencies; {100 * LEAST_COVERED:.0f} % of them are needed."
    )
