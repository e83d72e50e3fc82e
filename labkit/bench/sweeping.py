"""Taking a run's sweeps alike: on one grid, at one power, and corrected exactly once."""

from dataclasses import asdict, replace
from functools import lru_cache
from pathlib import Path

import numpy as np

from drivers.analyzer import Analyzer, Capture, SweepSettings
from labkit.errors import InputError, InstrumentError
from labkit.files.sweeps import read_sweep
from labkit.runs.description import describe_settings
from labkit.runs.files import verified
from labkit.runs.manifest import Manifest, Settings
from labkit.runs.run import Run, manifest_of
from simulate.arrays import FloatArray

_SETTINGS = ("start_hz", "stop_hz", "points", "if_bandwidth_hz", "power_dbm", "averages")
_FIELDS = ("start", "stop", "points", "if_bandwidth", "power", "averages")


def recorded(settings: SweepSettings) -> Settings:
    given = asdict(settings)
    return Settings(**{key: given[name] for key, name in zip(_SETTINGS, _FIELDS, strict=True)})


def wanted(settings: Settings) -> SweepSettings:
    pairs = zip(_SETTINGS, _FIELDS, strict=True)
    return SweepSettings(**{name: getattr(settings, key) for key, name in pairs})


def expected_settings(manifest: Manifest, analyzer: Analyzer) -> SweepSettings:
    """What the run's sweeps were taken with, or else what the first will be."""
    if manifest.sweeps:
        return wanted(manifest.sweeps[0].settings)
    return filled(wanted(manifest.procedure.sweep), analyzer.settings())


def take_sweep(run: Run, analyzer: Analyzer) -> Capture:
    manifest = manifest_of(run)
    on_host = manifest.calibration.source != "instrument"
    capture = analyzer.capture(_settings(manifest, analyzer), raw=on_host)
    name = f"The analyzer at {analyzer.resource}"
    if on_host and capture.correction == "corrected":
        raise InputError(
            f"{name} gives only corrected data, which must not be corrected twice; switch its "
            "calibration off, or start a run with --calibration instrument."
        )
    if not on_host and capture.correction == "raw":
        cause = (
            "does not apply its own calibration to the data that it sends;"
            if analyzer.family in ("nanovna-v2", "rigexpert")
            else "has no correction on for this sweep; calibrate it on this sweep, or"
        )
        raise InputError(f"{name} {cause} start a run with --calibration host.")
    for first in manifest.in_use()[:1]:
        grid = _grid_of(verified(run.folder, first), first.sha256)
        same_grid = grid.shape == capture.frequency.shape and np.allclose(
            grid, capture.frequency, rtol=1e-7, atol=0
        )
        if not same_grid or capture.correction != first.correction:
            raise InstrumentError(
                f"{name} swept {describe_settings(recorded(capture.settings))} "
                f"({capture.correction}), which is not how it took {first.file}; "
                "set it as it was, and go on with --resume."
            )
    return capture


@lru_cache(maxsize=1)
def _grid_of(path: Path, checksum: str) -> FloatArray:
    """A live trace asks for it several times a second."""
    return np.asarray(read_sweep(path, raw=True).f)


def _settings(manifest: Manifest, analyzer: Analyzer) -> SweepSettings:
    """The plan's settings, and the first sweep's for any that have changed on the instrument.

    The others are left unsaid, since naming a grid would replace a segmented or logarithmic one.
    """
    planned = wanted(manifest.procedure.sweep)
    if not manifest.sweeps:
        return planned
    first, present = asdict(wanted(manifest.sweeps[0].settings)), asdict(analyzer.settings())
    changed = {name: value for name, value in first.items() if value != present[name]}
    return filled(planned, SweepSettings(**changed))


def filled(settings: SweepSettings, fallback: SweepSettings) -> SweepSettings:
    return replace(fallback, **{k: v for k, v in asdict(settings).items() if v is not None})
