"""A run folder, read back and analysed without the instrument."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass, field, replace
from datetime import datetime
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import skrf

from labkit.calibration.kits import Kit, kit_from_sweeps
from labkit.calibration.one_port import calibrate
from labkit.caps.names import parse_cap
from labkit.errors import InputError, recorded_warnings, warn
from labkit.files.comments import comments_of
from labkit.files.pairs import align
from labkit.files.sweeps import new_sweep, read_sweep
from labkit.runs.description import describe
from labkit.runs.files import verified
from labkit.runs.manifest import MANIFEST, REFLECTS, ROLES, STANDARDS, Manifest, Role, read_manifest
from simulate.shield import Cap

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from labkit.wheeler.circuit.reuse import KeptFits
    from labkit.wheeler.result import EfficiencyResult

_Kept = TypeVar("_Kept")
_ALLOWED_FOR = ("noise", "cap-resonance")
"""The kinds of concern that the interval or the flags already hold."""


@dataclass(frozen=True, eq=False)
class Run:
    """A measurement on disk. Make one with `open_run` or `measure`.

    Whatever it returns is a copy, which you may change.
    """

    folder: Path
    _manifest: Manifest = field(repr=False)
    _memory: dict[object, tuple[Any, list[str]]] = field(default_factory=dict, repr=False)
    _fits: "KeptFits" = field(default_factory=dict, repr=False)

    @property
    def name(self) -> str:
        return self._manifest.name

    @property
    def notes(self) -> str:
        return self._manifest.notes

    @property
    def cap(self) -> Cap | None:
        try:
            return None if self._manifest.cap is None else parse_cap(self._manifest.cap)
        except InputError as error:
            raise InputError(f"{self.folder / MANIFEST}: {error}") from error

    @property
    def instrument(self) -> str:
        """The analyzer's own account of itself."""
        return self._manifest.instrument.identity

    @property
    def simulated(self) -> bool:
        return self._manifest.instrument.simulated

    @property
    def started(self) -> datetime:
        return self._manifest.started

    @property
    def finished(self) -> datetime | None:
        return self._manifest.finished

    @property
    def concerns(self) -> tuple[str, ...]:
        """What was warned of at the bench and not put right."""
        said = [concern.message for concern in self._manifest.standing_concerns()]
        said += [message for sweep in self._manifest.in_use() for message in sweep.warnings]
        return tuple(dict.fromkeys(said))

    def describe(self) -> dict[str, str]:
        """The record in words, by heading."""
        return describe(self._manifest)

    def sweeps(self, role: Role) -> list[skrf.Network]:
        """The sweeps of one step, corrected to the calibration plane, in the order taken.

        Args:
            role: "antenna", "capped", "drift", "bare", "reflect-open", "reflect-short",
                "reflect-capacitor", "check", or a standard: "open", "short" or "load".

        Returns:
            One Network for each repeat; none if the run has no such step.

        Raises:
            InputError: If a file is missing or has changed.

        Example:
            >>> len(labkit.open_run("run").sweeps("capped"))
            2
        """
        if role not in ROLES:
            raise InputError(f"{role!r} is no role of a sweep; choose from {', '.join(ROLES)}.")
        return self._remembered("calibrated", (*STANDARDS, role), lambda: self._calibrated(role))

    def estimate(self, **options: Any) -> "EfficiencyResult":
        """The efficiency, worked out from the raw sweeps.

        Args:
            options: Those of `estimate_efficiency`. The run's own apply for the rest.

        Returns:
            The result. Its `warnings` include the run's concerns.

        Raises:
            InputError: If a sweep is missing or has changed, or an option is wrong.

        Example:
            >>> labkit.open_run("run").estimate(method="e_gamma").method
            'e_gamma'
        """
        with recorded_warnings() as said:
            for message in (*_unfinished(self).values(), *self.concerns):
                warn(message)
            result = analyse(self, **options)
        warnings = tuple(dict.fromkeys((*said, *result.warnings)))
        checks = {**result._failed_checks, **failed_checks(self)}
        return replace(result, warnings=warnings, _failed_checks=checks)

    def plot(self) -> "Figure":
        """The efficiency and its interval, as a Matplotlib figure."""
        return self.estimate().plot()

    def _repr_html_(self) -> str:
        rows = "".join(
            f'<tr><th>{escape(heading)}</th><td style="text-align: left">{escape(text)}</td></tr>'
            for heading, text in (
                ("Run", self.name),
                *self.describe().items(),
                *(("Concern", message) for message in self.concerns),
            )
        )
        try:
            result = self.estimate()._repr_html_()
        except InputError as error:
            result = f"<p>{escape(str(error))}</p>"
        return f"{result}<table>{rows}</table>"

    def _remembered(self, what: str, roles: Sequence[Role], work: Callable[[], _Kept]) -> _Kept:
        """Do `work` once for these roles' sweeps. Each call gets the warnings and its own copy."""
        key = (what, *roles, *(sweep.file for sweep in self._manifest.in_use(*roles)))
        if key in self._memory:
            for message in self._memory[key][1]:
                warn(message)
        else:
            with recorded_warnings() as said:
                self._memory[key] = work(), said
        kept: _Kept = deepcopy(self._memory[key][0])
        return kept

    def _calibrated(self, role: Role) -> list[skrf.Network]:
        return [corrected(self, sweep) for sweep in self._as_measured(role)]

    def _as_measured(self, role: Role) -> list[skrf.Network]:
        raw = self._manifest.calibration.source != "instrument"
        records = self._manifest.in_use(role)
        if raw and any(record.correction == "corrected" for record in records):
            raise InputError(
                f"{self.folder / MANIFEST} asks for a second correction of corrected sweeps; "
                "restore it from a copy."
            )
        return [read_sweep(verified(self.folder, record), raw=raw) for record in records]

    def _kit(self) -> Kit | None:
        name = self._manifest.calibration.kit
        if name is None:
            return None
        files = {role: input_of(self, f"kit-{role}") for role in STANDARDS}
        if None in files.values():
            raise InputError(f"{self.folder / MANIFEST} lacks its kit; restore it from a copy.")
        return kit_from_sweeps(name, **files)


