"""NanoVNA, -H, -H4, -F and their relatives, through the text shell.

Before version 1.0.66, `scan`, `sweep` and `resume` replace the calibration in use by the saved
one whenever correction is on. There it is switched off for the whole capture, and the
instrument's own error terms are applied on the host.
"""

import time
from dataclasses import replace

import numpy as np

from drivers.capture import ComplexArray, Correction, FloatArray, SweepSettings, TakenSweep, hertz
from drivers.driver import (
    Driver,
    checked_axis,
    mean_trace,
    parse_numbers,
    piece_size,
    settings_read_back,
    version_number,
)
from drivers.errors import Fault
from drivers.families.nanovna_models import ShellModel, shell_model
from drivers.families.nanovna_shell import FREQUENCY_AND_S11, NoScan, Shell
from drivers.families.nanovna_terms import ShellTerms
from drivers.transport.link import Link

_FIRST_TO_KEEP_CALIBRATION = (1, 0, 66)
_ORIGINAL_BANDWIDTHS = (10, 30, 100, 300, 1000)
_UNDIVIDED_BANDWIDTHS = (1000, 2000, 4000, 8000)
_LARGEST_DIVIDER = 511
_FREQUENCY_ONLY, _NO_CALIBRATION, _NO_DELAY = 1, 8, 16
_LOWEST = 10e3
_PROBE_POINTS = 21
_LEAST_TRACKING = 1e-4
_SCREEN_SECONDS = 2.5  # two sweeps of a screen whose data are seen not to change


