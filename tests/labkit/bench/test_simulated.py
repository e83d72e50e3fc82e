import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import skrf
from skrf.media import DefinedGammaZ0, DistributedCircuit

from drivers.simulated.families.registry import FAMILIES
from labkit.bench.instrument import connect
from labkit.bench.pigtail import Pigtail
from labkit.bench.simulated import simulated_bench
from labkit.errors import InputError, InstrumentError
from labkit.files.sweeps import read_sweep
from labkit.models.model import simulate

SAMPLE = Path(__file__).parents[2] / "samples" / "wheeler-cases" / "inverted-f" / "open.s1p"
CAP = "box:160x160x75mm"
MONOPOLE = {
    "kind": "wire",
    "ground": True,
    "radius": "0.5 mm",
    "sweep": {"start": "400 MHz", "stop": "500 MHz", "points": 5},
    "wires": [{"name": "rod", "from": [0, 0, 0], "to": [0, 0, 0.05], "segments": 4}],
    "ports": [{"wire": "rod", "at": "start"}],
}
EXACT = {"noise": 0, "drift": 0, "residuals": 0}


@pytest.mark.filterwarnings("ignore::labkit.errors.LabkitWarning")
@pytest.mark.parametrize(("device", "cap"), [("antenna", None), ("capped", CAP)])
def test_a_model_is_measured_on_its_own_sweep_and_on_another(simulated_analyzer, device, cap):
    analyzer = simulated_analyzer(MONOPOLE, cap=CAP, **EXACT)
    analyzer.connect(device)
    with connect(analyzer.resource) as instrument:
        for network, points in ((instrument.sweep(), 5), (instrument.sweep(points=4), 4)):
            expected = simulate(MONOPOLE, frequency=network.f, cap=cap).reflection
            assert (network.f[0], network.f[-1], len(network.f)) == (400e6, 500e6, points)
            assert network.s[:, 0, 0] == pytest.approx(expected, abs=1e-6)


def test_the_pigtail_is_the_rlgc_line_of_scikit_rf():
    frequency = skrf.Frequency(0.1, 3, 30, "GHz")
    skin, velocity = 24 * np.sqrt(frequency.f / 1e9), 0.69 * 299792458
    farads = 1 / (49 * velocity)
    henries = 49 / velocity + skin / frequency.w
    coax = DistributedCircuit(
        frequency, z0_port=50, R=skin, L=henries, C=farads, G=4e-4 * frequency.w * farads
    )
    air = DefinedGammaZ0(frequency, z0=50)
    connector = air.resistor(0.01) ** air.inductor(0.3e-9) ** air.shunt_capacitor(1e-13)
    expected = connector ** coax.line(0.2, "m") ** air.load(0.3 - 0.6j)
    seen = Pigtail(0.2, 49, 0.01, 0.3e-9, 1e-13).ended_in(lambda _: 0.3 - 0.6j)(frequency.f)
    assert seen == pytest.approx(expected.s[:, 0, 0], abs=1e-9)


def test_a_saved_sweep_is_a_device_within_its_band_only(simulated_analyzer):
    saved = read_sweep(SAMPLE)
    with connect(simulated_analyzer(devices={"mine": SAMPLE}, **EXACT).resource) as instrument:
        assert instrument.sweep().s == pytest.approx(saved.s, abs=1e-6)
        with pytest.raises(InstrumentError, match="its sweep covers only"):
            instrument.sweep(stop=2 * saved.f[-1])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"family": "zvx"}, "choose from pna"),
        ({"cap": CAP}, "needs a model"),
        ({"devices": {"two words": SAMPLE}}, "one-word name"),
        ({"noise": -1}, "0 or more"),
        ({"pigtail": 15}, "15 m cannot be simulated"),
        ({"capacitor": "1pF"}, "needs a pigtail"),
        (
            {"model": {**MONOPOLE, "sweep": {"start": "9 GHz"}}, "family": "nanovna"},
            "does not cover",
        ),
    ],
)
def test_bad_input(options, message):
    with pytest.raises(InputError, match=message):
        simulated_bench(**options)


def test_serve_prints_a_resource_that_can_be_swept():
    words = ["serve", "--port", "0", "--family", "ena", "--device", f"antenna={SAMPLE}"]
    with subprocess.Popen(
        [sys.executable, "-m", "labkit", *words], stdout=subprocess.PIPE, text=True
    ) as server:
        try:
            with connect(server.stdout.readline()) as instrument:
                network = instrument.sweep()
        finally:
            hang_up = getattr(signal, "SIGHUP", None)
            heeded = hang_up and signal.getsignal(hang_up) == signal.SIG_DFL  # not under nohup
            server.send_signal(hang_up if heeded else signal.SIGTERM)
    assert server.returncode >= 0  # it unwound, and was not killed
    assert (instrument.family, instrument.simulated) == ("ena", True)
    assert network.s == pytest.approx(read_sweep(SAMPLE).s, abs=0.02)


def test_serve_names_every_family_in_its_help(cli):
    shown = "".join(cli("serve", "--help").out.split())
    assert all(family in shown for family in FAMILIES)


def test_the_plugin_is_light_to_import():
    script = "import sys, labkit.pytest_plugin; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
