import math
from types import SimpleNamespace

import numpy as np
import pytest

from labkit import InputError, LabkitWarning
from labkit.comparison.measurement import Measurement
from labkit.comparison.verdict import Curve, judge
from labkit.wheeler import criteria as asked
from labkit.wheeler.bands import Band, parse_band
from labkit.wheeler.criteria import Criteria, parse_efficiency, parse_tolerance

FREQUENCY = np.linspace(100e6, 200e6, 11)
RAMP = np.linspace(0.5, 0.7, 11)
# |Γ| is 0.1 at 180 MHz, 0.3 at 10 MHz from there, 0.6 at 20 MHz and 0.9 further off.
REFLECTION = np.array([0.9] * 6 + [0.6, 0.3, 0.1, 0.3, 0.6])


class Result:
    def __init__(self, **fields):
        vars(self).update(fields)


def verdict(model, band=None, *, invalid=(), tolerance=None, least=None, checks=(), **limits):
    accepted = 1 - REFLECTION**2
    result = Result(
        frequency=FREQUENCY,
        efficiency=RAMP,
        efficiency_low=RAMP - 0.02,
        efficiency_high=RAMP + 0.02,
        total_efficiency=RAMP * accepted,
        total_efficiency_low=(RAMP - 0.02) * accepted,
        total_efficiency_high=(RAMP + 0.02) * accepted,
        open=SimpleNamespace(s=REFLECTION[:, None, None]),
        simulated=False,
        omitted={"feed loss": ""},
        valid=~np.isin(np.arange(11), invalid),
        flagged={"noisy": np.isin(np.arange(11), invalid)},
    )
    model = Curve(FREQUENCY, model) if isinstance(model, np.ndarray) else model
    criteria = Criteria(
        tolerance=tolerance and parse_tolerance(tolerance), least_efficiency=least, **limits
    )
    measurement = Measurement("run", result, failed_checks=dict(checks))
    span = parse_band(band) if band else Band.of(FREQUENCY)
    return judge(measurement, model, span, criteria, named=bool(band))


@pytest.mark.parametrize(
    "text",
    ["863-870MHz", "863MHz:870MHz", "863 MHz to 0.87 GHz", "8.63e8..8.7e8", ("863MHz", 870e6)],
)
def test_bands_as_people_type_them(text):
    assert parse_band(text) == Band(863e6, 870e6)


@pytest.mark.parametrize("text", ["870-863MHz", "-5MHz", "", "1-2-3MHz", "wide"])
def test_bad_bands_are_refused(text):
    with pytest.raises(InputError):
        parse_band(text)


def test_limits_as_people_type_them():
    assert [parse_efficiency(t) for t in ("50%", "0,5", "-3.0103 dB")] == pytest.approx([0.5] * 3)
    assert [parse_tolerance(t).size for t in ("3%", "3 points", 0.03)] == pytest.approx([0.03] * 3)
    for ambiguous in ("0.5", "3", "-1%"):
        with pytest.raises(InputError, match="3%"):
            parse_tolerance(ambiguous)
    for impossible in ("60", "1dB", "0"):
        with pytest.raises(InputError):
            parse_efficiency(impossible)


def test_a_frequency_between_points_is_interpolated():
    found = verdict(RAMP + 0.01, "125MHz")
    assert (found.efficiency, found.predicted) == pytest.approx((0.55, 0.56))
    assert found.agrees and found.passed


def test_by_default_the_model_must_lie_inside_the_interval():
    assert verdict(RAMP + 0.019).passed
    assert not verdict(RAMP + 0.021).passed


def test_a_tolerance_holds_at_every_valid_point():
    model = RAMP + np.where(np.arange(11) == 4, 0.1, 0.025)
    assert "140 MHz" in verdict(model, tolerance="3%").reason
    assert not verdict(model, tolerance="3%").passed
    assert verdict(model, tolerance="3%", invalid=[4]).passed
    assert verdict(RAMP * 10**0.049, tolerance="0.5dB").passed
    assert not verdict(RAMP * 10**0.051, tolerance="0.5dB").passed


def test_the_least_efficiency_is_held_against_the_lower_end():
    assert verdict(None, "150-200MHz", least=0.579).passed
    assert not verdict(None, "150-200MHz", least=0.581).passed
    assert "is 57.9 %" in verdict(None, "150MHz", least=0.5801).reason
    alone = verdict(RAMP + 0.1, least=0.4)
    assert alone.passed and alone.agrees is False
    assert not verdict(RAMP + 0.1, least=0.4, tolerance="3%").passed


@pytest.mark.parametrize("band", [None, "120-140MHz", "135MHz"])
def test_a_band_with_no_valid_point_never_passes(band):
    for model in (None, RAMP):
        found = verdict(model, band, invalid=range(11), least=0.01)
        assert not found.passed and math.isnan(found.efficiency) and "noisy" in found.reason


