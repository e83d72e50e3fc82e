"""Limits for each band, and the worst value in a band."""

import numpy as np
import pandas as pd
import pytest

import labkit
from labkit.study.limits import parse_limits
from labkit.study.overview import overview
from labkit.study.result import table_of
from labkit.wheeler.bands import parse_bands

pytestmark = pytest.mark.filterwarnings("ignore::labkit.LabkitWarning")

# With this stub the patch has two dips, near 1560 and 1585 MHz, and a peak between them.
SPLIT = {"vary": {"stubs.1.area": ["30 mm2"]}, "workers": 1}
BOTH = ["1560 MHz", "1585 MHz"]
LOW, HIGH = "1555-1565MHz", "1580-1590MHz"


def passes(at, **limits):
    return labkit.run_study("gps-l1", **SPLIT, at=at, limits=limits).columns()["passed"][0]


@pytest.mark.usefixtures("blank_pictures")
def test_the_command_uses_every_repeated_limit(cli, tmp_path):
    words = ["study", "gps-l1", "--vary", "stubs.1.area=30mm2", "--out", tmp_path]
    words += ["--at", "1560MHz", "--at", "1585MHz"]
    cli(*words, "--resonance", "1540-1550MHz", "--resonance", HIGH, "--most-vswr", "2:1")
    missed = pd.read_csv(tmp_path / "study.csv")["missed_limits"]
    assert {*missed} == {"Resonance from 1540 to 1550 MHz (for 1.56 GHz)"}
    assert "has 3 values, and --at has 2" in cli(*words, *["--most-vswr", "2"] * 3).err
    assert "give a band" in cli(*words, "--resonance", "1550MHz", "--resonance", "1590MHz").err


def test_limits_follow_the_order_of_the_bands():
    assert passes(BOTH, resonance=[LOW, HIGH]) and not passes(BOTH, resonance=[HIGH, LOW])
    assert passes(["1572 MHz", "1560 MHz"], most_vswr=[3, 1.5])
    assert not passes(["1572 MHz", "1560 MHz"], most_vswr=[1.5, 3])


def test_a_band_keeps_its_resonance_where_another_overlaps_it():
    assert passes(["1560 MHz", "1560-1600 MHz"], resonance=[LOW, HIGH])


def test_one_window_must_hold_every_bands_resonance():
    with pytest.warns(labkit.LabkitWarning, match="once for each --at"):
        assert not passes(BOTH, resonance=LOW)


@pytest.mark.parametrize("pair", [(1e9, 2e9), ["1 GHz", "2 GHz"], np.array([1e9, 2e9])])
def test_a_pair_of_frequencies_is_one_window(pair):
    bands = parse_bands(BOTH)
    (limit,) = parse_limits({"resonance": pair}, bands)
    assert (limit.low, limit.high, limit.band) == (1e9, 2e9, None)
    assert [each.band for each in parse_limits({"resonance": [pair, pair]}, bands)] == bands


@pytest.mark.parametrize(("values", "at"), [([], BOTH), ([], []), ([2, 3], []), ([2, 3], [LOW])])
def test_another_count_of_limits_is_refused(values, at):
    with pytest.raises(labkit.InputError, match="once for each --at"):
        passes(at, most_vswr=values)


def test_a_bands_row_shows_its_worst_value():
    result = labkit.run_study("gps-l1", **SPLIT, at=["1561-1581 MHz"])
    (table,), solved = overview(table_of(result)), result.to_frame()
    (row,) = (dict(zip(table.header, cells, strict=True)) for cells in table.rows)
    assert 0 < solved["vswr"].argmax() < len(solved) - 1
    assert row["VSWR"] == f"{solved['vswr'].max():.3g}"
    assert row["Total efficiency (%)"] == f"{100 * solved['total_efficiency'].min():.4g}"
    assert row["stubs.1.area"] == "30 mm2" and "worst in the band" in result._repr_html_()


def test_the_spread_in_a_band_is_that_of_each_draws_worst_value():
    drawn = {"tolerances": {"substrate.permittivity": "0.5%"}, "samples": 5}
    result = labkit.run_study("gps-l1", **SPLIT, **drawn, at=["1561-1581 MHz"])
    worst = result.to_frame().groupby("case")["vswr"].max()
    (table,) = overview(table_of(result))
    _, median, _, least, most = next(row for row in table.rows if row[0] == "VSWR")
    assert [least, median, most] == [f"{value:.3g}" for value in worst.quantile([0, 0.5, 1])]


def test_the_plot_joins_no_bands_and_draws_each_limit_over_its_own():
    result = labkit.run_study("gps-l1", **SPLIT, at=[LOW, HIGH], limits={"most_vswr": [2, 3]})
    (panel,) = (axes for axes in result.plot().axes if axes.get_ylabel() == "VSWR")
    spans = [tuple(np.asarray(line.get_xdata())[[0, -1]]) for line in panel.lines]
    assert spans == [(1555, 1565), (1580, 1590)] * 2
