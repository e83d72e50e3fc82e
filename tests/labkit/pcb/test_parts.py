import pytest

from labkit.pcb.design import Pad
from labkit.pcb.parts import components_of


def component(reference, value):
    pads = [Pad(reference, number, "", None, 0, value=value) for number in "12"]
    return components_of(pads, {})[0]


@pytest.mark.parametrize(
    ("reference", "text", "value", "unit"),
    [
        ("L1", "2.2nH", 2.2e-9, "H"),
        ("L1", "2n7", 2.7e-9, "H"),
        ("L1", "0402 3.3 nH ±2%", 3.3e-9, "H"),
        ("C1", "0.9pF/50V", 0.9e-12, "F"),
        ("C1", "50V 1,5p NP0", 1.5e-12, "F"),
        ("C1", "100nF", 1e-7, "F"),
        ("C1", "1µ", 1e-6, "F"),
        ("C1", "0R", 0, "ohm"),
        ("L1", "1.2pF", 1.2e-12, "F"),
        ("R1", "0", 0, "ohm"),
        ("L1", "0", 0, "ohm"),
        ("Z1", "1R5", 1.5, "ohm"),
        ("R1", "4k7", 4700, "ohm"),
        ("R1", "R47", 0.47, "ohm"),
        ("R1", "49.9Ω", 49.9, "ohm"),
        ("Z1", "20nH", 2e-8, "H"),
    ],
)
def test_values_are_read_as_on_a_schematic(reference, text, value, unit):
    part = component(reference, text)
    assert part.fitted
    assert part.value == (pytest.approx(value, rel=1e-9, abs=0), unit)


@pytest.mark.parametrize(
    "text", ["TBD", "C_Small", "GRM1555C1H1R0BA01", "12", "0402", "1R5", "0", "0p"]
)
def test_a_doubtful_value_is_not_guessed(text):
    assert component("C1", text).value is None


@pytest.mark.parametrize(
    "text", ["DNP", "1pF (DNF)", "N.C.", "n/f", "not fitted", "1p, do not place", "NP"]
)
def test_parts_that_are_not_fitted(text):
    assert not component("C1", text).fitted
