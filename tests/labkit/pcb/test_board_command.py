import tomllib

import pytest

import labkit

FR4 = "1.6mm,permittivity=4.4,loss_tangent=0.02"


@pytest.fixture
def board(cli, designs, tmp_path):
    def run(*words, design=designs / "tag.kicad_pcb"):
        return cli("board", design, "--out", tmp_path / "model.toml", *words)

    return run


@pytest.fixture
def unmeshed(monkeypatch):
    """Check the model, but save the time of meshing it twice."""

    def checked(document, source):
        return dict(labkit.load_model(document).document), 0

    monkeypatch.setattr("labkit.cli.steps.importing._with_affordable_mesh", checked)


def test_a_design_becomes_a_model_and_a_picture(board, tmp_path):
    outcome = board(
        "--feed", "J1.1", "--plot", tmp_path / "board.svg", "--start=2GHz", "--stop=3GHz"
    )
    assert (outcome.status, outcome.err) == (0, "")
    assert "L1 1.2 nH" in outcome.out
    assert "Copper as read" in (tmp_path / "board.svg").read_text(encoding="utf-8")
    model = labkit.load_model(tmp_path / "model.toml")
    assert (model.kind, model.frequency[0], model.frequency[-1]) == ("board", 2e9, 3e9)
    assert all(note in outcome.out for note in model.document["notes"])
    assert model.document["dielectrics"][0]["permittivity"] == 4.3
    # The feed is 8 mm from the left edge and 16 mm from the lower one.
    assert model.document["ports"][0]["corners"] == [
        ["7.5 mm", "15.2 mm", "0 mm"],
        ["8.5 mm", "15.5 mm", "0 mm"],
    ]


@pytest.mark.usefixtures("unmeshed")
def test_a_stackup_replaces_the_files_and_any_saved_form_is_read(board, designs, tmp_path):
    text = (designs / "tag.kicad_pcb").read_text().replace("\n", "\r\n")
    (design := tmp_path / 'a "$b.txt'.replace('"', "'")).write_bytes(text.encode("utf-16"))
    stackup = "0.8mm, loss_tangent=0.004, permittivity=3.5"
    assert board("--feed", "108mm,114mm", "--stackup", stackup, design=design).status == 0
    (slab,) = tomllib.loads((tmp_path / "model.toml").read_text(encoding="utf-8"))["dielectrics"]
    assert (slab["permittivity"], slab["z"]) == (3.5, ["-0.8 mm", "0 mm"])


@pytest.mark.usefixtures("unmeshed")
def test_a_feed_that_reaches_no_antenna_is_warned_of(board):
    assert "reach no antenna" in board("--feed", "J1.1", "--part", "L1=none").err


def test_a_series_part_needs_its_value(board, designs, tmp_path):
    design = tmp_path / "tag.kicad_pcb"
    design.write_text((designs / design.name).read_text().replace("1n2", "TBD"))
    assert "--part L1=VALUE" in board("--feed", "J1.1", design=design).err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--feed", "J9.1"], "no pad 'J9.1'; name one such as J1.1 (RF)"),
        (["--feed", "J1.2"], "lies on the ground plane"),
        (["--feed", "5,5"], "x = 100 to 130 mm and y = 100 to 130 mm"),
        (["--feed", "108,114,In1.Cu"], "no copper layer"),
        (["--feed", "J1", "--part", "L7=1nH"], "no part 'L7'"),
        (["--feed", "J1", "--part", "L1=big"], "is no value"),
        (["--feed", "J1", "--stackup", "1.6mm"], "is no dielectric"),
        (["--feed", "J1", *["--stackup", FR4] * 2], "for 3 copper layers, but the board has 2"),
        (["--feed", "J1", "--crop", "0,0,5,5"], "outside the board or --crop"),
        (["--feed", "J1", "--keep", "5"], "with its unit"),
        (["--feed", "J1", "--start", "2GHz"], "both --start and --stop"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(board, tmp_path, words, message):
    outcome = board(*words)
    assert outcome.status == 2
    assert message in outcome.err
    assert not (tmp_path / "model.toml").exists()
