"""A panel for each figure: curves against a parameter or frequency, or histograms of the draws."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from labkit.errors import InputError
from labkit.plots.figures import COLOURS, frequency_axis, literal, new_figure, style
from labkit.plots.footnotes import footnoted
from labkit.study.limits import MetricLimit
from labkit.study.metrics import AXIAL_RATIO, RESONANCE, S11, VSWR, Metric
from labkit.study.overview import setting, yield_sentence
from labkit.study.table import StudyTable
from labkit.wheeler.bands import Band

_FEW_FREQUENCIES = 8
_MOST_LABELS = 16
_DISPLAY_UNITS = {"m": ("mm", 1e-3), "rad": ("deg", math.pi / 180), "F": ("pF", 1e-12)}
_DISPLAY_UNITS |= {"H": ("nH", 1e-9), "Hz": ("MHz", 1e6), "W": ("mW", 1e-3), "m2": ("mm2", 1e-6)}
# Values beyond these are drawn at them, so that an exact match or a linear field hides no others.
_DRAWN_RANGE = {S11: (-50, math.inf), VSWR: (-math.inf, 20), AXIAL_RATIO: (-math.inf, 40)}
_DASHED: dict[str, Any] = {"color": "black", "linestyle": "--", "linewidth": 1}
_YIELD = Metric("yield", "Yield", "%", 100)
_FOOTNOTE_CHARACTERS_PER_INCH_OF_HEIGHT = 1200


def study_figure(
    table: StudyTable, name: str, notes: Sequence[str], warnings: Sequence[str]
) -> Figure:
    if table.rows.empty:
        raise InputError("No case of the study was solved, so there is nothing to plot.")
    limited = [limit.metric for limit in table.limits]
    panels = [_YIELD] * bool(table.limits and table.drawn and table.varied)
    panels += [metric for metric in table.shown if metric != VSWR or VSWR in limited]
    rows = math.ceil(len(panels) / 2)
    footnote = len(" ".join([*notes, *warnings[:2]])) / _FOOTNOTE_CHARACTERS_PER_INCH_OF_HEIGHT
    figure = new_figure(10, 0.8 + 2.6 * rows + footnote)
    for number, metric in enumerate(panels, start=1):
        _panel(style(figure.add_subplot(rows, 2, number)), table, metric)
    first = figure.axes[1 if _YIELD in panels else 0]
    handles, labels = first.get_legend_handles_labels()
    legend = dict(zip(labels, handles, strict=True))
    if len(legend) > _MOST_LABELS:  # the colours run in order, so some labels stand for the rest
        kept = np.linspace(0, len(labels) - 1, _MOST_LABELS // 2).round().astype(int)
        legend = {labels[index]: legend[labels[index]] for index in kept}
    if len(legend) > 1:
        figure.legend(
            legend.values(), legend, loc="outside right center", frameon=False, fontsize=8
        )
    title = f"{literal(name)}: simulated"
    title += f", {labels[0]}" if len(legend) == 1 else ""
    if table.drawn:
        title += f", {len(table.combinations[0])} draws"
        title += "; median and central 95 %" if table.varied or _is_swept(table) else ""
    if table.limits:
        title += f"\n{yield_sentence(table)} Limits are dashed."
    figure.suptitle(title, x=0.01, ha="left", fontsize=11)
    return footnoted(figure, notes, warnings)


def _is_swept(table: StudyTable) -> bool:
    return bool(table.summary["frequency_hz"].nunique() > _FEW_FREQUENCIES)


def _panel(axes: Axes, table: StudyTable, metric: Metric) -> None:
    by_frequency = metric not in (RESONANCE, _YIELD)
    limits = [limit for limit in table.limits if limit.metric == metric]
    if _is_swept(table) and by_frequency:
        _against_frequency(axes, table, metric, limits)
        return
    if table.varied:
        _against_parameter(axes, table, metric, by_frequency)
    else:
        _histograms(axes, table, metric, by_frequency)
    for limit in limits:
        for edge in _edges(limit):
            (axes.axhline if table.varied else axes.axvline)(edge, **_DASHED)
            if limit.band and by_frequency:
                _name_line(axes, edge, _megahertz(limit.band.start), upright=not table.varied)


def _edges(limit: MetricLimit) -> list[float]:
    return [edge * limit.metric.scale for edge in (limit.low, limit.high) if math.isfinite(edge)]


def _name_line(axes: Axes, edge: float, name: str, *, upright: bool) -> None:
    x, y = (edge, 1) if upright else (1, edge)
    frame = axes.get_xaxis_transform() if upright else axes.get_yaxis_transform()
    axes.text(x, y, name, transform=frame, ha="right", va="top", rotation=90 * upright, size=7)


def _against_frequency(
    axes: Axes, table: StudyTable, metric: Metric, limits: Sequence[MetricLimit]
) -> None:
    frequency = table.summary["frequency_hz"]
    hertz = frequency_axis(axes, frequency.to_numpy())
    summary = table.summary.assign(x=frequency / hertz)
    # Nothing was solved between named bands, so no line may join them.
    bands = table.bands if any(band.start < band.stop for band in table.bands) else []
    for band in dict.fromkeys(bands) or [Band(0, math.inf)]:
        rows = summary[frequency.between(band.start, band.stop)]
        _curves(axes, table, metric, rows, table.varied, marker="o" * (band.start == band.stop))
    if len(bands) > 1:
        axes.margins(x=0.03)
    axes.xaxis.set_major_locator(MaxNLocator(5))
    for limit in limits:
        [edge] = _edges(limit)
        if limit.band:
            ends = [limit.band.start / hertz, limit.band.stop / hertz]
            axes.plot(
                ends, [edge, edge], marker="_", markersize=16 * (ends[0] == ends[1]), **_DASHED
            )
        else:
            axes.axhline(edge, **_DASHED)


def _against_parameter(axes: Axes, table: StudyTable, metric: Metric, by_frequency: bool) -> None:
    key, summary = table.varied[0], table.summary
    if metric == _YIELD:
        yields = np.array([table.yield_of(cases) for cases in table.combinations])
        ends = yields[summary["combination"]].T
        summary = summary.assign(yield_median=ends[0], yield_low=ends[1], yield_high=ends[2])
    if not by_frequency:
        summary = summary.drop_duplicates(["combination", f"{metric.column}_median"])
    along = [table.nominal(index, key) for index in summary["combination"]]
    unit, scale = _DISPLAY_UNITS.get(table.unit(key), (table.unit(key), 1.0))
    axes.set_xlabel(literal(f"{key} ({unit})" if unit else key))
    if any(isinstance(value, str) for value in along):
        summary = summary.assign(
            x=[literal(setting(table, i, key)) for i in summary["combination"]]
        )
    else:
        summary = summary.assign(x=np.array(along) / scale).sort_values("x", kind="stable")
        if max(along) > 50 * min(along) > 0:
            axes.set_xscale("log")
    several = by_frequency or summary["combination"].duplicated().any()
    keys = [*table.varied[1:], *["frequency_hz"] * bool(several)]
    _curves(axes, table, metric, summary, keys, marker="o", markersize=3)


def _curves(
    axes: Axes,
    table: StudyTable,
    metric: Metric,
    summary: pd.DataFrame,
    keys: Sequence[str],
    **line: Any,
) -> None:
    """One curve for each value of `keys`, against the summary's `x`."""
    labels = [
        ", ".join(_describe(table, combination, frequency, key) for key in keys)
        for combination, frequency in zip(
            summary["combination"], summary["frequency_hz"], strict=True
        )
    ]
    groups = list(summary.groupby(np.array(labels), sort=False))
    lone = metric in (RESONANCE, _YIELD) and len(groups) == 1
    colours = ["dimgray"] if lone else _colours(len(groups))
    for colour, (label, rows) in zip(colours, groups, strict=True):
        low, median, high = (
            _drawn(metric, rows[f"{metric.column}_{name}"]) for name in ("low", "median", "high")
        )
        axes.plot(rows["x"], median, color=colour, label=literal(label) or None, **line)
        if table.drawn and len(rows) == 1:
            axes.vlines(rows["x"], low, high, color=colour, alpha=0.3, linewidth=4)
        elif table.drawn:
            axes.fill_between(rows["x"], low, high, color=colour, alpha=0.2, linewidth=0)
    if metric in (RESONANCE, _YIELD) and 1 < len(groups) <= len(COLOURS):
        axes.legend(fontsize=7, frameon=False)  # its curves are not those of the other panels
    axes.set_ylabel(_heading(table, metric))
    axes.ticklabel_format(axis="y", useOffset=False)


