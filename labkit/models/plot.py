"""Plots of a model and of its simulated sweep."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from labkit.models.prediction import CIRCULAR_BELOW_DB, Prediction, axial_ratio_of
from labkit.plots.figures import (
    COLOURS,
    frequency_axis,
    literal,
    new_figure,
    reflection_decibels,
    style,
)
from labkit.plots.footnotes import footnoted
from simulate.arrays import FloatArray
from simulate.errors import ModelError


def model_figure(antenna: Any, name: str, frequency: FloatArray) -> Figure:
    """A board with its mesh for these frequencies, if it can be meshed; a patch; or wires."""
    if hasattr(antenna, "layout"):
        from labkit.plots.board import board_figure

        try:
            mesh, notes = antenna.mesh_for(frequency), antenna.given_notes
        except ModelError as error:
            mesh, notes = None, [f"It cannot be solved: {error}"]
        return footnoted(board_figure(antenna.layout, mesh, name), notes)
    if hasattr(antenna, "patch"):
        from labkit.models.patch_plot import draw_patch

        figure = new_figure(6, 5.5)
        draw_patch(axes := figure.subplots(), antenna.patch)
        axes.set_title(literal(f"{name}: from above"), loc="left")
        return figure
    from labkit.plots.wires import geometry_figure

    return geometry_figure(antenna.mesh, name)


def plot_power(axes: Axes, prediction: Prediction) -> None:
    """Where the accepted power goes, stacked to 100 %."""
    x = prediction.frequency / frequency_axis(style(axes), prediction.frequency)
    floor = np.zeros_like(x)
    for index, (name, share) in enumerate(prediction.power_shares.items()):
        look: dict[str, Any] = {
            "label": name.replace("_", " "),
            "color": COLOURS[index % len(COLOURS)],
        }
        if not share.any():
            continue
        if len(x) > 1:
            axes.fill_between(x, floor, floor + 100 * share, alpha=0.8, linewidth=0, **look)
        else:
            axes.bar(x, 100 * share, bottom=floor, alpha=0.8, **look)
        floor = floor + 100 * share
    axes.set(ylabel="Accepted power (%)", ylim=(0, 100))


def plot_axial_ratio(axes: Axes, x: FloatArray, ratio: FloatArray) -> None:
    axes.plot(x, ratio, marker="o" * (len(x) < 10), clip_on=len(x) > 1)
    axes.set(ylabel="Axial ratio (dB)", ylim=(0, CIRCULAR_BELOW_DB))


def prediction_figure(prediction: Prediction, name: str) -> Figure:
    ratio = axial_ratio_of(prediction)
    rows = 3 if ratio is None else 4
    figure = new_figure(8, 1.5 + 2 * rows)
    impedance, match, *more, power = (style(axes) for axes in figure.subplots(rows, sharex=True))
    plot_power(power, prediction)
    x = prediction.frequency / frequency_axis(power, prediction.frequency)
    marker = "o" * (len(x) < 10)
    impedance.plot(x, prediction.impedance.real, marker=marker, label="Resistance")
    impedance.plot(x, prediction.impedance.imag, marker=marker, label="Reactance")
    impedance.set_ylabel("Input impedance (Ω)")
    match.plot(x, reflection_decibels(prediction.reflection), marker=marker)
    match.set_ylabel("|S11| on 50 Ω (dB)")
    if ratio is not None:
        plot_axial_ratio(more[0], x, ratio)
    for axes in (impedance, power):
        axes.legend(fontsize="small")
    for axes in figure.axes:
        axes.margins(x=0)
    under = f", under {prediction.cap}" if prediction.cap else ""
    impedance.set_title(literal(f"{name}: simulated{under}"), loc="left")
    return footnoted(figure, prediction.notes, prediction.warnings)
