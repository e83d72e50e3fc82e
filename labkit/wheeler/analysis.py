"""One open and one capped sweep, taken to an estimate by one method."""

from dataclasses import dataclass, field, replace

import numpy as np

from labkit.caps.names import is_closed_box
from labkit.errors import InputError, warn
from labkit.units import format_quantity
from labkit.wheeler import tuning
from labkit.wheeler.circuit.estimate import (
    FEWEST_POINTS,
    CircuitEstimate,
    is_conjugated,
    read_circuit,
)
from labkit.wheeler.circuit.reuse import fitted_once
from labkit.wheeler.estimators.smoothed import Smoothed, raw_noise, smooth_sweeps
from labkit.wheeler.estimators.weights import (
    Estimate,
    by_circuit,
    by_circuit_weight,
    by_formula,
    formula_efficiency,
    formula_gap,
)
from labkit.wheeler.interval import validity
from labkit.wheeler.interval.uncertainty import COVERAGE_FACTOR
from simulate.arrays import BoolArray, ComplexArray, FloatArray
from simulate.shield import Cap


@dataclass(frozen=True)
class Options:
    method: str
    smoothing: str | int
    cap: Cap | None
    has_phase: bool


@dataclass(frozen=True)
class Analysis:
    method: str
    reason: str
    estimate: Estimate
    sweeps: Smoothed
    formulas: dict[str, FloatArray]
    """e_gamma, e_r and e_g."""
    flags: dict[str, BoolArray]
    """Those that do not depend on the final interval."""
    circuit: CircuitEstimate | None = None
    notes: list[str] = field(default_factory=list)


def analyse(frequency: FloatArray, reflection: ComplexArray, options: Options) -> Analysis:
    if options.has_phase and is_conjugated(frequency, reflection):
        raise InputError(
            "The sweeps turn anticlockwise on the Smith chart, as no antenna does with the time "
            "factor exp(+jωt); reverse the sign of their phase."
        )
    closed_box = is_closed_box(options.cap)
    circuit = (
        fitted_once(read_circuit, frequency, reflection, closed_box) if options.has_phase else None
    )
    sweeps = smooth_sweeps(frequency, reflection, options.smoothing, circuit)
    flags = {
        "cap-resonance": validity.near_cap_resonance(frequency, options.cap, circuit),
        "gamma-above-1": validity.above_one(reflection, raw_noise(reflection, circuit)),
        "identical": validity.unchanged(sweeps.reflection, sweeps.power),
    }
    formulas = classic_formulas(frequency, sweeps, options.has_phase)
    if circuit is None:
        return _without_circuit(frequency, sweeps, formulas, flags, options)
    best = int(np.argmin(np.abs(reflection[0])))
    method = "circuit" if options.method == "auto" else options.method
    if method == "circuit":
        automatic = options.smoothing == "auto"
        estimate = by_circuit(circuit, sweeps) if automatic else by_circuit_weight(circuit, sweeps)
        reason = _why_circuit(circuit, formula_gap("e_gamma", frequency, circuit)[best])
    else:
        estimate = by_formula(method, frequency, sweeps, circuit)
        gap = formula_gap(method, frequency, circuit)
        flags["wrong-formula"] = ~(gap <= tuning.WORST_FORMULA_GAP)
        reason = "You chose it; it is checked against an equivalent circuit fitted to both sweeps."
    if isinstance(options.smoothing, int):
        bent = smooth_sweeps(frequency, circuit.reflection, options.smoothing, circuit)
        bias = np.abs(by_circuit_weight(circuit, bent).efficiency - circuit.efficiency)
        estimate = replace(estimate, deviations=estimate.deviations | {"misfit": bias / 1.5})
        flags["oversmoothed"] = ~(bias <= tuning.WORST_FORMULA_GAP)
    notes = _notes(frequency, circuit)
    return Analysis(method, reason, estimate, sweeps, formulas, flags, circuit, notes)


def classic_formulas(
    frequency: FloatArray, sweeps: Smoothed, has_phase: bool
) -> dict[str, FloatArray]:
    return {
        name: formula_efficiency(name, frequency, sweeps)
        if has_phase or name == "e_gamma"
        else np.full(len(frequency), np.nan)
        for name in ("e_gamma", "e_r", "e_g")
    }


def _without_circuit(
    frequency: FloatArray,
    sweeps: Smoothed,
    formulas: dict[str, FloatArray],
    flags: dict[str, BoolArray],
    options: Options,
) -> Analysis:
    method = "e_gamma" if options.method == "auto" else options.method
    if not options.has_phase:
        flag, reason = "no-phase", "The sweeps have no phase, so only e_Γ can be formed."
    elif len(frequency) < FEWEST_POINTS:
        flag, reason = "few-points", f"A circuit cannot be fitted to under {FEWEST_POINTS} points."
    else:
        flag, reason = "poor-fit", "No equivalent circuit could be fitted to the sweeps."
    possible = ("e_gamma", "e_r", "e_g") if options.has_phase else ("e_gamma",)
    if method not in possible:
        raise InputError(f"{reason[:-1]}; use the method auto, or take the sweeps again.")
    estimate = by_formula(method, frequency, sweeps, None)
    harmless = COVERAGE_FACTOR * estimate.deviations["method"] <= tuning.WORST_UNCHECKED_ERROR
    flags[flag] = ~(harmless & (flag == "no-phase") & (len(frequency) >= FEWEST_POINTS))
    return Analysis(method, reason, estimate, sweeps, formulas, flags)


def _why_circuit(circuit: CircuitEstimate, e_gamma_gap: float) -> str:
    parts = f" in {len(circuit.modes)} parts of the band" if len(circuit.modes) > 1 else ""
    count = max(circuit.modes)
    form = "one resonator" if count == 1 else f"{count} coupled resonators"
    return (
        f"An equivalent circuit of {form} was fitted to both sweeps{parts}. It allows for the "
        "match, the feed line and the cap's detuning; e_Γ does not, and at the least |S11| "
        f"differs by {100 * e_gamma_gap:.1f} percentage points."
    )


def _notes(frequency: FloatArray, circuit: CircuitEstimate) -> list[str]:
    notes = []
    seen = [f for f in circuit.cap_resonances if frequency[0] <= f <= frequency[-1]]
    if seen:
        listed = ", ".join(format_quantity(f, "Hz", 4) for f in seen)
        notes.append(f"The capped sweep alone resonates at {listed}.")
    if len(circuit.modes) > 1:
        warn(
            "The band holds more than one circuit can follow, so it was fitted in parts and the "
            "result is less sure; sweep a narrower band around the frequency of use, and check "
            "that both sweeps are of one antenna."
        )
    elif (detuning := float(np.median(np.abs(circuit.detuning)))) > tuning.SUSPECT_DETUNING:
        warn(
            f"The cap seems to detune the antenna by {100 * detuning:.0f} %, too much to leave its "
            "currents alone; check that both sweeps are of one antenna, or use a larger cap."
        )
    return notes
