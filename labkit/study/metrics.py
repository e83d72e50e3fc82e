"""The figures that a study shows."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from labkit.wheeler.bands import Band
from simulate.arrays import ComplexArray, FloatArray
from simulate.constants import REFERENCE_IMPEDANCE


@dataclass(frozen=True)
class Metric:
    """A column of the study's table, as it is shown."""

    column: str
    name: str
    unit: str = ""
    scale: float = 1.0
    digits: int = 4
    worst: Callable[..., Any] | None = None
    """np.min or np.max; None if neither way is worse."""

    @property
    def heading(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name

    def text(self, value: float) -> str:
        if math.isinf(value) and self.column == "axial_ratio_db":
            return "linear"
        return "-" if math.isnan(value) else f"{value * self.scale:.{self.digits}g}"

    def in_band(self, band: Band, frequency: FloatArray, values: FloatArray) -> Any:
        """Along the last axis: the worst value or, if none is worst, that at the band's centre."""
        if self.worst is None:
            return values[..., np.abs(frequency - (band.start + band.stop) / 2).argmin()]
        return self.worst(values[..., (band.start <= frequency) & (frequency <= band.stop)], -1)


RESISTANCE = Metric("resistance_ohm", "Input resistance", "Ω")
EFFICIENCY = Metric("efficiency", "Radiation efficiency", "%", 100, worst=np.min)
TOTAL_EFFICIENCY = Metric("total_efficiency", "Total efficiency", "%", 100, worst=np.min)
S11 = Metric("s11_db", "S11", "dB", digits=3, worst=np.max)
VSWR = Metric("vswr", "VSWR", digits=3, worst=np.max)
RESONANCE = Metric("resonance_hz", "Resonance", "MHz", 1e-6, digits=6)
AXIAL_RATIO = Metric("axial_ratio_db", "Axial ratio", "dB", digits=3, worst=np.max)


def numbers(column: list[Any]) -> FloatArray:
    """A stored column, in which None stands for each number that is not finite."""
    return np.array(column, dtype=float)


def reflection_of(columns: Mapping[str, list[Any]]) -> ComplexArray:
    impedance = numbers(columns["resistance_ohm"]) + 1j * numbers(columns["reactance_ohm"])
    return np.asarray((impedance - REFERENCE_IMPEDANCE) / (impedance + REFERENCE_IMPEDANCE))
