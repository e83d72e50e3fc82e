"""One sweep with the settings asked for, in several pieces where it has too many points."""

import math
from dataclasses import fields, replace

import numpy as np

from drivers.capture import HIGHEST_FREQUENCY, SweepSettings, TakenSweep, hertz
from drivers.driver import Driver
from drivers.errors import Fault, SettingError


def measure(
    driver: Driver, wanted: SweepSettings, before: SweepSettings, *, raw: bool
) -> tuple[TakenSweep, SweepSettings]:
    """The trace and the settings as read back. `before` is what the instrument has now."""
    start, stop, points = _resolve_grid(wanted, before)
    usable = points if points == before.points else driver.usable_points(points)
    actual = _configure(driver, replace(wanted, start=start, stop=stop, points=usable), before)
    first, last, size = actual.grid()
    if first == last or size < 2:
        raise Fault(
            f"cannot sweep from {hertz(start)} to {hertz(stop)}",
            "choose a band within its range",
            lasting=True,
        )
    if size >= points:
        trace = driver.sweep(actual, raw=raw)
    else:
        # An end that was only rounded for this piece's step is still the one asked for.
        start = start if abs(first - start) < 1 else first
        stop = stop if abs(last - stop) < size else last
        if driver.has_whole_steps:  # one for all pieces, or the settings would not give it again
            start, stop = first, first + max((stop - first) // (points - 1), 1) * (points - 1)
        trace = _stitch(driver, actual, np.linspace(start, stop, points).tolist(), raw)
    axis = trace.frequency
    if not (0 < axis[0] < axis[-1] < HIGHEST_FREQUENCY and (np.diff(axis) >= 0).all()):
        raise Fault("sent frequencies that do not rise", "set it to a linear frequency sweep")
    if wanted.names_grid and not np.diff(axis).all():
        raise SettingError(f"{points} points lie closer than the analyzer can tune; use fewer.")
    return trace, replace(actual, start=float(axis[0]), stop=float(axis[-1]), points=axis.size)


def _resolve_grid(wanted: SweepSettings, before: SweepSettings) -> tuple[float, float, int]:
    present = before.grid()
    start, stop = wanted.start or present[0], wanted.stop or present[1]
    points = wanted.points or present[2]
    if start >= stop or points < 2:
        raise SettingError(
            f"{points} points from {hertz(start)} to {hertz(stop)} make no sweep; "
            "give a start, a higher stop and 2 points or more."
        )
    return start, stop, points


def _configure(driver: Driver, target: SweepSettings, present: SweepSettings) -> SweepSettings:
    """Write only what differs: on some instruments any write turns the correction off."""
    changes = {
        field.name: value
        for field in fields(target)
        if (value := getattr(target, field.name)) not in (None, getattr(present, field.name))
    }
    if not changes:
        return present
    if changes.keys() & {"start", "stop"}:
        changes |= {"start": target.start, "stop": target.stop}
    driver.apply(SweepSettings(**changes), present)
    return driver.read_settings()


def _stitch(driver: Driver, actual: SweepSettings, grid: list[float], raw: bool) -> TakenSweep:
    """Pieces of the size that the instrument took. The last overlaps, to end on the stop."""
    size = actual.grid()[2]
    frequency = np.empty(len(grid))
    reflection = np.empty(len(grid), dtype=complex)
    corrections = set()
    for piece in range(math.ceil(len(grid) / size)):
        first = min(piece * size, len(grid) - size)
        band = SweepSettings(start=grid[first], stop=grid[first + size - 1])
        actual = _configure(driver, band, actual)
        trace = driver.sweep(actual, raw=raw)
        span = slice(first, first + size)
        leeway = max((grid[1] - grid[0]) / 4, size)
        if trace.frequency.size != size or np.abs(trace.frequency - grid[span]).max() > leeway:
            raise Fault(
                f"did not sweep the piece from {hertz(grid[first])} as asked",
                f"use {size} points or fewer",
            )
        frequency[span], reflection[span] = trace.frequency, trace.reflection
        corrections.add(trace.correction)
    if len(corrections) > 1:
        raise Fault(
            "corrected only some pieces of the sweep",
            "keep within its calibration, or take raw data",
            lasting=True,
        )
    return TakenSweep(frequency, reflection, corrections.pop())
