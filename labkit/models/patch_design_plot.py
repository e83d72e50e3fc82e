"""A designed patch from above, beside its match and axial ratio."""

from collections.abc import Sequence

from matplotlib.figure import Figure

from labkit.models.patch_plot import draw_patch
from labkit.models.plot import plot_axial_ratio
from labkit.models.prediction import Prediction, axial_ratio_of
from labkit.plots.figures import frequency_axis, literal, new_figure, reflection_decibels, style
from labkit.plots.footnotes import footnoted
from simulate.cavity.patch import Patch


def design_figure(patch: Patch, sweep: Prediction, title: str, notes: Sequence[str]) -> Figure:
    figure = new_figure(9, 4.8)
    ratio = axial_ratio_of(sweep)
    panels = figure.subplot_mosaic("tm" if ratio is None else "tm;ta")
    draw_patch(panels["t"], patch)
    x = sweep.frequency / frequency_axis(style(panels["m"]), sweep.frequency)
    panels["m"].plot(x, reflection_decibels(sweep.reflection))
    panels["m"].set(ylabel="S11 on 50 Ω (dB)", ylim=(-40, 0))
    if ratio is not None:
        frequency_axis(style(panels["a"]), sweep.frequency)
        plot_axial_ratio(panels["a"], x, ratio)
    figure.suptitle(literal(f"{title}: simulated"), fontsize=11)
    return footnoted(figure, notes, sweep.warnings)
