import errno
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from drivers.connection import connect
from labkit.bench.procedure import measure
from labkit.errors import InputError, InstrumentError, LabkitWarning
from labkit.files.sweeps import read_sweep
from labkit.runs.run import open_run


@pytest.fixture
def fail_writing(monkeypatch, tmp_path):
    """Make the nth write from now fail at its last moment, as a full disk or Ctrl-C can."""
    (tmp_path / "temp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temp"))

    def arm(nth, error):
        count = iter(range(1, 1000))

        def fsync(_):
            if next(count) == nth:
                raise error

        monkeypatch.setattr(os, "fsync", fsync)

    return arm


FULL = OSError(errno.ENOSPC, "No space left on device")
CTRL_C = KeyboardInterrupt()


@pytest.mark.filterwarnings("ignore::labkit.errors.LabkitWarning")
@pytest.mark.parametrize(
    ("error", "nth", "finished"),
    [(FULL, 9, 5), (CTRL_C, 9, 5), (FULL, 10, 5), (CTRL_C, 13, 6), (FULL, 14, 6)],
)
def test_no_finished_sweep_is_lost_to_a_failed_write(
    analyzer, quick, out, tmp_path, fail_writing, error_of, error, nth, finished
):
    """The writes are a sweep and the manifest six times, the manifest, then the products."""
    fail_writing(nth, error)
    with pytest.raises(InputError if error is FULL else KeyboardInterrupt):
        quick(analyzer)
    kept = [*out.glob("raw/*"), *tmp_path.glob("temp/*")]
    assert [len(read_sweep(path, raw=True)) for path in kept] == [51] * finished
    assert error_of(quick(analyzer, resume=True)) < 0.01
    assert all(path.exists() for path in (*kept, out / "efficiency.csv"))


@pytest.mark.parametrize("nth", [1, 2])
def test_a_person_can_free_space_and_write_again(analyzer, quick, out, fail_writing, nth):
    fail_writing(nth, FULL)
    told = []
    quick(analyzer, advise=lambda concern: told.append(concern.message) or True)
    assert len(told) == 1
    assert "No space left" in told[0]
    assert len(list(out.glob("raw/*"))) == 6


def test_an_instrument_fault_leaves_a_run_to_resume(analyzer, quick, out, error_of):
    with pytest.raises(InstrumentError):
        quick(
            analyzer,
            prompt=lambda step: step.role == "capped" and analyzer.inject("no-data", times=3),
        )
    with pytest.raises(InputError, match="no capped sweep yet"), pytest.warns(LabkitWarning):
        open_run(out).estimate()
    assert error_of(quick(analyzer, resume=True)) < 0.01


def test_a_second_program_cannot_write_the_run(analyzer, quick, error_of):
    def intrude(step):
        if step.role == "load":
            with pytest.raises(InputError, match="being measured by another program"):
                quick(analyzer, resume=True)

    assert error_of(quick(analyzer, prompt=intrude)) < 0.01


def test_where_nothing_can_be_locked_a_second_program_is_noticed(
    analyzer, quick, out, fail_writing, error_of, monkeypatch
):
    monkeypatch.setattr("labkit.bench.lock.FolderLock.take", lambda lock: None)
    with (
        pytest.raises(InputError, match="another program"),
        pytest.warns(LabkitWarning, match="kept as"),
    ):
        quick(analyzer, prompt=lambda step: step.role == "load" and quick(analyzer, resume=True))
    assert error_of(open_run(out)) < 0.01


def test_a_killed_process_leaves_a_run_to_resume(analyzer, quick, out, error_of):
    words = ["measure", "--resource", analyzer.resource, "--out", out, "--repeats", "1"]
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-m", "labkit", *words], **pipes) as process:
        process.stdin.write("\n" * 5)
        process.stdin.flush()
        assert any(line.startswith("Step 6") for line in process.stderr)
        process.kill()
    asked = []
    with pytest.warns(LabkitWarning, match="keeps the"):
        run = quick(analyzer, resume=True, prompt=lambda step: asked.append(step.role))
    assert asked == ["capped", "drift"]
    assert error_of(run) < 0.005


@pytest.mark.filterwarnings("ignore:The cap box")
def test_keys_of_a_later_labkit_survive_a_resumed_run(analyzer, out, no_report):
    shutil.copytree(Path(__file__).parents[1] / "runs" / "samples" / "run-v1", out)
    path = out / "manifest.json"
    document = json.loads(path.read_bytes()) | {"finished": None, "humidity": 0.4}
    with connect(analyzer.resource) as opened:
        document["instrument"]["identity"] = opened.identity
    path.write_text(json.dumps(document))
    assert measure(analyzer.resource, out, resume=True).finished
    assert json.loads(path.read_bytes())["humidity"] == 0.4
