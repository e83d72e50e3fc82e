from contextlib import ExitStack

import numpy as np
import pytest

from drivers.analyzer import SweepSettings
from drivers.simulated.server import SimulatedAnalyzer
from labkit.bench import products
from labkit.bench.procedure import measure
from labkit.bench.simulated import simulated_bench
from labkit.files.sweeps import new_sweep


def series_circuit(resistance):
    def reflection(frequency):
        impedance = resistance + 400j * (frequency / 900e6 - 900e6 / frequency)
        return (impedance - 50) / (impedance + 50)

    return reflection


@pytest.fixture(autouse=True)
def _no_needless_work(remembered_fits):
    """Seeded runs give the same sweeps again and again."""


@pytest.fixture
def bench():
    """Start a simulated analyzer with an antenna that radiates 30 of its 40 Ω: 75 %."""
    devices = {"antenna": series_circuit(40), "capped": series_circuit(10)}
    sweep = SweepSettings(start=850e6, stop=950e6, points=51)
    with ExitStack() as stack:
        yield lambda extra=None, **options: stack.enter_context(
            SimulatedAnalyzer(devices | (extra or {}), **{"sweep": sweep, **options})
        )


@pytest.fixture
def analyzer(bench):
    return bench()


@pytest.fixture
def on_pigtail():
    """The same antenna behind 20 cm of coax, whose capacitor is the one in `three`."""
    frequency = np.linspace(850e6, 950e6, 51)
    antenna = new_sweep(frequency, series_circuit(40)(frequency), "antenna")
    devices = {"antenna": antenna, "capped": series_circuit(10)}
    with ExitStack() as stack:
        yield lambda extra=None, **options: stack.enter_context(
            simulated_bench(devices=devices | (extra or {}), **{"pigtail": "20cm", **options})
        )


@pytest.fixture
def three():
    """The part of a plan that asks for three reflects."""
    return {"analysis": {"method": "e_r", "capacitor": "3.3pF", "capacitor_esr": "0.2ohm@1GHz"}}


@pytest.fixture
def out(tmp_path):
    return tmp_path / "run"


@pytest.fixture
def no_report(monkeypatch):
    """Drawing the report takes longer than all the rest of a run."""
    monkeypatch.setattr(products, "_write_report", lambda run: None)


@pytest.fixture
def quick(out, no_report):
    """measure() with one sweep a step, no drift sweep, and a closed formula."""

    def run(analyzer, plan=None, folder=out, **options):
        analysis = {"method": "e_r", "smooth": "none", "loss": "0dB"}
        brief = {"repeats": 1, "drift": False, "analysis": analysis}
        return measure(analyzer.resource, folder, plan=brief | (plan or {}), **options)

    return run


@pytest.fixture
def error_of():
    """A run's worst distance from the true efficiency."""
    return lambda run: np.abs(run.estimate().efficiency - 0.75).max()


@pytest.fixture
def slip():
    """A prompt that connects the wrong device, the first time that a role comes up."""

    def make(analyzer, **wrong):
        return lambda step: step.role in wrong and analyzer.connect(wrong.pop(step.role))

    return make
