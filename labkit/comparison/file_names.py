"""Which sweep files belong together, and which of two was taken under the cap."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path

# Longer phrases first, so that "no cap" is not read as "cap". A blank stands for any separator.
_UNCAPPED = (
    "without cap",
    "no cap",
    "cap off",
    "free space",
    "uncapped",
    "unshielded",
    "open",
    "free",
)
_CAPPED = ("with cap", "cap on", "capped", "shielded", "closed", "cap")
# The others may as well be part of a unit's name.
_UNMISTAKABLE = ("open", "uncapped", "capped")
_WORD = re.compile(
    r"(?:(?<![A-Za-z])|(?<=[a-z])(?=[A-Z]))"  # not inside a word, but myOpen and openA are two
    f"(?i:{'|'.join(word.replace(' ', '[-_. ]?') for word in (*_UNCAPPED, *_CAPPED))})"
    r"(?![a-z])(?<![A-Z](?=[A-Z]))"
)
_SEPARATORS = re.compile(r"[-_. ]+")
_AGAIN = re.compile(r"(?<=open)[-_. ]?again|(?<=uncapped)[-_. ]?again", re.IGNORECASE)


@dataclass(frozen=True)
class FilePair:
    """A unit's two files. With a `fault`, both name the one file that has no partner."""

    uncapped: Path
    capped: Path
    fault: str | None = None
    doubt: str | None = None
    """Why the two may be of different units."""
    again: Path | None = None
    """The uncapped sweep, taken again at the end."""


@dataclass(frozen=True)
class _NameReading:
    """One way to read a path: as this unit's capped or uncapped sweep."""

    capped: bool
    folder: Path
    name: str
    sure: bool

    @property
    def unit(self) -> Path:
        return self.folder / self.name

    @property
    def key(self) -> str:
        return (self.folder / _SEPARATORS.sub("-", self.name)).as_posix().casefold()


def names_a_sweep(path: Path) -> bool:
    return any(_readings(path))


def unit_path(uncapped: Path) -> Path:
    """lot/u7-open.s1p, lot/u7/open.s1p and lot/open/u7.s1p are all lot/u7."""
    readings = sorted((r for r in _readings(uncapped) if not r.capped), key=lambda r: not r.sure)
    return (
        readings[0].unit
        if readings and readings[0].unit.name
        else uncapped.with_name(uncapped.stem)
    )


def pair_as_given(files: Sequence[Path], *, trusted: bool) -> list[FilePair] | None:
    """The files two by two, or None if their names contradict that order and it is not trusted."""
    pairs = [FilePair(*two) for two in zip(files[::2], files[1::2], strict=False)]
    if trusted:
        return pairs + [_alone(last) for last in files[2 * len(pairs) :]]
    named = {pair for pair in pair_by_name(files) if not pair.fault}
    uncapped, capped = {pair.uncapped for pair in named}, {pair.capped for pair in named}
    if len(files) % 2 or any(
        pair.uncapped in capped
        or pair.capped in uncapped
        or is_named(pair.uncapped, capped=True)
        or is_named(pair.capped, capped=False)
        for pair in pairs
    ):
        return None
    uses, numbers = Counter(files), Counter(map(_numbers_in, files))
    return [
        _doubted(pair)
        if pair not in named
        and uses[pair.uncapped] == 1  # or else it is one antenna under several caps
        and (_names_two_units(pair) or _has_a_likelier_partner(pair, numbers))
        else pair
        for pair in pairs
    ]


def _doubted(pair: FilePair) -> FilePair:
    doubt = (
        f"{pair.uncapped} and {pair.capped} were paired as given, but their names differ; check "
        "that they are of one unit, and say so with --in-order."
    )
    return replace(pair, doubt=doubt)


def _names_two_units(pair: FilePair) -> bool:
    """As u1-open and u2-capped do. u1-capped-tin only adds to the name u1."""
    first, second = (
        [re.findall(r"[^-/.]+", reading.key) for reading in _readings(path)]
        for path in (pair.uncapped, pair.capped)
    )
    return bool(first and second) and all(
        any(a != b for a, b in zip(one, other, strict=False))
        for one, other in product(first, second)
    )


