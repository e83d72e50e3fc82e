"""Caps as users name them."""

import re
import tomllib
import unicodedata
from dataclasses import replace
from functools import cache
from typing import Any

from labkit.caps.loss import SURFACE_RESISTANCE
from labkit.errors import InputError, as_input_error
from labkit.resources import data_path
from labkit.units import parse_quantity, split_settings
from simulate.shield import DIMENSIONS, Cap, Shape

_EXAMPLES: dict[Shape, str] = {
    "box": "box:160x160x75mm",
    "cylinder": "cylinder:150x75mm",
    "hemisphere": "hemisphere:200mm",
    "bowl": "bowl:210x80mm",
}
_SHAPE_AND_SIZE = re.compile(r"([a-z]+?)[\s:=]*([-+\d.].*)?", re.DOTALL)
_SIDE = re.compile(r"\s*([-+]?[\d.,]+(?:e[-+]?\d+)?)\s*([^\d\s]*)\s*")
_INCHES = ('"', "inch", "inches")
_SPELLINGS = {"aluminum": "aluminium", "stainless steel": "stainless", "tin": "tinplate"}
_SMALLEST, _LARGEST = 1e-3, 10.0


@cache
def named_caps() -> dict[str, Cap]:
    """The caps that can be given by name: A to D of Ishii (1996)."""
    text = data_path("caps", "ishii-1996.toml").read_text(encoding="utf-8")
    return {name: _from_size(size) for name, size in tomllib.loads(text).items()}


def parse_cap(cap: str | Cap) -> Cap:
    """A cap from text such as "box:160x160x75mm", "cylinder 15 × 7.5 cm" or "B"."""
    if isinstance(cap, Cap):
        return cap
    shape, settings = split_settings(unicodedata.normalize("NFKC", str(cap)))
    name = re.sub(r"^CAP[\s:_-]*", "", shape.strip().upper())
    plain = named_caps().get(name) or _from_size(shape)
    given = {key: _setting(key, value, str(cap)) for key, value in settings}
    if len(given) < len(settings):
        raise InputError(f"The cap {cap!r} has a setting twice; give each once.")
    with as_input_error(f"The cap {cap!r}"):
        return replace(plain, **given)


def is_closed_box(cap: Cap | None) -> bool:
    """Whether the cap is named with a lift, and so holds a loose antenna."""
    return cap is not None and cap.lift is not None


def _setting(key: str, value: str, cap: str) -> Any:
    subject = f"the cap {cap!r}"
    if key == "lift":
        length = "0mm" if value == "0" else value.lower()
        return _lengths(length, 1, f"the lift of {subject}", "write it as in lift=15mm.")[0]
    if key == "metal":
        metal = _SPELLINGS.get(value.lower(), value.lower())
        if metal not in SURFACE_RESISTANCE:
            known = ", ".join(SURFACE_RESISTANCE)
            raise InputError(f"The metal of {subject} is unknown; choose from {known}.")
        return metal
    if key == "rim":
        ohms = parse_quantity(value, "ohm")
        if not 0 <= ohms <= 1:
            raise InputError(f"The rim of {subject} is outside 0 to 1 ohm; write as in rim=5mohm.")
        return ohms
    raise InputError(
        f"{key!r} is no setting of {subject}; use lift, metal or rim, as in "
        "box:70x55x32mm,lift=15mm,metal=tinplate."
    )


def _from_size(text: str) -> Cap:
    match = _SHAPE_AND_SIZE.fullmatch(_plain(text))
    shape = next((known for known in DIMENSIONS if match and match[1] == known), None)
    if match is None or shape is None:
        raise InputError(
            f"{text!r} is not a cap; write box:AxBxHmm, cylinder:DxHmm, hemisphere:Dmm or "
            "bowl:DxHmm with inner sizes (as in box:160x160x75mm), or a name from A to D."
        )
    remedy = f"give its inner {' x '.join(DIMENSIONS[shape])}, as in {_EXAMPLES[shape]}."
    size = _lengths(match[2] or "", len(DIMENSIONS[shape]), f"the cap {text!r}", remedy)
    if not all(_SMALLEST <= side <= _LARGEST for side in size):
        raise InputError(f"The cap {text!r} has a size outside 1 mm to 10 m; {remedy}")
    return Cap(shape, size)


def parse_extent(text: str) -> tuple[float, float, float]:
    """An antenna's length, width and height from text such as "80x48x10mm"."""
    remedy = "give its length x width x height above the ground plane, as in 80x48x10mm."
    length, width, height = size = _lengths(_plain(text), 3, f"the antenna {text!r}", remedy)
    if min(size) < 0 or not 0 < max(size) <= _LARGEST:
        raise InputError(f"The antenna {text!r} has a size outside 0 to 10 m; {remedy}")
    return length, width, height


def _plain(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip().lower()


def _lengths(text: str, count: int, subject: str, remedy: str) -> tuple[float, ...]:
    """Lengths joined by x. The last one's unit serves those that have none."""
    parts = [_SIDE.fullmatch(part) for part in re.split(r"[x×*]", text)]
    sides = [part for part in parts if part]
    if len(sides) != len(parts) or len(sides) != count:
        raise InputError(f"The size of {subject} cannot be read; {remedy}")
    if not sides[-1][2]:
        raise InputError(f"The size of {subject} has no unit; {remedy}")
    return tuple(_metres(side[1], side[2] or sides[-1][2], subject) for side in sides)


def _metres(number: str, unit: str, subject: str) -> float:
    if re.fullmatch(r"[1-9]\d{0,2},\d{3}", number):
        raise InputError(f"{number} in {subject} is ambiguous; write it without a comma.")
    quantity = f"{number.replace(',', '.')} {'in' if unit in _INCHES else unit}"
    try:
        # Rounded, so that 16 cm and 160 mm are the same cap.
        return round(parse_quantity(quantity, "m"), 12)
    except InputError as error:
        raise InputError(
            f"{number}{unit} in {subject} is not a length; use mm, cm, m or in."
        ) from error
