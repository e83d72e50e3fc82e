"""The interval's sources: those that are counted, and those that could not be."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from labkit.caps.loss import loss_ratio
from labkit.errors import warn
from labkit.wheeler import tuning
from labkit.wheeler.analysis import Analysis
from labkit.wheeler.circuit.q_ratio import loss_sensitivity
from labkit.wheeler.interval.bench_errors import (
    RESIDUAL_TERMS,
    BenchErrors,
    Residuals,
    bench_errors,
)
from labkit.wheeler.interval.uncertainty import (
    COVERAGE_FACTOR,
    box_deviations,
    drift_deviation,
    gain_drift_deviation,
)
from labkit.wheeler.other_caps import REASONS
from labkit.wheeler.sweep_set import SweepSet
from simulate.arrays import BoolArray, FloatArray
from simulate.shield import Cap

_HOW_TO_INCLUDE = {
    "noise": "Take more points.",
    "repeats": "Sweep again with the cap seated anew, and give every sweep.",
    "drift": "Sweep the uncapped antenna again afterwards (--open-again).",
    "calibration": "The calibration is taken as ideal; otherwise give its errors (--profile).",
    "cap loss": "Loss in the cap's walls and rim counts as the antenna's. Name the cap, its metal "
    "and a printed antenna's lift, as in --cap box:70x55x32mm,lift=15mm,metal=tinplate.",
}
_NAME_THE_LIFT = (
    "A printed antenna reads 1 to 3 percentage points high, unless its box is named with its "
    "lift, as in --cap box:70x55x32mm,lift=15mm."
)
_INCLUDES_FEED = (
    "This figure includes any cable or adapter between the calibration plane and the antenna"
)
_REMOVE_FEED = (
    "To remove it, take reflects at the antenna's feed (--reflect-open, or labkit measure "
    "--reflects three) or give its loss (--loss); if there is none, give --loss 0dB."
)


@dataclass(frozen=True)
class Budget:
    half_widths: dict[str, FloatArray]
    of_power: FloatArray
    """The half-width of the uncapped antenna's 1 − |Γ|²."""
    omitted: dict[str, str]
    flags: dict[str, BoolArray]
    notes: list[str]
    failed_checks: dict[str, str]


def draw_up(
    sweeps: SweepSet, analysis: Analysis, profile: Residuals | None, cap: Cap | None
) -> Budget:
    estimate, reflection = analysis.estimate, sweeps.reflection
    if analysis.method == "positions":
        reflection = np.vstack([reflection[0], sweeps.capped_repeats])
    errors, deviations = bench_errors(sweeps, profile), dict(estimate.deviations)
    if analysis.method not in REASONS and np.isnan(deviations["noise"]).all():
        del deviations["noise"]
    drifts = []
    if errors.is_real:  # One repeat can show no drift by luck.
        drifts.append(gain_drift_deviation(estimate.respond, reflection, errors.drift))
    if sweeps.drift is not None:
        drifts.append(drift_deviation(estimate.respond, reflection, sweeps.drift))
    if drifts:
        deviations["drift"] = np.max(drifts, axis=0)

    power = np.maximum(analysis.sweeps.power[0], 1e-12)
    common = {
        source: box_deviations(estimate.respond_in_common, estimate.by_slope, reflection, boxes)
        for source, boxes in errors.boxes.items()
    }
    of_power = COVERAGE_FACTOR * np.sqrt(sum((pair[1] ** 2 for pair in common.values()), 0 * power))
    # The slopes were taken at a power that these errors may have overstated by this share.
    share = of_power / power
    widening = 1 / (1 - np.minimum(share, tuning.MOST_POWER_ERROR))
    for source, (linear, _) in common.items():
        # The reflects' errors are ten times smaller, and first order covers them.
        deviations[source] = linear if source == "reflects" else linear * widening
    if sweeps.correction:
        error = COVERAGE_FACTOR * sweeps.correction.match_error
        of_power = np.hypot(of_power, power * error * (2 * np.abs(reflection[0]) + error))

    notes = list(errors.notes)
    if cap and analysis.method != "large_cap" and (cap.metal or cap.rim or errors.is_real):
        deviations["cap loss"] = _cap_loss(sweeps, analysis, cap, notes)
    # Nothing says that this is not a printed antenna, and a round tin cannot be given a lift.
    if errors.is_real and (cap is None or cap.shape == "cylinder"):
        size = np.hypot(tuning.SUBSTRATE_LOSS, tuning.SUBSTRATE_LOSS_ERROR)
        deviations["substrate"] = size * loss_sensitivity(estimate.efficiency)
    omitted = _omitted(deviations, analysis.method, profile, has_reflects=bool(sweeps.correction))
    if errors.is_real and cap and cap.lift is None and "substrate" not in deviations:
        omitted["substrate"] = _NAME_THE_LIFT
        notes += [_NAME_THE_LIFT] * (cap.shape == "box")
    if not sweeps.correction and not sweeps.fixture.states_loss:
        omitted["feed loss"] = f"{_INCLUDES_FEED}. {_REMOVE_FEED}"
        if not _feed_could_cost(analysis, errors) < tuning.NOTABLE_ERROR:
            warn(f"{_INCLUDES_FEED}, and may be over 2 percentage points too low. {_REMOVE_FEED}")
        elif not errors.is_ideal:
            notes.append(f"{_INCLUDES_FEED}, which costs most away from the match. {_REMOVE_FEED}")
    elif _removes_nothing(sweeps) and _feed_could_cost(analysis, errors) > tuning.NOTABLE_ERROR:
        warn(
            "The reflects show next to no cable beyond the calibration plane. If the antenna has a "
            "pigtail, this figure includes its loss and may be over 2 percentage points too "
            "low; take the reflects at the pigtail's far end."
        )
    half_widths = {name: COVERAGE_FACTOR * value for name, value in deviations.items()}
    flags = {"calibration": share > tuning.MOST_POWER_ERROR}
    return Budget(half_widths, of_power, omitted, flags, notes, errors.failed_checks)


