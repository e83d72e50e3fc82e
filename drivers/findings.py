"""What a user should be told about a capture. Each phrase goes on from the analyzer's name."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from drivers.capture import Correction, SweepSettings, TakenSweep, hertz

_LARGEST_PASSIVE = 1.1  # above the residual errors of any analyzer
_SHARE_OF_OUTLIERS = 0.05
_SETTINGS: dict[str, tuple[str, Callable[[float], str]]] = {
    "start": ("start", hertz),
    "stop": ("stop", hertz),
    "points": ("number of points", str),
    "if_bandwidth": ("IF bandwidth", hertz),
    "power": ("power", "{:g} dBm".format),
    "averages": ("number of averages", str),
}


def settings_findings(
    wanted: SweepSettings, actual: SweepSettings, trace: TakenSweep
) -> Iterator[str]:
    for field, (name, show) in _SETTINGS.items():
        asked, used = getattr(wanted, field), getattr(actual, field)
        if asked is not None and used is None:
            yield f"has no {name} that can be set and read back, so {show(asked)} is unconfirmed"
        elif asked is not None and not math.isclose(asked, used, rel_tol=1e-6, abs_tol=1e-3):
            yield f"changed the {name} from {show(asked)} to {show(used)}"
    if actual.averages is None:
        yield "does not say whether it averages; if it does, the average may be incomplete"
    if not np.allclose(np.diff(trace.frequency, 2), 0, atol=max(actual.grid()[1] * 2e-5, 1e3)):
        yield "swept unevenly spaced frequencies, as it was set to"


def correction_findings(
    trace: TakenSweep, *, raw: bool, earlier: Correction, before: SweepSettings, doubt: str
) -> Iterator[str]:
    """`earlier` and `before` are the instrument's state before the capture changed it."""
    start, stop, points = before.grid()
    ends = trace.frequency[[0, -1]]
    moved = trace.frequency.size != points or not np.allclose(ends, (start, stop), rtol=1e-6)
    if trace.correction == "unknown":
        risk = ", and a change of sweep may have switched it off" if moved else ""
        unsaid = f"does not say whether its correction is on{risk}; check before using the data"
        yield doubt or unsaid
    elif trace.correction == "raw":
        if not raw and earlier == "corrected":
            yield (
                "switched its correction off for this sweep, so the data are uncorrected; "
                "calibrate it on this sweep, or correct the data on the host"
            )
        elif not raw:
            yield doubt or "sent uncorrected data; calibrate before using them"
    elif raw:
        yield "cannot give raw data while it is calibrated, so the data are corrected"
    elif ends[0] < start * (1 - 1e-6) or ends[1] > stop * (1 + 1e-6):
        yield (
            f"was set to sweep from {hertz(start)} to {hertz(stop)}; if it was calibrated there, "
            "its correction does not hold outside that band"
        )
    elif doubt:
        yield doubt
    elif np.mean(np.abs(trace.reflection) > _LARGEST_PASSIVE) > _SHARE_OF_OUTLIERS:
        yield (
            f"shows |S11| above {_LARGEST_PASSIVE}, which no passive device has; its correction "
            "may be for another band or cable, so calibrate it on this sweep"
        )
    elif moved:
        yield "swept other frequencies than it was set to, so its correction may be interpolated"
