import shutil
import sys
import zipfile
from math import pi, sqrt

import pytest

from labkit.errors import InputError, LabkitWarning
from labkit.pcb.gerber.images import Artwork
from labkit.pcb.gerber.roles import BOTTOM, TOP, role_of
from labkit.pcb.reading import read_design
from labkit.pcb.stackup import Laminate


@pytest.fixture
def folder(designs, tmp_path):
    return shutil.copytree(designs / "gerber", tmp_path / "gerber")


def test_a_folder_a_zip_a_job_file_and_a_list_are_one_design(folder, tmp_path):
    with zipfile.ZipFile(tmp_path / "set.zip", "w") as archive:
        for path in folder.iterdir():
            archive.write(path, f"out/{path.name}")
    for paths in ([folder], [tmp_path / "set.zip"], [folder / "patch.gbrjob"], [*folder.iterdir()]):
        design = read_design(paths)
        assert design.outline.area == pytest.approx(2500 - 9 + 9 * pi / 4, abs=0.03)
        assert design.copper[1].area == pytest.approx(2500 - 3 * pi, abs=0.1)
        assert [hole.shape.centroid.coords[0] for hole in design.holes] == [pytest.approx((25, 18))]
        assert [pad.name for pad in design.pads] == ["J1.1"]
        assert design.stackup.laminates[0].permittivity == 4.2


@pytest.mark.parametrize(("unit", "size"), [("MM", 1), ("IN", 25.4)])
@pytest.mark.parametrize(
    ("aperture", "drawing", "area"),
    [
        ("%ADD10O,3X1*%", "X1000Y0D03*", 2 + pi / 4),
        ("%ADD10P,2X6*%", "X1000Y0D03*", 1.5 * sqrt(3)),
        ("%ADD10P,2X4X30X0.5*%", "X1000Y0D03*", 2 - pi / 16),
        ("%AMTH*\n7,0,0,2,1,$1,45*%%ADD10TH,0.1*%", "X1000Y0D03*", 3 * pi / 4 - 0.2),
        ("%MIA0*%%LMN*%%SRX1Y1I0J0*%%ADD10R,1X2*%", "X1000Y0D03*", 2),
        ("%ADD10R,1X2*%%ADD11R,1X1*%", "X1000Y0D03*%LNhole*LPC*%D11*X1000Y0D03*", 1),
        ("%ADD10C,0.5*%", "G75*X2000Y0D02*G3X2000Y0I-1000J0D01*", pi),
        ("%ADD10R,1X2*%", "X0Y0D02*G01*X2000Y0D01*", 6),
        ("%ADD10C,0.5*%", "G75*X2000Y0D02*G02*X2000Y0I-1000J0D01*", pi),
        ("%AMOC*5,1,8,0,0,$1,22.5*%%ADD10OC,2*%", "X1000Y0D03*", 2 * sqrt(2)),
        ("%AMBOX*21,1,2,1,0,0,30*1,0,0.5,0,0*%%ADD10BOX*%", "X1000Y0D03*", 2 - pi / 16),
    ],
)
def test_apertures_have_their_areas_and_places(unit, size, aperture, drawing, area):
    image = Artwork(f"%FSLAX33Y33*%%MO{unit}*%{aperture}D10*{drawing}M02*", "x").image()
    assert image.area == pytest.approx(area * size**2, rel=0.01)
    assert image.centroid.coords[0] == pytest.approx((size, 0), abs=0.01 * size)


def test_a_polygon_aperture_is_turned_by_degrees():
    image = Artwork("%FSLAX33Y33*%%MOMM*%%ADD10P,2X3X90*%D10*X0Y0D03*M02*", "x").image()
    assert image.bounds == pytest.approx((-sqrt(3) / 2, -0.5, sqrt(3) / 2, 1))


@pytest.mark.parametrize(
    ("header", "position"),
    [
        ("METRIC,LZ", "X0254Y0127"),
        ("METRIC,TZ\n;FILE_FORMAT=4:4", "X254000Y127000"),
        ("; FORMAT={3:2/ absolute / metric / suppress leading zeros}\nMETRIC,TZ", "X2540Y1270"),
        ("INCH", "X010000Y005000"),
    ],
)
def test_drill_coordinates_need_no_decimal_point(header, position):
    text = f"M48\n{header}\nT1C0.1\n%\nT1\n{position}\nM30\n"
    (hole,) = Artwork(text, "x", drill=True).plated_holes()
    assert hole.centroid.coords[0] == pytest.approx((25.4, 12.7))


def test_the_bare_holes_of_a_merged_drill_file_are_no_vias():
    tools = "; #@! TA.AperFunction,NonPlated,NPTH\nT1C2.0\n; #@! TA.AperFunction,Plated,PTH\nT2C0.3"
    text = f"M48\nMETRIC\n{tools}\n%\nT1\nX1.0Y1.0\nT2\nX5.0Y1.0\nM30\n"
    (hole,) = Artwork(text, "x", drill=True).plated_holes()
    assert hole.centroid.x == pytest.approx(5)


def test_a_drilled_slot_is_read_by_its_ends():
    text = "M48\nMETRIC\nT1C0.6\n%\nT1\nX1.0Y2.0G85X3.0Y2.0\nM30\n"
    holes = Artwork(text, "x", drill=True).plated_holes()
    assert [round(hole.centroid.x, 6) for hole in holes] == [1, 3]


