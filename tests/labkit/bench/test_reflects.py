"""The antenna behind the pigtail radiates 30 of its 40 Ω."""

import io
import json

import numpy as np
import pytest

from labkit.comparison.units import units_of
from labkit.errors import InputError, LabkitWarning
from labkit.runs.run import failed_checks, is_run, manifest_of, open_run

pytestmark = pytest.mark.filterwarnings("error::labkit.errors.LabkitWarning")
REFLECTS = ["reflect-open", "reflect-short", "reflect-capacitor"]
PLAIN = {"analysis": {"method": "e_r"}}


def at_match(run):
    result = run.estimate()
    return result.efficiency[result.best_match]


def reusing(run):
    return {**PLAIN, "calibration": {"reflects": run.folder}}


@pytest.fixture
def measure(cli, out, no_report, monkeypatch, tmp_path):
    plan = tmp_path / "plan.toml"
    plan.write_text('repeats = 1\ndrift = false\nanalysis.method = "e_r"')

    def run(analyzer, *words, typed=""):
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        return cli("measure", "--resource", analyzer.resource, "--out", out, "--plan", plan, *words)

    return run


def test_three_reflects_remove_the_pigtail_and_serve_the_next_unit(
    on_pigtail, quick, three, tmp_path
):
    analyzer, steps = on_pigtail(), []
    first = quick(analyzer, three, prompt=lambda step: steps.append(step.connect))
    assert steps == ["open", "short", "load", "short", *REFLECTS, "antenna", "capped"]
    assert at_match(first) == pytest.approx(0.75, abs=0.01)
    assert json.loads((first.folder / "manifest.json").read_bytes())["format"] == 2
    assert (first.folder / "calibrated" / "reflect-short.s1p").exists()

    steps.clear()
    answers = iter([None, "back"])
    quick(
        analyzer,
        reusing(first),
        tmp_path / "next",
        prompt=lambda step: steps.append(step.connect) or next(answers, None),
    )
    assert steps == ["reflect-open", "antenna", "reflect-open", "antenna", "capped"]
    first.folder.rename(tmp_path / "gone")
    second = open_run(tmp_path / "next")
    assert at_match(second) == pytest.approx(0.75, abs=0.01)
    assert "from the run run" in second.describe()["Reflects"]


def test_the_reflects_of_another_pigtail_fail_their_check(on_pigtail, quick, three, tmp_path):
    first, other = quick(on_pigtail(), three), on_pigtail(pigtail="28cm")
    with pytest.warns(LabkitWarning, match="same pigtail"):
        assert [*failed_checks(quick(other, reusing(first), tmp_path / "a"))] == ["pigtail-check"]
    steps = []
    run = quick(
        other, reusing(first), tmp_path / "b", prompt=steps.append, advise=lambda concern: True
    )
    assert [step.connect for step in steps[:5]] == ["reflect-open", "short", *REFLECTS]
    assert at_match(run) == pytest.approx(0.75, abs=0.01)


def test_a_calibration_alone_leaves_the_reflects_and_says_so(on_pigtail, quick, three, tmp_path):
    analyzer = on_pigtail()
    plan = {**PLAIN, "calibration": {"source": quick(analyzer, three).folder}}
    with pytest.warns(LabkitWarning) as said:
        assert "Reflects" not in quick(analyzer, plan, tmp_path / "next").describe()
    assert "give --reflects" in str(said[0].message)


@pytest.mark.parametrize(
    ("wrong", "retaken", "words"),
    [
        ({"reflect-open": "open"}, ["open"], "like the open standard"),
        ({"reflect-open": "antenna"}, ["open"], "the antenna is off it"),
        ({"reflect-short": "reflect-open"}, ["short"], "(the short reflect)"),
        ({"reflect-capacitor": "reflect-short"}, ["capacitor"], "(the capacitor reflect)"),
        ({"reflect-capacitor": "antenna"}, ["capacitor"], "(the capacitor reflect)"),
    ],
)
def test_a_bad_reflect_is_named_and_it_alone_is_taken_again(
    on_pigtail, quick, three, slip, wrong, retaken, words
):
    analyzer, told = on_pigtail(), []

    def advise(concern):
        told.append(concern.message)
        return len(told) < 3

    run = quick(analyzer, three, prompt=slip(analyzer, **wrong), advise=advise)
    assert words in told[0]
    sweeps = json.loads((run.folder / "manifest.json").read_bytes())["sweeps"]
    assert [s["role"].removeprefix("reflect-") for s in sweeps if s["set_aside"]] == retaken
    assert at_match(run) == pytest.approx(0.75, abs=0.01)


def test_a_capacitor_left_on_is_not_taken_for_the_antenna(on_pigtail, quick, three, slip):
    analyzer, told = on_pigtail(), []
    prompt = slip(analyzer, antenna="reflect-capacitor")
    quick(analyzer, three, prompt=prompt, advise=lambda concern: told.append(concern) or True)
    assert ["reads like the capacitor" in concern.message for concern in told] == [True]


def test_unattended_the_capacitor_must_be_named_first(on_pigtail, quick, out):
    with pytest.raises(InputError, match=r"C0G of 3\.3pF suits"):
        quick(on_pigtail(), {**PLAIN, "calibration": {"reflects": "three"}})
    assert not out.exists()


