"""The figures that go into a data sheet: efficiency, match, resonance and bandwidth."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np

from labkit.wheeler.bands import Band, Bands, parse_bands
from labkit.wheeler.resonance import Bandwidth, bandwidth_around, find_dip
from simulate.arrays import BoolArray, FloatArray

if TYPE_CHECKING:
    from labkit.wheeler.result import EfficiencyResult

# The usual limits for a matched antenna, and for a handset's or another small antenna.
LEVELS_DB = (-10.0, -6.0)
# A dip that accepts this share of the best power is the best match: the rest may be noise.
_AS_GOOD = 0.8
_EFFICIENCIES = tuple(
    f"{kind}efficiency{end}" for kind in ("", "total_") for end in ("", "_low", "_high")
)


@dataclass(frozen=True, kw_only=True)
class BandFigures:
    """One band of a data sheet. Efficiencies are fractions: means over its valid frequencies.

    An interval's ends are averaged too, as errors of method and calibration do not average out.
    """

    band: Band
    named: bool
    """False for the sweep point at the best match, which stands in when no band is named."""
    points: int
    valid_points: int
    flags: tuple[str, ...]
    efficiency: float
    efficiency_low: float
    efficiency_high: float
    total_efficiency: float
    total_efficiency_low: float
    total_efficiency_high: float
    worst_total_efficiency: float
    s11_db: float
    """The worst in the band, of the uncapped antenna on 50 Ω."""
    best_s11_db: float
    resonance: float | None
    """In hertz: the dip in |S11| nearest to the band, if the sweep holds one."""
    best_match: float
    """In hertz: the deepest dip, or an end of the sweep that is matched clearly better."""
    bandwidths: tuple[Bandwidth, ...]
    """Around the resonance, for each of LEVELS_DB that it reaches."""

    @property
    def vswr(self) -> float:
        return vswr_of(self.s11_db)

    def to_dict(self) -> dict[str, Any]:
        fields = asdict(self)
        widths = [asdict(one) | {"width": one.width} for one in self.bandwidths]
        return {**fields.pop("band"), **fields, "vswr": self.vswr, "bandwidths": widths}


def data_sheet(result: EfficiencyResult, at: Bands = None) -> list[BandFigures]:
    """The figures at each frequency or band of `at`, or else at the best match."""
    name = str(result.open.name or "The sweep")
    return [figures_in(result, band, name) for band in parse_bands(at) or (None,)]


# A verdict, its report and its JSON all ask for the same figures, and a result cannot change.
_KNOWN: WeakKeyDictionary[EfficiencyResult, dict[Band | None, BandFigures]] = WeakKeyDictionary()


def figures_in(result: EfficiencyResult, band: Band | None, name: str) -> BandFigures:
    known = _KNOWN.setdefault(result, {})
    if band not in known:
        known[band] = _figures(result, band, name)
    return known[band]


def _figures(result: EfficiencyResult, band: Band | None, name: str) -> BandFigures:
    axis, (trace_axis, power) = result.frequency, _match(result)
    # A band as wide as the sweep has no nearest dip, so the deepest stands for it.
    near = None if band in (None, Band.of(axis)) else band
    resonance = find_dip(trace_axis, power, (near.start + near.stop) / 2 if near else None)
    best = _best_match(trace_axis, power, find_dip(trace_axis, power) if near else resonance)
    nearest = float(trace_axis[np.argmin(np.abs(trace_axis - best))])
    span = band or Band(nearest, nearest)
    frequency = span.frequencies(axis, name)
    valid = valid_at(result, frequency)
    curves = {key: np.interp(frequency[valid], axis, getattr(result, key)) for key in _EFFICIENCIES}
    decibels = s11_at(result, frequency)
    widths = (bandwidth_around(trace_axis, power, resonance or best, level) for level in LEVELS_DB)
    return BandFigures(
        band=span,
        named=band is not None,
        points=int(valid.size),
        valid_points=int(valid.sum()),
        flags=flags_at(result, frequency),
        **{key: mean_of(curve) for key, curve in curves.items()},
        worst_total_efficiency=float(min(curves["total_efficiency"], default=math.nan)),
        s11_db=float(decibels.max()),
        best_s11_db=float(decibels.min()),
        resonance=resonance,
        best_match=best,
        bandwidths=tuple(filter(None, widths)),
    )


def _best_match(axis: FloatArray, power: FloatArray, dip: float | None) -> float:
    if dip and 1 - np.interp(dip, axis, power) >= _AS_GOOD * (1 - power.min()):
        return dip
    return float(axis[np.argmin(power)])


def bandwidth_of(
    result: EfficiencyResult, figures: BandFigures, level_db: float
) -> Bandwidth | None:
    """At any level of S11."""
    return bandwidth_around(*_match(result), figures.resonance or figures.best_match, level_db)


def valid_at(result: EfficiencyResult, frequency: FloatArray) -> BoolArray:
    """A frequency between two sweep points is valid only if both are."""
    return np.asarray(np.interp(frequency, result.frequency, result.valid.astype(float)) == 1)


def flags_at(result: EfficiencyResult, frequency: FloatArray) -> tuple[str, ...]:
    return tuple(
        flag
        for flag, where in result.flagged.items()
        if np.interp(frequency, result.frequency, where.astype(float)).any()
    )


def s11_at(result: EfficiencyResult, frequency: FloatArray) -> FloatArray:
    """In dB. |Γ|² is interpolated: a chord between two values of Γ would flatter the match."""
    return np.asarray(10 * np.log10(np.maximum(np.interp(frequency, *_match(result)), 1e-10)))


def vswr_of(s11_db: float) -> float:
    magnitude = 10 ** (s11_db / 20)
    return math.inf if magnitude >= 1 else float((1 + magnitude) / (1 - magnitude))


def mean_of(values: FloatArray) -> float:
    return float(values.mean()) if values.size else math.nan


def _match(result: EfficiencyResult) -> tuple[FloatArray, FloatArray]:
    """The frequencies and |Γ|² of the uncapped sweep, without spikes that could pass for a dip."""
    axis, power = result.frequency, np.abs(result.open.s[:, 0, 0]) ** 2
    sound = ~result.flagged.get("outlier", np.zeros(axis.size, dtype=np.bool_))
    return (axis[sound], power[sound]) if sound.any() else (axis, power)
