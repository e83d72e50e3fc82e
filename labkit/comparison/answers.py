"""Verdicts in words, for the page, the terminal and a notebook alike."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from labkit.comparison.lot import SPREAD_OF, JudgedUnit, Lot
from labkit.comparison.report.document import Answer, Paragraph, Table, Tone
from labkit.comparison.verdict import Verdict
from labkit.wheeler import summary
from labkit.wheeler.data_sheet import BandFigures, mean_of, valid_at
from labkit.wheeler.summary import SheetLine, percent

_MOST_IN_FULL = 3


def is_overlay(lot: Lot) -> bool:
    """Whether to show each measurement in full: there is one, or a few that have no limits."""
    return len(lot.units) <= (1 if lot.limited else _MOST_IN_FULL)


def answers(lot: Lot, unit: JudgedUnit) -> Iterator[Answer]:
    for index, verdict in enumerate(unit.verdicts):
        outcome, tone = _outcome(lot, verdict)
        where, lines, reason = "No result", [], verdict.reason
        if unit.pairing:
            figures, result = unit.sheet[index], unit.pairing.result
            where, lines = summary.heading(figures), summary.sheet_lines(figures)
            if curve := unit.pairing.curve:
                frequency = figures.band.frequencies(result.frequency, unit.name)
                model = mean_of(curve.at(frequency[valid_at(result, frequency)]))
                value = summary.percent_and_decibels(model)
                lines.append(SheetLine("Model", value, "radiation efficiency"))
            if not lot.bands and tone != "plain":
                reason = f"Judged from {verdict.band}. {reason}"
        yield Answer(f"{unit.label}: " * (len(lot.units) > 1) + where, lines, outcome, reason, tone)


def _outcome(lot: Lot, verdict: Verdict) -> tuple[str, Tone]:
    if not verdict.passed:
        return "Disagrees" if verdict.agrees is False and not lot.limited else "Fails", "bad"
    if lot.limited:
        return "Passes", "good"
    return ("Agrees", "good") if verdict.agrees else ("Not judged", "plain")


def yield_of(lot: Lot) -> Paragraph:
    count, passed = len(lot.units), lot.passed_units
    if lot.limited or lot.modelled:
        # Rounded down, so that one failure in thousands does not read as 100 %.
        share = math.floor(1000 * passed / count) / 10
        text = f"{passed} of {count} units pass: a yield of {share:g} %."
        return Paragraph(text, "good" if passed == count else "bad")
    text = f"{passed} of {count} units have a valid result. No limit and no model was given."
    return Paragraph(text, "plain" if passed == count else "bad")


def band_heading(lot: Lot, band: int) -> str:
    """Where the figures of a lot are read, and what was asked of them."""
    criteria = lot.criteria[band]
    demands = criteria.limits
    if tolerance := criteria.tolerance:
        demands.append(f"within {tolerance.describe(tolerance.size)} of the model")
    elif lot.modelled and not demands:
        demands.append("the model inside the 95 % interval")
    if not lot.bands:
        where, scope = "At each unit's best match.", "Required over the whole sweep"
    elif (named := lot.bands[band]).start == named.stop:
        where, scope = f"At {named}.", "Required"
    else:
        where, scope = f"From {named}: mean efficiencies, and the worst S11.", "Required"
    return f"{where} {scope}: {', '.join(demands)}." if demands else where


def spread_table(lot: Lot, band: int) -> Table:
    spread = lot.spread(band)
    forms: tuple[tuple[str, Callable[[float], str]], ...] = (
        ("Total efficiency, %", percent),
        ("Radiation efficiency, %", percent),
        ("S11, dB", summary.decibels),
        ("Resonance, MHz", partial(_megahertz, like=spread["resonance"]["median"])),
    )
    keys = ("least", "median", "greatest", "standard_deviation")
    rows = [
        [label, *(form(spread[name][key]) for key in keys)]
        for name, (label, form) in zip(SPREAD_OF, forms, strict=True)
    ]
    return Table(["Spread", "Least", "Median", "Greatest", "Std. dev."], rows, [1.8, 1, 1, 1, 1])


def units_table(lot: Lot, band: int) -> Table:
    """One row a unit, the failed ones first, each of those with its reason."""
    header = ["Unit", "Verdict", "Total %", "Radiation %", "S11 dB", "Resonance MHz"]
    rows, tones, remarks = [], [], []
    for unit in sorted(lot.units, key=lambda unit: unit.verdicts[band].passed):
        verdict = unit.verdicts[band]
        outcome, tone = _outcome(lot, verdict)
        rows.append([unit.label, outcome, *(_cells(unit.sheet[band]) if unit.sheet else "----")])
        tones.append(tone)
        remarks.append("" if verdict.passed else verdict.reason)
    return Table(header, rows, [1.8, 1, 1.2, 1.2, 0.9, 1.4], tones, remarks)


def _cells(figures: BandFigures) -> list[str]:
    def with_margin(value: float, low: float, high: float) -> str:
        margin = max(value - low, high - value)
        return (
            f"{percent(value)} ±{percent(margin, like=value)}"
            if figures.valid_points
            else "not valid"
        )

    return [
        with_margin(
            figures.total_efficiency, figures.total_efficiency_low, figures.total_efficiency_high
        ),
        with_margin(figures.efficiency, figures.efficiency_low, figures.efficiency_high),
        summary.decibels(figures.s11_db),
        _megahertz(figures.resonance, like=figures.resonance) if figures.resonance else "none",
    ]


def _megahertz(hertz: float, like: float) -> str:
    """To the decimals that give `like` five digits."""
    if not math.isfinite(hertz):
        return "-"
    return f"{hertz / 1e6:.{max(4 - math.floor(math.log10(like / 1e6)), 0)}f}"


def remarks_on(lot: Lot, *, with_concerns: bool) -> list[str]:
    """What the figures include and what to do next. The terminal has given the concerns already."""
    remarks = []
    for unit in lot.units:
        if pairing := unit.pairing:
            # A lot's rows give the match.
            texts = summary.advice(pairing.result, unit.sheet, on_match=is_overlay(lot))
            texts += [f"Model: {note}" for note in (pairing.open.notes if pairing.open else ())]
            measurement, accepted = pairing.measurement, lot.criteria[0].accepted
            # A verdict's reason gives a check's sentence only if that fails it.
            checks = measurement.failed_checks.items()
            ruled = [text for kind, text in checks if kind not in accepted]
            texts += [
                f"The failed check {kind} was accepted."
                for kind, _ in checks
                if kind in accepted and not is_overlay(lot)
            ]
            concerns = [text for text in measurement.concerns if text not in ruled]
            remarks += [(unit.label, text) for text in concerns * with_concerns + texts]
    return lot.grouped(dict.fromkeys(remarks))
