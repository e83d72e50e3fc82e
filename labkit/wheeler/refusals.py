"""Pairs of sweeps from which no efficiency should be given."""

import numpy as np

from labkit.errors import InputError
from labkit.wheeler import tuning
from labkit.wheeler.analysis import Analysis
from labkit.wheeler.estimators.formulas import accepted_power
from labkit.wheeler.estimators.smoothing import beyond_noise, trace_noise
from labkit.wheeler.estimators.weights import formula_efficiency
from labkit.wheeler.sweep_set import SweepSet
from simulate.arrays import FloatArray

# Files round their numbers to about this.
_ROUNDING = 2e-6


def refuse_identical(sweeps: SweepSet) -> None:
    difference = np.subtract(*sweeps.reflection)
    parts = [difference.real, difference.imag] if sweeps.has_phase else [difference.real]
    noise, count = np.nan_to_num(trace_noise(np.array(parts))), np.size(parts)
    mere_noise = (
        count >= 40
        and np.sqrt(np.mean(np.square(parts))) < noise * (1.05 + 4 / count**0.5)
        and np.abs(beyond_noise(difference, noise)).max() < noise / 4
    )
    if np.abs(difference).max() < _ROUNDING or mere_noise:
        raise InputError(
            f"{sweeps.names} are identical{' but for noise' if mere_noise else ''}; "
            "give one sweep without the cap and one with it."
        )


def refuse_cable(sweeps: SweepSet) -> None:
    """Without a resonance, a small change of the accepted power cannot be told from drift."""
    power = accepted_power(sweeps.reflection)
    if power.shape[1] < 9 or max(map(deepest_dip, power)) > tuning.LEAST_DIP:
        return
    # Blocks, so that noise averages out and changes of opposite sign do not.
    blocks = np.array([block.mean(axis=1) for block in np.array_split(power, 4, axis=1)])
    share = np.abs(blocks[:, 0] - blocks[:, 1]).sum() / np.abs(blocks[:, 0]).sum()
    if share < tuning.LEAST_RADIATED_SHARE:
        raise InputError(
            f"{sweeps.names} show no resonance and are identical but for {100 * share:.1g} % of "
            "the accepted power, as two sweeps of a cable are; check that the antenna is "
            "connected, and that the cap was on for one sweep only."
        )


def refuse_swapped(sweeps: SweepSet, analysis: Analysis) -> None:
    circuit, estimate = analysis.circuit, analysis.estimate
    efficiency = circuit.efficiency if circuit else estimate.efficiency
    noise = circuit.from_noise if circuit else estimate.deviations["noise"]
    power = analysis.sweeps.power
    # With |Γ| above 1 the fault is the calibration's, which a flag reports.
    reversed_ = (efficiency + 2 * np.nan_to_num(noise) < -0.01) & (power[0] > 0)
    check = "q_ratio" if circuit else "e_gamma"
    agrees = np.median(formula_efficiency(check, sweeps.frequency, analysis.sweeps)) < 0
    if reversed_.mean() > 0.6 and agrees and (circuit or power[1].sum() > power[0].sum()):
        raise InputError(
            f"{sweeps.names} look swapped, as the antenna loses more in the second; give the "
            "sweep without the cap first, or if you did, seal the cap's rim and sweep again."
        )


def deepest_dip(power: FloatArray) -> float:
    """By how much the accepted power anywhere exceeds its least on both sides."""
    before, after = np.minimum.accumulate(power), np.minimum.accumulate(power[::-1])[::-1]
    return float(np.max(power - np.maximum(before, after)))
