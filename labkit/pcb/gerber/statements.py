"""Gerber and drill text, restated where gerbonara would refuse it or silently misread it."""

import re

from labkit.errors import InputError
from labkit.pcb.design import MOST_SHAPES

_LONGEST_COMMAND = 100_000
_COMMENT_OR_BLOCK = re.compile(r"G04[^*]*\*|%[^%]*%")
# Attributes other than a pad's name and net, and settings at their neutral values.
_WITHOUT_EFFECT = re.compile(
    r"T[AF].*|T[OD](?!\.[PN]\b).+|MI([AB]0)*|SF([AB]1\.?0*)*|[IL]R0\.?0*|LS1\.?0*|LMN|IPPOS|ASAXBY"
    r"|SR(X0*1Y0*1I.*)?",
    re.DOTALL,
)
_UNSUPPORTED = re.compile(r"A[BS]|L[MRS]|I[FPR]|MI|S[FR]|FS[LTD]?I")
_TURNED_POLYGON = re.compile(r"ADD(\d+)P,([\d.]+)X([3-9]|1[012])X([-+\d.]+)(?:X([\d.]+))?")
_THERMAL = re.compile(r"(?<=\*)\s*7" + r",([^,*]+)" * 6 + r"\*")
# The ring, less its hole and a cross.
_THERMAL_IN_PARTS = r"1,1,\3,\1,\2,\6*1,0,\4,\1,\2,\6*21,0,\3,\5,\1,\2,\6*21,0,\5,\3,\1,\2,\6*"


def plain_gerber(text: str, source: str) -> str:
    _check_end(r"M0?[02]\*", text, source)
    text = text[: text.rindex("*") + 1]
    commands = re.split(r"[*%]", text)
    if len(commands) > 10 * MOST_SHAPES or text.count("D03") > MOST_SHAPES:
        raise InputError(f"{source} draws too many shapes; export one board, not a panel.")
    if max(map(len, commands)) > _LONGEST_COMMAND:
        raise InputError(f"{source} has a statement that never ends; export it again.")
    if re.search(r"(^|[*%])\s?G91", text):
        raise _unsupported("G91", source)
    # Attributes that are written as comments name the pads just as well.
    text = re.sub(r"^G04 #@! (T[OD][^*%\n]*)\*", r"%\1*%", text, flags=re.MULTILINE)
    text = re.sub(r"(?<![^*%\s])G([1-4])(?!\d)", r"G0\1", text)
    return _COMMENT_OR_BLOCK.sub(lambda block: _plain_block(block[0], source), text)


def plain_drill(text: str, source: str) -> str:
    _check_end(r"^M(30|00)", text, source)
    if not re.search(r"INCH|METRIC|M7[12]|\b(MILS|MM)\b", text, re.IGNORECASE):
        raise InputError(f"{source} states no units; export it as Excellon, with its header.")
    text = re.sub(r"(?<=\d)G85(?=[XY])", "\n", text)  # a drilled slot's two ends stand for it
    text = re.sub(r"; #@! TA.AperFunction,NonPlated.*", ";TYPE=NON_PLATED", text)
    return re.sub(r"; #@! TA.AperFunction,Plated.*", ";TYPE=PLATED", text)


def drill_digits(text: str) -> tuple[int, int]:
    """Before and after the point: as KiCad states them, or else Excellon's usual ones."""
    if stated := re.search(r"FORMAT=\{([1-9]):([1-9])", text):
        return int(stated[1]), int(stated[2])
    return (3, 3) if re.search(r"^(METRIC|M71)", text, re.MULTILINE) else (2, 4)


def _check_end(pattern: str, text: str, source: str) -> None:
    if not re.search(pattern, text, re.MULTILINE):
        raise InputError(f"{source} ends early; export it again.")


def _plain_block(block: str, source: str) -> str:
    if block.startswith("G04"):
        return block
    if block.startswith("%AM"):
        return _THERMAL.sub(_THERMAL_IN_PARTS, block)
    statements = filter(None, (statement.strip() for statement in block[1:-1].split("*")))
    kept = "".join(_plain_statement(statement, source) for statement in statements)
    return kept + "\n" * block.count("\n")  # messages keep their line numbers


def _plain_statement(statement: str, source: str) -> str:
    if _WITHOUT_EFFECT.fullmatch(statement):
        return ""
    if unsupported := _UNSUPPORTED.match(statement):
        raise _unsupported(unsupported[0], source)
    if polygon := _TURNED_POLYGON.fullmatch(statement):  # gerbonara takes its degrees as radians
        code, diameter, corners, degrees, hole = polygon.groups("0")
        macro = f"5,1,{corners},0,0,$1,$2*1,0,$3,0,0"
        return f"%AM_P{code}*{macro}*%%ADD{code}_P{code},{diameter}X{degrees}X{hole}*%"
    return f"%{statement}*%"


def _unsupported(code: str, source: str) -> InputError:
    return InputError(
        f"{source} uses the statement {code}, which labkit cannot follow; export one board as a "
        "positive image in absolute coordinates, without repeats, blocks, mirroring, rotation or "
        "scaling."
    )
