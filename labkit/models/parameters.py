"""Reaching the values of a model by name, so that studies and fits can change them."""

import copy
import difflib
import math
import re
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

from labkit.errors import InputError
from labkit.files.disk.schema import suggestion
from labkit.units import parse_quantity, to_si

_REFERENCE = re.compile(r"\s*(-?)\$(\w+)\s*")
_TERM = re.compile(r"(-?)(?:(\d+\.?\d*)\s*\*\s*)?\$(\w+)(?:\s*/\s*(0*[1-9]\d*\.?\d*))?")
_SIGN = re.compile(r"\s+([+-])\s+")
_OPTIONAL_TABLES = ("conductor", "ground_conductor", "match", "drive", "pin", "mesh")


def substitute(body: Any, parameters: Any, source: str) -> Any:
    """`body` with each "$name", and each sum such as "$a / 2 - 1 mm", worked out."""
    if not isinstance(parameters, Mapping):
        raise InputError(f'{source}: parameters must be a table, as in {{ height = "2 mm" }}.')
    used: set[str] = set()

    def replaced(value: Any) -> Any:
        if isinstance(value, Mapping):
            return {key: replaced(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [replaced(item) for item in value]
        return _worked_out(value, named, source)

    def named(name: str) -> Any:
        if name not in parameters:
            remedy = suggestion(name, [*parameters]) if parameters else "add it to [parameters]."
            raise InputError(f"{source}: there is no parameter {name!r}; {remedy}")
        used.add(name)
        return parameters[name]

    result = replaced(body)
    for name in parameters.keys() - used:
        raise InputError(f'{source}: the parameter {name!r} changes nothing; use it as "${name}".')
    return result


def _worked_out(value: Any, named: Callable[[str], Any], source: str) -> Any:
    """Text that is neither a reference nor a sum with one is left as it is."""
    if not isinstance(value, str) or "$" not in value:
        return value
    if reference := _REFERENCE.fullmatch(value):
        return _negated(named(reference[2])) if reference[1] else named(reference[2])
    words = ["+", *_SIGN.split(value.strip())]
    if not all(
        _TERM.fullmatch(word) or ("$" not in word and quantity(word)) for word in words[1::2]
    ):
        return value
    numbers, units = [], set()
    for sign, word in zip(words[::2], words[1::2], strict=True):
        term = _TERM.fullmatch(word)
        number, unit = quantity(named(term[3]) if term else word) or (math.nan, "")
        if term:
            number *= float(term[1] + (term[2] or "1")) / float(term[4] or 1)
        numbers.append(number if sign == "+" else -number)
        units |= {unit} if number else set()
    if len(units) > 1 or not math.isfinite(sum(numbers)):
        raise InputError(f"{source}: {value!r} adds unlike things; give each term the same unit.")
    return f"{sum(numbers):.15g} {''.join(units)}".strip()


def _negated(value: Any) -> Any:
    if isinstance(value, Real):
        return -value
    text = str(value).strip().removeprefix("+")
    return text[1:] if text.startswith("-") else f"-{text}"


def locate(
    document: Mapping[str, Any], key: str, source: str, *, create: bool = False
) -> tuple[Any, str | int]:
    """The table or list that holds the dotted `key`, and the key's place in it.

    An optional table that the model leaves out is empty, and is added to it if `create`.
    """
    if key in document.get("parameters", {}):
        return document["parameters"], key
    holder: Any = document
    *path, last = key.split(".")
    for part in path:
        place = _place(holder, part, key, source)
        if isinstance(holder, Mapping) and part not in holder:
            if part not in _OPTIONAL_TABLES:
                hint = suggestion(part, [*holder])
                raise InputError(f"{source} has no {part!r} in {key!r}; {hint}")
            holder = holder if create else dict(holder)
            holder[part] = {}
        holder = holder[place]
    return holder, _place(holder, last, key, source)


def with_values(
    document: Mapping[str, Any], values: Mapping[str, Any], source: str
) -> dict[str, Any]:
    """A copy of `document` with other values, by dotted key."""
    changed = copy.deepcopy(dict(document))
    for key, value in values.items():
        holder, last = locate(changed, key, source, create=True)
        holder[last] = value
    return changed


def value_of(document: Mapping[str, Any], key: str, source: str) -> Any:
    """What the model file gives for the dotted `key`, or None if it leaves that to a default."""
    holder, place = locate(document, key, source)
    value = holder.get(place) if isinstance(holder, Mapping) else holder[place]
    parameters = document.get("parameters", {})
    return _worked_out(value, parameters.get, source) if parameters else value


def nearest_key(document: Mapping[str, Any], key: str, source: str) -> str | None:
    """The key of the model that a misspelt one resembles, if any."""
    holder, _ = locate(document, key, source)
    path, dot, last = key.rpartition(".")
    names = [*holder, *(() if path else document.get("parameters", ()))]
    nearest = difflib.get_close_matches(last, names, n=1, cutoff=0.75)
    return path + dot + nearest[0] if nearest else None


def dielectric_keys(document: Mapping[str, Any], name: str) -> list[str]:
    """The keys that set the main dielectric's "permittivity" or "loss_tangent"; none for wires.

    A board's is its largest, with any others of the same name. If that is given a conductivity,
    the keys are those of the conductivity.
    """
    if "substrate" in document:
        return [f"substrate.{name}"]
    tables = substitute(dict(document), document.get("parameters", {}), "model").get("dielectrics")
    if not tables:
        return []
    main = max(tables, key=_volume)
    keys = []
    for number, table in enumerate(tables):
        if table is main or ("name" in main and table.get("name") == main["name"]):
            own = "conductivity" if name == "loss_tangent" and "conductivity" in table else name
            reference = _REFERENCE.fullmatch(str(document["dielectrics"][number].get(own)))
            keys.append(reference[2] if reference else f"dielectrics.{number + 1}.{own}")
    return list(dict.fromkeys(keys))


def _volume(table: Mapping[str, Any]) -> float:
    """Of the box around a board's dielectric."""
    axes = [*zip(*table.get("corners") or table["outline"], strict=True), table.get("z")]
    lengths = ([parse_quantity(value, "m") for value in axis] for axis in axes if axis)
    return math.prod(max(axis) - min(axis) for axis in lengths)


def _place(holder: Any, part: str, key: str, source: str) -> str | int:
    if isinstance(holder, Mapping):
        return part
    if isinstance(holder, list) and part.isdecimal() and 1 <= int(part) <= len(holder):
        return int(part) - 1
    raise InputError(f"{source} has no parameter {key!r}; entries of a list count from 1.")


def by_key(settings: list[str]) -> dict[str, str]:
    """From the command line's KEY=VALUE."""
    parsed: dict[str, str] = {}
    for setting in settings:
        key, equals, values = (part.strip() for part in setting.partition("="))
        if not equals or key in parsed:
            raise InputError(f"{setting!r} must be KEY=VALUE, once a key, as in height=2mm.")
        parsed[key] = values
    return parsed


def typed(word: str) -> bool | int | float | str:
    """A value from the command line, as TOML would have held it."""
    if word.lower() in ("true", "false"):
        return word.lower() == "true"
    if re.fullmatch(r"[+-]?\d{1,18}", word):
        return int(word)
    measured = quantity(word)
    return measured[0] if measured and not measured[1] else word


def require_unit(document: Mapping[str, Any], key: str, value: Any, source: str) -> None:
    """A bare 2 for a height given in millimetres would silently mean two metres."""
    nominal, measured = value_of(document, key, source), quantity(value)
    if measured and measured[0] and not measured[1] and unit_of(nominal) in ("m", "Hz", "rad"):
        raise InputError(f"{key} is {nominal} in {source}, but {value} has no unit; add one.")


def quantity(value: Any) -> tuple[float, str] | None:
    """A value's number and SI unit, or None if it is no quantity (a material's name, say)."""
    if isinstance(value, bool) or not isinstance(value, Real | str):
        return None
    return to_si(value if isinstance(value, str) else float(value))


def unit_of(value: Any) -> str:
    measured = quantity(value)
    return measured[1] if measured else ""
