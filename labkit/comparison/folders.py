"""What a lot's folder holds. A unit that is overlooked here would raise the yield unseen."""

import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from labkit.comparison.file_names import names_a_sweep, pair_by_name
from labkit.comparison.report.outputs import is_output
from labkit.errors import InputError
from labkit.files.sweeps import read_sweep
from labkit.runs.run import is_run

_TOUCHSTONE = (".s1p", ".s2p", ".ts")
_NO_SWEEPS = (".png", ".jpg", ".jpeg", ".svg", ".pdf", ".html", ".json", ".xml", ".toml", ".zip")
_RESULT_HEADINGS = re.compile(rb"frequency_hz,(\w+,)*efficiency\b")


def contents_of(folder: Path) -> list[Path]:
    """The sweep files and the runs at any depth, and each folder that should hold one."""
    return list(_contents(folder, {folder.resolve()}, expected=True, top=True))


def _contents(folder: Path, seen: set[Path], *, expected: bool, top: bool) -> Iterator[Path]:
    if is_run(folder):
        yield folder
        return
    entries = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    folders = [path for path in entries if path.is_dir()]
    files = [path for path in entries if path not in folders]  # broken links too
    partners = {pair.uncapped for pair in pair_by_name(files) if not pair.fault}
    found = [path for path in files if _is_sweep(path, path in partners)]
    # Deeper down, a folder without sweeps is more likely one of pictures than a unit.
    of_units = top or any(map(is_run, folders))
    for inner in folders:
        if inner.resolve() not in seen:  # a link may lead back up
            within = seen | {inner.resolve()}
            found += _contents(inner, within, expected=of_units, top=False)
    if found:
        yield from found
    elif expected and not any(map(is_output, files)):
        yield folder


def _is_sweep(path: Path, has_a_partner: bool) -> bool:
    """By its name or, if that does not tell, by whether it can be read as one."""
    suffix = path.suffix.lower()
    if suffix in _TOUCHSTONE:
        return True
    if suffix in _NO_SWEEPS or is_output(path) or _is_table_of_results(path):
        return False
    if has_a_partner or names_a_sweep(path):
        return True
    try:
        with warnings.catch_warnings(action="ignore"):
            return path.is_file() and read_sweep(path) is not None
    except InputError:
        return False


def _is_table_of_results(path: Path) -> bool:
    """What --csv writes could be read as a sweep."""
    if path.suffix.lower() == ".csv" and path.is_file():
        with suppress(OSError), path.open("rb") as file:
            return bool(_RESULT_HEADINGS.search(file.readline(1000)))
    return False
