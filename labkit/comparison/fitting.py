"""The material values at which a model meets a measurement (Ishii 1996, section 3.4.2).

A board takes seconds to solve, so each fit is made on a cheap stand-in and checked by a few solves.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from labkit.comparison.materials import MaterialValue
from labkit.errors import InputError
from labkit.files.disk.schema import suggestion
from labkit.models.model import Model, simulate
from labkit.models.prediction import Prediction
from labkit.wheeler.estimators.formulas import accepted_power
from labkit.wheeler.result import EfficiencyResult
from labkit.wheeler.summary import html_table
from simulate.arrays import FloatArray

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_NAMES = ("conductivity", "permittivity", "loss_tangent")
_LOSS_RANGES = {"conductivity": (1e3, 1e10), "loss_tangent": (1e-7, 0.5)}
_USUAL = {"conductivity": 5.8e7, "loss_tangent": 1e-3}
# The loss goes nearly as this power of the value.
_LOSS_EXPONENTS = {"conductivity": -0.5, "loss_tangent": 1.0}
_MOST_POINTS = 121
_MOST_SOLVES = 10
_WIDEST_PERMITTIVITY = 0.5
_WEAK_EXPONENT = -0.35
_NARROWEST_INTERVAL = 1e-5
# −40 dB: the directivity and source match that a bench calibration usually leaves.
_RESIDUAL_REFLECTION = 0.01


@dataclass(frozen=True)
class FittedValue:
    """A fitted parameter with its 95 % interval: in S/m for a conductivity, else a pure number."""

    name: str
    value: float
    low: float
    high: float

    def __str__(self) -> str:
        unit = " S/m" if self.name == "conductivity" else ""
        digits = 5 if self.name == "permittivity" else 3
        value, low, high = (f"{number:.{digits}g}" for number in (self.value, self.low, self.high))
        return f"{self.name.replace('_', ' ')} {value}{unit} ({low} to {high})"


@dataclass(frozen=True)
class Fit:
    """Fitted values, and the model that has them. It describes the data and predicts nothing."""

    values: tuple[FittedValue, ...]
    model: Model
    warnings: tuple[str, ...]
    _measured: EfficiencyResult = field(repr=False, compare=False)
    _prediction: Prediction = field(repr=False, compare=False)

    def plot(self) -> "Figure":
        """The fitted model's efficiency and |S11|, over the measured ones."""
        from labkit.comparison.report.plots import fit_figure

        return fit_figure(self._measured, self._prediction, [*map(str, self.values)])

    def _repr_html_(self) -> str:
        rows = [[str(value)] for value in self.values]
        return html_table(["Fitted, with the 95 % interval"], rows, self.warnings)


def fit_model(result: EfficiencyResult, model: Model, names: Sequence[str]) -> Fit:
    """Permittivity from where the uncapped antenna resonates, and one loss from its efficiency."""
    centre = float(result.frequency[result.best_match])
    wanted = _checked_names(names, model, centre)
    loss = next((name for name in wanted if name in _LOSS_RANGES), None)
    resonance = _ResonanceFit(result) if "permittivity" in wanted else None
    fitted: dict[str, FittedValue] = {}
    warning = None
    # Each disturbs the other a little: loss sets the resonance's shape, permittivity its place.
    for rough in [True] * (len(wanted) > 1) + [False]:
        if resonance:
            material = MaterialValue(model, "permittivity", centre)
            fitted["permittivity"] = resonance.permittivity(material, rough=rough)
            model = material.changed_to(fitted["permittivity"].value)
        if loss:
            material = MaterialValue(model, loss, centre)
            fitted[loss], warning = _LossFit(result, material).loss(rough=rough)
            model = material.changed_to(fitted[loss].value)
    warnings = filter(None, (resonance.caveat() if resonance else None, warning))
    prediction = simulate(model, frequency=result.frequency)
    return Fit(tuple(fitted.values()), model, tuple(warnings), result, prediction)


