"""What every driver promises, over a real socket or serial link through PyVISA-py."""

import re
from dataclasses import replace
from itertools import cycle, islice

import numpy as np
import pytest

from drivers.analyzer import SweepSettings
from drivers.errors import SettingError
from drivers.families.registry import driver_named

EXACT = 2e-6  # six digits from a LibreVNA
SERIAL = ("nanovna", "nanovna-original", "nanovna-v2", "rigexpert", "hp8753", "hp8510")
SILENT_ON_CORRECTION = ("hp8510", "picovna", "vna-master")


def hold_to_contract(bench, resource):
    found = bench.state()
    analyzer = bench.connect(resource, driver=None)
    assert analyzer.simulated
    assert analyzer.family == driver_named(bench.driver).family
    assert bench.state() == found

    unreadable = SweepSettings(start=200e6, stop=700e6) if bench.family == "rigexpert" else None
    as_set = analyzer.capture(unreadable)
    assert as_set.settings.grid() == (200e6, 700e6, 101)
    assert as_set.frequency == pytest.approx(np.linspace(200e6, 700e6, 101), abs=1)
    assert bench.error(as_set) < EXACT
    assert bench.state() == found

    other = analyzer.capture(SweepSettings(start=300e6, stop=400e6, points=51, averages=2))
    assert other.frequency == pytest.approx(np.linspace(300e6, 400e6, 51), abs=1)
    assert other.settings.averages == 2
    assert bench.error(other) < EXACT
    if bench.family != "hp8510":  # whose averaging and correction cannot be read on these links
        assert bench.state() == found

    analyzer.connect_device("short")
    assert np.abs(analyzer.capture(unreadable).reflection - as_set.reflection).max() > 0.5
    assert not bench.channel.errors
    assert analyzer.rejected_commands == (("SYST:ERR?",) if bench.family == "vna-master" else ())


def test_contract_over_a_socket(side_by_side, impatient):
    side_by_side(lambda bench: hold_to_contract(bench, bench.server.resource))


@pytest.mark.parametrize("link", ["url", "terminal"])
def test_contract_over_a_serial_link(side_by_side, impatient, link):
    def check(bench):
        hold_to_contract(bench, bench.server.serial_resource if link == "url" else bench.terminal())

    side_by_side(check, SERIAL)


@pytest.mark.parametrize("calibrated", [True, False])
def test_capture_says_what_its_data_are(rig, family, calibrated):
    bench = rig(family, corrected=calibrated)
    found = bench.state()
    analyzer = bench.connect()
    ordinary, raw = analyzer.capture(), analyzer.capture(raw=True)
    usual = "corrected" if calibrated else "raw"
    if family in (*SILENT_ON_CORRECTION, "nanovna-v2", "rigexpert"):
        usual = "unknown" if family in SILENT_ON_CORRECTION else "raw"
    assert ordinary.correction == usual
    assert raw.correction == (usual if family in ("librevna", "picovna", "vna-master") else "raw")
    assert max(bench.error(ordinary), bench.error(raw)) < EXACT
    assert bool(ordinary.warnings) == (ordinary.correction != "corrected")
    assert raw.correction != "corrected" or "cannot give raw data" in raw.warnings[0]
    assert bench.state() == found


def test_an_average_is_complete_and_holds_nothing_older(rig, family):
    sweep = SweepSettings(start=200e6, stop=700e6, points=201, averages=16)
    bench = rig(family, noise=1, sweep=sweep)
    analyzer = bench.connect()
    bench.server.connect("open")
    analyzer.capture(SweepSettings(averages=16))
    bench.server.connect("antenna")

    def noise(averages):
        first, second = (analyzer.capture(SweepSettings(averages=averages)) for _ in range(2))
        return np.std(first.reflection - second.reflection), bench.error(first)

    (averaged, error), (single, _) = noise(16), noise(1)
    assert error < 2e-3
    assert single / averaged == pytest.approx(4, rel=0.25)


