"""A patch from above, in millimetres."""

import math

import numpy as np
from matplotlib import patches
from matplotlib.axes import Axes

from simulate.arrays import FloatArray
from simulate.cavity.patch import Patch
from simulate.cavity.rectangle import Rectangle
from simulate.spectral.patch import SpectralPatch

_COPPER = "#d9a066"


def draw_patch(axes: Axes, patch: Patch | SpectralPatch) -> None:
    if isinstance(patch, Patch):
        _draw_outline(axes, patch)
        _draw_tabs(axes, patch)
        feed = 1e3 * np.array(patch.feed)
    else:
        _draw_rectangle(axes, 500 * np.array([patch.length, patch.width]))
        feed = 1e3 * np.array([patch.feed_x, patch.feed_y])
    axes.plot(*feed, "ko", markersize=4)
    axes.annotate(" Feed", tuple(feed), va="center")
    axes.set(xlabel="x (mm)", ylabel="y (mm)", aspect="equal")


def _draw_rectangle(axes: Axes, half: FloatArray) -> None:
    axes.add_patch(patches.Rectangle(tuple(-half), *2 * half, fc=_COPPER))


def _draw_outline(axes: Axes, patch: Patch) -> None:
    half = 500 * np.array(patch.outline.span)
    if isinstance(patch.outline, Rectangle):
        _draw_rectangle(axes, half)
    else:
        rim = half[0] - 1e3 * patch.outline.feed_range[0]
        axes.add_patch(patches.Wedge((0, 0), half[0], 0, 360, width=rim, fc=_COPPER))


def _draw_tabs(axes: Axes, patch: Patch) -> None:
    """Stubs are squares; notches are squares too, or a rectangle's cut corners."""
    half, cavity = 500 * np.array(patch.outline.span), patch.cavity_area(0)
    square = isinstance(patch.outline, Rectangle)
    for sign, colour, tabs in ((1, _COPPER, patch.stubs), (-1, "white", patch.notches)):
        for tab in tabs:
            side = 1e3 * math.sqrt(tab.area.fraction_of(cavity) * cavity)
            out = np.array([math.cos(tab.angle), math.sin(tab.angle)])
            across = np.array([-out[1], out[0]])
            edge = half * out / (np.abs(out).max() if square else 1)
            steps = [(0, -0.5), (sign, -0.5), (sign, 0.5), (0, 0.5)]
            corners = [edge + side * (along * out + aside * across) for along, aside in steps]
            if square and sign < 0 and np.allclose(np.abs(edge), half, atol=side / 2):
                corners = [edge, *(edge - np.diag(np.sign(out)) * side * math.sqrt(2))]
            axes.add_patch(patches.Polygon(corners, color=colour))
