"""The keys of a model of kind "board"."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from labkit.files.disk.schema import (
    Angle,
    Conductivity,
    Length,
    Number,
    Schema,
    in_unit,
)
from labkit.models.antenna import Sweep, within
from labkit.models.conductor import Conductor
from labkit.models.lumped_schema import LumpedValues


def _list_of(count: int, wanted: str) -> BeforeValidator:
    def check(value: Any) -> Any:
        if not isinstance(value, list | tuple) or len(value) != count:
            raise ValueError(f"it should be {wanted}")
        return value

    return BeforeValidator(check)


Position = Annotated[Length, within(-100, 100, "m")]
Width = Annotated[Length, within(1e-6, 100, "m")]
Spot = Annotated[tuple[Position, Position], _list_of(2, 'x and y, as in ["0 mm", "5 mm"]')]
Corner = Annotated[
    tuple[Position, Position, Position], _list_of(3, 'x, y and z, as in ["0 mm", "5 mm", "0 mm"]')
]
Corners = Annotated[tuple[Corner, Corner], _list_of(2, "two opposite corners")]
Heights = Annotated[tuple[Position, Position], _list_of(2, 'two heights: ["-1.6 mm", "0 mm"]')]
Ring = Annotated[list[Spot], Field(min_length=3)]


class Named(Schema):
    name: str | None = None


class DielectricTable(Named):
    corners: Corners | None = None
    outline: Ring | None = None
    holes: list[Ring] = Field(default_factory=list)
    z: Heights | None = None
    permittivity: Annotated[Number, within(1, 1e4)]
    loss_tangent: Annotated[Number, within(0, 10)] | None = None
    conductivity: Annotated[Conductivity, within(0, 100, "S/m")] | None = None

    @model_validator(mode="after")
    def _check_choices(self) -> Self:
        shaped = self.outline is not None, self.z is not None
        if shaped != (self.corners is None,) * 2 or (self.corners and self.holes):
            raise ValueError("give either 'corners', or 'outline' and 'z'")
        if self.loss_tangent is not None and self.conductivity is not None:
            raise ValueError("give either 'loss_tangent' or 'conductivity'")
        return self


class RectangleTable(Named):
    corners: Corners


class PolygonTable(Named):
    z: Position
    points: Ring
    holes: list[Ring] = Field(default_factory=list)


class TrackTable(Named):
    z: Position
    width: Width
    points: list[Spot] = Field(min_length=2)
    ends: Literal["round", "square", "flat"] = "round"


class ViaTable(Named):
    at: Spot
    z: Heights
    diameter: Width


class StripTable(RectangleTable):
    along: Literal["x", "y", "z"]


class BoardPortTable(StripTable):
    voltage: Annotated[float, in_unit("V"), within(-1e9, 1e9, "V")] = 1.0
    phase: Angle = 0.0


class LumpedTable(LumpedValues, StripTable):
    """A part across a strip."""

    @model_validator(mode="after")
    def _check_units(self) -> Self:
        if max(self.inductance or 0, self.capacitance or 0) >= 0.05:
            raise ValueError('the value is far too large; give its unit, as in "2.2 nH" or "1 pF"')
        return self


class MeshTable(Schema):
    refinement: Annotated[Number, within(0.25, 8)] | None = None


class BoardModel(Schema):
    kind: Literal["board"]
    sweep: Sweep
    conductor: Conductor | None = None
    copper_thickness: Annotated[Length, within(1e-9, 1e-2, "m")] = 35e-6
    dielectrics: list[DielectricTable] = Field(default_factory=list, max_length=100)
    plates: list[RectangleTable] = Field(default_factory=list, max_length=10_000)
    polygons: list[PolygonTable] = Field(default_factory=list, max_length=10_000)
    tracks: list[TrackTable] = Field(default_factory=list, max_length=10_000)
    vias: list[ViaTable] = Field(default_factory=list, max_length=2_000)
    ports: list[BoardPortTable] = Field(min_length=1, max_length=32)
    parts: list[LumpedTable] = Field(default_factory=list, max_length=100)
    mesh: MeshTable = Field(default_factory=MeshTable)
    notes: list[str] = Field(default_factory=list)