def _has_a_likelier_partner(pair: FilePair, numbers: Counter[tuple[str, ...]]) -> bool:
    """In u1_air u2_air u1_tin u2_tin, the numbers tell what the unknown words cannot."""
    own = _numbers_in(pair.uncapped)
    return bool(own) and own != _numbers_in(pair.capped) and numbers[own] == 2


def _numbers_in(path: Path) -> tuple[str, ...]:
    return tuple(re.findall(r"\d+", str(path.with_suffix(""))))


def pair_by_name(files: Sequence[Path]) -> list[FilePair]:
    """Files whose paths differ only in the word for the cap. Any other file is a fault."""
    unique = list(dict.fromkeys(files))
    readings = {path: [*_readings(path)] or _guesses(path) for path in unique}
    uncapped: dict[str, list[Path]] = {}
    for path in unique:
        for reading in readings[path]:
            if not reading.capped:
                uncapped.setdefault(reading.key, []).append(path)
    pairs: dict[Path, FilePair] = {}
    # Files of one type pair first, so that a note called cap.txt cannot take open.s1p.
    for any_type, path in product((False, True), unique):
        keys = [reading.key for reading in readings[path] if reading.capped]
        found = {o for key in keys for o in uncapped.get(key, ()) if o != path and o not in pairs}
        alike = {other for other in found if other.suffix.lower() == path.suffix.lower()}
        found = alike or (found if any_type else set())
        if len(found) == 1 and path not in pairs:
            partner = found.pop()
            pairs[path] = pairs[partner] = FilePair(partner, path)
    firsts = {str(pair.uncapped).casefold(): pair.uncapped for pair in pairs.values()}
    for path in unique:
        first = firsts.get(_AGAIN.sub("", str(path)).casefold())
        pair = pairs[first] if first else None
        if pair and not pair.again and path not in pairs:
            pairs |= dict.fromkeys((pair.uncapped, pair.capped, path), replace(pair, again=path))
    return list(dict.fromkeys(pairs.get(path) or _alone(path) for path in unique))


def _alone(path: Path) -> FilePair:
    fault = (
        f"{path} has no partner; name a unit's two sweeps alike, as in u1-open.s1p and "
        "u1-capped.s1p, or give the uncapped sweep and then the capped one, with --in-order."
    )
    return FilePair(
        path, path, fault if path.exists() else f"{path} does not exist; check the path."
    )


def is_named(path: Path, *, capped: bool) -> bool:
    """Whether its name says so beyond doubt."""
    readings = list(_readings(path))
    return any(r.sure for r in readings) and all(r.capped == capped for r in readings)


def _readings(path: Path) -> Iterator[_NameReading]:
    """By each word in the file's name; if there is none, by its folder, as in open/u1.s1p."""
    words = list(_WORD.finditer(path.stem))
    for word in words:
        yield _reading(word[0], path.parent, _without(word))
    if not words and _WORD.fullmatch(path.parent.name):
        yield _reading(path.parent.name, path.parent.parent, path.stem)


def _guesses(path: Path) -> list[_NameReading]:
    """Without a word it is uncapped, or is what part of its folder's name says: lot7_capped."""
    folder = path.parent
    return [
        _NameReading(False, folder, path.stem.strip("-_. "), False),
        *(
            _reading(word[0], folder.parent / _without(word), path.stem)
            for word in _WORD.finditer(folder.name)
        ),
    ]


def _reading(word: str, folder: Path, name: str) -> _NameReading:
    plain = _SEPARATORS.sub("", word.lower())
    capped = plain in (known.replace(" ", "") for known in _CAPPED)
    return _NameReading(capped, folder, name, plain in _UNMISTAKABLE)


def _without(word: re.Match[str]) -> str:
    """The rest of the name, as it was written."""
    before, after = word.string[: word.start()], word.string[word.end() :]
    return "-".join(filter(None, (before.strip("-_. "), after.strip("-_. "))))
