"""Sharing a lot's jobs between this process and workers on the other cores."""

import gc
import logging
import os
import signal
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from importlib import import_module
from multiprocessing import current_process
from typing import Any, TypeVar

Outcome = TypeVar("Outcome")

# Starting a worker takes as long as a few estimates, and each holds about 130 MB.
_UNITS_FOR_A_CORE = 6
_MOST_CORES = 5
_JOBS_IN_HAND = 3
_IDLE_SECONDS = 60
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Cores:
    """This process alone, until workers are started."""

    def __init__(self) -> None:
        self._pool: Any = None
        self._workers = 0
        self.modules_to_load: list[str] = []
        """Needed later. This process loads them between its jobs, while the workers are busy."""

    def start_for(self, units: int, loading: Sequence[str] = ()) -> None:
        """Have as many workers as so many units are worth. New ones load these modules at once.

        Unlike multiprocessing on Windows, loky does not run the caller's script again in each.
        """
        if units < 2 * _UNITS_FOR_A_CORE or current_process().daemon:
            return
        import loky

        workers = min(loky.cpu_count(), units // _UNITS_FOR_A_CORE, _MOST_CORES) - 1
        if workers <= self._workers:
            return
        self.stop()
        with suppress(OSError):
            self._pool = loky.ProcessPoolExecutor(
                workers,
                timeout=_IDLE_SECONDS,
                initializer=_start_worker,
                initargs=(loading,),
                env=_ONE_THREAD,
            )
            self._workers = workers
            _submit(self._pool, int)  # the first job starts them

    def stop(self) -> None:
        if self._pool:
            self._pool.shutdown(kill_workers=True)
        self._pool, self._workers = None, 0

    def run(
        self,
        jobs: Sequence[Callable[[], Outcome]],
        progress: Callable[[int, int], None] | None = None,
    ) -> list[Outcome]:
        """The outcomes, in the jobs' order. The first job always runs in this process."""
        done: dict[int, Outcome] = {}
        for index, outcome in self._as_they_end(jobs):
            done[index] = outcome
            if progress:
                progress(len(done), len(jobs))
        return [done[index] for index in range(len(jobs))]

    def _as_they_end(self, jobs: Sequence[Callable[[], Outcome]]) -> Iterator[tuple[int, Outcome]]:
        waiting, running = deque(range(len(jobs))), dict[Future[Any], int]()
        while waiting:
            own = waiting.popleft()
            # Enough to last while this process does a job, and fewer so that all end together.
            while waiting and len(running) < self._workers * min(_JOBS_IN_HAND, len(waiting)):
                index = waiting.popleft()
                running[_submit(self._pool, jobs[index])] = index
            if running and self.modules_to_load:
                import_module(self.modules_to_load.pop(0))
            yield own, jobs[own]()
            for future in [future for future in running if future.done() or not waiting]:
                index = running.pop(future)
                yield index, _outcome(future, jobs[index])


_shared: ContextVar[Cores] = ContextVar("shared")


@contextmanager
def shared_cores() -> Iterator[Cores]:
    """Workers last until the outermost use ends, so that a command's report can use them too."""
    if outer := _shared.get(None):
        yield outer
        return
    cores = Cores()
    token = _shared.set(cores)
    try:
        yield cores
    finally:
        _shared.reset(token)
        cores.stop()


def _submit(pool: Executor, job: Callable[[], Any]) -> Future[Any]:
    try:
        return pool.submit(_with_warnings, job)
    except (OSError, RuntimeError) as error:  # no process can start, or one died
        failed = Future[Any]()
        failed.set_exception(error)
        return failed


def _with_warnings(job: Callable[[], Outcome]) -> tuple[Outcome, list[Warning | str]]:
    with warnings.catch_warnings(record=True, action="always") as given:
        return job(), [warning.message for warning in given or ()]


def _outcome(future: Future[tuple[Outcome, list[Any]]], job: Callable[[], Outcome]) -> Outcome:
    """As if the job had run here. One that failed in a worker, for whatever cause, now does."""
    if future.exception():
        return job()
    outcome, given = future.result()
    for warning in given:
        warnings.warn(warning, stacklevel=1)
    return outcome


def _start_worker(loading: Sequence[str]) -> None:
    """Leave Ctrl-C to the parent, and end if that is killed. On Windows the idle time does that."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    gc.set_threshold(50_000)  # as in the command
    logging.disable()  # Matplotlib logs its font cache
    parent = os.getppid()

    def end_with_the_parent() -> None:
        while os.getppid() == parent:
            time.sleep(1)
        os._exit(1)

    threading.Thread(target=end_with_the_parent, daemon=True).start()
    for module in loading:
        import_module(module)
