"""A data sheet in words: the same lines for the terminal, the report and a notebook."""

import math
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from typing import NamedTuple

import numpy as np

from labkit.units import format_quantity
from labkit.wheeler.data_sheet import LEVELS_DB, BandFigures, data_sheet, mean_of, valid_at
from labkit.wheeler.resonance import Bandwidth
from labkit.wheeler.result import EfficiencyResult
from simulate.arrays import BoolArray, FloatArray

SIMULATED = "The sweeps are simulated, not measured."
_MOST_RANGES = 3


class SheetLine(NamedTuple):
    label: str
    value: str
    detail: str = ""


def heading(figures: BandFigures) -> str:
    if not figures.named:
        return f"At the best match, {place(figures)}"
    if figures.points == 1:
        return f"At {figures.band}"
    if figures.valid_points in (0, figures.points):
        return f"From {figures.band}" + ", mean efficiency" * bool(figures.valid_points)
    valid = f"{figures.valid_points} of {figures.points}"
    return f"From {figures.band}, mean efficiency where valid ({valid} frequencies)"


def sheet_lines(figures: BandFigures) -> list[SheetLine]:
    return [*_efficiencies(figures), _match(figures), _resonance(figures), _bandwidth(figures)]


def _efficiencies(figures: BandFigures) -> Iterator[SheetLine]:
    for label, name in (("Total", "total_efficiency"), ("Radiation", "efficiency")):
        value, low, high = (getattr(figures, name + end) for end in ("", "_low", "_high"))
        detail = f"95 % interval {interval(low, high)}"
        if label == "Total" and figures.valid_points > 1:
            detail += f"; worst in the band {percent(figures.worst_total_efficiency)} %"
        if figures.valid_points:
            yield SheetLine(f"{label} efficiency", percent_and_decibels(value), detail)
        else:
            yield SheetLine(f"{label} efficiency", "not valid", ", ".join(figures.flags))


def _match(figures: BandFigures) -> SheetLine:
    value = f"{decibels(figures.s11_db)} dB, VSWR {vswr(figures.vswr)}"
    spread = f"worst in the band; the best is {decibels(figures.best_s11_db)} dB"
    return SheetLine("S11", value, spread if figures.points > 1 else "")


def _resonance(figures: BandFigures) -> SheetLine:
    if figures.resonance is None:
        return SheetLine("Resonance", "none in the sweep")
    return SheetLine("Resonance", hertz(figures.resonance), _offset(figures) or "the dip in |S11|")


def _offset(figures: BandFigures) -> str:
    """Where the resonance lies, if outside the named band."""
    band = figures.band
    if not figures.named or not figures.resonance or band.start <= figures.resonance <= band.stop:
        return ""
    share = figures.resonance / ((band.start + band.stop) / 2) - 1
    centre = "this frequency" if figures.points == 1 else "the band's centre"
    percent = float(f"{abs(100 * share):.2g}")
    return f"{percent:g} % {'above' if share > 0 else 'below'} {centre}"


def _bandwidth(figures: BandFigures) -> SheetLine:
    if not figures.bandwidths:
        return SheetLine("Bandwidth", "none", f"S11 does not reach {LEVELS_DB[-1]:g} dB")
    first, *others = figures.bandwidths
    edges = f"{hertz(first.start, 4)} to {hertz(first.stop, 4)}"
    return SheetLine("Bandwidth", width(first), "; ".join([edges, *map(width, others)]))


def width(bandwidth: Bandwidth) -> str:
    return f"{'≥ ' * bandwidth.cut_off}{hertz(bandwidth.width, 3)} at {bandwidth.level_db:g} dB"


def advice(
    result: EfficiencyResult, sheet: Sequence[BandFigures], *, on_match: bool = True
) -> list[str]:
    """What the figures include, and what to do next. Warnings are given apart."""
    flags = dict.fromkeys(flag for figures in sheet for flag in figures.flags)
    lines = [f"Not valid ({flag}): {result.remedies[flag]}" for flag in flags]
    if not result.valid.all() and result.valid.any() and not all(f.valid_points for f in sheet):
        lines.append(f"The result is valid at {flagged_ranges(result.frequency, result.valid)}.")
    lines += filter(None, map(_mismatch_advice, sheet if on_match else ()))
    lines += result.notes
    if result.omitted:
        lines.append(f"The intervals leave out: {', '.join(result.omitted)}.")
    return lines


