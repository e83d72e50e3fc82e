"""Where the Wheeler cap method does not apply."""

from collections.abc import Mapping

import numpy as np

from labkit.caps.names import is_closed_box
from labkit.wheeler import tuning
from labkit.wheeler.circuit.estimate import CircuitEstimate
from labkit.wheeler.estimators.smoothing import beyond_noise
from simulate.arrays import BoolArray, ComplexArray, FloatArray
from simulate.shield import Cap, lowest_resonance, resonances
from simulate.shield_board import board_resonance, largest_board

_ROUNDING = 1e-5


def near_cap_resonance(
    frequency: FloatArray, cap: Cap | None, circuit: CircuitEstimate | None
) -> BoolArray:
    """Round the resonances that the cap's shape predicts, and those that the sweeps show."""
    reach = tuning.NEAR_RESONANCE if circuit else tuning.NEAR_UNMODELLED_RESONANCE
    near = np.zeros(len(frequency), dtype=np.bool_)
    # A board moves a closed box's modes, and its own broad mode rings there without much harm.
    is_checked_box = circuit is not None and is_closed_box(cap)
    for resonance in (
        resonances(cap, frequency[-1] / (1 - reach)) if cap and not is_checked_box else ()
    ):
        if not resonance.bound:
            near |= np.abs(frequency / resonance.frequency - 1) < reach
        elif circuit is None:
            near |= frequency > (1 - reach) * resonance.frequency
    if circuit:
        pulls = [
            circuit.cap_pull > tuning.NOTABLE_CAP_PULL,
            circuit.cap_pull > tuning.FAINTEST_CAP_PULL,
        ]
        coupled = reach if is_checked_box else tuning.NEAR_COUPLED_RESONANCE
        reaches = np.select(pulls, [coupled, reach])
        for centre in circuit.cap_resonances:
            near |= np.abs(frequency / centre - 1) < reaches
    return near


def _cap_can_resonate(frequency: FloatArray, cap: Cap | None) -> bool:
    """False for a cap too small to, even loaded by the antenna."""
    if cap is None:
        return True
    lowest = lowest_resonance(cap)
    if cap.lift:
        lowest = min(lowest, board_resonance(cap, largest_board(cap)))
    return bool(frequency[-1] > tuning.FAR_BELOW_RESONANCE * lowest)


def gain_beyond_noise(trace: ComplexArray, noise: FloatArray) -> FloatArray:
    """By how much |Γ| exceeds 1 at each point, beyond what noise and rounding explain."""
    return beyond_noise(np.abs(trace) - 1, np.nan_to_num(noise) + _ROUNDING).clip(0)


def above_one(reflection: ComplexArray, noise: FloatArray) -> BoolArray:
    """Where |Γ| exceeds 1 by more than noise."""
    over = [gain_beyond_noise(row, noise) > 0 for row in reflection]
    return np.asarray(over[0] | over[1])


def unchanged(reflection: ComplexArray, power: FloatArray) -> BoolArray:
    """All frequencies, if the cap does next to nothing at any."""
    change = np.abs(reflection[0] - reflection[1]).max()
    return np.full(reflection.shape[1], change < tuning.LEAST_CHANGE * power[0].max())


def verdict(
    flags: Mapping[str, BoolArray],
    efficiency: FloatArray,
    budget: Mapping[str, FloatArray],
    circuit: CircuitEstimate | None,
    cap: Cap | None,
    frequency: FloatArray,
) -> dict[str, BoolArray]:
    """Every flag that is raised: those given, and those that the value and its interval raise."""

    def together(*sources: str) -> FloatArray:
        parts = [budget.get(name, np.zeros_like(efficiency)) for name in sources]
        return np.asarray(np.linalg.norm(parts, axis=0))

    flags = dict(flags)
    noisy = together("noise") > tuning.WIDEST_FROM_NOISE
    unsure = ~(together("method", "misfit") <= tuning.WIDEST_FROM_METHOD)
    if circuit:
        pulled = (circuit.cap_pull > tuning.NOTABLE_CAP_PULL) & bool(circuit.cap_resonances)
        pulled &= together("method", "misfit") > tuning.WIDEST_NEAR_CAP_RESONANCE
        if is_closed_box(cap):  # A board's interval allows for a weak pull.
            pulled &= unsure | (circuit.cap_pull > tuning.STRONG_CAP_PULL)
        flags["cap-resonance"] = flags["cap-resonance"] | pulled
        sparse = circuit.undersampled & (circuit.cap_pull < tuning.FAINTEST_CAP_PULL)
        flags["few-points"] = sparse | (sparse.any() & (unsure | noisy))
    if not _cap_can_resonate(frequency, cap) and "cap-resonance" in flags:
        flags["poor-fit"] = flags.get("poor-fit", False) | flags.pop("cap-resonance")
    is_mere_drift = "drift" in budget and bool(
        np.mean(np.abs(efficiency) < together("drift")) > 0.9
    )
    # A wide interval is a flag of its own only where no other names its cause.
    unexplained = ~np.logical_or.reduce(list(flags.values()))
    ill_fitting = together("misfit") > together("method")
    for name, where in {
        "low-signal": noisy | (together("drift", "repeats") > tuning.WIDEST_FROM_BENCH),
        "calibration": together("calibration", "reflects", "feed loss") > tuning.WIDEST_FROM_BENCH,
        "cap-loss": together("cap loss") > tuning.WIDEST_FROM_BENCH,
        "off-match": together("match") > tuning.WIDEST_FROM_BENCH,
        "identical": np.full(len(efficiency), is_mere_drift),
        "poor-fit": unexplained & unsure & ill_fitting,
        "undetermined": unexplained & unsure & ~ill_fitting,
        "lossy-cap": unexplained & (efficiency + together(*budget) < 0),
        "out-of-range": ~((efficiency >= 0) & (efficiency <= 1)),
    }.items():
        flags[name] = flags.get(name, where) | where
    return {name: where for name, where in flags.items() if where.any()}
