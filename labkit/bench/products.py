"""The files that a finished run comes to. Each can be made again from the record."""

from labkit.errors import InputError, warn
from labkit.files.comments import FAILED_CHECK, comments_of
from labkit.files.disk.results import write_csv
from labkit.files.sweeps import new_sweep, write_sweep
from labkit.runs.files import inside
from labkit.runs.manifest import REFLECTS, Role
from labkit.runs.run import Run, by_fitting, failed_checks, input_of, mean_sweep

_NAMES: dict[Role, str] = {"antenna": "open", "drift": "open-again", "bare": "bare"}
_NAMES |= {role: role for role in REFLECTS}


def write_products(run: Run) -> None:
    """Write the calibrated sweeps, the table and the report, where they are not there yet."""
    capped = by_fitting(run)
    sweeps = {name: mean_sweep(of) for role, name in _NAMES.items() if (of := run.sweeps(role))}
    for number, sweep in enumerate(capped, start=1):
        sweeps[f"capped-{number}" if len(capped) > 1 else "capped"] = sweep
    failures = [FAILED_CHECK + kind for kind in failed_checks(run)]
    for name, sweep in sweeps.items():
        if not (path := inside(run.folder, f"calibrated/{name}.s1p")).exists():
            comments = [*comments_of(sweep), *failures]
            write_sweep(new_sweep(sweep.f, sweep.s, sweep.name, comments), path)
    if not (path := inside(run.folder, "efficiency.csv")).exists():
        write_csv(path, run.estimate().columns())
    if not inside(run.folder, "report.html").exists():
        _write_report(run)


def _write_report(run: Run) -> None:
    from labkit.comparison.compare import compare

    for suffix in ("csv", "json", "pdf"):
        inside(run.folder, f"report.{suffix}")
    try:
        comparison = compare(run, input_of(run, "model"))
    except InputError as error:
        comparison = compare(run, [None])
        warn(f"The report shows no model. {error}")
    comparison.write(run.folder)
