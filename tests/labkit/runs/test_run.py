"""samples/ has a run of each format. They must stay readable, so never write them again."""

import contextlib
import hashlib
import json
import shutil
from pathlib import Path

import pytest

from labkit.errors import InputError, LabkitWarning
from labkit.runs.run import failed_checks, open_run

SAMPLE = Path(__file__).parent / "samples" / "run-v1"
pytestmark = pytest.mark.filterwarnings("ignore:The cap box")


@pytest.fixture
def folder(tmp_path):
    return Path(shutil.copytree(SAMPLE, tmp_path / "run"))


def edit(folder, change):
    path = folder / "manifest.json"
    document = json.loads(path.read_text(encoding="utf-8"))
    change(document)
    path.write_text(json.dumps(document))


def efficiency(folder):
    return open_run(folder).estimate(method="e_r", smooth="none").efficiency


def test_a_version_1_folder_gives_its_efficiency_and_record():
    run = open_run(SAMPLE)
    with pytest.warns(LabkitWarning, match="resonates at 1.06 GHz"):
        assert efficiency(SAMPLE) == pytest.approx(0.75, abs=0.005)
    assert run.sweeps("capped")[0].z.real == pytest.approx(10, abs=0.1)
    assert (run.name, run.notes, run.simulated) == ("Series circuit", "30 Ω of 40 Ω radiate.", True)
    assert run.describe()["Sweeps"] == "1 open, 1 capped, 1 open again, 1 set aside"
    assert "kit 75 ohm load" in run.describe()["Calibration"]


def test_a_version_2_folder_gives_the_efficiency_beyond_its_pigtail():
    run = open_run(SAMPLE.with_name("run-v2"))
    result = run.estimate()
    assert result.efficiency[result.best_match] == pytest.approx(0.75, abs=0.01)
    assert "capacitor of 3.3pF (ESR 0.2ohm@1GHz)" in run.describe()["Reflects"]
    with pytest.warns(LabkitWarning, match="reflects of .* are not used"):
        with_pigtail = run.estimate(loss="0dB")
    assert with_pigtail.efficiency[result.best_match] < 0.7


def test_a_caller_cannot_change_what_a_run_gives_next():
    run = open_run(SAMPLE)
    first = run.estimate()
    before, swept = first.efficiency.copy(), run.sweeps("capped")[0]
    with contextlib.suppress(ValueError):
        first.efficiency[:] *= 100
    first.open.s[:], swept.s[:] = 0, 0
    run.describe().clear()
    assert (run.estimate().efficiency == before).all()
    assert run.estimate().open.s.all() and run.sweeps("capped")[0].s.all() and run.describe()


def test_a_result_carries_the_warnings_of_its_run(folder):
    edit(folder, lambda document: document.update(finished=None, name="<i>"))
    run = open_run(folder)
    with pytest.warns(LabkitWarning, match="not finished"):
        assert "not finished" in run.estimate().warnings[0]
        assert set(run.concerns) < set(run.estimate().warnings)
        assert "&lt;i&gt;" in run._repr_html_() and "<i>" not in run._repr_html_()
        assert run.plot().axes
    assert [*failed_checks(run)] == ["unfinished"]


def test_the_checksums_are_those_of_any_sha256_tool():
    for sweep in json.loads((SAMPLE / "manifest.json").read_bytes())["sweeps"]:
        assert hashlib.sha256((SAMPLE / sweep["file"]).read_bytes()).hexdigest() == sweep["sha256"]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_folder_that_went_through_windows_reads_the_same(folder, encoding):
    for path in folder.rglob("*.*"):
        path.write_text(path.read_text(encoding="utf-8"), encoding, newline="\r\n")
    assert (efficiency(folder) == efficiency(SAMPLE)).all()


@pytest.mark.parametrize("name", ["raw/007-capped.s1p", "inputs/kit-load.s1p"])
def test_a_changed_or_missing_file_is_refused(folder, name):
    path = folder / name
    path.write_bytes(path.read_bytes().replace(b" 0.", b" 0.0", 1))
    with pytest.raises(InputError, match="has changed"):
        efficiency(folder)
    path.unlink()
    with pytest.raises(InputError, match="is missing"):
        efficiency(folder)


@pytest.mark.parametrize(
    "name", ["../a.s1p", "/a.s1p", "raw/../../a.s1p", "..\\a.s1p", "C:a.s1p", ""]
)
def test_a_manifest_cannot_point_outside_its_folder(folder, name):
    edit(folder, lambda document: document["sweeps"][1].update(file=name))
    with pytest.raises(InputError, match=r"sweeps\.2\.file: it is no plain name"):
        open_run(folder)


def test_nor_can_a_link(folder, tmp_path):
    elsewhere = (folder / "raw").rename(tmp_path / "elsewhere")
    try:
        (folder / "raw").symlink_to(elsewhere, target_is_directory=True)
    except OSError:
        pytest.skip("This account may not make links.")
    with pytest.raises(InputError, match="leads outside"):
        efficiency(folder)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda document: document.update(format=3), "upgrade labkit"),
        (lambda document: document.pop("kind"), "not a labkit manifest"),
        (lambda document: document.pop("instrument"), "instrument: field required"),
        (lambda document: document["inputs"].pop("kit-load"), "lacks its kit"),
        (lambda document: document["analysis"].update(profile="mine.toml"), "no plain name"),
        (
            lambda document: document["sweeps"][-1].update(correction="corrected"),
            "second correction",
        ),
    ],
)
def test_a_faulty_manifest_is_refused(folder, change, cause):
    edit(folder, change)
    with pytest.raises(InputError, match=cause):
        efficiency(folder)


def test_half_a_manifest_is_refused(folder):
    (folder / "manifest.json").write_bytes((SAMPLE / "manifest.json").read_bytes()[:500])
    with pytest.raises(InputError, match="not valid JSON"):
        open_run(folder)
