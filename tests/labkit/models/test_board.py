"""Boards against openEMS, the wire solver, closed forms and the conservation of power."""

import math
import pickle
import tomllib
from pathlib import Path

import numpy as np
import pytest

import labkit
from labkit.models.model import antenna_of
from labkit.models.parameters import dielectric_keys, value_of
from simulate.constants import SPEED_OF_LIGHT, VACUUM_PERMEABILITY

BOARDS = Path(__file__).parents[2] / "samples" / "boards"


def mm(values):
    return (np.array(values, float) / 1e3).tolist()


def rectangle(low, high, **keys):
    return {"corners": mm([low, high]), **keys}


def sample(name, refinement=None, **changes):
    document = tomllib.loads((BOARDS / f"{name}.toml").read_text()) | changes
    return labkit.load_model(
        document | ({"mesh": {"refinement": refinement}} if refinement else {})
    )


def board(frequency, **keys):
    return {"kind": "board", "sweep": {"start": frequency}, **keys}


def track(points):
    return {"z": 0, "width": "1 mm", "ends": "flat", "points": mm(points)}


GAP = rectangle([-0.5, -0.5, 0], [0.5, 0.5, 0], along="x")
DIPOLE = board(2.3e9, tracks=[track([[k / 2, 0], [30 * k, 0]]) for k in (1, -1)], ports=[GAP])
LOOP = board(
    1e8, tracks=[track([[0.5, 0], [10, 0], [10, 20], [-10, 20], [-10, 0], [-0.5, 0]])], ports=[GAP]
)


def least_reflection(prediction):
    row = np.abs(prediction.reflection).argmin()
    return prediction.frequency[row], prediction.efficiency[row]


# openEMS 0.0.35: the resonance extrapolated to cells of no size, as is the meander's efficiency.
# The ratio of capped to uncapped resonance is from one mesh.
@pytest.mark.parametrize(
    ("name", "refinement", "resonance", "efficiency", "cap", "ratio"),
    [
        ("inverted-f", None, 2412e6, 0.949, "box:70x55x31.6mm,lift=15mm", 0.9552),
        ("meander", 0.6, 847e6, 0.816, "box:90x55x21mm,lift=10mm", 0.9461),
        ("patch", 0.6, 2500e6, 0.583, "box:70x70x16.6mm,lift=0mm", 1.0172),
    ],
)
def test_against_openems(name, refinement, resonance, efficiency, cap, ratio):
    model = sample(name, refinement)
    found, share = least_reflection(labkit.simulate(model))
    assert found == pytest.approx(resonance, rel=0.01)
    assert share == pytest.approx(efficiency, abs=0.02)
    capped = labkit.simulate(model, cap=cap)
    assert least_reflection(capped)[0] / found == pytest.approx(ratio, rel=0.01)
    assert not capped.efficiency.any()
    assert not capped.idealised_cap


def test_the_pattern_and_the_losses_take_the_accepted_power():
    model = labkit.load_model("printed-meander").with_parameters({"mesh.refinement": 0.5})
    prediction, row = labkit.simulate(model), 77
    cosines, weights = np.polynomial.legendre.leggauss(16)
    pattern = labkit.simulate_pattern(
        model,
        frequency=prediction.frequency[row],
        theta_deg=np.degrees(np.arccos(cosines))[:, None],
        phi_deg=np.arange(0, 360, 12),
    )
    radiated = weights @ pattern.gain[0].mean(axis=1) / 2  # the gain is against Re(V I*)/2
    losses = {name: s[row] for name, s in prediction.power_shares.items() if name != "radiated"}
    assert list(losses) == ["conductor", "dielectric_FR-4", "part_L1"]
    assert min(losses.values()) > 0.01
    assert radiated + sum(losses.values()) == pytest.approx(1, abs=1e-4)


