import json
import os
import shutil
import sys
import time
from pathlib import Path

import pytest

import labkit
from drivers.transport import listing
from labkit.bench import demo
from labkit.bench.bench import Bench
from labkit.runs.manifest import ROLES
from labkit.runs.run import manifest_of
from labkit.ui import practice, routes, worker
from labkit.ui.workspace import next_name

QUICK = {"repeats": "1", "method": "e_r", "loss": "0dB"}
QUICK_PLAN = {"repeats": 1, "analysis": {"method": "e_r", "loss": "0dB"}}
pytestmark = pytest.mark.usefixtures("brief_report")


def roles_in(folder):
    return [sweep.role for sweep in manifest_of(labkit.open_run(folder)).sweeps]


def radiation(state):
    return float(state["result"]["answers"][0]["lines"][1][1].split()[0])


def test_a_run_from_the_terminal_resumes_here_and_goes_back(tab, folder, new_analyzer, cli):
    analyzer = new_analyzer()

    def stop_at_the_load(step):
        if step.role == "load":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        labkit.measure(
            analyzer.resource, folder / "lot/a", plan=QUICK_PLAN, prompt=stop_at_the_load
        )
    [run] = tab.get("/api/runs")["runs"]
    assert (run["key"], run["progress"]) == ("lot/a", "At step 3 of 7")
    tab.act("open", run="lot/a", resource=run["resource"])
    assert tab.take(3)["bench"]["step"]["role"] == "capped"

    resume = ["measure", "--resource", analyzer.resource, "--out", folder / "lot/a", "--resume"]
    assert "another program" in cli(*resume, "--unattended").err
    tab.act("leave")
    outcome = cli(*resume, "--unattended")
    assert roles_in(folder / "lot/a") == [
        role for role in ROLES if role in {*ROLES[:4], *ROLES[-3:]}
    ]

    state = tab.act("open", run="lot/a")
    assert radiation(state) == pytest.approx(75, abs=0.5)
    for _, value, _ in state["result"]["answers"][0]["lines"]:
        assert value in outcome.out


def test_a_second_click_or_a_stale_tab_sweeps_nothing(tab, folder, new_analyzer):
    turn = tab.act("start", resource=new_analyzer().resource, **QUICK)["turn"]
    statuses = [tab.post("/api/act", {"turn": turn, "action": "take"}).status for _ in range(2)]
    tab.settled()
    statuses.append(tab.post("/api/act", {"turn": turn, "action": "take"}).status)
    assert statuses == [202, 409, 409]
    assert roles_in(folder / "run") == ["open"]


@pytest.mark.parametrize("while_live", [False, True])
def test_a_lost_analyzer_loses_no_sweep(tab, folder, new_analyzer, while_live):
    tab.act("start", resource=(analyzer := new_analyzer()).resource, timeout="1s", **QUICK)
    state = tab.take(2)
    analyzer.close()
    if while_live:
        while state["bench"]["connected"]:
            state = tab.get(f"/api/news?state={state['version']}&sweep=0").get("state", state)
    else:
        state = tab.act("take")
    assert analyzer.resource in state["error"] and not state["bench"]["connected"]
    assert tab.act("take")["error"] == state["error"]
    state = tab.act("reconnect", resource=new_analyzer().resource)
    assert state["bench"]["step"]["role"] == "load"
    assert radiation(tab.take(5)) == pytest.approx(75, abs=0.5)
    assert roles_in(folder / "run")[:3] == ["open", "short", "load"]


def test_a_live_trace_that_is_refused_leaves_the_run_usable(tab, new_analyzer):
    plan = {"calibration": "instrument", "reflects": "three", "repeats": "1"}
    tab.act("start", resource=new_analyzer().resource, **plan)  # it has no pigtail
    state = tab.take(1)
    while not state["error"]:
        state = tab.get(f"/api/news?state={state['version']}&sweep=0").get("state", state)
    assert "no device 'reflect-open'" in state["error"]
    assert state["bench"]["connected"] and not state["bench"]["live"]
    assert tab.act("reflects", count="0")["bench"]["live"]


