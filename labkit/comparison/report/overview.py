"""The figures that show measurements against their limits and models."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from labkit.comparison.lot import Lot
from labkit.comparison.pairing import Pairing
from labkit.plots.figures import (
    COLOURS,
    LabkitFigure,
    frequency_axis,
    legend_above,
    legend_entries,
    literal,
    new_figure,
    reflection_decibels,
    style,
)
from labkit.wheeler.criteria import Criteria
from labkit.wheeler.plot import (
    FEW_POINTS,
    mark_bands,
    plot_efficiency,
    plot_reflection,
    plot_with_interval,
    shade_flagged,
    with_interval,
)

PHONE_WIDTH = 4.2
_Span = tuple[float, float] | None
_MOST_NAMED = 6
_MOST_TICKS = 30
_LONGEST_LABEL = 28
_TONES = {True: ("Passed", COLOURS[0]), False: ("Failed", COLOURS[1])}
_TOTAL, _RADIATION, _S11 = "Total efficiency (%)", "Radiation efficiency (%)", "|S11| (dB)"


def is_crowded(lot: Lot) -> bool:
    """Whether there are too many measurements for each to have its colour and name."""
    return len(lot.pairings) > _MOST_NAMED


def overview_figure(lot: Lot, width: float = 8) -> Figure:
    """Efficiency against frequency; below it the gap to the model, or a lot's match."""
    alone, crowded = len(lot.pairings) == 1, is_crowded(lot)
    ratios = [2.2] if alone else [1.6, 1.6]
    ratios += [1.2] * (crowded or lot.modelled)
    narrow = width <= PHONE_WIDTH
    legend = 0.25 * len(lot.pairings) * (narrow and not crowded)  # a line for each
    figure = new_figure(width, 1.6 + 1.05 * sum(ratios) + legend)
    grid = figure.subplots(len(ratios), sharex=True, squeeze=False, height_ratios=ratios)
    panels = [style(axes) for axes in grid[:, 0]]
    radiation, total, bottom = panels[0], panels[0 if alone else 1], panels[-1]
    hertz = frequency_axis(bottom, np.concatenate([p.result.frequency for p in lot.pairings]))
    if crowded:
        _crowd(lot, hertz, radiation, total, bottom)
    elif alone:
        plot_efficiency(radiation, lot.pairings[0].result, hertz)
    else:
        _overlay(lot, hertz, radiation, total)
    if lot.modelled:
        _models(lot, hertz, radiation)
        if not crowded:
            _residuals(lot, hertz, bottom)
    _limits_by_band(lot, hertz, radiation, total, bottom if crowded else None)
    for axes in panels:
        mark_bands(axes, lot.bands, hertz)
        axes.margins(x=0)
    if not alone:
        radiation.set_ylabel(_RADIATION)
        total.set_ylabel(_TOTAL)
    for axes in {radiation, total}:
        solid = [line.get_ydata() for line in axes.lines if line.get_linestyle() != ":"]
        solid += [[axes.dataLim.ymax]] * crowded
        heights = np.nan_to_num(np.concatenate([[0], *solid]))
        axes.set_ylim(0, min(1.2 * heights.max(), 104) or 104)
    if any(pairing.result.simulated for pairing in lot.pairings):
        radiation.set_title("Simulated sweeps", loc="right", fontsize=8, color="#545d66")
    legend_above(figure, panels, columns=1 + crowded if narrow else 3)
    return figure


def _overlay(lot: Lot, hertz: float, radiation: Axes, total: Axes) -> None:
    shown = [(unit.label, unit.pairing.result) for unit in lot.units if unit.pairing]
    for (label, result), colour in zip(shown, COLOURS, strict=False):
        x, valid = result.frequency / hertz, result.valid
        plot_with_interval(radiation, x, with_interval(result), valid, colour, _short(label))
        plot_with_interval(total, x, with_interval(result, total=True), valid, colour, "")


