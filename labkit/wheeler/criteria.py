"""The limits that users set on an antenna, and how they write them."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from labkit.errors import InputError
from labkit.units import format_quantity, parse_quantity
from labkit.wheeler.bands import Band
from labkit.wheeler.data_sheet import LEVELS_DB
from simulate.arrays import FloatArray

_PERCENT = re.compile(r"\s*(%|(percentage )?points?|pts?)$", re.IGNORECASE)
# Above this, a bare tolerance such as 0.5 is more likely percentage points than a fraction.
_LARGEST_BARE_TOLERANCE = 0.2
_NARROWEST_BANDWIDTH = 1e3
_LOWEST_RESONANCE = 1e4
PARTLY_VALID = "partly-valid"


@dataclass(frozen=True)
class Tolerance:
    """How far the model may lie from the measurement: a difference, or a ratio in decibels."""

    size: float
    in_decibels: bool

    def gap(self, measured: FloatArray, predicted: FloatArray) -> FloatArray:
        if not self.in_decibels:
            return np.asarray(np.abs(measured - predicted))
        with np.errstate(divide="ignore", invalid="ignore"):
            decibels = np.abs(10 * np.log10(measured / predicted))
        return np.where(np.isnan(decibels), math.inf, decibels)

    def describe(self, gap: float) -> str:
        if self.in_decibels:
            return f"{round(gap, 3):.3g} dB"
        size = f"{round(100 * gap, 2):.3g}"
        return f"{size} percentage point{'s' * (size != '1')}"


@dataclass(frozen=True)
class LeastBandwidth:
    width: float
    """In hertz."""
    level_db: float

    def __str__(self) -> str:
        return f"{format_quantity(self.width, 'Hz')} at {self.level_db:g} dB"


@dataclass(frozen=True, kw_only=True)
class Criteria:
    """What one band must meet. Efficiencies are fractions."""

    tolerance: Tolerance | None = None
    least_efficiency: float | None = None
    least_total_efficiency: float | None = None
    most_s11: float | None = None
    """In dB."""
    most_vswr: float | None = None
    resonance: Band | None = None
    least_bandwidth: LeastBandwidth | None = None
    accepted: frozenset[str] = frozenset()
    """Kinds of failed check, and PARTLY_VALID, that the user lets pass."""

    @property
    def limits(self) -> list[str]:
        """Each limit in words. A tolerance is not one."""
        least, total = self.least_efficiency, self.least_total_efficiency
        limits = [
            total and f"total efficiency at least {100 * total:.4g} %",
            least and f"radiation efficiency at least {100 * least:.4g} %",
            self.most_s11 and f"S11 at most {self.most_s11:g} dB",
            self.most_vswr and f"VSWR at most {self.most_vswr:g}",
            self.resonance and f"resonance from {self.resonance}",
            self.least_bandwidth and f"bandwidth at least {self.least_bandwidth}",
        ]
        return [str(limit) for limit in limits if limit]


def parse_tolerance(tolerance: str | float) -> Tolerance:
    number, unit = _number_and_unit(tolerance)
    if number <= 0 or (not unit and number > _LARGEST_BARE_TOLERANCE):
        raise InputError(
            f"The tolerance {tolerance} must be positive and have a unit; "
            "write 3% for three percentage points, or 0.5dB."
        )
    return Tolerance(number / 100 if unit == "%" else number, in_decibels=unit == "dB")


def parse_efficiency(efficiency: str | float) -> float:
    """A fraction from "60%", "-2.2 dB" or 0.6."""
    number, unit = _number_and_unit(efficiency)
    fraction = {"%": number / 100, "dB": 10 ** (min(number, 1) / 10), "": number}[unit]
    if not 0 < fraction <= 1:
        raise InputError(f"{efficiency} is not an efficiency; write it as 60%, -2.2dB or 0.6.")
    return fraction


def parse_s11(level: str | float) -> float:
    """In dB, from "-10dB" or -10."""
    number, unit = _number_and_unit(level)
    if unit == "%" or not number < 0:
        raise InputError(f"{level} is not a level of S11; write it in negative dB, as in -10dB.")
    return number


def parse_vswr(ratio: str | float) -> float:
    """From "2", "2:1" or 2."""
    number, unit = _number_and_unit(re.sub(r"\s*:\s*1\s*$", "", str(ratio)))
    if unit or not number > 1:
        raise InputError(f"{ratio} is not a limit for the VSWR; write a ratio above 1, such as 2.")
    return number


def parse_bandwidth(bandwidth: str | float) -> LeastBandwidth:
    """From "20MHz" or "20MHz@-6dB"."""
    text, at, level = str(bandwidth).partition("@")
    width = parse_quantity(text, "Hz")
    # A bare 20 means megahertz to the user, and as hertz every antenna would pass.
    if width < _NARROWEST_BANDWIDTH:
        raise InputError(f"{bandwidth} is too small for a bandwidth; write 20MHz or 20MHz@-6dB.")
    return LeastBandwidth(width, parse_s11(level) if at else LEVELS_DB[0])


def parse_window(window: Band) -> Band:
    if window.start == window.stop:
        raise InputError(f"No resonance is exactly {window}; give a band, as in 863-870MHz.")
    if window.stop < _LOWEST_RESONANCE:  # a bare 860-875 means megahertz to the user
        raise InputError(f"No antenna resonates from {window}; give the unit, as in 863-870MHz.")
    return window


def parse_words(words: str | Iterable[str]) -> list[str]:
    """From "a,b" or ["a", "b"]."""
    listed = [words] if isinstance(words, str) else words
    return [word.strip() for group in listed for word in group.split(",")]


def _number_and_unit(value: str | float) -> tuple[float, str]:
    text = str(value).strip().removeprefix("±")
    if text.lower().endswith("db"):
        return parse_quantity(text[:-2], ""), "dB"
    number, percent = _PERCENT.subn("", text)
    return parse_quantity(number, ""), "%" if percent else ""
