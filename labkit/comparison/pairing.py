"""One measurement beside its model."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from labkit.comparison.fitting import Fit, fit_model
from labkit.comparison.measurement import Measurement
from labkit.comparison.verdict import Curve
from labkit.errors import InputError, warn
from labkit.files.efficiency_table import EfficiencyTable, read_efficiency_table
from labkit.models.model import Model, ModelSource, is_model, load_model, presented, simulate
from labkit.models.prediction import Prediction
from labkit.wheeler.bands import Band
from labkit.wheeler.result import EfficiencyResult
from simulate.arrays import FloatArray
from simulate.shield import Cap

Reference = ModelSource | EfficiencyTable

# A table's rows are too far apart if a step is both this share of the sweep and of the frequency.
_WIDE_STEP_OF_SWEEP, _WIDE_STEP_OF_FREQUENCY = 0.3, 0.02


@dataclass(frozen=True)
class Pairing:
    """Every prediction is on the measurement's frequencies."""

    measurement: Measurement
    reference: str | None = None
    """The model's name, or the table's."""
    curve: Curve | None = None
    model: Model | None = None
    open: Prediction | None = None
    capped: Prediction | None = None
    fit: Fit | None = None

    @property
    def fitted(self) -> Prediction | None:
        return self.fit._prediction if self.fit else None

    @property
    def name(self) -> str:
        return self.measurement.name

    @property
    def result(self) -> EfficiencyResult:
        return self.measurement.result

    @property
    def predicted(self) -> FloatArray | None:
        """The model's efficiency at the measured frequencies; NaN outside a table's band."""
        return self.curve.at(self.result.frequency) if self.curve else None

    @property
    def partly_covered(self) -> Band | None:
        """The part of the sweep that a table covers, if that is not all of it."""
        axis = self.result.frequency
        if self.curve is None or np.isfinite(self.curve.at(axis[[0, -1]])).all():
            return None
        return Band(*np.clip(self.curve.frequency[[0, -1]], axis[0], axis[-1]).tolist())


def loaded(reference: Reference) -> Model | EfficiencyTable:
    if isinstance(reference, str | Path) and not is_model(reference):
        return read_efficiency_table(reference)
    return reference if isinstance(reference, EfficiencyTable) else load_model(reference)


def pair(
    measurement: Measurement,
    reference: Model | EfficiencyTable | None,
    fit: Sequence[str],
    solved: dict[object, Prediction],
) -> Pairing:
    """`solved` keeps the predictions, which the units of a lot share."""
    if not isinstance(reference, Model):
        if fit:
            raise InputError("Only a model can be fitted; name a .toml or .nec model.")
        return Pairing(measurement) if reference is None else _with_table(measurement, reference)
    model, result = reference, measurement.result

    def predict(cap: Cap | None) -> Prediction:
        key = repr(model.document), result.frequency.tobytes(), str(cap)
        if key in solved:
            return presented(solved[key], model)
        solved[key] = simulate(model, frequency=result.frequency, cap=cap)
        return solved[key]

    prediction, capped = predict(None), None
    found = fit_model(result, model, fit) if fit else None
    for message in found.warnings if found else ():
        warn(message)
    try:
        capped = None if result.cap is None else predict(result.cap)
    except InputError as error:
        warn(f"The report has no capped prediction. {error}")
    return Pairing(
        measurement,
        reference=model.name,
        curve=Curve(result.frequency, prediction.efficiency),
        model=model,
        open=prediction,
        capped=capped,
        fit=found,
    )


def _with_table(measurement: Measurement, table: EfficiencyTable) -> Pairing:
    curve, axis = Curve(table.frequency, table.efficiency), measurement.result.frequency
    rows = np.clip(table.frequency, axis[0], axis[-1])
    if not np.isfinite(curve.at(rows)).any():
        raise InputError(
            f"{table.source} covers none of the measured frequencies; export the measured band, "
            "and check the table's frequency unit."
        )
    wide = max(_WIDE_STEP_OF_SWEEP * np.ptp(axis), _WIDE_STEP_OF_FREQUENCY * axis[0])
    for row in np.flatnonzero(np.diff(rows) > wide)[:1]:
        warn(
            f"{table.source} has no rows within {Band(*table.frequency[row : row + 2])}, where a "
            "straight line replaces the model; export more frequencies."
        )
    name = f"{Path(table.source).name}, column {table.column}"
    return Pairing(measurement, reference=name, curve=curve)
