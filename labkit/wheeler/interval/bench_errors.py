"""How large the errors between analyzer and antenna are: as stated, as seen, or as is typical."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from labkit.calibration.error_box import ErrorBox
from labkit.calibration.reflect_correction import ReflectCorrection
from labkit.calibration.reflects import REFLECTS
from labkit.errors import warn
from labkit.files.comments import comments_of, says_uncalibrated
from labkit.wheeler import tuning
from labkit.wheeler.estimators.smoothing import low_pass, noise_by_point
from labkit.wheeler.interval.uncertainty import residual_boxes
from labkit.wheeler.interval.validity import gain_beyond_noise
from labkit.wheeler.sweep_set import SweepSet
from simulate.arrays import ComplexArray, FloatArray

Residuals = dict[str, FloatArray]
"""The size of each term that a calibration leaves. Empty for an ideal one."""

RESIDUAL_TERMS = ("directivity", "source_match", "tracking")


@dataclass(frozen=True)
class BenchErrors:
    is_ideal: bool
    """Whether the sweeps are said to come from a simulation, so that nothing typical is assumed."""
    residuals: Residuals
    drift: float
    boxes: dict[str, Iterable[ErrorBox]]
    """By the budget's source. Each can be gone through once."""
    notes: list[str]
    failed_checks: dict[str, str]
    """By kind, each sign that the errors are larger than these. It fails a verdict."""

    @property
    def is_real(self) -> bool:
        """Whether the sweeps come from a bench, or from a simulation that has a bench's errors."""
        return self.drift > 0


def is_ideal(sweeps: SweepSet, profile: Residuals | None) -> bool:
    return sweeps.is_error_free if profile is None else not profile


def bench_errors(sweeps: SweepSet, profile: Residuals | None) -> BenchErrors:
    frequency, correction = sweeps.frequency, sweeps.correction
    grade, ideal = _grade(sweeps.noise), is_ideal(sweeps, profile)
    residuals, notes = profile or {}, []
    failed: dict[str, str] = {}
    complete = correction is not None and correction.is_complete
    gain = 0.0 if complete else float(_gain(sweeps.reflection).max())
    if not profile and not complete:
        sizes = {term: 0.0 if ideal else getattr(grade, term) for term in RESIDUAL_TERMS}
        proven = tuning.ERROR_PER_GAIN * gain * (gain > tuning.LEAST_GAIN and not correction)
        cause = "are typical ones, assumed"
        if proven > sizes["directivity"]:
            cause = "are assumed from |S11| above 1"
            sizes |= {term: max(sizes[term], min(proven, 0.1)) for term in RESIDUAL_TERMS[:2]}
        residuals = {term: np.full(len(frequency), size) for term, size in sizes.items() if size}
        if residuals:
            decibels = [-20 * np.log10(sizes[term]) for term in RESIDUAL_TERMS[:2]]
            notes.append(
                f"The calibration's errors {cause}: directivity {decibels[0]:.0f} dB and source "
                f"match {decibels[1]:.0f} dB. Give your own with --profile, or --profile ideal "
                "for simulated sweeps."
            )
    boxes: dict[str, Iterable[ErrorBox]] = {}
    if correction:
        boxes["reflects"] = _reflect_boxes(sweeps, correction, grade, failed)
        if not correction.is_complete:
            boxes["calibration"] = [_between_open_and_short(correction, residuals)]
            notes.append(
                "An open and a short remove the feed as a coax, and leave part of the "
                "calibration's errors. A capacitor as the third reflect removes those too."
            )
    elif residuals:
        boxes["calibration"] = residual_boxes(frequency, residuals)
    if of_fixture := sweeps.fixture.errors(frequency, assume=not ideal):
        boxes["feed loss"] = of_fixture
    drift = grade.drift if correction or not (ideal or sweeps.is_error_free) else 0.0
    if not complete:
        _check_calibration(sweeps, gain, residuals, of_fixture, failed)
    for message in failed.values():
        warn(message)
    return BenchErrors(ideal, residuals, drift, boxes, notes, failed)


def _check_calibration(
    sweeps: SweepSet,
    gain: float,
    residuals: Residuals,
    of_fixture: list[ErrorBox],
    failed: dict[str, str],
) -> None:
    """Gain shows only where |Γ| is near 1, but its cause raises the efficiency at the match too."""
    allowed = tuning.HARMLESS_GAIN + sum(size.max() for size in residuals.values())
    allowed += tuning.LOSS_SIGMAS * sum(np.max(np.abs(box.tracking)) for box in of_fixture)
    if gain > allowed:
        remedy = "calibrate again, and check --profile and any loss that was removed"
        if sweeps.correction:
            remedy = "check that the reflects are of this antenna's cable, and their solder joints"
        failed["gamma-above-1"] = (
            f"|S11| comes out at {1 + gain:.3f}, and the errors in the interval explain only "
            f"{1 + allowed:.3f}, so the efficiency may be too high; {remedy}."
        )
    raw = any(says_uncalibrated(comments_of(one)) for one in (sweeps.open, sweeps.capped))
    if raw and sweeps.fixture.two_port is None:
        failed["calibration-check"] = (
            "A sweep says that it is not calibrated, so the interval does not hold; use labkit "
            "calibrate, or take three reflects."
        )


