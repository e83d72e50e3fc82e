"""A model of any kind behind the network of its [match] table."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from labkit.files.disk.schema import Schema, check
from labkit.models.antenna import Antenna, Frequency
from labkit.models.prediction import Prediction
from labkit.units import format_quantity, to_si
from simulate.arrays import FloatArray
from simulate.errors import ModelError
from simulate.matching import Element, Ladder, Place, design_l_match, design_pi_match
from simulate.shield import Cap

_SPANS = (0.002, 0.02, 0.1, 0.4)  # to either side of the design frequency, as fractions of it
_POINTS = 201
_NOT_FITTED = ("none", "dnp", "nc")


class _Part(Schema):
    series: str | None = None
    shunt: str | None = None
    quality: float | None = Field(default=None, ge=1)

    @model_validator(mode="after")
    def _check_place(self) -> Self:
        if (self.series is None) == (self.shunt is None):
            raise ValueError("give each part either 'series' or 'shunt'")
        return self


class _Match(Schema):
    frequency: Frequency | None = None
    series: str | None = None
    shunt: str | None = None
    shunt_at: Literal["source", "antenna"] | None = None
    pi: list[str] | None = None
    ladder: list[_Part] | None = Field(default=None, min_length=1, max_length=50)
    loaded_quality: float | None = Field(default=None, gt=0, le=1e6)
    loss_tangent: float = Field(default=5e-4, ge=0, le=1)
    inductor_quality: float = Field(default=100.0, ge=1)

    @field_validator("pi", mode="before")
    @classmethod
    def _check_pi(cls, parts: Any) -> Any:
        if not isinstance(parts, list | tuple) or len(parts) != 3:
            raise ValueError(
                'give three parts from the antenna outwards, as in ["1 pF", "3 nH", "none"]'
            )
        return parts

    @model_validator(mode="after")
    def _check_choice(self) -> Self:
        section = self.shunt if self.series is None else self.series
        if sum(way is not None for way in (self.frequency, section, self.pi, self.ladder)) != 1:
            raise ValueError(
                "give either a frequency to design for, or 'series' and 'shunt', 'pi' or 'ladder'"
            )
        if self.loaded_quality is not None and self.frequency is None:
            raise ValueError("loaded_quality serves to design a pi; give it with a frequency")
        if (self.shunt_at is None) == bool(self.series and self.shunt):
            raise ValueError("give shunt_at, 'source' or 'antenna', just with both elements")
        return self

    def parts(self) -> list[_Part]:
        """Those that the table gives, from the antenna outwards."""
        if self.pi:
            return [_Part(shunt=self.pi[0]), _Part(series=self.pi[1]), _Part(shunt=self.pi[2])]
        section = [] if self.series is None else [_Part(series=self.series)]
        if self.shunt is not None:
            section.insert(0 if self.shunt_at == "antenna" else 1, _Part(shunt=self.shunt))
        return self.ladder or section


@dataclass(frozen=True, eq=False)
class MatchedAntenna:
    """The network is designed in the open, and stays as it is under a cap."""

    antenna: Antenna
    table: _Match

    def frequency(self) -> FloatArray:
        return self.antenna.frequency()

    @cached_property
    def network(self) -> Ladder:
        table = self.table
        if table.frequency is None:
            return _given_network(table)
        antenna = complex(self.antenna.predict(np.array([table.frequency]), None).impedance[0])
        options = {
            "loss_tangent": table.loss_tangent,
            "inductor_quality": table.inductor_quality,
        }
        if table.loaded_quality is None:
            return design_l_match(antenna, table.frequency, **options).ladder
        return design_pi_match(antenna, table.frequency, table.loaded_quality, **options)

    def predict(self, frequency: FloatArray, cap: Cap | None) -> Prediction:
        return self.behind_network(self.antenna.predict(frequency, cap))

    def behind_network(self, bare: Prediction) -> Prediction:
        """The efficiency then counts the network's loss, as a Wheeler measurement would."""
        matched = self.network.connect(bare.impedance, bare.frequency)
        shares = {name: share * matched.delivered for name, share in bare.power_shares.items()}
        own = {
            "resistance_ohm": bare.impedance.real,
            "reactance_ohm": bare.impedance.imag,
            "efficiency": bare.efficiency,
            **bare.quantities,
        }
        return replace(
            bare,
            impedance=matched.impedance,
            efficiency=bare.efficiency * matched.delivered,
            power_shares={**shares, "match": 1 - matched.delivered},
            quantities={f"antenna_{name}": values for name, values in own.items()},
            notes=(*bare.notes, self.description()),
        )

    def performance(self) -> dict[str, float]:
        """Efficiencies and bandwidths at the design frequency; empty for a given network."""
        centre = self.table.frequency
        if centre is None:
            return {}
        at_centre = self.predict(np.array([centre]), None)
        return {
            "frequency_hz": centre,
            "antenna_efficiency": float(at_centre.quantities["antenna_efficiency"][0]),
            "network_efficiency": 1 - float(at_centre.power_shares["match"][0]),
            "system_efficiency": float(at_centre.efficiency[0]),
            "bandwidth_vswr2_hz": self._bandwidth(centre, 1 / 3),
            "bandwidth_half_power_hz": self._bandwidth(centre, math.sqrt(0.5)),
        }

    def _bandwidth(self, centre: float, reflection: float) -> float:
        """Of the band around `centre` with less than that |Γ|; NaN if it is too wide to find."""
        edges: dict[int, float] = {}
        # Points crowd towards the centre, so that any Q is resolved.
        steps = np.linspace(-1, 1, _POINTS) ** 3
        for span in _SPANS:
            axis = centre * (1 + span * steps)
            magnitude = np.abs(self.predict(axis, None).reflection)
            for side in {-1, 1} - edges.keys():
                outward = slice(_POINTS // 2, None, side)
                if first := int(np.argmax(magnitude[outward] > reflection)):
                    pair = slice(first - 1, first + 1)
                    edge = np.interp(reflection, magnitude[outward][pair], axis[outward][pair])
                    edges[side] = float(edge)
            if len(edges) == 2:
                return edges[1] - edges[-1]
        return math.nan

    def description(self, name: str = "match") -> str:
        words = {"series": "in series", "shunt": "across the line"}
        parts = [f"{_named(element)} {words[place]}" for place, element in self.network.steps]
        designed = self.table.frequency and format_quantity(self.table.frequency, "Hz")
        return (
            f"The {name}{f', designed for {designed},' if designed else ''} is from the antenna "
            f"outwards {', then '.join(parts) or 'a plain connection'}; the efficiency counts its "
            "loss."
        )


def with_match(antenna: Antenna, table: Mapping[str, Any], source: str) -> MatchedAntenna:
    match = check(_Match, table, f"{source}: match")
    _given_network(match)
    wires = getattr(getattr(antenna, "mesh", None), "structure", None)
    structure = getattr(antenna, "layout", wires)  # a board's, or a wire model's
    if structure and sum(port.voltage != 0 for port in structure.ports) > 1:
        raise ModelError("a match serves one driven port, and this model has several; drive one.")
    return MatchedAntenna(antenna, match)


def _given_network(table: _Match) -> Ladder:
    steps: list[tuple[Place, Element]] = []
    for part in table.parts():
        text = part.series or part.shunt or ""
        if part.series is not None:
            steps.append(("series", _element(text, part.quality, table)))
        elif text.strip().lower() not in _NOT_FITTED:
            steps.append(("shunt", _element(text, part.quality, table)))
            if not steps[-1][1].value:
                raise ModelError(f"the match's shunt of {text} shorts the line; write 'none'.")
    return Ladder(tuple(steps))


def _element(text: str, quality: float | None, table: _Match) -> Element:
    value, unit = to_si(text) or (0.0, "")
    if unit == "ohm" and 0 <= value <= 1e12:
        if quality is not None:
            raise ModelError(f"the match's {text!r} is a resistor, which has no Q; remove quality.")
        return Element("resistor", value)
    if not 1e-21 <= value <= 1e3 or unit not in ("F", "H"):
        raise ModelError(
            f"the match's {text!r} is no capacitor or inductor; write as in '12 pF', or '0 ohm' "
            "for a link."
        )
    if unit == "F":
        return Element("capacitor", value, 1 / quality if quality else table.loss_tangent)
    return Element("inductor", value, 1 / (quality or table.inductor_quality))


def _named(element: Element) -> str:
    if element.kind == "resistor":
        return format_quantity(element.value, "Ω")
    if element.kind == "capacitor":
        return f"{format_quantity(element.value, 'F')} (tan δ {element.loss:g})"
    return f"{format_quantity(element.value, 'H')} (Q {1 / element.loss:g})"
