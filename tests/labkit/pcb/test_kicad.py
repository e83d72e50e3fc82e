from math import pi, sqrt

import pytest
import shapely

from labkit.errors import InputError, LabkitWarning
from labkit.pcb.kicad.board import read_kicad

SQUARE = "(pts (xy 0 0) (xy 10 0) (xy 10 10) (xy 0 10))"


def footprint(*items, at="0 0", layer="F.Cu"):
    return (
        f'(footprint "x" (layer "{layer}") (at {at}) (property "Reference" "U1") {" ".join(items)})'
    )


def on_screen(shape):
    left, bottom, right, top = shape.bounds
    return pytest.approx((left, -top, right, -bottom), abs=0.01)


@pytest.mark.parametrize(
    ("item", "area"),
    [
        ("segment (start 0 0) (end 3 4) (width 1)", 5 + pi / 4),
        ("arc (start 5 0) (mid 0 5) (end -5 0) (width 1)", 5 * pi + pi / 4),
        ("arc (start 5 0) (mid -5 0) (end 0 5) (width 1)", 7.5 * pi + pi / 4),
        ("gr_line (start 0 0) (end 0 4) (stroke (width 1) (type solid))", 4 + pi / 4),
        ("gr_circle (center 1 1) (end 5 1) (width 1) (fill none)", 8 * pi),
        ("gr_circle (center 1 1) (end 5 1) (stroke (width 1)) (fill yes)", 4.5**2 * pi),
        ("gr_rect (start 0 0) (end 6 4) (width 0) (fill solid)", 24),
        ("gr_rect (start 0 0) (end 6 4) (radius 1) (stroke (width 0)) (fill yes)", 20 + pi),
        (f"gr_poly {SQUARE} (width 1)", 120 + pi / 4),
        (f"gr_poly {SQUARE} (stroke (width 1)) (fill no)", 39 + pi / 4),
        ("gr_poly (pts (xy 0 0) (arc (start 4 0) (mid 0 4) (end -4 0))) (width 0)", 8 * pi),
        ("gr_curve (pts (xy 0 0) (xy 1 0) (xy 2 0) (xy 9 0)) (width 1)", 9 + pi / 4),
        ("gr_ellipse (center 0 0) (major_radius 4) (minor_radius 2) (fill yes)", 8 * pi),
    ],
)
def test_tracks_and_graphics_have_their_areas(kicad, item, area):
    assert kicad(f'({item} (layer "F.Cu"))').copper[0].area == pytest.approx(area, rel=5e-3)


@pytest.mark.parametrize(
    ("form", "area"),
    [
        ("rect (size 4 2)", 8),
        ("circle (size 4 4)", 4 * pi),
        ("oval (size 4 2)", 4 + pi),
        ("roundrect (size 4 2) (roundrect_rratio 0.25)", 7 + pi / 4),
        ("roundrect (size 4 2) (roundrect_rratio 0) (chamfer_ratio 0.5) (chamfer top_left)", 7.5),
        ("trapezoid (size 4 2) (rect_delta 0 1)", 8),
        (
            f"custom (size 2 2) (options (anchor rect)) (primitives (gr_poly {SQUARE} (width 0)))",
            103,
        ),
    ],
)
def test_pads_have_their_areas(kicad, form, area):
    design = kicad(footprint(f'(pad "1" smd {form} (at 0 0 30) (layers "F.Cu"))'))
    assert design.copper[0].area == pytest.approx(area, rel=8e-3)
    assert design.copper[1].is_empty


def test_a_turned_footprint_on_the_back_turns_its_pads_once(kicad):
    pad = '(pad "01" smd rect (at 5 1 90) (size 4 2) (layers "B.Cu") (net 2 "RF"))'
    line = '(fp_line (start 0 0) (end 0 8) (width 1) (layer "F.Cu"))'
    design = kicad(footprint(pad, line, at="10 20 90", layer="B.Cu"))
    assert on_screen(design.copper[1]) == (10, 13, 12, 17)
    assert on_screen(design.copper[0]) == (9.5, 19.5, 18.5, 20.5)
    assert [(pad.name, pad.net, pad.layer) for pad in design.pads] == [("U1.01", "RF", 1)]


@pytest.mark.parametrize(
    ("version", "mark", "fitted"),
    [
        (20240108, "(attr smd dnp)", False),
        (20221018, '(property "dnp" "")', False),
        (20221018, '(property "DNP" "")', True),
        (20211014, '(property "DNP" "Yes")', False),
        (20211014, '(property "DNP" "no")', True),
        (20240108, '(property "Config" "DNF")', False),
    ],
)
def test_each_version_marks_a_part_that_is_not_fitted(kicad, version, mark, fitted):
    pad = '(pad "1" smd rect (at 0 0) (size 1 1) (layers "F.Cu"))'
    assert kicad(footprint(mark, pad), version=version).pads[0].fitted == fitted


def test_a_transform_places_a_footprint_and_its_zones(kicad):
    zone = f'(zone (net "GND") (layer "F.Cu") (filled_polygon (layer "F.Cu") {SQUARE}))'
    old = kicad(footprint(zone, at="10 20 90"), version=20260206)
    new = f'(footprint "x" (transform (translate 10 20) (rotate 90) (scale 1 1)) {zone})'
    assert on_screen(old.copper[0]) == (0, 0, 10, 10)
    assert on_screen(kicad(new, version=20260831).copper[0]) == (10, 10, 20, 20)


