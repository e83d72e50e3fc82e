"""What a report says, in the order that a reader wants it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import chain

from matplotlib.figure import Figure

from labkit import __version__
from labkit.comparison import answers
from labkit.comparison.cores import shared_cores
from labkit.comparison.lot import JudgedUnit, Lot, some_of
from labkit.comparison.report import details, overview
from labkit.comparison.report.details import picture
from labkit.comparison.report.document import Block, Document, Paragraph, Section
from labkit.plots.figures import render

_MOST_FAILURES_IN_DETAIL = 6
_ROWS_ON_A_SCREEN = 12


def compose(title: str, lot: Lot, warnings: Sequence[str], *, verbose: bool) -> Document:
    overlay = answers.is_overlay(lot)
    sections = _overlay(lot, warnings) if overlay else _lot(lot, warnings, verbose)
    made = f"{datetime.now().astimezone():%Y-%m-%d %H:%M %z}"
    subtitle = f"Antenna efficiency by the Wheeler cap method · labkit {__version__} · {made}"
    return Document(title, subtitle, list(sections))


def _overlay(lot: Lot, warnings: Sequence[str]) -> Iterator[Section]:
    cards = [answer for unit in lot.units for answer in answers.answers(lot, unit)]
    yield Section("", [*_simulation_notice(lot), *cards, *_cautions(lot, warnings), _overview(lot)])
    for unit in lot.units:
        yield from _in_full(unit, f": {unit.label}" if len(lot.units) > 1 else "")


def _lot(lot: Lot, warnings: Sequence[str], verbose: bool) -> Iterator[Section]:
    first: list[Block] = [*_simulation_notice(lot), replace(answers.yield_of(lot), large=True)]
    tables = [answers.units_table(lot, band) for band in range(len(lot.criteria))]
    for band, table in enumerate(tables):
        first += [Paragraph(answers.band_heading(lot, band)), answers.spread_table(lot, band)]
        first.append(table)
    first.append(Paragraph("The figure after ± is the half-width of the 95 % interval."))
    # Below a long table the cautions would not be seen, so they go above it.
    place = len(first) if len(lot.units) <= _ROWS_ON_A_SCREEN else first.index(tables[0])
    first[place:place] = _cautions(lot, warnings)
    yield Section("", first)
    failed = [unit for unit in lot.units if unit.pairing and not unit.passed]
    shown = [u for u in lot.units if u.pairing] if verbose else failed[:_MOST_FAILURES_IN_DETAIL]
    # A job takes only what it needs to a worker.
    figures = replace(lot, units=tuple(replace(unit, pairing=None) for unit in lot.units))
    jobs = [partial(_whole_lot, lot)]
    for band in range(len(lot.criteria)):
        jobs.append(partial(_by_unit, figures, band, answers.band_heading(lot, band)))
    for unit in shown:
        cards = list(answers.answers(lot, unit))
        if verbose:
            jobs.append(partial(_verbose_unit, unit, cards))
        else:
            jobs.append(partial(_failed_unit, replace(lot, units=()), unit, cards))
    with shared_cores() as cores:
        drawn = cores.run(jobs)
    yield from chain.from_iterable(drawn)
    if not verbose:
        yield Section("Other units", list(_the_rest(lot, failed[len(shown) :])))


def _by_unit(lot: Lot, band: int, heading: str) -> list[Section]:
    caption = f"Each unit's figures. {heading}"
    return [Section("", [_in_two_widths(partial(overview.units_figure, lot, band), caption)])]


def _whole_lot(lot: Lot) -> list[Section]:
    return [Section("The lot", [_overview(lot)])]


def _verbose_unit(unit: JudgedUnit, cards: Sequence[Block]) -> list[Section]:
    return [Section(unit.label, cards), *_in_full(unit, f": {unit.label}")]


def _failed_unit(lot: Lot, unit: JudgedUnit, cards: Sequence[Block]) -> list[Section]:
    assert unit.pairing
    caption = f"{unit.label}: efficiency, and both sweeps."
    figure = picture(overview.unit_figure(lot, unit.pairing), caption)
    blocks = [*cards, figure, *details.flags(unit.pairing), details.record_table(unit.pairing)]
    return [Section(f"Failed: {unit.label}", blocks)]


def _the_rest(lot: Lot, failed: Sequence[JudgedUnit]) -> Iterator[Block]:
    for pairing in lot.pairings:
        for value in pairing.fit.values if pairing.fit else ():
            yield Paragraph(f"Fitted to {pairing.name}: {value}, with its 95 % interval.")
    labels = [unit.label for unit in failed]
    also = f"The failures of {some_of(labels)} are in the table only. " if failed else ""
    yield Paragraph(
        f"{also}The JSON file beside this report has the method and the record of every unit. "
        "For every unit in full, add --verbose."
    )


def _in_full(unit: JudgedUnit, suffix: str) -> Iterator[Section]:
    if pairing := unit.pairing:
        parts = {
            "Fitted values": details.fitted(pairing),
            "Where the result is not valid": details.flags(pairing),
            "Sweeps and resonance": details.sweeps(pairing, unit.sheet[0].resonance),
            "Uncertainty budget": details.budget(pairing, unit.sheet),
            "Method, and the classic formulas": details.formulas(pairing),
            "Where the model says the power goes": details.power(pairing),
            "To repeat the measurement": details.record(pairing),
        }
        for heading, blocks in parts.items():
            if listed := list(blocks):
                yield Section(heading + suffix, listed)


def _overview(lot: Lot) -> Block:
    if overview.is_crowded(lot):
        caption = "Every unit's efficiency where it is valid, and its match."
    else:
        caption = "Efficiency with its 95 % interval; dotted where the result is not valid."
        caption += " The residual is measured minus predicted." * lot.modelled
    return _in_two_widths(partial(overview.overview_figure, lot), caption)


def _in_two_widths(draw: Callable[..., Figure], caption: str) -> Block:
    narrow = render(draw(overview.PHONE_WIDTH), "png", dpi=170)
    return replace(picture(draw(), caption), narrow_png=narrow)


def _simulation_notice(lot: Lot) -> Iterator[Block]:
    labels = [unit.label for unit in lot.units if unit.pairing and unit.pairing.result.simulated]
    if labels:
        every = len(labels) == len(lot.pairings)
        which = "These sweeps" if every else f"The sweeps of {some_of(labels)}"
        yield Paragraph(
            f"Simulated data. {which} came from a simulated instrument or a solver; "
            "no real antenna was measured.",
            "caution",
        )


def _cautions(lot: Lot, warnings: Sequence[str]) -> Iterator[Block]:
    texts = dict.fromkeys((*warnings, *answers.remarks_on(lot, with_concerns=True)))
    if texts:
        yield Paragraph("\n".join(texts), "caution")