def test_a_lossless_board_in_a_box_reflects_everything_even_through_its_resonances():
    slab = rectangle([0, 0, -1.6], [40, 25, 0], permittivity=4.4)
    model = sample("inverted-f", 0.4, dielectrics=[slab])
    capped = labkit.simulate(model, cap="box:90x75x50mm,lift=20mm")
    assert np.abs(capped.reflection) == pytest.approx(1, abs=1e-9)
    assert (np.diff(np.unwrap(np.angle(capped.reflection))) < 0).mean() > 0.99  # Foster's theorem
    assert "first resonates at 2.602 GHz" in capped.notes[-1]


@pytest.mark.parametrize(
    ("degrees", "cap"), [(0, None), (40, None), (0, "box:90x60x50mm,lift=18mm")]
)
def test_a_strip_dipole_agrees_with_a_wire_a_quarter_as_thick(degrees, cap):
    tip = 3 + 27 * math.cos(math.radians(degrees)), 27 * math.sin(math.radians(degrees))
    arms = [track(k * np.array([[0.5, 0], [3, 0], tip])) for k in (1, -1)]
    wire = {
        "kind": "wire",
        "sweep": DIPOLE["sweep"],
        "radius": "0.25 mm",
        "segment_length": "2 mm",
        "wires": [{"points": mm([[-tip[0], -tip[1], 0], [-3, 0, 0], [3, 0, 0], [*tip, 0]])}],
        "ports": [{"at": "centre", "gap": "1 mm"}],
    }
    ours, theirs = (
        labkit.simulate(m, cap=cap).impedance[0] for m in (DIPOLE | {"tracks": arms}, wire)
    )
    assert ours.real == pytest.approx(theirs.real, rel=0.02, abs=1e-6)
    # X changes by 0.32 Ω a megahertz, so this is 0.5 % of the resonant frequency.
    assert ours.imag == pytest.approx(theirs.imag, abs=3.8)


def test_a_small_loop_has_its_inductance_and_both_its_resistances():
    prediction = labkit.simulate(LOOP | {"conductor": "copper"})
    impedance, omega, side = prediction.impedance[0], 2 * math.pi * 1e8, 0.02
    inductance = 2 * VACUUM_PERMEABILITY * side / math.pi * (math.log(side / 0.25e-3) - 0.774)
    assert impedance.imag == pytest.approx(omega * inductance, rel=0.01)
    radiation = 20 * side**4 * (omega / SPEED_OF_LIGHT) ** 4
    assert impedance.real * prediction.efficiency[0] == pytest.approx(radiation, rel=0.01)
    surface = math.sqrt(omega * VACUUM_PERMEABILITY / 2 / 5.8e7)
    straight = surface * 79 / math.pi**2 * (math.pi + math.log(4 * math.pi / 0.035))
    assert 1 < impedance.real / straight < 1.15  # the corners crowd the current further


def test_a_part_adds_its_impedance_and_takes_its_share():
    halves = [track(np.array([[0.5, 0], [10, 0], [10, 20], [0.5, 20]]) * [k, 1]) for k in (1, -1)]
    coil = rectangle([-0.5, 19.5, 0], [0.5, 20.5, 0], along="x", inductance="20 nH", quality=40)
    loaded = labkit.simulate(LOOP | {"tracks": halves, "parts": [coil]})
    added = loaded.impedance[0] - labkit.simulate(LOOP).impedance[0]
    assert added == pytest.approx(4 * math.pi * (1j + 1 / 40), rel=0.02)
    assert loaded.power_shares["part_1"][0] > 0.999


def shorted_line(**keys):
    plates = [rectangle([-4, -6, 0], [15, 6, 0]), rectangle([0, -1.5, 1.6], [11.5, 1.5, 1.6])]
    port = rectangle([0, -1.5, 0], [0, 1.5, 1.6], along="z")
    return board(1e9, ports=[port], **keys | {"plates": plates + keys.get("plates", [])})


