"""The limits that a user sets on a study's figures."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from labkit.errors import InputError
from labkit.files.disk.schema import suggestion
from labkit.study import metrics
from labkit.study.metrics import Metric
from labkit.units import parse_quantity
from labkit.wheeler.bands import Band, parse_band
from labkit.wheeler.criteria import parse_efficiency, parse_s11, parse_vswr, parse_window
from simulate.arrays import FloatArray


@dataclass(frozen=True)
class MetricLimit:
    """The range, in the column's own unit, within which a case passes."""

    metric: Metric
    low: float = -math.inf
    high: float = math.inf
    band: Band | None = None
    """The one band to which it applies; None for all."""

    def holds(self, figures: Mapping[str, FloatArray], bands: Sequence[Band]) -> bool:
        """In each of its bands or, if none is named, in the whole sweep. A missing value fails."""
        if self.metric.column not in figures:
            return False
        frequency, values = figures["frequency_hz"], figures[self.metric.column]
        return all(
            self.low <= self.metric.in_band(band, frequency, values) <= self.high
            for band in ([self.band] if self.band else bands or [Band.of(frequency)])
        )

    def __str__(self) -> str:
        low, high = self.metric.text(self.low), self.metric.text(self.high)
        span = f"from {low} to {high}"
        if math.isinf(self.high - self.low):
            span = f"at least {low}" if math.isinf(self.high) else f"at most {high}"
        text = f"{self.metric.name} {span} {self.metric.unit}".strip()
        return f"{text} (for {self.band})" if self.band else text


def _most_axial_ratio(value: Any) -> MetricLimit:
    if not (level := parse_quantity(value, "dB")) > 0:
        raise InputError(f"{value} is not a limit for the axial ratio; write it as 3dB.")
    return MetricLimit(metrics.AXIAL_RATIO, high=level)


def _resonance_within(value: Any) -> MetricLimit:
    window = parse_window(parse_band(value))
    return MetricLimit(metrics.RESONANCE, window.start, window.stop)


_LIMITS: dict[str, Callable[[Any], MetricLimit]] = {
    "least_efficiency": lambda v: MetricLimit(metrics.EFFICIENCY, parse_efficiency(v)),
    "least_total_efficiency": lambda v: MetricLimit(metrics.TOTAL_EFFICIENCY, parse_efficiency(v)),
    "most_s11": lambda v: MetricLimit(metrics.S11, high=parse_s11(v)),
    "most_vswr": lambda v: MetricLimit(metrics.VSWR, high=parse_vswr(v)),
    "most_axial_ratio": _most_axial_ratio,
    "resonance": _resonance_within,
}


def parse_limits(limits: Mapping[str, Any], bands: Sequence[Band]) -> tuple[MetricLimit, ...]:
    """Each is given once for all the bands, or once for each of them, in order."""
    parsed: list[MetricLimit] = []
    for name, given in limits.items():
        if name not in _LIMITS:
            raise InputError(f"A study has no limit {name!r}; {suggestion(name, [*_LIMITS])}")
        if given is None:
            continue
        each = [_LIMITS[name](value) for value in _listed(name, given)]
        if len(each) == 1:
            parsed += each
        elif each and len(each) == len(bands):
            parsed += (replace(limit, band=band) for limit, band in zip(each, bands, strict=True))
        else:
            raise InputError(
                f"--{name.replace('_', '-')} has {len(each)} values, and --at has {len(bands)}; "
                "give the limit once for all bands, or once for each --at, in the same order."
            )
    return tuple(parsed)


def _listed(name: str, given: Any) -> list[Any]:
    values = given.tolist() if hasattr(given, "tolist") else given
    if not isinstance(values, list | tuple):
        return [values]
    # One frequency is no window, so two of them can only be the ends of one.
    is_pair = name == "resonance" and len(values) == 2 and all(map(_is_one_frequency, values))
    return [values] if is_pair else list(values)


def _is_one_frequency(value: Any) -> bool:
    band = parse_band(value)
    return band.start == band.stop and not isinstance(value, Band)
