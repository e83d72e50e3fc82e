"""What is wrong with the reflects, found before the pigtail is soldered to the antenna."""

from collections.abc import Iterator

import numpy as np

from labkit.bench.concerns import Concern, Finding
from labkit.bench.steps import Step
from labkit.bench.traces import (
    is_within,
    median_of_three,
    reflection_of,
    stretch_error,
    worst_stretch,
)
from labkit.calibration.reflects import BadReflect, check_reflects, parse_capacitor
from labkit.runs.manifest import REFLECTS, STANDARDS, Role
from labkit.runs.run import Run, manifest_of, mean_sweep

REFLECTS_AGAIN = "sweep the reflects again, and go on from there"
_ROLES: dict[str, Role] = {role.removeprefix("reflect-"): role for role in REFLECTS}
# Conventions. No pigtail's loss changes by 6 dB over a band, nor does a new joint turn it by 30°.
_DEEPEST_DIP = 0.5
_MOST_DEGREES = 30
_SHARE_OF_TOLERANCE = 0.25
"""The efficiency rests on the magnitude, which is therefore held closer than the check's limit."""


def reflect_findings(run: Run, step: Step) -> Iterator[Finding]:
    if step.role == "reflect-open":
        yield from _open_end(run)
        return
    analysis, roles = manifest_of(run).analysis, REFLECTS[: REFLECTS.index(step.role) + 1]
    open, short, *third = (mean_sweep(run.sweeps(role)) for role in roles)
    farads = parse_capacitor(analysis.capacitor, analysis.capacitor_esr).farads if third else None
    try:
        check_reflects(open, short, third[0] if third else None, farads)
    except BadReflect as error:
        role = _ROLES.get(error.role, step.role)
        remedy = f"sweep the {role.removeprefix('reflect-')} again"
        yield Finding(Concern("bad-reflect", str(error), remedy, blocking=True), role, alone=True)


def _open_end(run: Run) -> Iterator[Finding]:
    end, faults = reflection_of(run, "reflect-open"), []
    for role in filter(manifest_of(run).in_use, (*STANDARDS, "check")):
        if is_within(end, reflection_of(run, role)):
            name = "short" if role == "check" else role
            faults.append(f"reads like the {name} standard; check that the pigtail is connected")
    magnitude = median_of_three(np.abs(end))
    if magnitude.min() < _DEEPEST_DIP * magnitude.max():
        faults.append(
            f"reads |S11| down to {magnitude.min():.2f}; check that the antenna is off it"
        )
    for fault in faults[:1]:
        concern = Concern("open-end", f"The pigtail's open end {fault}.", "sweep that end again")
        yield Finding(concern, "reflect-open", alone=True)


def pigtail_findings(run: Run, _: Step) -> Iterator[Finding]:
    """The check of an earlier run's reflects: the open end must read as it did then."""
    manifest = manifest_of(run)
    now, then = reflection_of(run, "check"), reflection_of(run, "reflect-open")
    change = np.abs(now) - np.abs(then)
    worst = max(worst_stretch(change), worst_stretch(-change))
    limit = _SHARE_OF_TOLERANCE * manifest.procedure.check_tolerance + stretch_error(change)
    degrees = worst_stretch(np.abs(np.angle(now * then.conj(), deg=True)))
    if worst > limit or degrees > _MOST_DEGREES:
        message = (
            f"The pigtail's open end differs from the run {manifest.calibration.reflects_origin} "
            f"by {worst:.3f} in |S11| and by {degrees:.0f}°, and the limits are {limit:.3f} and "
            f"{_MOST_DEGREES}°; check that it is the same pigtail, with nothing at its end."
        )
        yield Finding(Concern("pigtail-check", message, REFLECTS_AGAIN), "reflect-open")
