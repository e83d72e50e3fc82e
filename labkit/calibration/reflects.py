"""The open, short and capacitor that end the feed in the antenna's place, and their checks."""

from dataclasses import dataclass
from itertools import combinations, permutations
from pathlib import PurePath

import numpy as np
import skrf

from labkit.errors import InputError, warn
from labkit.files.pairs import align
from labkit.files.sweeps import is_magnitude_only
from labkit.units import format_quantity, parse_quantity, split_at_frequency
from simulate.arrays import ComplexArray, FloatArray
from simulate.constants import REFERENCE_IMPEDANCE

REFLECTS = ("open", "short", "capacitor")

# Engineers' estimates for the soldered end of a thin coax; none was measured. Only the losses
# bear on the efficiency. The strays set the phase, and so the match.
_SOLDER_AT_1GHZ = 0.012
_FRINGE, _FRINGE_LOSS_TANGENT = 50e-15, 0.005
_SHORT_INDUCTANCE, _CAPACITOR_INDUCTANCE = 0.3e-9, 0.5e-9
_E12 = np.outer(
    10.0 ** np.arange(-13, -7), (1, 1.2, 1.5, 1.8, 2.2, 2.7, 3.3, 3.9, 4.7, 5.6, 6.8, 8.2)
)
# Beyond what a poor calibration, connector and strays can do together: nepers, then degrees.
_MOST_EXTRA_LOSS = 0.2
_CLOSEST = 20
_MOST_PHASE_ERROR = 55
# A connector's mismatch grows with frequency, and so do the limits of loss and phase, from these.
_LOSS_CORNER, _PHASE_CORNER = 1.2e9, 3e9


class BadReflect(InputError):
    """One reflect is not what it is said to be."""

    def __init__(self, message: str, role: str = "") -> None:
        super().__init__(message)
        self.role = role


@dataclass(frozen=True)
class Capacitor:
    farads: float
    esr: float = 0.0
    esr_frequency: float | None = None
    """Where the ESR is stated; None for the middle of the band."""

    def impedance(self, frequency: FloatArray) -> ComplexArray:
        stated_at = self.esr_frequency or np.sqrt(frequency[0] * frequency[-1])
        resistance = self.esr * np.sqrt(frequency / stated_at)
        return np.asarray(resistance + 1 / (2j * np.pi * frequency * self.farads))


def parse_capacitor(capacitor: str | float | None, esr: str | float | None) -> Capacitor:
    """From a value such as "3.3pF" and an ESR such as "0.22ohm@857MHz"."""
    if capacitor is None or esr is None:
        raise InputError(
            "The capacitor reflect needs its value and its ESR from the data sheet, as in "
            "--capacitor 3.3pF --capacitor-esr 0.22ohm@857MHz."
        )
    farads = parse_quantity(capacitor, "F")
    if not 5e-14 <= farads <= 1e-6:
        raise InputError(f"A capacitor of {farads:g} F is no reflect; give its unit, as in 3.3pF.")
    amount, hertz = split_at_frequency(str(esr))
    ohms = parse_quantity(amount, "ohm")
    if not 0 <= ohms <= 5 or (hertz is not None and hertz < 1e3):
        raise InputError(
            f"{esr!r} is not a good capacitor's ESR; give up to 5 ohms and a frequency with its "
            "unit, as in 0.22ohm@857MHz."
        )
    return Capacitor(farads, ohms, hertz)


def suggest_capacitor(low: float, high: float) -> float:
    """The E12 value, in farads, whose reactance is nearest to 50 Ω in the middle of a band."""
    ideal = 1 / (2 * np.pi * np.sqrt(low * high) * REFERENCE_IMPEDANCE)
    return float(f"{_E12.flat[np.argmin(np.abs(np.log(_E12 / ideal)))]:.2g}")


def nominal_ends(frequency: FloatArray, capacitor: Capacitor | None) -> ComplexArray:
    """The reflection of the open, the short and any capacitor: (reflect, point)."""
    s, solder = 2j * np.pi * frequency, _SOLDER_AT_1GHZ * np.sqrt(frequency / 1e9)
    ends = [np.zeros_like(s), 1 / (solder + s * _SHORT_INDUCTANCE)]
    if capacitor:
        ends.append(1 / (solder + s * _CAPACITOR_INDUCTANCE + capacitor.impedance(frequency)))
    fringe = s * _FRINGE * (1 - 1j * _FRINGE_LOSS_TANGENT)
    admittance = REFERENCE_IMPEDANCE * (np.array(ends) + fringe)
    return np.asarray((1 - admittance) / (1 + admittance))


