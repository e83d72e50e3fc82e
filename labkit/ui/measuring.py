"""A run in progress, as the page drives and shows it."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np
import skrf

from labkit.bench.bench import Bench, open_bench
from labkit.bench.plan import Plan
from labkit.bench.readings import decibels_of, power_lost, reading_of, sweep_of
from labkit.bench.steps import Step, last_step, steps_of, sweeps_due
from labkit.caps.names import is_closed_box
from labkit.errors import InputError, InstrumentError
from labkit.runs.manifest import STANDARDS, Role
from labkit.runs.run import Run, is_run, manifest_of
from labkit.ui.forms import AnalyzerAddress, Order
from labkit.units import format_quantity

_TITLES: dict[Role, str] = {
    **{role: f"{role.capitalize()} standard" for role in STANDARDS},
    "check": "Check",
    "reflect-open": "Pigtail open",
    "reflect-short": "Pigtail shorted",
    "reflect-capacitor": "Capacitor",
    "bare": "Bare antenna",
    "antenna": "Uncapped",
    "capped": "Capped",
    "drift": "Uncapped again",
}


class Measuring:
    """Without a plan, the run in the folder goes on."""

    def __init__(self, address: AnalyzerAddress, folder: Path, plan: Plan | None) -> None:
        self.folder, self._plan = folder, plan
        self._held, self._connected = ExitStack(), False
        self._fault: Exception | None = None
        """What stopped the live trace or cost the connection."""
        self.connect(address)

    def connect(self, address: AnalyzerAddress) -> None:
        self.disconnect()
        resume = is_run(self.folder)
        plan = Plan() if resume or self._plan is None else self._plan
        opened = open_bench(folder=self.folder, plan=plan, resume=resume, **asdict(address))
        self._bench: Bench = self._held.enter_context(opened)
        self.address, self._connected, self._fault = address, True, None

    def disconnect(self) -> None:
        self._connected = False
        with suppress(InstrumentError):
            self._held.close()

    @property
    def run(self) -> Run:
        return self._bench.state.run

    @property
    def is_live(self) -> bool:
        return self._connected and not self._fault and self._bench.state.step is not None

    @property
    def is_complete(self) -> bool:
        return self._connected and not (self._bench.state.step or self._bench.state.concern)

    def finish(self) -> Run:
        return self._bench.finish(products=False)

    def answer(self, order: Order, tell: Callable[[str], None]) -> None:
        if not self._connected:
            # The click may have waited for the live sweep that failed.
            cause = self._fault or "The analyzer is not connected; connect it again."
            raise InputError(str(cause))
        self._fault = None
        with self._minding_the_link():
            self._answer(order, tell)

    @contextmanager
    def _minding_the_link(self) -> Iterator[None]:
        try:
            yield
        except InstrumentError as error:
            self._fault = error
            self.disconnect()  # or a USB analyzer would come back on another port
            raise

    def _answer(self, order: Order, tell: Callable[[str], None]) -> None:
        bench, state = self._bench, self._bench.state
        steps = {str(step.number): step for step in steps_of(manifest_of(self.run))}
        match order.action, state.step, state.concern:
            case "take", Step() as step, _:
                last = state.sweeps_done + sweeps_due(manifest_of(self.run), step)
                bench.take(step, lambda done, _: tell(_progress(last - done)))
            case "back", Step() as step, _:
                bench.back(step)
            case "reflects", Step() as step, _ if order.text("count") in ("0", "2", "3"):
                bench.use_reflects(step, int(order.text("count")))
            case "capacitor", Step() as step, _:
                bench.name_capacitor(step, order.text("capacitor"), order.text("capacitor_esr"))
            case "retake", _, _ if order.text("step") in steps:
                bench.retake(steps[order.text("step")])
            case "remedy", _, concern if concern:
                bench.remedy(concern)
            case "accept", _, concern if concern:
                bench.accept(concern)
            case _:
                raise InputError("That cannot be done at this step; look at the run again.")

    def preview(self) -> dict[str, Any]:
        """After a failure there is none until the next answer, which may put it right."""
        step = self._bench.state.step
        assert step is not None
        try:
            with self._minding_the_link():
                return self._sweep_view(step, self._bench.preview())
        except Exception as error:
            self._fault = error
            raise

    def view(self) -> dict[str, Any]:
        state, manifest = self._bench.state, manifest_of(self.run)
        steps, taken = steps_of(manifest), last_step(manifest)
        uncapped = next(step for step in steps if step.role == "antenna")
        compared = state.step is not None and state.step.number > uncapped.number
        return {
            "name": self.run.name,
            "instrument": self.run.instrument,
            "simulated": self.run.simulated,
            "connected": self._connected,
            "live": self.is_live,
            "steps": [self._step_view(step) for step in steps],
            "step": state.step and self._step_view(state.step),
            "concern": state.concern and asdict(state.concern),
            "taken": taken and self._stored(taken),
            "uncapped": self._stored(uncapped) if compared else None,
            "cap_notes": [] if state.sweeps_done else self._bench.cap_notes,
            "reflect_choices": state.reflect_choices,
            "needs_capacitor": state.needs_capacitor,
            "capacitor": manifest.analysis.capacitor,
            "capacitor_esr": manifest.analysis.capacitor_esr,
            "suggested_capacitor": format_quantity(self._bench.suggested_capacitor, "F"),
        }

    def _step_view(self, step: Step) -> dict[str, Any]:
        return asdict(step) | {
            "title": _TITLES[step.role] + f" {step.fitting}" * (step.fitting > 1),
            "sketch": sketch_of(self.run, step),
            "done": not sweeps_due(manifest_of(self.run), step),
        }

    def _stored(self, step: Step) -> dict[str, Any] | None:
        try:
            return self._sweep_view(step, sweep_of(self.run, step))
        except InputError:  # a concern names the cause
            return None

    def _sweep_view(self, step: Step, sweep: skrf.Network) -> dict[str, Any]:
        reflection = np.round(sweep.s[:, 0, 0], 5)
        decibels = decibels_of(sweep)
        return {
            "title": _TITLES[step.role],
            "frequency": sweep.f.tolist(),
            "real": reflection.real.tolist(),
            "imag": reflection.imag.tolist(),
            "lowest": int(np.argmin(decibels)),
            "calibrated": step.role not in STANDARDS,
            "reading": reading_of(step, sweep, decibels),
            "lost": power_lost(decibels) if step.role == "capped" else None,
        }


def sketch_of(run: Run, step: Step) -> str:
    """The name of a file in static/sketches."""
    in_tin = is_closed_box(run.cap)
    if step.connect in STANDARDS:
        return f"{step.connect}-standard"
    if step.connect == "capped":
        return "capped-in-tin" if in_tin else "capped-on-plane"
    if step.connect == "antenna":
        on_pigtail = in_tin or (run.cap is None and manifest_of(run).reflect_roles())
        return "antenna-on-pigtail" if on_pigtail else "antenna-on-plane"
    return step.connect


def _progress(left: int) -> str:
    return f"Sweeping; keep still. {left} more to take." if left else "Checking the sweeps."
