"""Each kind of antenna keeps what makes it one, and gives a model that the solver accepts."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from shapely import affinity

import labkit
from labkit.errors import InputError, LabkitWarning
from labkit.pcb.contours import straightened
from labkit.pcb.feed import locate_feed
from labkit.pcb.model_file import model_document
from labkit.pcb.reading import read_design
from labkit.pcb.shapes import corner_count, rectangle
from labkit.pcb.simplified import altered_near_antenna, simplify_board

SWEEP = {"start": "2.1 GHz", "stop": "2.8 GHz", "points": 141}


def rect(left, bottom, right, top, layer="F.Cu"):
    """With y upwards, as in the model."""
    corners = f"(start {left} {-bottom}) (end {right} {-top})"
    return f'(gr_rect {corners} (width 0) (fill solid) (layer "{layer}"))'


def via(x, y):
    return f'(via (at {x} {-y}) (size 0.6) (drill 0.3) (layers "F.Cu" "B.Cu"))'


def checked(design, feed, **options):
    board = simplify_board(design, feed, **options)
    labkit.load_model(model_document(board, SWEEP))  # refuses a port that is shorted or loose
    return board


def unchanged(board, layer, *corners):
    return ((board.copper[layer] ^ board.design.copper[layer]) & shapely.box(*corners)).area < 0.02


INVERTED_F = [rect(0, 0, 40, 17), rect(4, 17, 5, 23), rect(4, 23, 22, 24), rect(7.5, 17.5, 8.5, 23)]
EDGE = rect(0, 0, 40, 25, "Edge.Cuts")


def test_an_inverted_f_resonates_where_openems_finds_it(kicad):
    board = checked(kicad(*INVERTED_F, edge=EDGE), "8,-17.8")
    assert board.port.plan.equals(shapely.box(7.5, 17, 8.5, 17.5))
    result = labkit.simulate(model_document(board, SWEEP))
    assert "any matching parts are left out" in result.notes[1]
    assert result.frequency[np.abs(result.reflection).argmin()] == pytest.approx(2412e6, rel=0.02)
    assert board.resonance == pytest.approx(2412e6, rel=0.3)


def test_a_board_drawn_aslant_is_turned_onto_the_axes(kicad):
    design = kicad(*INVERTED_F, edge=EDGE).moved(lambda s: affinity.rotate(s, 30, (8, 17.8)))
    board = checked(design, "8,-17.8")
    assert board.turned == pytest.approx(-30)
    assert board.copper[0].area == pytest.approx(680 + 6 + 18 + 5.5, abs=0.05)


def test_circuitry_and_hidden_planes_go_but_the_feed_keeps_its_reference(kicad):
    planes = [rect(0, 0, 40, 17, layer) for layer in ("In1.Cu", "In2.Cu", "B.Cu")]
    top = [rect(0, 0, 7.5, 17), rect(8.5, 0, 25, 17), rect(0, 0, 40, 9.7), rect(35, 0, 40, 17)]
    tracks = [rect(25.2 + n / 2, 9.9, 25.45 + n / 2, 17) for n in range(19)]
    antenna = [*INVERTED_F[1:], rect(7.8, 10, 8.2, 18)]
    vias = [via(x, y) for x in range(1, 25, 2) for y in range(2, 17, 2)]
    design = kicad(*planes, *top, *tracks, *antenna, *vias, edge=EDGE, inner=2)
    board = checked(design, "8,-10.3")
    assert board.planes == (0, 3)
    assert board.copper[2].is_empty
    assert board.copper[1].covers(shapely.box(7, 10, 9, 16.9)) and board.copper[1].area < 80
    assert board.copper[0].covers(shapely.box(25, 10, 35, 16))
    assert unchanged(board, 0, 0, 11, 24, 25)
    assert 8 < len(board.vias) < len(vias) / 2
    assert altered_near_antenna(board) < 0.1
    kept = checked(design, "8,-10.3", keep=8.0)
    assert unchanged(kept, 0, 25, 16, 26.5, 17)


def test_the_line_behind_a_feed_is_cut_off(kicad):
    top = [rect(0, 0, 7.2, 17), rect(8.8, 0, 40, 17), rect(0, 0, 40, 2), rect(7.5, 3, 8.5, 18)]
    board = checked(kicad(*top, *INVERTED_F[1:], edge=EDGE), "8.3,-16")
    assert board.line_cut
    assert not board.selection.fed[0].intersects(shapely.Point(8, 14))


PATCH = [rect(-25, -25, 25, 25, "B.Cu"), rect(-15, -14, 15, 14), rect(-1.5, -25, 1.5, -14)]


def test_a_patch_keeps_its_neighbour_and_is_fed_upright(kicad):
    board = checked(kicad(*PATCH, rect(16, -14, 24, 14), rect(-24, 22, -20, 22.2)), "0,24")
    assert (board.port.along, board.port.layers) == ("z", (0, 1))
    assert board.copper[0].area == pytest.approx(840 + 33 + 224)
    assert board.resonance == pytest.approx(2.45e9, rel=0.1)


def test_a_shorted_patch_keeps_its_vias(kicad):
    board = checked(kicad(*PATCH, *(via(x, 13) for x in range(-14, 15, 2))), "0,24")
    assert len(board.vias) == 15
    assert unchanged(board, 0, -25, -25, 25, 25)


def test_a_probe_is_fed_across_its_ring(designs):
    board = checked(read_design([designs / "gerber"]), "25,18")
    assert (board.port.layers, len(board.vias)) == ((1, 1), 1)
    assert board.copper[0].area == pytest.approx(840)


def test_a_through_hole_pad_is_fed_on_the_side_that_has_a_gap(kicad):
    pad = '(pad "1" thru_hole circle (at 0 0) (size 2 2) (drill 1.2) (layers *.Cu))'
    jack = f'(footprint "x" (layer "F.Cu") (at 0 5) (property "Reference" "J1") {pad})'
    ground = [(-25, -25, -2, 25), (2, -25, 25, 25), (-25, -25, 25, -7), (-25, -3, 25, 25)]
    board = checked(kicad(PATCH[1], jack, *(rect(*g, "B.Cu") for g in ground)), "J1")
    assert (board.port.layers, len(board.vias)) == ((1, 1), 1)


def test_a_narrow_slot_stays_open(kicad):
    ground = [(-30, -20, 30, -0.4), (-30, 0.4, 30, 20), (-30, -1, -22, 1), (22, -1, 30, 1)]
    design = kicad(*(rect(*corners, "B.Cu") for corners in ground), rect(9, -20, 11, 12))
    board = checked(design, "10,19.5")
    assert unchanged(board, 1, -30, -20, 30, 20)
    assert board.resonance == pytest.approx(2.5e9, rel=0.3)


def test_a_meandered_dipole_and_its_director_need_no_ground(kicad):
    arm = [(0.5, 0, 10, 1), (9, 0, 10, 6), (9, 5, 11.5, 6), (10.5, 0, 11.5, 6), (10.5, 0, 22, 1)]
    arms = [rect(side * a, b, side * c, d) for a, b, c, d in arm for side in (1, -1)]
    board = checked(kicad(*arms, rect(-20, 30, 20, 31)), "0.9,-0.5")
    assert board.port.plan.equals(shapely.box(-0.5, 0, 0.5, 1))
    assert unchanged(board, 0, -50, -50, 50, 50)


def test_a_loop_is_fed_across_its_own_gap(kicad):
    sides = [
        (0.5, 0, 10, 1),
        (-10, 0, -0.5, 1),
        (9, 0, 10, 20),
        (-10, 0, -9, 20),
        (-10, 19, 10, 20),
    ]
    board = checked(kicad(*(rect(*side) for side in sides)), "0.9,-0.5")
    assert board.port.plan.equals(shapely.box(-0.5, 0, 0.5, 1))
    assert unchanged(board, 0, -50, -50, 50, 50)


def test_a_monopole_may_be_larger_than_its_ground(kicad):
    design = kicad(rect(-15, 10, 15, 40), rect(-1.5, 0, 1.5, 10), rect(-15, 0, 15, 9, "B.Cu"))
    board = checked(design, "0,-0.8")
    assert (board.planes, board.port.along) == ((1,), "z")
    assert unchanged(board, 0, -50, -50, 50, 50)


def test_a_connector_joins_the_grounds_of_a_coplanar_monopole(kicad):
    grounds = [rect(-15, 0, -1.8, 12), rect(1.8, 0, 15, 12)]
    edge = rect(-15, 0, 15, 40, "Edge.Cuts")
    board = checked(kicad(*grounds, rect(-1.5, 0, 1.5, 36), edge=edge), "0,-2")
    assert board.strapped
    assert board.port.plan.equals(shapely.box(-0.5, -0.3, 0.5, 0))
    assert len(board.copper[0].geoms) == 2
    assert unchanged(board, 0, -15, 0.01, 15, 40)


def test_a_grounded_meander_behind_the_antenna_keeps_its_gaps(kicad):
    top = [rect(0, 0, 29.2, 40), rect(0, 0, 40, 28), rect(29.5, 30, 36, 31)]
    fingers = [rect(29, 28.5 + n, 39.5, 29.1 + n, "B.Cu") for n in range(11)]
    frame = [(0, 0, 29.2, 40), (0, 0, 40, 28), (39.7, 0, 40, 40), (0, 39.5, 40, 40)]
    bottom = [rect(*corners, "B.Cu") for corners in frame]
    board = checked(kicad(*top, *bottom, *fingers, via(28, 30), via(5, 5)), "29.8,-30.5,top")
    assert unchanged(board, 1, 30, 28, 40, 40)


def test_parts_are_followed_from_the_feed_to_the_antenna(designs):
    design = read_design([designs / "tag.kicad_pcb"])

    def parts(feed, **values):
        return {p.reference: p.value[0] for p, _ in checked(design, feed, values=values).parts}

    assert parts("J1") == pytest.approx({"L1": 1.2e-9, "C1": 0.5e-12}, rel=1e-9, abs=0)
    assert parts("j1.1", C1="none", L1="0ohm") == {"L1": 0}
    assert parts("L1.2") == parts("AE1.1") == {}


def chip(reference, value, x, y):
    pads = (
        f'(pad "{number}" smd rect (at {offset} 0) (size 0.6 0.6) (layers "F.Cu"))'
        for number, offset in ((1, -0.5), (2, 0.5))
    )
    fields = f'(property "Reference" "{reference}") (property "Value" "{value}")'
    return f'(footprint "x" (layer "F.Cu") (at {x} {-y}) {fields} {" ".join(pads)})'


def test_a_shunt_may_be_two_parts_in_series_unless_they_lead_to_other_circuitry(kicad):
    ground = [rect(0, 0, 7.4, 17), rect(11, 0, 40, 17), rect(0, 0, 40, 10)]
    shunt = [chip("C1", "1p", 8.5, 14), rect(9, 13.8, 10.2, 14.2), chip("L1", "3n", 10.7, 14)]
    items = [*ground, *shunt, rect(7.7, 10.4, 8.3, 24), rect(8, 23, 28, 24)]
    board = checked(kicad(*items, edge=EDGE), "8,-10.7")
    assert [part.reference for part, _ in board.parts] == ["C1", "L1"]
    board = checked(kicad(*items, chip("U1", "radio", 9.6, 14.4), edge=EDGE), "8,-10.7")
    assert (board.parts, board.selection.left_out) == ((), ("C1",))


def test_the_guessed_resonance_counts_the_copper_beyond_a_loading_coil(kicad):
    def guess(*arm):
        design = kicad(INVERTED_F[0], rect(7.5, 17.5, 8.5, 24), *arm, edge=EDGE)
        return simplify_board(design, "8,-17.8").resonance

    loaded = guess(rect(8, 23, 17.8, 24), chip("L1", "1n", 18, 23.5), rect(18.2, 23, 30, 24))
    assert loaded == pytest.approx(guess(rect(8, 23, 30, 24)), rel=0.03)


def test_a_panel_gives_the_board_that_holds_the_feed(kicad):
    design = kicad(*INVERTED_F, rect(43, 0, 80, 25), edge=EDGE + rect(42, 0, 82, 25, "Edge.Cuts"))
    assert checked(design, "8,-17.8").copper[0].bounds[2] == 40
    assert checked(design, "8,-17.8", crop="0,0,30mm,-25mm").outline.area == pytest.approx(750)


def test_parts_are_those_of_the_fed_board_although_a_panel_repeats_their_names(designs):
    tag = read_design([designs / "tag.kicad_pcb"])
    other = tag.moved(lambda shape: affinity.translate(shape, -32))
    panel = replace(tag, outline=tag.outline | other.outline, pads=other.pads + tag.pads)
    assert {part.reference for part, _ in checked(panel, "108,114").parts} == {"L1", "C1"}


def test_a_part_under_the_feed_is_named_as_left_out(designs):
    design = read_design([designs / "tag.kicad_pcb"])
    assert "C1" in checked(design, "108.2,112.5").selection.left_out
    assert not checked(design, "J1").selection.left_out


def test_an_edge_through_the_antenna_is_warned_of(kicad):
    with pytest.warns(LabkitWarning, match=r"--crop cuts the antenna .* at \(20.3, -23.5\)"):
        simplify_board(kicad(*INVERTED_F, edge=EDGE), "8,-17.8", crop="0,0,20,-25")


def test_a_position_means_the_outer_line_and_not_narrow_copper_inside(kicad):
    inner = kicad(*INVERTED_F, rect(7.9, 17, 8.1, 19, "In1.Cu"), edge=EDGE, inner=2)
    assert locate_feed("8,-17.8", inner).layers == (0,)
    both = kicad(*INVERTED_F, rect(7.9, 17, 8.1, 19, "B.Cu"), edge=EDGE)
    with pytest.warns(LabkitWarning, match="on both sides"):
        locate_feed("8,-17.8", both)
    assert locate_feed("8,-17.8,top", both).layers == (0,)


def test_too_much_is_refused(kicad):
    teeth = " ".join(
        f"(xy {n / 2} -24) (xy {n / 2} -25) (xy {n / 2 + 0.25} -25) (xy {n / 2 + 0.25} -24)"
        for n in range(10, 400)
    )
    comb = f'(gr_poly (pts (xy 4 -23) (xy 4 -24) {teeth} (xy 200 -23)) (width 0) (layer "F.Cu"))'
    with pytest.raises(InputError, match="corners even when simplified"):
        simplify_board(kicad(*INVERTED_F, comb, edge=rect(0, 0, 200, 25, "Edge.Cuts")), "8,-17.8")
    with pytest.raises(InputError, match="the most is 600 mm"):
        simplify_board(kicad(*INVERTED_F, edge=rect(0, 0, 900, 25, "Edge.Cuts")), "8,-17.8")


def test_straightening_keeps_edges_in_place_and_a_disc_its_area():
    def tolerance(points):
        return np.full(len(points), 0.12)

    assert straightened(rectangle(20, 3, 0.2), tolerance).equals(shapely.box(-10, -1.5, 10, 1.5))
    disc = shapely.Point(0, 0).buffer(15, quad_segs=64)
    simple = straightened(disc, tolerance)
    assert corner_count(simple) <= 40
    assert simple.area == pytest.approx(disc.area, rel=1e-3)
