"""Instruments as operators leave them."""

from dataclasses import replace

import numpy as np
import pytest

from drivers.analyzer import SweepSettings
from drivers.errors import InstrumentError

SETUPS = [
    ("pna", "CALC:PAR:EXT 'it''s mine',S22;SEL 'it''s mine';DEL 'CH1_S11_1'"),
    ("pna", "TRIG:SOUR MAN;:FORM REAL,32;:SENS:SWE:MODE HOLD"),
    ("pna", "SENS:AVER:COUN 8;MODE POIN;STAT ON"),
    ("pna", "SENS:AVER:COUN 8;STAT ON;:SENS:SWE:GRO:COUN 3;:NONSENSE"),
    ("ena", "CALC:PAR:COUN 2;:CALC:PAR2:SEL;:CALC:PAR1:DEF S22;:TRIG:SOUR EXT;:INIT:CONT 0"),
    ("ena", "SENS:AVER:COUN 8;STAT ON;:TRIG:AVER ON;:FORM:DATA REAL32"),
    ("fieldfox", "INST 'SA';:CALC:PAR1:DEF S21;:FORM REAL,32;:AVER:COUN 4;MODE POIN"),
    ("rohde-schwarz", "CALC:PAR:SDEF 'Trc1','S22';:SENS:SWE:COUN 5;:FORM:BORD NORM"),
    ("rohde-schwarz", "TRIG:SOUR EXT"),
    ("copper-mountain", "CALC:PAR1:DEF S22;:TRIG:SOUR EXT;:INIT:CONT OFF"),
    ("siglent", "CALC:PAR1:DEF S22;:INIT:CONT OFF;:FORM:DATA REAL32"),
    ("librevna", "DEV:MODE SA;:VNA:ACQ:AVG 4;STOP"),
    ("anritsu", "CALC:PAR:COUN 2;:CALC:PAR2:SEL;:CALC:PAR1:DEF S22;:TRIG:SOUR EXT;:FORM:DATA REAL"),
    ("anritsu", "SENS:HOLD:FUNC HOLD;:SENS:AVER:COUN 4;TYP SWE;STAT ON"),
    ("vna-master", "SENS:TRAC1:SPAR S21;:INIT:CONT 0;:FORM REAL,32"),
    ("hp8753", "S21;HOLD;AVERFACT 4;AVERO1;"),
    ("hp8510", "HOLD;"),
]


@pytest.mark.parametrize(("name", "setup"), SETUPS)
def test_s11_is_read_and_the_setup_is_kept(rig, name, setup):
    bench = rig(name)
    bench.panel(setup)
    assert len(bench.channel.errors) == setup.count("NONSENSE")
    found = bench.state()
    capture = bench.connect().capture()
    assert bench.error(capture) < 2e-6
    assert capture.attempts == 1
    assert bench.state() == found


@pytest.mark.parametrize(
    ("name", "setup"),
    [("pna", "SENS:SWE:TYPE LOG"), ("librevna", "VNA:SWEEPTYPE LOG"), ("hp8753", "LOGFREQ;")],
)
def test_a_logarithmic_sweep_is_kept_unless_a_grid_is_named(rig, name, setup):
    bench = rig(name, corrected=False)
    bench.panel(setup)
    analyzer = bench.connect()
    kept, named = analyzer.capture(), analyzer.capture(SweepSettings(points=51))
    assert kept.frequency == pytest.approx(np.geomspace(200e6, 700e6, 101))
    assert any("unevenly" in warning for warning in kept.warnings)
    assert named.frequency == pytest.approx(np.linspace(200e6, 700e6, 51))
    assert max(bench.error(kept), bench.error(named)) < 2e-6
    assert bench.channel.kind == "LOG"


@pytest.mark.parametrize(("name", "setup"), [("zva", "SENS:SWE:TYPE CW"), ("hp8753", "CWTIME;")])
def test_a_sweep_at_one_frequency_is_refused(rig, name, setup):
    bench = rig(name)
    bench.panel(setup)
    with pytest.raises(InstrumentError, match=r"CW sweep|linear sweep"):
        bench.connect().capture()


def test_a_band_out_of_reach_is_refused(rig):
    with pytest.raises(InstrumentError, match="cannot sweep from 10 GHz to 11 GHz"):
        rig("hp8753").connect().capture(SweepSettings(start=10e9, stop=11e9))


def test_frequencies_are_sent_in_full(rig):
    wanted = SweepSettings(start=10_123_456_789.5, stop=10_123_457_789.5, points=3)
    assert rig().connect().capture(wanted).frequency[0] == wanted.start


