import io
import json
import re
from pathlib import Path

import pytest

from labkit.bench.plan import Plan, load_plan
from labkit.resources import data_path


@pytest.fixture
def measure(cli, analyzer, out, monkeypatch):
    def run(*words, typed=""):
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        return cli("measure", "--resource", analyzer.resource, "--out", out, "--repeats", 1, *words)

    return run


@pytest.mark.usefixtures("blank_pictures")
def test_a_plan_runs_unattended_to_a_report(measure, out, tmp_path):
    (tmp_path / "plans").mkdir()
    (tmp_path / "plans" / "errors.toml").write_text('[[band]]\ndirectivity = "45 dB"\n')
    plan = tmp_path / "plans" / "plan.toml"
    plan.write_text(
        'unattended = true\nname = "<b>µ"\ncap = "B"\nanalysis.profile = "errors.toml"\n', "utf-16"
    )
    outcome = measure("--plan", plan, "--cap", "A", "--json")
    result = json.loads(outcome.out)
    assert outcome.status == 0
    assert result["columns"]["efficiency"] == pytest.approx([0.75] * 51, abs=0.005)
    assert result["record"]["Cap"] == "box:140x140x75mm"
    assert "calibration" in result["budget"]
    assert "&lt;b&gt;µ" in (out / "report.html").read_text(encoding="utf-8")


def test_the_end_of_input_stops_a_guided_run_that_can_be_resumed(measure, no_report):
    stopped = measure(typed="\n\n\n")
    assert stopped.status == 2
    assert "add --resume" in stopped.err
    assert "--unattended" in stopped.err
    assert measure("--resume", typed="\nQuit\n").status == 130
    finished = measure("--resume", typed="b\n\n\n\n\n")
    assert finished.status == 0
    assert finished.err.index("Step 5") < finished.err.index("Step 4")
    assert re.search(r"Radiation efficiency +7", finished.out)


def test_each_step_shows_a_trace_and_a_reading(measure, no_report):
    outcome = measure("--profile", "nanovna-v2", "--loss", "0dB", "--json", typed="\n" * 7)
    assert outcome.err.count("850 MHz ") == 7
    assert "The lowest |S11| is -19.1 dB, at 900 MHz." in outcome.err  # 40 Ω on 50 Ω
    assert "Is there a pigtail" not in outcome.err
    assert "calibration" in json.loads(outcome.out)["budget"]


def test_a_wrong_key_at_a_terminal_gets_a_hint(measure, monkeypatch):
    monkeypatch.setattr("labkit.cli.terminal.guide._at_terminal", lambda: True)
    monkeypatch.setattr("labkit.cli.terminal.guide._discard_typeahead", lambda: None)
    outcome = measure(typed="x\nq\n")
    assert "Is there a pigtail" in outcome.err
    assert "'x' is not a choice here. Press Enter alone, or type q and then Enter." in outcome.err


def test_a_concern_is_put_to_the_person(measure, out):
    outcome = measure("--cap", "box:240x240x80mm", typed="q\n")
    assert "Warning: The cap" in outcome.err
    assert "Step 1" not in outcome.err
    assert not out.exists()


@pytest.mark.parametrize(
    ("plan", "cause"),
    [
        ("repeat = 3", "did you mean 'repeats'"),
        ("format = 2", "upgrade labkit"),
        ("cap = 'box:1x2'", "cannot be read"),
        ("uncertainty = 2", "uncertainty"),
        ("model = 'absent.toml'", "absent.toml"),
        ("sweep = { start = '2 GHz', stop = '1 GHz' }", "swap them"),
        ("sweep = { start = '2 GHz' }", "swap them"),
        ("calibration.source = 'hots'", "give host, instrument"),
        ("calibration = { source = 'Instrument', kit = 'ideal' }", "takes a kit"),
        ("analysis.method = 'positions'", "3 fittings"),
        ("analysis.method = 'e_gama'", "did you mean 'e_gamma'"),
        ("analysis.smooth = 'lots'", "lots"),
        ("analysis.loss = '3 m'", "3 m"),
        ("analysis.profile = 'nano'", "nano"),
        ("calibration.reflects = 'thre'", "give three, open-short"),
        ("calibration.reflects = true\nanalysis.loss = '1 dB'", "leave out loss"),
        ("analysis.capacitor = '3.3 pF'", "its ESR"),
        ("analysis = { capacitor = 3.3, capacitor_esr = 0.2 }", "give its unit"),
        ("analysis.match_q = 0.001", "match_q"),
        ("connect = ['a-program']", "connect"),
    ],
)
def test_a_bad_plan_is_refused_before_the_first_step(measure, out, tmp_path, plan, cause):
    (tmp_path / "plan.toml").write_text(plan)
    outcome = measure("--plan", tmp_path / "plan.toml")
    assert outcome.status == 2
    assert cause in outcome.err
    assert "Step" not in outcome.err
    assert not out.exists()


def test_a_version_1_plan_asks_for_no_new_step():
    plan = load_plan(Path(__file__).parent / "samples" / "plan-v1.toml")
    assert (plan.sweep.points, plan.reflect_count, plan.analysis.match_q) == (401, 0, None)


def test_the_example_plans_load_and_show_the_true_defaults():
    plans = {path.stem: load_plan(path) for path in data_path("plans").glob("*.toml")}
    particular = {"description", "name", "notes", "cap", "sweep"}
    assert plans["bench"].model_dump(exclude=particular) == Plan().model_dump(exclude=particular)
