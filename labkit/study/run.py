"""Running a study."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from labkit.caps.names import parse_cap
from labkit.errors import InputError, warn
from labkit.files.disk.results import write_csv
from labkit.models.antenna import parse_frequency
from labkit.models.model import Model, ModelSource, bare_antenna_of, checked_axis, load_model
from labkit.models.parameters import quantity
from labkit.models.patch import PatchAntenna
from labkit.study import metrics, nominal_match
from labkit.study.cases import StudyCase, make_cases
from labkit.study.folder import StudyFolder
from labkit.study.limits import MetricLimit, parse_limits
from labkit.study.remarks import notes_once, warnings_once
from labkit.study.result import StudyResult
from labkit.study.table import StudyTable
from labkit.study.workers import Job, solve_on_cluster, solve_on_cores
from labkit.wheeler.bands import Band, parse_band
from simulate.shield import Cap

_MOST_WARNINGS = 5
_POINTS_IN_A_BAND = 11


def run_study(
    model: ModelSource,
    *,
    vary: Mapping[str, str | Sequence[Any]] | None = None,
    tolerances: Mapping[str, str | float] | None = None,
    samples: int = 100,
    seed: int = 0,
    at: Sequence[str | float] = (),
    limits: Mapping[str, Any] | None = None,
    cap: str | Cap | None = None,
    out: str | Path | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> StudyResult:
    """Solve a model for every combination of some values, or for draws from their tolerances.

    A match that the model designs is designed for each combination, and kept through its draws.

    Args:
        model: A path, an example's name, a mapping or a Model.
        vary: Values by the model's dotted key: a list, or text such as "2mm:15mm:14".
        tolerances: Spreads by key, such as "2%", "0.1 mm" (uniform) or "2% normal" (3σ).
        samples: The number of draws for each combination.
        seed: The seed of the draws.
        at: Frequencies in hertz or as text, or bands such as "863-870 MHz". By default, the
            model's sweep.
        limits: What a case must meet at every frequency of `at`. The keys are `least_efficiency`
            and `least_total_efficiency` (a fraction, "40%" or "-4 dB"), `most_s11` and
            `most_axial_ratio` (dB), `most_vswr`, and `resonance` (a band, or a pair of
            frequencies). Each is one value for all of `at`, or a list with one for each entry.
        cap: Solve under this cap, such as "box:160x160x75mm".
        out: A folder for the tables and the plot. The same call resumes there.
        workers: The number of processes; by default one for each core.
        scheduler: The address of a Dask scheduler, to use in place of the local cores.
        progress: Called with the number of cases done and their total.

    Returns:
        The cases, with their table, summary and plot. A case that fails is in `failures`.

    Raises:
        InputError: If an argument is wrong, no case can be built, or `out` holds something else.

    Example:
        >>> study = labkit.run_study(
        ...     "gps-l1", tolerances={"substrate.permittivity": "1%"}, samples=10,
        ...     at=["1575.42 MHz"], limits={"most_axial_ratio": "3 dB"}, workers=1,
        ... )
        >>> float(study.summary()["yield"][0])
        0.4
    """
    loaded = load_model(model)
    if workers is not None and workers < 1:
        raise InputError("A study needs 1 worker or more.")
    bands = _bands(at)
    job = _job(loaded, bands, parse_cap(cap) if cap else None)
    wanted = parse_limits(limits or {}, bands)
    _require_figures_for(wanted, loaded, job)
    cases = dict(enumerate(make_cases(loaded, vary or {}, tolerances or {}, samples, seed), 1))
    _require_a_possible_case(loaded, cases.values())

    folder = None if out is None else StudyFolder(Path(out), job, cases)
    outcomes = folder.finished() if folder else {}
    if any(limit.metric == metrics.RESONANCE for limit in wanted):
        outcomes = {n: outcome for n, outcome in outcomes.items() if "resonance_hz" in outcome}
    outcomes |= {number: {"error": case.refusal} for number, case in cases.items() if case.refusal}
    waiting = {number: case.changes for number, case in cases.items() if number not in outcomes}
    report = progress or (lambda done, total: None)
    report(len(outcomes), len(cases))
    solved = (
        solve_on_cluster(job, waiting, scheduler)
        if scheduler and waiting
        else solve_on_cores(job, waiting, workers)
    )
    for number, outcome in solved:
        outcomes[number] = outcome
        if folder:
            folder.store(number, outcome)
        report(len(outcomes), len(cases))

    varied, drawn = tuple(vary or ()), tuple(tolerances or ())
    table = StudyTable(cases, outcomes, varied, drawn, wanted, bool(cap), bands)
    result = StudyResult(
        name=loaded.name,
        varied=varied,
        drawn=drawn,
        cases=tuple(dict(case.values) for case in cases.values()),
        notes=(*_notes(loaded, table), *(folder.notes if folder else ())),
        warnings=(*(folder.warnings if folder else ()), *_warnings(table)),
        _table=table,
    )
    if out is not None:
        _write(result, Path(out))
    for text in result.warnings[:_MOST_WARNINGS]:
        warn(text)
    if len(result.warnings) > _MOST_WARNINGS:
        warn(f"{len(result.warnings) - _MOST_WARNINGS} more are in the warnings and error columns.")
    return result


def _bands(at: Any) -> list[Band]:
    entries = [at] if np.isscalar(at) else list(at)
    bands = [parse_band(entry) for entry in entries]
    for entry, band in zip(entries, bands, strict=True):
        if isinstance(entry, str) and entry.strip()[-1].isdigit():
            parse_frequency(band.start)  # refuses 433 for 433 MHz
    return bands


def _job(model: Model, bands: list[Band], cap: Cap | None) -> Job:
    grids = [np.linspace(band.start, band.stop, _POINTS_IN_A_BAND).tolist() for band in bands]
    middle = _POINTS_IN_A_BAND // 2
    centres = {hertz: grid[middle] for grid in grids for hertz in grid}
    # A band's resonance is read at its centre, which an overlapping band must not take over.
    centres |= {grid[middle]: grid[middle] for grid in grids}
    frequency = checked_axis(sorted(centres)).tolist() if bands else None
    return Job(dict(model.document), model.source, frequency, cap, centres)


def _require_figures_for(limits: Iterable[MetricLimit], model: Model, job: Job) -> None:
    for limit in limits:
        metric, problem = limit.metric, ""
        if metric == metrics.RESONANCE:
            sweep = model.frequency
            if len(sweep) < 3 or not sweep[0] < limit.low < limit.high < sweep[-1]:
                problem = "needs a sweep that reaches past both ends; widen the model's sweep"
        elif job.frequency is None and len(model.frequency) > 1:
            problem = "needs the frequencies at which it applies; name them with --at"
        elif job.cap and metric not in (metrics.S11, metrics.VSWR):
            problem = "cannot be met under a cap, where nothing is radiated; leave one of them out"
        elif metric == metrics.AXIAL_RATIO and not _gives_axial_ratio(model):
            problem = "needs a patch solved by the cavity model; leave it out"
        if problem:
            raise InputError(f'The limit "{limit}" {problem}.')


def _gives_axial_ratio(model: Model) -> bool:
    return isinstance(bare_antenna_of(model), PatchAntenna)


def _require_a_possible_case(model: Model, cases: Iterable[StudyCase]) -> None:
    """A misspelt key fails every case alike, and is better refused before a folder is made."""
    refusals = []
    for case in cases:
        try:
            if case.refusal:
                raise InputError(case.refusal)
            model.with_parameters(case.changes)
        except InputError as error:
            refusals.append(error)
        else:
            return
    raise refusals[0]


def _notes(model: Model, table: StudyTable) -> list[str]:
    said = {n: outcome.get("notes", []) for n, outcome in table.outcomes.items()}
    for number, texts in said.items():
        if texts and (nominal := table.cases[number].nominal_match):
            said[number] = [*texts[:-1], nominal]  # a match's own note comes last
    notes = notes_once(said)
    if nominal_match.asks_for_a_design(model, table.varied):
        if any(nominal_match.is_designed_part(model, table.varied, key) for key in table.varied):
            notes.append(nominal_match.VARIED_NOTE)
        elif table.drawn and not nominal_match.draws_the_design(model, table.drawn):
            notes.append(nominal_match.KEPT_NOTE)
        else:
            notes.append(nominal_match.RETUNED_NOTE)
    if metrics.RESONANCE in table.shown:
        notes.append("Resonance is the frequency of best match.")
    return notes


def _warnings(table: StudyTable) -> list[str]:
    outcomes = table.outcomes.items()
    warnings = [*_tolerances_on_zero(table)]
    warnings += warnings_once({n: [o["error"]] for n, o in outcomes if "error" in o}, " failed")
    warnings += warnings_once({n: outcome.get("warnings", ()) for n, outcome in outcomes})
    if metrics.RESONANCE in table.shown:
        rows = table.rows
        if missing := rows["case"][rows["resonance_hz"].isna()].nunique():
            warnings.append(
                f"{missing} of the {len(table.cases)} cases have no resonance inside the model's "
                "sweep, and are left out of that figure; widen the sweep to find it."
            )
        shared = any(lim.metric == metrics.RESONANCE and not lim.band for lim in table.limits)
        if shared and rows.groupby("case")["resonance_hz"].nunique().max() > 1:
            warnings.append(
                "The bands have different resonances, and each must lie in the one window given; "
                "give --resonance once for each --at."
            )
    return warnings


def _tolerances_on_zero(table: StudyTable) -> Iterator[str]:
    for key in table.drawn:
        draws = (quantity(case.values.get(key)) for case in table.cases.values())
        if zeros := [draw for draw in draws if draw and draw[0] == 0]:
            example = {"rad": "1deg", "m": "0.1mm", "m2": "0.1mm2"}.get(zeros[0][1])
            yield (
                f"{key} is 0 in {len(zeros)} of the {len(table.cases)} draws, because a percentage "
                "of 0 is 0. Their spread and yield leave out this tolerance; give an absolute one"
                + (f", such as {key}={example}." if example else ".")
            )


def _write(result: StudyResult, folder: Path) -> None:
    from labkit.plots.figures import save_figure

    write_csv(folder / "study.csv", result.columns())
    if len(result.failures) < len(result.cases):
        write_csv(folder / "summary.csv", result.summary().to_dict("list"))
        save_figure(result.plot(), folder / "study.png")