def is_run(path: str | Path) -> bool:
    return (Path(path) / MANIFEST).is_file()


def open_run(folder: str | Path) -> Run:
    """Read the run in a folder that `measure` wrote, finished or not.

    Args:
        folder: The run's folder, or its manifest.json.

    Returns:
        The run. Its sweeps are read and checked when they are first needed.

    Raises:
        InputError: If the folder holds no run, or its manifest is damaged or too new.

    Example:
        >>> run = labkit.open_run("run")
        >>> run.name, run.simulated
        ('Card loop under cap B', True)
    """
    path = Path(folder)
    path = path.parent if path.name == MANIFEST else path
    return Run(path, read_manifest(path))


def manifest_of(run: Run) -> Manifest:
    return run._manifest


def corrected(run: Run, sweep: skrf.Network) -> skrf.Network:
    """A sweep as the analyzer sent it, under the run's calibration."""
    if run._manifest.calibration.source == "instrument":
        return sweep
    standards = {name: raw_standard(run, name) for name in STANDARDS}
    return calibrate(sweep, kit=run._remembered("kit", STANDARDS, run._kit), **standards)


def raw_standard(run: Run, role: Role) -> skrf.Network:
    require(run, role)
    return run._remembered("standard", [role], lambda: mean_sweep(run._as_measured(role)))


def failed_checks(run: Run) -> dict[str, str]:
    """By kind, a sentence on each reason why the run's result cannot pass a verdict."""
    concerns = run._manifest.standing_concerns()
    return _unfinished(run) | {c.kind: c.message for c in concerns if c.kind not in _ALLOWED_FOR}


