"""Where a report's files go, and how an earlier verdict is withdrawn from them.

This loads quickly, so that the old verdict is gone before anything slow can be interrupted.
"""

import re
from collections.abc import Iterable
from contextlib import suppress
from html import escape
from pathlib import Path
from typing import NamedTuple

from labkit import __version__
from labkit.comparison.report.junit import JUnitCase, junit_xml
from labkit.errors import InputError
from labkit.files.disk.results import to_json
from labkit.files.disk.saving import save

FORMAT = 1
UNFINISHED = "The comparison did not finish."
# How each kind of report is known. A file without its mark is the user's, and is left alone.
_MARKS = {
    **dict.fromkeys(
        (".html", ".htm"), rb"Wheeler cap method \xc2\xb7 labkit|<title>labkit: no verdict"
    ),
    ".json": rb'"passed"\s*:',
    ".pdf": rb"/Creator \(labkit\)",
    ".csv": rb"\A(?:\xef\xbb\xbf)?(?:unit,)?measurement,",
}
_JUNIT_MARK = rb"<testsuite|\A\s*\Z"


class ReportFiles(NamedTuple):
    json: Path
    pdf: Path
    csv: Path
    units: Path


def page_path(path: str | Path) -> Path:
    named = Path(path)
    return named if named.suffix.lower() in (".html", ".htm") else named / "report.html"


def beside(page: Path) -> ReportFiles:
    json, pdf, csv = (page.with_suffix(suffix) for suffix in (".json", ".pdf", ".csv"))
    return ReportFiles(json, pdf, csv, page.with_name(f"{page.stem}-units.csv"))


def withdraw(page: Path, junit: Path | None, cause: str, inputs: Iterable[str | Path]) -> None:
    """Make the outputs say that there is no verdict, and why. A CSV among `inputs` stays.

    Every file is tried, and then the first that could not be changed is reported.
    """
    files, reason = beside(page), f"{UNFINISHED} {cause}".strip()
    document = {"format_version": FORMAT, "labkit": __version__, "passed": False, "error": reason}
    changes: dict[Path, str | bytes | None] = {
        files.json: to_json(document | {"verdicts": [], "warnings": [], "measurements": []}),
        page: '<!DOCTYPE html>\n<html lang="en"><meta charset="utf-8"><title>labkit: no verdict'
        f"</title>\n<h1>No verdict</h1>\n<p>{escape(reason)}</p></html>\n",
        **dict.fromkeys((files.pdf, files.csv, files.units)),
    }
    changes = {path: new for path, new in changes.items() if _is_report(path)}
    if junit and (not junit.exists() or _has_mark(junit, _JUNIT_MARK)):
        red = junit_xml([JUnitCase("labkit", "compare", reason, "failure")])
        changes = {junit: red, **changes}
    spared, errors = {Path(one).resolve() for one in inputs}, []
    for path, new in changes.items():
        try:
            if new is not None:
                save(path, new)
            elif path.resolve() not in spared:
                remove_report(path)
        except InputError as error:
            errors.append(error)
    if errors:
        raise errors[0]


def remove_report(path: Path) -> None:
    try:
        if _is_report(path):
            path.unlink()
    except OSError as error:
        raise InputError(
            f"{path} holds an earlier report and cannot be replaced: {error.strerror}; "
            "close it in other programs, or choose another place."
        ) from error


def is_output(path: Path) -> bool:
    """Whether a comparison wrote this file."""
    suffix = path.suffix.lower()
    return (
        _has_mark(path, rb"<testsuite")
        if suffix == ".xml"
        else suffix in _MARKS and _is_report(path)
    )


def _is_report(path: Path) -> bool:
    return _has_mark(path, _MARKS[path.suffix.lower()])


def _has_mark(path: Path, mark: bytes) -> bool:
    with suppress(OSError):
        return path.is_file() and re.search(mark, path.read_bytes()) is not None
    return False
