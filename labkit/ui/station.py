"""What the page shows (the start, a measurement or a result), and the moves between these."""

from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import asdict
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from drivers.transport import listing
from labkit.bench.lots import plan_after, plan_of
from labkit.bench.plan import Plan, load_plan
from labkit.errors import InputError, warn
from labkit.runs.run import Run, manifest_of, open_run
from labkit.ui.forms import AnalyzerAddress, Order, address_of, limits_of, plan_from
from labkit.ui.measuring import Measuring
from labkit.ui.outcome import Outcome, outcome_of_run
from labkit.ui.practice import PRACTICES, PracticeAnalyzers, practice_of
from labkit.ui.saved import model_of, outcome_of_uploads
from labkit.ui.workspace import Workspace, next_name, unused_path


class Station:
    """For one thread only. An action that fails leaves the page where it was."""

    def __init__(self, workspace: Workspace) -> None:
        self.tell: Callable[[str], None] = lambda text: None
        """Says how far a long action has come."""
        self._workspace = workspace
        self._shown: Measuring | Outcome | None = None
        self._uploads = ExitStack()
        self._practice = PracticeAnalyzers()
        self._limits: dict[Path, dict[str, str]] = {}
        """The band and limits of each run, which its folder does not record."""
        self._last_address: dict[Path, AnalyzerAddress] = {}
        self._found: list[listing.Candidate] | None = None

    def obey(self, order: Order) -> None:
        ACTIONS[order.action].carry_out(self, order)
        if isinstance(self._shown, Measuring) and self._shown.is_complete:
            self._show_result(self._shown.finish())

    def view(self) -> dict[str, Any]:
        shown, screens = self._shown, dict[str, Any](bench=None, result=None)
        if shown is not None:
            about = {"folder": self._workspace.key_of(shown.folder), **self._analyzer_view()}
            screens["bench" if isinstance(shown, Measuring) else "result"] = shown.view() | about
        return screens | {"found": None if self._found is None else [*map(asdict, self._found)]}

    @property
    def is_live(self) -> bool:
        return isinstance(self._shown, Measuring) and self._shown.is_live

    def preview(self) -> dict[str, Any]:
        return self._measuring.preview()

    @property
    def has_chore(self) -> bool:
        return isinstance(self._shown, Outcome) and bool(self._shown.chores)

    def do_chore(self) -> None:
        self._outcome.do_chore()

    @property
    def report(self) -> Path | None:
        return self._shown.report if isinstance(self._shown, Outcome) else None

    def close(self) -> None:
        self._show(None)
        self._practice.close()

    def look(self, order: Order) -> None:
        self._found = listing.serial_candidates()
        if order.text("visa"):
            self._found += listing.visa_candidates()
            for note in listing.unsearched_buses():
                warn(note)

    def start(self, order: Order) -> None:
        address, limits, folder = address_of(order), limits_of(order), self._workspace.folder
        with ExitStack() as stack:
            held = folder
            if order.files:  # a model, which the run copies with its first sweep
                held = Path(stack.enter_context(TemporaryDirectory(prefix=".labkit-", dir=folder)))
            plan = plan_from(order, self._workspace, model_of(order, held))
            self._measure(address, new := unused_path(folder, order.text("name"), "run"), plan)
            self._uploads, self._limits[new] = stack.pop_all(), limits

    def practise(self, order: Order) -> None:
        name = order.choice("practice", PRACTICES) or "pigtail"
        address = AnalyzerAddress(self._practice.resource(name))
        folder = unused_path(self._workspace.folder, f"practice-{name}", "")
        self._measure(address, folder, load_plan(PRACTICES[name].plan))
        self._limits[folder] = {}

    def open(self, order: Order) -> None:
        run = open_run(self._workspace.run_folder(order.text("run")))
        if run.finished:
            self._show_result(run)
        else:
            self._measure(self._address_for(run, order), run.folder, None)

    def analyse(self, order: Order) -> None:
        self._show(outcome_of_uploads(order, self._workspace.folder))

    def reconnect(self, order: Order) -> None:
        measuring = self._measuring
        measuring.connect(self._address_for(measuring.run, order))
        self._last_address[measuring.folder] = measuring.address

    def answer(self, order: Order) -> None:
        self._measuring.answer(order, self.tell)

    def judge(self, order: Order) -> None:
        self._outcome.judge(limits := limits_of(order))
        self._limits[self._outcome.folder] = limits

    def write_report(self, order: Order) -> None:
        self._outcome.ask_for_report()

    def next_unit(self, order: Order) -> None:
        if (run := self._outcome.run) is None:
            raise InputError("Saved sweeps have no next unit; start a new measurement.")
        name = order.text("name") or next_name(run.name)
        plan = plan_after(run, plan_of(run)).model_copy(update={"name": name})
        folder = unused_path(run.folder.parent, name, "unit")
        self._measure(self._address_for(run, order), folder, plan)
        self._limits[folder] = self._limits.get(run.folder, {})

    def leave(self, order: Order) -> None:
        self._show(None)

    @property
    def _measuring(self) -> Measuring:
        if not isinstance(self._shown, Measuring):
            raise InputError("No measurement is under way; start one, or resume a run.")
        return self._shown

    @property
    def _outcome(self) -> Outcome:
        if not isinstance(self._shown, Outcome):
            raise InputError("There is no result yet; measure, or open a finished run.")
        return self._shown

    def _measure(self, address: AnalyzerAddress, folder: Path, plan: Plan | None) -> None:
        if isinstance(self._shown, Measuring):
            raise InputError("A measurement is under way; stop it first.")
        self._show(Measuring(address, folder, plan))
        self._last_address[folder] = address

    def _show_result(self, run: Run) -> None:
        self._show(outcome_of_run(run, self._limits.get(run.folder, {})))

    def _show(self, screen: Measuring | Outcome | None) -> None:
        if isinstance(self._shown, Measuring):
            self._shown.disconnect()
        self._uploads.close()
        self._shown, self._found = screen, None

    def _address_for(self, run: Run, order: Order) -> AnalyzerAddress:
        """The page asks for it, as ports change, and a run folder may come from anywhere."""
        if name := practice_of(run):
            return AnalyzerAddress(self._practice.resource(name))
        return address_of(order, manifest_of(run).instrument.family)

    def _analyzer_view(self) -> dict[str, Any]:
        if self._shown is None or (run := self._shown.run) is None:
            return {}
        recorded = AnalyzerAddress(manifest_of(run).instrument.resource)
        last = self._last_address.get(run.folder, recorded)
        return {
            "analyzer": asdict(last) | {"practice": practice_of(run) is not None},
            "next_name": next_name(run.name),
        }


class PageAction(NamedTuple):
    carry_out: Callable[[Station, Order], None]
    busy: str


_CONNECTING = "Connecting to the analyzer."
_ESTIMATING = "Working out the efficiency."
ACTIONS = {
    "look": PageAction(Station.look, "Looking for analyzers."),
    "start": PageAction(Station.start, _CONNECTING),
    "practise": PageAction(
        Station.practise, "Simulating the antenna. The first time, this may take a minute."
    ),
    "open": PageAction(Station.open, "Opening the run."),
    "analyse": PageAction(Station.analyse, _ESTIMATING),
    "reconnect": PageAction(Station.reconnect, _CONNECTING),
    "take": PageAction(Station.answer, "Sweeping; keep still."),
    **dict.fromkeys(
        ("back", "retake", "remedy", "accept", "reflects", "capacitor"),
        PageAction(Station.answer, "One moment."),
    ),
    "judge": PageAction(Station.judge, _ESTIMATING),
    "report": PageAction(Station.write_report, "Writing the report."),
    "next": PageAction(Station.next_unit, _CONNECTING),
    "leave": PageAction(Station.leave, "One moment."),
}
