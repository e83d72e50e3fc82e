"""Quantities with units, parsed and printed at the edges. Everything inside is SI."""

import math
import re
import unicodedata
from collections.abc import Callable
from decimal import Decimal
from numbers import Real

from labkit.errors import InputError

_DEGREE = math.pi / 180
_LENGTHS = {"m": 1, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "in": 0.0254, "mil": 2.54e-5}

# For each SI unit, the units that a user may write and their sizes.
_SCALES: dict[str, dict[str, float]] = {
    "": {"%": 1e-2, "ppm": 1e-6},
    "Hz": {"Hz": 1, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12, "k": 1e3, "M": 1e6, "G": 1e9},
    "m": {**_LENGTHS, "ft": 0.3048},
    "m2": {f"{name}2": float(f"{size**2:.12g}") for name, size in _LENGTHS.items()},
    "rad": {"deg": _DEGREE, "rad": 1, "mrad": 1e-3},
    "s": {
        "s": 1,
        "ms": 1e-3,
        "us": 1e-6,
        "ns": 1e-9,
        "ps": 1e-12,
        "fs": 1e-15,
        "min": 60,
        "h": 3600,
    },
    "F": {"F": 1, "mF": 1e-3, "uF": 1e-6, "nF": 1e-9, "pF": 1e-12, "fF": 1e-15},
    "H": {"H": 1, "mH": 1e-3, "uH": 1e-6, "nH": 1e-9, "pH": 1e-12},
    "ohm": {"ohm": 1, "uohm": 1e-6, "mohm": 1e-3, "kohm": 1e3, "Mohm": 1e6, "Gohm": 1e9},
    "ohm/s": {"ohm/s": 1, "Mohm/s": 1e6, "Gohm/s": 1e9},
    "S/m": {"S/m": 1, "mS/m": 1e-3, "kS/m": 1e3, "MS/m": 1e6, "S/cm": 1e2},
    "K": {"K": 1, "mK": 1e-3},
    "W": {"W": 1, "nW": 1e-9, "uW": 1e-6, "mW": 1e-3, "kW": 1e3},
    "A": {"A": 1, "mA": 1e-3, "uA": 1e-6},
    "dBm": {"dBm": 1},
    "dB": {"dB": 1},
    "A/m": {"A/m": 1, "mA/m": 1e-3, "kA/m": 1e3, "A/cm": 1e2, "Oe": 1e3 / (4 * math.pi)},
}
_CONVERSIONS: dict[str, dict[str, Callable[[float], float]]] = {
    "K": {"degC": lambda celsius: celsius + 273.15},
    "W": {"dBm": lambda level: 10 ** (level / 10 - 3)},
    "dBm": {
        "W": lambda power: 10 * math.log10(power) + 30,
        "mW": lambda power: 10 * math.log10(power),
        "uW": lambda power: 10 * math.log10(power) - 30,
    },
}
_SPELLINGS = {
    r"[\s^]": "",
    "μ|micro(?!n)": "u",
    "microns?": "um",
    "ω|ohms?": "ohm",
    "°|degrees?": "deg",
    "radians?": "rad",
    'inch(es)?|"': "in",
    "mils|thou": "mil",
    "sec(onds?)?": "s",
    "minutes?": "min",
}
_PREFIXES = {-15: "f", -12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}
_LONGEST = 100
_MINUS_SIGNS = str.maketrans("−–‐‑", "----")
_QUANTITY = re.compile(r"([+-]? ?[.,]?\d(?:[\d.,'’_]| (?=\d))*(?:[eEdD][+-]?\d+)?)(.*)", re.DOTALL)
_PLAIN = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,4})?")
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([., '’_])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d*)?(?:e.*)?")
_EITHER_WAY = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")


def parse_quantity(value: str | float, unit: str) -> float:
    """`value` in the SI `unit`. A bare number is taken to be in that unit already.

    The unit "" is a pure number, which may be written in percent.
    """
    value = _as_text(value)
    parts = split_quantity(value)
    number = parts and plain_number(parts[0])
    if not parts or not number:
        wanted = f"a quantity in {unit}; write a finite number and its unit"
        raise InputError(f"{_shown(value)} is not {wanted if unit else 'a finite number; fix it'}.")
    if doubtful_mark(parts[0]) == ",":
        raise InputError(
            f"{value!r} is ambiguous, as its comma may mark decimals or thousands; write "
            f"{value.replace(',', '.')!r} or {value.replace(',', '')!r}."
        )
    try:
        result = _convert(number, parts[1], unit, value)
    except InputError:
        raise
    except (OverflowError, ValueError):
        result = math.inf
    if not math.isfinite(result):
        raise InputError(f"{value!r} is out of range; check the number and its unit.")
    return result


def to_si(value: str | float) -> tuple[float, str] | None:
    """A quantity of unknown kind as its SI number and unit; None for other text, such as a name."""
    text = _as_text(value)
    parts = split_quantity(text)
    if parts is None or plain_number(parts[0]) is None:
        return None
    if not parts[1]:
        return parse_quantity(text, ""), ""
    written = _respelled(parts[1])
    names = [(name, unit) for unit, scales in _SCALES.items() for name in scales]
    names.append(("degC", "K"))
    units = [unit for name, unit in names if name == written]
    units += [unit for name, unit in names if name.lower() == written.lower()]
    return (parse_quantity(text, units[0]), units[0]) if units else None


def format_quantity(value: float, unit: str, digits: int = 6) -> str:
    """`value` with the SI prefix that suits it, as in "433.92 MHz"."""
    if value == 0 or not math.isfinite(value) or unit in ("", "dB", "dBm", "m2"):
        return f"{value:.{digits}g} {unit}".rstrip()
    rounded = float(f"{value:.{digits}g}")
    exponent = min(max(3 * math.floor(math.log10(abs(rounded)) / 3), -15), 9)
    return f"{rounded / 10.0**exponent:.{max(digits, 12)}g} {_PREFIXES[exponent]}{unit}"


def split_quantity(text: str) -> tuple[str, str] | None:
    """The number that starts `text`, as it was written, and whatever follows it."""
    if len(text) > _LONGEST:
        return None
    tidy = unicodedata.normalize("NFKC", text.replace("º", "°")).translate(_MINUS_SIGNS).strip()
    match = _QUANTITY.fullmatch(tidy)
    if match is None:
        return None
    return re.sub(r"^([+-]) ", r"\1", match[1]).lower().replace("d", "e"), match[2].strip()


def split_at_frequency(text: str) -> tuple[str, float | None]:
    """The value and any frequency, in hertz, of "0.3dB@1GHz" or "0.3 dB at 1 GHz"."""
    value, *where = re.split("@|at", text, maxsplit=1, flags=re.IGNORECASE)
    return value, parse_quantity(where[0], "Hz") if where else None


def split_settings(text: str) -> tuple[str, list[tuple[str, str]]]:
    """The head of "0,3dB,law=coax", and each key in lower case with its value."""
    # A comma before a digit is a decimal mark.
    head, *settings = re.split(r"[,;]\s*(?=[^\W\d])", text)
    pairs = (setting.partition("=") for setting in settings)
    return head, [(key.strip().lower(), value.strip()) for key, _, value in pairs]


def doubtful_mark(number: str) -> str | None:
    """The mark in a number such as 1,234 or 1.234, which may set off decimals or thousands."""
    match = _EITHER_WAY.fullmatch(number)
    return match[1] if match else None


def plain_number(number: str, decimal: str | None = None) -> str | None:
    """`number` as Python writes numbers, or None if it is not one.

    A doubtful mark is taken for the decimal mark unless `decimal` is the other one.
    """
    grouped = _GROUPED.fullmatch(number)
    if grouped and not (doubtful_mark(number) and decimal in (None, grouped[1])):
        number = number.replace(grouped[1], "")
    number = number.replace(",", ".")
    return number if _PLAIN.fullmatch(number) else None


def _convert(number: str, written: str, unit: str, value: str) -> float:
    if not written:
        if unit == "rad" and abs(float(number)) > 2 * math.pi + 1e-9:
            raise InputError(f"{value} without a unit is in radians; write '{value} deg' or rad.")
        return float(number)
    scales, conversions = _SCALES.get(unit, {unit: 1.0}), _CONVERSIONS.get(unit, {})
    name = _unit_name(written, [*scales, *conversions], unit, value)
    if name in conversions:
        return conversions[name](float(number))
    # In decimal arithmetic, so that "433.92 MHz" and 4.3392e8 are the same float.
    return float(Decimal(number) * Decimal(str(scales[name])))


def _respelled(written: str) -> str:
    for pattern, spelling in _SPELLINGS.items():
        written = re.sub(pattern, spelling, written, flags=re.IGNORECASE)
    return written


def _unit_name(written: str, known: list[str], unit: str, value: str) -> str:
    written = _respelled(written)
    matches = [name for name in known if name.lower() == written.lower()]
    if len(matches) > 1:
        # Milli or mega: the first letter tells, unless the whole unit was typed in one case.
        one_case = value.isupper() if written[0] == "M" else written == "ms/m"
        if one_case and "ω" not in value.lower():
            raise InputError(f"{value!r} is ambiguous; write {' or '.join(matches)}.")
        matches = [name for name in matches if name[0] == written[0]]
    if not matches or (unit, written) == ("Hz", "m"):
        choices = ", ".join(name for name in known if unit != "Hz" or name.endswith("Hz"))
        wanted = f"a quantity in {unit}" if unit else "a pure number"
        raise InputError(f"{value!r} is not {wanted}; use one of the units {choices}.")
    return matches[0]


def _as_text(value: object) -> str:
    if getattr(value, "shape", None) == ():  # NumPy prints the digits that were meant: 0.1
        return str(value).removesuffix(".0")
    if not isinstance(value, Real) or isinstance(value, bool):
        return str(value)
    try:
        return repr(float(value)).removesuffix(".0")
    except OverflowError:
        return "inf"


def _shown(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 40 else f"{text[:37]}..."