def test_a_wrong_value_that_stopped_a_run_is_corrected_on_resuming(on_pigtail, quick, three):
    analyzer = on_pigtail()
    with pytest.raises(InputError, match="capacitor"):
        quick(analyzer, {"analysis": three["analysis"] | {"capacitor": "3.3nF"}})
    assert at_match(quick(analyzer, three, resume=True)) == pytest.approx(0.75, abs=0.01)


def test_a_person_adds_the_reflects_and_names_the_capacitor(on_pigtail, measure, out):
    outcome = measure(on_pigtail(), typed="\n" * 4 + "p\n\n\n" + "\n\n0.2 ohm @ 1 GHz\n" + "\n" * 3)
    assert outcome.status == 0, outcome.err
    assert "About 3.3 pF suits" in outcome.err
    assert "3.3 pF (ESR 0.2 ohm @ 1 GHz)" in open_run(out).describe()["Reflects"]
    assert at_match(open_run(out)) == pytest.approx(0.75, abs=0.01)


def test_without_a_capacitor_the_open_and_short_serve(on_pigtail, measure, out):
    outcome = measure(on_pigtail(), "--reflects", "three", typed="\n" * 6 + "s\n\n\n")
    assert outcome.status == 0, outcome.err
    assert open_run(out).describe()["Reflects"].startswith("open and short at")
    assert at_match(open_run(out)) == pytest.approx(0.75, abs=0.02)


@pytest.mark.usefixtures("blank_pictures")
def test_a_lot_is_calibrated_once_and_outlasts_a_bad_unit_and_a_stop(on_pigtail, measure, out):
    def capped(f):  # the second unit's cap adds loss
        ohms = 80 if is_run(out / "unit-02") and not is_run(out / "unit-03") else 10
        return 1 - 100 / (50 + ohms + 400j * (f / 9e8 - 9e8 / f))

    analyzer = on_pigtail({"capped": capped})
    words = ["--units", 3, "--capacitor", "3.3pF", "--capacitor-esr", "0.2ohm@1GHz"]
    words += ["--points", 51]
    assert measure(analyzer, *words, typed="q\n").status == 130
    assert not out.exists()
    assert measure(analyzer, *words, typed="\n" * 10 + "q\n").status == 130
    assert [bool(unit.fault) for unit in units_of(out)] == [False, False, True]
    assert "holds a lot already" in measure(analyzer, *words).err
    outcome = measure(analyzer, *words, "--resume", typed="\n\nn\n\n\n\n")
    assert outcome.status == 2
    assert "no result for unit-02" in outcome.err
    assert "open standard" not in outcome.err and "was started with" not in outcome.err
    assert "unfinished" in failed_checks(open_run(out / "unit-02"))
    assert at_match(open_run(out / "unit-03")) == pytest.approx(0.75, abs=0.01)
    assert "from the run unit-01" in open_run(out / "unit-03").describe()["Reflects"]


@pytest.mark.parametrize("units", ["0", "a,A", "../up", ","])
def test_units_need_names_of_their_own(analyzer, measure, out, units):
    assert measure(analyzer, "--units", units).status == 2
    assert not out.exists()


@pytest.mark.parametrize(("typed", "status"), [("sweep", 2), ("stop", 130), ("sw", 2)])
def test_no_word_but_skip_leaves_out_the_reflects(on_pigtail, measure, out, typed, status):
    outcome = measure(on_pigtail({}), "--reflects", "two", typed="\n" * 4 + f"{typed}\n")
    assert "skip the reflects" in outcome.err and outcome.status == status
    run = open_run(out)
    assert manifest_of(run).procedure.reflects == 2
    assert bool(run.sweeps("reflect-open")) == (typed == "sweep")


def test_the_match_is_swept_off_and_on_and_divided_out(bench, quick):
    """A loop of 0.6 + 0.4 Ω, resonated by a capacitor of Q = 500 that adds 0.2 Ω."""

    def loop(ohms, matched):
        def reflection(f):
            impedance = ohms + 100j * f / 9e8 + matched * (0.2 - 100j) * 9e8 / f
            return (impedance - 50) / (impedance + 50)

        return reflection

    devices = {"bare": loop(1, False), "antenna": loop(1, True), "capped": loop(0.4, True)}
    plan = {"analysis": {"method": "e_r", "loss": "0dB", "profile": "ideal", "match_q": 500}}
    steps = []
    run = quick(bench(devices, noise=0, drift=0), plan, prompt=steps.append)
    assert [step.connect for step in steps[-3:]] == ["bare", "antenna", "capped"]
    assert run.estimate().efficiency[25] == pytest.approx(0.6, abs=0.01)


def test_a_closed_tin_is_recorded_and_changes_the_instructions(analyzer, quick):
    steps = []
    run = quick(
        analyzer, {"cap": "box:70x55x32mm,lift=15mm,metal=tin,rim=20mohm"}, prompt=steps.append
    )
    cap = open_run(run.folder).cap
    assert (cap.lift, cap.metal, cap.rim) == (0.015, "tinplate", 0.02)
    assert "15 mm above the floor" in steps[-1].instruction
    assert run.estimate().cap == cap
    assert np.all(run.estimate().budget["cap loss"] > 0)
