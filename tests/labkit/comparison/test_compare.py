import json
import re
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest

import labkit
from labkit.comparison.fitting import fit_model
from labkit.plots.figures import render

pytestmark = pytest.mark.usefixtures("remembered_fits")
CASES = Path(__file__).parents[2] / "samples" / "wheeler-cases"
CARD = [CASES / "card-2mm" / "open.s1p", CASES / "card-2mm" / "capped.s1p"]
TRUTH = CASES / "card-2mm" / "truth.csv"


@pytest.fixture(scope="module")
def card():
    return labkit.estimate_efficiency(*CARD, profile="ideal", loss="0dB")


def test_the_demo_measures_what_the_independent_solver_says(demo_run):
    table = pd.read_csv(demo_run / "efficiency.csv")
    truth = pd.read_csv(TRUTH)
    assert len(table) == 461
    assert np.abs(table["efficiency"] - truth["efficiency"]).max() < 0.02
    assert np.abs(table["e_gamma"] - truth["efficiency"]).max() < 0.02
    page = (demo_run / "report.html").read_text(encoding="utf-8")
    assert "no real antenna was measured" in page
    assert "Agrees" in page
    assert all(link.startswith("data:") for link in re.findall(r'(?:src|href)="([^"]*)"', page))


def test_the_demo_never_overwrites_a_run(cli, demo_run):
    before = (demo_run / "manifest.json").read_bytes()
    assert cli("demo", "--out", demo_run).status == 2
    assert (demo_run / "manifest.json").read_bytes() == before


def test_an_overlay_is_drawn_whatever_the_names(card):
    names = "$a_", "アンテナ"
    figure = labkit.compare(dict.fromkeys(names, card), TRUTH, at="600MHz").plot()
    assert render(figure, "png", dpi=30).startswith(b"\x89PNG")
    legend = " ".join(text.get_text() for text in figure.legends[0].texts)
    assert all(name in legend for name in names)


@pytest.mark.usefixtures("blank_pictures")
def test_the_command_writes_every_form_and_fails_on_a_wrong_model(cli, tmp_path):
    tall = tmp_path / "tall.csv"
    tall.write_bytes((CASES / "card-10mm" / "truth.csv").read_bytes())
    outcome = cli(
        *("compare", *CARD, *CARD, "--model", "card-loop", "--model", tall, "--at", "600MHz"),
        *("--tolerance", "2%", "--out", tmp_path / "out", "--junit", tmp_path / "junit.xml"),
        *("--profile", "ideal", "--title", "<script>x</script> $a_ アンテナ"),
    )
    assert outcome.status == 1
    assert "Agrees" in outcome.out and "Disagrees" in outcome.out
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "<script>" not in page and "&lt;script&gt;" in page
    assert (tmp_path / "out" / "report.pdf").read_bytes().startswith(b"%PDF")
    first, second = json.loads((tmp_path / "out" / "report.json").read_text())["verdicts"]
    assert (first["predicted"], second["predicted"]) == pytest.approx((0.2762, 0.8750), rel=0.01)
    assert len(pd.read_csv(tmp_path / "out" / "report.csv")) == 2 * 461
    cases = ElementTree.parse(tmp_path / "junit.xml").findall(".//testcase")
    assert [case.find("failure") is None for case in cases] == [True, False]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ([CARD[0]], "no partner"),
        ([*CARD, "--model", "card-lop"], "did you mean 'card-loop'"),
        ([*CARD, "--tolerance", "2%"], "needs a model"),
        ([*CARD, "--at", "2GHz"], "within the sweep"),
        ([*CARD, "--junit", CARD[0]], "would be overwritten"),
        ([*CARD, "--model", TRUTH, "--fit", "conductivity"], "Only a model"),
        ([*CARD, "--model", "card-loop", "--fit", "permittivity"], "no substrate"),
        ([*CARD, "--model", CASES / "ring-two-modes" / "truth.csv"], "covers none"),
    ],
)
def test_bad_input_is_one_sentence_and_writes_nothing(cli, tmp_path, words, cause):
    outcome = cli("compare", *words, "--out", tmp_path / "out")
    assert (outcome.status, cause in outcome.err) == (2, True), outcome.err
    assert not (tmp_path / "out").exists()


@pytest.mark.usefixtures("blank_pictures")
def test_names_cannot_become_formulas(card, tmp_path):
    comparison = labkit.compare({"=1+1": card}, TRUTH)
    assert comparison.passed
    comparison.write(tmp_path / "named.html")
    assert (tmp_path / "named.csv").read_text().splitlines()[1].startswith("'=1+1,")


def test_conductivity_is_recovered_from_the_noisy_bench_starting_from_copper(demo_run):
    copper = labkit.load_model("card-loop").with_parameters({"conductor.conductivity": 5.8e7})
    comparison = labkit.compare(demo_run, copper, fit="conductivity")
    [fit] = comparison.fits.values()
    [conductivity] = fit.values
    assert conductivity.value == pytest.approx(5e6, rel=0.15)
    assert conductivity.low < 5e6 < conductivity.high < 2 * conductivity.low
    assert not comparison.passed, "the verdict is on the model as given"
    measured, fitted = (line.get_ydata() for line in fit.plot().axes[0].lines)
    assert fitted == pytest.approx(measured, abs=1)