class NanoVna(Driver):
    """`scan` takes its sweep as arguments, so the settings are kept here until it is sent."""

    family = "nanovna"

    def __init__(self, link: Link) -> None:
        super().__init__(link)
        self._shell = Shell(link)
        self._model = ShellModel("NanoVNA")
        self._has_divider = self._reloads_calibration = False
        self._plan: SweepSettings | None = None
        self._shown = SweepSettings()
        self._found: Correction = "unknown"
        self._terms: ShellTerms | None = None
        self._confirmed: ShellTerms | None = None
        self._picoseconds = 0.0
        self._band_is_checked = self._was_reloaded = self._is_idle = self._is_off = False

    def greet(self) -> None:
        self._shell.wake()
        info = self._shell.optional("info") or ""
        if "tinysa" in info.lower():
            raise Fault("is a tinySA, which measures no reflection", "use a NanoVNA", lasting=True)
        version = " ".join((self._shell.optional("version") or "unknown").split())
        self._model = shell_model(info, version)
        self._has_divider = self._shell.read_bandwidth() is not None
        is_early = () < version_number(version) < _FIRST_TO_KEEP_CALIBRATION
        # NanoVNA-X is a fork of the later firmware that began its own numbering.
        self._reloads_calibration = self._model.is_open_source and (
            not self._has_divider or (is_early and "nanovna-x" not in info.lower())
        )
        self.identity = f"{self._model.name}, firmware {version}"

    def resynchronize(self) -> None:
        self._shell.wake()
        self._shell.run("version")

    def prepare(self, wanted: SweepSettings) -> None:
        self._plan = self._terms = None
        self._band_is_checked = self._was_reloaded = self._is_idle = self._is_off = False
        shown = self._shown = self.read_settings()
        self._found = "unknown"
        self.on_restore("correction", self._resume_correction)
        self.on_restore("sweep", self._resume_screen)
        # `cal` waits for the screen's sweep to end. On later firmware, `pause` ends it at once.
        self._run_beside_screen("pause")
        self._found, words = self._ask_correction()
        if self._found == "corrected" and self._reloads_calibration:
            self._undo_earlier_scan()
            # A NanoVNA-F that does not list Er may keep its standards in these arrays instead.
            if "er" in words or self._model.name != "NanoVNA-F":
                self._terms = self._read_terms()
            if self._terms:
                delay = self._shell.optional("edelay") or "0"
                self._picoseconds = parse_numbers(delay, "edelay").sum()
        self._plan, self._is_idle = shown, True

    def read_settings(self) -> SweepSettings:
        if self._plan:
            return self._plan
        start, stop, points = self._shell.read_grid()
        bandwidth = self._require_bandwidth()[1] if self._has_divider else None
        return settings_read_back(
            start=start, stop=stop, points=points, if_bandwidth=bandwidth, averages=1
        )

    def usable_points(self, wanted: int) -> int:
        return piece_size(wanted, self._model.most_points)

    def apply(self, changes: SweepSettings, present: SweepSettings) -> None:
        plan = replace(
            present,
            points=changes.points or present.points,
            averages=changes.averages or present.averages,
        )
        if changes.start is not None and changes.stop is not None:
            most = 2**32 - 1 if self._model.is_open_source else 2**63
            start, stop = (min(max(round(f), 1), most) for f in (changes.start, changes.stop))
            plan = replace(plan, start=float(start), stop=float(stop))
        if changes.if_bandwidth is not None:
            plan = replace(plan, if_bandwidth=self._set_bandwidth(changes.if_bandwidth))
        self._plan = plan

    def read_correction(self) -> Correction:
        if self._plan:
            return self._found
        self._shown = self.read_settings()
        return self._ask_correction()[0]

    def sweep(self, settings: SweepSettings, *, raw: bool) -> TakenSweep:
        self.check_range(settings, _LOWEST, self._model.rated)
        if self._found != "corrected":
            return self._average(settings, self._found)
        if self._reloads_calibration and not raw:
            return self._sweep_with_terms(settings) if self._terms else self._sweep_as_is(settings)
        if not raw:
            self._check_calibrated_band(settings)
            return self._average(settings, "corrected")
        if self._has_divider and not self._reloads_calibration:
            return self._average(settings, "raw", FREQUENCY_AND_S11 | _NO_CALIBRATION | _NO_DELAY)
        return self._sweep_switched_off(settings)

    def _average(
        self, settings: SweepSettings, correction: Correction, mask: int = FREQUENCY_AND_S11
    ) -> TakenSweep:
        try:
            return mean_trace(
                lambda: self._shell.scan(settings, mask, self._model.fewest_points),
                settings,
                correction,
            )
        except NoScan:
            if settings.grid() != self._shown.grid():
                raise
            self._run_beside_screen("resume")  # without `scan`, it leaves the calibration alone
            return mean_trace(self._watch_screen, settings, correction)

    def _sweep_switched_off(self, settings: SweepSettings) -> TakenSweep:
        if self._is_off:
            return self._average(settings, "raw")
        self._run_beside_screen("cal off")
        trace = self._average(settings, "raw")
        correction = self._ask_correction()[0]  # on a NanoVNA-F, a new sweep switches it on again
        self._is_off = correction == "raw" and self._model.name != "NanoVNA-F"
        return replace(trace, correction=correction)

    def _sweep_with_terms(self, settings: SweepSettings) -> TakenSweep:
        assert self._terms is not None
        trace = self._sweep_switched_off(settings)
        if trace.correction != "raw":
            return trace
        lowest, highest = self._terms.band
        if trace.frequency[0] < lowest - 1 or trace.frequency[-1] > highest + 1:
            self.doubt = (
                f"is calibrated only from about {hertz(lowest)} to {hertz(highest)}, so its "
                "correction does not hold outside that band"
            )
        # The firmware turns the data by its electrical delay after correcting them.
        turn = np.exp(2j * np.pi * trace.frequency * self._picoseconds * 1e-12)
        corrected = turn * self._terms.correct(trace.frequency, trace.reflection / turn)
        return TakenSweep(trace.frequency, corrected, "corrected")

    def _sweep_as_is(self, settings: SweepSettings) -> TakenSweep:
        """With correction on, where the error terms cannot be read."""
        if settings.grid() != self._shown.grid():
            self._was_reloaded = True
            self.warnings.append(
                "uses its saved calibration for any other sweep than its screen's, and loses an "
                "unsaved one; if yours was not saved, calibrate, save and sweep again"
            )
        elif not self._has_divider:  # there, a scan of the screen's own sweep reloads nothing
            for command in ("cal off", "resume", "cal on"):
                self._run_beside_screen(command)
            return mean_trace(self._watch_screen, settings, "corrected")
        return self._average(settings, "corrected")

    def _watch_screen(self) -> tuple[FloatArray, ComplexArray]:
        """The screen's next whole sweep. The first that is read may have begun earlier."""
        points, work = self._shown.grid()[2], self._shell.seconds(self._shown)
        data = first = self._shell.read_trace(points, work=work)
        deadline = time.monotonic() + _SCREEN_SECONDS
        while np.array_equal(data, first) and time.monotonic() < deadline:
            time.sleep(0 if data is first else _SCREEN_SECONDS / 25)
            data = self._shell.read_trace(points, work=work)
        return checked_axis(self._shell.read_axis(points, work=work), self._shown), data

    def _check_calibrated_band(self, settings: SweepSettings) -> None:
        """No command gives that band, but a short scan shows where the terms are applied."""
        if self._band_is_checked or not self._has_divider:
            return
        self._band_is_checked = True
        terms, known = self._read_terms(), self._confirmed
        if terms and known and all(map(np.array_equal, vars(terms).values(), vars(known).values())):
            return
        if terms:
            probe = replace(self._shown, points=_PROBE_POINTS, if_bandwidth=settings.if_bandwidth)
            mask = FREQUENCY_AND_S11 | _NO_DELAY
            _, raw = self._shell.scan(probe, mask | _NO_CALIBRATION)
            frequency, corrected = self._shell.scan(probe, mask)
            if terms.explains(frequency, raw, corrected):
                self._confirmed = terms
                return
        self.doubt = (
            "may have been calibrated on another sweep, and its correction does not hold outside "
            "the calibrated band; calibrate it on this sweep, or correct raw data on the host"
        )

    def _read_terms(self) -> ShellTerms | None:
        """The error terms, taken to lie on the screen's frequencies."""
        start, stop, points = self._shown.grid()
        work = self._screen_seconds()
        # A NanoVNA-H 0.4 gives its traces for these arrays.
        trace, *terms = (
            self._shell.read_array(number, points, work=work) for number in (0, 2, 3, 4)
        )
        if start >= stop or any(term is None or term.size != points for term in terms):
            return None
        table = np.array(terms)
        usable = np.isfinite(table).all() and (np.abs(table[2]) > _LEAST_TRACKING).all()
        if not usable or (trace is not None and table[0].any() and np.array_equal(trace, table[0])):
            return None
        return ShellTerms(np.round(np.linspace(start, stop, points)), table)

    def _undo_earlier_scan(self) -> None:
        """After another program's scan, the terms are the saved ones on that scan's sweep."""
        axis = self._shell.read_axis(self._shown.grid()[2])
        grid = np.linspace(*self._shown.grid())
        if axis.size > 1 and (axis.size != grid.size or np.abs(axis - grid).max() > 200):
            for command in ("resume", "pause", "cal"):
                self._run_beside_screen(command)

    def _ask_correction(self) -> tuple[Correction, list[str]]:
        reply = self._shell.optional("cal", work=self._screen_seconds())
        words = (reply or "").lower().split()
        if reply is None or "usage:" in words:
            return "unknown", words
        return "corrected" if "cal'ed" in words else "raw", words

    def _require_bandwidth(self) -> tuple[int, float]:
        if (bandwidth := self._shell.read_bandwidth()) is None:
            raise Fault("no longer reports its bandwidth")
        return bandwidth

    def _set_bandwidth(self, wanted: float) -> float | None:
        if not self._has_divider:
            nearest = _nearest(_ORIGINAL_BANDWIDTHS, wanted)
            if self._shell.run(f"bandwidth {nearest}"):
                return None
            self.warnings.append(f"is left at {nearest} Hz: its IF bandwidth cannot be read")
            return float(nearest)
        divider, present = self._require_bandwidth()
        self.on_restore("bandwidth", lambda: self._shell.run(f"bandwidth {divider}"))
        # The bandwidth is printed in whole hertz, which is too coarse at large dividers.
        chosen = round(_nearest(_UNDIVIDED_BANDWIDTHS, (present + 0.5) * (divider + 1)) / wanted)
        self._shell.run(f"bandwidth {min(max(chosen - 1, 0), _LARGEST_DIVIDER)}")
        return self._require_bandwidth()[1]

    def _resume_screen(self) -> None:
        self._plan = None
        if self._reloads_calibration and not self._was_reloaded:
            if self._found == "unknown":  # the capture ended before this was asked
                self._found = self._ask_correction()[0]
            if self._found == "corrected":
                self._run_beside_screen("cal off")
        grid = self._shown.grid()
        numbers = "{:.0f} {:.0f} {}".format(*grid)
        # A scan of frequencies alone restores the points and keeps a centre and span as such.
        repairs = [f"scan {numbers} {_FREQUENCY_ONLY}"] * self._has_divider + [f"sweep {numbers}"]
        for command in repairs:
            if self._shell.read_grid() == grid:
                break
            self._run_beside_screen(command)
        self._run_beside_screen("resume")

    def _resume_correction(self) -> None:
        by_mask = self._has_divider and not self._reloads_calibration
        if self._found == "corrected" and not by_mask:
            self._run_beside_screen("cal on")

    def _run_beside_screen(self, command: str) -> None:
        """A command that may have to wait until the screen's sweep has ended."""
        self._is_idle &= not command.startswith(("resume", "scan", "sweep"))
        self._shell.run(command, work=self._screen_seconds(), points=self._shown.grid()[2])

    def _screen_seconds(self) -> float:
        return 0 if self._is_idle else self._shell.seconds(self._shown)


def _nearest(choices: tuple[int, ...], wanted: float) -> int:
    return min(choices, key=lambda choice: abs(np.log(choice / wanted)))