def test_an_average_gives_equal_weight_to_exactly_its_number_of_sweeps(rig, family):
    """Each sweep reads one bit, so the sum shows which were taken. One trigger short spoils it."""
    bench = rig(family, corrected=False)
    if family == "anritsu":
        bench.panel("SENS:AVER:TYP SWE")  # by point, one trigger is all that it takes
    bits = cycle(2**place for place in range(6))

    def measure(frequency, sweeps=1):
        return np.full(frequency.size, np.mean([*islice(bits, sweeps)]) / 64, dtype=complex)

    bench.channel.measure = measure
    averages = 4 if family == "hp8510" else 5  # which takes powers of two
    capture = bench.connect().capture(SweepSettings(averages=averages))
    total = capture.reflection.real * 64 * averages
    assert total == pytest.approx(total.round(), abs=0.1)
    assert {round(value).bit_count() for value in total} == {averages}


def test_slow_settings_are_waited_for(rig, family):
    slow = SweepSettings(start=200e6, stop=700e6, points=401, if_bandwidth=10, averages=3)
    bench = rig(family, sweep=slow)
    analyzer = bench.connect_on_the_clock(timeout=1)
    assert analyzer.correction() in ("corrected", "raw", "unknown")
    for raw in (False, True):
        assert bench.error(analyzer.capture(slow, raw=raw)) < 1e-3


def test_replies_are_understood_in_either_case(rig, family, impatient):
    bench = rig(family)
    execute = bench.instrument.execute

    def in_the_other_case(command):
        reply = execute(command)
        is_words = reply.isascii() and not (bench.instrument.sent_data or reply.startswith(b"#"))
        if family.startswith("nanovna"):  # its echo and prompt are not the firmware's choice
            return reply.replace(b"cal'ed", b"CAL'ED").replace(b"Hz)", b"HZ)")
        names_a_trace = re.search(rb"PAR:(CAT|SEL)", command)
        return reply.swapcase() if is_words and not names_a_trace else reply

    expected = bench.connect().capture(SweepSettings(averages=2))
    bench.instrument.execute = in_the_other_case
    capture = bench.connect(driver=None).capture(SweepSettings(averages=2))
    assert (capture.correction, capture.attempts) == (expected.correction, 1)
    assert len(capture.warnings) == len(expected.warnings)
    assert bench.error(capture) < EXACT


def test_more_points_than_the_limit_are_stitched(rig, family):
    bench = rig(family)
    points = 2501
    if len(bench.channel.hardware.point_counts) > points and family != "rigexpert":
        bench.channel.hardware = replace(bench.channel.hardware, point_counts=range(2, 1001))
    capture = bench.connect().capture(SweepSettings(start=250e6, stop=650e6, points=points))
    assert capture.frequency == pytest.approx(np.linspace(250e6, 650e6, points), abs=1)
    # An original NanoVNA's error terms are interpolated, between points 5 MHz apart.
    assert bench.error(capture) < (1e-5 if family == "nanovna-original" else EXACT)
    assert not any("number of points" in warning for warning in capture.warnings)


def test_a_setting_that_was_not_taken_is_reported(rig, family):
    bench = rig(family)
    wanted = SweepSettings(start=1e3, if_bandwidth=3.3, power=40)
    capture = bench.connect().capture(wanted)
    told = " ".join(capture.warnings)
    assert capture.settings.start == capture.frequency[0]
    assert ("is rated from" if family.startswith("nanovna") else "the start from 1 kHz to") in told
    assert "3.3 Hz" in told
    assert "40 dBm" in told
    assert capture.settings.power in (None, bench.channel.hardware.powers[1])


@pytest.mark.parametrize("band", [(1e9, 1.4e9), (50e6, 100e6)])
def test_a_band_clear_of_the_present_one_is_reached_and_left(rig, family, band):
    bench = rig(family, corrected=False)
    found = bench.state()
    capture = bench.connect().capture(SweepSettings(start=band[0], stop=band[1]), raw=True)
    assert capture.settings.grid() == (*band, 101)
    assert bench.error(capture) < EXACT
    assert bench.state() == found


def test_correction_outside_the_calibrated_band_is_never_silent(rig, family):
    bench = rig(family)
    found = bench.state()
    capture = bench.connect().capture(SweepSettings(start=100e6, stop=900e6))
    assert np.abs(capture.reflection - bench.antenna(capture.frequency)).max() > 0.1
    assert any("correct" in warning for warning in capture.warnings)
    assert bench.state() == found or family == "hp8510"


def test_a_start_above_the_kept_stop_is_bad_input(rig):
    bench = rig()
    found = bench.state()
    with pytest.raises(SettingError, match="from 800 MHz to 700 MHz make no sweep"):
        bench.connect().capture(SweepSettings(start=800e6))
    assert bench.state() == found
