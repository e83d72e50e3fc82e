"""A lot: one run for each unit, which takes the calibration and reflects of the unit before."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path

from labkit.bench.plan import Plan, load_plan
from labkit.bench.recording import claim_folder
from labkit.bench.sweeping import wanted
from labkit.errors import InputError
from labkit.runs.run import Run, input_of, is_run, manifest_of, open_run

_MOST_UNITS = 999


@dataclass(frozen=True)
class PlannedUnit:
    folder: Path
    plan: Plan
    is_begun: bool


def unit_names(units: str) -> list[str]:
    """From a count, or from names with commas between them."""
    if re.fullmatch(r"\s*[0-9]{1,9}\s*", units):
        if not 1 <= (count := int(units)) <= _MOST_UNITS:
            raise InputError(
                f"A lot has 1 to {_MOST_UNITS} units, not {count}; if that is a unit's name, "
                "put a comma after it."
            )
        return [f"unit-{number:0{max(len(str(count)), 2)}}" for number in range(1, count + 1)]
    names = [name.strip() for name in units.split(",") if name.strip()]
    for name in names or [units]:
        if not re.fullmatch(r"\w([\w .-]{0,60}\w)?", name):
            raise InputError(
                f"{name!r} cannot name a unit's folder; give a count, or names of letters, digits "
                "and hyphens, as in A17,A18."
            )
    if len({name.casefold() for name in names}) < len(names):
        raise InputError(f"The units {units!r} have a name twice; give each its own.")
    return names


@contextmanager
def lot_folder(out: Path, names: list[str], resume: bool) -> Iterator[None]:
    """Every unit has its folder from the start, so a lot that is cut short fails the rest."""
    if is_run(out):
        raise InputError(f"{out} is the run of one antenna; choose another folder for the lot.")
    if not resume:
        if any(map(is_run, out.glob("*"))):
            raise InputError(f"{out} holds a lot already; choose another folder, or add --resume.")
        claim_folder(out)
    made = [folder for folder in (out, *(out / name for name in names)) if not folder.exists()]
    try:
        for folder in made:
            folder.mkdir(parents=True)
        yield
    finally:
        for folder in () if any(is_run(out / name) for name in names) else reversed(made):
            with suppress(OSError):
                folder.rmdir()


def units_to_measure(out: Path, names: list[str], plan: Plan) -> Iterator[PlannedUnit]:
    """Each unit must be measured before the next is asked for."""
    previous = None
    for name in names:
        folder = out / name
        named = plan.model_copy(update={"name": f"{plan.name}, {name}" if plan.name else name})
        if previous is not None:
            following = plan_after(open_run(previous), named)
            # A unit that was begun has its calibration, and with that its sweep.
            begun = named.model_copy(update={"sweep": following.sweep})
            named = begun if is_run(folder) else following
        yield PlannedUnit(folder, named, is_run(folder))
        previous = folder


def plan_of(run: Run) -> Plan:
    """The choices of a run as a plan for `plan_after`, for a caller that has only the folder."""
    manifest = manifest_of(run)
    procedure, analysis = manifest.procedure, manifest.analysis
    files = {key: path for key in ("profile", "fixture") if (path := input_of(run, key))}
    return load_plan(
        {
            **manifest.model_dump(include={"notes", "cap"}),
            **procedure.model_dump(include={"repeats", "fittings", "drift", "uncertainty"}),
            "model": input_of(run, "model"),
            "sweep": asdict(wanted(manifest.sweeps[0].settings)),
            "calibration": {
                "check": procedure.check,
                "tolerance": procedure.check_tolerance,
                "max_age": procedure.max_age_s,
            },
            "analysis": analysis.model_dump(include={*type(analysis).model_fields}) | files,
        }
    )


def plan_after(previous: Run, plan: Plan) -> Plan:
    """The plan for the next unit, on the calibration and reflects that the last one ended with."""
    manifest, folder = manifest_of(previous), str(previous.folder.absolute())
    own, has_reflects = manifest.calibration.source == "instrument", manifest.reflect_roles()
    reused = {"source": "instrument" if own else folder, "kit": None}
    reused["reflects"] = folder if has_reflects else "none"
    update = {
        "calibration": plan.calibration.model_copy(update=reused),
        "analysis": plan.analysis.model_copy(update={"capacitor": None, "capacitor_esr": None}),
        "sweep": plan.sweep if own and not has_reflects else Plan().sweep,
    }
    return plan.model_copy(update=update)