def _checked_names(names: Sequence[str], model: Model, centre: float) -> set[str]:
    wanted = {name.strip().lower().replace("-", "_").replace(" ", "_") for name in names}
    for name in wanted - {*_NAMES}:
        raise InputError(f"{name!r} cannot be fitted; {suggestion(name, [*_NAMES])}")
    if wanted >= _LOSS_RANGES.keys():
        raise InputError(
            "One efficiency cannot tell conductor loss from dielectric loss; "
            "fit the conductivity or the loss tangent, not both."
        )
    if not all(MaterialValue(model, name, centre).keys for name in wanted):
        raise InputError(f"{model.source} has no substrate; fit its conductivity instead.")
    return wanted


class _LossFit:
    """1/η is nearly straight in the loss, so straight lines between the solves stand in for it.

    Values are held as their logarithms.
    """

    def __init__(self, result: EfficiencyResult, material: MaterialValue) -> None:
        rows, self._words = np.flatnonzero(result.valid), material.name.replace("_", " ")
        if not rows.size:
            raise InputError(
                f"No frequency is valid, so the {self._words} cannot be fitted; see the flags."
            )
        rows = rows[:: math.ceil(rows.size / _MOST_POINTS)]
        self._material, self._range = material, np.log(_LOSS_RANGES[material.name])
        self._frequency, self._measured = result.frequency[rows], result.efficiency[rows]
        half_width = (result.efficiency_high - result.efficiency_low)[rows] / 2
        self._half_width = np.maximum(half_width, _NARROWEST_INTERVAL)
        self._solved: dict[float, FloatArray] = {}

    def loss(self, *, rough: bool) -> tuple[FittedValue, str | None]:
        material, (least, most) = self._material, self._range
        start = np.clip(math.log(material.stated or _USUAL[material.name]), least + 1, most - 1)
        if np.allclose(self._solve(start), self._solve(start - 1), rtol=1e-9, atol=0):
            raise InputError(
                f"{material.model.source}: its efficiency does not depend on {material.keys[0]}; "
                "remove any resistance_table, and the conductors set on single parts."
            )
        best = self._meet(self._measured, within=math.inf if rough else 0.01)
        misfit = math.sqrt(self._squared_misfit(best, self._measured))
        # Errors of method and calibration move the whole curve at once, so no √N is earned.
        shift = self._half_width * max(misfit, 1)
        targets = self._measured - shift, self._measured + shift
        low, high = sorted(
            self._meet(target, within=math.inf if rough else 0.05) for target in targets
        )
        warning = None
        if min(best - least, most - best) < 0.1:
            warning = (
                f"The fitted {self._words} ran to the end of its range: none explains the data."
            )
        elif misfit > 1:
            warning = (
                f"No {self._words} brings the model inside the measurement's interval; the fit's "
                f"own interval is widened {misfit:.2f} times for that. Check the geometry."
            )
        ends = (
            0 if low - least < 0.1 else math.exp(low),
            math.exp(high) if most - high > 0.1 else math.inf,
        )
        return FittedValue(material.name, math.exp(best), *ends), warning

    def _meet(self, target: FloatArray, within: float) -> float:
        """The best value, once a solve lies `within` that distance of it."""
        from scipy.optimize import minimize_scalar  # slow to load, and a lot needs no fit

        for _ in range(_MOST_SOLVES):
            best = float(
                minimize_scalar(self._squared_misfit, bounds=self._range, args=(target,)).x
            )
            if min(abs(best - solved) for solved in self._solved) <= within:
                break
            self._solve(best)
        return best

    def _solve(self, logarithm: float) -> FloatArray:
        efficiency = self._material.solve(math.exp(logarithm), self._frequency).efficiency
        self._solved[float(logarithm)] = 1 / np.maximum(efficiency, 1e-12)
        return efficiency

    def _squared_misfit(self, logarithm: float, target: FloatArray) -> float:
        solved = sorted(self._solved)
        above = int(np.clip(np.searchsorted(solved, logarithm), 1, len(solved) - 1))
        one, other = solved[above - 1], solved[above]
        losses = np.exp(_LOSS_EXPONENTS[self._material.name] * np.array([one, other, logarithm]))
        share = (losses[2] - losses[0]) / (losses[1] - losses[0])
        inverse = (1 - share) * self._solved[one] + share * self._solved[other]
        return float(np.mean(((1 / np.maximum(inverse, 1) - target) / self._half_width) ** 2))


