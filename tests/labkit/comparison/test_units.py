import sys
from pathlib import Path

import pytest

from labkit.comparison.units import units_of


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def touched(names):
    paths = [Path(name if "." in name else f"{name}.s1p") for name in names.split()]
    for path in paths:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.touch()
    return paths


def pairs(given, **options):
    return [
        "fault" if unit.fault else "+".join(path.with_suffix("").as_posix() for path in unit.files)
        for unit in units_of(given, **options)
    ]


@pytest.mark.parametrize(
    ("uncapped", "capped"),
    [
        ("{}-open", "{}-capped"),
        ("OPEN_{}", "CAPPED_{}"),
        ("{}Open", "{}Capped"),
        ("{}_no_cap", "{}_cap"),
        ("{}-uncapped", "{}-with-cap"),
        ("{}", "{}-capped"),
        ("{}/open", "{}/capped"),
        ("open/{}", "capped/{}"),
        ("lot7_open/{}", "lot7_capped/{}"),
        ("nocap-{}-open", "nocap-{}-capped"),
        ("open-{}-capA", "capped-{}-capA"),
        ("天線{}open", "天線{}capped"),
    ],
)
def test_any_glob_pairs_each_unit_with_itself(uncapped, capped):
    units = ["u1", "u2", "u10", "u11"]
    files = touched(" ".join(form.format(unit) for form in (uncapped, capped) for unit in units))
    expected = {f"{uncapped}+{capped}".format(unit, unit) for unit in units}
    for order in (files, sorted(files), files[::-1], ["."]):
        assert set(pairs(order)) == expected


@pytest.mark.parametrize(
    "names",
    [
        "a b c d",
        "before after",
        "open capped open capped-small",
        "capA-1 capA-2",
        "open-ring_free open-ring_shielded",
        "opened recapture",
        "u1-open u1-capped u1-open u1-capped",
    ],
)
def test_explicit_pairs_stay_as_given(names):
    words = names.split()
    assert pairs(touched(names)) == [
        f"{a}+{b}" for a, b in zip(words[::2], words[1::2], strict=True)
    ]


def test_two_uncapped_sweeps_are_a_pair_only_on_request():
    files = touched("u1-open u2-open")
    assert pairs(files) == ["fault", "fault"]
    assert pairs(files, in_order=True) == ["u1-open+u2-open"]


def test_a_missing_file_does_not_shift_the_other_pairs():
    files = touched("u1-capped u1-open u2-open u3-capped u4-capped u4-open")
    assert pairs(files) == ["u1-open+u1-capped", "fault", "fault", "u4-open+u4-capped"]
    assert [unit.label for unit in units_of(files)] == ["u1", "u2-open.s1p", "u3-capped.s1p", "u4"]


@pytest.mark.parametrize(
    ("names", "doubted"),
    [
        ("u1-open u1-capped u2-open u3-capped", [False, True]),
        ("u1-open u10-capped", [True]),
        ("u1/open u2/capped", [True]),
        ("u1_air u2_air u1_tin u2_tin", [True, True]),
        ("u1_air u1_tin u2_air u2_tin", [False, False]),
        ("u1-open u1-capped-tin", [False]),
        ("open capped-small", [False]),
        ("d/open d/capped-small", [False]),
        ("sweep1 sweep2 sweep3 sweep4", [False, False]),
    ],
)
def test_an_explicit_pair_of_two_units_is_doubted(names, doubted):
    files = touched(names)
    assert [bool(unit.source.doubt) for unit in units_of(files)] == doubted
    assert not any(unit.source.doubt for unit in units_of(files, in_order=True))


def test_a_lot_overlooks_its_reports_but_not_an_empty_or_broken_unit():
    touched("lot/u1/open lot/u1/capped lot/u1/pictures/open.png lot/notes.txt lot/out/junit.xml")
    Path("lot/out/junit.xml").write_text("<testsuite/>")
    touched("lot/u3/manifest.json lot/u4/state.xml")
    Path("lot/u2").mkdir()
    assert pairs("lot") == ["lot/u1/open+lot/u1/capped", "fault", "fault", "fault"]


