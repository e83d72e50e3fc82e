import numpy as np
import pytest

from labkit import compare
from labkit.errors import InputError, LabkitWarning
from labkit.wheeler.estimate import estimate_efficiency


@pytest.mark.parametrize("name", ["card-2mm", "card-10mm-matched", "ring-two-modes"])
def test_swapped_sweeps_are_refused(stored, name):
    known = stored(name).rows(slice(None, None, 3)).noisy(2e-4)
    with pytest.raises(InputError, match="swapped"):
        known.changed(lambda gamma: gamma[::-1]).estimate()


@pytest.mark.parametrize("noise", [0, 5e-4])
def test_two_sweeps_of_one_state_are_refused(series, noise):
    with pytest.raises(InputError, match="identical"):
        series().changed(lambda gamma: gamma[[0, 0]]).noisy(noise).estimate()


def test_sweeps_that_differ_by_a_drift_are_flagged(series):
    result = series().changed(lambda gamma: gamma[[0, 0]] * [[1], [1.0003]]).estimate()
    assert result.flagged["identical"].all()


@pytest.mark.parametrize("noise", [0, 1e-3])
def test_one_cable_swept_twice_is_refused(series, noise):
    known = series(points=404, span=1.8)
    ratio = known.frequency / 1e9
    cable = np.exp(-0.15 * np.sqrt(ratio) - 40j * ratio)
    twice = known.changed(lambda _: cable * [[1], [1.0005 * np.exp(0.004j)]] + [[0], [5e-4]])
    with pytest.raises(InputError, match="two sweeps of a cable"):
        twice.noisy(noise).estimate(profile=None)


def test_an_antenna_of_one_percent_is_measured(series):
    result = series(0.01).noisy(5e-4).estimate()
    assert result.valid[50]
    assert result.efficiency[50] == pytest.approx(0.01, abs=0.002)


def test_conjugated_sweeps_are_refused(stored):
    with pytest.raises(InputError, match="anticlockwise"):
        stored("monopole").rows(slice(None, None, 8)).changed(np.conj).noisy(3e-4).estimate()


def test_too_long_a_delay_is_not_taken_for_conjugated_sweeps(series):
    known = series(points=41)
    result = known.changed(lambda g: g * np.exp(2j * np.pi * known.frequency * 10e-9)).estimate()
    assert result.efficiency == pytest.approx(0.8, abs=0.005)


@pytest.mark.filterwarnings("ignore::labkit.errors.LabkitWarning")
def test_value_above_one_is_flagged_and_not_clipped(series):
    result = series(1.02).estimate()
    assert result.efficiency == pytest.approx(1.02, abs=0.005)
    assert {"gamma-above-1", "out-of-range"} <= set(result.flagged)
    assert not result.valid.any()
    assert set(result.remedies) == set(result.flagged)


def test_cap_that_adds_loss_in_part_of_the_band(series):
    def with_contact_loss(gamma):
        z = (1 + gamma) / (1 - gamma)
        z[1] += 1.1 * np.linspace(0, 1, 101) ** 2
        return (z - 1) / (z + 1)

    result = series(0.8, span=0.6, q=5).changed(with_contact_loss).estimate()
    assert not result.valid[-5:].any()


def test_a_cable_that_loses_more_under_the_cap_fails_a_verdict_at_the_match(series):
    with pytest.warns(LabkitWarning, match="too low everywhere"):
        result = series(0.6, q=50, points=41).changed(lambda g: g * [[1], [0.98]]).estimate(loss=0)
    assert "--accept lossy-cap" in compare(result, at="1GHz", most_vswr=3).verdicts[0].reason


@pytest.mark.filterwarnings("ignore::labkit.errors.LabkitWarning")
@pytest.mark.parametrize(("row", "magnitude"), [(0, 0.02), (1, 1.0)])
def test_a_load_or_a_cable_s_end_does_not_pass_as_a_lossless_antenna(series, row, magnitude):
    known = series(0.3, q=10, points=21)
    known.reflection[row] = magnitude * np.exp(-2j * np.pi * known.frequency * 0.2e-9)
    [verdict] = compare(known.estimate(), at="1GHz", least_efficiency="50%").verdicts
    assert "--accept no-antenna" in verdict.reason


@pytest.mark.parametrize("span", [0.2, 0.01])
def test_a_lossless_antenna_passes(series, span):
    result = series(0.999, q=10, points=21, span=span).estimate(loss=0)
    assert compare(result, at="1GHz", most_vswr=3).passed


@pytest.mark.filterwarnings("ignore::labkit.errors.LabkitWarning")
def test_too_little_signal(series):
    result = series(q=100, span=0.3).rows(slice(0, 25)).noisy(2e-3).estimate()
    assert result.flagged["low-signal"].all()


def test_resonance_between_two_points(series):
    result = series(q=1000, points=100).estimate()
    assert result.flagged["few-points"][49:51].all()


@pytest.mark.parametrize("points", [1, 2, 3, 8])
def test_very_few_points_give_the_formulas_and_no_verdict(series, points):
    result = series().rows(slice(50, 50 + points)).estimate(smooth="none")
    assert result.flagged["few-points"].all()
    assert result.e_r == pytest.approx(0.8)


def test_named_cap_s_resonance_is_flagged_even_unseen(series):
    known = series()
    result = known.estimate(cap="box:212x212x50mm")
    assert result.flagged["cap-resonance"][50]
    assert result.valid[[0, -1]].all()


def test_magnitudes_serve_a_badly_matched_antenna_only(stored):
    card, matched = (
        stored(name).changed(lambda gamma: abs(gamma) + 0j) for name in ("card-10mm", "inverted-f")
    )
    result = card.estimate()
    assert result.method == "e_gamma"
    assert np.isnan(result.e_r).all()
    assert result.valid.mean() > 0.9
    assert card.held_by(result) == 1
    assert matched.estimate().flagged["no-phase"].all()
    with pytest.raises(InputError, match="no phase"):
        card.estimate(method="e_r")


def test_nothing_to_estimate_from(series):
    with pytest.raises(InputError, match="one of each"):
        estimate_efficiency([], series().sweeps[1])
