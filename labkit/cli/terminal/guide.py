"""The dialogue of `labkit measure` with the person at the bench, on standard error."""

import sys
import textwrap
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from labkit.bench.bench import Bench, open_bench
from labkit.bench.concerns import Concern
from labkit.bench.plan import Plan
from labkit.bench.procedure import BACK, finished_run, work_through
from labkit.bench.readings import reading_of, sweep_of
from labkit.bench.steps import Step
from labkit.cli.terminal.output import tell
from labkit.cli.terminal.trace import trace_lines
from labkit.errors import InputError
from labkit.files.disk.text import one_line
from labkit.runs.run import Run, manifest_of
from labkit.units import format_quantity

_OF_PIGTAILS = (
    "Is there a pigtail or other cable between the calibration and the antenna? Its loss would "
    "count as the antenna's, often by several percentage points. To remove it, choose p at the "
    "antenna's step: you then sweep its far end open, shorted and across a C0G capacitor of "
    "{value}. --reflects three does the same. If there is no cable, give --loss 0dB."
)
_REFLECT_KEYS = {
    3: ("p", "measure the pigtail first"),
    2: ("s", "skip it (less accurate)"),
    0: ("s", "skip the reflects"),
}


def guided_run(
    resource: str, folder: Path, plan: Plan, *, resume: bool, in_lot: bool, **link: Any
) -> Run:
    if resume and (run := finished_run(folder, plan)):
        return run
    with open_bench(resource, folder, plan, resume=resume, **link) as bench:
        for note in () if bench.state.sweeps_done else bench.cap_notes:
            _say(note)
        guide = _Guide(bench, in_lot, tells_of_pigtails=not plan.declares_feed)
        return work_through(bench, guide.prompt, guide.advise, taken=guide.show)


@dataclass
class _Guide:
    bench: Bench
    in_lot: bool
    tells_of_pigtails: bool

    def prompt(self, step: Step) -> str:
        state = self.bench.state
        if self.tells_of_pigtails and state.may_add_reflects:
            _say(_OF_PIGTAILS.format(value=self._suggestion))
        self.tells_of_pigtails = False
        _say(f"Step {step.number} of {step.total}: {step.instruction}")
        if state.needs_capacitor:
            _say(
                f"Use a small C0G (NP0) capacitor. About {self._suggestion} suits this band.", "  "
            )
        counts = {_REFLECT_KEYS[count][0]: count for count in state.reflect_choices}
        choices = {"": "give its value" if state.needs_capacitor else "sweep"}
        if step.role == "reflect-capacitor" and not state.needs_capacitor:
            choices["c"] = "change its value"
        choices |= dict(_REFLECT_KEYS[count] for count in state.reflect_choices)
        if step.number > 1:
            choices["b"] = "go back a step"
        while True:
            answer = _ask({**choices, "q": "stop"})
            if answer == "b":
                return BACK
            try:
                if answer in counts:
                    self.bench.use_reflects(step, counts[answer])
                elif answer == "c" or state.needs_capacitor:
                    self._ask_for_capacitor(step)
                    if self.bench.state.step == step:
                        continue
                else:
                    tell("  Sweeping; keep still.")
            except _EndOfInput:
                raise
            except InputError as error:
                if not _at_terminal():
                    raise
                _say(str(error), "  ")
            else:
                return ""

    def advise(self, concern: Concern) -> bool:
        _say(f"Warning: {one_line(concern.message)}")
        choices = {"r": concern.remedy} if concern.remedy else {}
        if not concern.blocking:
            # A person must choose; a script that only sends empty lines goes on.
            choices["g" if _at_terminal() else ""] = "go on regardless"
        elif self.in_lot and concern.kind == "unusable" and self._has_antenna:
            choices["n"] = "go to the next unit"
        return _ask({**choices, "q": "stop"}) == "r"

    def show(self, step: Step) -> None:
        with suppress(InputError):  # a concern follows, and names the cause
            sweep = sweep_of(self.bench.state.run, step)
            for line in trace_lines(sweep):
                tell(f"  {line}")
            _say(reading_of(step, sweep), "  ")

    def _ask_for_capacitor(self, step: Step) -> None:
        value = _line(f"Its value [{self._suggestion}]").strip() or self._suggestion
        esr = _line("Its ESR on the data sheet, as in 0.2ohm@1GHz").strip()
        if not esr:
            raise InputError(
                "The ESR is needed, because a wrong one gives a wrong efficiency. Find it on the "
                "maker's web site, or skip the capacitor."
            )
        self.bench.name_capacitor(step, value, esr)

    @property
    def _suggestion(self) -> str:
        return format_quantity(self.bench.suggested_capacitor, "F")

    @property
    def _has_antenna(self) -> bool:
        return bool(manifest_of(self.bench.state.run).in_use("antenna"))


class _EndOfInput(InputError):
    pass


def _say(text: str, indent: str = "") -> None:
    """A new paragraph or, indented, more of the last."""
    lines = textwrap.wrap(text, 79 - len(indent), break_long_words=False, break_on_hyphens=False)
    tell("\n" * (not indent) + "\n".join(indent + line for line in lines))


def _at_terminal() -> bool:
    return sys.stdin is not None and sys.stdin.isatty()


def _ask(choices: dict[str, str]) -> str:
    """The key of the choice. Stopping raises."""
    question = ", ".join(f"[{key or 'Enter'}] {meaning}" for key, meaning in choices.items())
    while True:
        typed = _line(question).strip()
        answer = _key_of(typed.lower(), choices)
        if answer == "q":
            raise KeyboardInterrupt
        if answer in choices:
            return answer
        if not _at_terminal():
            raise InputError(f"{typed!r} on standard input is no answer to: {question}.")
        keys = " or ".join(filter(None, choices))
        first = "Press Enter alone, or type" if "" in choices else "Type"
        fault = f"{typed!r} is not a choice here." if typed else "Enter alone is not a choice here."
        _say(f"{fault} {first} {keys} and then Enter.", "  ")


def _key_of(typed: str, choices: dict[str, str]) -> str:
    """A word stands for its choice, or for its first letter. Not so s: "stop" must not skip."""
    by_meaning = {meaning: key for key, meaning in choices.items()} | {"skip": "s"}
    return by_meaning.get(typed, typed if typed.startswith("s") else typed[:1])


def _line(question: str) -> str:
    _discard_typeahead()
    print(f"  {question}: ", end="", file=sys.stderr, flush=True)
    line = sys.stdin.readline() if sys.stdin else ""
    if not (line and _at_terminal()):
        tell("")
    if not line:
        raise _EndOfInput(
            "Standard input ended before the measurement did; run it in a terminal, "
            "or add --unattended."
        )
    return line


def _discard_typeahead() -> None:
    """A second press of Enter would otherwise sweep before the next device is connected."""
    if not _at_terminal():
        return
    if sys.platform == "win32":
        import msvcrt

        while msvcrt.kbhit():
            msvcrt.getwch()
    else:
        import termios

        termios.tcflush(sys.stdin, termios.TCIFLUSH)
