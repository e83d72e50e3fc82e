"""Lots, and the ways in which a verdict could be wrongly green."""

import json
import shutil
import subprocess
import sys
from dataclasses import replace
from itertools import product
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import labkit
from labkit.bench.products import write_products
from labkit.comparison.report.outputs import beside

pytestmark = [
    pytest.mark.filterwarnings("ignore::labkit.LabkitWarning"),
    pytest.mark.usefixtures("remembered_fits"),
]
ROOT = Path(__file__).parents[3]
FAULTS = ROOT / "tests" / "samples" / "lot"
DETUNED = [FAULTS / "detuned-open.s1p", FAULTS / "detuned-capped.s1p"]


@pytest.fixture(scope="module")
def detuned():
    return labkit.estimate_efficiency(*DETUNED)


@pytest.fixture(scope="module")
def green(detuned, tmp_path_factory):
    folder = tmp_path_factory.mktemp("green")
    comparison = labkit.compare({"a": detuned, "b": detuned}, at="920MHz", least_efficiency="20%")
    assert comparison.passed
    comparison.write(folder / "out")
    comparison.write_junit(folder / "j.xml")
    return folder


def failures(junit):
    cases = ElementTree.parse(junit).iter("testcase")
    return [case.find("failure") is not None for case in cases]


def test_a_detuned_unit_fails_on_its_total_efficiency(detuned):
    assert labkit.compare(detuned, at=np.int64(868e6), least_efficiency="45%").passed
    [verdict] = labkit.compare(detuned, at="868MHz", least_total_efficiency="40%").verdicts
    assert not verdict.passed
    assert (verdict.total_efficiency, verdict.s11_db) == pytest.approx((0.27, -2.7), rel=0.04)


def test_a_bad_unit_is_a_failed_row_and_the_other_is_judged(cli, tmp_path):
    outputs = ("--out", tmp_path, "--junit", tmp_path / "j.xml")
    outcome = cli("compare", FAULTS, "--at", "920MHz", "--least-total-efficiency", "40%", *outputs)
    assert outcome.status == 1
    assert outcome.out.startswith("1 of 2 units pass: a yield of 50 %")
    assert failures(tmp_path / "j.xml") == [False, True]
    document = json.loads((tmp_path / "report.json").read_text())
    assert (document["passed"], document["lot"]["yield"]) == (False, 0.5)
    assert "identical" in document["measurements"][1]["error"]
    rows = pd.read_csv(tmp_path / "report-units.csv")
    assert (list(rows["unit"]), list(rows["passed"])) == (["detuned", "nocap"], [1, 0])


def test_yield_and_spread_count_units_and_not_bands(detuned):
    def scaled(factor):
        names = ("efficiency", "efficiency_low", "efficiency_high")
        return replace(detuned, **{name: np.full(101, factor) for name in names})

    lot = {f"<{level}>": scaled(level) for level in (0.3, 0.4, 0.5, 0.8)}
    comparison = labkit.compare(lot, at=["915MHz", "925MHz"], least_efficiency="35%")
    assert (comparison.lot_yield, list(comparison.units.values())) == (0.75, [False] + [True] * 3)
    spread = comparison.to_dict()["lot"]["spread"][1]["efficiency"]
    assert list(spread.values()) == pytest.approx([4, 0.3, 0.45, 0.8, (0.14 / 3) ** 0.5])
    assert "&lt;0.3&gt;" in comparison._repr_html_()
    assert any("exactly the same" in text for text in comparison.warnings)


@pytest.mark.usefixtures("blank_pictures")
def test_each_band_may_have_its_own_limit(cli, tmp_path):
    def judged(*words):
        outcome = cli("compare", *DETUNED, *words, "--out", tmp_path, "--json")
        return outcome.status, [
            v["passed"] for v in json.loads(outcome.out or "{}").get("verdicts", ())
        ]

    limit = "--least-total-efficiency"
    both = ("--at", "868MHz", limit, "40%", "--at", "920MHz", limit, "20%")
    assert judged(*both) == (1, [False, True])
    assert judged(*both, "--at", "925MHz") == (2, [])
    assert judged("--at", "920MHz", "--resonance", "900-940") == (2, [])
    overridden = ("--least-efficiency", "99%", "--least-efficiency", "20%")
    assert judged("--at", "920MHz", *overridden) == (0, [True])


def test_each_limit_is_drawn_over_its_own_band(detuned):
    limits = {"at": ["865-870MHz", "915-925MHz"], "least_total_efficiency": ["40%", "20%"]}
    lines = labkit.compare(detuned, **limits).plot().axes[0].lines
    drawn = [line.get_xydata().tolist() for line in lines if line.get_label().startswith("Least")]
    with pytest.raises(labkit.InputError):
        labkit.compare(detuned, least_total_efficiency=[])
    assert drawn == [[[865, 40], [870, 40]], [[915, 20], [925, 20]]]


