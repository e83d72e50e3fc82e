"""Jobs come out the same, wherever they run."""

import os
import threading
import warnings
from functools import partial

import loky
import pytest

from labkit.comparison.cores import shared_cores


@pytest.fixture
def cores(monkeypatch):
    monkeypatch.setattr(loky, "cpu_count", lambda: 2)
    with shared_cores() as shared:
        shared.start_for(100)
        yield shared


def test_outcomes_keep_their_order_and_warnings_reach_the_caller(cores):
    counts = []
    squares = cores.run([partial(pow, n, 2) for n in range(20)], lambda *done: counts.append(done))
    assert squares == [n * n for n in range(20)]
    assert counts == [(n + 1, 20) for n in range(20)]
    with pytest.warns(UserWarning, match="from afar"):
        cores.run([int, partial(warnings.warn, "from afar")])


def test_workers_last_until_the_outermost_use_ends(cores):
    with shared_cores() as inner:
        here, worker = inner.run([os.getpid, os.getpid])
    assert here == os.getpid() != worker
    assert cores.run([os.getpid, os.getpid]) == [here, worker]


def test_a_job_that_cannot_be_sent_or_whose_worker_dies_runs_here(cores):
    here, lock = os.getpid(), threading.Lock()
    assert cores.run([int, lock.locked]) == [0, False]
    with pytest.raises(ZeroDivisionError):
        cores.run([int, lambda: 1 / 0])
    fatal = [lambda: here if os.getpid() == here else os._exit(1)] * 6
    assert cores.run(fatal) == cores.run(fatal) == [here] * 6


def test_a_small_lot_starts_no_worker():
    with shared_cores() as cores:
        cores.start_for(11)
        assert cores.run([os.getpid] * 3) == [os.getpid()] * 3
