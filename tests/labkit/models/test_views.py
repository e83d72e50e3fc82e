"""Models and predictions as a notebook shows them."""

import re

import numpy as np
import pytest

import labkit
from labkit.units import parse_quantity


def shown(prediction, label):
    return float(re.search(rf"{label}[^<]*</th><td>(\S+)", prediction._repr_html_())[1])


def test_a_small_efficiency_keeps_its_digits_and_one_frequency_is_no_best_match():
    one = labkit.simulate("card-loop", frequency="280 MHz")
    total = 100 * one.columns()["total_efficiency"][0]
    assert total < 0.05 and shown(one, "Total efficiency") == pytest.approx(total, rel=1e-3)
    assert "best match" not in one._repr_html_()
    assert "best match" in labkit.simulate("disc-patch")._repr_html_()


def test_a_prediction_has_its_models_name():
    wires = labkit.solve_wires("dipole", frequency="300 MHz").prediction
    for name, prediction in (("dipole", wires), ("disc-patch", labkit.simulate("disc-patch"))):
        assert prediction.plot().axes[0].get_title("left") == f"{name}: simulated"


@pytest.mark.parametrize("changes", [{}, {"match.series": "100 pF"}])
def test_a_circular_patch_shows_its_axial_ratio(changes):
    ratio = labkit.simulate("gps-l1").quantities["axial_ratio_db"]
    prediction = labkit.simulate(labkit.load_model("gps-l1").with_parameters(changes))
    best = np.abs(prediction.reflection).argmin()
    assert shown(prediction, "Axial ratio") == pytest.approx(ratio[best], abs=0.005)
    (panel,) = (axes for axes in prediction.plot().axes if "Axial" in axes.get_ylabel())
    assert panel.lines[0].get_ydata() == pytest.approx(ratio)
    assert "Axial" not in labkit.simulate("disc-patch")._repr_html_()


@pytest.mark.parametrize(
    ("name", "key", "times"),
    [
        ("gps-l1", "outer_radius", 2),
        ("disc-patch", "radius", 2),
        ("rectangular-patch", "length", 1),
        ("ybco-thesis", "length", 1),
    ],
)
def test_a_patch_is_drawn_to_size(name, key, times):
    model = labkit.load_model(name)
    metal, *tabs = model.plot().axes[0].patches
    width = metal.get_path().get_extents(metal.get_patch_transform()).width
    assert width == pytest.approx(1e3 * times * parse_quantity(model.document[key], "m"))
    assert len(tabs) == len(model.document.get("stubs", []))


@pytest.mark.parametrize("angle", ["0 deg", "45 deg"])
def test_a_rectangles_notch_is_drawn_with_its_area(angle):
    notches = [{"angle": angle, "area": "9 mm2"}]
    model = labkit.load_model("rectangular-patch").with_parameters({"notches": notches})
    x, y = model.plot().axes[0].patches[1].get_xy().T
    assert abs(x[:-1] @ y[1:] - x[1:] @ y[:-1]) / 2 == pytest.approx(9)
