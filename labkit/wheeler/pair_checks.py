"""Signs that the two sweeps differ by more than the cap, which spoils the valid frequencies too."""

from collections.abc import Mapping

import numpy as np

from labkit.errors import warn
from labkit.wheeler import tuning
from labkit.wheeler.circuit.estimate import FEWEST_POINTS
from labkit.wheeler.estimators.formulas import accepted_power
from labkit.wheeler.refusals import deepest_dip
from labkit.wheeler.sweep_set import SweepSet
from simulate.arrays import BoolArray, ComplexArray, FloatArray


def check_pair(sweeps: SweepSet, flagged: Mapping[str, BoolArray]) -> dict[str, str]:
    """Each check that fails, by its kind. Each is also given as a warning."""
    failed = {}
    if sweeps.has_phase and (sign := _sign_of_no_antenna(sweeps.frequency, sweeps.reflection)):
        failed["no-antenna"] = sign
    if "lossy-cap" in flagged and flagged["lossy-cap"].mean() > tuning.NOTABLE_SHARE_OF_SWEEP:
        failed["lossy-cap"] = (
            "In part of the sweep the antenna loses more under the cap than without it, so the "
            "efficiency may be too low everywhere; seal the cap's rim, keep the cable still, and "
            "sweep again."
        )
    for message in failed.values():
        warn(message)
    return failed


def inherited_checks(sweeps: SweepSet) -> dict[str, str]:
    """Those that the sweeps say their run failed. Each is also given as a warning."""
    failed = {
        kind: f"{name} is from a run that failed the check {kind}; see that run's report."
        for kind, name in sweeps.failed_at_the_bench.items()
    }
    for message in failed.values():
        warn(message)
    return failed


def _sign_of_no_antenna(frequency: FloatArray, reflection: ComplexArray) -> str | None:
    """A cable's end in the capped sweep, or a load in the uncapped one, reads as 100 %."""
    if len(frequency) < FEWEST_POINTS:
        return None
    uncapped, capped = (_departure_from_a_line(frequency, sweep) for sweep in reflection)
    resonates = deepest_dip(accepted_power(reflection[0])) > tuning.LEAST_DIP
    if resonates and capped < tuning.LEAST_CAPPED_RESONANCE * uncapped:
        return (
            "The capped sweep shows no resonance, so the efficiency may be far too high; check "
            "that the antenna stayed connected, and that the sweep covers its capped resonance."
        )
    if np.abs(reflection[0]).max() < tuning.LOAD_REFLECTION < capped:
        return (
            "The uncapped sweep reads like a matched load, though the capped one resonates, so "
            "the efficiency may be far too high; check that it is the antenna's."
        )
    return None


def _departure_from_a_line(frequency: FloatArray, reflection: ComplexArray) -> float:
    """The rms distance of Γ from that of a feed line, whose loss and phase are straight in f."""
    logarithm = np.log(np.abs(reflection).clip(1e-3)) + 1j * np.unwrap(np.angle(reflection))
    line = np.exp(np.polynomial.Polynomial.fit(frequency, logarithm, 1)(frequency))
    return float(np.sqrt(np.mean(np.abs(reflection - line) ** 2)))
