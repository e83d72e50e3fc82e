"""Plots of bounds and of characteristic modes."""

import numpy as np
from matplotlib.figure import Figure

from labkit.analysis.bounds import Bounds, Optimum
from labkit.analysis.modes import Modes
from labkit.analysis.pattern import decibels
from labkit.plots.figures import COLOURS, frequency_axis, literal, new_figure, style
from labkit.plots.wires import current_panels
from simulate.wire.mesh import Mesh

_NAMES = {
    "efficiency": "Efficiency",
    "gain": "Gain",
    "q": "Q",
    "radiation_q": "Tuned radiation Q",
    "gain_over_q": "G/Q",
}
_UNITS = {"efficiency": "%", "gain": "dBi"}
_SCOPES = {
    "nothing": "As fed",
    "ports": "Best over the ports",
    "currents": "Best over all currents",
}


def bounds_figure(bounds: Bounds, mesh: Mesh) -> Figure:
    frequency = bounds.frequency
    towards = f"gain towards θ = {bounds.theta_deg:g}°, φ = {bounds.phi_deg:g}°"
    if len(frequency) == 1:
        currents = {_title(optimum): optimum.currents for optimum in bounds.optima}
        figure = new_figure(11.4, 0.5 + 2.7 * -(-len(currents) // 3))
        current_panels(figure, mesh, currents)
        title = f"simulated best currents at {frequency[0] / 1e6:.7g} MHz; {towards}"
        figure.suptitle(literal(f"{bounds.name}: {title}"))
        return figure
    figure = new_figure(11, 6.5)
    *panels, key = figure.subplots(2, 3).ravel()
    for axes, (goal, name) in zip(panels, _NAMES.items(), strict=True):
        hertz = frequency_axis(style(axes), frequency)
        for (over, label), colour in zip(_SCOPES.items(), COLOURS, strict=False):
            found = [o for o in bounds.optima if o.over == over and o.goal in (goal, "as_fed")]
            x, y = [o.frequency / hertz for o in found], [_shown(o, goal) for o in found]
            axes.plot(x, y, color=colour, marker="." * (len(x) < 10), label=label)
        if goal in _UNITS:
            axes.set_ylabel(f"{name} ({_UNITS[goal]})")
        else:
            axes.set(ylabel=name, yscale="log")
    key.legend(*panels[0].get_legend_handles_labels(), loc="center")
    key.set_axis_off()
    figure.suptitle(literal(f"{bounds.name}: simulated bounds; {towards}"))
    return figure


def _shown(optimum: Optimum, goal: str) -> float:
    """In the units of the table."""
    if goal == "gain":
        return float(decibels(optimum.gain))
    return float(getattr(optimum, goal)) * (100 if goal == "efficiency" else 1)


def _title(optimum: Optimum) -> str:
    if (goal := optimum.goal) not in _NAMES:
        return "As fed"
    value = f"{_shown(optimum, goal):.4g} {_UNITS.get(goal, '')}".strip()
    return f"{_NAMES[goal]} {value}, over {optimum.over}"


def modes_figure(modes: Modes, mesh: Mesh, count: int) -> Figure:
    numbers = modes.leading(count)
    if len(modes.frequency) == 1:
        return _at_one_frequency(modes, mesh, numbers)
    figure = new_figure(8, 8.5)
    panels = figure.subplots(3, sharex=True)
    x = modes.frequency / frequency_axis(panels[-1], modes.frequency)
    curves = {
        "Eigenvalue λ": modes.eigenvalue,
        "Modal significance": modes.significance,
        "Share of the power (%)": 100 * modes.share,
    }
    for axes, (label, values) in zip(panels, curves.items(), strict=True):
        style(axes).set_ylabel(label)
        for place, number in enumerate(numbers):
            dashes = "-" if place < len(COLOURS) else "--"
            axes.plot(x, values[:, number - 1], dashes, label=f"Mode {number}")
    panels[0].set_yscale("symlog")
    panels[0].locator_params(axis="y", numticks=9)
    panels[0].set_title(literal(f"{modes.name}: simulated characteristic modes"), loc="left")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside right center")
    return figure


def _at_one_frequency(modes: Modes, mesh: Mesh, numbers: list[int]) -> Figure:
    rows = -(-len(numbers) // 3)
    figure = new_figure(11.4, 3 + 2.7 * rows)
    grid = figure.add_gridspec(2, height_ratios=(3, 2.7 * rows))
    above, below = figure.add_subfigure(grid[0]), figure.add_subfigure(grid[1])
    axes, eigenvalue = style(above.subplots()), modes.eigenvalue[0]
    for kind, chosen in (("Inductive", eigenvalue > 0), ("Capacitive", eigenvalue <= 0)):
        axes.bar(1 + np.flatnonzero(chosen), np.abs(modes.coefficient[0, chosen]), label=kind)
    axes.set(xlabel="Mode", ylabel="|Coefficient| for 1 W", ylim=(0, 1.02))
    axes.locator_params(axis="x", integer=True)
    axes.legend()
    title = f"{modes.name}: simulated characteristic modes at {modes.frequency[0] / 1e6:.7g} MHz"
    axes.set_title(literal(title), loc="left")
    currents = {
        f"Mode {n}, λ = {eigenvalue[n - 1]:.4g}": modes.currents[n - 1].astype(complex)
        for n in numbers
    }
    current_panels(below, mesh, currents)
    return figure
