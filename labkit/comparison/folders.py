"""What a lot's folder holds. A unit that is overlooked here would raise the yield unseen."""

import re
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from labkit.comparison.file_names import names_a_sweep, pair_by_name
from labkit.comparison.report.outputs import is_output
from labkit.errors import InputError
from labkit.files.sweeps import read_sweep
from labkit.runs.run import is_run

_TOUCHSTONE = (".s1p", ".s2p", ".ts")
_NO_SWEEPS = (".png", ".jpg", ".jpeg", ".svg", ".pdf", ".html", ".json", ".xml", ".toml", ".zip")
_RESULT_HEADINGS = re.compile(rb"frequency_hz,(\w+,)*efficiency\b")


def contents_of(folder: Path, reading: Mapping[str, Any]) -> list[Path]:
    """The sweep files and the runs at any depth, and each folder that should hold one."""
    return _contents(folder, reading, ()) or _lacking(folder)


def _contents(folder: Path, reading: Mapping[str, Any], above: tuple[Path, ...]) -> list[Path]:
    if is_run(folder):
        return [folder]
    entries = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    files = [path for path in entries if not path.is_dir()]  # broken links too
    partners = {pair.uncapped for pair in pair_by_name(files) if not pair.fault}
    found = [path for path in files if _is_sweep(path, path in partners, reading)]
    within = (*above, folder.resolve())
    held = {
        inner: _contents(inner, reading, within)
        for inner in entries
        if inner.is_dir() and inner.resolve() not in within  # a link may lead back up
    }
    # Beside one unit's sweeps, a folder without any is more likely one of pictures than a unit.
    of_units = not above or (any(held.values()) and not found) or any(map(is_run, held))
    for inner, paths in held.items():
        found += paths or (_lacking(inner) if of_units else [])
    return found


def _lacking(folder: Path) -> list[Path]:
    """A folder without sweeps stands for a missing unit, unless it holds reports or a study."""
    ours = any(is_output(path) or path.name == "study.json" for path in folder.rglob("*"))
    return [] if ours else [folder]


def _is_sweep(path: Path, has_a_partner: bool, reading: Mapping[str, Any]) -> bool:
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
            return path.is_file() and read_sweep(path, **reading) is not None
    except InputError:
        return False


def _is_table_of_results(path: Path) -> bool:
    """What --csv writes could be read as a sweep."""
    if path.suffix.lower() == ".csv" and path.is_file():
        with suppress(OSError), path.open("rb") as file:
            return bool(_RESULT_HEADINGS.search(file.readline(1000)))
    return False
