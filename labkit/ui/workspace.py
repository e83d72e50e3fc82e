"""The folder that the page works in. Nothing outside it is listed, opened or written."""

import os
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from labkit.bench.steps import next_step
from labkit.errors import InputError
from labkit.files.disk.text import legible
from labkit.runs.manifest import MANIFEST, STANDARDS
from labkit.runs.run import Run, manifest_of, open_run
from labkit.ui.practice import practice_of

_MOST_LISTED = 200
_LONGEST_NAME = 50
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


class Workspace:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def holds(self, path: Path) -> bool:
        return path.resolve().is_relative_to(self.folder.resolve())

    def key_of(self, folder: Path) -> str:
        """A name that survives a form, which takes only UTF-8 and trims blanks."""
        key = legible(folder.relative_to(self.folder).as_posix())
        return re.sub(r"^\s|\s$", lambda blank: f"\\x{ord(blank[0]):02x}", key)

    def run_folder(self, key: str) -> Path:
        for folder in self._run_folders():
            if self.key_of(folder) == key:
                return folder
        raise InputError(f"There is no run {key!r} in this folder; choose one from the list.")

    def listing(self) -> list[dict[str, Any]]:
        """The runs, the latest first."""
        dated = []
        for folder in self._run_folders():
            with suppress(OSError):
                dated.append(((folder / MANIFEST).stat().st_mtime, folder))
        return [self._entry(folder) for _, folder in sorted(dated, reverse=True)[:_MOST_LISTED]]

    def _run_folders(self) -> Iterator[Path]:
        """Lots are one level deeper."""
        for pattern in (f"[!.]*/{MANIFEST}", f"[!.]*/[!.]*/{MANIFEST}"):
            yield from (path.parent for path in self.folder.glob(pattern) if self.holds(path))

    def _entry(self, folder: Path) -> dict[str, Any]:
        try:
            return {"key": self.key_of(folder), **_about(open_run(folder))}
        except InputError as error:
            return {"key": self.key_of(folder), "fault": str(error)}


def _about(run: Run) -> dict[str, Any]:
    manifest = manifest_of(run)
    step = next_step(manifest)
    return {
        "name": run.name,
        "started": f"{run.started:%Y-%m-%d %H:%M}",
        "finished": run.finished is not None,
        "progress": f"At step {step.number} of {step.total}" if step else "All steps are taken",
        "resource": manifest.instrument.resource,
        "simulated": run.simulated,
        "practice": practice_of(run) is not None,
        "has_standards": all(map(manifest.in_use, STANDARDS)),
        "has_reflects": bool(roles := manifest.reflect_roles())
        and all(map(manifest.in_use, roles)),
    }


def unused_path(parent: Path, name: str, fallback: str, suffix: str = "") -> Path:
    """A new entry of `parent`, as like `name` as every system allows."""
    words = re.findall(r"\w[\w.]*", unicodedata.normalize("NFKC", name))
    stem = "-".join(words)[:_LONGEST_NAME].strip(".-") or fallback
    stem = f"{fallback}-{stem}" if _WINDOWS_DEVICE.fullmatch(stem) else stem
    paths = (parent / f"{stem}{f'-{number}' * (number > 1)}{suffix}" for number in count(1))
    return next(path for path in paths if not os.path.lexists(path))


def next_name(name: str) -> str:
    """A17 is followed by A18, and unit-09 by unit-10."""
    if digits := re.search(r"[0-9]{1,9}$", name):
        return f"{name[: digits.start()]}{int(digits[0]) + 1:0{len(digits[0])}}"
    return f"{name} 2"