def _unfinished(run: Run) -> dict[str, str]:
    message = f"{run.folder} is not finished; go on with labkit measure --resume."
    return {} if run.finished else {"unfinished": message}


def recorded_files(run: Run) -> list[Path]:
    """The manifest and every file that it lists: what no output may replace."""
    stored = (*run._manifest.sweeps, *run._manifest.inputs.values())
    return [run.folder / MANIFEST, *(run.folder / entry.file for entry in stored)]


def input_of(run: Run, name: str) -> Path | None:
    stored = run._manifest.inputs.get(name)
    return None if stored is None else verified(run.folder, stored)


def require(run: Run, role: Role) -> None:
    if not run._manifest.in_use(role):
        raise InputError(
            f"{run.folder} has no {role} sweep yet; go on with labkit measure --resume."
        )


def analyse(run: Run, **options: Any) -> "EfficiencyResult":
    """`Run.estimate` without the reminders. The run's own analysis is done only once."""
    given = {key: value for key, value in options.items() if value is not None}
    if given:
        return _estimate(run, given)
    choices = f"{run._manifest.analysis} {run._manifest.reflect_roles()}"
    return run._remembered(choices, ROLES, lambda: _estimate(run, {}))


def _estimate(run: Run, given: dict[str, Any]) -> "EfficiencyResult":
    from labkit.wheeler.circuit.reuse import keeping_fits
    from labkit.wheeler.estimate import estimate_efficiency

    require(run, "antenna")
    require(run, "capped")
    analysis = run._manifest.analysis
    own = {
        "cap": run.cap,
        "method": analysis.method,
        "smooth": analysis.smooth,
        "profile": input_of(run, "profile") or analysis.profile,
        "delay": analysis.delay,
        "open_again": run.sweeps("drift") or None,
        "bare": run.sweeps("bare") or None,
        "match_q": analysis.match_q,
        **_feed(run, given),
    }
    options: dict[str, Any] = {key: value for key, value in own.items() if value is not None}
    options |= given
    positions = str(options["method"]).strip().lower() == "positions"
    capped = by_fitting(run) if positions else run.sweeps("capped")
    with keeping_fits(run._fits):
        return estimate_efficiency(run.sweeps("antenna"), capped, **options)


def _feed(run: Run, given: dict[str, Any]) -> dict[str, Any]:
    """The run's own description of its feed, unless the caller gives one of the other kind."""
    analysis, roles = run._manifest.analysis, run._manifest.reflect_roles()
    if not roles:
        if any(name.startswith("reflect_") for name in given):
            return {}
        return {"loss": analysis.loss, "two_port": input_of(run, "fixture")}
    if "loss" in given or "two_port" in given:
        warn(f"The reflects of {run.folder} are not used, because a loss or fixture is given.")
        return {}
    feed: dict[str, Any] = {}
    for role in roles:
        require(run, role)
        feed[role.replace("-", "_")] = run.sweeps(role)
    if roles == REFLECTS:
        feed |= {"capacitor": analysis.capacitor, "capacitor_esr": analysis.capacitor_esr}
    return feed


def by_fitting(run: Run) -> list[skrf.Network]:
    """One capped sweep for each time that the cap was fitted."""
    groups: dict[int, list[skrf.Network]] = {}
    for record, sweep in zip(run._manifest.in_use("capped"), run.sweeps("capped"), strict=True):
        groups.setdefault(record.fitting, []).append(sweep)
    return [mean_sweep(group) for group in groups.values()]


def mean_sweep(repeats: Sequence[skrf.Network]) -> skrf.Network:
    first, *others = aligned = align(*repeats)
    comments = comments_of(first) + [f"Mean of {len(aligned)} sweeps"] * bool(others)
    return new_sweep(first.f, np.mean([one.s for one in aligned], axis=0), first.name, comments)