def test_the_analyzer_sweeps_only_for_a_tab_that_watches(tab, folder, new_analyzer, monkeypatch):
    version = tab.act("start", resource=new_analyzer().resource, **QUICK)["version"]
    time.sleep(0.2)
    assert tab.get(f"/api/news?state={version}&sweep=-1")["sweep"] == {"version": 0}
    sweep = tab.get(f"/api/news?state={version}&sweep=0")["sweep"]
    assert len(sweep["real"]) == 51 and not sweep["calibrated"]
    monkeypatch.setattr(worker, "_LONGEST_POLL", 0)  # a tab that comes later gets no old sweep
    assert "real" not in tab.get(f"/api/news?state={version}&sweep=0")["sweep"]
    assert list(folder.iterdir()) == []


def test_a_concern_is_remedied_or_goes_into_the_result(tab, new_analyzer):
    def take_with_the_cap_left_on(state):
        while tab.get("/api/news?sweep=0").get("sweep", {}).get("turn") != state["turn"]:
            time.sleep(0.05)  # until the live trace has connected the step's device
        analyzer.connect("capped")
        return tab.take(1)

    tab.act("start", resource=(analyzer := new_analyzer()).resource, **QUICK)
    assert take_with_the_cap_left_on(tab.take(6))["bench"]["concern"]["kind"] == "cap-left-on"
    assert "cannot be done" in tab.act("take")["error"]
    state = take_with_the_cap_left_on(tab.act("remedy"))
    while state["bench"]:
        state = tab.act("accept")
        assert state["error"] is None
    assert "check that the cap is off" in state["result"]["failed_checks"][0]
    assert state["result"]["answers"][0]["outcome"] == "Fails"


def test_going_back_and_changing_the_reflects(tab, new_analyzer):
    tab.act("start", resource=new_analyzer(pigtail="15cm").resource, repeats="1", reflects="none")
    assert tab.take(4)["bench"]["reflect_choices"] == [3]
    tab.act("reflects", count="3")
    assert tab.take(2)["bench"]["needs_capacitor"]
    assert tab.act("capacitor", capacitor="3.3pF", capacitor_esr="much")["error"]
    assert tab.act("reflects", count="2")["bench"]["step"]["role"] == "antenna"
    assert tab.act("back")["bench"]["step"]["role"] == "reflect-short"
    assert tab.act("retake", step="2")["bench"]["step"]["role"] == "short"


def test_the_next_unit_keeps_the_choices_calibration_and_limits(tab, folder, new_analyzer, upload):
    resource = new_analyzer().resource
    model = upload("my dipole.toml", "model", b'kind = "no such kind"')
    assert "unknown kind" in tab.act("start", [model], resource=resource, **QUICK)["error"]
    assert list(folder.iterdir()) == []

    choices = {"name": "A09", "cap": "box:60x45x20mm", "notes": "Rev. B", "at": "890-910MHz"}
    tab.act("start", resource=resource, profile="ideal", **choices, **QUICK)
    tab.take(1)
    tab.act("leave")
    tab.act("open", run="A09", resource=resource)
    assert tab.take(6)["result"]["next_name"] == "A10"
    steps = tab.act("next", resource=resource)["bench"]["steps"]
    assert [step["role"] for step in steps if not step["done"]] == ["check", *ROLES[-3:]]
    state = tab.take(4)
    assert state["result"]["answers"][0]["where"].startswith("From 890")
    assert radiation(state) == pytest.approx(75, abs=0.5)
    first, second = (manifest_of(labkit.open_run(folder / name)) for name in ("A09", "A10"))
    assert (second.cap, second.notes, second.analysis) == (first.cap, "Rev. B", first.analysis)
    assert (folder / "A10" / "efficiency.csv").is_file()

    report = (folder / "A10" / "report.json").read_text()
    state = tab.act("judge", at="900MHz;905MHz", least_total_efficiency="80%")
    assert [answer["outcome"] for answer in state["result"]["answers"]] == ["Fails", "Fails"]
    assert tab.request("/report.json").status == 404  # it is for other figures
    tab.act("report")
    assert json.loads(tab.request("/report.json").body)["passed"] is False
    assert (folder / "A10" / "report.json").read_text() == report


