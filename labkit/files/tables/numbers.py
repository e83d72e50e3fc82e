"""Columns of numbers as people write them: decimal commas, grouped digits, units in the cells."""

import math
import re
from collections.abc import Sequence

import numpy as np

from labkit.files.reading import HERTZ, Reading
from labkit.units import doubtful_mark, plain_number, split_quantity
from simulate.arrays import FloatArray

UNIT = re.compile(r"[kmgt]?hz|db|°|deg|rad|%|ohms?|ω|:1|[mnpuμµ]?s", re.IGNORECASE)
_SPECIAL = re.compile(r"[+-]?(nan|inf(inity)?|∞)", re.IGNORECASE)
# A mark that cannot be setting off thousands.
_DECIMAL = r"{0}(?:\d{{1,2}}(?!\d)|\d{{4}}|\d+[eE])|(?:(?<![\d.,])0?|\d{{4}}){0}\d"
_SAMPLE = 2000


def is_number(cell: str) -> bool:
    return _split(cell) is not None or bool(_SPECIAL.fullmatch(cell.strip()))


def cell_unit(cell: str) -> str:
    """The unit written after the number in a cell, in lower case."""
    parts = _split(cell)
    return parts[1].lower() if parts else ""


def decimal_mark(cells: Sequence[str]) -> str | None:
    """The decimal mark that these cells prove, if they prove just one."""
    text = " ".join(cells[:: len(cells) // _SAMPLE + 1])
    present = [mark for mark in ".," if mark in text]  # the pattern is slow to find nothing
    marks = [mark for mark in present if re.search(_DECIMAL.format(re.escape(mark)), text)]
    if not marks:  # a mark that comes twice in a number groups, which leaves the other
        marks = [a for a, b in (".,", ",.") if re.search(rf"[{b}]\d{{3}}[.,]\d", text)]
    return marks[0] if len(marks) == 1 else None


def parse_column(
    cells: Sequence[str], lines: Sequence[int], decimal: str | None, reading: Reading
) -> FloatArray:
    """The cells' numbers, in the first one's unit. `decimal` is the mark of the whole file."""
    own = decimal_mark(cells)
    mark = own or reading.decimal or decimal
    try:
        if "_" not in "".join(cells):  # Python alone reads 1_0 as ten
            if mark != ",":
                return np.array(cells, dtype=float)
            if not any("." in cell for cell in cells):
                return np.array([cell.replace(",", ".") for cell in cells], dtype=float)
    except ValueError:
        pass
    unit = cell_unit(cells[0])
    return np.array([_parse(c, unit, n, mark, reading) for c, n in zip(cells, lines, strict=True)])


def check_last_number(column: Sequence[str], line: int, reading: Reading) -> None:
    """Refuse a file without a final line ending whose last number is cut short.

    That shows only where every number above it has the same shape after the decimal mark.
    """
    tails = [re.sub(r"^[^.,]*", "", cell.strip()) for cell in column[-30:]]
    *above, last = (len(tail) for tail in tails)
    padded = any(tail.endswith("0") or "e" in tail.lower() for tail in tails[:-1])
    if len(above) >= 5 and len(set(above)) == 1 and padded and last < above[0]:
        raise reading.error(
            f"the file ends in the middle of the number {column[-1].strip()!r}; "
            "export it again, or add a line break after it if it is complete.",
            line,
        )


def _split(cell: str) -> tuple[str, str] | None:
    text = cell.strip().removeprefix("=").strip("\"'")  # spreadsheets' ways to keep digits as text
    if text.startswith("(") and text.endswith(")"):
        text = f"-{text[1:-1]}"  # an accountant's minus
    parts = split_quantity(text)
    if parts is None or plain_number(parts[0]) is None:
        return None
    return parts if not parts[1] or UNIT.fullmatch(parts[1]) else None


def _parse(cell: str, unit: str, line: int, decimal: str | None, reading: Reading) -> float:
    parts = _split(cell)
    if parts is None:
        text = cell.strip().replace("−", "-")
        if _SPECIAL.fullmatch(text):
            return float(text.replace("∞", "inf"))
        cause = f"{text[:40]!r} is not a number" if text else "a value is missing"
        raise reading.error(f"{cause}; correct or delete that line.", line)
    if decimal is None and doubtful_mark(parts[0]) == ",":
        raise reading.error(
            f"the comma in {cell.strip()!r} may mark decimals or thousands; "
            "say which mark is the decimal one with --decimal comma or --decimal point.",
            line,
        )
    value, own = float(plain_number(parts[0], decimal) or math.nan), parts[1].lower()
    if own == unit:
        return value
    if own in HERTZ and unit in HERTZ:
        return value * HERTZ[own] / HERTZ[unit]
    raise reading.error(f"{cell.strip()!r} is not in the unit of the first value; change it.", line)
