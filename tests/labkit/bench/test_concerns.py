from datetime import timedelta

import numpy as np
import pytest

from labkit.bench import review
from labkit.errors import InputError, LabkitWarning
from labkit.runs.manifest import now
from labkit.runs.run import failed_checks, open_run

pytestmark = pytest.mark.filterwarnings("error::labkit.errors.LabkitWarning")


class Operator:
    """Asks for every remedy."""

    def __init__(self):
        self.kinds = []

    def __call__(self, concern):
        self.kinds.append(concern.kind)
        assert len(self.kinds) < 4, concern
        return True


@pytest.mark.parametrize(
    ("wrong", "kind"),
    [
        ({"short": "open"}, "standards"),
        ({"load": "short", "short": "load"}, "standards"),
        ({"check": "loose"}, "calibration-check"),
        ({"antenna": "short"}, "no-antenna"),
        ({"antenna": "active"}, "gamma-above-1"),
        ({"capped": "antenna"}, "cap-unchanged"),
        ({"antenna": "capped", "capped": "antenna"}, "unusable"),
        ({"drift": "capped"}, "cap-left-on"),
        ({"drift": "moved"}, "drift"),
    ],
)
def test_a_slip_is_caught_and_put_right(bench, quick, slip, error_of, wrong, kind):
    analyzer = bench(
        {
            "loose": lambda f: -np.exp(0.05j),
            "active": lambda f: 1.05j,
            "moved": lambda f: 1 - 100 / (97 + 400j * (f / 900e6 - 900e6 / f)),
        }
    )
    operator = Operator()
    run = quick(
        analyzer, {"drift": "drift" in wrong}, prompt=slip(analyzer, **wrong), advise=operator
    )
    assert operator.kinds == [kind]
    assert error_of(run) < 0.01
    assert not run.concerns


def test_the_instruments_correction_is_checked_too(bench, quick):
    with pytest.warns(LabkitWarning, match="away from a total reflection"):
        run = quick(bench(residuals=8), {"calibration": {"source": "instrument"}})
    assert "calibration-check" in failed_checks(run)


def spiked(device):
    """With two wild points, in other places at each sweep."""
    random = np.random.default_rng(1)

    def reflection(frequency):
        values = np.broadcast_to(device(frequency), frequency.shape).astype(complex)
        values[[random.integers(3, 20), random.integers(30, 48)]] *= 0.7j
        return values

    return reflection


@pytest.mark.parametrize(
    ("wrong", "kinds"),
    [({}, []), ({"antenna": "short"}, ["no-antenna"]), ({"drift": "capped"}, ["cap-left-on"])],
)
def test_outliers_neither_trip_a_check_nor_hide_a_slip(bench, quick, slip, wrong, kinds):
    def circuit(ohms):
        return lambda f: 1 - 100 / (50 + ohms + 400j * (f / 900e6 - 900e6 / f))

    devices = {"short": lambda f: -1, "antenna": circuit(40), "capped": circuit(10)}
    analyzer = bench({name: spiked(device) for name, device in devices.items()})
    operator = Operator()
    with pytest.warns(LabkitWarning):
        quick(analyzer, {"drift": True}, prompt=slip(analyzer, **wrong), advise=operator)
    assert operator.kinds == kinds


def test_a_cap_resonance_is_told_before_the_first_step(analyzer, quick, out):
    events = []
    with pytest.warns(LabkitWarning, match="resonates at 883"):
        quick(
            analyzer,
            {"cap": "box:240x240x80mm"},
            prompt=lambda step: events.append(step.role),
            advise=lambda concern: events.append(concern.kind),
        )
    assert events[:2] == ["cap-resonance", "open"]
    assert events.count("cap-resonance") == 1
    with pytest.warns(LabkitWarning, match="resonates at 883"):
        open_run(out).estimate()


def test_an_old_calibration_is_told_before_the_antenna_and_made_anew(
    analyzer, quick, tmp_path, monkeypatch
):
    saved = {"calibration": {"source": quick(analyzer).folder}}
    later = now() + timedelta(hours=3)
    monkeypatch.setattr(review, "now", lambda: later)
    monkeypatch.setattr("labkit.bench.bench.now", lambda: later)
    events = []
    run = quick(
        analyzer,
        saved,
        tmp_path / "later",
        prompt=lambda step: events.append(step.role),
        advise=lambda concern: events.append(concern.message) or True,
    )
    assert "3 hours old" in events[0]
    assert events[1:] == ["open", "short", "load", "check", "antenna", "capped"]
    assert "from the run" not in run.describe()["Calibration"]


def test_too_little_averaging_is_raised_until_the_interval_is_met(bench, quick):
    operator = Operator()
    run = quick(
        bench(noise=60), {"uncertainty": "1 %", "calibration": {"check": False}}, advise=operator
    )
    assert set(operator.kinds) == {"noise"}
    assert "averages" in run.describe()["Sweep"]
    assert np.std(run.estimate().efficiency - 0.75) < 0.01 / 1.96 * 1.3


def test_unattended_a_bad_calibration_stops_the_run_and_resuming_repeats_it(
    analyzer, quick, slip, error_of
):
    with pytest.raises(InputError, match="are alike"):
        quick(analyzer, prompt=slip(analyzer, load="short"))
    assert error_of(quick(analyzer, resume=True)) < 0.01
