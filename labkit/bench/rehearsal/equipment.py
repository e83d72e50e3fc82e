"""The analyzer and the feed of a rehearsal: from true reflections to an estimate."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import skrf

from drivers.simulated.families.registry import FAMILIES
from drivers.simulated.hardware import Hardware
from drivers.simulated.port import AnalyzerPort, Device, Imperfections, PortErrors
from labkit.bench.pigtail import Pigtail, parse_length, reflects
from labkit.bench.plan import Plan, load_plan
from labkit.bench.simulated import USUAL_ESR
from labkit.calibration.reflects import parse_capacitor, suggest_capacitor
from labkit.errors import InputError, LabkitWarning
from labkit.files.disk.schema import suggestion
from labkit.files.sweeps import new_sweep
from labkit.runs.manifest import REFLECTS
from labkit.units import format_quantity
from labkit.wheeler.bands import Band
from labkit.wheeler.estimate import estimate_efficiency
from labkit.wheeler.interval.profile import profile_names, residual_errors
from labkit.wheeler.result import EfficiencyResult
from simulate.arrays import ComplexArray, FloatArray
from simulate.shield import Cap

_IDEAL, _LOW_COST, _LABORATORY = "ideal", "nanovna-h4", "pna"
_IF_BANDWIDTH = 1e3
_ECHO_DELAYS = 0.1e-9, 1e-9


@dataclass(frozen=True)
class Equipment:
    """By default, a laboratory analyzer with a perfect calibration at the antenna's feed."""

    analyzer: str = _IDEAL
    """A simulated family, or a profile."""
    pigtail: float | None = None
    """In metres."""
    reflects: int = 0

    @classmethod
    def chosen(
        cls, analyzer: str | None, pigtail: str | None, reflects: str | None, band: Band
    ) -> Self:
        """From the user's words. What is left out is what most benches have."""
        name = (analyzer or "").strip()
        if not name:
            name = _LOW_COST if band.stop <= FAMILIES[_LOW_COST].hardware.band[1] else _LABORATORY
        known = [*dict.fromkeys([*FAMILIES, _IDEAL, *profile_names()])]
        if name.lower() in known:
            name = name.lower()
        elif "=" not in name and not name.lower().endswith(".toml"):
            raise InputError(
                f"{name!r} is neither a simulated analyzer nor a profile; {suggestion(name, known)}"
            )
        length = None if pigtail is None else parse_length(pigtail)
        plan = load_plan({"calibration": {"reflects": reflects or ("three" if length else "none")}})
        if plan.calibration.saved_reflects:
            raise InputError(f"--reflects is three, open-short or none here, not {reflects!r}.")
        equipment = cls(name, length, plan.reflect_count or 0)
        reach = equipment.reach
        if band.start < reach.start or band.stop > reach.stop:
            raise InputError(
                f"A simulated {name} covers {reach}, not {band}; choose another with --analyzer."
            )
        return equipment

    @property
    def reach(self) -> Band:
        return Band(*self._hardware.band) if self._profile is None else Band(0, np.inf)

    @property
    def _hardware(self) -> Hardware:
        return FAMILIES.get(self.analyzer, FAMILIES[_LABORATORY]).hardware

    @property
    def _profile(self) -> str | None:
        return None if self.analyzer in FAMILIES else self.analyzer

    def __str__(self) -> str:
        analyzer = f"a simulated {self.analyzer}"
        if self._profile:
            analyzer = f"a laboratory analyzer's noise and the profile {self.analyzer}"
        feed = "calibrated at the antenna's feed"
        if self.pigtail:
            feed = f"a pigtail of {format_quantity(self.pigtail, 'm')}"
        removal = {0: " and no reflects" * bool(self.pigtail), 2: " and two reflects"}
        return f"{analyzer}, {feed}{removal.get(self.reflects, ' and three reflects')}"

    def check(self, frequency: FloatArray) -> None:
        """Refuse a faulty profile before anything is solved."""
        self._residual_sizes(frequency)

    def measure(
        self,
        frequency: FloatArray,
        uncapped: ComplexArray,
        capped: Sequence[ComplexArray],
        cap: Cap,
        seed: int,
    ) -> EfficiencyResult:
        """Sweep as `labkit measure` does, and estimate. Several `capped` are positions of the cap.

        A seed gives the same bench for every cap, so that caps compare fairly.
        """
        random = np.random.default_rng([seed, 3])
        residual = self._residual(frequency, random)
        farads = suggest_capacitor(*frequency[[0, -1]])
        ends = reflects(parse_capacitor(farads, USUAL_ESR), random)
        pigtail = Pigtail.drawn(self.pigtail, random) if self.pigtail else None
        scale = Imperfections(residuals=0, drift=float(self.analyzer != _IDEAL))
        port = AnalyzerPort(self._hardware, {}, seed, scale)
        band = frequency[0], frequency[-1]

        def swept(name: str, device: Device, repeats: int = Plan().repeats) -> list[skrf.Network]:
            port.devices[name] = pigtail.ended_in(device) if pigtail else device
            port.connect(name)
            raws = (port.measure(frequency, _IF_BANDWIDTH, 0) for _ in range(repeats))
            seen = (residual.distort(port.correct(frequency, raw, band)) for raw in raws)
            return [new_sweep(frequency, values, f"the {name} sweep") for values in seen]

        options: dict[str, Any] = {
            name.replace("-", "_"): swept(name, ends[name]) for name in REFLECTS[: self.reflects]
        }
        if self.reflects == len(REFLECTS):
            options |= {"capacitor": farads, "capacitor_esr": USUAL_ESR}
        if not self.reflects and not pigtail:
            options["loss"] = "0dB"
        before = swept("uncapped", _fixed(uncapped))
        if len(capped) == 1:
            under = swept("capped", _fixed(capped[0]))
        else:
            under = [swept("capped", _fixed(position), 1)[0] for position in capped]
            options["method"] = "positions"
        options["open_again"] = swept("uncapped", _fixed(uncapped))
        # The result keeps the warnings.
        with warnings.catch_warnings(action="ignore", category=LabkitWarning):
            return estimate_efficiency(before, under, cap=cap, profile=self._profile, **options)

    def _residual_sizes(self, frequency: FloatArray) -> list[FloatArray | float]:
        """A term that a profile leaves out has the laboratory analyzer's size."""
        directivity, match, tracking = self._hardware.residuals
        usual = {
            "directivity": 10 ** (-directivity / 20),
            "source_match": 10 ** (-match / 20),
            "tracking": 10 ** (tracking / 20) - 1,
        }
        stated = residual_errors(self._profile, frequency) if self._profile else {}
        return [stated.get(term, size * (self.analyzer != _IDEAL)) for term, size in usual.items()]

    def _residual(self, frequency: FloatArray, random: np.random.Generator) -> PortErrors:
        """Each term has its full size, and a phase and a delay of its own."""
        directivity, match, tracking = (
            size
            * np.exp(2j * np.pi * (random.random() - random.uniform(*_ECHO_DELAYS) * frequency))
            for size in self._residual_sizes(frequency)
        )
        return PortErrors(directivity, match, 1 + tracking)


def _fixed(reflection: ComplexArray) -> Device:
    return lambda _: reflection