def _crowd(lot: Lot, hertz: float, radiation: Axes, total: Axes, match: Axes) -> None:
    """Failures on top. Hundreds of separate lines would take seconds to draw."""
    for passed, (label, colour) in _TONES.items():
        results = [u.pairing.result for u in lot.units if u.pairing and u.passed == passed]
        if not results:
            continue
        curves = {
            radiation: [np.where(r.valid, 100 * r.efficiency, np.nan) for r in results],
            total: [np.where(r.valid, 100 * r.total_efficiency, np.nan) for r in results],
            match: [reflection_decibels(r.open.s[:, 0, 0]) for r in results],
        }
        for axes, heights in curves.items():
            lines = [np.c_[r.frequency / hertz, y] for r, y in zip(results, heights, strict=True)]
            axes.add_collection(LineCollection(lines, color=colour, lw=0.7, alpha=0.6, label=label))
            axes.autoscale_view()
    match.set(ylabel=_S11, ylim=(max(match.get_ylim()[0], -30), 0))


def _models(lot: Lot, hertz: float, axes: Axes) -> None:
    shared = len({pairing.reference for pairing in lot.pairings}) == 1 or is_crowded(lot)
    for index, pairing in enumerate(lot.pairings):
        axis, colour = pairing.result.frequency, COLOURS[index % len(COLOURS)]
        if pairing.curve:
            points = pairing.curve.frequency
            shown = np.unique(np.clip(points, axis[0], axis[-1]))
            axes.plot(
                shown / hertz,
                100 * pairing.curve.at(shown),
                "--",
                color="black" if shared else colour,
                linewidth=1.2,
                zorder=4,
                marker="x" * (len(points) < FEW_POINTS),
                label="Predicted" if shared else literal(f"Predicted, {_short(pairing.reference)}"),
            )
        if pairing.fitted and not is_crowded(lot):
            colour = COLOURS[1] if len(lot.pairings) == 1 else colour
            fitted = 100 * pairing.fitted.efficiency
            label = "Fitted to the measurement"
            axes.plot(axis / hertz, fitted, "-.", color=colour, lw=1.2, zorder=4, label=label)


def _residuals(lot: Lot, hertz: float, axes: Axes) -> None:
    gaps = [0.005]
    for pairing, colour in zip(lot.pairings, COLOURS, strict=False):
        if (predicted := pairing.predicted) is not None:
            result, valid = pairing.result, pairing.result.valid
            residuals = with_interval(result) - predicted
            plot_with_interval(axes, result.frequency / hertz, residuals, valid, colour, "")
            gaps += np.abs(residuals[:, valid] if valid.any() else residuals[0]).ravel().tolist()
            if len(lot.pairings) == 1 and not valid.all():
                shade_flagged(axes, result, hertz)
    axes.axhline(0, color="black", linewidth=0.8)
    tolerance, *others = {criteria.tolerance for criteria in lot.criteria}
    if tolerance and not tolerance.in_decibels and not others:
        gaps.append(tolerance.size)
        for sign in (-100, 100):
            axes.axhline(sign * tolerance.size, color=COLOURS[1], lw=1, ls=":", label="Tolerance")
    reach = 115 * min(np.nanmax(gaps), 1)
    axes.set(ylabel="Residual\n(percentage points)", ylim=(-reach, reach))


def _limits_by_band(
    lot: Lot, hertz: float, radiation: Axes, total: Axes, match: Axes | None
) -> None:
    """Across the plot if all bands have the same limits, and else across each band."""
    if len({replace(criteria, resonance=None) for criteria in lot.criteria}) == 1:
        _limits(lot.criteria[0], radiation, total, match)
        return
    for band, criteria in zip(lot.bands, lot.criteria, strict=True):
        _limits(criteria, radiation, total, match, (band.start / hertz, band.stop / hertz))


def _limits(
    criteria: Criteria, radiation: Axes, total: Axes, match: Axes | None, span: _Span = None
) -> None:
    """On shared axes, each limit has the colour of its curve."""
    shared = radiation is total
    for axes, least, name, colour in (
        (radiation, criteria.least_efficiency, "Least radiation efficiency", COLOURS[0]),
        (total, criteria.least_total_efficiency, "Least total efficiency", COLOURS[2]),
    ):
        if least:
            _limit(axes, 100 * least, span, *((name, colour) if shared else ()))
    if match and criteria.most_s11:
        _limit(match, criteria.most_s11, span)
    if match and (vswr := criteria.most_vswr):
        _limit(match, 20 * np.log10((vswr - 1) / (vswr + 1)), span)