def test_a_v2_with_no_sweep_in_its_registers_says_so(rig):
    bench = rig("nanovna-v2")
    bench.instrument.registers[:0x24] = bytes(0x24)
    with bench.connect() as analyzer:
        capture = analyzer.capture()
        assert bench.instrument.modes["screen"] == "USB"
    assert bench.error(capture) < 2e-6
    assert "does not report the sweep" in capture.warnings[0]
    assert bench.instrument.modes["screen"] == "own"


def test_a_v2_that_drops_records_is_read_until_none_is_missing(rig):
    bench = rig("nanovna-v2")
    read_queue = bench.instrument._read_queue

    def with_gaps(count):
        read_queue(37)
        return read_queue(count)

    bench.instrument._read_queue = with_gaps
    capture = bench.connect().capture(SweepSettings(points=601, averages=2))
    assert bench.error(capture) < 2e-6


def test_a_litevna_is_not_stitched(rig):
    bench = rig("nanovna-v2")
    bench.instrument.registers[0xF0:0xF5] = bytes([2, 1, 2, 2, 2])
    analyzer = bench.connect()
    assert analyzer.identity == "LiteVNA, board 2, firmware 2.2"
    assert analyzer._driver.usable_points(5000) == 5000


@pytest.mark.parametrize(
    ("name", "setup"),
    [
        ("pna", "CALC:PAR:EXT 'other',S22;SEL 'other'"),
        ("rohde-schwarz", "CALC:PAR:SDEF 'other','S22'"),
        ("ena", "CALC:PAR1:DEF S22"),
        ("ena", "CALC:PAR:COUN 2;:CALC:PAR2:SEL"),
        ("fieldfox", "CALC:PAR1:DEF S22"),
        ("copper-mountain", "CALC:PAR1:DEF S22"),
        ("siglent", "CALC:PAR1:DEF S22"),
    ],
)
def test_a_choice_of_s11_that_was_ignored_is_an_error(rig, name, setup):
    bench = rig(name)
    bench.panel(setup)
    bench.ignore(r"CALC1?:PAR1?:(DEF|SEL)( .*)?")
    with pytest.raises(InstrumentError, match="would not select S11"):
        bench.connect().capture()


def test_a_v2_whose_register_holds_more_points_than_it_sweeps(rig):
    bench = rig("nanovna-v2")
    bench.instrument.registers[0x20:0x22] = (2001).to_bytes(2, "little")
    capture = bench.connect().capture(SweepSettings(start=200e6, stop=700e6, points=2001))
    assert capture.frequency == pytest.approx(np.linspace(200e6, 700e6, 2001), abs=1)
    assert bench.error(capture) < 2e-6


def test_a_nanovna_sweeps_few_points_twice(rig):
    bench = rig("nanovna-h4")
    bench.connect().capture(SweepSettings(points=461))
    scans = [command.split()[3] for command in bench.commands if command.startswith("scan")]
    assert scans.count("231") == 2 and max(map(int, scans)) == 231


def test_a_pna_whose_first_measurement_is_in_another_channel(rig):
    bench = rig()
    elsewhere = bench.instrument.array
    bench.instrument.tree.add(
        "CALCulate#:MEASure#:X[:VALues]", query=lambda _: elsewhere(np.linspace(1e9, 2e9, 101))
    )
    assert bench.error(bench.connect().capture()) < 2e-6


def test_an_axis_of_six_digits_is_taken(rig):
    bench = rig("siglent")
    bench.instrument.tree.add(
        "CALCulate#[:SELected]:DATA:XAXis",
        query=lambda _: ",".join(f"{hertz:.5E}" for hertz in bench.channel.frequency),
    )
    capture = bench.connect().capture(SweepSettings(start=170e6, stop=730e6, points=461), raw=True)
    assert capture.frequency == pytest.approx(np.linspace(170e6, 730e6, 461), abs=500)
    assert not capture.warnings


def test_an_8753_is_allowed_the_sweep_time_that_it_reports(rig):
    bench = rig("hp8753")
    bench.channel.hardware = replace(bench.channel.hardware, seconds_per_point=1)
    bench.connect_on_the_clock().capture(SweepSettings(averages=2))
    assert bench.channel.spent > 200


def test_a_segmented_sweep_is_allowed_the_time_of_its_segments(rig):
    bench = rig("rohde-schwarz")
    bench.panel("SENS:SWE:TYPE SEGM")
    bench.channel.segment_bandwidth = 1
    assert bench.error(bench.connect_on_the_clock().capture()) < 2e-6
    assert bench.channel.spent > 100