@pytest.mark.parametrize(
    ("parameters", "conductor", "left"),
    [
        ({}, {"conductivity": 5.8e7, "permeability": 100}, {}),
        ({"sigma": "1 MS/m"}, {"conductivity": "$sigma", "permeability": 100}, {"sigma": 5e6}),
        ({"cold": "77 K"}, {"material": "copper", "temperature": "$cold"}, {}),
        ({"metal": "brass"}, "$metal", {}),
    ],
)
def test_a_fit_keeps_the_rest_of_the_conductor(card, parameters, conductor, left):
    bundled = labkit.load_model("card-loop").document
    kept = {"permeability": 100} if "permeability" in conductor else {}
    true = {**bundled, "conductor": {"conductivity": 5e6, **kept}}
    efficiency = labkit.simulate(true, frequency=card.frequency).efficiency
    ends = {"efficiency_low": 0.99 * efficiency, "efficiency_high": 1.01 * efficiency}
    measured = replace(card, efficiency=efficiency, flagged={}, **ends)
    start = true | {"conductor": conductor, "parameters": bundled["parameters"] | parameters}
    fit = fit_model(measured, labkit.load_model(start), ["conductivity"])
    [value] = fit.values
    assert value.value == pytest.approx(5e6, rel=0.002)
    # At a low efficiency η goes as √σ, so ±1 % of one is ±2 % of the other, or a little more.
    assert 0.02 <= value.high / value.value - 1 < 0.025
    found = fit.model.document["parameters"]
    assert {name: found[name] for name in parameters if name in found} == pytest.approx(
        left, rel=0.002
    )


def test_a_fit_that_cannot_meet_the_data_says_so(card):
    tall = labkit.load_model("card-loop").with_parameters({"height": "60 mm"})
    with pytest.warns(labkit.LabkitWarning, match="conductivity"):
        labkit.compare(card, tall, fit="conductivity")


def test_permittivity_and_loss_tangent_are_recovered():
    ring = {
        "kind": "ring-patch",
        "inner_radius": "7 mm",
        "outer_radius": "30.1 mm",
        "feed_radius": "8.75 mm",
        "conductor": {"conductivity": 1e7},
        "substrate": {"thickness": "1.56 mm", "permittivity": 2.6, "loss_tangent": 0.0018},
        "sweep": {"start": "1.62 GHz", "stop": "1.73 GHz", "points": 201},
    }
    sweeps = [labkit.simulate(ring, cap=cap).to_network() for cap in (None, "box:90x90x25mm")]
    generator = np.random.default_rng(3)
    for sweep in sweeps:
        sweep.s = sweep.s + generator.normal(0, 5e-4, (201, 1, 1, 2)) @ [1, 1j]
    guess = {"substrate.permittivity": 2.9, "substrate.loss_tangent": 0.01}
    wrong = labkit.load_model(ring).with_parameters(guess)
    result = labkit.estimate_efficiency(*sweeps, loss="0dB")
    [fit] = labkit.compare(result, wrong, fit="permittivity,loss_tangent").fits.values()
    permittivity, loss = fit.values
    assert permittivity.low < 2.6 < permittivity.high < permittivity.low + 0.01
    assert loss.low < 0.0018 < loss.high < loss.low + 0.001


def table_of(tmp_path, *megahertz):
    truth = pd.read_csv(TRUTH)
    values = np.interp(megahertz, truth["frequency_hz"] / 1e6, 100 * truth["efficiency"])
    rows = "".join(f"{f},{value}\n" for f, value in zip(megahertz, values, strict=True))
    (tmp_path / "table.csv").write_text(f"MHz,Efficiency (%)\n{rows}")
    return tmp_path / "table.csv"


def test_a_table_is_judged_up_to_its_own_ends(card, tmp_path):
    assert labkit.compare(card, table_of(tmp_path, 600.1, 610.1), at="600.1-610.1MHz").passed
    assert labkit.compare(card, table_of(tmp_path, 433.92), at="433.92MHz").passed


def test_a_short_table_does_not_vouch_for_the_whole_sweep(card, tmp_path):
    table = table_of(tmp_path, 600, 610)
    with pytest.warns(labkit.LabkitWarning, match="covers only 600 MHz to 610 MHz"):
        (part,) = labkit.compare(card, table).verdicts
        (whole,) = labkit.compare(card, table, tolerance="3%", least_efficiency="20%").verdicts
    assert part.passed and part.band == "600 MHz to 610 MHz"
    assert part.efficiency == pytest.approx(part.predicted, abs=0.01)
    assert not whole.passed and whole.points == 461 and np.isnan(whole.predicted)


def test_a_sparse_table_is_pointed_out(card, tmp_path):
    with pytest.warns(labkit.LabkitWarning, match="no rows within 170 MHz to 730 MHz"):
        labkit.compare(card, table_of(tmp_path, 170, 730))


def test_a_permittivity_that_the_sweep_does_not_fix_is_refused():
    sweeps = (CASES / "inverted-f" / f"{name}.s1p" for name in ("open", "capped"))
    result = labkit.estimate_efficiency(*sweeps, method="e_gamma")
    with pytest.warns(labkit.LabkitWarning), pytest.raises(labkit.InputError, match="not resonate"):
        labkit.compare(result, "rectangular-patch", fit="permittivity")