def test_no_unit_is_overlooked_for_its_depth_or_its_name():
    touched("lot/tray/u1-open lot/tray/u1-capped lot/tray/late/u2-open lot/tray/late/u2-capped")
    for name in ("u3", "u3-cap", "u4-air"):
        Path(f"lot/{name}.csv").write_text("MHz,real,imag\n800,0.5,0.1\n900,0.4,0.2\n")
    touched("lot/u5.csv lot/u5-cap.csv")  # a pair, so that reading it names the fault
    Path("lot/u1-open-result.csv").write_text("frequency_hz,efficiency\n8e8,0.5\n9e8,0.6\n")
    Path("lot/serials.csv").write_text("unit,operator\nu1,A\n")
    found = {unit.label: bool(unit.fault) for unit in units_of("lot")}
    assert found == {"u1": False, "u2": False, "u3": False, "u4-air.csv": True, "u5": False}


@pytest.mark.skipif(sys.platform == "win32", reason="links need privileges")
def test_a_broken_link_is_a_unit_and_a_loop_is_not():
    touched("lot/u1-open lot/u1-capped")
    Path("lot/u2-open.s1p").symlink_to("gone.s1p")
    Path("lot/again").symlink_to(".")
    assert pairs("lot") == ["lot/u1-open+lot/u1-capped", "fault"]


def test_an_empty_unit_counts_at_any_depth_but_reports_and_studies_do_not():
    touched("lot/mon/u1/open lot/mon/u1/capped lot/study/study.json lot/reports/mon/junit.xml")
    Path("lot/reports/mon/junit.xml").write_text("<testsuite/>")
    Path("lot/mon/u2").mkdir()
    assert pairs("lot") == ["lot/mon/u1/open+lot/mon/u1/capped", "fault"]


def test_a_lone_table_is_found_with_the_users_reading_options():
    touched("lot/u1-open lot/u1-capped")
    Path("lot/u2.csv").write_text("800,0.5,0.1\n900,0.4,0.2\n")
    assert pairs("lot", reading={"unit": "MHz", "format": "ri"})[1:] == ["fault"]


def test_folders_that_differ_in_a_separator_are_two_units():
    touched("lot/1.1/open.s1p lot/1.1/capped.s1p lot/1-1/open lot/1-1/capped")
    assert [unit.label for unit in units_of("lot") if not unit.fault] == ["1-1", "1.1"]


def test_two_folders_pair_with_each_other():
    touched("open/u1 open/u2 capped/u1 capped/u2")
    assert pairs(["open", "capped"]) == ["open/u1+capped/u1", "open/u2+capped/u2"]


def test_a_word_in_the_folders_name_does_not_disturb_its_files():
    assert pairs(touched("open-ring/before open-ring/after")) == [
        "open-ring/before+open-ring/after"
    ]
    touched("cap-tests/u1 cap-tests/u1-capped")
    assert pairs("cap-tests") == ["cap-tests/u1+cap-tests/u1-capped"]


def test_a_sweep_taken_again_belongs_to_its_unit():
    touched("u1-open u1-capped u1-open-again u2-open u2-capped u2-open-again u2-capped-again")
    touched("open/u3 capped/u3 Open_again/u3")
    assert sorted(pairs(".")) == [
        "open/u3+capped/u3+Open_again/u3",
        "u1-open+u1-capped+u1-open-again",
        "u2-open+u2-capped",
        "u2-open-again+u2-capped-again",
    ]


def test_labels_keep_their_spelling_and_tell_units_apart():
    units = ("lot/SN_0.5pF", "lot/a/01", "lot/b/01")
    touched(" ".join(f"{unit}_{word}.s1p" for unit in units for word in ("open", "capped")))
    assert [unit.label for unit in units_of("lot")] == ["SN_0.5pF", "a/01", "b/01"]