def test_a_pna_trace_with_a_title_is_selected_by_its_name(rig):
    bench = rig()
    bench.panel("CALC:PAR:EXT 'other',S22;SEL 'other'")
    bench.instrument.titles["CH1_S11_1"] = "My antenna"
    assert bench.error(bench.connect().capture()) < 2e-6


@pytest.mark.parametrize(
    ("indicator", "correction", "told"),
    [("INV", "unknown", "terms are invalid"), ("DELT", "corrected", "delta-match")],
)
def test_a_pna_with_doubtful_error_terms(rig, indicator, correction, told):
    bench = rig()
    bench.instrument.indicator = indicator
    analyzer = bench.connect()
    capture = analyzer.capture()
    assert capture.correction == correction
    assert told in capture.warnings[0]
    assert not analyzer.capture(raw=True).warnings


def test_corrected_data_that_no_passive_device_gives_are_doubted(rig):
    bench = rig("librevna")
    bench.channel.port.devices["antenna"] = lambda frequency: 1.2
    assert "no passive device" in bench.connect().capture().warnings[0]


def test_a_librevna_trace_from_a_file_is_not_taken_for_the_sweep(rig):
    bench = rig("librevna")
    bench.instrument.traces[0].is_live = False
    found = bench.state()
    assert bench.error(bench.connect().capture()) < 2e-6
    assert bench.state() == found


def test_an_early_librevna_gui_is_read_from_a_live_trace_of_any_name(rig):
    bench = rig("librevna")
    bench.instrument.identity = "LibreVNA,LibreVNA-GUI,SIMULATED,1.6.0"
    held, _, _, last = bench.instrument.traces
    held.kind, last.name, last.parameter = "MaxHold", "my antenna", "S11"
    analyzer = bench.connect()
    assert bench.error(analyzer.capture()) < 2e-6
    assert "VNA:TRAC:DATA? 3" in bench.commands
    last.paused = True
    with pytest.raises(InstrumentError, match="no live S11 trace"):
        analyzer.capture()


def test_a_librevna_at_its_full_span_which_starts_at_0_hz(rig):
    bench = rig("librevna", corrected=False)
    bench.channel.hardware = replace(bench.channel.hardware, band=(0, 6e9))
    bench.panel("VNA:FREQ:START 0")
    found, analyzer = bench.state(), bench.connect()
    assert analyzer.settings().stop == 700e6
    assert bench.error(analyzer.capture(SweepSettings(start=200e6))) < 2e-6
    with pytest.raises(InstrumentError, match="start at 0 Hz; give a start"):
        analyzer.capture()
    assert bench.state() == found


def test_a_fieldfox_is_not_asked_for_the_settings_of_another_mode(rig):
    bench = rig("fieldfox")
    bench.panel("INST 'SA'")
    found, execute = bench.state(), bench.instrument.execute

    def as_a_spectrum_analyzer(command):
        is_own = bench.instrument.modes["mode"] == "SA" and b"FREQ:STAR?" in command
        return b"0\n" if is_own else execute(command)

    bench.instrument.execute = as_a_spectrum_analyzer
    with bench.connect() as analyzer:
        assert analyzer.settings().grid() == (200e6, 700e6, 101)
    assert bench.state() == found


@pytest.mark.parametrize("kind", ["ThroughNormalization_12", "OSL_2"])
def test_a_librevna_calibration_that_leaves_s11_alone(rig, kind):
    bench = rig("librevna")
    bench.instrument.calibration_type = kind
    assert bench.connect().correction() == "raw"


def test_a_shockline_with_only_two_power_levels(rig):
    bench = rig("anritsu")
    bench.instrument.tree.add("SOURce#:POWer:PORT#", query=lambda _: "HIGH")
    capture = bench.connect().capture(SweepSettings(power=-10))
    assert "-10 dBm is unconfirmed" in capture.warnings[0]
    assert bench.channel.power == 0


def test_a_vectorstar_is_read_from_its_active_trace(rig):
    bench = rig("anritsu")
    bench.instrument.identity = "ANRITSU,MS4642B,SIMULATED,V2022.6.2"
    bench.panel("CALC:PAR:COUN 2;:CALC:PAR2:SEL")
    assert bench.error(bench.connect().capture()) < 2e-6
    assert ":CALC1:DATA:SDAT?" in bench.commands


def test_a_rigexpert_keeps_to_its_range_and_takes_a_perfect_load(rig):
    bench = rig("rigexpert")
    bench.channel.measure = lambda frequency: np.zeros(frequency.size, dtype=complex)
    capture = bench.connect().capture(SweepSettings(start=1e9, stop=2e9))
    assert not capture.reflection.any()
    assert "stop from 2 GHz to 1.4 GHz" in capture.warnings[0]
