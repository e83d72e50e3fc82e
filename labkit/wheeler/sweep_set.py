"""The sweeps of one measurement: read, freed of outliers and of the feed, and on one grid."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
import skrf

from labkit.calibration.fixture import Fixture
from labkit.calibration.reflect_correction import ReflectCorrection, solve_reflects
from labkit.calibration.reflects import Capacitor, check_reflects
from labkit.errors import InputError
from labkit.files.comments import (
    MAGNITUDE_ONLY,
    checks_failed_by,
    comments_of,
    is_error_free,
    simulation_notes,
)
from labkit.files.pairs import align, align_to
from labkit.files.sweeps import Sweep, as_sweep, is_magnitude_only, new_sweep
from labkit.wheeler.estimators.smoothing import noise_by_point
from labkit.wheeler.outliers import Strays, mend_sweep, warn_of_strays
from simulate.arrays import BoolArray, ComplexArray, FloatArray

Sweeps: TypeAlias = Sweep | Sequence[Sweep]
"""One sweep, or repeats of it."""

MOST_POINTS = 500_001


@dataclass(frozen=True)
class StatedFeed:
    """What the user says of the path from the calibration plane to the antenna."""

    fixture: Fixture
    reflects: tuple[Sweeps, ...]
    """None at all, or the open, the short and perhaps the capacitor."""
    capacitor: Capacitor | None


@dataclass(frozen=True)
class SweepSet:
    """Arrays are (repeat, point). If any sweep lacks its phase, all are reduced to magnitudes."""

    open: skrf.Network
    """The mean of the repeats."""
    capped: skrf.Network
    open_repeats: ComplexArray
    capped_repeats: ComplexArray
    drift: ComplexArray | None
    """How the uncapped sweep had changed when it was taken again."""
    bare: ComplexArray | None
    """The antenna without its match."""
    outliers: BoolArray
    """Where the uncapped or the capped sweep has no measured value."""
    noise: float
    """Of a single sweep, in its noisiest part."""
    has_phase: bool
    simulated: bool
    is_error_free: bool
    """Whether labkit simulated the sweeps without any error of calibration."""
    failed_at_the_bench: Mapping[str, str]
    """By the kind of check, the name of a sweep which says that its run failed it."""
    fixture: Fixture
    correction: ReflectCorrection | None
    reflect_repeats: tuple[ComplexArray, ...]
    """Corrected, for each reflect."""

    @property
    def frequency(self) -> FloatArray:
        return np.array(self.open.f, dtype=float)

    @property
    def reflection(self) -> ComplexArray:
        """Uncapped and capped."""
        return np.array([self.open.s[:, 0, 0], self.capped.s[:, 0, 0]])

    @property
    def names(self) -> str:
        return f"{self.open.name} and {self.capped.name}"


def gather(
    open: Sweeps,
    capped: Sweeps,
    *,
    open_again: Sweeps | None,
    bare: Sweeps | None,
    feed: StatedFeed,
    method: str,
) -> SweepSet:
    # The reflects correct what the calibration left, so a gain in the sweeps is no fault yet.
    raw = bool(feed.reflects)
    strays: list[Strays] = []
    opens, open_outliers = _read(open, strays, raw=raw)
    cappeds, capped_outliers = _read(capped, strays, raw=raw, mend=method != "large_cap")
    if not opens or not cappeds:
        raise InputError("An efficiency needs an uncapped and a capped sweep; give one of each.")
    antenna = [opens, cappeds, _read(open_again, strays, raw=raw)[0]]
    others = [_read(bare, strays, raw=raw)[0]]
    others += [_read(one, strays, raw=True)[0] for one in feed.reflects]
    warn_of_strays(strays)
    if not all(others[1:]):
        raise InputError("A reflect has no sweep; give one of each.")
    networks = list(align(*(feed.fixture.remove(one) for group in antenna for one in group)))
    if extra := [feed.fixture.remove(one) for group in others for one in group]:
        networks = list(align_to(networks[0], networks + extra))

    frequency, has_phase = networks[0].f, not any(map(is_magnitude_only, networks))
    values = np.array([network.s[:, 0, 0] for network in networks], dtype=np.complex128)
    noise = float(np.nan_to_num(noise_by_point(values[:1] if has_phase else abs(values[:1]))).max())
    ends = np.cumsum([len(group) for group in antenna + others])[:-1]
    notes, correction = simulation_notes(*networks), None
    if extra and not has_phase:
        scalar = next(filter(is_magnitude_only, networks))
        raise InputError(
            f"{scalar.name} has magnitudes only, and reflects and a bare sweep need the phase; "
            "export complex data."
        )
    if feed.reflects:
        means = np.array([group.mean(axis=0) for group in np.split(values, ends)[4:]])
        names = (" and ".join(dict.fromkeys(one.name for one in group)) for group in others[1:])
        sweeps = [new_sweep(frequency, *one) for one in zip(means, names, strict=True)]
        farads = feed.capacitor.farads if feed.capacitor else None
        check_reflects(sweeps[0], sweeps[1], sweeps[2] if farads else None, farads)
        correction = solve_reflects(frequency, means, feed.capacitor)
        values = correction.apply(values)
        notes.append(f"Feed removed by {len(means)} reflects")
    if not has_phase:
        values, notes = np.abs(values).astype(np.complex128), [*notes, MAGNITUDE_ONLY]
    open_rows, capped_rows, agains, bares, *reflects = np.split(values, ends)

    def mean(first: skrf.Network, repeats: ComplexArray) -> skrf.Network:
        return new_sweep(frequency, repeats.mean(axis=0), first.name, comments_of(first) + notes)

    return SweepSet(
        open=mean(networks[0], open_rows),
        # Positions of the cap are no repeats, and the first stands for them.
        capped=mean(networks[ends[0]], capped_rows[:1] if method == "positions" else capped_rows),
        open_repeats=open_rows,
        capped_repeats=capped_rows,
        drift=agains.mean(axis=0) - open_rows.mean(axis=0) if len(agains) else None,
        bare=bares.mean(axis=0) if len(bares) else None,
        outliers=_at(frequency, open_outliers) | _at(frequency, capped_outliers),
        noise=noise,
        has_phase=has_phase,
        simulated=bool(simulation_notes(*networks)),
        is_error_free=all(map(is_error_free, (*opens, *cappeds))),
        failed_at_the_bench={
            kind: one.name
            for group in reversed(antenna + others)
            for one in group
            for kind in checks_failed_by(one)
        },
        fixture=feed.fixture,
        correction=correction,
        reflect_repeats=tuple(reflects),
    )


def _read(
    sweeps: Sweeps | None, strays: list[Strays], *, raw: bool, mend: bool = True
) -> tuple[list[skrf.Network], set[float]]:
    """The repeats with their outliers replaced, and the frequencies that are outliers in all."""
    if sweeps is None:
        return [], set()
    is_list = isinstance(sweeps, Sequence) and not isinstance(sweeps, str)
    networks, outliers = [], []
    for sweep in sweeps if is_list else [sweeps]:  # type: ignore[union-attr]
        network = as_sweep(sweep, raw=raw)
        if len(network.f) > MOST_POINTS:
            raise InputError(
                f"{network.name} has {len(network.f):,} points, and an efficiency takes at most "
                f"{MOST_POINTS:,}; save a narrower band or fewer points."
            )
        mended, found = mend_sweep(network) if mend else (network, Strays(network, []))
        networks.append(mended)
        strays.append(found)
        outliers.append(set(network.f[found.rows]))
    return networks, set.intersection(*outliers) if outliers else set()


def _at(frequency: FloatArray, places: set[float]) -> BoolArray:
    """The points of a grid that lie nearest to these frequencies, of those within it."""
    where = np.zeros(len(frequency), dtype=np.bool_)
    inside = [f for f in places if frequency[0] * (1 - 1e-6) <= f <= frequency[-1] * (1 + 1e-6)]
    where[np.searchsorted((frequency[1:] + frequency[:-1]) / 2, inside)] = True
    return where