def check_reflects(
    open: skrf.Network,
    short: skrf.Network,
    capacitor: skrf.Network | None = None,
    capacitance: float | None = None,
) -> None:
    """Refuse a sweep that is no reflect, or is another one. Outliers do not matter.

    Raises:
        BadReflect: Naming the sweep, with its role.
    """
    sweeps = align(open, short, *([] if capacitor is None else [capacitor]))
    names = [
        f"{one.name} (the {role} reflect)" for one, role in zip(sweeps, REFLECTS, strict=False)
    ]
    for sweep, name, role in zip(sweeps, names, REFLECTS, strict=False):
        if is_magnitude_only(sweep):
            raise BadReflect(f"{name} has magnitudes only; export its phase too.", role)
    frequency, seen = sweeps[0].f, np.array([sweep.s[:, 0, 0] for sweep in sweeps])
    _check_losses(seen, names, _MOST_EXTRA_LOSS * max(frequency[-1] / _LOSS_CORNER, 1))
    _check_distinct(seen, names)
    farads = capacitance or suggest_capacitor(frequency[0], frequency[-1])
    ends = nominal_ends(frequency, None if capacitor is None else Capacitor(farads))
    _check_phases(seen, ends, names, farads, max(np.median(frequency) / _PHASE_CORNER, 1))
    stems = [PurePath(sweep.name or "").stem.lower() for sweep in sweeps]
    if capacitor is None and "short" in stems[0] and "open" in stems[1] and "open" not in stems[0]:
        warn(f"{names[0]} and {names[1]} look swapped, by their names; check which is which.")


def _check_losses(seen: ComplexArray, names: list[str], limit: float) -> None:
    """Every reflect passes the same feed, so each returns about the same power."""
    level = np.log(np.maximum(np.abs(seen), 1e-9))
    extra = np.quantile(level.max(axis=0) - level, 0.95, axis=1)
    weak = np.median(level, axis=1) < np.log(0.1)
    for index in np.flatnonzero((extra > limit) | weak):
        how = "almost nothing" if weak[index] else f"up to {8.686 * extra[index]:.1f} dB too little"
        raise BadReflect(
            f"{names[index]} returns {how}; check its solder joint, that neither the "
            "antenna nor a load is connected, and that the analyzer is calibrated.",
            REFLECTS[index],
        )


def _check_distinct(seen: ComplexArray, names: list[str]) -> None:
    for first, second in combinations(range(len(seen)), 2):
        if _degrees(seen[second] * seen[first].conj()) < _CLOSEST:
            hint = ", and that the capacitor is soldered and has a reactance near 50 ohms"
            raise BadReflect(
                f"{names[second]} is like {names[first]}; check that each is the sweep of its "
                f"own end{hint if second == 2 else ''}.",
                REFLECTS[second],
            )


def _check_phases(
    seen: ComplexArray, ends: ComplexArray, names: list[str], farads: float, slack: float
) -> None:
    """The feed turns every end by about the same angle, so the angles between them stay."""

    def errors(order: tuple[int, ...]) -> list[float]:
        turns = seen[list(order)] * ends.conj()
        return [_degrees(one * other.conj()) for one, other in combinations(turns, 2)]

    given, *others = permutations(range(len(seen)))
    best = min(others, key=lambda order: sum(errors(order)))
    if len(seen) == 3 and sum(errors(best)) < sum(errors(given)) / (1.5 * slack):
        moved = [(role, index) for role, index in enumerate(best) if role != index]
        told = ", and ".join(f"{names[i]} looks like the {REFLECTS[role]}" for role, i in moved)
        raise BadReflect(f"{told}; check which sweep is which.", REFLECTS[moved[0][1]])
    between, *to_capacitor = errors(given)
    if between > _MOST_PHASE_ERROR * slack:
        # The capacitor sides with the one that is right.
        index = 0 if to_capacitor and to_capacitor[0] > to_capacitor[1] else 1
        raise BadReflect(
            f"{names[index]} is {between:.0f}° from where {names[1 - index]} puts it; check that "
            "both were taken at the end of the same cable, and keep the short very short.",
            REFLECTS[index],
        )
    if to_capacitor and min(to_capacitor) > _MOST_PHASE_ERROR * 0.7 * slack:
        raise BadReflect(
            f"{names[2]} is {min(to_capacitor):.0f}° from where {format_quantity(farads, 'F')} "
            "should be; check the capacitor and its value.",
            REFLECTS[2],
        )


def _degrees(turn: ComplexArray) -> float:
    return float(np.median(np.abs(np.angle(turn, deg=True))))