def test_a_pair_of_two_units_and_a_stale_capped_sweep_reach_the_report(tmp_path):
    uncapped = labkit.read_sweep(DETUNED[0])
    uncapped.s *= 1 - 1e-5
    labkit.write_sweep(uncapped, tmp_path / "b-open.s1p")
    files = [*DETUNED, tmp_path / "b-open.s1p", shutil.copy(DETUNED[1], tmp_path / "c-capped.s1p")]
    labkit.compare(files, at="920MHz", least_efficiency="20%").write_junit(tmp_path / "j.xml")
    written = (tmp_path / "j.xml").read_text(encoding="utf-8")
    assert "their names differ" in written and "The capped sweep of b is exactly" in written


def test_a_crowd_has_a_short_legend(detuned):
    figure = labkit.compare([detuned] * 30, at="920MHz", least_efficiency="20%").plot()
    assert [text.get_text() for text in figure.legends[0].texts] == [
        "Passed",
        "Limit",
        "Named band",
    ]


def test_a_unit_whose_sweep_misses_the_band_fails_alone(detuned, demo_run):
    comparison = labkit.compare([detuned, demo_run], [None], at="920MHz", least_efficiency="20%")
    assert [verdict.passed for verdict in comparison.verdicts] == [True, False]
    with pytest.raises(labkit.InputError, match="None of the 2"):
        labkit.compare([detuned, detuned], at="2GHz")


def test_a_verdict_on_nothing_is_skipped_in_junit(detuned, tmp_path):
    labkit.compare(detuned).write_junit(tmp_path / "j.xml")
    assert ElementTree.parse(tmp_path / "j.xml").find(".//testcase/skipped") is not None


@pytest.mark.parametrize(
    "words",
    [
        [*DETUNED, "--least-efficiency", "high"],
        [*DETUNED, "--least-eficiency", "50%"],
        [*DETUNED, "--port", "one"],
        ["missing.s1p", "absent.s1p"],
        [],
        ["j.xml"],
    ],
)
def test_a_refused_command_leaves_no_earlier_verdict(cli, green, tmp_path, monkeypatch, words):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(green, tmp_path, dirs_exist_ok=True)
    page = tmp_path / "out" / "report.html"
    assert cli("compare", *words, "--out", page.parent, f"--junit={tmp_path / 'j.xml'}").status == 2
    assert failures(tmp_path / "j.xml") == [True]
    assert json.loads(beside(page).json.read_text())["passed"] is False
    assert "No verdict" in page.read_text()
    assert {path.suffix for path in page.parent.iterdir()} == {".html", ".json"}


def test_the_earlier_verdict_is_gone_before_any_sweep_is_read(cli, green, tmp_path, monkeypatch):
    shutil.copytree(green, tmp_path, dirs_exist_ok=True)
    seen = []

    def interrupted(*_, **__):
        seen.append(failures(tmp_path / "j.xml"))
        raise KeyboardInterrupt

    monkeypatch.setattr("labkit.comparison.measurement.read_sweep", interrupted)
    outputs = ("--out", tmp_path / "out", "--junit", tmp_path / "j.xml")
    assert (cli("compare", *DETUNED, *outputs).status, seen) == (130, [[True]])


def test_help_inputs_and_other_files_are_left_alone(cli, green, tmp_path):
    shutil.copytree(green, tmp_path, dirs_exist_ok=True)
    out, junit = tmp_path / "out", tmp_path / "j.xml"
    assert cli("compare", "--junit", junit, "--help").status == 0
    assert failures(junit) == [False, False]
    (out / "report.pdf").write_text("the user's own")
    assert cli("compare", *DETUNED, "--model", out / "report.csv", "--out", out).status == 2
    assert (out / "report.csv").exists() and (out / "report.pdf").read_text() == "the user's own"


