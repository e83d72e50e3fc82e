import csv

import numpy as np
import pytest

import labkit

WHIP = """\
SY f=868, wave=299.79/f, part=0.24, r=0.5mm, spare=1
GW 1 10 0 0 0 0 0 part*wave r
GE 1
GN 1
LD 5 0 0 0 2e4
EX 0 1 1 0 1
FR 0 41 0 0 f-100 5
EN
"""


def impedance(model):
    return labkit.simulate(model, frequency=868e6).impedance[0]


def test_a_changed_symbol_carries_into_those_defined_from_it(load):
    whip = load(WHIP)
    changed = whip.with_parameters({"f": 900, "r": "0.7 mm"})
    assert changed.frequency[0] == 800e6
    assert impedance(changed) == impedance(load(WHIP.replace("868", "900").replace(".5mm", ".7mm")))
    pinned = whip.with_parameters({"f": 900, "wave": 299.79 / 868})
    assert impedance(pinned) == pytest.approx(impedance(whip))


@pytest.mark.parametrize(
    ("setting", "message"),
    [("spare=2", "no card depends"), ("f=900MHz", "has a unit"), ("r=1", "has no unit")],
)
def test_a_setting_that_would_mislead_is_refused(cli, load, setting, message):
    outcome = cli("simulate", load(WHIP).source, "--set", setting)
    assert outcome.status == 2
    assert message in outcome.err


@pytest.mark.usefixtures("blank_pictures")
def test_a_study_varies_a_symbol(cli, load, tmp_path):
    out = tmp_path / "study"
    words = "--vary", "part=0.2,0.28", "--tolerance", "r=5%", "--samples", 1, "--workers", 1
    assert cli("study", load(WHIP).source, *words, "--at", "868MHz", "--out", out).status == 0
    with (out / "study.csv").open() as table:
        short, long = (float(row["reactance_ohm"]) for row in csv.DictReader(table))
    assert short < -40 < 40 < long


def test_a_fit_on_the_simulated_bench_finds_the_decks_conductivity(load):
    cap, sweeps = "box:140x140x130mm", []
    with (
        labkit.simulated_bench(load(WHIP), cap=cap) as bench,
        labkit.connect(bench.resource) as vna,
    ):
        for device in ("antenna", "capped"):
            bench.connect(device)
            sweeps.append(vna.sweep())
    guess = load(WHIP.replace("2e4", "1e6"), "guess.txt").source
    measured = labkit.estimate_efficiency(*sweeps)
    (fit,) = labkit.compare(measured, guess, fit=["conductivity"]).fits.values()
    assert fit.values[0].value == pytest.approx(2e4, rel=0.1)


def test_an_exported_deck_has_plain_cards_and_the_same_answer(load, tmp_path):
    model = load(WHIP).with_parameters({"part": 0.25, "conductor": {"conductivity": 1e6}})
    labkit.export_nec(model, tmp_path / "plain.nec")
    assert "SY" not in (tmp_path / "plain.nec").read_text()
    assert impedance(tmp_path / "plain.nec") == pytest.approx(impedance(model), rel=1e-6)


def rod(name, x, low, high):
    return {"name": name, "from": [x, 0, low], "to": [x, 0, high], "segments": 30}


ARRAY = {
    "kind": "wire",
    "name": "Größe\nGN 2",
    "radius": "0.2 mm",
    "conductor": {"conductivity": 1e7},
    "sweep": {"start": "140 MHz", "stop": "150 MHz", "points": 3},
    "wires": [rod("a", 0, -0.5, 0.5), rod("b", 0.5, 0.5, -0.5), rod("c", 1.2, -0.5, 0.5)],
    "ports": [{"name": "in"}, {"wire": "c", "phase": "60 deg"}],
    "loads": [
        {"wire": "a", "at": 0.2, "inductance": "50 nH", "quality": 50},
        {"wire": "b", "at": 0.3, "resistance": 80, "capacitance": "9 pF", "connection": "parallel"},
    ],
    "lines": [
        {"from": "in", "to": {"wire": "a"}, "length": 0.3, "velocity_factor": 0.66},
        {"from": {"wire": "a"}, "to": {"wire": "b"}, "length": 0.6, "crossed": True},
        {"from": "in", "to": "short", "length": 0.4},
    ],
}


@pytest.mark.filterwarnings("ignore::labkit.LabkitWarning")
@pytest.mark.parametrize("model", [ARRAY, "dipole", "card-two-feeds", "monopole"], ids=len)
def test_an_exported_model_solves_alike(model, tmp_path):
    labkit.export_nec(model, tmp_path / "out.nec")
    original, exported = labkit.simulate(model), labkit.simulate(tmp_path / "out.nec")
    assert np.allclose(exported.frequency, original.frequency, rtol=1e-8)
    assert exported.impedance == pytest.approx(original.impedance, rel=0.04, abs=3)
    assert exported.efficiency == pytest.approx(original.efficiency, abs=0.02)


def test_an_export_says_what_it_changed(tmp_path):
    with pytest.warns(labkit.LabkitWarning) as caught:
        labkit.export_nec("card-matched", tmp_path / "card.nec")
    said = " ".join(str(warning.message) for warning in caught)
    assert "moves to the centre" in said
    assert "matching network is left out" in said


def test_kind_and_format_may_be_typed_loosely():
    assert labkit.load_model(ARRAY | {"kind": " WIRE", "format": "1"}).kind == "wire"
