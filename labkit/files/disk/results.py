"""Result tables as CSV and JSON. Written without pandas, whose import outlasts most commands."""

import csv
import io
import json
import math
from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

from labkit.files.disk.saving import save
from labkit.files.disk.text import legible

Columns = Mapping[str, Collection[Any]]

_FORMULA_STARTS = ("=", "+", "-", "@")


def write_csv(path: str | Path, columns: Columns) -> None:
    save(path, to_csv(columns))


def to_csv(columns: Columns) -> str:
    """One row per element. True is 1, a missing number is empty, and text is never a formula."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_text_cell, columns))
    writer.writerows(zip(*map(_cells, columns.values()), strict=True))
    return text.getvalue()


def to_json(document: Any) -> str:
    return json.dumps(plain(document), indent=2, allow_nan=False)


def plain(value: Any) -> Any:
    """`value` in built-in types only, with None for each number that is not finite."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {legible(str(key)): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    return value if value is None or isinstance(value, int) else legible(str(value))


def _cells(column: Collection[Any]) -> Iterator[str]:
    return map(_cell, column.tolist() if hasattr(column, "tolist") else column)


def _cell(value: Any) -> str:
    if isinstance(value, float):
        return f"{value:.12g}" if math.isfinite(value) else ""
    if isinstance(value, int):
        return str(int(value))
    if hasattr(value, "item"):
        return _cell(value.item())
    return "" if value is None else _text_cell(str(value))


@lru_cache(maxsize=256)  # a name or a flag fills thousands of rows
def _text_cell(value: str) -> str:
    text = legible(value).replace("\r\n", "\n").replace("\r", "\n")
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text
