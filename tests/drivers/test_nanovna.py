"""The NanoVNAs, in each generation of firmware."""

from dataclasses import astuple

import numpy as np
import pytest

from drivers.analyzer import SweepSettings
from drivers.errors import InstrumentError
from drivers.families import nanovna
from drivers.families.nanovna_models import shell_model
from drivers.families.nanovna_terms import ShellTerms
from drivers.simulated.families import nanovna as firmware
from drivers.simulated.families.nanovna_v2 import SimulatedLiteVna

EXACT = 2e-6
INTERPOLATED = 1e-5  # the loss of the cable is not linear between points 5 MHz apart
INSIDE = SweepSettings(start=251e6, stop=433e6, points=150)
RELOADING = [firmware.OriginalNanoVna, firmware.NanoVnaH1045]
OLD_BAND = (50e3, 100e6)


def unsaved(rig, kind, saved=OLD_BAND, **options):
    """Calibrated on its sweep, with another calibration or none in its memory slot."""
    bench = rig("nanovna", firmware=kind, **options)
    bench.instrument.saved = saved
    return bench


def screen_error(bench):
    """How far the trace on its screen is from the truth."""
    lines = bench.panel(b"data 0\r").split(b"\r\n")[1:-1]
    shown = np.array([line.split() for line in lines], dtype=float).view(complex).ravel()
    return np.abs(shown - bench.antenna(bench.server.frequency)).max()


def test_the_bench_plan_on_an_h4_whose_screen_takes_eight_seconds(rig):
    screen = SweepSettings(start=200e6, stop=700e6, points=401, if_bandwidth=100)
    bench = rig("nanovna-h4", sweep=screen)
    bench.panel(b"cal\r")
    assert bench.channel.spent == pytest.approx(8.2, abs=0.05)
    analyzer = bench.connect_on_the_clock()
    assert analyzer.correction() == "corrected"
    before = bench.channel.spent
    assert bench.error(analyzer.capture(raw=True)) < EXACT
    assert bench.channel.spent - before < 4.3  # one scan of one channel, and no wait for the screen
    assert bench.channel.free_running


@pytest.mark.parametrize("kind", RELOADING)
def test_a_plain_scan_loses_an_unsaved_calibration(rig, kind):
    bench = unsaved(rig, kind)
    assert screen_error(bench) < EXACT
    bench.panel(b"scan 300000000 400000000 101\rresume\r")
    assert screen_error(bench) > 0.1


@pytest.mark.parametrize("saved", [OLD_BAND, None])
@pytest.mark.parametrize("kind", RELOADING)
def test_an_unsaved_calibration_is_used_and_kept(rig, kind, saved):
    bench = unsaved(rig, kind, saved)
    found = bench.state()
    analyzer = bench.connect_on_the_clock(timeout=1)
    for wanted, raw in [(None, False), (INSIDE, True), (INSIDE, False), (None, False)]:
        capture = analyzer.capture(wanted, raw=raw)
        assert capture.correction == ("raw" if raw else "corrected")
        assert bench.error(capture) < (INTERPOLATED if wanted and not raw else EXACT)
        assert wanted or not capture.warnings
    assert bench.state() == found
    assert screen_error(bench) < EXACT


@pytest.mark.parametrize("kind", RELOADING)
def test_an_unsaved_calibration_outlasts_a_fault_at_any_step(rig, kind):
    bench = unsaved(rig, kind)
    analyzer = bench.connect(timeout=1)
    for step in range(18):
        bench.server.inject("disconnect", after=step)
        assert bench.error(analyzer.capture(SweepSettings(points=3))) < EXACT, step
        bench.server._faults.pending.clear()
        assert screen_error(bench) < EXACT, step


@pytest.mark.parametrize("kind", RELOADING)
def test_the_terms_applied_on_the_host_give_what_the_firmware_would(rig, kind):
    bench = rig("nanovna", firmware=kind, residuals=1)
    bench.panel(b"edelay 130\r")
    lines = bench.panel(b"scan 200000000 700000000 101 2\rresume\r").split(b"\r\n")[1:102]
    own = np.array([line.split() for line in lines], dtype=float).view(complex).ravel()
    assert bench.connect().capture().reflection == pytest.approx(own, abs=EXACT)


def test_terms_left_on_the_sweep_of_another_program(rig):
    bench = rig("nanovna-original")
    bench.panel(b"scan 300000000 400000000 101\r")
    assert bench.error(bench.connect().capture()) < EXACT
    assert screen_error(bench) < EXACT


def test_terms_are_not_interpolated_across_a_change_of_harmonic():
    known, wanted = np.linspace(277e6, 327e6, 6), np.array([299e6, 301e6])

    def tracking(frequency):
        return np.where(frequency > 300e6, 0.7j, 1) * np.exp(-1e-8j * frequency)

    terms = ShellTerms(known, np.array([0 * known, 0 * known, tracking(known)]))
    assert terms.correct(wanted, 0.5 * tracking(wanted)) == pytest.approx([0.5, 0.5])


@pytest.mark.parametrize("kind", [*RELOADING, firmware.NanoVnaH])
@pytest.mark.parametrize("band", [b"100000000 900000000", b"200000000 760000000"])
def test_a_screen_that_was_widened_after_calibrating_is_noticed(rig, kind, band):
    bench = rig("nanovna", firmware=kind, noise=1, residuals=1, plain_noise=False)
    analyzer = bench.connect()
    assert not analyzer.capture().warnings
    bench.panel(b"sweep %s\r" % band)
    assert "does not hold outside" in analyzer.capture().warnings[0]


