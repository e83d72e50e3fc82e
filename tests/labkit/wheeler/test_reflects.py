"""A pigtail and a poor calibration, made with scikit-rf, and the reflects that remove them."""

import re

import numpy as np
import pytest
import skrf

from labkit.calibration.reflects import (
    REFLECTS,
    BadReflect,
    Capacitor,
    check_reflects,
    nominal_ends,
    suggest_capacitor,
)
from labkit.comparison.compare import compare
from labkit.errors import InputError
from labkit.files.sweeps import new_sweep, write_sweep
from labkit.wheeler.estimate import estimate_efficiency

pytestmark = pytest.mark.filterwarnings("ignore::labkit.errors.LabkitWarning")
CAPACITOR = {"capacitor": "3.3pF", "capacitor_esr": "0.15ohm@1GHz"}


def on_bench(known, *, esr=0.15, solder=0.012, calibrated=False, more=None):
    """The sweeps by the names of the arguments. No stray is as labkit assumes it."""
    frequency = known.frequency
    s, skin = 2j * np.pi * frequency, 6 * np.sqrt(frequency / 1e9)
    axis = skrf.Frequency.from_f(frequency, unit="Hz")
    media = skrf.media.DistributedCircuit(
        axis, z0_port=50, L=51e-9 + skin / s.imag, C=19.6e-12, R=skin, G=0
    )
    feed = media.inductor(0.3e-9) ** media.line(1, "m")
    ends = {
        "reflect_open": 1 / (s * 3e-14),
        "reflect_short": solder + s * 0.5e-9,
        "reflect_capacitor": esr + 0.012 + s * 0.3e-9 + 1 / (s * 3.15e-12),
    }
    true = {name: (z - 50) / (z + 50) for name, z in ends.items()}
    true |= dict(zip(("open", "capped"), known.reflection, strict=True)) | (more or {})
    random, sweeps = np.random.default_rng(1), {}
    for name, reflection in true.items():
        seen = (feed ** new_sweep(frequency, reflection, name)).s[:, 0, 0]
        if not calibrated:
            seen = 0.02 * np.exp(-s * 1e-9) + 1.008 * seen / (1 - 0.025j * seen)
        noise = 1e-4 * random.normal(size=(len(seen), 2)) @ [1, 1j]
        sweeps[name] = new_sweep(frequency, seen + noise, name)
    return sweeps


def test_three_reflects_give_the_antenna_s_own_efficiency(series):
    known = series(0.6, q=15)
    sweeps = on_bench(known)
    undeclared = estimate_efficiency(sweeps["open"], sweeps["capped"])
    assert undeclared.efficiency[50] < 0.55
    assert any("includes any cable" in text for text in undeclared.warnings)
    result = estimate_efficiency(**sweeps, **CAPACITOR, profile="directivity=30dB")
    assert result.efficiency == pytest.approx(0.6, abs=0.003)
    assert result.valid.all()
    assert not result.warnings
    assert "calibration" not in {*result.budget, *result.omitted}
    total = 0.6 * (1 - np.abs(known.reflection[0]) ** 2)
    assert ((result.total_efficiency_low < total) & (total < result.total_efficiency_high)).all()


def test_the_reflects_term_is_what_a_wrong_esr_does(series):
    known = series(0.6, q=15)
    right, wrong = (
        estimate_efficiency(**on_bench(known, esr=e), **CAPACITOR) for e in (0.15, 0.22)
    )
    moved = np.abs(wrong.efficiency - right.efficiency)
    # The capacitor's doubt, 1.96 × 25 % of its ESR, rules where Γ is near it.
    assert 0.6 < moved[0] / right.budget["reflects"][0] < 1.1
    assert known.held_by(wrong) == 1


def test_an_open_and_a_short_remove_the_pigtail_and_keep_the_profile(series):
    known = series(0.6, q=15)
    for calibrated, limit in ((True, 0.01), (False, 0.3)):
        sweeps = on_bench(known, calibrated=calibrated)
        del sweeps["reflect_capacitor"]
        result = estimate_efficiency(**sweeps, profile="directivity=34dB,source_match=32dB")
        assert result.efficiency == pytest.approx(0.6, abs=limit)
        assert result.efficiency[50] == pytest.approx(0.6, abs=0.01)
        assert known.held_by(result) == 1