def test_a_pass_on_a_corner_of_the_sweep_is_pointed_out():
    with pytest.warns(LabkitWarning, match="3 valid frequencies of 11"):
        assert verdict(None, invalid=[*range(7), 10], least=0.1).passed


def test_invalid_neighbours_and_mostly_invalid_bands_fail():
    assert not verdict(RAMP, "135MHz", invalid=[4]).passed
    assert verdict(RAMP, "130MHz", invalid=[4]).passed
    assert not verdict(RAMP, "100-140MHz", invalid=[0, 1, 2]).passed


def test_a_table_that_misses_part_of_a_named_band_fails():
    model = Curve(FREQUENCY[:5], RAMP[:5])
    assert verdict(model, "100-140MHz").passed
    assert not verdict(model, "100-160MHz").passed


def test_a_band_outside_the_sweep_is_bad_input():
    with pytest.raises(InputError, match="covers 100 MHz to 200 MHz"):
        verdict(RAMP, "190-210MHz")


def test_the_total_efficiency_is_held_at_its_worst_lower_end():
    worst = (0.64 - 0.02) * (1 - 0.3**2)
    assert verdict(None, "170-190MHz", least_total_efficiency=worst - 1e-4).passed
    failed = verdict(None, "170-190MHz", least_total_efficiency=worst + 1e-4, least=0.5)
    assert not failed.passed and "170 MHz" in failed.reason and "radiation" not in failed.reason
    assert "--at" in verdict(None, least_total_efficiency=0.4).reason


@pytest.mark.parametrize(
    ("name", "met", "missed"),
    [
        ("most_s11", -10.45, -10.46),  # 20 log 0.3
        ("most_vswr", 1.86, 1.85),  # 1.3 / 0.7
        ("resonance", Band(179e6, 181e6), Band(181e6, 190e6)),
        ("least_bandwidth", asked.parse_bandwidth("21MHz"), asked.parse_bandwidth("21.2MHz")),
        ("least_bandwidth", *map(asked.parse_bandwidth, ("33MHz@-6dB", "1MHz@-30dB"))),
    ],
)
def test_each_limit_on_the_match(name, met, missed):
    assert verdict(None, "170-190MHz", **{name: met}).passed
    assert not verdict(None, "170-190MHz", **{name: missed}).passed


def test_a_band_cannot_borrow_the_bandwidth_of_another():
    limit = asked.parse_bandwidth("10MHz")
    assert verdict(None, "180MHz", least_bandwidth=limit).passed
    outcome = verdict(None, "110-130MHz", least_bandwidth=limit)
    assert not outcome.passed and "not in this band" in outcome.reason


@pytest.mark.parametrize(
    ("parse", "text"),
    [
        (asked.parse_s11, "10dB"),
        (asked.parse_s11, "0.3"),
        (asked.parse_s11, ""),
        (asked.parse_vswr, "1"),
        (asked.parse_vswr, "3dB"),
        (asked.parse_bandwidth, "20"),
        (asked.parse_bandwidth, "20MHz@6dB"),
    ],
)
def test_a_limit_that_every_antenna_or_none_would_meet_is_refused(parse, text):
    with pytest.raises(InputError):
        parse(text)


@pytest.mark.parametrize("demand", [{"least": 0.1}, {"tolerance": "3%"}])
@pytest.mark.parametrize("band", ["150-200MHz", None])
def test_a_demand_is_not_met_where_the_result_is_not_valid(demand, band):
    found = verdict(RAMP, band, invalid=[8], **demand)
    assert not found.passed and "180 MHz" in found.reason and "partly-valid" in found.reason
    assert verdict(RAMP, band, invalid=[8], accepted={"partly-valid"}, **demand).passed


def test_accepting_gaps_does_not_pass_a_mostly_invalid_band():
    found = verdict(None, "160-200MHz", invalid=[6, 7, 8], least=0.1, accepted={"partly-valid"})
    assert not found.passed


def test_invalid_frequencies_do_not_hide_a_low_total_efficiency():
    assert not verdict(None, invalid=range(6), least_total_efficiency=0.3).passed


def test_each_failed_check_must_be_accepted_by_its_kind():
    checks = {"drift": "It drifted.", "calibration-check": "The short is off."}
    found = verdict(RAMP, least=0.1, checks=checks, accepted={"drift"})
    assert not found.passed and "--accept calibration-check" in found.reason
    found = verdict(RAMP, least=0.1, checks=checks, accepted=set(checks))
    assert found.passed and "drift was accepted" in found.reason


def test_a_match_that_passes_says_that_an_undeclared_cable_flatters_it():
    assert "cable" in verdict(None, "180MHz", most_vswr=2).reason
    assert "cable" not in verdict(None, "180MHz", least=0.5).reason


@pytest.mark.filterwarnings("error")
def test_no_band_is_asked_for_when_nothing_is_judged():
    assert verdict(None, invalid=range(8)).passed
