import multiprocessing
import os
import time

import numpy as np
import pandas as pd
import pytest

import labkit
from labkit.study.cases import make_cases
from labkit.study.workers import Job, solve_on_cores

# Worker processes start soonest for a patch, which needs no compiled code.
DRAWS = {
    "vary": {"substrate.thickness": ["1 mm", "1.5 mm", "2 mm"]},
    "tolerances": {"outer_radius": "1%"},
    "samples": 2,
    "at": ["1650MHz", "1680MHz"],
}


def cases(vary=None, tolerances=None, samples=1):
    made = make_cases(labkit.load_model("card-loop"), vary or {}, tolerances or {}, samples, 0)
    return [case.values for case in made]


def test_heights_give_the_independent_solvers_efficiencies_and_a_bad_case_loses_nothing(
    cli, tmp_path
):
    outcome = cli(
        *("study", "card-loop", "--vary", "height=2mm,-1mm,6mm,15mm", "--at", "280MHz"),
        *("--out", tmp_path, "--workers", 1),
    )
    assert outcome.status == 2 and "1 of 4 cases failed" in outcome.err
    table = pd.read_csv(tmp_path / "study.csv")
    assert table["height"].tolist() == [0.002, -0.001, 0.006, 0.015]
    assert table["error"].notna().tolist() == [False, True, False, False]
    assert table["efficiency"].dropna().tolist() == pytest.approx(
        [0.0142, 0.0982, 0.3571], rel=0.01
    )
    assert (tmp_path / "study.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.usefixtures("blank_pictures")
def test_an_interrupted_study_resumes_and_another_is_refused(tmp_path):
    def interrupt(done, total):
        if done == 4:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        labkit.run_study("ring-patch", **DRAWS, out=tmp_path, workers=1, progress=interrupt)
    (tmp_path / "cases" / "000002.json").write_text("{")
    steps = []
    resumed = labkit.run_study(
        "ring-patch", **DRAWS, out=tmp_path, workers=1, progress=lambda done, _: steps.append(done)
    )
    assert steps == [3, 4, 5, 6]
    assert resumed.to_frame().equals(labkit.run_study("ring-patch", **DRAWS, workers=1).to_frame())
    with pytest.raises(labkit.InputError, match="another study"):
        labkit.run_study("ring-patch", **DRAWS, seed=1, out=tmp_path)


def cancelled(futures, **_):
    """What Dask makes of its futures when the scheduler is lost."""
    for future in futures:
        future.cancel()
    return list(futures)


def test_local_cores_and_a_dask_cluster_give_identical_results(monkeypatch):
    from distributed import LocalCluster

    here = labkit.run_study("ring-patch", **DRAWS, workers=1).to_frame()
    assert here["total_efficiency"].nunique() == 12
    assert labkit.run_study("ring-patch", **DRAWS, workers=2).to_frame().equals(here)
    with LocalCluster(
        n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        remote = labkit.run_study("ring-patch", **DRAWS, scheduler=cluster.scheduler_address)
        monkeypatch.setattr("distributed.as_completed", cancelled)
        with pytest.raises(labkit.InputError, match="dropped the study"):
            labkit.run_study("ring-patch", **DRAWS, scheduler=cluster.scheduler_address)
    assert remote.to_frame().equals(here)


class Fatal:
    """Ends the process that unpickles it, as the system does to one that takes too much memory."""

    def __reduce__(self):
        return os._exit, (1,)


def test_a_dead_worker_costs_only_its_own_case():
    job = Job(dict(labkit.load_model("ring-patch").document), "ring-patch", [1668e6], None)
    outcomes = dict(solve_on_cores(job, {1: {"pin": Fatal()}, 2: {}}, 2))
    assert "died" in outcomes[1]["error"]
    assert outcomes[2]["columns"]["efficiency"] == pytest.approx([0.688], rel=0.01)


class Slow:
    def __reduce__(self):
        return time.sleep, (30,)


def test_ctrl_c_does_not_wait_for_running_cases(monkeypatch):
    before, workers = set(multiprocessing.active_children()), []

    def interrupt(*_, **__):
        workers.extend(set(multiprocessing.active_children()) - before)
        raise KeyboardInterrupt

    monkeypatch.setattr("labkit.study.workers.wait", interrupt)
    with pytest.raises(KeyboardInterrupt):
        dict(solve_on_cores(Job({}, "", None, None), {n: {"h": Slow()} for n in (1, 2)}, 2))
    assert workers and all(worker.exitcode for worker in workers)


@pytest.mark.usefixtures("blank_pictures")
def test_draws_are_summed_up_for_each_nominal_value(cli, tmp_path):
    outcome = cli(
        *("study", "card-loop", "--vary", "height=2mm,6mm", "--tolerance", "height=5%"),
        *("--samples", 3, "--at", "600MHz", "--cap", "B", "--out", tmp_path, "--workers", 1),
    )
    ohms = pd.read_csv(tmp_path / "study.csv")["resistance_ohm"]
    rows = [line.split() for line in outcome.out.splitlines() if line.startswith("Input resis")]
    assert [row[3] for row in rows] == [f"{ohms[:3].median():.4g}", f"{ohms[3:].median():.4g}"]
    assert "600 MHz, height 6 mm: 3 draws" in outcome.out and "fficiency" not in outcome.out


def test_ranges_and_lists():
    assert cases({"height": "2mm:4mm:3"}) == [{"height": f"{h} m"} for h in (0.002, 0.003, 0.004)]
    assert cases({"height": "2,5mm;3mm"}) == [{"height": "2,5mm"}, {"height": "3mm"}]
    found = cases({"conductor.conductivity": "1e5:1e7:3:log", "plates.1.cells.1": "2,3"})
    assert [tuple(case.values()) for case in found[:3]] == [(1e5, 2), (1e5, 3), (1e6, 2)]


def test_draws_have_the_stated_spread():
    def drawn(spread):
        found = cases(tolerances={"height": spread}, samples=4000)
        return np.array([float(case["height"].split()[0]) for case in found])

    assert drawn("±0.1mm").std() == pytest.approx(1e-4 / 3**0.5, rel=0.03)
    assert np.abs(drawn("5%") - 2e-3).max() == pytest.approx(1e-4, rel=0.01)
    assert drawn("0.3mm normal").std() == pytest.approx(1e-4, rel=0.03)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([], "needs a parameter"),
        (["--vary", "height=2,6"], "no unit"),
        (["--vary", "height=2,6mm"], "only some values have a unit"),
        (["--vary", "height=2mm:6mm"], "FIRST:LAST:COUNT"),
        (["--vary", "radios=1mm,2mm"], "did you mean 'radius'"),
        (["--vary", "wires.9.radius=1mm"], "count from 1"),
        (["--tolerance", "heigth=5%"], "did you mean 'height'"),
        (["--tolerance", "conductor.conductivty=5%"], "did you mean 'conductor.conductivity'"),
        (["--tolerance", "height=0.1"], "not a tolerance"),
        (["--tolerance", "height=1%", "--samples", "1000000"], "fewer"),
        (["--vary", "height=2mm", "--at", "433"], "has no unit"),
        (["--vary", "height=2mm", "--at", "430-440"], "has no unit"),
        (["--vary", "height=2mm", "--most-vswr", "2"], "name them with --at"),
        (["--vary", "height=2mm", "--at", "1GHz", "--most-s11", "10dB"], "as in -10dB"),
        (["--vary", "height=2mm", "--at", "1GHz", "--most-axial-ratio", "3"], "needs a patch"),
        (["--vary", "height=2mm", "--resonance", "1-2GHz"], "widen the model's sweep"),
        (["--vary", "height=2mm", "--at", "1GHz", "--cap", "B", "--least-efficiency", "1%"], "cap"),
    ],
)
def test_bad_studies_are_refused_before_anything_is_written(cli, tmp_path, words, cause):
    outcome = cli("study", "card-loop", *words, "--out", tmp_path / "study")
    assert (outcome.status, cause in outcome.err) == (2, True), outcome.err
    assert not (tmp_path / "study").exists()
