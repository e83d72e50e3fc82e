"""From the solved cases to one tidy table, and its summary over the draws."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import betaincinv

from labkit.models.parameters import quantity, unit_of
from labkit.study import metrics
from labkit.study.cases import StudyCase
from labkit.study.limits import MetricLimit
from labkit.study.metrics import Metric, numbers, reflection_of
from labkit.study.workers import Outcome
from labkit.wheeler.bands import Band

STATISTICS = {"least": 0, "low": 0.025, "median": 0.5, "high": 0.975, "most": 1}

_REMARKS = ("warnings", "notes", "error")
_LEAST_REFLECTION = 1e-5  # −100 dB, for a match that is exact to rounding
_NEARLY_LINEAR_DB = 40


@dataclass(frozen=True, eq=False)
class StudyTable:
    """The cases and outcomes by their numbers, which count from 1."""

    cases: Mapping[int, StudyCase]
    outcomes: Mapping[int, Outcome]
    varied: tuple[str, ...]
    drawn: tuple[str, ...]
    limits: tuple[MetricLimit, ...]
    capped: bool
    bands: Sequence[Band]
    """Those that were named; none if each case has its whole sweep."""

    @cached_property
    def columns(self) -> dict[str, list[Any]]:
        """One row for each case and frequency, and one for a failed case."""
        blocks = [self._block(number) for number in self.cases]
        names = dict.fromkeys(["case", *self.varied, *self.drawn, "frequency_hz"])
        for outcome in (self.outcomes[number] for number in self.cases):
            names |= dict.fromkeys(outcome.get("columns", ()))
        names |= dict.fromkeys(["efficiency", *_REMARKS])
        names |= dict.fromkeys(name for block in blocks for name in block)
        return {
            name: [
                math.nan if value is None else value
                for block in blocks
                for value in block.get(name, [None] * len(block["case"]))
            ]
            for name in names
        }

    def _block(self, number: int) -> dict[str, list[Any]]:
        outcome = self.outcomes[number]
        solved: dict[str, list[Any]] = outcome.get("columns", {"frequency_hz": [None]})
        alike = {"case": number} | {k: _in_si(v) for k, v in self.cases[number].values.items()}
        alike |= {name: " ".join(outcome.get(name, ())) for name in ("warnings", "notes")}
        alike["error"] = outcome.get("error", "")
        figures = {name: column.tolist() for name, column in self._figures[number].items()}
        # The axial ratio stays as `simulate` writes it: empty for a linear field.
        figures.pop(metrics.AXIAL_RATIO.column, None)
        verdict = {}
        if self.limits:
            missed = "; ".join(map(str, self.missed[number]))
            verdict = {"passed": self._passed(number), "missed_limits": missed}
        rows = len(solved["frequency_hz"])
        return figures | solved | {name: [v] * rows for name, v in (alike | verdict).items()}

    @cached_property
    def _figures(self) -> dict[int, dict[str, Any]]:
        return {number: _figures_of(outcome) for number, outcome in self.outcomes.items()}

    @cached_property
    def missed(self) -> dict[int, list[MetricLimit]]:
        """The limits that each case misses, at any frequency. One not solved misses them all."""
        return {
            number: [limit for limit in self.limits if not limit.holds(figures, self.bands)]
            for number, figures in self._figures.items()
        }

    def _passed(self, number: int) -> bool:
        return not self.missed[number]

    @cached_property
    def combinations(self) -> list[list[int]]:
        """The numbers of the cases drawn around each combination of the varied values."""
        groups: dict[int, list[int]] = {}
        for number, case in self.cases.items():
            groups.setdefault(case.combination, []).append(number)
        return list(groups.values())

    @cached_property
    def rows(self) -> pd.DataFrame:
        """The solved rows' figures, with `case` and the index of its `combination`."""
        blocks: list[dict[str, Any]] = [
            self._figures[number] | {"case": number, "combination": index}
            for index, group in enumerate(self.combinations)
            for number in group
            if self._figures[number]
        ]
        names = dict.fromkeys(name for block in blocks for name in block)
        return pd.DataFrame(
            {
                name: np.concatenate(
                    [np.resize(b.get(name, math.nan), len(b["frequency_hz"])) for b in blocks]
                )
                for name in names
            }
        )

    @cached_property
    def shown(self) -> list[Metric]:
        """The figures that mean something here. Under a cap nothing is radiated."""
        rows, limited = self.rows, [limit.metric for limit in self.limits]
        if rows.empty:
            return []
        shown = [metrics.EFFICIENCY, metrics.TOTAL_EFFICIENCY, metrics.S11, metrics.VSWR]
        if self.capped:
            shown = [metrics.RESISTANCE, *shown[2:]]
        solved = (figures for figures in self._figures.values() if figures)
        if all("resonance_hz" in figures for figures in solved) and (
            rows["resonance_hz"].notna().any() or metrics.RESONANCE in limited
        ):
            shown.append(metrics.RESONANCE)
        if "axial_ratio_db" in rows and (
            rows["axial_ratio_db"].min() < _NEARLY_LINEAR_DB or metrics.AXIAL_RATIO in limited
        ):
            shown.append(metrics.AXIAL_RATIO)
        return shown

    @cached_property
    def summary(self) -> pd.DataFrame:
        """A row for each combination and frequency, with each figure's STATISTICS."""
        return pd.DataFrame() if self.rows.empty else self._statistics(self.rows, "frequency_hz")

    @cached_property
    def band_summary(self) -> pd.DataFrame:
        """The same for each named band, of each case's worst value there, which limits judge."""
        cases = self.rows.drop_duplicates("case")[["combination"]]
        grid = {name: self.rows[name].to_numpy().reshape(len(cases), -1) for name in self.rows}
        frequency = grid["frequency_hz"][0]
        worst = [
            cases.assign(
                frequency_hz=band.start,
                stop_hz=band.stop,
                **{m.column: m.in_band(band, frequency, grid[m.column]) for m in self.shown},
            )
            for band in dict.fromkeys(self.bands)
        ]
        return self._statistics(pd.concat(worst), "frequency_hz", "stop_hz")

    def _statistics(self, rows: pd.DataFrame, *place: str) -> pd.DataFrame:
        groups = rows.groupby(["combination", *place])
        summary = groups.size().to_frame("cases")
        for metric in self.shown:
            for name, share in STATISTICS.items():
                summary[f"{metric.column}_{name}"] = _quantile(groups[metric.column], share)
        return summary.reset_index()

    def nominal(self, combination: int, key: str) -> Any:
        """A varied value before any draw, in SI units."""
        return _in_si(self.cases[self.combinations[combination][0]].nominal[key])

    def unit(self, key: str) -> str:
        return max(unit_of(self.cases[group[0]].nominal[key]) for group in self.combinations)

    def yield_of(self, cases: Sequence[int]) -> tuple[float, float, float]:
        """The fraction that passes, and its exact (Clopper–Pearson) 95 % interval."""
        good = sum(map(self._passed, cases))
        bad = len(cases) - good
        low = betaincinv(good, bad + 1, 0.025) if good else 0
        high = betaincinv(good + 1, bad, 0.975) if bad else 1
        return good / len(cases), float(low), float(high)


def _figures_of(outcome: Outcome) -> dict[str, Any]:
    if "columns" not in outcome:
        return {}
    columns = outcome["columns"]
    size = np.clip(np.abs(reflection_of(columns)), _LEAST_REFLECTION, None)
    copied = ("frequency_hz", "resistance_ohm", "efficiency", "total_efficiency")
    figures = {name: numbers(columns[name]) for name in copied}
    with np.errstate(divide="ignore"):
        figures |= {"s11_db": 20 * np.log10(size), "vswr": (1 + size) / np.maximum(1 - size, 0)}
    if "resonance_hz" in outcome:
        figures["resonance_hz"] = numbers(outcome["resonance_hz"])
    if ratio := columns.get("axial_ratio_db", columns.get("antenna_axial_ratio_db")):
        figures["axial_ratio_db"] = np.where(np.isnan(numbers(ratio)), math.inf, numbers(ratio))
    return figures


def _quantile(groups: Any, share: float) -> pd.Series:
    """Interpolated, except towards an infinite value."""
    with np.errstate(invalid="ignore"):
        return groups.quantile(share).fillna(groups.quantile(share, interpolation="nearest"))


def _in_si(value: Any) -> Any:
    measured = quantity(value)
    return measured[0] if measured else str(value)
