from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from labkit.errors import InputError
from labkit.wheeler.circuit.curves import FitBand
from labkit.wheeler.circuit.fit import Data
from labkit.wheeler.circuit.starts import rational_starts, with_cap_pole

pytestmark = pytest.mark.filterwarnings("ignore::labkit.errors.LabkitWarning")

BOARDS = Path(__file__).parents[2] / "samples" / "board-cases"
CLEAN = [
    "card-2mm",
    "card-10mm",
    "card-10mm-matched",
    "helix",
    "inverted-f",
    "inverted-f-behind-line",
    "monopole",
    "ring-two-modes",
]


@pytest.mark.parametrize("name", CLEAN)
def test_within_two_points_of_an_independent_solver(stored, name):
    known = stored(name)
    result = known.estimate()
    assert result.valid.mean() >= 0.9
    assert abs(result.efficiency - known.truth)[result.valid].max() < 0.02
    assert known.held_by(result) >= 0.9


@pytest.mark.parametrize("name", CLEAN)
def test_within_two_points_rms_under_noise(stored, name):
    known = stored(name).noisy(5e-4)
    result = known.estimate()
    assert result.valid.mean() >= 0.8
    assert np.sqrt(np.mean((result.efficiency - known.truth)[result.valid] ** 2)) < 0.02
    assert np.mean((result.efficiency_high - result.efficiency)[result.valid]) < 0.03


@pytest.mark.parametrize("cap", [None, "box:160x160x75mm"])
def test_cap_resonance_is_flagged_and_the_rest_stays_valid(stored, cap):
    known = stored("cap-resonance")
    result = known.estimate(cap=cap)
    distance = abs(known.frequency / 1.325e9 - 1)
    assert result.flagged["cap-resonance"][distance < 0.05].all()
    assert result.valid[distance > 0.15].all()
    assert abs(result.efficiency - known.truth)[result.valid].max() < 0.03


@pytest.mark.parametrize("name", ["patch-2450-boxfloor", "meander-868-box10", "ifa-2450"])
def test_a_board_in_a_closed_box_is_within_two_points_at_any_span(stored, name):
    known = stored(name, "board-cases")
    cap = (BOARDS / name / "cap.txt").read_text().strip()
    for rows in (slice(None, None, 3), slice(100, 201)):
        part = known.rows(rows)
        result = part.estimate(cap=cap, loss=0)
        best = result.best_match
        assert result.valid[best]
        assert result.efficiency[best] == pytest.approx(part.truth[best], abs=0.02)
        assert result.efficiency_low[best] < part.truth[best] < result.efficiency_high[best]


def test_a_board_whose_box_is_not_named_is_held_by_a_wider_interval(stored, remembered_fits):
    known = stored("patch-2450-boxfloor", "board-cases").rows(slice(75, 226, 2))
    result = known.estimate(profile="directivity=80dB", loss=0)
    assert result.budget["substrate"][result.best_match] > 0.03
    assert known.held_by(result) == 1
    in_a_box, in_a_round_tin = (
        known.estimate(profile=None, cap=cap) for cap in ("box:70x70x16.6mm", "cylinder:90x17mm")
    )
    assert in_a_box.omitted["substrate"] in in_a_box.notes
    assert "substrate" in in_a_round_tin.budget


def test_a_patch_split_by_its_box_is_flagged(stored):
    known = stored("patch-2450-boxsmall", "board-cases").rows(slice(None, None, 3))
    result = known.estimate(cap=(BOARDS / "patch-2450-boxsmall" / "cap.txt").read_text().strip())
    assert result.flagged["cap-resonance"][result.best_match]


def test_noise_that_steps_between_bands_is_not_taken_for_a_misfit(series):
    known = series(points=201)
    noise = known.noisy(1).reflection - known.reflection
    stepped = known.changed(lambda g: g + noise * np.where(known.frequency > 1.03e9, 4e-3, 3e-4))
    result = stepped.estimate()
    assert result.valid.all()
    assert result.efficiency == pytest.approx(0.8, abs=0.01)


def test_a_long_sweep_is_fitted_by_its_means_and_keeps_every_point(series, monkeypatch):
    known = series(points=1201).noisy(1e-3)
    means = known.estimate()
    monkeypatch.setattr("labkit.wheeler.circuit.estimate._ENOUGH_POINTS", 2000)
    whole = known.estimate()
    assert means.efficiency == pytest.approx(whole.efficiency, abs=1e-3)
    assert means.budget["noise"] == pytest.approx(whole.budget["noise"], rel=0.3)
    monkeypatch.setattr("labkit.wheeler.sweep_set.MOST_POINTS", 1200)
    with pytest.raises(InputError, match="takes at most 1,200"):
        known.estimate()


@pytest.mark.parametrize("delay", [0.11e-9, 7e-9, -1e-9])
def test_lossless_line_changes_nothing(stored, delay):
    known = stored("helix").rows(slice(None, None, 4))
    moved = known.changed(lambda gamma: gamma * np.exp(-4j * np.pi * known.frequency * delay))
    assert moved.estimate().efficiency == pytest.approx(known.estimate().efficiency, abs=0.003)


def test_cap_may_detune_by_several_bandwidths(series):
    result = series(0.6, q=400, points=201, span=0.06, shift=-0.012).estimate()
    assert result.valid.all()
    assert result.efficiency == pytest.approx(0.6, abs=0.01)


def test_ripple_is_not_taken_for_resonances(series):
    known = series(points=201).noisy(2e-4)
    rippled = known.changed(lambda gamma: gamma + 0.003 * np.exp(-1j * np.linspace(0, 30, 201)))
    result = rippled.estimate()
    assert "cap-resonance" not in result.flagged
    assert result.efficiency[result.best_match] == pytest.approx(0.8, abs=0.01)
    assert known.held_by(result) > 0.9


@pytest.mark.parametrize("cap_on_side", [False, True])
def test_jacobian_is_the_misfit_s_derivative(stored, cap_on_side):
    known = stored("ring-two-modes").rows(slice(None, None, 10))
    data = Data(known.reflection, np.ones(known.reflection.shape), 1e-4)
    (start,) = rational_starts(FitBand(known.frequency, *known.frequency[[0, -1]]), data, 2, 1)
    circuit = with_cap_pole(replace(start, cap_on_side=cap_on_side), data)
    circuit = circuit.with_leading({"cap_coupling 0": 1e-4, "cap_damping 0": 0.004})
    for row, step in zip(
        data.jacobian(circuit, *circuit.columns()), 1e-8 * np.eye(len(circuit.vector)), strict=True
    ):
        change = data.misfit(circuit.moved(-step)) - data.misfit(circuit.moved(step))
        assert change / 2e-8 == pytest.approx(row, abs=1e-4 * abs(row).max() + 1e-6)
