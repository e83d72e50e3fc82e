"""Measurements against limits and models."""

import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias, TypeVar

from labkit.comparison.lot import JudgedUnit, Lot, some_of
from labkit.comparison.measurement import Measurement, measure_lot, measurement_of
from labkit.comparison.pairing import Pairing, Reference, loaded, pair
from labkit.comparison.result import Comparison
from labkit.comparison.units import Sources, Unit, units_of
from labkit.comparison.verdict import failure, judge
from labkit.errors import InputError, LabkitWarning, recorded_warnings, warn
from labkit.files.efficiency_table import EfficiencyTable
from labkit.models.model import Model
from labkit.models.prediction import Prediction
from labkit.runs.run import Run, input_of, manifest_of
from labkit.wheeler import criteria as asked
from labkit.wheeler.bands import Band, Bands, parse_bands
from labkit.wheeler.criteria import Criteria
from labkit.wheeler.data_sheet import data_sheet
from labkit.wheeler.result import EfficiencyResult

Given = TypeVar("Given")
Limit: TypeAlias = str | float | list[Any] | tuple[Any, ...] | None
"""One value for all bands, or one for each."""


def compare(
    measurement: Sources,
    model: Reference | Sequence[Reference | None] | None = None,
    *,
    at: Bands = (),
    tolerance: Limit = None,
    least_efficiency: Limit = None,
    least_total_efficiency: Limit = None,
    most_s11: Limit = None,
    most_vswr: Limit = None,
    resonance: Bands = None,
    least_bandwidth: Limit = None,
    accept: str | Sequence[str] = (),
    fit: str | Sequence[str] = (),
    title: str | None = None,
    analysis: Mapping[str, Any] | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Judge one measurement, or a lot, against limits and a model.

    In a lot, a unit that gives no result fails and the others are judged. Large lots use several
    cores; the calling script needs no `if __name__ == "__main__"` for that.

    Args:
        measurement: A run, an EfficiencyResult, the paths of an uncapped and a capped sweep, or a
            folder of runs or sweeps. Several go in a list, or in a mapping by name.
        model: A model or another simulator's efficiency table: one, or one for each measurement.
            By default a run's stored model; [None] means no model.
        at: Frequencies and bands, in hertz or as text such as "863-870MHz". A band may also be a
            pair within the list. By default the whole sweep. Each limit below is one value for
            all bands, or a list with one for each.
        tolerance: The largest gap to the model: "3%" (percentage points) or "0.5dB".
        least_efficiency: For the lower end of the radiation efficiency's interval: "60%",
            "-2.2dB" or 0.6.
        least_total_efficiency: The same for the total efficiency.
        most_s11: The highest S11 allowed in the band, in dB: "-10dB" or -10.
        most_vswr: The highest VSWR allowed in the band.
        resonance: The band in which the resonance must lie.
        least_bandwidth: In hertz or as text: "20MHz" at -10 dB, or "20MHz@-6dB".
        accept: Kinds of failed check to let pass, such as "old-calibration" or "partly-valid".
        fit: "conductivity", or "permittivity" and "loss_tangent". The verdict is on the model as
            given, never on the fitted one.
        title: The report's title.
        analysis: Arguments of `estimate_efficiency` for runs and files, such as {"loss": "0.3dB"}.
        progress: Called with the number of a lot's units that are estimated, and their total.

    Returns:
        A verdict for each measurement and band. Its `write` makes the report.

    Raises:
        InputError: If an argument cannot be used, or no measurement gives a result.

    Example:
        >>> sweeps = ("open.s1p", "capped.s1p")
        >>> comparison = labkit.compare(sweeps, at="1 GHz", least_total_efficiency="99%")
        >>> comparison.passed
        False
        >>> comparison.verdicts[0].reason
        "The lower end of the total efficiency's interval is ... %, below the required 99 %."
    """
    bands = parse_bands(at)
    accepted = frozenset(word.lower().replace("_", "-") for word in asked.parse_words(accept))
    limits = {
        "tolerance": _all(asked.parse_tolerance, tolerance),
        "least_efficiency": _all(asked.parse_efficiency, least_efficiency),
        "least_total_efficiency": _all(asked.parse_efficiency, least_total_efficiency),
        "most_s11": _all(asked.parse_s11, most_s11),
        "most_vswr": _all(asked.parse_vswr, most_vswr),
        "resonance": [*map(asked.parse_window, parse_bands(resonance))],
        "least_bandwidth": _all(asked.parse_bandwidth, least_bandwidth),
    }
    count = len(bands) or 1
    by_band = {
        name: one_each(values, count, f"values of --{name.replace('_', '-')}", "bands")
        for name, values in limits.items()
        if values
    }
    criteria = [
        Criteria(accepted=accepted, **{name: values[band] for name, values in by_band.items()})
        for band in range(count)
    ]
    with recorded_warnings() as said:
        options = analysis or {}
        found = units_of(measurement, shared=[*options.values(), model])
        units = [_with_options(unit, options) for unit in found]
        references = _references(model, units)
    if criteria[0].tolerance and not any(references) and not all(unit.fault for unit in units):
        raise InputError("A tolerance needs a model to compare with; name one.")
    judging = _Judging(bands, criteria, asked.parse_words(fit), said)
    if len(units) == 1:
        lot = judging.lot([judging.unit(units[0], measurement_of(units[0]), references[0])])
    else:
        lot = judging.many(units, measure_lot(units, progress), references)
    return Comparison(
        title=title or (units[0].name if len(units) == 1 else f"{len(units)} measurements"),
        verdicts=tuple(verdict for unit in lot.units for verdict in unit.verdicts),
        warnings=tuple(dict.fromkeys(judging.warnings)),
        _lot=lot,
    )


def one_each(
    given: Sequence[Given], count: int, what: str, of: str = "measurements"
) -> list[Given]:
    if len(given) not in (1, count):
        few = of.removesuffix("s") if count == 1 else of
        raise InputError(f"There are {len(given)} {what} for {count} {few}; give one, or one each.")
    return [*given] * (count // len(given))


def _parsed(parse: Callable[[Any], Given], value: object) -> Given | None:
    return None if value is None else parse(value)


def _all(parse: Callable[[Any], Any], limit: Limit) -> list[Any]:
    if limit is None:
        return []
    given = limit.tolist() if hasattr(limit, "tolist") else limit
    # An empty list is refused as a value: it must not pass for no limit.
    return [*map(parse, given)] if isinstance(given, list | tuple) and given else [parse(given)]


def _with_options(unit: Unit, options: Mapping[str, Any]) -> Unit:
    if options and isinstance(unit.source, EfficiencyResult):
        raise InputError(
            f"{unit.name} is already estimated; give the options to estimate_efficiency."
        )
    return replace(unit, options={**unit.options, **options})


def _references(
    model: Reference | Sequence[Reference | None] | None, units: Sequence[Unit]
) -> Sequence[Model | EfficiencyTable | Run | None]:
    """A run stands for its stored model, whose faults are that unit's alone."""
    if model is None:
        runs = (unit.source for unit in units)
        return [run if isinstance(run, Run) and _stores_a_model(run) else None for run in runs]
    models = [*model] if isinstance(model, Sequence) and not isinstance(model, str) else [model]
    return one_each([_parsed(loaded, one) for one in models], len(units), "models")


def _stores_a_model(run: Run) -> bool:
    return "model" in manifest_of(run).inputs


class _Judging:
    """What the units of one comparison share."""

    def __init__(
        self, bands: list[Band], criteria: list[Criteria], fit: list[str], said: list[str]
    ) -> None:
        self._bands, self._criteria, self._fit = bands, criteria, fit
        self._solved: dict[object, Prediction] = {}
        self.warnings = list(said)

    def lot(self, units: Sequence[JudgedUnit]) -> Lot:
        return Lot(tuple(units), tuple(self._bands), tuple(self._criteria))

    def unit(
        self, unit: Unit, measurement: Measurement, reference: Model | EfficiencyTable | Run | None
    ) -> JudgedUnit:
        with recorded_warnings() as said:
            if isinstance(reference, Run):
                reference = _parsed(loaded, input_of(reference, "model"))
            if reference is None and self._criteria[0].tolerance:
                raise InputError(f"{unit.name} has no model, which a tolerance needs; name one.")
            pairing = pair(measurement, reference, self._fit, self._solved)
            bands = self._bands or [_default_band(pairing, self._criteria[0])]
            verdicts = tuple(
                judge(measurement, pairing.curve, band, criteria, named=bool(self._bands))
                for band, criteria in zip(bands, self._criteria, strict=True)
            )
        self.warnings += said
        sheet = tuple(data_sheet(measurement.result, self._bands))
        return JudgedUnit(unit.name, unit.label, verdicts, pairing, sheet)

    def many(
        self,
        units: Sequence[Unit],
        measurements: Sequence[Measurement | str],
        references: Sequence[Model | EfficiencyTable | Run | None],
    ) -> Lot:
        judged, concerns, remarks, earlier = [], [], [], [*self.warnings]
        for unit, measurement, reference in zip(units, measurements, references, strict=True):
            try:
                if isinstance(measurement, str):
                    raise InputError(measurement)
                quiet = warnings.catch_warnings(action="ignore", category=LabkitWarning)
                with quiet, recorded_warnings() as said:
                    judged.append(self.unit(unit, measurement, reference))
                remarks += [(unit.label, text) for text in said]
                if not isinstance(unit.source, EfficiencyResult):  # which gave its own when made
                    concerns += [(unit.label, text) for text in measurement.concerns]
            except InputError as error:
                bands = self._bands or (None,)
                verdicts = tuple(failure(unit.name, band, str(error)) for band in bands)
                judged.append(JudgedUnit(unit.name, unit.label, verdicts))
        lot = self.lot(judged)
        if not lot.pairings:
            reason = judged[0].verdicts[0].reason
            raise InputError(f"None of the {len(units)} measurements gives a result. {reason}")
        new = [*lot.grouped(remarks), *_twins(lot)]
        self.warnings = earlier + new
        for message in (*lot.grouped(concerns), *new):
            warn(message)
        return lot


def _twins(lot: Lot) -> Iterator[str]:
    """A station that failed to save a new sweep leaves the previous unit's under a new name."""
    first_with: dict[bytes, str] = {}
    copies: dict[str, list[str]] = {}
    for unit in lot.units if lot.limited or lot.criteria[0].tolerance else ():
        if not unit.pairing:
            continue
        sweeps = {"uncapped": unit.pairing.result.open, "capped": unit.pairing.result.capped}
        owners = {k: first_with.setdefault(s.s.tobytes(), unit.label) for k, s in sweeps.items()}
        for kind in [kind for kind, owner in owners.items() if owner != unit.label][:1]:
            copies.setdefault(kind, []).append(unit.label)
    for kind, labels in copies.items():
        yield (
            f"The {kind} sweep of {some_of(labels)} is exactly the same as an earlier unit's; "
            "check that each unit was measured."
        )


def _default_band(pairing: Pairing, criteria: Criteria) -> Band:
    """The whole sweep, or what a table covers of it. Limits hold for all of it."""
    band, whole = pairing.partly_covered, Band.of(pairing.result.frequency)
    if band is None:
        return whole
    covers = f"Of {pairing.name}, the table covers only {band}"
    if criteria.limits:
        warn(f"{covers}; name a band within that with --at to compare the two.")
        return whole
    warn(f"{covers}, and nothing else was judged.")
    return band
