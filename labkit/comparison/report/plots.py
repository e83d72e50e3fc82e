"""The figures of one measurement's details."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from skrf.plotting import smith

from labkit.comparison.pairing import Pairing
from labkit.comparison.verdict import Verdict, efficiencies_of, outcome_of
from labkit.files.sweeps import is_magnitude_only
from labkit.models.plot import plot_power
from labkit.models.prediction import Prediction
from labkit.plots.figures import (
    COLOURS,
    frequency_axis,
    legend_above,
    literal,
    new_figure,
    reflection_decibels,
    style,
)
from labkit.wheeler.plot import (
    plot_budget,
    plot_formulas,
    plot_reflection,
    plot_with_interval,
    with_interval,
)
from labkit.wheeler.result import EfficiencyResult
from labkit.wheeler.summary import SIMULATED, interval, percent


def sweeps_figure(pairing: Pairing) -> Figure:
    """The Smith chart, where there is phase, and |S11|."""
    result = pairing.result
    figure = new_figure(8, 3.7)
    chart = None
    if is_magnitude_only(result.open) or is_magnitude_only(result.capped):
        axes = figure.subplots()
    else:
        chart, axes = figure.subplots(1, 2, width_ratios=(1, 1.3))
        smith(ax=chart)
        chart.set(aspect="equal", xlim=(-1.06, 1.06), ylim=(-1.06, 1.06))
        chart.set_axis_off()
        for grid_line in chart.patches:
            grid_line.set(edgecolor="#cccccc", linewidth=0.6)
    hertz = plot_reflection(axes, result)
    states = (("Uncapped", result.open, pairing.open), ("Capped", result.capped, pairing.capped))
    for (name, network, model), colour, dark in zip(
        states, COLOURS, ("#00263d", "#4d2200"), strict=False
    ):
        if chart:
            measured = network.s[:, 0, 0]
            chart.plot(measured.real, measured.imag, color=colour, marker="o", markevery=[0], ms=4)
        if model:
            look: dict[str, Any] = {"color": dark, "linestyle": "--", "linewidth": 0.9}
            decibels = reflection_decibels(model.reflection)
            label = f"{name}, predicted" + " (idealised cap)" * model.idealised_cap
            axes.plot(model.frequency / hertz, decibels, label=label, **look)
            if chart:
                chart.plot(model.reflection.real, model.reflection.imag, **look)
    legend_above(figure, [axes], columns=4)
    return figure


def formulas_figure(pairing: Pairing) -> Figure:
    """The classic estimators against the model, and e_Γ's residual."""
    result, predicted = pairing.result, pairing.predicted
    figure = new_figure(8, 3.4 if predicted is None else 4.4)
    if predicted is None:
        top = style(figure.subplots())
        plot_formulas(top, result)
    else:
        top, bottom = (
            style(axes) for axes in figure.subplots(2, sharex=True, height_ratios=(2.2, 1))
        )
        x = result.frequency / plot_formulas(top, result)
        top.plot(x, 100 * predicted, "--", color="black", linewidth=1.2, label="Predicted")
        bottom_end, top_end = top.get_ylim()
        top.set(xlabel="", ylim=(bottom_end, np.nanmax(np.r_[top_end, 105 * predicted])))
        frequency_axis(bottom, result.frequency)
        bottom.axhline(0, color="black", linewidth=0.8)
        bottom.plot(
            x, 100 * (result.raw_e_gamma - predicted), ".", color=COLOURS[1], ms=2, alpha=0.4
        )
        bottom.plot(x, 100 * (result.e_gamma - predicted), color=COLOURS[1], linewidth=1)
        bottom.set_ylabel("$e_\\Gamma$ residual\n(percentage points)")
        bottom.set_ylim(*np.clip(bottom.get_ylim(), -100, 100))
    legend_above(figure, [top], columns=5)
    return figure


def fit_figure(result: EfficiencyResult, fitted: Prediction, values: Sequence[str]) -> Figure:
    figure = new_figure(8, 5.2)
    top, bottom = (style(axes) for axes in figure.subplots(2, sharex=True, height_ratios=(2, 1)))
    x = result.frequency / frequency_axis(bottom, result.frequency)
    label = "Measured" + " (simulated sweeps)" * result.simulated
    plot_with_interval(top, x, with_interval(result), result.valid, COLOURS[0], label)
    bottom.plot(x, reflection_decibels(result.open.s[:, 0, 0]), color=COLOURS[0])
    look: dict[str, Any] = {"color": COLOURS[1], "linestyle": "-.", "linewidth": 1.2}
    top.plot(x, 100 * fitted.efficiency, label="Fitted to the measurement", **look)
    bottom.plot(x, reflection_decibels(fitted.reflection), **look)
    highest = np.nanmax(np.r_[fitted.efficiency, result.efficiency_high[result.valid]])
    top.set(ylabel="Radiation efficiency (%)", ylim=(0, min(120 * highest, 104)), xmargin=0)
    top.set_title("\n".join(f"Fitted {value}" for value in values), fontsize=10)
    bottom.set_ylabel("Uncapped |S11| (dB)")
    legend_above(figure, [top], columns=2)
    return figure


def verdict_figure(verdict: Verdict) -> Figure:
    reason = textwrap.wrap(verdict.reason + f" {SIMULATED}" * verdict.simulated, 110)
    figure = new_figure(8, 2.2 + 0.16 * len(reason))
    axes, known = style(figure.subplots()), efficiencies_of(verdict)
    for row, ends in enumerate(known.values()):
        (value, low, high), colour = 100 * np.array(ends), COLOURS[0 if row else 2]
        axes.hlines(row, low, high, color=colour, linewidth=6, alpha=0.3)
        axes.plot(value, row, "o", color=colour)
        text = f"{percent(ends[0])} % ({interval(*ends[1:])})"
        place = "left" if value < 15 else "right" if value > 85 else "center"
        axes.text(value, row - 0.18, text, ha=place, fontsize=9)
    if math.isfinite(verdict.predicted):
        axes.plot(100 * verdict.predicted, 1, "kx", label="Predicted")
        axes.legend(fontsize=9, frameon=False)
    axes.set_yticks(range(len(known)), known)
    axes.set(xlim=(0, 100), ylim=(1.5, -0.6), xlabel="Efficiency and its 95 % interval (%)")
    title = f"{verdict.measurement}, {verdict.band}: {outcome_of(verdict).lower()}"
    figure.suptitle(literal(title), wrap=True)
    figure.supxlabel(literal("\n".join(reason)), fontsize=9)
    return figure


def budget_figure(pairing: Pairing) -> Figure:
    figure = new_figure(8, 2.8)
    axes = figure.subplots()
    plot_budget(axes, pairing.result)
    legend_above(figure, [axes], columns=5)
    return figure


def power_figure(prediction: Prediction) -> Figure:
    figure = new_figure(8, 2.8)
    axes = figure.subplots()
    plot_power(axes, prediction)
    legend_above(figure, [axes], columns=5)
    return figure