def _mismatch_advice(figures: BandFigures) -> str | None:
    if not (figures.named and LEVELS_DB[-1] < figures.s11_db < 0):
        return None
    loss = -10 * math.log10(1 - 10 ** (figures.s11_db / 10))
    cost = f"up to {loss:.1f} dB from" if figures.points > 1 else f"{loss:.1f} dB at"
    cost += f" {figures.band}"
    if figures.bandwidths and _offset(figures):
        return f"Mismatch costs {cost}. Tune the antenna: it resonates {_offset(figures)}."
    return f"Mismatch costs {cost}. A better match would raise the total efficiency."


def uncertainty_rows(result: EfficiencyResult, sheet: Sequence[BandFigures]) -> list[list[str]]:
    """Each source, then its half-width in percentage points at each band of the sheet."""
    axis, budget = result.frequency, dict(result.budget)
    budget["all together"] = (result.efficiency_high - result.efficiency_low) / 2
    places = [figures.band.frequencies(axis, "") for figures in sheet]
    # Where nothing is valid, the budget shows why.
    places = [at[valid] if (valid := valid_at(result, at)).any() else at for at in places]
    sizes = {
        source: [100 * mean_of(np.interp(at, axis, half_width)) for at in places]
        for source, half_width in budget.items()
    }
    return [
        [source, *(f"±{size:.2f}" if math.isfinite(size) else "-" for size in row)]
        for source, row in sizes.items()
    ]


def place(figures: BandFigures) -> str:
    return str(figures.band) if figures.named else hertz(figures.best_match)


def as_text(sheet: Sequence[BandFigures]) -> list[str]:
    return [line for figures in sheet for line in aligned(heading(figures), sheet_lines(figures))]


def aligned(title: str, lines: Sequence[SheetLine]) -> list[str]:
    room = max((len(line.value) for line in lines), default=0)
    return [title] + [
        f"  {label:<21} {value:<{room}}   {detail}".rstrip() for label, value, detail in lines
    ]


def as_notebook_html(result: EfficiencyResult) -> str:
    [figures] = sheet = data_sheet(result)
    remarks = [f"Warning: {text}" for text in result.warnings]
    remarks += [*[SIMULATED] * result.simulated, *advice(result, sheet)]
    return html_table([heading(figures)], sheet_lines(figures), remarks)


def html_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], remarks: Iterable[str] = ()
) -> str:
    """For a notebook. A header of one cell spans the table."""

    def cells(tag: str, texts: Sequence[str]) -> str:
        span = f' colspan="{len(rows[0])}"' if len(texts) == 1 else ""
        start = f'<{tag} style="text-align: left"{span}>'
        return f"<tr>{''.join(f'{start}{escape(text)}</{tag}>' for text in texts)}</tr>"

    table = cells("th", header) + "".join(cells("td", row) for row in rows)
    return f"<table>{table}</table>" + "".join(f"<p>{escape(text)}</p>" for text in remarks)


def flagged_ranges(frequency: FloatArray, where: BoolArray) -> str:
    """As in "170 MHz to 200 MHz, 730 MHz"."""
    edges = np.flatnonzero(np.diff(where, prepend=False, append=False)).reshape(-1, 2)
    ranges = [
        " to ".join(dict.fromkeys(format_quantity(frequency[row], "Hz", 5) for row in (lo, hi - 1)))
        for lo, hi in edges[:_MOST_RANGES]
    ]
    more = len(edges) - len(ranges)
    return ", ".join(ranges) + (f" and {more} more" if more else "")


def hertz(frequency: float, digits: int = 5) -> str:
    return format_quantity(frequency, "Hz", digits)


def interval(low: float, high: float) -> str:
    return f"{percent(low)} to {percent(high)} %" if math.isfinite(high - low) else "unknown"


def percent_and_decibels(fraction: float) -> str:
    if not math.isfinite(fraction):
        return "-"
    level = f" ({10 * math.log10(fraction):z.2f} dB)" if fraction > 0 else ""
    return f"{percent(fraction)} %{level}"


def percent(fraction: float, like: float | None = None) -> str:
    """To the decimals that suit it, or that suit `like`."""
    if not math.isfinite(fraction):
        return "-"
    size = abs(like or fraction)
    form = ".0e" if size >= 100 else ".1f" if size >= 0.02 else "z.2f" if size >= 0.001 else "z.3f"
    return f"{100 * fraction:{form}}"


def decibels(level: float) -> str:
    return f"{level:z.{1 if abs(level) >= 1 else 2}f}" if math.isfinite(level) else "-"


def vswr(ratio: float) -> str:
    return "over 99" if ratio > 99 else f"{ratio:.{2 if ratio < 10 else 1}f}"
