"""A unit's efficiency, with what is on record of how it was measured."""

import hashlib
import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from multiprocessing import current_process
from pathlib import Path
from typing import Any

from skrf import Network

from labkit.comparison.file_names import FilePair
from labkit.comparison.units import Unit
from labkit.errors import InputError, LabkitWarning, as_input_error, recorded_warnings
from labkit.files.sweeps import read_sweep
from labkit.runs.run import Run, failed_checks, is_run, open_run
from labkit.wheeler.estimate import estimate_efficiency
from labkit.wheeler.result import EfficiencyResult

# Starting a worker takes as long as a few estimates, and each holds about 130 MB.
_UNITS_FOR_A_CORE = 6
_MOST_CORES = 5
_UNITS_IN_HAND = 3
_IDLE_SECONDS = 60
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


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
            sweeps = [read_sweep(path, **unit.reading) for path in unit.files]
            result = estimate_efficiency(sweeps[0], sweeps[1], **unit.options)
            record = _sweep_record(*map(_with_checksum, unit.files))
            record |= _stated({**unit.reading, **unit.options})
            checks = _checks_behind(source.uncapped)
        else:
            result = source
            record = _sweep_record(str(source.open.name), str(source.capped.name))
    concerns = tuple(dict.fromkeys((*said, *result.warnings)))
    return Measurement(unit.name, result, record, concerns, {**result._failed_checks, **checks})


def _checks_behind(sweep: Path) -> dict[str, str]:
    """A run's calibrated sweeps are no better than the run."""
    folder = sweep.resolve().parent
    ours = folder.name == "calibrated" and is_run(folder.parent)
    return failed_checks(open_run(folder.parent)) if ours else {}


def _sweep_record(uncapped: str, capped: str) -> dict[str, str]:
    return {"Open sweep": uncapped, "Capped sweep": capped}  # these are keys of the JSON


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
    done: dict[int, Measurement | str] = {}

    def keep(index: int, outcome: Measurement | str) -> None:
        done[index] = outcome
        if progress:
            progress(len(done), len(units))

    work = {i: unit for i, unit in enumerate(units) if isinstance(unit.source, Run | FilePair)}
    for index, outcome in _on_the_cores(work):
        keep(index, outcome)
    for index, unit in enumerate(units):
        if index not in done:
            keep(index, _attempt(unit))
    return [done[index] for index in range(len(units))]


def _attempt(unit: Unit) -> Measurement | str:
    try:
        with warnings.catch_warnings(action="ignore", category=LabkitWarning):
            return measurement_of(unit)
    except InputError as error:
        return str(error)
    except Exception as error:  # one odd file must not end the lot
        cause = f"{type(error).__name__}: {error}"
        return f"{unit.name} could not be analysed ({cause}); check its sweeps."


def _on_the_cores(units: Mapping[int, Unit]) -> Iterator[tuple[int, Measurement | str]]:
    """Share the units with workers. Gives none if they are few, and stops if workers cannot run.

    Unlike multiprocessing on Windows, loky does not run the caller's script again in each worker.
    """
    if len(units) < 2 * _UNITS_FOR_A_CORE or current_process().daemon:
        return
    import loky

    workers = min(loky.cpu_count(), len(units) // _UNITS_FOR_A_CORE, _MOST_CORES) - 1
    if workers < 1:
        return
    waiting, running = deque(units), dict[Future[Measurement | str], int]()
    with suppress(loky.BrokenProcessPool, OSError):
        pool = loky.ProcessPoolExecutor(
            workers, timeout=_IDLE_SECONDS, initializer=_start_worker, env=_ONE_THREAD
        )
        try:
            while waiting:
                # Enough to last while this process does a unit, and fewer so that all end together.
                while len(running) < workers * min(_UNITS_IN_HAND, len(waiting) - 1):
                    index = waiting.popleft()
                    running[pool.submit(_attempt, units[index])] = index
                index = waiting.popleft()
                yield index, _attempt(units[index])
                for future in [future for future in running if future.done()]:
                    yield running.pop(future), future.result()
            for future, index in running.items():
                yield index, future.result()
        finally:
            pool.shutdown(kill_workers=True)


def _start_worker() -> None:
    """Leave Ctrl-C to the parent, and end if that is killed. On Windows the idle time does that."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = os.getppid()

    def end_with_the_parent() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=end_with_the_parent, daemon=True).start()