def test_a_drill_offset_moves_the_land_and_a_padstack_changes_it(kicad):
    stack = '(padstack (mode front_inner_back) (layer "Inner" (shape rect) (size 1 1)))'
    pad = '(pad "1" thru_hole rect (at 0 0) (size 4 2) (drill 0.5 (offset 1 0))'
    pad += f" (layers *.Cu) {stack})"
    design = kicad(footprint(pad), inner=2)
    assert on_screen(design.copper[3]) == (-1, -1, 3, 1)
    assert on_screen(design.copper[1]) == (-0.5, -0.5, 0.5, 0.5)
    assert on_screen(design.holes[0].shape) == (-0.25, -0.25, 0.25, 0.25)


def test_vias_span_their_layers_and_drop_unused_rings(kicad):
    blind = '(via blind (at 0 0) (size 1) (drill 0.4) (layers "In1.Cu" "F.Cu") (net 1))'
    bare = "(via (at 5 0) (size 1) (drill 0.4) (layers F.Cu B.Cu) (remove_unused_layers) (net 1))"
    track = '(segment (start 5 0) (end 5 9) (width 0.2) (layer "B.Cu") (net 1))'
    design = kicad(blind, bare, track, inner=2)
    assert [hole.layers for hole in design.holes] == [range(2), range(4)]
    assert [layer.contains(shapely.Point(5.4, 0)) for layer in design.copper] == [0, 0, 0, 1]


@pytest.mark.parametrize(("version", "net"), [(20211014, "(net 1)"), (20260206, '(net "GND")')])
def test_an_unfilled_zone_is_poured_clear_of_other_nets_and_keepouts(kicad, version, net):
    zone = f"(zone {net} (layers F&B.Cu) (connect_pads (clearance 0.5)) (polygon {SQUARE})"
    zone += " (priority 30001))"
    own = f'(segment (start 1 1) (end 2 1) (width 0.5) (layer "F.Cu") {net})'
    other = '(segment (start -5 8) (end 15 8) (width 1) (layer "F.Cu") (net 2))'
    half = "(polygon (pts (xy 0 0) (xy 10 0) (xy 0 10)))"
    keepout = f'(zone (layer "B.Cu") (keepout (copperpour not_allowed)) {half})'
    with pytest.warns(LabkitWarning, match="unfilled zones"):
        design = kicad(zone, own, other, keepout, version=version)
    assert design.copper[0].area == pytest.approx(70 + 20 + pi / 4, rel=1e-3)  # no island
    assert design.copper[1].area == pytest.approx(50, rel=1e-2)


def test_an_outline_of_loose_lines_and_arcs_closes_and_has_cut_outs(kicad):
    edges = [
        "gr_line (start 0 0) (end 20 0)",
        "gr_line (start 0 10.01) (end 0 0)",
        f"gr_arc (start 20 10) (mid {20 + 5 / sqrt(2)} {5 + 5 / sqrt(2)}) (end 20 0)",
        "gr_line (start 0 10) (end 20 10)",
        "gr_line (start 0 10) (end 20 10)",
        "gr_circle (center 5 5) (end 7 5)",
    ]
    design = kicad(edge=" ".join(f'({edge} (layer "Edge.Cuts"))' for edge in edges))
    assert design.outline.area == pytest.approx(200 + 12.5 * pi - 4 * pi, rel=1e-3)


def test_an_open_outline_is_refused_with_the_place(kicad):
    ends = ["0 0) (end 9 0", "9 0) (end 9 7", "9 7) (end 0 1"]
    lines = " ".join(f'(gr_line (start {end}) (layer "Edge.Cuts"))' for end in ends)
    hole = '(gr_circle (center 7 2) (end 8 2) (layer "Edge.Cuts"))'
    with pytest.raises(InputError, match=r"open at \(0.000, [01].000\)"):
        kicad(edge=lines + hole)


def test_plies_add_as_capacitors_in_series(kicad_text):
    plies = "(thickness 1 locked) (epsilon_r 2) (loss_tangent 0)"
    plies += " addsublayer (thickness 1) (epsilon_r 6)"
    text = kicad_text().replace("(thickness 1.6) (epsilon_r 4.4)", plies)
    (laminate,) = read_kicad(text, "x").stackup.laminates
    assert (laminate.thickness, laminate.permittivity) == pytest.approx((2, 3))
    assert laminate.loss_tangent == pytest.approx(0.02 / 4)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("stackup", "nothing", "no stack-up"),
        ("20240108", "20300101", "newer"),
        ('(net 0 "")', '(gr_spiral (layer "F.Cu"))', "gr_spiral|'spiral'"),
    ],
)
def test_what_is_assumed_or_unknown_is_warned_of(kicad_text, old, new, words):
    with pytest.warns(LabkitWarning, match=words):
        read_kicad(kicad_text().replace(old, new), "x")


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("(width 0.1))", "(width 0.1)", "ends early"),
        ("(net 0", ")) (net 0", "do not pair"),
        ("(end 50 50)", "(end 50 nan)", "out of range"),
        ("(end 50 50)", "(end 50 5o)", "should hold numbers"),
        ("(end 50 50)", "", "has no 'end'"),
        ("20240108", "20171130", "older than KiCad 6"),
        ("Edge.Cuts", "Margin", "no closed board outline"),
        ("(thickness 1.6)", "(thickness 0)", "out of range"),
    ],
)
def test_damage_is_refused(kicad_text, old, new, words):
    with pytest.raises(InputError, match=words):
        read_kicad(kicad_text().replace(old, new), "x")