def test_repeats_of_a_reflect_that_differ_widen_the_interval(series):
    sweeps = on_bench(series(0.6, q=15))
    alike = estimate_efficiency(**sweeps, **CAPACITOR)
    one = sweeps["reflect_open"]
    sweeps["reflect_open"] = [new_sweep(one.f, one.s * gain, "open") for gain in (0.997, 1.003)]
    unlike = estimate_efficiency(**sweeps, **CAPACITOR)
    assert unlike.efficiency == pytest.approx(alike.efficiency, abs=1e-4)
    assert unlike.budget["reflects"][0] > 3 * alike.budget["reflects"][0]


@pytest.mark.parametrize(
    ("given", "role", "message"),
    [
        ("short open capacitor", "short", "short reflect. looks like the open"),
        ("open capacitor short", "capacitor", "capacitor reflect. looks like the short"),
        ("capacitor open short", "short", "looks like the open"),
        ("open open capacitor", "short", "is like"),
        ("open short short", "capacitor", "is like"),
        ("antenna short capacitor", "open", "neither the antenna nor a load"),
        ("open capacitor", "short", "from where"),
    ],
)
def test_a_mislabelled_reflect_is_named(series, given, role, message):
    sweeps = on_bench(series())
    taken = [sweeps.get(f"reflect_{name}", sweeps["open"]) for name in given.split()]
    names = ("reflect_open", "reflect_short", "reflect_capacitor")
    options = dict(zip(names, taken, strict=False)) | (CAPACITOR if len(taken) == 3 else {})
    with pytest.raises(BadReflect, match=message) as caught:
        estimate_efficiency(sweeps["open"], sweeps["capped"], **options)
    assert caught.value.role == role


@pytest.mark.parametrize(
    ("efficiency", "fault", "message"),
    [
        (0.98, {"esr": 1.5}, "The capacitor reflect seems to lose more .* comes out at 1.0"),
        (0.6, {"solder": 3}, "The short reflect seems to lose more .* dB less"),
    ],
)
def test_a_lossy_reflect_is_named_and_widens_the_interval(series, efficiency, fault, message):
    known = series(efficiency, q=15)
    result = estimate_efficiency(**on_bench(known, **fault), **CAPACITOR)
    assert re.search(message, " ".join(result.warnings))
    assert ((result.efficiency_low < efficiency) & (efficiency < result.efficiency_high)).all()
    assert_fails_unless_accepted(result, "bad-reflect")


def assert_fails_unless_accepted(result, kind):
    limits = {"at": "1GHz", "most_vswr": 3}
    [verdict] = compare(result, **limits).verdicts
    assert not verdict.passed and f"--accept {kind}" in verdict.reason
    assert compare(result, **limits, accept=kind).passed


def test_two_reflects_of_a_lossier_cable_fail_a_verdict(series):
    sweeps = on_bench(series(0.6, q=30), calibrated=True)
    del sweeps["reflect_capacitor"]
    for sweep in (sweeps["reflect_open"], sweeps["reflect_short"]):
        sweep.s *= 0.9
    result = estimate_efficiency(**sweeps)
    assert result.valid[50] and result.efficiency_low[50] > 0.6
    assert_fails_unless_accepted(result, "gamma-above-1")


def test_an_overstated_loss_fails_a_verdict(series):
    result = series(0.6).estimate(loss="0.5dB", profile="directivity=42dB,source_match=40dB")
    assert result.valid[50] and result.efficiency_low[50] > 0.6
    assert_fails_unless_accepted(result, "gamma-above-1")


def test_a_sweep_that_says_it_is_raw_needs_three_reflects_to_pass(series):
    sweeps = on_bench(series(0.6, q=15))
    sweeps["capped"].comments = "Correction: OFF"
    assert compare(estimate_efficiency(**sweeps, **CAPACITOR), least_efficiency=0.5).passed
    raw = estimate_efficiency(sweeps["open"], sweeps["capped"])
    assert_fails_unless_accepted(raw, "calibration-check")


