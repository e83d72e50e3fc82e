"""From the parameters to vary, and their tolerances, to a list of cases."""

import copy
import itertools
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from labkit.errors import InputError
from labkit.models.model import Model
from labkit.models.parameters import nearest_key, quantity, require_unit, typed, unit_of, value_of
from labkit.study.nominal_match import (
    asks_for_a_design,
    draws_the_design,
    is_designed_part,
    nominal_note,
    with_parts_named,
)

MOST_CASES = 100_000

Settings = dict[str, Any]

_SPREAD = re.compile(r"\s*(?:±|\+-|\+/-)?\s*(.*?)\s*(uniform|normal)?\s*", re.IGNORECASE)


@dataclass(frozen=True)
class StudyCase:
    """One model to solve."""

    combination: int
    nominal: Settings
    """The varied values of that combination, before any draw."""
    values: Settings
    """The varied and the drawn values."""
    changes: Settings
    """What to change in the model's document, in this order: `values`, and any match kept."""
    stored: Settings
    """`values` as study.json names them, which must not depend on a solver."""
    refusal: str = ""
    """Why the nominal match could not be designed."""
    nominal_match: str = ""
    """A note of the match's parts before any draw."""


def make_cases(
    model: Model,
    vary: Mapping[str, str | Sequence[Any]],
    tolerances: Mapping[str, str | float],
    samples: int,
    seed: int,
) -> list[StudyCase]:
    """Every combination of the varied values, each `samples` times if there are tolerances.

    All combinations share the same draws, so that their differences are not sampling noise.
    """
    if not vary and not tolerances:
        raise InputError("A study needs a parameter to vary or a tolerance to draw from; name one.")
    if samples < 1 or seed < 0:
        raise InputError("A study needs 1 sample or more and a seed of 0 or more.")
    axes = {key: _values(model, key, vary) for key in vary}
    repeats = samples if tolerances else 1
    count = math.prod(map(len, axes.values())) * repeats
    if count > MOST_CASES:
        raise InputError(f"The study has {count:,} cases, over {MOST_CASES:,}; take fewer values.")
    generators = np.random.default_rng(seed).spawn(len(tolerances))
    draws = [
        _Draws(key, spread, generator, repeats)
        for (key, spread), generator in zip(tolerances.items(), generators, strict=True)
    ]
    cases: list[StudyCase] = []
    for index, row in enumerate(itertools.product(*axes.values())):
        nominal = dict(zip(axes, row, strict=True))
        case = _nominal_case(model, index, nominal, [*tolerances])
        cases += _drawn_around(model, case, draws, repeats) if draws else [case]
    return cases


def _nominal_case(model: Model, index: int, nominal: Settings, drawn: list[str]) -> StudyCase:
    """A designed match becomes its parts if it must stay as it is, or one of them is varied."""
    case = StudyCase(index, nominal, nominal, nominal, nominal)
    parts = {key: value for key, value in nominal.items() if is_designed_part(model, nominal, key)}
    if not (parts or drawn) or draws_the_design(model, drawn):
        return case
    if asks_for_a_design(model, nominal):
        others = {key: value for key, value in nominal.items() if key not in parts}
        try:
            tables = with_parts_named(model.with_parameters(others))
        except InputError as error:
            return replace(case, refusal=str(error))
        case = replace(case, changes=others | tables | parts)
    return replace(case, nominal_match=nominal_note(model, case.changes)) if drawn else case


def _drawn_around(
    model: Model, case: StudyCase, draws: "list[_Draws]", samples: int
) -> Iterator[StudyCase]:
    nominal = case.nominal
    keys = [draw.key for draw in draws]
    parts = [key for key in keys if key not in nominal and is_designed_part(model, nominal, key)]
    tables = {key: value for key, value in case.changes.items() if key not in nominal}
    document = {**model.document, **tables} if parts else model.document
    centres = {
        key: nominal[key] if key in nominal else _stated(document, key, model.source)
        for key in keys
        if not (case.refusal and key in parts)
    }
    fixed = {key: value for key, value in case.changes.items() if key not in keys}
    for sample in range(samples):
        drawn = {
            draw.key: draw.value(centres[draw.key], sample, model.source)
            for draw in draws
            if draw.key in centres
        }
        departures = {draw.key: draw.departure(sample) for draw in draws if draw.key in parts}
        values = nominal | drawn
        changes = copy.deepcopy(fixed) | drawn
        yield replace(case, values=values, changes=changes, stored=values | departures)


