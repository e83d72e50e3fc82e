"""Plots of a measured efficiency, in percent. Each draws on the Axes it is given.

None adds a legend. Those that label the x axis return the hertz in one of its units.
"""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from labkit.plots.figures import (
    COLOURS,
    frequency_axis,
    literal,
    new_figure,
    reflection_decibels,
    style,
)
from labkit.wheeler.bands import Band, Bands, parse_bands
from labkit.wheeler.result import EfficiencyResult
from simulate.arrays import BoolArray, FloatArray

FEW_POINTS = 30
"""With fewer, each sweep point gets a marker."""
_FLAGGED = "#888888"


def plot_efficiency(axes: Axes, result: EfficiencyResult, hertz: float) -> None:
    """Radiation and total efficiency with their intervals, dotted on grey where flagged."""
    x, valid = result.frequency / hertz, result.valid
    for label, total, colour in (("Radiation", False, COLOURS[0]), ("Total", True, COLOURS[2])):
        curves = with_interval(result, total=total)
        plot_with_interval(axes, x, curves, valid, colour, f"{label} efficiency, 95 % interval")
    if not valid.all():
        shade_flagged(axes, result, hertz)
    axes.set_ylabel("Efficiency (%)")
    _limit(axes, result)


def with_interval(result: EfficiencyResult, *, total: bool = False) -> FloatArray:
    """Three rows: the efficiency, and the lower and upper ends of its interval."""
    name = "total_efficiency" if total else "efficiency"
    return np.array([getattr(result, name + end) for end in ("", "_low", "_high")])


def plot_with_interval(
    axes: Axes, x: FloatArray, curves: FloatArray, valid: BoolArray, colour: str, label: str
) -> None:
    value, low, high = np.where(valid, 100 * curves, np.nan)
    axes.fill_between(x, low, high, color=colour, alpha=0.2, linewidth=0)
    # The leading blank keeps Matplotlib from hiding a name that starts with an underscore.
    named = f" {literal(label)}" if label else None
    marker = "o" * (len(x) < FEW_POINTS)
    axes.plot(x, value, color=colour, linewidth=1.8, marker=marker, label=named)
    if not valid.all():
        axes.plot(x, 100 * curves[0], ":", color=colour, linewidth=0.9, marker=marker, mfc="none")


def mark_bands(axes: Axes, bands: Sequence[Band], hertz: float) -> None:
    for index, band in enumerate(bands):
        axes.axvspan(
            band.start / hertz,
            band.stop / hertz,
            facecolor=(COLOURS[4], 0.18),
            edgecolor=COLOURS[4],
            linewidth=0.8,
            zorder=0.6,
            label=None if index else "Named band",
        )


def plot_formulas(axes: Axes, result: EfficiencyResult) -> float:
    """e_Γ, e_R and e_G, and the unsmoothed e_Γ as dots."""
    hertz = frequency_axis(axes, result.frequency)
    x = result.frequency / hertz
    dots = 100 * result.raw_e_gamma
    axes.plot(x, dots, ".", color=COLOURS[1], ms=2, alpha=0.4, label=r"$e_\Gamma$, raw")
    curves = {r"$e_\Gamma$": result.e_gamma, "$e_R$": result.e_r, "$e_G$": result.e_g}
    for (label, curve), colour, line in zip(
        curves.items(), COLOURS[1:], ("-", "--", "-."), strict=False
    ):
        if np.isfinite(curve).any():
            axes.plot(x, 100 * curve, line, color=colour, linewidth=1, label=label)
    axes.set_ylabel("Radiation efficiency (%)")
    _limit(axes, result)
    return hertz


def plot_reflection(axes: Axes, result: EfficiencyResult) -> float:
    """|S11| of both sweeps."""
    hertz = frequency_axis(style(axes), result.frequency)
    for label, network in (("Uncapped", result.open), ("Capped", result.capped)):
        decibels = reflection_decibels(network.s[:, 0, 0])
        axes.plot(result.frequency / hertz, decibels, linewidth=1.2, label=label)
    axes.set_ylabel("|S11| (dB)")
    return hertz


def plot_budget(axes: Axes, result: EfficiencyResult) -> float:
    """Each source's share of the interval."""
    hertz = frequency_axis(style(axes), result.frequency)
    for source, half_width in result.budget.items():
        axes.plot(result.frequency / hertz, 100 * half_width, linewidth=1.2, label=source)
    axes.set_ylabel("Uncertainty (95 %,\npercentage points)")
    axes.set_ylim(0, min(axes.get_ylim()[1], 20))
    return hertz


def shade_flagged(axes: Axes, result: EfficiencyResult, hertz: float) -> None:
    """Grey over the frequencies that are not valid, each out to halfway to its neighbours."""
    x = result.frequency / hertz
    edges = np.concatenate([x[:1], (x[1:] + x[:-1]) / 2, x[-1:]])
    axes.fill_between(
        np.repeat(edges, 2)[1:-1],
        0,
        1,
        where=np.repeat(~result.valid, 2).tolist(),
        transform=axes.get_xaxis_transform(),
        color=_FLAGGED,
        alpha=0.15,
        linewidth=0,
        label=textwrap.fill(f"Not valid: {', '.join(result.flagged)}", 40),
    )


def efficiency_figure(
    result: EfficiencyResult, at: Bands = None, *, verbose: bool = False
) -> Figure:
    """Both efficiencies above the two sweeps; if `verbose`, also the formulas and the budget."""
    lower = (plot_reflection, plot_formulas, plot_budget)[: 3 if verbose else 1]
    figure = new_figure(8, 3.8 + 1.8 * len(lower))
    top, *panels = figure.subplots(
        1 + len(lower), sharex=True, height_ratios=[2] + [1] * len(lower)
    )
    for axes, plot in zip(panels, lower, strict=True):
        hertz = plot(style(axes), result)
        axes.legend(fontsize="small", ncols=2)
        axes.label_outer()
    plot_efficiency(style(top), result, hertz)
    for axes in (top, *panels):
        mark_bands(axes, parse_bands(at), hertz)
    top.margins(x=0)
    figure.legend(
        *top.get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False
    )
    title = "Wheeler cap efficiency" + (f", cap {result.cap}" if result.cap else "")
    top.set_title(literal(title + (" (simulated sweeps)" if result.simulated else "")), wrap=True)
    if failed := [
        textwrap.fill(f"Warning: {text}", 110) for text in result._failed_checks.values()
    ]:
        figure.suptitle(literal("\n".join(failed)), color=COLOURS[1], fontsize=9)
    return figure


def _limit(axes: Axes, result: EfficiencyResult) -> None:
    """From 0 to a little above the valid results: a failing formula must not set the scale."""
    tops = 100 * result.efficiency_high[result.valid & np.isfinite(result.efficiency_high)]
    top = max(1.25 * tops.max(), 5) if len(tops) and tops.max() < 65 else 105
    axes.set_ylim(-0.03 * top, top)
