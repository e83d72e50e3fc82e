import json
import shlex
import sys

import numpy as np
import pytest

from drivers.analyzer import SweepSettings
from labkit.bench.procedure import measure
from labkit.errors import InputError, LabkitWarning
from labkit.files.sweeps import read_sweep
from labkit.runs.run import open_run

pytestmark = pytest.mark.filterwarnings("error::labkit.errors.LabkitWarning")


def manifest(folder):
    return json.loads((folder / "manifest.json").read_text(encoding="utf-8"))


def test_each_sweep_is_on_disk_before_the_next_prompt(analyzer, out, no_report, error_of):
    seen, counted = [], []

    def prompt(step):
        seen.append((step.connect, len(manifest(out)["sweeps"]) if out.exists() else 0))

    plan = {"analysis": {"loss": "0dB"}}
    run = measure(
        analyzer.resource, out, plan=plan, prompt=prompt, progress=lambda *n: counted.append(n)
    )
    order = ["open", "short", "load", "short", "antenna", "capped", "antenna"]
    assert seen == list(zip(order, range(0, 14, 2), strict=True))
    assert counted == [(done, 14) for done in range(15)]
    assert error_of(run) < 0.005
    assert "drift" in run.estimate().budget
    assert run.simulated and run.finished and not run.concerns
    assert manifest(out)["format"] == 1
    capped = read_sweep(out / "calibrated" / "capped.s1p")
    assert capped.z[25, 0, 0] == pytest.approx(10, abs=0.05)
    assert "Simulated" in capped.comments


def test_the_instruments_correction_is_not_applied_twice(analyzer, quick, error_of):
    run = quick(analyzer, {"calibration": {"source": "Instrument"}})
    sweeps = manifest(run.folder)["sweeps"]
    assert [sweep["role"] for sweep in sweeps] == ["check", "antenna", "capped"]
    assert np.array_equal(run.sweeps("capped")[0].s, read_sweep(run.folder / sweeps[2]["file"]).s)
    assert error_of(run) < 0.03


@pytest.mark.parametrize(
    ("options", "source", "cause"),
    [
        ({"corrected": False}, "instrument", "no correction on"),
        ({"family": "librevna"}, "host", "twice"),
    ],
)
def test_a_sweep_is_corrected_exactly_once(bench, quick, out, options, source, cause):
    with pytest.raises(InputError, match=cause):
        quick(bench(**options), {"calibration": {"source": source}})
    assert not out.exists()


def test_a_saved_calibration_brings_its_sweep_and_kit_along(bench, quick, tmp_path, error_of):
    kit = tmp_path / "kit.toml"
    kit.write_text('[open]\n[short]\n[load]\nresistance = "75 ohm"\n')
    analyzer = bench({"load": lambda frequency: 0.2})
    first = quick(analyzer, {"sweep": {"points": 31}, "calibration": {"kit": kit}})
    kit.unlink()
    quick(analyzer, {"calibration": {"source": first.folder}}, tmp_path / "second")
    first.folder.rename(tmp_path / "gone")
    second = open_run(tmp_path / "second")
    assert len(second.estimate().frequency) == 31
    assert second.sweeps("antenna")[0].z[15, 0, 0] == pytest.approx(40, abs=0.2)
    assert error_of(second) < 0.01
    assert "from the run run" in second.describe()["Calibration"]


def test_a_saved_calibration_holds_for_one_analyzer_and_sweep(bench, analyzer, quick, tmp_path):
    saved = {"calibration": {"source": quick(analyzer).folder}}
    with pytest.raises(InputError, match="holds for 850 MHz to 950 MHz"):
        quick(analyzer, {**saved, "sweep": {"stop": "1 GHz"}}, tmp_path / "wider")
    with pytest.raises(InputError, match="was measured with"):
        quick(bench(family="ena"), saved, tmp_path / "other")


def test_going_back_keeps_the_first_attempt(analyzer, quick, error_of):
    answers = iter([None, None, "back"])
    run = quick(analyzer, prompt=lambda step: next(answers, None))
    sweeps = [(s["role"], bool(s["set_aside"])) for s in manifest(run.folder)["sweeps"]]
    assert sweeps[:4] == [("open", False), ("short", True), ("short", False), ("load", False)]
    assert len(list(run.folder.glob("raw/*"))) == len(sweeps) == 7
    assert error_of(run) < 0.01


