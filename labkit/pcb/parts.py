"""Two-terminal parts, and their values as people write them on a schematic."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from labkit.errors import InputError
from labkit.files.disk.schema import suggestion
from labkit.pcb.design import Pad
from labkit.units import format_quantity

USUAL_QUALITY = {"H": 50, "F": 200}  # of small chip parts at 1 to 3 GHz
_UNITS = {"R": "ohm", "L": "H", "C": "F", "Z": ""}  # by reference; Z is any of them
_PREFIXES = {"p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "k": 1e3, "M": 1e6, "r": 1.0, "": 1.0}
_NOT_FITTED = re.compile(
    r"(?<![a-z])(dn[pfim]|n[./]?[cfmp]|none|open|not?.?(fit|pop|mount|place|install|stuff)\w*)(?![a-z])",
    re.I,
)
# 2.2nH, 2n2, 0R, R47, 1,5 pF
_VALUE = re.compile(
    r"(?<![a-z\d.,])(\d{0,9}(?:[.,]\d{1,9})?) ?([pnumkr]?)(\d{0,3}) ?(f|h|ohms?)?(?![a-z\d.%])",
    re.I,
)


@dataclass(frozen=True)
class Component:
    reference: str
    pads: tuple[Pad, Pad]
    fitted: bool
    value: tuple[float, str] | None
    """In ohms, henries or farads, with that unit; None if it is unknown."""

    @property
    def is_passive(self) -> bool:
        return self.value is not None or _unit_of(self.reference) is not None

    @property
    def written(self) -> str:
        assert self.value
        value, unit = self.value
        below_picofarad = unit == "F" and value < 1e-12
        return f"{value * 1e12:g} pF" if below_picofarad else format_quantity(value, unit)


def parse_value(text: str, unit: str = "") -> tuple[float, str] | None:
    """`unit` is what the part's reference implies, if anything."""
    text = re.sub("[µμ]", "u", re.sub("[ΩΩ]", "ohm", text[:80]))
    for whole, letter, decimals, written in _VALUE.findall(text):
        prefix = letter if letter == "M" else letter.lower()
        stated = {"f": "F", "h": "H", "o": "ohm"}.get(written[:1].lower(), "")
        found = stated or ("ohm" if prefix == "r" else unit)
        if not (whole or (prefix == "r" and decimals)) or (
            decimals and not (whole or "0").isdigit()
        ):
            continue
        if not prefix and (decimals or re.match(r"0\d{3}", whole)):  # a package, such as 0402
            continue
        number = float(f"{whole}.{decimals}" if decimals else whole.replace(",", "."))
        if number == 0 and not stated and (prefix == "r" or found != "F"):  # C1 = 0 may be none
            return 0.0, "ohm"
        if prefix == "r" and not stated and unit in ("F", "H"):
            continue  # on a capacitor 1R5 is 1.5 pF, and on an inductor 1.5 µH, or a resistor
        if found == "ohm" or (found and number and prefix in ("p", "n", "u")):
            return number * _PREFIXES[prefix], found
    return None


def components_of(pads: Sequence[Pad], values: Mapping[str, str]) -> list[Component]:
    """Every footprint with two pads. `values`, by reference, outrank the design's."""
    by_reference: dict[str, dict[str, Pad]] = defaultdict(dict)
    for pad in pads:
        if pad.number:
            by_reference[pad.reference].setdefault(pad.number, pad)
    pairs = {name: [*own.values()] for name, own in by_reference.items() if len(own) == 2}
    given = {name.upper(): text for name, text in values.items()}
    for name in given.keys() - {name.upper() for name in pairs}:
        hint = suggestion(name, sorted(pairs)[:30]) if pairs else "it names no parts."
        raise InputError(f"The design has no part {name!r} with two pads; {hint}")
    components = []
    for reference, (one, other) in pairs.items():
        unit, text = _unit_of(reference), given.get(reference.upper())
        if text is None:
            fitted = one.fitted and not _NOT_FITTED.search(re.sub(r"(?i)\d ?nf|np0", "", one.value))
            value = None if unit is None else parse_value(one.value, unit)
        else:
            value = parse_value(text, unit or "")
            fitted = value is not None
            if not (fitted or _NOT_FITTED.fullmatch(text)):
                raise InputError(
                    f"{reference}={text} is no value; write it as in 2.2nH, 1pF, 0ohm or none."
                )
        components.append(Component(reference, (one, other), fitted, value))
    return components


def _unit_of(reference: str) -> str | None:
    return _UNITS.get(re.sub(r"[\d_?].*", "", reference).upper())