def _grade(noise: float) -> tuning.Grade:
    """A noisy analyzer is most likely a low-cost one, with the other errors of its kind."""
    grades = tuning.LABORATORY, tuning.LOW_COST
    noises = [grade.noise for grade in grades]
    return tuning.Grade(
        *(float(np.interp(noise, noises, pair)) for pair in zip(*grades, strict=True))
    )


def _gain(reflection: ComplexArray) -> FloatArray:
    """By how much |Γ| exceeds 1 beyond noise, in each sweep at each point."""
    return np.array([gain_beyond_noise(row, _noise(row)) for row in reflection])


def _noise(trace: ComplexArray) -> FloatArray:
    return noise_by_point(trace[None] if trace.imag.any() else trace.real[None])


def _reflect_boxes(
    sweeps: SweepSet, correction: ReflectCorrection, grade: tuning.Grade, failed: dict[str, str]
) -> list[ErrorBox]:
    drift = grade.drift
    if sweeps.drift is not None:
        radial = (low_pass(sweeps.drift)[0] * sweeps.reflection[0].conj()).real
        drift = max(drift, float(np.median(np.abs(radial))) / np.sqrt(2))
    # Repeats taken without touching the cable hide the handling, so they can only raise it.
    handling = [max(tuning.HANDLING_PER_DRIFT * drift, _spread(r)) for r in sweeps.reflect_repeats]
    deviations = np.hypot(correction.deviation, np.array(handling)[:, None])
    units = correction.unit_errors()[: len(deviations)]
    if correction.is_complete:
        deviations = _widened_by_loss(correction, grade, deviations, failed)
        deviations = _widened_by_gain(sweeps, units, deviations, failed)
    return [unit.times(deviation) for unit, deviation in zip(units, deviations, strict=True)]


def _spread(repeats: ComplexArray) -> float:
    """The standard deviation of one repeat's magnitude, but for its noise."""
    if len(repeats) < 2:
        return 0.0
    magnitudes = np.array([low_pass(row)[0] for row in np.abs(repeats)])
    return float(np.sqrt(magnitudes.var(axis=0, ddof=1).mean()))


def _blame(index: int, evidence: str, failed: dict[str, str]) -> None:
    remedy = ("that its end is clean", "its solder joint", "its ESR and solder joints")[index]
    failed.setdefault(
        "bad-reflect",
        f"The {REFLECTS[index]} reflect seems to lose more than it should. {evidence}; "
        f"check {remedy}, and that the cable was not moved or changed.",
    )


def _widened_by_loss(
    correction: ReflectCorrection,
    grade: tuning.Grade,
    deviations: FloatArray,
    failed: dict[str, str],
) -> FloatArray:
    """Every reflect passes the same feed, so only mismatch lets one return less than the others."""
    passed = np.abs(correction.seen / correction.ends)
    shortfall = np.median(1 - passed / ((passed.sum(axis=0) - passed) / 2), axis=1)
    connector = tuning.WORST_CONNECTOR * max(np.median(correction.frequency) / 1e9, 0.5)
    by_mismatch = 3 * np.hypot(grade.directivity, grade.source_match)
    by_mismatch += 2 * connector * max(1 - np.median(passed) ** 2, 0)
    worst, widened = int(np.argmax(shortfall)), deviations.copy()
    if shortfall[worst] > by_mismatch:
        decibels = -20 * np.log10(1 - shortfall[worst])
        _blame(worst, f"It returns {decibels:.2f} dB less than the others", failed)
        widened[worst] = np.maximum(widened[worst], shortfall[worst])
    return widened


def _widened_by_gain(
    sweeps: SweepSet, units: list[ErrorBox], deviations: FloatArray, failed: dict[str, str]
) -> FloatArray:
    """A reflect that loses more than is assumed leaves the antenna with |Γ| above 1 near it."""
    reflection, gain = sweeps.reflection, _gain(sweeps.reflection)
    shares = np.array([(unit.change(reflection) * reflection.conj()).real for unit in units])
    sigmas = gain / np.linalg.norm(shares * deviations[:, None], axis=0)
    proven = sigmas > 2
    if not proven.any():
        return deviations
    # The extra loss that each reflect alone would need to explain all of the gain.
    needed = np.max(gain[proven] / np.maximum(shares[:, proven], 0.01), axis=1)
    worst, widened = int(np.argmin(needed / np.median(deviations, axis=1))), deviations.copy()
    if sigmas[proven].max() > tuning.BAD_REFLECT_SIGMAS:
        _blame(worst, f"With it, |S11| comes out at {1 + gain.max():.3f}", failed)
    widened[worst] = np.maximum(widened[worst], needed[worst])
    return widened


def _between_open_and_short(correction: ReflectCorrection, residuals: Residuals) -> ErrorBox:
    """The one real part of directivity and source match that two reflects cannot show."""
    sizes = [residuals.get(term, 0 * correction.frequency) for term in RESIDUAL_TERMS[:2]]
    return correction.unit_errors()[2].times(np.hypot(*sizes) / np.sqrt(2))
