"""What the SCPI analyzers share. A family gives its headers, its trace and its trigger."""

import re
from abc import abstractmethod
from typing import ClassVar

import numpy as np

from drivers.capture import ComplexArray, Correction, FloatArray, SweepSettings, TakenSweep
from drivers.driver import as_reflection, checked_axis, parse_numbers, settings_read_back
from drivers.errors import Fault
from drivers.transport.textual import TextDriver

_OWN_TRACE = "labkit_S11"
_TEXT_BYTES = 25  # for each number
_LARGEST_BLOCK = 2**25


class ScpiDriver(TextDriver):
    start_header = "SENS1:FREQ:STAR"
    stop_header = "SENS1:FREQ:STOP"
    points_header = "SENS1:SWE:POIN"
    bandwidth_header: ClassVar[str] = "SENS1:BWID"
    power_header: ClassVar[str] = "SOUR1:POW"
    average_header: ClassVar[str] = "SENS1:AVER"
    average_switch: ClassVar[str | None] = "SENS1:AVER:STAT"
    type_header: ClassVar[str | None] = "SENS1:SWE:TYPE"
    time_query: str | None = "SENS1:SWE:TIME?"
    formats: ClassVar[tuple[tuple[str, str], ...]] = (("FORM", "REAL,64"), ("FORM:BORD", "SWAP"))
    has_text_blocks: ClassVar[bool] = False
    axis_queries: ClassVar[tuple[str, ...]]
    data_query: str
    raw_query: str | None = None
    correction_switch = "SENS1:CORR:STAT"

    has_power_level = True
    """Whether its power is set in dBm."""

    _linear = True

    @abstractmethod
    def select_reflection(self) -> None:
        """Make S11 the measurement that `data_query` reads."""

    @abstractmethod
    def hold(self) -> None:
        """Stop sweeping until triggered."""

    @abstractmethod
    def trigger(self, averages: int, seconds: float) -> None:
        """Take `averages` sweeps of about `seconds` each, and wait for the last to end."""

    def prepare(self, wanted: SweepSettings) -> None:
        self.read_errors()
        self.select_reflection()
        self.keep_correction(f"{self.correction_switch} ON")
        self._choose_sweep_type(wanted)
        self.hold()
        for header, value in self.formats:
            self.take_over(header, value)

    def read_settings(self) -> SweepSettings:
        return settings_read_back(
            **self.read_grid(),
            if_bandwidth=self.optional_number(f"{self.bandwidth_header}?"),
            power=self.read_power(),
            averages=self.read_averages(),
        )

    def read_power(self) -> float | None:
        return self.optional_number(f"{self.power_header}?")

    def read_averages(self) -> int | None:
        if self._is_averaging() is False:
            return 1
        return self.optional_count(f"{self.average_header}:COUN?")

    def apply(self, changes: SweepSettings, present: SweepSettings) -> None:
        self.set_band(changes, present)
        self.set_value(self.points_header, changes.points, present.points)
        self.set_value(self.bandwidth_header, changes.if_bandwidth, present.if_bandwidth)
        if self.has_power_level:
            self.set_value(self.power_header, changes.power, present.power)
        if changes.averages is not None:
            self.set_averages(changes.averages)

    def set_averages(self, averages: int) -> None:
        switch, count = self.average_switch, f"{self.average_header}:COUN"
        was_on = self._is_averaging()
        if averages > 1 or was_on is None:
            self.set_value(count, averages, self.optional_count(f"{count}?"))
        if switch and was_on is not None:
            self.set_value(switch, "ON" if averages > 1 else "OFF", "ON" if was_on else "OFF")

    def read_correction(self) -> Correction:
        return self.switched_correction(f"{self.correction_switch}?")

    def sweep(self, settings: SweepSettings, *, raw: bool) -> TakenSweep:
        if raw and self.raw_query and self.raw_query not in self.rejected:
            frequency = self._measure(settings)
            if self.offers(self.raw_query):
                self._read_array(self.raw_query, 2 * frequency.size)
                return TakenSweep(frequency, self._read_data(self.raw_query, frequency.size), "raw")
        if raw and self.read_correction() == "corrected":
            self.attempt(f"{self.correction_switch} OFF")
        frequency = self._measure(settings)
        reflection = self._read_data(self.data_query, frequency.size)
        return TakenSweep(frequency, reflection, self.read_correction())

    def run(self, *commands: str, seconds: float) -> None:
        """Send the commands that start a sweep, and wait for its end."""
        for command in commands:
            self.send(command, work=seconds)
        self.await_completion(work=seconds)

    def select_named_trace(self, catalog: str, definition: str) -> None:
        """S11 on instruments that name their traces. One is made if there is none."""
        entries = catalog.strip("\"'").split(",")
        traces = zip(entries[::2], entries[1::2], strict=False)
        names = [name.strip() for name, kind in traces if kind.strip().upper() in ("S11", "S1_1")]
        selected = (self.optional("CALC1:PAR:SEL?") or "").strip("\"'")
        if selected.upper() in map(str.upper, names):
            return
        if selected:
            self.on_restore("selection", lambda: self.adjust(f"CALC1:PAR:SEL {_quoted(selected)}"))
        if not names:
            self.on_restore("trace", lambda: self.attempt(f"CALC1:PAR:DEL '{_OWN_TRACE}'"))
            self.command(definition.format(name=_OWN_TRACE))
        name = names[0] if names else _OWN_TRACE
        self.command(f"CALC1:PAR:SEL {_quoted(name)}")
        self._confirm_reflection("CALC1:PAR:SEL?", name)

    def define_first_trace(self, header: str) -> None:
        """S11 on instruments that number their traces."""
        self.take_over(header, "S11")
        self._confirm_reflection(f"{header}?", "S11")

    def activate_first_trace(self, active_query: str) -> None:
        """The same, where data are read from the active trace, whose number this query gives."""
        self.define_first_trace("CALC1:PAR1:DEF")
        if (active := self.optional_count(active_query)) not in (None, 1):
            self.on_restore("selection", lambda: self.adjust(f"CALC1:PAR{active}:SEL"))
        self.command("CALC1:PAR1:SEL")
        if self.optional_count(active_query) not in (None, 1):
            raise Fault("would not select S11", "make trace 1 the active one at its panel")

    def read_sweep_time(self) -> float | None:
        return self.optional_number(self.time_query) if self.time_query else None

    def _is_averaging(self) -> bool | None:
        return self.optional_switch(f"{self.average_switch}?") if self.average_switch else None

    def _confirm_reflection(self, query: str, expected: str) -> None:
        """Another parameter's data would pass every later check."""
        if self.word(query) not in ("", expected.upper()):
            raise Fault("would not select S11", "select it at its panel")

    def _choose_sweep_type(self, wanted: SweepSettings) -> None:
        kind = self.word(f"{self.type_header}?") if self.type_header else ""
        self._linear = not kind or wanted.names_grid or kind.startswith("LIN")
        if self.type_header and kind and wanted.names_grid and not kind.startswith("LIN"):
            self.take_over(self.type_header, "LIN")
        elif not self._linear and not kind.startswith(("LOG", "SEGM", "FSEGM", "ISEGM")):
            raise Fault(
                f"is set to a {kind} sweep, not one over frequency",
                "give a start, a stop and a number of points",
                lasting=True,
            )

    def _measure(self, settings: SweepSettings) -> FloatArray:
        """Sweep, and return the frequencies."""
        points = settings.grid()[2]
        averages = settings.averages or 1
        reported = self.read_sweep_time()
        # The reported time is wrong for segmented sweeps, and some instruments report none.
        estimate = points * (1 / (settings.if_bandwidth or 1e3) + (0 if reported else 1e-3))
        if averages > 1:
            self._restart_average()
        self.trigger(averages, max(reported or 0, estimate))
        self.check_errors("during the sweep")
        return self._read_axis(settings)

    def _read_axis(self, settings: SweepSettings) -> FloatArray:
        for query in self.axis_queries:
            if self.offers(query):
                axis = self._read_array(query, settings.grid()[2])
                return checked_axis(axis, settings) if self._linear else axis
        if not self._linear:
            raise Fault("does not give the frequencies of its sweep", "set it to a linear one")
        return np.linspace(*settings.grid())

    def _restart_average(self) -> None:
        # With no error queue, a restart that was rejected looks like one that was obeyed.
        if self.attempt(f"{self.average_header}:CLE") and self.error_query not in self.rejected:
            return
        if self._is_averaging():
            self.command(f"{self.average_switch} OFF")
            self.command(f"{self.average_switch} ON")
        else:
            self.warnings.append("cannot confirm a new average, which may hold earlier sweeps")

    def _read_data(self, query: str, points: int) -> ComplexArray:
        def read() -> ComplexArray:
            self.send(query)
            return as_reflection(self._read_array(query, 2 * points), points)

        reflection = self.read_steadily(read)
        self.check_errors("while its data were read")
        return reflection

    def _read_array(self, query: str, count: int) -> FloatArray:
        """Text, or a definite-length block of text or of little-endian doubles."""
        if (first := self.link.read(1)) != b"#":
            rest = self.reply(query, size=_TEXT_BYTES * count) if first != b"\n" else ""
            return parse_numbers(first.decode("latin-1") + rest, query)
        digits = self.link.read(1)
        length = self.link.read(int(digits)) if re.fullmatch(rb"[1-9]", digits) else b""
        size = int(length) if length.isdigit() else -1
        fits = self.has_text_blocks or not (size % 8 or (self._linear and size != 8 * count))
        if not (0 <= size < _LARGEST_BLOCK and fits):
            raise Fault(f"began a block with {b'#' + digits + length!r} for {count} numbers")
        block = self.link.read(size)
        self.link.allow_line_end()
        if self.has_text_blocks:
            return parse_numbers(block.decode("latin-1"), query)
        return np.frombuffer(block, "<f8").astype(float)


def _quoted(name: str) -> str:
    return "'" + name.replace("'", "''") + "'"
