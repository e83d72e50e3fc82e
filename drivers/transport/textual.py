"""Command-and-reply protocols with a line per message: SCPI and HP's mnemonics."""

import re
import time
from collections.abc import Callable
from typing import ClassVar

import numpy as np

from drivers.capture import ComplexArray, Correction, SweepSettings
from drivers.driver import Driver, unreadable
from drivers.errors import Fault
from drivers.transport.link import excerpt

_SWITCH = {"1": True, "ON": True, "TRUE": True, "0": False, "OFF": False, "FALSE": False}
_LONGEST_QUEUE = 100
_SWEEP_MARGIN = 3  # a two-port calibration doubles the time, and retracing adds to it
_LARGEST_FLICKER = 0.05
_STREAM_PATIENCE, _BUS_PATIENCE = 1.0, 3.0  # seconds of silence before a query is doubted


class TextDriver(Driver):
    """Sends one command to a line, so that a rejected one takes no other with it."""

    identity_query: ClassVar[str] = "*IDN?"
    error_query: ClassVar[str] = "SYST:ERR?"
    numbers_errors: ClassVar[bool] = True
    """Whether each entry of the error queue begins with a code."""
    start_header: ClassVar[str]
    stop_header: ClassVar[str]
    points_header: ClassVar[str]
    value_query: ClassVar[str] = "?"
    """What follows one of these headers to read its value."""

    def greet(self) -> None:
        self.identity = self.ask(self.identity_query)
        if not self.identity:
            raise unreadable("", self.identity_query)
        self.read_errors()

    def resynchronize(self) -> None:
        self._pass_earlier_replies()
        if self.link.bus == "serial":
            self.link.drain()  # it may have been the reply to an earlier try
        self.read_errors()

    def send(self, command: str, *, work: float = 0) -> None:
        """`work` is about the seconds for which `command` keeps the instrument busy."""
        self.link.write(command.encode("ascii") + b"\n", work=_SWEEP_MARGIN * work)

    def reply(self, query: str, *, work: float = 0, size: int = 0) -> str:
        line = self.link.read_until(b"\n", work=_SWEEP_MARGIN * work, size=size).strip()
        if re.search(rb"[^\t -~]", line):
            raise unreadable(line, query)
        return line.decode("ascii")

    def ask(self, query: str, *, work: float = 0) -> str:
        """The reply to a query that keeps the instrument busy for about `work` seconds."""
        self.send(query, work=work)
        return self.reply(query, work=work)

    def await_completion(self, query: str = "*OPC?", *, work: float) -> None:
        if (reply := self.ask(query, work=work)).lstrip("+") != "1":
            raise unreadable(reply, query)

    def offers(self, query: str) -> bool:
        """Send a query that the instrument may not know; if it does, the reply is next."""
        if query in self.rejected:
            return False
        patience = min(
            self.link.timeout, _STREAM_PATIENCE if self.link.is_stream else _BUS_PATIENCE
        )
        for _ in range(2):  # one lost reply must not pass for a rejection
            self.send(query)
            if self.link.peek(patience):
                return True
            if self._pass_earlier_replies():
                self.send(query)
                return True
            if query != self.error_query and self.read_errors():
                break
        self.rejected.add(query)
        return False

    def optional(self, query: str) -> str | None:
        return self.reply(query) if self.offers(query) else None

    def word(self, query: str) -> str:
        """An optional reply in capitals and without quotes, to be compared; empty if none."""
        return (self.optional(query) or "").strip("\"' ").upper()

    def number(self, query: str, *, work: float = 0) -> float:
        return _as_number(self.ask(query, work=work), query)

    def optional_number(self, query: str) -> float | None:
        return _as_number(self.reply(query), query) if self.offers(query) else None

    def optional_count(self, query: str) -> int | None:
        count = self.optional_number(query)
        return None if count is None else max(round(count), 1)  # some say 0 for no averaging

    def optional_switch(self, query: str) -> bool | None:
        reply = self.optional(query)
        if reply is None:
            return None
        if reply.upper() in _SWITCH:
            return _SWITCH[reply.upper()]
        if (state := _as_number(reply, query)) not in (0, 1):
            raise unreadable(reply, query)
        return state == 1

    def switched_correction(self, query: str) -> Correction:
        state = self.optional_switch(query)
        return "unknown" if state is None else "corrected" if state else "raw"

    def keep_correction(self, switch_on: str) -> None:
        """A correction that is on now is switched on again, should the capture end it."""

        def resume() -> None:
            if self.read_correction() == "raw" and not self.attempt(switch_on):
                self.warnings.append("would not switch its correction on again; do so at its panel")

        if self.read_correction() == "corrected":
            self.on_restore("correction", resume)

    def poll(self, is_done: Callable[[], bool], *, work: float) -> None:
        """Wait for sweeps of about `work` seconds whose end has to be asked after."""
        allowed = self.link.timeout + _SWEEP_MARGIN * work
        began = time.monotonic()
        while not is_done():
            waited = time.monotonic() - began
            if waited > allowed:
                raise Fault(
                    f"had not finished sweeping after {allowed:.3g} s",
                    "check its trigger source, or allow it a longer timeout",
                )
            time.sleep(min(waited / 10, 0.1))

    def read_errors(self) -> list[str]:
        """Empty the error queue."""
        errors: list[str] = []
        if self.error_query in self.rejected:
            self.ask("*OPC?")  # with no queue to ask, at least see the commands through
            return errors
        while len(errors) < _LONGEST_QUEUE:
            entry = self.ask(self.error_query)
            code = re.split(r'[,"\s]', entry.lstrip('"'))[0]
            if "NO ERROR" in entry.upper():
                break
            if (self.numbers_errors or code == "0") and _as_number(code, self.error_query) == 0:
                break
            errors.append(" ".join(entry.split()))
        return errors

    def check_errors(self, occasion: str) -> None:
        if errors := self.read_errors():
            raise Fault(
                f"reported {errors[0]} {occasion}",
                "clear the cause on the instrument, or check that the driver is the right one",
            )

    def command(self, command: str) -> None:
        """A command that must succeed."""
        self.send(command)
        self.check_errors(f"after {excerpt(command)}")

    def attempt(self, command: str) -> bool:
        """A command that the instrument may not know; true unless it objects."""
        self.send(command)
        if self.read_errors():
            self.rejected.add(command)
            return False
        return True

    def adjust(self, command: str) -> None:
        """A setting that is read back afterwards, so that an objection is only passed on."""
        self.send(command)
        self.warnings += [f"reported {e} after {excerpt(command)}" for e in self.read_errors()]

    def assignment(self, header: str, value: object) -> str:
        return f"{header} {value:.15g}" if isinstance(value, float) else f"{header} {value}"

    def set_value(self, header: str, value: object, previous: object) -> None:
        """Change a setting that is read back, unless `value` is None."""
        if value is None:
            return
        if previous is not None:
            self.on_restore(header, lambda: self.adjust(self.assignment(header, previous)))
        self.adjust(self.assignment(header, value))

    def take_over(self, header: str, value: str, *, usual: str | None = None) -> None:
        """Change a mode. If it cannot be read, it goes back to `usual`, or stays."""
        previous = self.optional(f"{header}?")
        if previous is not None and not re.fullmatch(r"[\w+,.\"' -]+", previous):
            raise unreadable(previous, f"{header}?")
        if previous is not None and _plain(previous) == _plain(value):
            return
        if back := previous or usual:
            self.on_restore(header, lambda: self.adjust(f"{header} {back.replace('+', '')}"))
        self.command(f"{header} {value}")

    def take_over_if_known(self, header: str, value: str) -> None:
        """Change a mode that the instrument may not have."""
        if self.optional(f"{header}?") is not None:
            self.take_over(header, value)

    def read_grid(self) -> dict[str, float]:
        return {
            "start": self.read_value(self.start_header),
            "stop": self.read_value(self.stop_header),
            "points": round(self.read_value(self.points_header)),
        }

    def set_band(self, changes: SweepSettings, present: SweepSettings) -> None:
        if changes.start is not None and changes.stop is not None:
            self.on_restore("band", lambda: self._move_band(*present.grid()[:2]))
            self._move_band(changes.start, changes.stop)

    def read_steadily(self, read: Callable[[], ComplexArray]) -> ComplexArray:
        """Held data, read until two readings agree: a block carries no checksum."""
        first, second = read(), read()
        if np.array_equal(first, second):
            return first
        third = read()
        if np.array_equal(third, first) or np.array_equal(third, second):
            return third
        if max(np.abs(third - first).max(), np.abs(third - second).max()) > _LARGEST_FLICKER:
            raise Fault("sent different data each time that one held sweep was read")
        self.warnings.append("kept changing its data while held, so averaging may be incomplete")
        return third

    def read_value(self, header: str) -> float:
        return self.number(f"{header}{self.value_query}")

    def _move_band(self, start: float, stop: float) -> None:
        ends = [(self.start_header, start), (self.stop_header, stop)]
        # A start beyond the present stop would be clamped or refused.
        for header, end in reversed(ends) if start >= self.read_value(self.stop_header) else ends:
            self.adjust(self.assignment(header, float(end)))

    def _pass_earlier_replies(self) -> bytes:
        """Whatever arrives before the identity, which is a reply that cannot be mistaken."""
        self.send(self.identity_query)
        earlier = self.link.read_until(self.identity.encode("ascii"))
        if not self.link.marks_ends or self.link.peek(0):
            self.link.read_until(b"\n")
        return earlier.strip()


def _as_number(reply: str, query: str) -> float:
    try:
        number = float(reply)
    except ValueError as error:
        raise unreadable(reply, query) from error
    if not abs(number) < 1e30:
        raise unreadable(reply, query)
    return number


def _plain(value: str) -> str | bool:
    text = re.sub(r"[+\"' ]", "", value).upper()
    return _SWITCH.get(text, text)
