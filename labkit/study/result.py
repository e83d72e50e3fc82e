"""A study's result."""

from __future__ import annotations

from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

import pandas as pd

from labkit.study.overview import overview
from labkit.study.table import StudyTable
from labkit.wheeler.summary import html_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, kw_only=True)
class StudyResult:
    """Every case of a study. Cases count from 1.

    Attributes:
        name: The model's name.
        varied: The keys that took listed values.
        drawn: The keys that were drawn from tolerances.
        cases: Each case's values by key, as a model file writes them: SI numbers, or text.
        notes: What the figures assume, once for each kind. The table has each case's own.
        warnings: Failed cases and the solvers' warnings, once for each kind.
    """

    name: str
    varied: tuple[str, ...]
    drawn: tuple[str, ...]
    cases: tuple[dict[str, Any], ...] = field(repr=False)
    notes: tuple[str, ...] = field(repr=False)
    warnings: tuple[str, ...] = field(repr=False)
    _table: StudyTable = field(repr=False)

    @property
    def failures(self) -> dict[int, str]:
        """Why each case that could not be solved failed."""
        return {n: o["error"] for n, o in sorted(self._table.outcomes.items()) if "error" in o}

    def columns(self) -> dict[str, list[Any]]:
        """The columns of study.csv: a row for each case and frequency, in SI units."""
        return {name: list(column) for name, column in self._table.columns.items()}

    def to_frame(self) -> pd.DataFrame:
        """`columns()` as a pandas frame."""
        return pd.DataFrame(self._table.columns)

    def summary(self) -> pd.DataFrame:
        """A row for each combination of the varied values and each frequency, in SI units.

        Each figure has columns ending in `_least`, `_low` (2.5 %), `_median`, `_high` (97.5 %) and
        `_most`. With limits, `yield` is the fraction of draws that meet them at all frequencies,
        and `yield_low` and `yield_high` are its 95 % interval.
        """
        table = self._table
        if table.summary.empty:
            return pd.DataFrame()
        indices = table.summary["combination"]
        parts = [
            pd.DataFrame({key: [table.nominal(i, key) for i in indices] for key in self.varied}),
            table.summary.drop(columns="combination"),
        ]
        if table.limits:
            yields = [table.yield_of(cases) for cases in table.combinations]
            names = ["yield", "yield_low", "yield_high"]
            parts.append(pd.DataFrame([yields[i] for i in indices], columns=names))
        return pd.concat(parts, axis=1)

    def plot(self) -> Figure:
        """The figure of study.png: a panel for each figure, with the limits."""
        from labkit.study.plot import study_figure

        return study_figure(self._table, self.name, self.notes, self.warnings)

    def _repr_html_(self) -> str:
        remarks = [*(f"Warning: {text}" for text in self.warnings), *self.notes]
        parts = [f"<p><b>{escape(self.name)}</b></p>"]
        for part in overview(self._table):
            footer = filter(None, [part.footer])
            parts += [f"<p>{escape(part.title)}</p>", html_table(part.header, part.rows, footer)]
        return "\n".join([*parts, *(f"<p><small>{escape(text)}</small></p>" for text in remarks)])


def table_of(result: StudyResult) -> StudyTable:
    return result._table