def _omitted(
    counted: Collection[str], method: str, profile: Residuals | None, *, has_reflects: bool
) -> dict[str, str]:
    """The usual sources that were not counted, though they apply to this measurement."""
    does_not_apply = {
        "repeats": method in REASONS,
        "cap loss": method == "large_cap",
        "calibration": has_reflects,
    }
    omitted = {
        source: how
        for source, how in _HOW_TO_INCLUDE.items()
        if source not in counted and not does_not_apply.get(source)
    }
    if profile and not has_reflects:
        unstated = (term.replace("_", " ") for term in RESIDUAL_TERMS if term not in profile)
        omitted |= dict.fromkeys(unstated, "The profile does not state it.")
    return omitted


def _removes_nothing(sweeps: SweepSet) -> bool:
    """As when the reflects were the calibration kit's standards, on the analyzer's own port."""
    feed = sweeps.correction
    return feed is not None and feed.delay < tuning.SHORTEST_FEED and feed.loss < tuning.LEAST_FEED


def _cap_loss(sweeps: SweepSet, analysis: Analysis, cap: Cap, notes: list[str]) -> FloatArray:
    """The estimate is good to a factor of 2, so the whole of it is one standard deviation."""
    metal = cap.metal or tuning.USUAL_METAL
    rim = tuning.USUAL_RIM.get(metal, tuning.USUAL_STEEL_RIM) if cap.rim is None else cap.rim
    lost = np.abs(analysis.estimate.efficiency) * loss_ratio(cap, sweeps.frequency, metal, rim)
    at_best = lost[np.argmax(analysis.sweeps.power[0])]
    if COVERAGE_FACTOR * at_best > tuning.NOTABLE_ERROR:
        notes.append(
            f"Walls of {metal}{'' if cap.metal else ' (assumed)'} and a rim of {1e3 * rim:.3g} mΩ"
            f"{' (assumed)' * (cap.rim is None)} may lower the figure by {100 * at_best:.1f} "
            "percentage points. A larger cap of aluminium, with its rim taped, loses less."
        )
    return lost


def _feed_could_cost(analysis: Analysis, errors: BenchErrors) -> float:
    """The most efficiency that an undeclared cable could be taking at the best match.

    A cable that passes a share t of the power one way scales Γ by t, so t is at least the largest
    |Γ|, less the calibration's errors. A lossy antenna on a perfect cable reflects the same.
    """
    power = analysis.sweeps.power
    largest = min(np.sqrt(max(1 - power.min(), 0)), 1)
    passed = largest - sum(float(size.max()) for size in errors.residuals.values())
    best = np.argmax(power[0])
    stated, (open, capped) = analysis.estimate.efficiency[best], power[:, best]
    open_beyond, capped_beyond = 1 - (1 - power[:, best]) / passed**2
    if not (passed > 0 and open_beyond > 0):
        return 1.0
    # An estimator may have kept the radiated power right, or the ratio of the currents.
    same_radiation = stated * open / (passed * open_beyond)
    same_currents = 1 - (1 - stated) * (capped_beyond / capped) * (open / open_beyond)
    return float(min(max(same_radiation, same_currents), 1) - stated)
