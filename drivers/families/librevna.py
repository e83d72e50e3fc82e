"""LibreVNA, through the SCPI server of its GUI."""

import re

from drivers.capture import ComplexArray, Correction, SweepSettings, TakenSweep
from drivers.driver import (
    as_reflection,
    checked_axis,
    parse_numbers,
    settings_read_back,
    version_number,
)
from drivers.errors import Fault
from drivers.transport.textual import TextDriver

_OLDEST_GUI = (1, 6)  # earlier ones answer commands too, and report a sweep done before it starts
_STATUS_BITS = {32: "a command error", 16: "an execution error", 8: "a device error"}
_FIRST_TO_DELETE_TRACES = (1, 6, 2)
_OWN_TRACE = "LABKIT"
_SECONDS_PER_POINT = 4e-3  # with the margin, enough for its longest dwell time of 10 ms
_NEARLY_ZERO = 0.1  # hertz; no sweep starts at 0, and this is written back as 0


class LibreVna(TextDriver):
    family = "librevna"
    usual_port = 19_542
    error_query = "*ESR?"
    start_header = "VNA:FREQ:START"
    stop_header = "VNA:FREQ:STOP"
    points_header = "VNA:ACQ:POINTS"

    _trace = "S11"
    _linear = True
    _version: tuple[int, ...] = ()

    def greet(self) -> None:
        self.identity = self.ask(self.identity_query)
        version = self.identity.rpartition(",")[2].strip()
        self._version = version_number(version)
        if () < self._version < _OLDEST_GUI:
            raise Fault(f"runs GUI {version}", "install 1.6.0 or later", lasting=True)
        self.resynchronize()

    def resynchronize(self) -> None:
        # An *OPC? outlives its client, and its answer would pass for that of a later query.
        self.send("*CLS")
        super().resynchronize()

    def read_errors(self) -> list[str]:
        status = round(self.number(self.error_query))
        return [meaning for bit, meaning in _STATUS_BITS.items() if status & bit]

    def prepare(self, wanted: SweepSettings) -> None:
        self.read_errors()
        if self.ask("DEV:CONN?").lower() == "not connected":
            raise Fault("has no LibreVNA connected", "plug it in and connect the GUI", lasting=True)
        self.take_over("DEV:MODE", "VNA")
        self._trace = self._make_trace() or self._find_trace()
        single = self.optional_switch("VNA:ACQ:SINGLE?")
        running = self.optional_switch("VNA:ACQ:RUN?") is not False
        self.on_restore("acquisition", lambda: self._resume(bool(single), running))
        self.take_over("VNA:SWEEP", "FREQUENCY")
        if wanted.names_grid:
            self.take_over("VNA:SWEEPTYPE", "LIN")
        self._linear = self.word("VNA:SWEEPTYPE?") == "LIN"

    def read_settings(self) -> SweepSettings:
        return settings_read_back(
            **self.read_grid(),
            if_bandwidth=self.number("VNA:ACQ:IFBW?"),
            power=self.number("VNA:STIM:LVL?"),
            averages=round(self.number("VNA:ACQ:AVG?")),
        )

    def read_value(self, header: str) -> float:
        """Its preset and its full span start at 0 Hz."""
        return super().read_value(header) or _NEARLY_ZERO

    def assignment(self, header: str, value: object) -> str:
        whole = isinstance(value, float) and header != "VNA:STIM:LVL"  # hertz are integers here
        return f"{header} {value:.0f}" if whole else super().assignment(header, value)

    def apply(self, changes: SweepSettings, present: SweepSettings) -> None:
        self.set_band(changes, present)
        self.set_value(self.points_header, changes.points, present.points)
        self.set_value("VNA:ACQ:IFBW", changes.if_bandwidth, present.if_bandwidth)
        self.set_value("VNA:STIM:LVL", changes.power, present.power)
        self.set_value("VNA:ACQ:AVG", changes.averages, present.averages)

    def read_correction(self) -> Correction:
        active = self.optional("VNA:CAL:ACTIVE?")
        if active is None:
            return "unknown"
        # The type is followed by the ports that it covers, as in SOLT_12 or OSL_2.
        kind, _, ports = active.upper().partition("_")
        spares_s11 = kind in ("NONE", "", "THROUGHNORMALIZATION") or (ports and "1" not in ports)
        return "raw" if spares_s11 else "corrected"

    def sweep(self, settings: SweepSettings, *, raw: bool) -> TakenSweep:
        """Raw data cannot be had without deleting the calibration, so `raw` changes nothing."""
        start, _, points = settings.grid()
        if start == _NEARLY_ZERO:
            raise Fault("is set to start at 0 Hz", "give a start of 100 kHz or more", lasting=True)
        per_point = 2 / (settings.if_bandwidth or 1e3) + _SECONDS_PER_POINT
        self.command("VNA:ACQ:STOP")  # or a single sweep that is under way would not restart
        self.send("VNA:ACQ:SINGLE TRUE")
        work = points * per_point * (settings.averages or 1)
        self.await_completion(work=work)
        self.poll(lambda: self.optional_switch("VNA:ACQ:FIN?") is not False, work=work)
        self.check_errors("during the sweep")
        self._check_health()
        query = f"VNA:TRAC:DATA? {self._trace}"

        def read() -> ComplexArray:
            self.send(query)
            numbers = parse_numbers(re.sub(r"[][]", "", self.reply(query, size=40 * points)), query)
            if numbers.size != 3 * points:
                raise Fault(f"sent {numbers.size} numbers for a sweep of {points} points")
            return numbers.astype(complex)

        table = self.read_steadily(read).real.reshape(points, 3)
        axis = checked_axis(table[:, 0], settings) if self._linear else table[:, 0]
        return TakenSweep(axis, as_reflection(table[:, 1:], points), self.read_correction())

    def _make_trace(self) -> str | None:
        """The operator's may be a file's, gated or de-embedded, and no query would tell."""
        if self._version < _FIRST_TO_DELETE_TRACES:
            return None
        self.on_restore("trace", self._delete_trace)
        if _OWN_TRACE not in self._trace_names():
            self.attempt(f"VNA:TRAC:NEW {_OWN_TRACE}")
        if _OWN_TRACE not in self._trace_names():
            return None
        self.attempt(f"VNA:TRAC:PARAM {_OWN_TRACE} S11")
        return _OWN_TRACE if self._is_live_s11(_OWN_TRACE) else None

    def _delete_trace(self) -> None:
        if _OWN_TRACE in self._trace_names():
            self.adjust(f"VNA:TRAC:DEL {_OWN_TRACE}")

    def _trace_names(self) -> list[str]:
        return [name for name in self.ask("VNA:TRAC:LIST?").upper().split(",") if name]

    def _is_live_s11(self, trace: str) -> bool:
        expected = {"PARAM": "S11", "TYPE": "OVERWRITE", "PAUSED": "FALSE"}
        return all(self.word(f"VNA:TRAC:{q}? {trace}") == word for q, word in expected.items())

    def _find_trace(self) -> str:
        names = self._trace_names()
        for place, name in enumerate(names):
            # A number is taken for a place in the list, which also serves for an awkward name.
            plain = re.fullmatch(r"[A-Z]\w*", name) and names.index(name) == place
            if self._is_live_s11(trace := name if plain else str(place)):
                return trace
        raise Fault(
            "has no live S11 trace",
            "add one in the GUI, neither paused nor holding a maximum",
        )

    def _check_health(self) -> None:
        if self.optional_switch("DEV:STA:UNLO?"):
            raise Fault("lost phase lock during the sweep", "keep within its frequency range")
        if self.optional_switch("DEV:STA:ADCOVER?"):
            raise Fault("overloaded its receiver", "lower the power")
        if self.optional_switch("DEV:STA:UNLEV?"):
            self.warnings.append("could not reach the set power at every frequency")

    def _resume(self, single: bool, running: bool) -> None:
        if not single:
            self.adjust("VNA:ACQ:SINGLE FALSE")
            self.adjust("VNA:ACQ:RUN" if running else "VNA:ACQ:STOP")
