"""Files that are dropped on the page."""

import re
import shutil
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from typing import Any

from labkit.comparison.file_names import FilePair, is_named, pair_by_name
from labkit.comparison.pairing import loaded
from labkit.comparison.units import Unit
from labkit.errors import InputError, recorded_warnings
from labkit.files.disk.saving import save
from labkit.files.sweeps import read_sweep
from labkit.ui.forms import Order, Upload, analysis_of, limits_of
from labkit.ui.outcome import Outcome
from labkit.ui.workspace import unused_path
from labkit.wheeler.estimate import estimate_efficiency

# Each is an argument of estimate_efficiency.
_SWEEP_ROLES = ["open", "capped", "open_again", "bare"]
_SWEEP_ROLES += ["reflect_open", "reflect_short", "reflect_capacitor"]
_READING = ("unit", "format", "columns", "port", "impedance", "sheet", "decimal", "encoding")
_ROLE_BY_NAME = {
    "model": r"\.(toml|nec)$",
    "reflect_capacitor": r"capacitor|\d ?pf",
    "reflect_short": r"short(?!.?standard)",
    "reflect_open": r"(reflect|pigtail).?open",
    "open_again": r"again|drift",
    "bare": r"\bbare\b",
}


def guessed_roles(names: list[str]) -> list[str]:
    """For the user to confirm; "" where the name does not tell."""
    roles = {
        name: next((r for r, words in _ROLE_BY_NAME.items() if re.search(words, name, re.I)), "")
        for name in names
    }
    files = {Path(_file_name(name)): name for name in names}
    for pair in pair_by_name([*files]):
        # short-dipole-capped.s1p is no reflect, and capped-again.s1p is not uncapped.
        if is_named(pair.capped, capped=True) and roles[files[pair.capped]] != "model":
            roles[files[pair.capped]] = ""
            if roles[files[pair.uncapped]].startswith("reflect"):
                roles[files[pair.uncapped]] = ""
    shorts = [name.lower() for name, role in roles.items() if role == "reflect_short"]
    rest = [name for name, role in roles.items() if not role]
    if len(rest) > 2:  # otherwise open.s1p is the antenna's
        opens = {name.replace("short", "open") for name in shorts}
        roles |= {name: "reflect_open" for name in rest if name.lower() in opens}
    unknown = [path for path, name in files.items() if not roles[name]]
    pairs = [pair for pair in pair_by_name(unknown) if not pair.fault]
    if len(pairs) == 1:  # several may be repeats, or different antennas
        roles |= {files[pairs[0].uncapped]: "open", files[pairs[0].capped]: "capped"}
    return [roles[name] for name in names]


def model_of(order: Order, folder: Path) -> str | None:
    """An example's name, or the path under which the uploaded model is now stored."""
    uploads = [upload for upload in order.files if upload.role == "model"]
    if len(uploads) + bool(order.text("model")) > 1:
        raise InputError("There is more than one model; keep one.")
    return str(_store(uploads[0], folder)) if uploads else order.choice("model")


def outcome_of_uploads(order: Order, parent: Path) -> Outcome:
    """Copy the files into a new folder, which stays only if they give a result."""
    for upload in order.files:
        if upload.role not in (*_SWEEP_ROLES, "two_port", "model"):
            raise InputError(f"Say what {upload.name} is, or remove it from the list.")
    if not {"open", "capped"} <= {upload.role for upload in order.files}:
        raise InputError("An uncapped and a capped sweep are needed; add the one that is missing.")
    folder = unused_path(parent, order.text("name"), "sweeps")
    folder.mkdir()
    try:
        return _outcome(order, folder)
    except Exception:
        shutil.rmtree(folder, ignore_errors=True)
        raise


def _outcome(order: Order, folder: Path) -> Outcome:
    paths: dict[str, list[Path]] = {}
    for upload in (upload for upload in order.files if upload.role != "model"):
        paths.setdefault(upload.role, []).append(_store(upload, folder / "inputs"))
    if model := model_of(order, folder / "inputs"):
        loaded(model)
    options, reading, limits = analysis_of(order), _reading_of(order), limits_of(order)
    options |= order.given(["cap"])
    if fixtures := paths.pop("two_port", []):
        if len(fixtures) > 1:
            raise InputError("There is more than one fixture; keep one.")
        options["two_port"] = fixtures[0]
    with recorded_warnings() as said:
        options |= {role: [read_sweep(p, **reading) for p in of] for role, of in paths.items()}
        result = estimate_efficiency(options.pop("open"), options.pop("capped"), **options)
    result = replace(result, warnings=tuple(dict.fromkeys((*said, *result.warnings))))
    name, pair = order.text("name") or folder.name, [*paths["open"], *paths["capped"]]
    unit = Unit(name, name, result)
    if len(pair) == 2:  # then the report can record checksums and options
        unit = Unit(name, name, FilePair(pair[0], pair[1]), options=options, reading=reading)
    return Outcome(result, unit, model, folder, limits)


def _reading_of(order: Order) -> dict[str, Any]:
    reading = order.given(_READING)
    if "port" in reading:
        if not re.fullmatch(r"[0-9]{1,3}", reading["port"]):
            raise InputError(f"{reading['port']!r} is no port; give its number, from 1.")
        reading["port"] = int(reading["port"])
    return reading


def _store(upload: Upload, folder: Path) -> Path:
    stem, suffix = re.split(r"(?=\.[A-Za-z0-9]{1,10}$|$)", _file_name(upload.name))[:2]
    save(path := unused_path(folder, stem, "file", suffix), upload.content)
    return path


def _file_name(name: str) -> str:
    """Without the folders of any system."""
    return PureWindowsPath(name.replace("\0", "")).name or "file"