@pytest.mark.parametrize("kind", ["calibration-check", "unfinished"])
def test_a_failed_check_fails_by_every_road(demo_run, tmp_path, kind):
    folder = Path(shutil.copytree(demo_run, tmp_path / "run"))
    manifest = json.loads((folder / "manifest.json").read_text(encoding="utf-8"))
    concern = {"kind": kind, "message": "The short is 0.29 off.", "time": manifest["started"]}
    manifest |= {"finished": None} if kind == "unfinished" else {"concerns": [concern]}
    (folder / "manifest.json").write_text(json.dumps(manifest))
    run = labkit.open_run(folder)
    sweeps = tuple(folder / "calibrated" / f"{name}.s1p" for name in ("open", "capped"))
    limits = {"at": "600MHz", "least_efficiency": "1%"}
    for source in (run, run.estimate(), sweeps)[: 2 if kind == "unfinished" else 3]:
        [verdict] = labkit.compare(source, [None], **limits).verdicts
        assert not verdict.passed and f"--accept {kind}" in verdict.reason
    assert labkit.compare(run, [None], **limits, accept=kind).passed
    assert "Warning:" in run.plot().get_suptitle()
    if kind != "unfinished":
        shutil.rmtree(folder / "calibrated")
        write_products(run)
        copies = tuple(shutil.copy(sweep, tmp_path) for sweep in sweeps)
        assert not labkit.compare(copies, **limits).passed
        assert labkit.compare(copies, **limits, accept=kind).passed
        sound = tuple(demo_run / "calibrated" / sweep.name for sweep in sweeps)
        again = {"open_again": folder / "calibrated" / "open-again.s1p"}
        assert labkit.compare(sound, **limits).passed
        assert not labkit.compare(sound, **limits, analysis=again).passed


def test_a_lot_s_report_shows_the_checks_that_were_accepted(detuned):
    doubt = "The short <reflect> is lossy."
    doubtful = replace(detuned, warnings=(doubt,), _failed_checks={"bad-reflect": doubt})
    limits = {"at": "920MHz", "least_efficiency": "20%", "accept": "bad-reflect"}
    lot = labkit.compare({"a": detuned, "b": doubtful}, **limits)
    assert lot.passed
    assert "b: The short &lt;reflect&gt; is lossy." in lot._repr_html_()
    assert "b: The failed check bad-reflect was accepted." in lot._repr_html_()
    assert "Passes" in lot.verdicts[1]._repr_html_()


def test_a_tolerance_uses_the_runs_own_model(demo_run):
    [verdict] = labkit.compare(demo_run, at="600MHz", tolerance="3%").verdicts
    assert verdict.agrees and verdict.predicted == pytest.approx(0.276, abs=0.005)


def test_a_verdict_shows_its_figures_and_that_they_are_simulated(demo_run):
    units = {"good": demo_run, "gone": ("no", "files")}
    good, gone = labkit.compare(units, at="600MHz", least_efficiency="90%").verdicts
    figure = good.plot()
    marks = [line.get_xdata()[0] / 100 for line in figure.axes[0].lines]
    assert marks == pytest.approx([good.total_efficiency, good.efficiency, good.predicted])
    for shown in (good._repr_html_(), " ".join(figure.get_supxlabel().split())):
        assert "below the required 90 %" in shown and "simulated, not measured" in shown
    assert "VSWR" in good._repr_html_() and "VSWR" not in gone._repr_html_()
    assert not gone.plot().axes[0].lines


def test_the_command_writes_the_same_report_with_workers(cli, tmp_path, monkeypatch):
    for unit, sweep in product("ab", DETUNED):
        shutil.copy(sweep, tmp_path / sweep.name.replace("detuned", unit))
    monkeypatch.setattr("loky.cpu_count", lambda: 2)
    reports = []
    for units_for_a_core in (100, 1):
        monkeypatch.setattr("labkit.comparison.cores._UNITS_FOR_A_CORE", units_for_a_core)
        limits = ("--at", "868MHz", "--least-total-efficiency", "40%", "--method", "e_gamma")
        assert cli("compare", tmp_path, *limits, "--out", tmp_path / "out").status == 1
        page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
        reports.append((page.partition("<main>")[2], (tmp_path / "out" / "report.csv").read_text()))
    assert reports[0] == reports[1] and reports[0][0].count("<img") == 4


def test_workers_agree_with_this_process_and_need_no_main_guard(detuned, tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys, loky, labkit\n"
        "from labkit.comparison import cores, measurement\n"
        "print('started')\n"
        "cores._UNITS_FOR_A_CORE, loky.cpu_count, measurement.read_sweep = 1, lambda: 2, None\n"
        "sweeps = tuple(sys.argv[1:])\n"
        "for verdict in labkit.compare([('no', 'files'), sweeps], at='920MHz').verdicts:\n"
        "    print(verdict.efficiency)\n"
    )
    command = [sys.executable, script, *DETUNED]
    started, bad, good = subprocess.check_output(command, text=True, cwd=ROOT).split()
    expected = labkit.compare(detuned, at="920MHz").verdicts[0].efficiency
    assert (started, float(good), bad) == ("started", pytest.approx(expected, abs=1e-4), "nan")