def _limit(
    axes: Axes, level: float, span: _Span = None, label: str = "Limit", colour: str = "#444444"
) -> None:
    if span:
        axes.plot(span, [level] * 2, "-_", color=colour, lw=1, ms=12, zorder=5, label=label)
    else:
        axes.axhline(level, color=colour, linewidth=1, linestyle=(0, (8, 3)), label=label)


def units_figure(lot: Lot, band: int, width: float = 8) -> Figure:
    """Each unit's figures in one band, in the order given, which shows a drift through the lot."""
    columns = 1 if width <= PHONE_WIDTH else 2
    figure = new_figure(width, 4.8 if columns == 2 else 7.4)
    grid = figure.subplots(4 // columns, columns, sharex=True)
    total, radiation, match, resonance = panels = [style(axes) for axes in grid.flat]
    for passed, (label, colour) in _TONES.items():
        chosen = {
            number: unit.sheet[band]
            for number, unit in enumerate(lot.units, start=1)
            if unit.sheet and unit.verdicts[band].passed == passed
        }
        if not chosen:
            continue
        x, marker = list(chosen), "o" if passed else "x"
        for axes, name in ((total, "total_efficiency"), (radiation, "efficiency")):
            value, low, high = (
                [100 * getattr(one, name + end) for one in chosen.values()]
                for end in ("", "_low", "_high")
            )
            axes.vlines(x, low, high, color=colour, linewidth=0.8, alpha=0.6)
            axes.plot(x, value, marker, color=colour, ms=4, label=label)
        match.plot(x, [one.s11_db for one in chosen.values()], marker, color=colour, ms=4)
        megahertz = [(one.resonance or np.nan) / 1e6 for one in chosen.values()]
        resonance.plot(x, megahertz, marker, color=colour, ms=4)
    _limits(lot.criteria[band], radiation, total, match)
    if window := lot.criteria[band].resonance:
        for end in (window.start, window.stop):
            _limit(resonance, end / 1e6)
    for axes, label in zip(panels, (_TOTAL, _RADIATION, _S11, "Resonance (MHz)"), strict=True):
        axes.set_ylabel(label, fontsize=9)
        axes.ticklabel_format(axis="y", useOffset=False)
    for axes in panels[-columns:]:
        labels = [unit.label for unit in lot.units]
        if len(labels) <= _MOST_TICKS and max(map(len, labels)) <= _LONGEST_LABEL / 2:
            axes.set_xticks(range(1, len(labels) + 1), map(literal, labels), rotation=90, size=7)
        else:
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
            axes.set_xlabel("Unit, in the order given")
    legend_above(figure, panels, columns=3)
    return figure


def unit_figure(lot: Lot, pairing: Pairing) -> Figure:
    """A failed unit at a glance."""
    figure = LabkitFigure(figsize=(8, 3))  # fixed margins, as a layout engine doubles the time
    margins = {"left": 0.08, "right": 0.98, "bottom": 0.16, "top": 0.83, "wspace": 0.24}
    efficiency, match = figure.subplots(1, 2, gridspec_kw=margins)
    hertz = plot_reflection(match, pairing.result)
    frequency_axis(style(efficiency), pairing.result.frequency)
    plot_efficiency(efficiency, pairing.result, hertz)
    if (predicted := pairing.predicted) is not None:
        efficiency.plot(pairing.result.frequency / hertz, 100 * predicted, "k--", label="Predicted")
    _limits_by_band(lot, hertz, efficiency, efficiency, match)
    match.legend(*legend_entries([match]), fontsize=8)
    for axes in (efficiency, match):
        mark_bands(axes, lot.bands, hertz)
    entries = legend_entries([efficiency])
    figure.legend(*entries, loc="upper center", ncols=4, frameon=False, fontsize=8)
    return figure


def _short(name: str | None) -> str:
    """A legend has no room for a long path, whose end says the most."""
    text = str(name)
    return text if len(text) <= _LONGEST_LABEL else f"…{text[1 - _LONGEST_LABEL :]}"