def test_a_via_is_a_tube():
    via = {"at": mm([10, 0]), "z": mm([0, 1.6]), "diameter": "0.4 mm"}
    half = 0.2 / 0.5902 / 2  # of the square tube with the same capacitance
    walls = [rectangle([10 + s, -half, 0], [10 + s, half, 1.6]) for s in (half, -half)]
    walls += [rectangle([10 - half, s, 0], [10 + half, s, 1.6]) for s in (half, -half)]
    round_, square = (
        labkit.simulate(shorted_line(**k)) for k in ({"vias": [via]}, {"plates": walls})
    )
    assert round_.impedance[0] == pytest.approx(square.impedance[0], rel=0.015)


def test_copper_close_over_copper_carries_its_current_on_one_face():
    plates = [rectangle([0, 0, z], [20, 10, z]) for z in (0, 0.1)]
    plates.append(rectangle([20, 0, 0], [20, 10, 0.1]))
    port = rectangle([0, 0, 0], [0, 10, 0.1], along="z")
    model = board(1e8, conductor="copper", plates=plates, ports=[port], mesh={"refinement": 0.5})
    surface = math.sqrt(math.pi * 1e8 * VACUUM_PERMEABILITY / 5.8e7)
    for cap in (None, "box:40x30x10mm,lift=0mm"):
        assert labkit.simulate(model, cap=cap).impedance.real[0] == pytest.approx(
            4 * surface, rel=0.1
        )


def test_copper_may_lie_inside_a_dielectric_or_between_two():
    def solved(*heights):
        slabs = [
            {"outline": mm([[0, 0], [40, 0], [40, 25], [0, 25]]), "z": mm(z), "permittivity": 4.4}
            for z in heights
        ]
        return least_reflection(labkit.simulate(sample("inverted-f", 0.5, dielectrics=slabs)))[0]

    assert solved([-1.6, 0.5]) == pytest.approx(solved([-1.6, 0], [0, 0.5]), rel=0.003)


def test_a_sweep_agrees_with_single_frequencies():
    model = labkit.load_model(DIPOLE | {"sweep": {"start": "0.3 GHz", "stop": "8 GHz"}})
    swept = labkit.simulate(model)
    for row in (0, 31, 140):
        alone = labkit.simulate(model, frequency=swept.frequency[row]).impedance[0]
        assert swept.impedance[row].real == pytest.approx(alone.real, rel=1e-3)
        assert swept.impedance[row].imag == pytest.approx(alone.imag, rel=1e-3)
    assert antenna_of(pickle.loads(pickle.dumps(model))).layout.diameter > 0.06


def test_a_cap_without_a_lift_is_idealised():
    with pytest.warns(labkit.LabkitWarning, match="as in box:90x60x50mm,lift=25mm"):
        capped = labkit.simulate(DIPOLE | {"conductor": "copper"}, cap="box:90x60x50mm")
    assert capped.idealised_cap
    assert 0 < capped.impedance.real[0] < 1


