"""A study in a few small tables, for the terminal and for notebooks."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from labkit.models.parameters import unit_of
from labkit.study.metrics import RESONANCE
from labkit.study.table import STATISTICS, StudyTable
from labkit.units import format_quantity

_MOST_ROWS = 40
_MOST_SPREADS = 6


@dataclass(frozen=True)
class OverviewTable:
    """Text cells under a title. The first column holds words or settings."""

    title: str
    header: list[str]
    rows: list[list[str]]
    footer: str = ""


def overview(table: StudyTable) -> list[OverviewTable]:
    """The yield first, if there are limits; then the figures."""
    if table.rows.empty:
        return []
    yields = [_yields(table)] if table.limits and table.drawn else []
    picked, total = _picked_rows(table)
    if table.drawn and total <= _MOST_SPREADS:
        return [*yields, *(_spread(table, row) for row in picked)]
    return [*yields, _figures(table, picked, total)]


def yield_sentence(table: StudyTable) -> str:
    good = sum(not missed for missed in table.missed.values())
    passing = f"{good} of {len(table.cases)} {'draws' if table.drawn else 'cases'} meet every limit"
    if not table.drawn or len(table.combinations) > 1:
        return f"{passing}."
    fraction, low, high = (100 * share for share in table.yield_of([*table.cases]))
    return f"Yield {fraction:.3g} % (95 % interval {low:.3g} to {high:.3g} %): {passing}."


def setting(table: StudyTable, combination: int, key: str) -> str:
    # One place in a match may take a capacitor and then an inductor.
    given = table.cases[table.combinations[combination][0]].nominal[key]
    value, unit = table.nominal(combination, key), unit_of(given) or table.unit(key)
    if isinstance(value, str):
        return value
    if unit == "rad":
        return f"{math.degrees(value):.5g} deg"
    if unit == "m2":
        return f"{1e6 * value:.5g} mm2"
    if unit in ("m", "Hz", "F", "H", "W"):
        return format_quantity(value, unit, 5)
    return f"{value:.5g} {unit}".strip()


def _settings(table: StudyTable, combination: int) -> list[str]:
    return [setting(table, combination, key) for key in table.varied]


def _evenly(items: Sequence[Any], most: int) -> list[Any]:
    return [items[round(i)] for i in np.linspace(0, len(items) - 1, min(most, len(items)))]


def _picked_rows(table: StudyTable) -> tuple[list[dict[str, Any]], int]:
    """Rows for each named band, or nearest the resonance; and their number if all had room."""
    summary = table.band_summary if table.bands else table.summary
    groups = [rows for _, rows in summary.groupby("combination")]
    if not table.bands and RESONANCE in table.shown:
        groups = [_nearest_the_resonance(rows) for rows in groups]
    kept = _evenly(groups, _MOST_ROWS)
    each = max(3, _MOST_ROWS // len(kept))
    picked = [row for rows in kept for row in _evenly(rows.to_dict("records"), each)]
    return picked, sum(map(len, groups))


def _nearest_the_resonance(rows: pd.DataFrame) -> pd.DataFrame:
    distance = (rows["frequency_hz"] - rows["resonance_hz_median"]).abs()
    return rows if distance.isna().all() else rows.iloc[[distance.argmin()]]


def _left_out(shown: int, total: int) -> str:
    if shown == total:
        return ""
    return f"{total - shown} of the {total} rows are left out; see summary.csv, or summary()."


def _place(row: dict[str, Any], digits: int) -> str:
    """A frequency or a band, in megahertz."""
    ends = dict.fromkeys([row["frequency_hz"], row.get("stop_hz", row["frequency_hz"])])
    return " to ".join(f"{hertz / 1e6:.{digits}g}" for hertz in ends)


def _worst(table: StudyTable, rows: list[dict[str, Any]]) -> str:
    if not table.bands or all(row["stop_hz"] == row["frequency_hz"] for row in rows):
        return ""
    return ", worst in the band" + " (resistance at its centre)" * table.capped


def _yields(table: StudyTable) -> OverviewTable:
    if len(table.combinations) == 1:
        rows = [
            [str(limit), str(sum(limit not in missed for missed in table.missed.values()))]
            for limit in table.limits
        ]
        return OverviewTable(yield_sentence(table), ["Limit", "Draws that meet it"], rows)
    rows = []
    for index, cases in _evenly(list(enumerate(table.combinations)), _MOST_ROWS):
        fraction, low, high = (f"{100 * share:.3g}" for share in table.yield_of(cases))
        rows.append([*_settings(table, index), fraction, f"{low} to {high}"])
    title = f"Yield of {len(cases)} draws each. {_limits(table)}"
    header = [*table.varied, "Yield (%)", "95 % interval"]
    return OverviewTable(title, header, rows, _left_out(len(rows), len(table.combinations)))


def _limits(table: StudyTable) -> str:
    return f"Limits: {'; '.join(map(str, table.limits))}."


def _spread(table: StudyTable, row: dict[str, Any]) -> OverviewTable:
    rows = []
    for metric in table.shown:
        least, low, median, high, most = (
            metric.text(row[f"{metric.column}_{name}"]) for name in STATISTICS
        )
        rows.append(
            [metric.heading, median, "-" if low == "-" else f"{low} to {high}", least, most]
        )
    settings = zip(table.varied, _settings(table, row["combination"]), strict=True)
    where = "".join(f", {key} {value}" for key, value in settings)
    title = f"Simulated at {_place(row, 7)} MHz{where}: {row['cases']} draws{_worst(table, [row])}"
    return OverviewTable(title, ["Figure", "Median", "Central 95 %", "Least", "Most"], rows)


def _figures(table: StudyTable, picked: list[dict[str, Any]], total: int) -> OverviewTable:
    """A row for each combination and frequency or band. With draws, their central 95 %."""
    judged = bool(table.limits and not table.drawn)
    rows = []
    for row in picked:
        cells = [*_settings(table, row["combination"]), _place(row, 6)]
        for metric in table.shown:
            ends = (metric.text(row[f"{metric.column}_{end}"]) for end in ("low", "high"))
            cells.append(" to ".join(dict.fromkeys(ends)))
        if judged:
            cells.append("no" if table.missed[table.combinations[row["combination"]][0]] else "yes")
        rows.append(cells)
    title = f"Simulated{_worst(table, picked)}"
    if table.drawn:
        title += ": the central 95 % of the draws"
    if judged:
        title += f": {yield_sentence(table)} {_limits(table)}"
    header = [*table.varied, "MHz", *(m.heading for m in table.shown), *["Passes"] * judged]
    return OverviewTable(title, header, rows, _left_out(len(rows), total))
