"""A feed line of known delay and loss."""

from dataclasses import dataclass

import numpy as np

from labkit.calibration.error_box import ErrorBox
from labkit.errors import InputError
from labkit.units import format_quantity, parse_quantity, split_at_frequency, split_settings
from simulate.arrays import ComplexArray, FloatArray

GREATEST_LOSS = 30.0
_LONGEST_DELAY = 1e-5
_NEPERS_PER_DECIBEL = np.log(10) / 20
# Each law's power of frequency, and its Z₀/50 − 1 over α/β: skin effect, dielectric loss, neither.
_LAWS = {"coax": (0.5, 1 - 1j), "printed": (1.0, 1j), "matched": (0.5, 0j)}
# α/β at 1 GHz of thin coax and of FR-4 microstrip, and twice that of the thinnest coax.
_USUAL_LOSS_PER_RADIAN = 0.009
_LOSSIEST_COAX = 0.03
# The impedance is right to first order in α/β.
_MOST_LOSS_PER_RADIAN = 0.2
# Standard deviations of a loss from a data sheet and of a delay from a ruler. Conventions.
_USUAL_LOSS_ERROR = 0.1
_USUAL_DELAY_ERROR = 0.03


@dataclass(frozen=True)
class FeedLine:
    """One way, in seconds and decibels. Without a `law` the loss is flat, as an attenuator's."""

    delay: float = 0.0
    decibels: float = 0.0
    law: str | None = None
    at: float = 1.0
    """The frequency at which the loss is `decibels`."""
    uncertainty: float | None = None
    """The 95 % half-width of `decibels`."""

    def nepers(self, frequency: FloatArray) -> FloatArray:
        return self.decibels * self._growth(frequency)

    def remove(self, frequency: FloatArray, reflection: ComplexArray) -> ComplexArray:
        nepers, radians = self.nepers(frequency), 2 * np.pi * frequency * self.delay
        if nepers.max() > GREATEST_LOSS * _NEPERS_PER_DECIBEL:
            raise _not_a_loss(self.describe_loss())
        step = impedance_step(self.law, nepers, radians)
        return beyond_line(reflection, np.exp(-2 * (nepers + 1j * radians)), step)

    def errors(self, frequency: FloatArray, *, assume: bool) -> list[ErrorBox]:
        """What stays unknown once it is removed. With `assume`, usual figures fill the gaps."""
        stated = self.uncertainty
        decibels = assume * _USUAL_LOSS_ERROR * self.decibels if stated is None else stated / 1.96
        boxes = [ErrorBox(tracking=2 * decibels * self._growth(frequency))] if decibels else []
        if assume and self.decibels and self.law in ("coax", "printed"):
            # The step to the line's complex impedance acts at a phase that the delay sets.
            nepers, radians = self.nepers(frequency), 2 * np.pi * frequency * self.delay
            if self.delay > 0:
                size = np.abs(impedance_step(self.law, nepers, radians).imag)
                size *= np.minimum(2 * _USUAL_DELAY_ERROR * radians, 1)
            else:
                size = np.minimum(_USUAL_LOSS_PER_RADIAN / 2, nepers / 2)
            boxes += [ErrorBox(size, 0, size), ErrorBox(1j * size, 0, -1j * size)]
        return boxes

    def describe_loss(self) -> str:
        where = f" at {format_quantity(self.at, 'Hz')} ({self.law})" if self.law else ""
        return f"{self.decibels:g} dB{where}"

    def _growth(self, frequency: FloatArray) -> FloatArray:
        """Nepers for each of `decibels`."""
        power = _LAWS[self.law][0] if self.law else 0
        return np.asarray(_NEPERS_PER_DECIBEL * (frequency / self.at) ** power)


def impedance_step(law: str | None, nepers: FloatArray, radians: FloatArray) -> ComplexArray:
    """The reflection from 50 Ω into a lossy line, whose impedance is complex."""
    ratio = np.divide(nepers, radians, out=np.zeros_like(nepers), where=radians > 0)
    excess = (_LAWS[law][1] if law else 0j) * np.clip(ratio, 0, _MOST_LOSS_PER_RADIAN)
    return np.asarray(excess / (2 + excess))


def beyond_line(seen: ComplexArray, round_trip: ComplexArray, step: ComplexArray) -> ComplexArray:
    """The reflection at a line's far end, on 50 Ω."""
    on_line = (seen - step) / (1 - step * seen) / round_trip
    return (on_line + step) / (1 + step * on_line)


def parse_line(delay: str | float | None, loss: str | float | None) -> FeedLine:
    """From a delay and a loss such as "0.3dB@1GHz,law=printed,uncertainty=0.03dB"."""
    seconds = 0.0 if delay is None else parse_quantity(delay, "s")
    if abs(seconds) > _LONGEST_DELAY:
        raise InputError(f"A delay of {seconds:g} s is no fixture's; give its unit, as in 120ps.")
    if loss is None:
        return FeedLine(seconds)
    size, pairs = split_settings(str(loss))
    settings, (amount, stated_at) = dict(pairs), split_at_frequency(size)
    decibels, where = parse_quantity(amount, "dB"), stated_at is not None
    at = 1.0 if stated_at is None else stated_at
    # More loss than a coax of this delay has is not all in one line, whose impedance it would set.
    at_1ghz = decibels * _NEPERS_PER_DECIBEL * np.sqrt(1e9 / max(at, 1))
    usual = "matched" if at_1ghz > _LOSSIEST_COAX * 2e9 * np.pi * seconds > 0 else "coax"
    law = settings.pop("law", usual if where else "").lower() or None
    spread = settings.pop("uncertainty", None)
    if settings or (law and law not in _LAWS):
        raise InputError(
            f"The loss {loss!r} cannot be read; it takes a law ({', '.join(_LAWS)}) and an "
            "uncertainty, as in 0.3dB@1GHz,law=printed,uncertainty=0.03dB."
        )
    if (law or where) and at < 1e3:
        raise InputError(f"The loss {loss!r} needs a frequency with its unit, as in 0.3dB@1GHz.")
    if decibels < 0:
        raise _not_a_loss(f"{decibels:g} dB")
    if spread is None:
        return FeedLine(seconds, decibels, law, at)
    is_share = spread.endswith("%")
    width = decibels * parse_quantity(spread, "") if is_share else parse_quantity(spread, "dB")
    return FeedLine(seconds, decibels, law, at, abs(width))


def _not_a_loss(loss: str) -> InputError:
    return InputError(
        f"A loss of {loss} cannot be removed; give the one-way loss as a positive "
        f"number that stays below {GREATEST_LOSS:g} dB."
    )