class _ResonanceFit:
    """By the accepted power 1 − |Γ|², which a lossless feed line leaves alone.

    A change of permittivity slides that curve along ln f, so the secant method finds the value.
    """

    def __init__(self, result: EfficiencyResult) -> None:
        frequency, reflection = result.frequency, result.open.s[:, 0, 0]
        power = accepted_power(reflection)
        peak = int(np.argmax(power))
        if max(power[0], power[-1]) > 0.9 * power[peak]:
            raise InputError(
                "The uncapped sweep shows no whole resonance, so the permittivity cannot be "
                "fitted; sweep a band around the resonance."
            )
        self._centre, offset = frequency[peak], np.log(frequency / frequency[peak])
        weak = offset[power <= power[peak] / 2]
        self._width = min(weak[weak > 0], default=offset[-1]) - max(
            weak[weak < 0], default=offset[0]
        )
        near = np.abs(offset) <= min(2 * self._width, 0.25)
        self._offset, self._measured = offset[near], power[near]
        strong = near & (power > power[peak] / 2)
        self._unseen = 2 * _RESIDUAL_REFLECTION * np.linalg.norm(reflection[strong])
        self._exponent: float | None = None
        """Of the resonant frequency in the permittivity: −1/2 in a patch, and less on a board."""

    def permittivity(self, material: MaterialValue, *, rough: bool) -> FittedValue:
        value, previous = material.stated or 1.0, None
        reach = 0.25 if self._exponent is None else self._width
        for _ in range(_MOST_SOLVES):
            shift, doubt = self._shift(material, value, reach)
            if previous and abs(math.log(value / previous[0])) > 1e-3:
                self._exponent = (shift - previous[1]) / math.log(value / previous[0])
            exponent = self._exponent or -0.5
            if exponent > -0.01:
                break
            step = float(np.clip(-shift / exponent, -0.7, 0.7))
            settled = abs(step) < 0.01 and abs(shift) < 0.05 * self._width
            if self._exponent and (abs(step) < 0.05 if rough else settled):
                best, margin = value * math.exp(step), doubt / -exponent
                if best >= 1 and (rough or margin < _WIDEST_PERMITTIVITY):
                    return FittedValue(
                        "permittivity", best, best * (1 - margin), best * (1 + margin)
                    )
                break
            if self._exponent is None and (abs(step) < 0.02 or value == 1):
                step = max(abs(step), 0.02)  # far enough to learn the exponent
            previous, value = (value, shift), max(value * math.exp(step), 1.0)
            reach = min(abs(shift) + abs(step) / 2 + self._width / 2, 0.25)
        raise InputError(
            f"{material.model.source} does not resonate like the uncapped sweep at any "
            "permittivity near its own; check its dimensions and feed, and state a closer value."
        )

    def caveat(self) -> str | None:
        if self._exponent is None or self._exponent < _WEAK_EXPONENT:
            return None
        return (
            "This antenna's resonance depends only weakly on the permittivity: each 1 % by which "
            f"the model misplaces it moves the fitted value by {-1 / self._exponent:.0f} %, which "
            "the interval leaves out. Use the value to tune this model, not as the material's."
        )

    def _shift(self, material: MaterialValue, value: float, reach: float) -> tuple[float, float]:
        """How far above the measured resonance the model's lies, in ln f, and the doubt in that."""
        low, high = np.clip([self._offset[0] - reach, self._offset[-1] + reach], -0.35, 0.35)
        axis = np.linspace(low, high, 1001)
        power = accepted_power(material.solve(value, self._centre * np.exp(axis)).reflection)

        def curve(shift: float) -> FloatArray:
            return np.asarray(np.interp(self._offset + shift, axis, power))

        def misfit(shift: float) -> float:
            shape = curve(shift)
            scale = (shape @ self._measured) / max(shape @ shape, 1e-30)
            return float(np.linalg.norm(self._measured - scale * shape))

        from scipy.optimize import minimize_scalar

        peak, step = axis[np.argmax(power)], 0.01 * self._width
        bounds = peak - self._width / 2, peak + self._width / 2
        found = minimize_scalar(misfit, bounds=bounds, options={"xatol": 1e-4 * self._width})
        slope = np.linalg.norm(curve(found.x + step) - curve(found.x - step)) / (2 * step)
        # The most that the whole misfit, and a calibration error that leaves none, could move it.
        return float(found.x), float(np.hypot(found.fun, self._unseen) / max(slope, 1e-30))
