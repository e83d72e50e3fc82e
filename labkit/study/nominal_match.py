"""Keeping the nominal match in a tolerance study: a factory does not retune each unit."""

import copy
import re
from collections.abc import Collection, Mapping
from typing import Any

from labkit.errors import InputError, as_input_error
from labkit.models.matched import MatchedAntenna
from labkit.models.model import Model, antenna_of
from simulate.matching import Ladder

KEPT_NOTE = "The match is designed for the nominal values, and is not retuned for each draw."
RETUNED_NOTE = "The match is designed anew for each case."
VARIED_NOTE = "The parts of the match that are not varied keep their designed values."

_DESIGN_KEYS = ("frequency", "loaded_quality")
_PART_KEYS = ("series", "shunt", "pi", "ladder")


def asks_for_a_design(model: Model, varied: Collection[str]) -> bool:
    return "frequency" in model.document.get("match", {}) or "match.frequency" in varied


def is_designed_part(model: Model, varied: Collection[str], key: str) -> bool:
    """Whether the key's nominal value comes from the design, as that of match.series may."""
    table, _, rest = key.partition(".")
    is_part = table == "match" and rest.partition(".")[0] in _PART_KEYS
    return is_part and asks_for_a_design(model, varied)


def draws_the_design(model: Model, drawn: Collection[str]) -> bool:
    """Whether what the match is designed for is itself drawn, so that it cannot be kept."""
    table = model.document.get("match", {})
    keys = {f"match.{key}" for key in _DESIGN_KEYS}
    return bool({*drawn} & (keys | _parameters_in([table.get(key) for key in _DESIGN_KEYS])))


def with_parts_named(model: Model) -> dict[str, Any]:
    """The tables to replace in the model's document, so that nothing is designed again."""
    antenna, document = antenna_of(model), model.document
    assert isinstance(antenna, MatchedAntenna)
    with as_input_error(model.source):
        built = _parts_of(antenna.network)
    # The model's own keys stay, since they may refer to parameters that are drawn.
    kept = {key: value for key, value in document["match"].items() if key not in _DESIGN_KEYS}
    tables = {"match": built | kept}
    if unused := _parameters_in(document) - _parameters_in({**document, **tables}):
        tables["parameters"] = {k: v for k, v in document["parameters"].items() if k not in unused}
    return tables


def nominal_note(model: Model, changes: Mapping[str, Any]) -> str:
    """The parts before any draw; empty if there is no match, or the changes are refused."""
    try:
        antenna = antenna_of(model.with_parameters(copy.deepcopy(changes)))
    except InputError:
        return ""
    return antenna.description("nominal match") if isinstance(antenna, MatchedAntenna) else ""


def _parts_of(network: Ladder) -> dict[str, Any]:
    """A designed network is an L-section or a pi."""
    units = {"capacitor": "F", "inductor": "H", "resistor": "ohm"}
    parts = [(place, f"{part.value:.12g} {units[part.kind]}") for place, part in network.steps]
    places = [place for place, _ in parts]
    if places == ["shunt", "series", "shunt"]:
        return {"pi": [text for _, text in parts]}
    if sorted(places) == ["series", "shunt"]:
        return dict(parts, shunt_at="antenna" if places[0] == "shunt" else "source")
    if len(parts) > 1:
        return {"ladder": [{place: text} for place, text in parts]}
    return dict(parts) or {"series": "0 ohm"}


def _parameters_in(table: object) -> set[str]:
    return set(re.findall(r"\$(\w+)", repr(table)))
