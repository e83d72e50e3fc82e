"""What the fitted circuits say at each frequency, and how far they are to be believed."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
from scipy.special import softmax

from labkit.wheeler import tuning
from labkit.wheeler.circuit.curves import Circuit
from labkit.wheeler.circuit.fit import CircuitFit
from labkit.wheeler.circuit.posterior import efficiency_deviations
from labkit.wheeler.circuit.q_ratio import (
    Candidates,
    in_closed_box,
    over_ground,
    quality_factors,
    trust_in_q,
)
from labkit.wheeler.circuit.redistribution import loss_correction
from labkit.wheeler.circuit.search import find_circuits, noise_weights
from labkit.wheeler.circuit.starts import telling_rows
from labkit.wheeler.estimators.formulas import accepted_power
from labkit.wheeler.estimators.smoothing import beyond_noise, trace_noise
from simulate.arrays import BoolArray, ComplexArray, FloatArray

FEWEST_POINTS = 9

_ENOUGH_POINTS = 400
_MOST_FITTED_POINTS = 20_001
_LONGEST_STEP = 0.08


@dataclass(frozen=True)
class CircuitEstimate:
    """Arrays have frequency as their last axis, and deviations are standard ones."""

    efficiency: FloatArray
    reflection: ComplexArray
    detuned: ComplexArray
    """The reflection at which the current vanishes."""
    weight: FloatArray
    """The squared ratio of the currents, open to capped."""
    noise: FloatArray
    """Of each part of Γ."""
    excess: ComplexArray
    """What the circuit and the noise leave unexplained of each sweep."""
    from_noise: FloatArray
    method: FloatArray
    misfit: FloatArray
    cap_pull: FloatArray
    """The share by which resonances of the cap detune the mode."""
    detuning: FloatArray
    """The share of its frequency by which the cap itself moves the mode."""
    undersampled: BoolArray
    cap_resonances: tuple[float, ...]
    modes: tuple[int, ...]
    """How many the antenna has, in each part of the band that was fitted by itself."""

    @property
    def departs(self) -> bool:
        """Whether the sweeps hold more than the circuit and noise."""
        return bool((np.abs(self.excess) > self.noise / 2).any())


def read_circuit(
    frequency: FloatArray,
    reflection: ComplexArray,
    closed_box: bool = False,
    splits: int = tuning.MOST_SPLITS,
) -> CircuitEstimate | None:
    """One circuit for the band, or one for each part of a band that holds too much for one."""
    if (size := _points_per_mean(reflection)) > 1:
        return _read_averaged(frequency, reflection, closed_box, size)
    fits = find_circuits(frequency, reflection) if len(frequency) >= FEWEST_POINTS else []
    if not fits:
        return None
    whole = _read(fits, reflection, closed_box)
    misfit = fits[0].noise
    if (
        not splits
        or misfit < max(tuning.MISFIT_TO_SPLIT, 3 * np.median(whole.noise))
        or len(frequency) < 60
    ):
        return whole
    cut = _quiet_row(reflection)
    lower = read_circuit(frequency[:cut], reflection[:, :cut], closed_box, splits - 1)
    upper = read_circuit(frequency[cut:], reflection[:, cut:], closed_box, splits - 1)
    if lower is None or upper is None:
        return whole
    parts = _joined(lower, upper)
    left = [np.median(np.abs(reflection - one.reflection)) for one in (parts, whole)]
    return parts if left[0] < left[1] / 4 else whole


def _points_per_mean(reflection: ComplexArray) -> int:
    """How many neighbours can be averaged, and leave the loci finely sampled."""
    count = reflection.shape[1]
    if count < 2.5 * _ENOUGH_POINTS:
        return 1
    harmless = int(min(_LONGEST_STEP / np.abs(np.diff(reflection)).max(), count / _ENOUGH_POINTS))
    return max(harmless, -(-count // _MOST_FITTED_POINTS))


def _read_averaged(
    frequency: FloatArray, reflection: ComplexArray, closed_box: bool, size: int
) -> CircuitEstimate | None:
    """Fit the means of neighbouring points, so that time and memory stop growing."""
    from scipy.interpolate import CubicSpline

    groups = len(frequency) // size
    centres = frequency[: groups * size].reshape(groups, size).mean(axis=1)
    means = reflection[:, : groups * size].reshape(2, groups, size).mean(axis=2)
    # A mean lies inside a curved locus.
    means -= np.pad(np.diff(means, 2), ((0, 0), (1, 1)), mode="edge") * (1 - size**-2) / 24
    coarse = read_circuit(centres, means, closed_box)
    if coarse is None:
        return None
    nearest = np.minimum(np.arange(len(frequency)) // size, groups - 1)
    arrays = {name: values[..., nearest] for name, values in _arrays(coarse).items()}
    for name in ("efficiency", "reflection", "detuned", "weight"):
        arrays[name] = CubicSpline(centres, np.nan_to_num(getattr(coarse, name)), axis=-1)(
            frequency
        )
    arrays["noise"] = arrays["noise"] * np.sqrt(size)
    return replace(coarse, **arrays)


def _arrays(estimate: CircuitEstimate) -> dict[str, Any]:
    values = {field.name: getattr(estimate, field.name) for field in fields(estimate)}
    return {name: value for name, value in values.items() if isinstance(value, np.ndarray)}


def is_conjugated(frequency: FloatArray, reflection: ComplexArray) -> bool:
    """Whether only the sweeps' conjugates are an antenna's, as with the time factor exp(−jωt).

    The sense of turning does not settle it: taking off too long a delay reverses that too.
    """
    step = -(-len(frequency) // _MOST_FITTED_POINTS)
    frequency, reflection = frequency[::step], reflection[:, ::step]
    if len(frequency) < FEWEST_POINTS:
        return False
    steps = np.diff(reflection[:, telling_rows(reflection, 40)])
    if np.sum(steps[:, 1:] * steps[:, :-1].conj()).imag <= 0:
        return False
    conjugated = find_circuits(frequency, reflection.conj())
    if not conjugated or conjugated[0].circuit.active_parts():
        return False
    least = conjugated[0].evidence - tuning.DECISIVE_EVIDENCE
    return all(fit.evidence < least for fit in find_circuits(frequency, reflection))


def _read(fits: list[CircuitFit], reflection: ComplexArray, closed_box: bool) -> CircuitEstimate:
    candidates, per_unit_noise = _average(fits)
    efficiency, method = (in_closed_box if closed_box else over_ground)(candidates)
    circuit = fits[0].circuit
    network = circuit.network
    model = network.reflection()
    residual = reflection - model
    # Even a good fit takes up some of the noise, which matters when the points are few.
    weights = noise_weights(reflection)
    level = min(1.15 * trace_noise(residual * weights), fits[0].noise)
    noise = level / weights
    excess = np.array(
        [beyond_noise(row, np.maximum(noise, tuning.LEAST_NOISE)) for row in residual]
    )
    weight = np.divide(*network.stored_energy())

    unexplained = 2 * np.abs((excess * model.conj()).real) / np.abs(accepted_power(model[0]))
    local = np.hypot((1 - efficiency) * unexplained[0], weight * unexplained[1])
    ripple = np.sqrt(fits[0].effective_noise ** 2 - fits[0].noise ** 2)
    return CircuitEstimate(
        efficiency=efficiency,
        reflection=model,
        detuned=network.detuned * network.rotation,
        weight=weight,
        noise=noise,
        excess=excess,
        from_noise=per_unit_noise * level,
        method=method,
        misfit=np.hypot(local / 2, per_unit_noise * ripple),
        cap_pull=network.cap_pull(),
        detuning=network.curves["detuning"],
        undersampled=_undersampled(model / network.rotation),
        cap_resonances=_visible_resonances(circuit),
        modes=(1 + circuit.side_modes,),
    )


def _average(fits: list[CircuitFit]) -> tuple[Candidates, FloatArray]:
    """Over the probable circuits; and the efficiency's deviation for unit noise."""
    frequency, rows = fits[0].circuit.band.frequency, []
    qualities = [quality_factors(frequency, fit.circuit.network) for fit in fits]
    for fit, quality in zip(fits, qualities, strict=True):
        plain = fit.circuit.network.efficiency()
        correction, loss_error = loss_correction(fit.circuit)
        lost = (1 - plain) * np.exp(correction)
        per_unit_noise, from_prior = efficiency_deviations(fit)
        from_prior *= 1 if fit.circuit.cap_poles else tuning.LEFT_OF_PRIOR
        ambiguity = np.minimum(tuning.CAP_LIKE_MODE_ERROR, tuning.CAP_LIKE_MODE_SHARE * abs(lost))
        ambiguity *= fit.circuit.mimics_cap_resonance()
        method = tuning.HEAVY_TAILS * np.hypot(from_prior, lost * loss_error)
        method = np.hypot(method, np.hypot(ambiguity, tuning.LEAST_METHOD_ERROR))
        rows.append((1 - lost, per_unit_noise, method, plain, 1 - np.divide(*quality)))
    efficiencies, noises, methods, uncorrected, by_q = np.moveaxis(np.array(rows), 1, 0)
    evidence = np.array([fit.evidence for fit in fits])
    by_evidence = softmax(evidence / tuning.TEMPERATURE_OF_MEAN)
    shares = softmax(evidence[:, None] / tuning.TEMPERATURE_OF_MEAN - np.log(methods), axis=0)
    efficiency = np.sum(shares * efficiencies, axis=0)
    spread = softmax(evidence / tuning.TEMPERATURE_OF_VARIANCE) @ (efficiencies - efficiency) ** 2
    # If a second circuit agrees and has a smaller variance, use that variance.
    least = tuning.SECOND_CIRCUIT_MARGIN * np.hypot(methods, efficiencies - efficiency).min(axis=0)
    variance = np.minimum(np.sum(shares * methods**2, axis=0), least**2) + spread
    best = fits[0].circuit.network
    candidates = Candidates(
        corrected=efficiency,
        uncorrected=by_evidence @ uncorrected,
        deviation=np.sqrt(variance),
        by_q=by_evidence @ by_q,
        trust_in_q=trust_in_q(frequency, qualities[0]),
        detuning=best.curves["detuning"],
        cap_pull=best.cap_pull(),
        accepted=accepted_power(best.reflection()[0]),
    )
    return candidates, np.sum(shares * noises, axis=0)


