"""The procedure as a front end other than the terminal drives it."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from labkit.bench.bench import open_bench
from labkit.bench.plan import load_plan
from labkit.bench.readings import reading_of
from labkit.errors import InputError

PLAN = {"repeats": 1, "drift": False, "analysis": {"method": "e_r", "loss": "0dB"}}


def test_threads_take_turns_and_a_stale_answer_is_refused(analyzer, out, no_report, error_of):
    with open_bench(analyzer.resource, out, load_plan(PLAN)) as bench, ThreadPoolExecutor() as pool:
        while step := bench.state.step:
            actions = [(bench.take, step), (bench.preview,), (bench.take, step)]
            errors = [task.exception() for task in [pool.submit(*action) for action in actions]]
            assert ["moved on" in str(error) for error in errors if error] == [True]
        assert error_of(bench.finish()) < 0.01
    assert len(list(out.glob("raw/*"))) == 6


def test_a_preview_is_calibrated_and_not_kept_and_another_door_goes_on(
    analyzer, quick, out, error_of
):
    with open_bench(analyzer.resource, out, load_plan(PLAN)) as bench:
        assert bench.preview().f.size == 51 and not out.exists()
        taken = []
        while (step := bench.state.step).role != "capped":
            bench.take(step)
            taken.append(step)
        assert bench.preview().z[25, 0, 0] == pytest.approx(10, abs=0.1)
        assert "-3.5 dB, at 900 MHz" in reading_of(step, bench.preview())
        with pytest.raises(InputError, match="still has a step"):
            bench.finish()
        bench.retake(taken[3])
        assert (bench.state.step.role, bench.state.sweeps_done) == ("check", 3)
    assert len(list(out.glob("raw/*"))) == 5
    assert error_of(quick(analyzer, PLAN, resume=True)) < 0.01
