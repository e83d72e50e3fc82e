"""From what a user names (runs, files, folders of either, results) to the units to judge."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import takewhile
from pathlib import Path
from typing import Any, TypeAlias

from labkit.comparison.file_names import FilePair, pair_as_given, pair_by_name, unit_path
from labkit.comparison.folders import contents_of
from labkit.errors import InputError
from labkit.runs.manifest import MANIFEST
from labkit.runs.run import Run, is_run, open_run, recorded_files
from labkit.wheeler.result import EfficiencyResult


@dataclass(frozen=True)
class Unit:
    """One antenna under test, before its efficiency is estimated."""

    name: str
    label: str
    """A shorter name, for the rows of a lot."""
    source: Run | EfficiencyResult | FilePair | None
    fault: str | None = None
    """Why it cannot be judged."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """For `estimate_efficiency`."""
    reading: Mapping[str, Any] = field(default_factory=dict)
    """For `read_sweep`."""

    @property
    def files(self) -> list[Path]:
        if isinstance(self.source, FilePair):
            return [*filter(None, (self.source.uncapped, self.source.capped, self.source.again))]
        return recorded_files(self.source) if isinstance(self.source, Run) else []


Source: TypeAlias = str | Path | Run | EfficiencyResult | tuple[str | Path, str | Path] | Unit
Sources: TypeAlias = Source | Iterable[Source] | Mapping[str, Source]


def units_of(
    given: Sources,
    *,
    in_order: bool = False,
    shared: Iterable[Any] = (),
    reading: Mapping[str, Any] | None = None,
) -> list[Unit]:
    """In the order given, each with a name of its own. `in_order` trusts the order of files.

    Paths among `shared`, such as the reflects, serve every unit and are not units themselves.
    """
    if isinstance(given, Mapping):
        units = [unit for name, one in given.items() for unit in _renamed(str(name), units_of(one))]
    else:
        named = [*given] if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        units = _listed(named, in_order, reading or {})
    if apart := {path.resolve() for path in _paths_among(shared)}:
        units = [unit for unit in units if not _consists_of(unit, apart)] or units
    if not units:
        raise InputError("There is no measurement to compare; name one.")
    units = _with_their_folders(units)
    names, labels = Counter(unit.name for unit in units), Counter(unit.label for unit in units)
    distinct = []
    for number, unit in enumerate(units, start=1):
        name = f"{unit.name} ({number})" if names[unit.name] > 1 else unit.name
        named_run = isinstance(unit.source, Run) and names[unit.name] == 1
        label = name if named_run or labels[unit.label] > 1 else unit.label
        distinct.append(replace(unit, name=name, label=label))
    return distinct


def _with_their_folders(units: list[Unit]) -> list[Unit]:
    """Units of the same label are told apart by where they lie."""
    alike: dict[str, dict[int, Path]] = {}
    for index, unit in enumerate(units):
        if isinstance(unit.source, FilePair):
            path = unit.source.uncapped if unit.fault else unit_path(unit.source.uncapped)
            alike.setdefault(unit.label, {})[index] = path.absolute()
    for label, paths in alike.items():
        if len(paths) > 1 and all(path.name == label for path in paths.values()):
            levels = zip(*(path.parent.parts for path in paths.values()), strict=False)
            shared = len([*takewhile(lambda names: len(set(names)) == 1, levels)])
            for index, path in paths.items():
                units[index] = replace(units[index], label=Path(*path.parts[shared:]).as_posix())
    return units


def _paths_among(values: Iterable[Any]) -> Iterator[Path]:
    for value in values:
        if isinstance(value, list | tuple):
            yield from _paths_among(value)
        elif isinstance(value, str | Path):
            yield Path(value)


def _consists_of(unit: Unit, files: set[Path]) -> bool:
    return isinstance(unit.source, FilePair) and all(path.resolve() in files for path in unit.files)


def _renamed(name: str, units: list[Unit]) -> Iterator[Unit]:
    for unit in units:
        own = name if len(units) == 1 else f"{name}: {unit.label}"
        yield replace(unit, name=own, label=own)


def _listed(named: list[Any], in_order: bool, reading: Mapping[str, Any]) -> list[Unit]:
    """Files that were named may pair by their order. Those found in folders pair by name alone."""
    given = {index: Path(one) for index, one in enumerate(named) if _is_file(one)}
    pairs = pair_as_given(list(given.values()), trusted=in_order) or []
    starts = dict(zip(list(given)[::2], pairs, strict=False))
    sources: list[Any] = []
    for index, one in enumerate(named):
        if pairs and index in given:
            sources += [starts[index]] if index in starts else []
        elif isinstance(one, str | Path):
            sources += contents_of(Path(one), reading) if Path(one).is_dir() else [Path(one)]
        else:
            sources.append(one)
    by_file = {pair.uncapped: pair for pair in pair_by_name([*filter(_is_file, sources)])}
    units = []
    for one in sources:
        if not _is_file(one):
            units.append(_of_source(one))
        elif one in by_file:
            units.append(_of_source(by_file.pop(one)))
    return units


def _is_file(source: object) -> bool:
    """A path that does not exist counts as one, and fails as its unit."""
    if not isinstance(source, str | Path):
        return False
    return not Path(source).is_dir() and Path(source).name != MANIFEST


def _of_source(source: object) -> Unit:
    match source:
        case Unit():
            return source
        case Run():
            return Unit(source.name, source.folder.resolve().name, source)
        case EfficiencyResult():
            path = Path(source.open.name or "measurement")
            return Unit(path.name, path.name, source)
        case Path():
            return _of_folder(source)
        case FilePair(uncapped=path, fault=fault):
            label = path.name if fault else unit_path(path).name
            return Unit(Path(*path.parts[-2:]).as_posix(), label, source, fault)
        case [str() | Path() as uncapped, str() | Path() as capped]:
            return _of_source(FilePair(Path(uncapped), Path(capped)))
    raise InputError(
        f"A {type(source).__name__} is not a measurement; give a run, a result of "
        "estimate_efficiency, or the paths of an uncapped and a capped sweep."
    )


def _of_folder(folder: Path) -> Unit:
    """A run, or a unit that is missing from its folder."""
    fault = f"{folder} has no {MANIFEST} and no sweeps; measure that unit, or take the folder away."
    if is_run(folder) or folder.name == MANIFEST:
        try:
            return _of_source(open_run(folder))
        except InputError as error:
            fault = str(error)
    return Unit(folder.name, folder.name, None, fault)
