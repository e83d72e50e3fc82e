"""A unit's efficiency, with what is on record of how it was measured."""

import hashlib
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

from skrf import Network

from labkit.comparison.cores import shared_cores
from labkit.comparison.file_names import FilePair
from labkit.comparison.units import Unit
from labkit.errors import InputError, LabkitWarning, as_input_error, recorded_warnings, warn
from labkit.files.sweeps import read_sweep
from labkit.runs.run import Run, failed_checks, is_run, open_run
from labkit.wheeler.estimate import estimate_efficiency
from labkit.wheeler.result import EfficiencyResult


@dataclass(frozen=True)
class Measurement:
    name: str
    result: EfficiencyResult
    record: Mapping[str, str] = field(default_factory=dict)
    concerns: tuple[str, ...] = ()
    failed_checks: Mapping[str, str] = field(default_factory=dict)
    """A sentence for each kind of check that failed."""


def measurement_of(unit: Unit) -> Measurement:
    source = unit.source
    if unit.fault or source is None:
        raise InputError(unit.fault)
    checks: dict[str, str] = {}
    with recorded_warnings() as said, as_input_error():
        if isinstance(source, Run):
            result = source.estimate(**unit.options)
            record = source.describe() | _stated(unit.options)
        elif isinstance(source, FilePair):
            if source.doubt:
                warn(source.doubt)
            uncapped, capped, *again = (read_sweep(path, **unit.reading) for path in unit.files)
            options: dict[str, Any] = {"open_again": again or None, **unit.options}
            result = estimate_efficiency(uncapped, capped, **options)
            record = _sweep_record(*map(_with_checksum, unit.files))
            record |= _stated({**unit.reading, **unit.options})
            checks = _checks_behind(source.uncapped)
        else:
            result = source
            record = _sweep_record(str(source.open.name), str(source.capped.name))
    concerns = tuple(dict.fromkeys((*said, *result.warnings)))
    return Measurement(unit.name, result, record, concerns, {**result._failed_checks, **checks})


def _checks_behind(sweep: Path) -> dict[str, str]:
    """A run's calibrated sweeps are no better than the run. Older ones do not say so themselves."""
    folder = sweep.resolve().parent
    ours = folder.name == "calibrated" and is_run(folder.parent)
    return failed_checks(open_run(folder.parent)) if ours else {}


def _sweep_record(*sweeps: str) -> dict[str, str]:
    keys = ("Open sweep", "Capped sweep", "Open sweep again")  # these are keys of the JSON
    return dict(zip(keys, sweeps, strict=False))


def _with_checksum(path: Path) -> str:
    return f"{path}\nSHA-256 {hashlib.sha256(path.read_bytes()).hexdigest()}"


def _stated(options: Mapping[str, Any]) -> dict[str, str]:
    def shown(value: Any) -> str:
        if isinstance(value, list):
            return " ".join(map(shown, value))
        return str(value.name if isinstance(value, Network) else value)

    listed = ", ".join(f"{name} = {shown(value)}" for name, value in options.items())
    return {"Analysis options": listed} if listed else {}


def measure_lot(
    units: Sequence[Unit], progress: Callable[[int, int], None] | None = None
) -> list[Measurement | str]:
    """Each unit's measurement, or why it has none. Warnings are recorded in it, not given."""
    with shared_cores() as cores:
        cores.start_for(sum(isinstance(unit.source, Run | FilePair) for unit in units))
        return cores.run([partial(_attempt, unit) for unit in units], progress)


def _attempt(unit: Unit) -> Measurement | str:
    try:
        with warnings.catch_warnings(action="ignore", category=LabkitWarning):
            return measurement_of(unit)
    except InputError as error:
        return str(error)
    except Exception as error:  # one odd file must not end the lot
        cause = f"{type(error).__name__}: {error}"
        return f"{unit.name} could not be analysed ({cause}); check its sweeps."