@pytest.mark.parametrize(
    ("name", "kind", "place"),
    [
        ("a-F_Cu.gbr", "copper", TOP),
        ("a-In2_Cu.gbr", "copper", 2),
        ("a-In2_Cu.g3", "copper", 3),
        ("Gerber_InnerLayer1.G1", "copper", 1),
        ("copper_bottom.gbr", "copper", BOTTOM),
        ("laptop.GBL", "copper", BOTTOM),
        ("soldermask_top.gbr", "other", 0),
        ("a-Edge_Cuts.gbr", "outline", 1),
        ("rf_top.GBL", "copper", BOTTOM),
        ("rf_top.GTS", "other", 0),
        ("rf_top.GM1", "outline", 2),
        ("silkworm.GTL", "copper", TOP),
        ("a.unplated-drill.drl", "other", 0),
        ("a.xln", "gerber drill", 0),
        ("a-NPTH.drl", "other", 0),
        ("a.gbr", "unknown", 0),
    ],
)
def test_layers_are_known_by_their_names(name, kind, place):
    role = role_of(name, "%FSLAX33Y33*%")
    assert (role.kind, role.place) == (kind, place)


def test_inner_layers_go_by_their_stated_order():
    roles = [
        role_of(name, f"G04 Layer_Physical_Order={order}*%FSLAX33Y33*%")
        for order, name in enumerate(["a.GTL", "a.G2", "a.GP1", "a.G1", "a.GBL"], 1)
    ]
    assert [role.place for role in roles] == [TOP, 1, 2, 3, BOTTOM]
    assert [role.negative for role in roles] == [False, False, True, False, False]


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))


def test_dimensions_and_keep_outs_are_no_part_of_the_outline(folder):
    area = read_design([folder]).outline.area
    edit(folder / "patch.gko", "M02", "X0Y-5000D02*X50000Y-5000D01*M02")
    assert read_design([folder]).outline.area == area
    shutil.copy(folder / "patch.gko", folder / "patch.gm1")
    edit(folder / "patch.gko", "M02", "X9000Y9000D02*X30000D01*Y30000D01*X9000Y9000D01*M02")
    assert read_design([folder]).outline.area == area


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("patch.drl", "X25.0Y18.0", "X2.5Y1.8", "miss the centres of the pads"),
        ("patch.gtl", "X25000Y25000", "X-25000Y25000", "copper lies outside the board"),
    ],
)
def test_files_that_do_not_line_up_are_warned_of(folder, name, old, new, words):
    edit(folder / name, old, new)
    with pytest.warns(LabkitWarning, match=words):
        read_design([folder])


def test_a_drill_file_that_may_be_blind_is_warned_of(folder):
    shutil.copy(folder / "patch.gtl", folder / "patch.g1")
    shutil.copy(folder / "patch.drl", folder / "patch.TX1")
    with pytest.warns(LabkitWarning, match="TX1 does not say which layers"):
        read_design([folder], [Laminate(0.8, 4.4, 0.02)] * 2)


@pytest.mark.parametrize(
    ("name", "old", "new", "words"),
    [
        ("patch.gtl", "M02*", "", "ends early"),
        ("patch.gtl", "D10*", "D12*", "cannot be read"),
        ("patch.gtl", "D10*", "%LR45*%D10*", "statement LR"),
        ("patch.gtl", "D10*", "%SRX2Y1I1J1*%D10*", "statement SR"),
        ("patch.gtl", "D10*", "%IR0*MIA1B0*%D10*", "statement MI"),
        ("patch.gtl", "FSLA", "FSLI", "absolute coordinates"),
        pytest.param("patch.gtl", "D10*", "D10*" + "D03*" * 200_001, "too many shapes", id="many"),
        ("patch.gtl", "X25000Y25000", "X25000Q25000", "unknown statement"),
        ("patch.gko", "X0Y0D01*", "", "outline is open"),
        ("patch.drl", "X25.0", "X250.0", "holes miss the board"),
        ("patch.drl", "METRIC", "", "states no units"),
        ("patch.drl", "M30", "", "ends early"),
        ("patch.gbrjob", "Material", "", "no readable stack-up"),
    ],
)
def test_damage_is_refused(folder, name, old, new, words):
    edit(folder / name, old, new)
    with pytest.raises(InputError, match=words):
        read_design([folder])


@pytest.mark.parametrize(("name", "words"), [("gko", "no board outline"), ("gbrjob", "--stackup")])
def test_a_missing_file_is_named(folder, name, words):
    (folder / f"patch.{name}").unlink()
    with pytest.raises(InputError, match=words):
        read_design([folder])


def test_a_missing_drill_file_is_warned_of(folder):
    (folder / "patch.drl").unlink()
    with pytest.warns(LabkitWarning, match="drill file"):
        read_design([folder])


def test_the_extra_is_named_if_gerbonara_is_missing(folder, monkeypatch):
    monkeypatch.delitem(sys.modules, "labkit.pcb.gerber.images")
    monkeypatch.setitem(sys.modules, "gerbonara", None)
    with pytest.raises(InputError, match=r"antenna-labkit\[gerber\]"):
        read_design([folder])
