"""What a study shows: the match, resonance, axial ratio and yield."""

import re
import tomllib
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import binomtest

import labkit
from labkit.study.remarks import notes_once, warnings_once
from labkit.study.resonance import resonance_of

pytestmark = pytest.mark.filterwarnings("ignore::labkit.LabkitWarning")

MATCHED = tomllib.loads((Path(__file__).parent / "samples" / "matched.toml").read_text("utf-8"))
L1 = 1575.42e6


def study(model, **options):
    return labkit.run_study(model, **{"workers": 1, "samples": 4} | options)


def series_resonator(frequency, centre, quality):
    impedance = 40 * (1 + 1j * quality * (frequency / centre - centre / frequency))
    return (impedance - 50) / (impedance + 50)


def test_a_dip_far_narrower_than_the_step_is_placed_and_one_outside_is_not():
    frequency = np.linspace(800e6, 900e6, 21)
    found = resonance_of(frequency, series_resonator(frequency, 851.7e6, 3000), None)
    assert found == pytest.approx(851.7e6, abs=1e4)
    assert np.isnan(resonance_of(frequency, series_resonator(frequency, 910e6, 30), None))


def test_each_band_gets_its_own_resonance():
    frequency = np.linspace(0.5e9, 3e9, 501)
    both = series_resonator(frequency, 868e6, 40) * series_resonator(frequency, 2.44e9, 40)
    found = [resonance_of(frequency, both, near) for near in (0.9e9, 2.4e9)]
    assert found == pytest.approx([868e6, 2.44e9], rel=1e-3)


def test_the_yield_counts_the_draws_that_meet_every_limit_across_the_band():
    limits = {"most_axial_ratio": "3 dB", "most_vswr": 1.02}
    drawn = {"substrate.permittivity": "0.6%"}
    result = study("gps-l1", tolerances=drawn, samples=8, at=["1575-1576 MHz"], limits=limits)
    expected = []
    for case in result.cases:
        model = labkit.load_model("gps-l1").with_parameters(case)
        alone = labkit.simulate(model, frequency=np.linspace(1575e6, 1576e6, 11))
        matched = np.abs(alone.reflection).max() <= 0.02 / 2.02
        expected.append(matched and alone.quantities["axial_ratio_db"].max() <= 3)
    assert 0 < sum(expected) < 8
    assert result.to_frame().groupby("case")["passed"].all().tolist() == expected
    interval = binomtest(sum(expected), 8).proportion_ci()
    row = result.summary().iloc[0]
    assert row[["yield", "yield_low", "yield_high"]].tolist() == pytest.approx(
        [np.mean(expected), *interval]
    )
    assert f"{sum(expected)} of 8 draws" in result._repr_html_()


def test_a_linear_field_and_an_unsolved_case_miss_their_limits():
    limits = {"most_axial_ratio": 3}
    linear = study("disc-patch", vary={"radius": ["18.5 mm"]}, at=[2.45e9], limits=limits)
    assert linear.columns()["passed"] == [False] and "linear" in linear._repr_html_()
    result = study("gps-l1", vary={"feed_radius": ["8.582 mm", "1 m"]}, at=[L1], limits=limits)
    assert result.columns()["passed"] == [True, False]


def test_the_resonance_is_that_of_a_fine_sweep_even_at_a_named_frequency():
    result = study("disc-patch", vary={"substrate.permittivity": [3.5]}, at=["2.4 GHz"])
    model = labkit.load_model("disc-patch").with_parameters(result.cases[0])
    fine = labkit.simulate(model, frequency=np.linspace(2.46e9, 2.47e9, 1001))
    best = fine.frequency[np.abs(fine.reflection).argmin()]
    assert result.columns()["resonance_hz"] == pytest.approx([best], abs=2e4)


@pytest.mark.parametrize("more", [{}, {"loaded_quality": 8}])
def test_draws_keep_the_match_of_their_own_nominal_values(more):
    model = MATCHED | {"parameters": {"f": "2.43 GHz"}, "match": {"frequency": "$f", **more}}
    vary = {"radius": ["18.4 mm", "18.5 mm"]}
    retuned = study(model, vary=vary, at=["2.43 GHz"])
    assert retuned.columns()["vswr"] == pytest.approx([1, 1], abs=1e-4)
    tiny, wide = (
        study(model, vary=vary, tolerances={"substrate.permittivity": spread}, at=["2.43 GHz"])
        for spread in ("0.0001%", "2%")
    )
    assert tiny.to_frame()["vswr"].max() < 1.001 < wide.to_frame()["vswr"].min()
    assert wide.to_frame()["notes"].nunique() == 2
    assert sum("from the antenna outwards" in note for note in wide.notes) <= 2