def test_a_band_outside_the_sweep_does_not_cost_the_result(tab, new_analyzer):
    resource = new_analyzer().resource
    assert "rising band" in tab.act("start", resource=resource, at="9-8MHz")["error"]
    tab.act("start", resource=resource, calibration="instrument", at="2GHz", **QUICK)
    state = tab.take(4)
    assert radiation(state) == pytest.approx(75, abs=2)
    assert "The band and limits are not used" in state["notices"][-1]


def test_a_practice_run_resumes_and_every_step_has_a_sketch(tab, new_analyzer, monkeypatch):
    plan = {"notes": "Practice", "cap": "box:60x45x20mm", "analysis": {"match_q": 900}}
    plan |= {"calibration": {"reflects": "three"}}
    monkeypatch.setitem(practice.PRACTICES, "card", demo.Demo(plan))
    monkeypatch.setattr(demo.Demo, "analyzer", lambda *_, **__: new_analyzer())  # no solver
    steps = tab.act("practise", practice="card")["bench"]["steps"]
    assert [step["role"] for step in steps] == [*ROLES]
    sketches = {path.stem for path in Path(routes.__file__).parent.glob("static/sketches/*.svg")}
    assert sketches - {step["sketch"] for step in steps} == {"antenna-on-pigtail", "capped-in-tin"}
    assert {step["sketch"] for step in steps} < sketches
    tab.take(1)
    tab.act("leave")
    assert tab.act("open", run="practice-card")["bench"]["step"]["role"] == "short"


def test_only_a_request_searches_and_only_a_wider_one_asks_visa(tab, monkeypatch):
    port, remote = (listing.Candidate(name, "", None) for name in ("COM3", "GPIB0::16::INSTR"))
    monkeypatch.setattr(listing, "serial_candidates", lambda: [port])
    monkeypatch.setattr(listing, "unsearched_buses", list)
    assert tab.state["found"] is None
    assert [one["resource"] for one in tab.act("look")["found"]] == ["COM3"]
    monkeypatch.setattr(listing, "visa_candidates", lambda: [remote])
    assert len(tab.act("look", visa="yes")["found"]) == 2


def test_the_page_outlives_a_fault_of_labkit(tab, new_analyzer, monkeypatch):
    tab.act("start", resource=new_analyzer().resource, **QUICK)
    with monkeypatch.context() as broken:
        broken.setattr(Bench, "take", lambda *_: 1 / 0)
        assert "ZeroDivisionError" in tab.act("take")["error"]
    assert tab.take(1)["bench"]["step"]["number"] == 2


def test_a_damaged_run_is_listed_with_its_fault(tab, folder):
    (folder / "torn").mkdir()
    (folder / "torn" / "manifest.json").write_text("{")
    assert "not valid JSON" in tab.get("/api/runs")["runs"][0]["fault"]


@pytest.mark.skipif(sys.platform != "linux", reason="Other systems refuse such names.")
def test_a_run_opens_whatever_its_folder_is_called(tab, folder, new_analyzer):
    tab.act("start", resource=new_analyzer().resource, calibration="instrument", **QUICK)
    tab.take(4)
    shutil.copytree(folder / "run", folder / os.fsdecode(b"caf\xe9\n "))
    [key] = {run["key"] for run in tab.get("/api/runs")["runs"]} - {"run"}
    assert tab.act("open", run=key)["result"]["folder"] == "caf\\xe9\n\\x20"
    assert tab.request("/report.html").status == 200


def test_the_next_name():
    assert [*map(next_name, ("unit-09", "A99", "board"))] == ["unit-10", "A100", "board 2"]