def _visible_resonances(circuit: Circuit) -> tuple[float, ...]:
    """The cap's poles that show as resonances. Others only help the circuit round a smooth bend."""
    found, with_all = [], circuit.network.reflection()
    for pole in range(circuit.cap_poles):
        position, damping = (
            circuit.coefficients[f"cap_{k} {pole}"][0] for k in ("position", "damping")
        )
        without = circuit.with_leading({f"cap_coupling {pole}": 0.0, f"cap_skew {pole}": 0.0})
        change = np.abs(with_all - without.network.reflection()).max()
        if change > tuning.VISIBLE_CHANGE and abs(damping) < tuning.VISIBLE_DAMPING:
            found.append(circuit.band.frequency_at(position))
    return tuple(sorted(found))


def _undersampled(loci: ComplexArray) -> BoolArray:
    """Where a locus turns by a quarter of its circle from one point to the next."""
    steps = np.diff(loci)
    corners = steps[:, 1:] * steps[:, :-1].conj()
    # A locus that stands still also turns quickly, but in short steps.
    long = np.abs(corners) > 0.02 * np.abs(corners).max(axis=1, keepdims=True)
    return np.pad(((corners.real < 0) & long).any(axis=0), 1)


def _quiet_row(reflection: ComplexArray) -> int:
    """Where in the middle third of the band the loci move least."""
    third = reflection.shape[1] // 3
    speed = np.abs(reflection[:, 3:] - reflection[:, :-3]).sum(axis=0)
    return int(third + np.argmin(speed[third : 2 * third]))


def _joined(lower: CircuitEstimate, upper: CircuitEstimate) -> CircuitEstimate:
    arrays = {
        name: np.concatenate([values, getattr(upper, name)], axis=-1)
        for name, values in _arrays(lower).items()
    }
    # Two circuits that disagree where they meet show how far such a fit errs at its ends.
    step = abs(lower.efficiency[-1] - upper.efficiency[0])
    ends = np.concatenate([np.linspace(-1, 1, len(part.noise)) ** 2 for part in (lower, upper)])
    arrays["method"] = np.hypot(arrays["method"], step * ends)
    return CircuitEstimate(
        **arrays,
        cap_resonances=lower.cap_resonances + upper.cap_resonances,
        modes=lower.modes + upper.modes,
    )
