"""One thread does the work, so a measurement does not depend on any tab or request."""

import threading
import time
import traceback
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from labkit.errors import InputError, InstrumentError, LabkitWarning, as_input_error, file_fault
from labkit.ui.forms import Order
from labkit.ui.station import ACTIONS, Station

_LONGEST_POLL = 2.0
_SWEEPS_A_SECOND = 8
"""The most that are taken for the live trace."""


class Worker:
    """Carries out one order at a time. In between, it sweeps for as long as a page is watching."""

    def __init__(self, station: Station) -> None:
        self._station = station
        station.tell = lambda text: self._publish(busy=text)
        self._changed = threading.Condition()
        self._order: Order | None = None
        self._state: dict[str, Any] = {"version": 0, "turn": 0, "busy": None, "error": None}
        self._state |= {"notices": [], **station.view()}
        self._sweep: dict[str, Any] = {"version": 0}
        self._watched_until = self._next_sweep = self._swept_at = 0.0
        self._closing = False
        self.report: Path | None = None
        """The page of the report that belongs to the result shown."""
        self._thread = threading.Thread(target=self._work, daemon=True)
        self._thread.start()

    def submit(self, order: Order) -> bool:
        """False if the order answers a state that has passed, as from a second tab or click."""
        with self._changed:
            if order.turn != self._state["turn"] or self._state["busy"]:
                return False
            self._order = order
            self._publish(busy=ACTIONS[order.action].busy, error=None)
            return True

    def news(self, state: int, sweep: int | None) -> dict[str, Any]:
        """Wait a while for what is newer than these versions. None asks for no live sweeps."""
        seen = {"state": state} if sweep is None else {"state": state, "sweep": sweep}

        def newer() -> dict[str, Any]:
            latest = {"state": self._state, "sweep": self._sweep}
            return {key: latest[key] for key in seen if latest[key]["version"] != seen[key]}

        with self._changed:
            if sweep is not None:
                if time.monotonic() > self._swept_at + _LONGEST_POLL:  # it is no longer live
                    self._sweep = {"version": self._sweep["version"]}
                self._watched_until = time.monotonic() + _LONGEST_POLL
                self._changed.notify_all()
            return self._changed.wait_for(newer, _LONGEST_POLL)

    def close(self) -> None:
        """Let a sweep that has begun reach the disk, then release the analyzer and the folder."""
        with self._changed:
            self._closing = True
            self._changed.notify_all()
        while self._thread.is_alive():
            self._thread.join(0.5)

    def _work(self) -> None:
        while job := self._next_job():
            job()
        self._station.close()

    def _next_job(self) -> Callable[[], None] | None:
        with self._changed:
            while not self._closing:
                if self._station.has_chore:
                    return self._do_chore
                if order := self._order:
                    self._order = None
                    return partial(self._obey, order)
                now = time.monotonic()
                live = self._station.is_live and now < self._watched_until
                if live and now >= self._next_sweep:
                    self._next_sweep = now + 1 / _SWEEPS_A_SECOND
                    return self._preview
                self._changed.wait(self._next_sweep - now if live else None)
            return None

    def _obey(self, order: Order) -> None:
        with warnings.catch_warnings(record=True, action="ignore") as said:
            warnings.simplefilter("always", LabkitWarning)
            error = _failure_of(partial(self._station.obey, order))
        notices = [*dict.fromkeys(str(warning.message) for warning in said)]
        self._show(busy=None, error=error, notices=notices, turn=order.turn + 1)

    def _do_chore(self) -> None:
        # The result has the warnings.
        with warnings.catch_warnings(action="ignore", category=LabkitWarning):
            error = _failure_of(self._station.do_chore)
        self._show(error=error or self._state["error"])

    def _preview(self) -> None:
        def sweep() -> None:
            live = self._station.preview() | {"turn": self._state["turn"]}
            with self._changed:
                self._sweep = live | {"version": self._sweep["version"] + 1}
                self._swept_at = time.monotonic()
                self._changed.notify_all()

        if error := _failure_of(sweep):
            self._show(error=error)

    def _show(self, **changes: Any) -> None:
        if error := _failure_of(lambda: changes.update(self._station.view())):
            changes["error"] = error
        self.report = self._station.report
        self._publish(**changes)

    def _publish(self, **changes: Any) -> None:
        with self._changed:
            self._state = self._state | changes | {"version": self._state["version"] + 1}
            self._changed.notify_all()


def _failure_of(work: Callable[[], object]) -> str | None:
    try:
        with as_input_error():
            work()
    except (InputError, InstrumentError) as error:
        return str(error)
    except OSError as error:
        return file_fault(error)
    except Exception as error:  # the page must outlive it
        traceback.print_exc()
        return f"labkit failed ({type(error).__name__}: {error}); the terminal has the details."
    return None
