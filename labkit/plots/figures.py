"""The look that all plots share, and saving them. Never pyplot: it holds global state."""

import io
from collections.abc import Iterable
from pathlib import Path
from typing import Final

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.text import Text

from labkit.errors import InputError
from labkit.files.disk.saving import save
from labkit.files.disk.text import legible
from labkit.plots.fonts import fallback_families
from simulate.arrays import ComplexArray, FloatArray

# Okabe and Ito's colours, which stay apart for colour-blind readers.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_FORMATS = ("png", "svg", "pdf")


class LabkitFigure(Figure):
    """Finds fonts for users' own names, and shows itself in Jupyter without pyplot."""

    def draw(self, renderer: RendererBase) -> None:
        for text in self.findobj(Text):
            if not text.get_text().isascii():
                text.set_text(legible(text.get_text()))
                families = [*text.get_fontfamily(), *fallback_families(text.get_text())]
                text.set_fontfamily(list(dict.fromkeys(families)))
        super().draw(renderer)

    def _repr_png_(self) -> bytes:
        return render(self, "png", dpi=100)


def new_figure(width: float = 8.0, height: float = 4.2) -> Figure:
    return LabkitFigure(figsize=(width, height), layout="constrained")


def style(axes: Axes) -> Axes:
    axes.set_prop_cycle(color=COLOURS)
    axes.grid(color="#dddddd", linewidth=0.6)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def frequency_axis(axes: Axes, frequency: FloatArray) -> float:
    """Label the x axis for these frequencies, and return the hertz in one of its units."""
    unit, hertz = ("GHz", 1e9) if np.max(frequency) >= 3e9 else ("MHz", 1e6)
    axes.set_xlabel(f"Frequency ({unit})")
    axes.ticklabel_format(axis="x", useOffset=False)
    axes.margins(x=0)
    return hertz


def legend_entries(panels: Iterable[Axes]) -> tuple[list[Artist], list[str]]:
    """The handles and labels of these panels, with each label once."""
    entries = {
        label: handle
        for axes in panels
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    return [*entries.values()], [*entries]


def legend_above(figure: Figure, panels: Iterable[Axes], columns: int) -> None:
    place: Final = "outside upper center"
    figure.legend(*legend_entries(panels), loc=place, ncols=columns, frameon=False, fontsize=9)


def reflection_decibels(reflection: ComplexArray) -> FloatArray:
    """|S11| as it is plotted, with a floor that keeps a perfect match on the axis."""
    return np.asarray(20 * np.log10(np.maximum(np.abs(reflection), 1e-5)))


def literal(text: str) -> str:
    """A user's words, kept from being read as Matplotlib's mathematics."""
    return text.replace("$", r"\$")


def render(figure: Figure, image_format: str, dpi: int = 150) -> bytes:
    image = io.BytesIO()
    figure.savefig(image, format=image_format, dpi=dpi)
    return image.getvalue()


def format_of(path: str | Path) -> str:
    image_format = Path(path).suffix.lower().removeprefix(".")
    if image_format not in _FORMATS:
        raise InputError(f"{path} names no image format; end it in .png, .svg or .pdf.")
    return image_format


def save_figure(figure: Figure, path: str | Path) -> None:
    save(path, render(figure, format_of(path)))
