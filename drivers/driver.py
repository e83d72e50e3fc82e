"""What each family's driver provides, and the bookkeeping of changes that they all share."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from drivers.capture import ComplexArray, Correction, FloatArray, SweepSettings, TakenSweep, hertz
from drivers.errors import Fault, SettingError
from drivers.transport.link import USUAL_BAUD, Link, excerpt
from drivers.transport.resources import SCPI_PORT

UNMEASURED = 1e-10
_LARGEST_REFLECTION = 100.0


class Driver(ABC):
    """One protocol. `Analyzer` calls `prepare`, then `apply` and `sweep`, then `restore`."""

    family: ClassVar[str]
    usual_port: ClassVar[int] = SCPI_PORT
    baud: ClassVar[int] = USUAL_BAUD
    has_whole_steps: ClassVar[bool] = False
    """Whether its frequencies are a whole number of hertz apart."""

    def __init__(self, link: Link) -> None:
        self.link = link
        self.identity = ""
        self.warnings: list[str] = []
        """Phrases that go on from the instrument's name."""
        self.doubt = ""
        """What the instrument says against its own correction, phrased as a warning is."""
        self.rejected: set[str] = set()
        """Optional commands that this instrument turned out not to know."""
        self._undo: dict[str, Callable[[], object]] = {}

    @abstractmethod
    def greet(self) -> None:
        """Get in step with the instrument and fill in `identity`, changing nothing on it."""

    @abstractmethod
    def resynchronize(self) -> None:
        """Wait until every earlier reply has gone by."""

    @abstractmethod
    def prepare(self, wanted: SweepSettings) -> None:
        """Select S11 and take over the trigger."""

    @abstractmethod
    def read_settings(self) -> SweepSettings:
        """The settings that `sweep` would use now."""

    @abstractmethod
    def apply(self, changes: SweepSettings, present: SweepSettings) -> None:
        """Set whatever `changes` gives. Start and stop come together or not at all."""

    @abstractmethod
    def read_correction(self) -> Correction:
        """Whether the instrument corrects its ordinary data now."""

    @abstractmethod
    def sweep(self, settings: SweepSettings, *, raw: bool) -> TakenSweep:
        """Take a fresh, fully averaged sweep with the `settings` that were read back."""

    def usable_points(self, wanted: int) -> int:
        """How many points to ask for in one sweep, where a limit is known beforehand."""
        return wanted

    def release(self) -> None:
        """Hand the instrument back to its front panel, if that takes a command."""
        return

    def check_range(self, settings: SweepSettings, lowest: float, highest: float) -> None:
        """For an instrument that neither clamps nor refuses a frequency."""
        start, stop, _ = settings.grid()
        if start < lowest:
            self.warnings.append(f"accepts any frequency, but is rated from {hertz(lowest)}")
        if stop > highest:
            self.warnings.append(f"accepts any frequency, but is rated to {hertz(highest)}")

    @property
    def has_changes(self) -> bool:
        return bool(self._undo)

    def on_restore(self, setting: str, undo: Callable[[], object]) -> None:
        """Note how to put `setting` back, before changing it. The first note stands."""
        self._undo.setdefault(setting, undo)

    def restore(self) -> None:
        """Undo the changes, last first. After a Fault, a later call does the rest."""
        for setting, undo in reversed([*self._undo.items()]):
            undo()
            del self._undo[setting]


def piece_size(points: int, most: int) -> int:
    """The points in each of the fewest equal pieces, so that next to none is swept twice."""
    return math.ceil(points / math.ceil(points / most))


def mean_trace(
    take: Callable[[], tuple[FloatArray, ComplexArray]],
    settings: SweepSettings,
    correction: Correction,
) -> TakenSweep:
    """An average on the host, of sweeps that `take` gives as frequencies and Γ."""
    frequency, total = take()
    for _ in range((averages := settings.averages or 1) - 1):
        total = total + take()[1]
    return TakenSweep(frequency, total / averages, correction)


def settings_read_back(**values: Any) -> SweepSettings:
    try:
        return SweepSettings(**values)
    except SettingError as error:
        raise Fault(f"reported an impossible setting ({str(error).split(';')[0]})") from error


def version_number(version: str) -> tuple[int, ...]:
    """Empty if `version` holds none."""
    found = re.search(r"\d+(\.\d+)+", version)
    return tuple(map(int, found[0].split("."))) if found else ()


def unreadable(reply: bytes | str, command: str) -> Fault:
    return Fault(f"answered {excerpt(command)} with the unreadable {excerpt(reply)}")


def parse_numbers(text: str, command: str) -> FloatArray:
    """Numbers parted by commas or blanks."""
    try:
        return np.array(text.replace(",", " ").split(), dtype=float)
    except ValueError as error:
        raise unreadable(text, command) from error


def as_reflection(pairs: FloatArray, points: int, *, may_be_zero: bool = False) -> ComplexArray:
    """Γ from real and imaginary parts in turn, if they can be a sweep of `points` points.

    `may_be_zero` is for an instrument that rounds a good load to no reflection at all.
    """
    if pairs.size != 2 * points:
        raise Fault(f"sent {pairs.size} numbers for a sweep of {points} points")
    sizes = np.abs(pairs).reshape(points, 2).max(axis=1)
    empty = sizes < (0 if may_be_zero else UNMEASURED)
    # SCPI's "no data" is the finite 9.91E37. One point can round to zero; two in a row do not.
    if not (sizes < _LARGEST_REFLECTION).all() or (empty[1:] & empty[:-1]).any():
        raise Fault(
            "sent a sweep with points that hold no measurement",
            "check on its screen that it sweeps and shows no fault",
        )
    return np.ascontiguousarray(pairs, dtype=float).ravel().view(complex)


def checked_axis(frequency: FloatArray, settings: SweepSettings) -> FloatArray:
    """`frequency`, if it is the grid of `settings` but for an instrument's rounding."""
    grid, step = np.linspace(*settings.grid(), retstep=True)
    leeway = max(2, float(step) / 100)
    if frequency.shape != grid.shape or not np.allclose(frequency, grid, rtol=1e-6, atol=leeway):
        raise Fault("sent frequencies that are not those of its sweep")
    return frequency
