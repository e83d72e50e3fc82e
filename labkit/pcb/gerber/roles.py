"""What each file of a fabrication set is: by its X2 attribute, or else by its name."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

_FUNCTION = re.compile(r"TF\.FileFunction,([^*\n]*)")
TOP, BOTTOM = 0, 1000
# As KiCad, Altium, Eagle, EasyEDA and others name them. A group is an inner layer's number.
_COPPER_ENDINGS = {
    r"\.(gtl|cmp|top)$": TOP,
    r"\.(gbl|sol|bot)$": BOTTOM,
    r"\.g[pl]?(\d\d?)l?$": None,
}
_OUTLINE_ENDING = re.compile(r"\.(gko|gml|gm1|oln|dim)$")
_OTHER_ENDING = re.compile(r"\.(g([tb][sopa]|[mdg]\d+|p[tb])|(stop|posi)(top|bot)|as[tb]|fab)$")
_COPPER_NAMES = {
    r"(\b|_)f[._]cu\b|copper_top|top_?(layer|copper)|(\b|_)top\.\w+$": TOP,
    r"(\b|_)b[._]cu\b|copper_bottom|bottom_?(layer|copper)|(\b|_)bottom\.\w+$": BOTTOM,
    r"in(\d\d?)[._]cu\b|inner_?(?:layer)?_?l?(\d\d?)": None,
}
_OUTLINE_NAME = re.compile(r"edge[._]cuts|outline|profile")
_OTHER_NAME = re.compile(r"mask|paste|silk|legend|assembly|drl_map|drawing|document")


@dataclass(frozen=True)
class FileRole:
    kind: Literal["copper", "outline", "drill", "gerber drill", "job", "unknown", "other"]
    place: int = 0
    """Orders copper layers from the top, and outlines from the likeliest."""
    negative: bool = False
    span: tuple[int, int] | None = None
    """The first and last layer that a drill file joins, counted from 1."""


def role_of(name: str, text: str) -> FileRole:
    name, head = name.lower(), text[:20_000]
    stated = _FUNCTION.search(head)
    function = stated[1].strip().lower() if stated else ""
    if name.endswith(".gbrjob"):
        return FileRole("job")
    if function.startswith("nonplated") or re.search(r"npth|(non|un).?plated", name):
        return FileRole("other")
    joined = re.match(r"plated,(\d\d?),(\d\d?)", function)
    span = (int(joined[1]), int(joined[2])) if joined else None
    is_gerber = re.search(r"%\s*(FS|MO|ADD)", head)
    if re.search(r"^\s*M48\b", head, re.MULTILINE) or name.endswith((".drl", ".xln")):
        return FileRole("gerber drill" if is_gerber else "drill", span=span)
    if not is_gerber and not re.search(r"\.g(br|tl|bl|\d+)$", name):
        return FileRole("other")
    if span:
        return FileRole("gerber drill", span=span)
    negative = "FilePolarity,Negative" in head or bool(re.search(r"\.gp\d+$", name))
    if layer := re.match(r"copper,l(\d\d?)(,bot)?", function):
        return FileRole("copper", BOTTOM if layer[2] else int(layer[1]) - 1, negative)
    if function:
        return FileRole("outline" if function.startswith("profile") else "other")
    # The ending comes first, since the rest of the name may be the project's.
    if (place := _place_by(_COPPER_ENDINGS, name)) is not None:
        # Altium numbers planes and signal layers apart, in the order in which they were added.
        order = re.search(r"Layer_Physical_Order=(\d\d?)", head)
        inner = int(order[1]) - 1 if order and TOP < place < BOTTOM else place
        return FileRole("copper", inner, negative)
    if _OUTLINE_ENDING.search(name):
        return FileRole("outline", 2 if name.endswith(".gm1") else 1)
    if _OTHER_ENDING.search(name) or _OTHER_NAME.search(name.rpartition("-")[2]):
        return FileRole("other")
    if (place := _place_by(_COPPER_NAMES, name)) is not None:
        return FileRole("copper", place, negative)
    return FileRole("outline", 1) if _OUTLINE_NAME.search(name) else FileRole("unknown")


def _place_by(patterns: Mapping[str, int | None], name: str) -> int | None:
    for pattern, place in patterns.items():
        if found := re.search(pattern, name):
            return int(found[found.lastindex or 0]) if place is None else place
    return None
