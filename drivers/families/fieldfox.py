"""Keysight FieldFox in its network analyzer mode."""

from drivers.capture import Correction, SweepSettings
from drivers.driver import unreadable
from drivers.families.scpi import ScpiDriver

_MODE_CHANGE_SECONDS = 5


class FieldFox(ScpiDriver):
    family = "fieldfox"
    start_header = "SENS:FREQ:STAR"
    stop_header = "SENS:FREQ:STOP"
    points_header = "SENS:SWE:POIN"
    bandwidth_header = "BWID"
    power_header = "SOUR:POW"
    average_header = "AVER"
    average_switch = None
    type_header = None
    time_query = "SWE:MTIME?"
    formats = (("FORM:DATA", "ASC,0"),)  # the byte order of its blocks is unconfirmed
    axis_queries = ("FREQ:DATA?",)
    data_query = "CALC:DATA:SDATA?"
    correction_switch = "CORR:USER"

    def prepare(self, wanted: SweepSettings) -> None:
        self.read_correction()  # enters the mode, and finds out which switch it has
        super().prepare(wanted)

    def read_settings(self) -> SweepSettings:
        self._use_network_mode()
        return super().read_settings()

    def select_reflection(self) -> None:
        self.define_first_trace("CALC:PAR1:DEF")
        self.command("CALC:PAR1:SEL")

    def hold(self) -> None:
        self.take_over("INIT:CONT", "0", usual="1")
        self.run(seconds=_MODE_CHANGE_SECONDS)

    def read_correction(self) -> Correction:
        self._use_network_mode()
        if (state := super().read_correction()) != "unknown":
            return state
        self.correction_switch = "CORR:STAT"
        return super().read_correction()

    def trigger(self, averages: int, seconds: float) -> None:
        by_point = averages > 1 and self.word("AVER:MODE?").startswith("POIN")
        triggers = 1 if by_point else averages
        for _ in range(triggers):
            self.await_completion("INIT:IMM;*OPC?", work=seconds * averages / triggers)

    def _use_network_mode(self) -> None:
        """Each mode has settings of its own, and rejects the others' queries."""
        mode = self.ask("INST:SEL?").strip("\"'")
        if not mode.isalnum():
            raise unreadable(mode, "INST:SEL?")
        if mode.upper() != "NA":
            self.on_restore("mode", lambda: self._enter(mode))
            self._enter("NA")

    def _enter(self, mode: str) -> None:
        self.run(f'INST:SEL "{mode}"', seconds=_MODE_CHANGE_SECONDS)
        self.check_errors(f"on entering mode {mode}")