def _stated(document: Mapping[str, Any], key: str, source: str) -> Any:
    value = value_of(document, key, source)
    if value is None and (meant := nearest_key(document, key, source)):
        raise InputError(f"{source} gives no number for {key}; did you mean {meant!r}?")
    return value


def _values(model: Model, key: str, varied: Mapping[str, str | Sequence[Any]]) -> list[Any]:
    values = varied[key]
    if not isinstance(values, str):
        listed = [value.item() if isinstance(value, np.generic) else value for value in values]
    elif ":" in values:
        listed = _range(key, values)
    else:
        listed = [typed(word) for word in _split(key, values)]
    if not listed:
        raise InputError(f"{key} has no values to take; list some.")
    for value in listed:
        if not is_designed_part(model, varied, key):
            require_unit(model.document, key, value, model.source)
        elif quantity(value) and not unit_of(value):
            raise InputError(f"{key} is a part, but {value} has no unit; write 18pF or 10nH.")
    return listed


def _split(key: str, text: str) -> list[str]:
    if ";" in text:
        return [word.strip() for word in text.split(";") if word.strip()]
    words = [word.strip() for word in text.split(",") if word.strip()]
    if len({bool(unit_of(word)) for word in words}) > 1:
        raise InputError(
            f"In {key}={text} only some values have a unit; give each its own, and separate "
            "values that have decimal commas with semicolons."
        )
    return words


def _range(key: str, text: str) -> list[Any]:
    parts = [part.strip() for part in text.split(":")]
    logarithmic = parts[-1].lower() == "log"
    ends = [quantity(part) for part in parts[:2]]
    if len(parts) != 3 + logarithmic or not parts[2].isdecimal() or not ends[0] or not ends[1]:
        raise InputError(f"{key}={text} is not a range; write FIRST:LAST:COUNT, as in 2mm:15mm:14.")
    (first, unit), (last, last_unit), count = ends[0], ends[1], int(parts[2])
    if unit != last_unit or not 2 <= count <= MOST_CASES or (logarithmic and min(first, last) <= 0):
        raise InputError(
            f"{key}={text} needs ends in like units (positive for log) and a count "
            f"from 2 to {MOST_CASES:,}."
        )
    numbers = (np.geomspace if logarithmic else np.linspace)(first, last, count)
    return [_written(number, unit) for number in numbers]


def _written(number: float, unit: str) -> int | float | str:
    rounded = float(f"{number:.12g}")
    if unit:
        return f"{rounded!r} {unit}"
    return int(rounded) if rounded.is_integer() and abs(rounded) < 1e6 else rounded


class _Draws:
    """One parameter's departures from nominal: uniform within ±t, or normal with t as 3σ."""

    def __init__(
        self, key: str, spread: str | float, generator: np.random.Generator, count: int
    ) -> None:
        self.key, self._spread = key, spread
        match = _SPREAD.fullmatch(str(spread))
        size, shape = (match[1], match[2] or "uniform") if match else ("", "")
        self._relative = size.endswith("%")
        self._width, self._unit = quantity(size.removesuffix("%")) or (0.0, "")
        normal = shape.lower() == "normal"
        steps = generator.normal(0, 1 / 3, count) if normal else generator.uniform(-1, 1, count)
        self._offsets = steps * self._width / (100 if self._relative else 1)

    def value(self, nominal: Any, sample: int, source: str) -> int | float | str:
        if (measured := quantity(nominal)) is None:
            raise InputError(f"{source} gives no number for {self.key}; set one to draw around.")
        centre, unit = measured
        if measured == (0, ""):  # a zero may be written without its unit
            unit = self._unit
        if self._width <= 0 or self._unit != ("" if self._relative else unit):
            raise InputError(
                f"{self.key}={self._spread} is not a tolerance on {nominal}; give a positive "
                "percentage, or a quantity of the same kind."
            )
        return _written(centre + self._offsets[sample] * (centre if self._relative else 1), unit)

    def departure(self, sample: int) -> str:
        size = self._offsets[sample] * (100 if self._relative else 1)
        return f"nominal {size:+.12g} {'%' if self._relative else self._unit}"
