import math

import numpy as np
import pytest

import labkit

F = 299_792_458.0  # a wavelength of 1 m


def rods(*spans, **keys):
    """Fed rods between pairs of points."""
    return {
        "kind": "wire",
        "radius": 1e-4,
        "sweep": {"start": F},
        "wires": [
            {"name": f"r{n}", "from": a, "to": b, "segments": 12} for n, (a, b) in enumerate(spans)
        ],
        "ports": [{"wire": f"r{n}"} for n in range(len(spans))],
        **keys,
    }


def driven(model, voltages):
    changes = {f"ports.{n}.voltage": abs(v) for n, v in enumerate(voltages, 1)}
    changes |= {f"ports.{n}.phase": float(np.angle(v)) for n, v in enumerate(voltages, 1)}
    return labkit.load_model(model).with_parameters(changes)


SKEW = rods(
    ([0, 0, -0.06], [0, 0, 0.06]),
    ([0.03, -0.05, 0], [0.04, 0.05, 0.02]),
    ([-0.05, 0.02, 0.03], [-0.02, 0.06, -0.04]),
    conductor={"conductivity": 1e6},
)


def test_the_voltages_reach_their_bounds_and_no_others_pass_them():
    bounds = labkit.find_bounds(SKEW, theta_deg=60, phi_deg=20)

    def achieved(voltages):
        model = driven(SKEW, voltages)
        pattern = labkit.simulate_pattern(model, theta_deg=60, phi_deg=20)
        return np.array([labkit.simulate(model).efficiency[0], pattern.gain[0]])

    best = [bounds.best("efficiency"), bounds.best("gain")]
    limits = np.array([best[0].efficiency, best[1].gain])
    assert [achieved(o.voltages)[n] for n, o in enumerate(best)] == pytest.approx(limits, rel=1e-5)
    assert (best[0].voltages.conj() @ best[0].port_currents).real / 2 == pytest.approx(1)
    for voltages in np.random.default_rng(0).normal(size=(10, 6)).view(complex):
        assert (achieved(voltages) < limits).all()


@pytest.mark.parametrize("goal", ["efficiency", "gain", "gain_over_q", "q", "radiation_q"])
def test_each_optimum_beats_the_others_and_more_freedom_is_better(goal):
    bounds, sign = labkit.find_bounds(SKEW), -1 if goal in ("q", "radiation_q") else 1
    for over, rivals in (("ports", ("nothing", "ports")), ("currents", ("ports", "currents"))):
        others = [sign * getattr(o, goal) for o in bounds.optima if o.over in rivals]
        assert sign * getattr(bounds.best(goal, over=over), goal) == pytest.approx(max(others))


def test_crossed_dipoles_give_the_gain_of_one_and_not_the_sum_of_both():
    crossed = rods(([-0.02, 0, 0], [0.02, 0, 0]), ([0, -0.02, 0.002], [0, 0.02, 0.002]))
    assert labkit.find_bounds(crossed, theta_deg=0).best("gain").gain == pytest.approx(
        1.5, rel=0.005
    )


def test_two_close_dipoles_reach_the_superdirective_limit():
    pair = rods(([0, 0, -0.01], [0, 0, 0.01]), ([0.02, 0, -0.01], [0.02, 0, 0.01]))
    assert labkit.find_bounds(pair, theta_deg=90).best("gain").gain == pytest.approx(
        5.25, rel=0.005
    )


def test_the_least_q_of_a_wire_sphere_lies_a_little_above_that_of_a_solid_one():
    size = 0.2  # ka
    radius = size / (2 * math.pi)
    theta, phi = np.meshgrid(np.linspace(0, np.pi, 9), np.linspace(0, 2 * np.pi, 13))
    nodes = np.stack([np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)], -1)
    paths = [*(radius * nodes[:-1]), *(radius * nodes[:, 1:-1].swapaxes(0, 1))]
    wires = [{"name": str(n), "points": p.tolist(), "segments": 1} for n, p in enumerate(paths)]
    sphere = rods(radius=radius / 30) | {"wires": wires, "ports": [{"wire": "0", "at": "start"}]}
    least = labkit.find_bounds(sphere).best("radiation_q", over="currents")
    # Surface currents give an electric dipole 1.5/(ka)³, and with a magnetic one 1/(ka)³.
    assert 1 < least.radiation_q * size**3 < 1.25
    assert least.radiation_q == pytest.approx(least.q, rel=1e-3)  # it tunes itself