def test_fittings_serve_as_positions_of_the_cap(bench, quick, error_of):
    def position(reactance):
        return lambda f: 1 - 100 / (60 + 1j * reactance + 400j * (f / 900e6 - 900e6 / f))

    analyzer = bench({f"at-{n}": position(40 * n - 120) for n in range(1, 6)})
    run = quick(
        analyzer,
        {"fittings": 5, "analysis": {"method": "positions", "loss": "0dB"}},
        prompt=lambda step: step.role == "capped" and analyzer.connect(f"at-{step.fitting}"),
    )
    assert error_of(run) < 0.005
    assert len(list(run.folder.glob("calibrated/capped-?.s1p"))) == 5


def test_a_real_analyzer_needs_someone_to_connect_things(analyzer, quick, monkeypatch):
    monkeypatch.setattr(
        "drivers.analyzer.Analyzer.simulated",
        property(lambda _: False, lambda *_: None),
        raising=False,
    )
    with pytest.raises(InputError, match="Nobody would connect"):
        quick(analyzer)


def test_a_program_is_run_before_each_step(cli, analyzer, out, tmp_path, no_report):
    log = tmp_path / "rig log.txt"
    script = "import sys; print(*sys.argv[2:], file=open(sys.argv[1], 'a'))"
    rig = shlex.join([sys.executable, "-Sc", script, str(log)])
    outcome = cli("measure", "--resource", analyzer.resource, "--out", out, "--connect", rig)
    assert outcome.status == 0
    devices = ["open", "short", "load", "short", "antenna", "capped", "antenna"]
    assert log.read_text().splitlines() == [f"{device} 1" for device in devices]


def test_a_program_that_fails_stops_the_run(cli, analyzer, out):
    rig = shlex.join([sys.executable, "-Sc", "raise SystemExit('relay stuck')"])
    outcome = cli("measure", "--resource", analyzer.resource, "--out", out, "--connect", rig)
    assert outcome.status == 3
    assert "status 1 (relay stuck)" in outcome.err


def test_a_resumed_run_sweeps_as_it_began(bench, quick, out, error_of):
    def stop_at_the_cap(step):
        if step.role == "capped":
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        quick(bench(), prompt=stop_at_the_cap)
    before = {path: path.read_bytes() for path in out.glob("raw/*")}
    with pytest.raises(InputError, match="was measured with"):
        quick(bench(family="ena"), resume=True)
    reset = bench(sweep=SweepSettings(start=1e9, stop=2e9, points=201, power=-20))
    with pytest.warns(LabkitWarning, match="keeps the cap"):
        run = quick(reset, {"cap": "A"}, resume=True)
    assert error_of(run) < 0.01
    assert len({str(sweep["settings"]) for sweep in manifest(out)["sweeps"]}) == 1
    assert len(before) == 5
    assert all(path.read_bytes() == content for path, content in before.items())


def test_nothing_is_overwritten(analyzer, quick, out, tmp_path):
    quick(analyzer)
    with pytest.raises(InputError, match="holds a run already"):
        quick(analyzer)
    with pytest.raises(InputError, match="is not empty"):
        quick(analyzer, folder=tmp_path)
    with pytest.raises(InputError, match="cannot be a run folder"):
        quick(analyzer, folder=out / "efficiency.csv" / "run")
    (out / "efficiency.csv").write_text("mine")
    (out / "calibrated" / "open.s1p").unlink()
    analyzer.close()
    quick(analyzer, resume=True)
    assert (out / "efficiency.csv").read_text() == "mine"
    assert (out / "calibrated" / "open.s1p").exists()


def test_pasted_notes_are_kept_as_they_are(analyzer, quick, out):
    notes = 'アンテナ\u200b "2"\u2028\x85\r\n=SUM(A1)\x1b'
    quick(analyzer, {"notes": notes, "calibration": {"source": "instrument", "check": False}})
    assert open_run(out).notes == notes
    assert "アンテナ" in (out / "manifest.json").read_text(encoding="utf-8")


def test_a_choice_that_comes_too_late_is_not_dropped_in_silence(analyzer, quick):
    with pytest.raises(ZeroDivisionError):
        quick(analyzer, prompt=lambda step: 1 / (step.number - 2))
    late = {  # the first finishes the run
        "standards": {"calibration": {"kit": "85033e-plug"}},
        "calibration": {"calibration": {"source": "instrument"}},
        "model": {"model": "card-loop"},
    }
    for kept, plan in late.items():
        with pytest.warns(LabkitWarning, match=f"keeps the {kept}"):
            quick(analyzer, plan, resume=True)