@pytest.mark.parametrize(
    ("left_out", "message"),
    [
        ("reflect_short", "the open and the short"),
        ("reflect_capacitor", "not its sweep"),
        ("capacitor_esr", "ESR from the data sheet"),
    ],
)
def test_an_incomplete_set_is_refused(series, left_out, message):
    with pytest.raises(InputError, match=message):
        estimate_efficiency(**(on_bench(series()) | CAPACITOR | {left_out: None}))


def test_reflects_taken_before_the_pigtail_are_warned_of(series):
    known = series(0.6, q=15)
    ends = nominal_ends(known.frequency, Capacitor(3.3e-12, 0.15))
    on_port = {
        f"reflect_{n}": new_sweep(known.frequency, e, n)
        for n, e in zip(REFLECTS, ends, strict=True)
    }
    result = estimate_efficiency(**on_bench(known) | on_port, **CAPACITOR)
    assert any("take the reflects at the pigtail's far end" in text for text in result.warnings)


def test_a_poor_connector_at_2450_mhz_does_not_get_good_reflects_refused():
    frequency = np.linspace(2.1e9, 2.8e9, 41)
    at_connector = (
        0.8 * np.exp(-4j * np.pi * frequency * 1e-9) * nominal_ends(frequency, Capacitor(1.2e-12))
    )
    sweeps = [new_sweep(frequency, (g + 0.28j) / (1 - 0.28j * g), "end") for g in at_connector]
    assert np.ptp(np.log(np.abs([one.s for one in sweeps])), axis=0).max() > 0.2
    check_reflects(*sweeps, 1.2e-12)


def test_the_suggested_capacitor_is_near_50_ohms():
    assert suggest_capacitor(0.9e9, 1.1e9) == 3.3e-12
    assert suggest_capacitor(2.3e9, 2.6e9) == 1.2e-12


def test_the_command_takes_the_reflects(series, cli, tmp_path):
    words = [
        "--capacitor",
        "3.3pF",
        "--capacitor-esr",
        "0,15 Ω at 1 GHz",
        "--csv",
        tmp_path / "e.csv",
    ]
    for name, sweep in on_bench(series(0.6, q=15)).items():
        write_sweep(sweep, tmp_path / f"{name}.s1p")
        words += [f"--{name.replace('_', '-')}"] * ("_" in name) + [tmp_path / f"{name}.s1p"]
    assert cli("wheeler", *words).status == 0
    efficiency = np.loadtxt(tmp_path / "e.csv", delimiter=",", skiprows=1, usecols=1)
    assert efficiency == pytest.approx(0.6, abs=0.003)


def test_a_match_is_divided_out(series):
    # A loop of 40 nH with 0.1 pF across it, 0.3 Ω radiated and 0.7 Ω lost, and capacitors of Q 800.
    known = series(span=0.02)
    s = 2j * np.pi * known.frequency
    loop = 1 / (1 / (np.array([[1.0], [0.7]]) + s * 40e-9) + s * 0.1e-12)
    step = np.sqrt(loop[0, 50].real * (50 - loop[0, 50].real))
    across, in_series = 1 / (50j * loop[0, 50].real / step), 1j * (loop[0, 50].imag - step)
    lossy = s / s[50] * (1 - 1j / 800)
    z = 1 / (1 / (loop - in_series / lossy) - across * lossy)
    matched = known.changed(lambda _: (z - 50) / (z + 50))
    bare = (loop[0] - 50) / (loop[0] + 50)
    direct = matched.estimate(bare=new_sweep(known.frequency, bare, "bare"), match_q=800)
    assert direct.efficiency[direct.valid] == pytest.approx(0.3, abs=0.004)
    sweeps = on_bench(matched, more={"bare": bare})
    result = estimate_efficiency(**sweeps, **CAPACITOR, match_q=800)
    best = result.best_match
    assert result.total_efficiency[best] < 0.25
    assert result.efficiency_low[best] < 0.3 < result.efficiency_high[best]
    assert result.valid[best]
    assert result.flagged["off-match"][[0, -1]].all()
    with pytest.raises(InputError, match="not that of a badly matched, inductive"):
        estimate_efficiency(**sweeps | {"bare": sweeps["open"]}, **CAPACITOR, match_q=800)
