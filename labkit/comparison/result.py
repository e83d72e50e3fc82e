"""The outcome of a comparison, and its files."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from functools import partial
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from labkit import __version__
from labkit.comparison import answers
from labkit.comparison.cores import shared_cores
from labkit.comparison.fitting import Fit
from labkit.comparison.lot import JudgedUnit, Lot
from labkit.comparison.report.junit import JUnitCase, junit_xml
from labkit.comparison.report.outputs import FORMAT, beside, page_path, remove_report
from labkit.comparison.verdict import Verdict
from labkit.files.disk.results import plain, to_csv, to_json, write_csv
from labkit.files.disk.saving import save
from labkit.wheeler.summary import SIMULATED, html_table

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, kw_only=True)
class Comparison:
    """Measurements against limits and models: one verdict for each measurement and band."""

    title: str
    verdicts: tuple[Verdict, ...]
    warnings: tuple[str, ...]
    _lot: Lot = field(repr=False)

    @property
    def passed(self) -> bool:
        return all(verdict.passed for verdict in self.verdicts)

    @property
    def units(self) -> dict[str, bool]:
        """By each measurement's name, whether it passed in every band."""
        return {unit.name: unit.passed for unit in self._lot.units}

    @property
    def lot_yield(self) -> float:
        """The fraction of the measurements that passed in every band."""
        return self._lot.passed_units / len(self._lot.units)

    @property
    def simulated(self) -> bool:
        """Whether any of the sweeps came from a simulation."""
        return any(pairing.result.simulated for pairing in self._lot.pairings)

    @property
    def fits(self) -> dict[str, Fit]:
        """What was fitted, by the measurement's name."""
        return {pairing.name: pairing.fit for pairing in self._lot.pairings if pairing.fit}

    def columns(self) -> dict[str, list[Any]]:
        """One row for each measurement and frequency."""
        table: dict[str, list[Any]] = {}
        for pairing in self._lot.pairings:
            result = pairing.result
            absent = np.full(len(result.frequency), np.nan)
            predicted = absent if pairing.predicted is None else pairing.predicted
            part = {
                "measurement": [pairing.name] * len(absent),
                **result.columns(),
                "predicted": predicted,
                "residual": result.efficiency - predicted,
                "fitted": pairing.fitted.efficiency if pairing.fitted else absent,
                "simulated": [result.simulated] * len(absent),
            }
            for name, column in part.items():
                table.setdefault(name, []).extend(
                    column.tolist() if isinstance(column, np.ndarray) else column
                )
        return table

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.columns())

    def to_dict(self) -> dict[str, Any]:
        """The verdicts and what lies behind them, as `labkit compare --json` prints them."""
        document: dict[str, Any] = plain(
            {
                "format_version": FORMAT,
                "labkit": __version__,
                "title": self.title,
                "passed": self.passed,
                "simulated": self.simulated,
                "lot": self._lot.to_dict(),
                "verdicts": [asdict(verdict) for verdict in self.verdicts],
                "warnings": self.warnings,
                "measurements": [_summary(self._lot, unit) for unit in self._lot.units],
            }
        )
        return document

    def write(self, path: str | Path, *, verbose: bool = False) -> Path:
        """Write the page, with .pdf, .csv and .json beside it, and return the page's path.

        `path` is a folder, which gets report.html, or the page's own name. A lot also gets
        report-units.csv, and details for its failed units or, if `verbose`, for all.
        """
        from labkit.comparison.report.content import compose
        from labkit.comparison.report.html import as_html
        from labkit.comparison.report.pdf import as_pdf

        page = page_path(path)
        files = beside(page)
        # First, so that an earlier verdict is gone even if a later file cannot be written.
        save(files.json, to_json(self.to_dict()))
        document = compose(self.title, self._lot, self.warnings, verbose=verbose)
        save(page, as_html(document))
        if len(self._lot.units) > 1:
            write_csv(files.units, self._lot.columns())
        else:
            remove_report(files.units)
        jobs: list[Callable[[], Any]] = [partial(as_pdf, document), partial(to_csv, self.columns())]
        with shared_cores() as cores:
            pdf, table = cores.run(jobs)
        save(files.csv, table)
        save(files.pdf, pdf)
        return page

    def write_junit(self, path: str | Path) -> None:
        """One JUnit test case for each verdict; skipped if there was nothing to judge."""
        pairings = self._lot.pairings
        concerns = [f"{p.name}: {text}" for p in pairings for text in p.measurement.concerns]
        notices = [*[SIMULATED] * self.simulated, *concerns, *self.warnings]
        cases = [
            JUnitCase(
                verdict.measurement,
                verdict.band,
                verdict.reason,
                "failure" if not verdict.passed else None if self._judged(verdict) else "skipped",
            )
            for verdict in self.verdicts
        ]
        save(path, junit_xml(cases, notices))

    def _judged(self, verdict: Verdict) -> bool:
        return self._lot.limited or verdict.agrees is not None

    def plot(self) -> Figure:
        """The report's first figure: efficiency against frequency, with models and limits."""
        from labkit.comparison.report.overview import overview_figure

        return overview_figure(self._lot)

    def _repr_html_(self) -> str:
        lot, parts = self._lot, [f"<h4>{escape(self.title)}</h4>"]
        if answers.is_overlay(lot):
            for answer in (one for unit in lot.units for one in answers.answers(lot, unit)):
                verdict = ("Verdict", answer.outcome, answer.reason)
                parts.append(html_table([answer.where], [*answer.lines, verdict]))
        else:
            parts.append(f"<p><b>{escape(answers.yield_of(lot).text)}</b></p>")
            for band in range(len(lot.criteria)):
                table = answers.units_table(lot, band)
                rows = [[*row, why] for row, why in zip(table.rows, table.remarks, strict=True)]
                parts.append(f"<p>{escape(answers.band_heading(lot, band))}</p>")
                parts.append(html_table([*table.header, "Reason"], rows))
        remarks = [*[SIMULATED] * self.simulated, *self.warnings]
        remarks += answers.remarks_on(lot, with_concerns=True)
        return "".join([*parts, *(f"<p>{escape(text)}</p>" for text in remarks)])


def lot_of(comparison: Comparison) -> Lot:
    return comparison._lot


def _summary(lot: Lot, unit: JudgedUnit) -> dict[str, Any]:
    about = {"name": unit.name, "unit": unit.label, "passed": unit.passed}
    if not (pairing := unit.pairing):
        return about | {"error": unit.verdicts[0].reason}
    analysis = pairing.result.to_dict(lot.bands)
    for bulk in ("format_version", "columns", "budget"):
        del analysis[bulk]
    return {
        **about,
        **analysis,
        "record": pairing.measurement.record,
        "concerns": pairing.measurement.concerns,
        "failed_checks": pairing.measurement.failed_checks,
        "model": pairing.reference,
        "model_notes": pairing.open.notes if pairing.open else (),
        "fitted": [asdict(value) for value in pairing.fit.values] if pairing.fit else [],
    }