def test_a_narrow_calibration_does_not_pass_for_a_wide_one(rig):
    bench = rig("nanovna", sweep=SweepSettings(start=433e6, stop=433.1e6, points=101), noise=1)
    bench.panel(b"sweep 200000000 700000000\r")
    assert "does not hold outside" in bench.connect().capture().warnings[0]


def test_firmware_that_shows_a_centre_and_hides_its_terms(rig):
    bench = unsaved(rig, firmware.NanoVnaH045)
    assert b"450000000 -500000000 101" in bench.panel(b"sweep\r")
    terms = astuple(bench.instrument.terms)
    analyzer = bench.connect_on_the_clock(timeout=1)
    bench.server.connect("open")
    analyzer.capture()
    bench.server.connect("antenna")
    as_set, raw = analyzer.capture(), analyzer.capture(INSIDE, raw=True)
    assert (as_set.correction, as_set.settings.grid()) == ("corrected", (200e6, 700e6, 101))
    assert max(bench.error(as_set), bench.error(raw)) < EXACT
    assert np.array_equal(astuple(bench.instrument.terms), terms)
    assert "loses an unsaved one" in analyzer.capture(INSIDE).warnings[0]


def test_a_stop_that_is_printed_as_a_negative_number(rig):
    bench = rig("nanovna-original", sweep=SweepSettings(start=2e9, stop=2.5e9))
    assert b"2000000000 -1794967296" in bench.panel(b"sweep\r")
    assert bench.connect().settings().grid() == (2e9, 2.5e9, 101)


def test_firmware_without_scan_gives_the_sweep_on_its_screen(rig, monkeypatch):
    monkeypatch.setattr(nanovna, "_SCREEN_SECONDS", 0.1)
    bench = unsaved(rig, firmware.NanoVnaF)
    found = bench.state()
    analyzer = bench.connect(driver=None)
    ordinary, raw = analyzer.capture(), analyzer.capture(raw=True)
    assert (ordinary.correction, raw.correction) == ("corrected", "raw")
    assert max(bench.error(ordinary), bench.error(raw)) < EXACT
    with pytest.raises(InstrumentError, match=r"no scan command.*set the sweep there"):
        analyzer.capture(INSIDE)
    assert bench.state() == found
    assert screen_error(bench) < EXACT


@pytest.mark.parametrize(("kind", "stop"), [(firmware.NanoVnaFV3, 6e9), (firmware.Sv4401a, 4.4e9)])
@pytest.mark.parametrize("points", [5, 41, 1601])
def test_closed_models_reach_their_own_limits(rig, kind, stop, points):
    bench = rig("nanovna", firmware=kind)
    found = bench.state()
    capture = bench.connect().capture(SweepSettings(start=2e9, stop=stop, points=points), raw=True)
    assert capture.frequency == pytest.approx(np.linspace(2e9, stop, points), abs=1)
    assert bench.error(capture) < EXACT
    assert not capture.warnings
    assert sum(command.startswith("scan") for command in bench.commands) <= 2
    assert bench.state() == found


@pytest.mark.parametrize(
    ("info", "version", "limits"),
    [
        ("Model:        NanoVNA-F_V2\nFrequency:    50k ~ 3GHz", "0.3.0", (3e9, 201)),
        ("Model:        NanoVNA-F_V2", "0.1.1", (3e9, 101)),
        ("Board: NanoVNA-H 4\nVersion: 1.2.52 [p:401, IF:12k]", "1.2.52", (1.5e9, 401)),
        ("Board: NanoVNA\nhttps://github.com/hugen79/NanoVNA-H", "0.8.0", (1.5e9, 101)),
    ],
)
def test_limits_by_model(info, version, limits):
    model = shell_model(info, version)
    assert (model.rated, model.most_points) == limits


def test_a_bandwidth_is_reached_from_the_narrowest(rig):
    bench = rig("nanovna")
    bench.panel(b"bandwidth 511\r")
    assert bench.connect().capture(SweepSettings(if_bandwidth=100)).settings.if_bandwidth == 100


def test_a_v2_that_averages_for_itself_is_waited_for(rig):
    bench = rig("nanovna-v2")
    bench.instrument.registers[0x40] = 200
    assert bench.error(bench.connect_on_the_clock(timeout=0.5).capture()) < EXACT


def test_a_v2_repeats_a_stitched_sweep_from_its_recorded_settings(rig):
    analyzer = rig("nanovna-v2").connect()
    first = analyzer.capture(SweepSettings(start=13e6, stop=14e6, points=1030))
    assert "even when it is calibrated" in first.warnings[-1]
    assert set(np.diff(first.frequency)) == {971}
    assert np.array_equal(analyzer.capture(first.settings).frequency, first.frequency)


def test_a_litevna_left_sending_corrected_records_gives_raw_ones(rig):
    bench = rig("nanovna-v2", firmware=SimulatedLiteVna)
    bench.panel(b"\x20\x26\x03")
    capture = bench.connect().capture(SweepSettings(start=1e9, stop=6e9), raw=True)
    assert bench.error(capture) < EXACT
    assert not capture.warnings


@pytest.mark.parametrize(
    ("board", "start", "told"),
    [(2, 1e9, "to 3 GHz"), (4, 1e9, None), (4, 3999.9e6, "steps of about 10 kHz")],
)
def test_limits_of_a_v2_by_board(rig, board, start, told):
    bench = rig("nanovna-v2")
    bench.instrument.registers[0xF2] = board
    warnings = bench.connect().capture(SweepSettings(start=start, stop=4e9), raw=True).warnings
    assert told in warnings[0] if told else not warnings