def _histograms(axes: Axes, table: StudyTable, metric: Metric, by_frequency: bool) -> None:
    rows = table.rows.dropna(subset=metric.column)
    rows = rows.assign(value=_drawn(metric, rows[metric.column]).round(9))
    if not by_frequency:  # a case counts once for each different resonance that it has
        rows = rows.drop_duplicates(["case", "value"])
        rows = rows.assign(frequency_hz=rows.groupby("case").cumcount())
    groups = list(rows.groupby("frequency_hz")["value"])
    for colour, (frequency, values) in zip(_colours(len(groups)), groups, strict=True):
        look: dict[str, Any] = {"color": "dimgray"}
        if by_frequency:
            look = {"color": colour, "label": _megahertz(frequency)}
        if values.nunique() == 1:  # a bar's width would show a spread that is not there
            axes.plot([values.iloc[0]] * 2, [0, len(values)], linewidth=2, **look)
        else:
            axes.hist(values, "sqrt", alpha=0.6, **look)
    axes.set_ylim(bottom=0)
    axes.set(xlabel=_heading(table, metric), ylabel="Draws")
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.xaxis.set_major_locator(MaxNLocator(6))
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))


def _drawn(metric: Metric, values: pd.Series) -> pd.Series:
    return values.clip(*_DRAWN_RANGE.get(metric, (-math.inf, math.inf))) * metric.scale


def _heading(table: StudyTable, metric: Metric) -> str:
    if metric not in _DRAWN_RANGE:
        return metric.heading
    low, high = _DRAWN_RANGE[metric]
    if table.rows[metric.column].between(low, high).all():
        return metric.heading
    return f"{metric.heading}, clipped at {low if math.isfinite(low) else high:g}"


def _colours(count: int) -> list[Any]:
    if count <= len(COLOURS):
        return list(COLOURS[:count])
    return list(colormaps["viridis"](np.linspace(0, 0.9, count)))


def _describe(table: StudyTable, combination: int, frequency: float, key: str) -> str:
    if key == "frequency_hz":
        return _megahertz(frequency)
    name = key.rpartition(".")[2]
    return f"{key if name.isdecimal() else name} {setting(table, combination, key)}"


def _megahertz(frequency: float) -> str:
    return f"{frequency / 1e6:.7g} MHz"