def test_a_designed_part_takes_a_tolerance_and_a_bad_combination_fails_alone():
    vary = {"feed_radius": ["5.5 mm", "1 m"]}
    result = study(MATCHED, vary=vary, tolerances={"match.series": "5%"}, at=["2.43 GHz"])
    assert [*result.failures] == [5, 6, 7, 8]
    table = result.to_frame()[:4]
    assert 0.01 < np.ptp(table["match.series"]) / table["match.series"].mean() < 0.1
    assert table["vswr"].min() > 1.0001


def test_what_many_cases_say_is_said_once():
    said = {1: ["A 2 pF part.", "Fitted."], 2: ["A 1.5 nF part.", "Fitted."], 3: ["Other."]}
    assert notes_once(said) == [
        "A 2 pF part. These figures are those of case 1.",
        "Fitted.",
        "Other.",
    ]
    assert warnings_once(said)[0] == "Case 1 and 1 more: A 2 pF part."
    assert notes_once({1: ["Wire 1 is thin.", "Wire 2 is thin."]})[1] == "Wire 2 is thin."


def test_the_plot_keeps_its_notes_under_the_panels_and_names_stay_text():
    model = MATCHED | {"name": "<b>$x_{$"}
    result = study(model, tolerances={"match.shunt": "5%"}, samples=12, at=["2.43 GHz"])
    figure = result.plot()
    figure.draw_without_rendering()
    (note,) = (text for text in figure.texts if "endless" in text.get_text())
    assert note.get_window_extent().y1 <= min(axes.get_tightbbox().y0 for axes in figure.axes)
    assert "Total efficiency (%)" in [axes.get_xlabel() for axes in figure.axes]
    assert "&lt;b&gt;$x" in result._repr_html_()
    result.columns()["efficiency"][0] = 9
    assert result.columns()["efficiency"][0] < 1


def test_a_percentage_of_zero_is_warned_of_and_drawn_as_a_line():
    with pytest.warns(labkit.LabkitWarning, match="such as stubs.2.angle=1deg"):
        result = study("gps-l1", tolerances={"stubs.2.angle": "5%"}, at=[L1])
    panel = result.plot().axes[-1]
    assert not panel.patches
    assert panel.lines[0].get_xdata() == pytest.approx(result.columns()["axial_ratio_db"][:2], 1e-6)
    bare_zero = labkit.load_model("gps-l1").with_parameters({"stubs.2.angle": 0})
    mended = study(bare_zero, tolerances={"stubs.2.angle": "1deg"}, at=[L1])
    assert not mended.warnings and mended.to_frame()["axial_ratio_db"].nunique() == 4


@pytest.mark.parametrize("match", [MATCHED["match"], {"series": "20 pF"}])
def test_the_note_names_the_nominal_parts(match):
    model = MATCHED | {"match": match}
    parts = labkit.simulate(model).notes[-1].partition(" is from ")[2]
    result = study(model, tolerances={"match.series": "5%"}, at=["2.43 GHz"])
    named = [note for note in result.notes if "outwards" in note]
    assert named == [f"The nominal match is from {parts}"]


def test_a_designed_part_can_be_varied_and_the_other_stays():
    designed = labkit.simulate(MATCHED).notes[-1]
    shunt = re.search(r"\S+ \S+ \([^)]*\) across", designed)[0]
    result = study(MATCHED, vary={"match.series": "1nH,2nH"}, at=["2.43 GHz"])
    for value, note in zip(("1 nH", "2 nH"), result.columns()["notes"], strict=True):
        assert f"{value} (Q 100) in series" in note and shunt in note
    assert not any("anew" in note for note in result.notes)


@pytest.mark.parametrize("more", [{}, {"tolerances": {"radius": "1%"}, "samples": 1}])
def test_rows_that_are_left_out_are_counted(more):
    model = MATCHED | {"match": {"series": "0 ohm"}, "sweep": {"start": "2.43 GHz"}}
    result = study(model, vary={"radius": "18mm:19mm:45"}, limits={"most_vswr": 2}, **more)
    page = result._repr_html_()
    assert page.count("5 of the 45 rows are left out") == page.count("<table>")


def test_a_varied_part_needs_its_unit_and_keeps_it(cli, tmp_path):
    words = ("study", "card-matched", "--at", "280MHz", "--workers", 1, "--out", tmp_path, "--vary")
    assert "write 18pF" in cli(*words, "match.series=18,19").err
    shown = cli(*words, "match.series=18nH,18.4pF").out
    assert "18 nH" in shown and "18.4 pF" in shown
