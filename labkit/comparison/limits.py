"""A band's figures against the limits set on them."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from labkit.wheeler import summary
from labkit.wheeler.criteria import Criteria
from labkit.wheeler.data_sheet import BandFigures, bandwidth_of, s11_at, valid_at
from labkit.wheeler.result import EfficiencyResult
from simulate.arrays import FloatArray


class Ruling(NamedTuple):
    met: bool
    sentence: str


def against_limits(
    result: EfficiencyResult, frequency: FloatArray, figures: BandFigures, criteria: Criteria
) -> Iterator[Ruling]:
    valid = frequency[valid_at(result, frequency)]
    for name, low, least in (
        ("total", result.total_efficiency_low, criteria.least_total_efficiency),
        ("radiation", result.efficiency_low, criteria.least_efficiency),
    ):
        if least is not None and valid.size:
            yield _efficiency(name, valid, np.interp(valid, result.frequency, low), least)
    worst = place(frequency, s11_at(result, frequency).argmax())
    if (most := criteria.most_s11) is not None:
        yield _at_most("S11", figures.s11_db, most, " dB", worst)
    if (most := criteria.most_vswr) is not None:
        yield _at_most("The VSWR", figures.vswr, most, "", worst)
    if window := criteria.resonance:
        if figures.resonance is None:
            yield Ruling(False, f"The sweep shows no resonance; one is required from {window}.")
        else:
            met = window.start <= figures.resonance <= window.stop
            where = f"{summary.hertz(figures.resonance)}, {'within' if met else 'outside'}"
            yield Ruling(met, f"The resonance is at {where} {window}.")
    if wanted := criteria.least_bandwidth:
        found = bandwidth_of(result, figures, wanted.level_db)
        if found is None:
            yield Ruling(
                False, f"S11 does not reach the level of the required bandwidth, {wanted}."
            )
        elif figures.named and (found.stop < figures.band.start or found.start > figures.band.stop):
            span = f"{summary.hertz(found.start, 4)} to {summary.hertz(found.stop, 4)}"
            yield Ruling(
                False, f"S11 reaches {wanted.level_db:g} dB from {span}, not in this band."
            )
        else:
            met = found.width >= wanted.width
            wider = " The sweep cuts it off; sweep a wider band." * (found.cut_off and not met)
            required = f"{_meets(met)} the required {summary.hertz(wanted.width)}"
            yield Ruling(met, f"The bandwidth is {summary.width(found)}, {required}.{wider}")


def _efficiency(name: str, frequency: FloatArray, low: FloatArray, least: float) -> Ruling:
    met = bool(low.min() >= least)
    # A near miss is rounded down, so that 49.96 is not shown as 50.0.
    lowest = low.min() if met else min(low.min(), least - min(0.001, least / 200))
    return Ruling(
        met,
        f"The lower end of the {name} efficiency's interval is {summary.percent(lowest)} %"
        f"{place(frequency, low.argmin())}, {_meets(met)} the required {100 * least:.4g} %.",
    )


def _at_most(name: str, value: float, most: float, unit: str, where: str) -> Ruling:
    met = value <= most
    shown = f"{value if met else max(value, most + 0.01):z.2f}".replace("inf", "infinite")
    side = "within" if met else "above"
    return Ruling(met, f"{name} is {shown}{unit}{where}, {side} the limit of {most:g}{unit}.")


def _meets(met: bool) -> str:
    return "which meets" if met else "below"


def place(frequency: FloatArray, worst: np.intp) -> str:
    return f" at worst ({summary.hertz(frequency[worst])})" if frequency.size > 1 else ""
