import io
import os
import re
import sys
import warnings
from itertools import pairwise
from pathlib import Path

import pytest
from scipy.linalg import LinAlgWarning

from labkit.cli.main import command_names, main
from labkit.cli.terminal.output import print_table
from labkit.cli.terminal.streams import spelled

CASE = Path(__file__).parents[2] / "samples" / "wheeler-cases" / "monopole"


def test_the_command_list_is_not_cut_short(cli):
    assert "..." not in cli("--help").out.partition("Commands:")[2]


@pytest.mark.parametrize("buffering", [1, -1])
def test_a_closed_pipe_changes_neither_status_nor_files(monkeypatch, tmp_path, buffering):
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer, "w", buffering, "utf-8") as pipe, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", pipe)
        patch.setattr(sys, "stderr", pipe)
        assert main(["convert", str(CASE / "open.s1p"), "--out", str(tmp_path / "a.s1p")]) == 0
        assert main(["convert", str(tmp_path / "absent.s1p")]) == 2
    assert (tmp_path / "a.s1p").exists()


@pytest.mark.parametrize(
    ("encoding", "expected"),
    [
        ("ascii", r"|Gamma|^2 on 50 ohm, -3 +/-1 dB, ete \u6ce2"),
        ("cp1252", r"|Gamma|² on 50 ohm, -3 ±1 dB, été \u6ce2"),
        ("utf-8", "|Γ|² on 50 Ω, −3 ±1 dB, été 波"),
    ],
)
def test_symbols_are_spelled_out_where_they_cannot_be_shown(encoding, expected):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    assert spelled("|Γ|² on 50 Ω, −3 ±1 dB, été 波", stream) == expected


def test_a_table_stays_aligned_in_ascii(monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(), "ascii")
    monkeypatch.setattr(sys, "stdout", stream)
    assert main(["wheeler", str(CASE / "open.s1p"), str(CASE / "capped.s1p"), "--verbose"]) == 0
    lines = stream.buffer.getvalue().decode().splitlines()
    header, rule = next(pair for pair in pairwise(lines) if "  e_Gamma  " in pair[0])
    start = header.index("e_Gamma")
    assert rule[start - 1 : start + 8] == " ------- "


def test_of_the_libraries_warnings_only_numerical_doubts_are_shown(monkeypatch, capsys):
    def noisy(*_):
        warnings.warn("Glyph missing", UserWarning, stacklevel=1)
        warnings.warn("Ill-conditioned matrix", LinAlgWarning, stacklevel=1)

    monkeypatch.setattr("labkit.cli.commands.convert.deliver", noisy)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr(sys, "argv", ["labkit", "convert", str(CASE / "open.s1p")])
    monkeypatch.setattr(sys, "warnoptions", [])
    with warnings.catch_warnings(action="always"):
        assert main() == 0
    shown = capsys.readouterr().err
    assert "Ill-conditioned" in shown and "Glyph" not in shown


def test_an_impossible_output_is_explained(cli, tmp_path):
    (tmp_path / "file").touch()
    for out, cause in ((tmp_path, "is a folder"), (tmp_path / "file" / "a.s1p", "is a file, not")):
        outcome = cli("convert", CASE / "open.s1p", "--out", out)
        assert outcome.status == 2 and cause in outcome.err


def test_a_table_stays_aligned_with_wide_letters(capsys):
    print_table(["Unit", "%"], [["試作一", "5"]], left=(0,))
    assert capsys.readouterr().out.splitlines() == ["Unit    %", "------  -", "試作一  5"]


@pytest.mark.parametrize("name", command_names())
def test_help_names_no_python_type(cli, name):
    shown = cli(name, "--help").out
    assert not re.search(r"<(str|path|int|float|list)", shown)
    assert "--help" in shown