SLAB = rectangle([-5, -5, -1], [5, 5, 0], permittivity=4)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"dielectrics": [SLAB, SLAB | {"name": "lid"}]},
            "dielectric 1 and dielectric lid overlap",
        ),
        ({"dielectrics": [rectangle([0, 0, 0], [5, 5, 0], permittivity=4)]}, "no volume"),
        ({"dielectrics": [SLAB | {"loss_tangent": 0.1, "conductivity": 1}]}, "give either"),
        ({"ports": [rectangle([-0.4, -0.5, 0], [0.5, 0.5, 0], along="x")]}, r"end \(-0.4, 0, 0\)"),
        ({"ports": [GAP | {"along": "y"}]}, "touches no copper"),
        ({"ports": [GAP | {"along": "z"}]}, "no length along z"),
        ({"ports": [GAP | {"voltage": 0}]}, "every port is at 0 V"),
        ({"ports": [GAP, GAP]}, "port 1 is shorted"),
        ({"plates": [rectangle([-2, 0.5, 0], [2, 1, 0])]}, "port 1 is shorted"),
        ({"plates": [rectangle([2, 2, 0], [4, 4, 1])]}, "plate 1 is a solid"),
        (
            {"polygons": [{"z": 0, "points": mm([[0, 2], [4, 6], [4, 2], [0, 6]])}]},
            "crosses itself",
        ),
        ({"vias": [{"at": [0, 1], "z": [0, 0], "diameter": "1 mm"}]}, "via 1 has no length"),
        ({"plates": [{"corners": [[1, 1, 0], [40, 17, 0]]}]}, "check the units"),
        ({"parts": [GAP | {"capacitance": 1.5}]}, "parts.1: .* give its unit"),
        ({"sweep": {"start": "10 kHz"}}, "too small to be solved"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(labkit.InputError, match=message):
        labkit.simulate(DIPOLE | changes)


def test_a_board_must_fit_in_its_box():
    with pytest.raises(labkit.InputError, match=r"60 × 1 mm .* does not fit"):
        labkit.simulate(DIPOLE, cap="box:50x70x30mm,lift=10mm")


def test_too_fine_a_mesh_is_refused_and_the_default_one_is_coarsened(monkeypatch):
    from labkit.models import board as module
    from simulate.board.mesh import MeshTooLarge, build_mesh

    with pytest.raises(MeshTooLarge, match=r"lower mesh\.refinement"):
        build_mesh(antenna_of(sample("patch")).layout, 3e9, most_unknowns=200)
    monkeypatch.setattr(module, "_USUAL_UNKNOWNS", 60)
    with pytest.warns(labkit.LabkitWarning, match="mesh was coarsened"):
        labkit.simulate(DIPOLE)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"plates": [rectangle([30.002, -0.5, 0], [33, 0.5, 0])]}, "all but touch near"),
        ({"plates": [rectangle([30, 0.5, 0], [33, 2, 0])]}, "all but touch near"),
        ({"plates": [rectangle([29, -0.5, 0.035], [29, 0.5, 3])]}, "all but touch near"),
        ({"vias": [{"at": mm([9, 3]), "z": mm([0, 1]), "diameter": "1 mm"}]}, "touches via 1"),
    ],
)
def test_likely_slips_are_warned_of(changes, message):
    with pytest.warns(labkit.LabkitWarning, match=message):
        labkit.simulate(DIPOLE | changes)


def test_a_bare_length_among_millimetres_is_warned_of():
    with pytest.warns(labkit.LabkitWarning, match='write "0.8 mm"'):
        labkit.load_model("printed-inverted-f").with_parameters({"thickness": 0.8})


def test_a_lossless_dielectric_is_named_and_like_names_lose_no_share():
    slabs = [
        rectangle([x, 2, 0], [x + 2, 4, 1], permittivity=4, name=name, **loss)
        for x, name, loss in [
            (-30, "FR 4", {"loss_tangent": 1}),
            (28, "FR_4", {"loss_tangent": 1}),
            (0, "lid", {}),
        ]
    ]
    prediction = labkit.simulate(DIPOLE | {"dielectrics": slabs, "mesh": {"refinement": 0.3}})
    assert sum(prediction.power_shares.values()) == pytest.approx(1, abs=1e-9)
    assert [note for note in prediction.notes if "lossless" in note] == [
        "No loss_tangent is given for dielectric lid, so it is lossless."
    ]


def test_parameters_may_be_summed_and_the_dielectric_is_found_for_fits():
    model = labkit.load_model("printed-patch").with_parameters({"length": "30 mm"})
    assert value_of(model.document, "plates.2.corners.1.1", "model") == "-0.015 m"
    assert dielectric_keys(model.document, "permittivity") == ["permittivity"]
    assert dielectric_keys(sample("covered-pifa").document, "loss_tangent") == [
        "dielectrics.2.conductivity",
        "dielectrics.3.conductivity",
    ]
    with pytest.raises(labkit.InputError, match="adds unlike things"):
        labkit.load_model("printed-inverted-f").with_parameters({"arm_length": 19})