def test_bounds_that_do_not_exist_are_explained():
    bounds = labkit.find_bounds(rods(([0, 0, -0.1], [0, 0, 0.1])), theta_deg=90)
    with pytest.raises(labkit.InputError, match="superdirectivity has no limit"):
        bounds.best("gain", over="currents")


def test_the_spectrum_rebuilds_the_current_and_sums_to_the_power():
    voltages = [1, 2j, -0.5]
    modes = labkit.find_modes(SKEW, voltages=voltages)
    assert modes.share.sum() == pytest.approx(1)
    fed = labkit.find_bounds(driven(SKEW, voltages)).best("as_fed")
    assert modes.coefficient[0] @ modes.currents == pytest.approx(fed.currents, rel=1e-6, abs=1e-9)


def test_modes_keep_their_numbers_as_they_cross():
    """A dipole's mode, which the feed alone excites, crosses that of a thick one across it."""
    model = rods(([0, 0, -0.24], [0, 0, 0.24]))
    model["wires"].append({"from": [-0.23, 0.1, 0], "to": [0.23, 0.1, 0], "radius": 0.005})
    axis = F * np.linspace(0.8, 1.3, 26)
    modes = labkit.find_modes(model, frequency=axis, lossless=True)
    column = np.nanargmax(modes.share[0])
    assert modes.share[:, column].min() > 0.99
    assert len({np.count_nonzero(row > row[column]) for row in modes.eigenvalue}) > 1
    resonance = np.interp(0, modes.eigenvalue[:, column], axis)
    reactance = labkit.simulate(model, frequency=axis).impedance.imag
    assert resonance == pytest.approx(np.interp(0, reactance, axis), rel=0.005)


def test_results_plot_and_show_themselves_with_the_users_text_escaped():
    model = {**labkit.load_model("card-two-feeds").document, "name": "<b>card", "notes": ["<i>x"]}
    wires = labkit.solve_wires(model, frequency=280e6)
    bounds = labkit.find_bounds(model, frequency=280e6, theta_deg=0)
    for result in (wires, bounds, labkit.find_modes(model, frequency=280e6)):
        page = result._repr_html_()
        assert "&lt;b&gt;card" in page
        assert "&lt;i&gt;x" in page
    best = bounds.best("efficiency")
    assert f"{100 * best.efficiency:.6g}" in best._repr_html_()
    assert "best efficiency over ports" in best.plot().get_suptitle()
    assert "current at 280 MHz" in wires.plot().get_suptitle()


def test_changing_a_results_arrays_changes_no_later_answer():
    axis = np.array([280e6])
    wires = labkit.solve_wires("card-copper", frequency=axis)
    before = wires.currents()
    for array in (axis, wires.prediction.frequency, wires.impedance_matrix):
        array[:] *= 2
    assert all((wires.currents()[name] == values).all() for name, values in before.items())


def test_the_plots_of_bounds_use_the_units_of_the_table():
    one = labkit.find_bounds("dipole", frequency=300e6)
    table = one.to_frame().set_index("goal")
    titles = " ".join(axes.get_title() for axes in one.plot().axes)
    assert f"Gain {table['gain_dbi']['gain']:.4g} dBi" in titles
    assert f"Efficiency {100 * table['efficiency']['efficiency']:.4g} %" in titles
    swept = labkit.find_bounds("dipole", frequency=[290e6, 300e6])
    (gain,) = (axes for axes in swept.plot().axes if axes.get_ylabel() == "Gain (dBi)")
    best = swept.to_frame().query("goal == 'gain'")["gain_dbi"]
    assert gain.lines[-1].get_ydata() == pytest.approx(best.to_numpy())
