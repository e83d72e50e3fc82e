"""Loading a model of any kind, changing its parameters and solving it."""

import copy
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from labkit.caps.names import parse_cap
from labkit.errors import InputError, as_input_error, warn
from labkit.files.disk.schema import suggestion
from labkit.files.disk.text import decode, read_bytes, read_text
from labkit.files.disk.toml import parse_toml, read_toml
from labkit.models.antenna import FREQUENCY_RANGE, Antenna, parse_frequency
from labkit.models.examples import example_models
from labkit.models.parameters import substitute, with_values
from labkit.models.prediction import Prediction, html_summary
from labkit.nec.lines import MOST_BYTES, is_deck
from labkit.units import format_quantity
from simulate.arrays import FloatArray
from simulate.shield import Cap

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Each module has build(document, source) -> Antenna, and is imported when its kind is met.
_KINDS = {
    "wire": "labkit.models.wire",
    "nec": "labkit.models.deck",
    "board": "labkit.models.board",
    "ring-patch": "labkit.models.patch",
    "disc-patch": "labkit.models.patch",
    "rectangular-patch": "labkit.models.patch",
}
_FORMAT = 1
_DESIGN_SUFFIXES = (".kicad_pcb", ".gbrjob", ".gbr", ".gtl", ".gbl", ".zip")
_STATES_KIND = re.compile(r'^[ \t]*"?kind"?[ \t]*=', re.MULTILINE)
_COMMON_KEYS = ("format", "name", "description")


@dataclass(frozen=True, eq=False)
class Model:
    """An antenna model. Make one with `load_model`."""

    name: str
    kind: str
    """As the file states it, such as "wire" or "board"; "nec" for a deck."""
    document: Mapping[str, Any] = field(repr=False)
    """The model as its file gives it."""
    source: str
    """The file or example that it came from, as messages name it."""
    _antenna: Antenna = field(repr=False)

    @property
    def frequency(self) -> FloatArray:
        """The model's own sweep, in hertz."""
        return self._antenna.frequency()

    def with_parameters(self, parameters: Mapping[str, Any]) -> "Model":
        """A copy with other values, by dotted key: {"substrate.thickness": "0.8 mm"}.

        Entries of a list count from 1, as in "stubs.1.angle". An entry of the model's
        [parameters] table, or a deck's SY symbol, goes by its name alone.
        """
        return build_model(with_values(self.document, parameters, self.source), self.source)

    def plot(self) -> "Figure":
        """A board with its mesh, the wires or the patch, as a Matplotlib figure."""
        from labkit.models.plot import model_figure

        with as_input_error(self.source):
            return model_figure(bare_antenna_of(self), self.name, self.frequency)

    def _repr_html_(self) -> str:
        low, high = (format_quantity(hertz, "Hz") for hertz in self.frequency[[0, -1]])
        sweep = low if low == high else f"{low} to {high}, {len(self.frequency)} frequencies"
        rows = {"Kind": self.kind, "Sweep": sweep, **self.document.get("parameters", {})}
        return html_summary(self.name, rows, [self.document.get("description", "")])


ModelSource = str | Path | Mapping[str, Any] | Model


def antenna_of(model: Model) -> Antenna:
    """The kind's own object, for commands that offer more than a Prediction."""
    return model._antenna


def bare_antenna_of(model: Model) -> Antenna:
    """The same without any matching network."""
    return getattr(model._antenna, "antenna", model._antenna)


def is_model(source: object) -> bool:
    """Whether `load_model` should have this, as against the reader of efficiency tables."""
    if not isinstance(source, str | Path):
        return isinstance(source, Mapping | Model)
    path = Path(source)
    if path.suffix.lower() in (".toml", ".nec", *_DESIGN_SUFFIXES) or not path.is_file():
        return True
    try:
        return is_deck(read_text(path, limit=MOST_BYTES))
    except InputError:
        return False


def load_model(model: ModelSource, *, real_ground: str | None = None) -> Model:
    """Read and check an antenna model.

    Args:
        model: The path of a TOML file or a NEC-2 deck, a bundled example's name, or a mapping of
            the TOML form.
        real_ground: For a NEC deck over soil, which cannot be solved as it is: "perfect" or "none"
            replaces that ground, and every result then carries a warning.

    Returns:
        The model, which `simulate` solves.

    Raises:
        InputError: If the file cannot be read or the model is faulty.

    Example:
        >>> labkit.load_model("card-loop").with_parameters({"height": "6 mm"}).kind
        'wire'
    """
    changes = {} if real_ground is None else {"real_ground": real_ground}
    if isinstance(model, Model):
        return model.with_parameters(changes) if changes else model
    if isinstance(model, Mapping):
        return build_model(copy.deepcopy(dict(model)) | changes, "model")
    path = Path(model)
    if not path.is_file() and path.stem == str(model):
        examples = example_models()
        if path.stem not in examples:
            hint = suggestion(path.stem, [*examples])
            raise InputError(f"{model} is neither a model file nor an example; {hint}")
        return build_model(read_toml(examples[path.stem]) | changes, path.stem)
    return build_model(_read_document(path) | changes, str(path))


def _read_document(path: Path) -> dict[str, Any]:
    """By its content, and by its extension where that says nothing."""
    if path.suffix.lower() in _DESIGN_SUFFIXES:
        raise InputError(
            f"{path} is a board design, not a model; make a model of it with: labkit board {path} "
            "--feed PAD --out model.toml"
        )
    content = read_bytes(path, MOST_BYTES)
    text = decode(content, str(path))
    if _STATES_KIND.search(text) or not (is_deck(text) or path.suffix.lower() == ".nec"):
        return parse_toml(content, str(path))
    from labkit.models.deck import deck_document

    with as_input_error(path):
        return deck_document(text)


def build_model(document: dict[str, Any], source: str) -> Model:
    words = [key for key in ("kind", "solver") if isinstance(document.get(key), str)]
    document = document | {key: _plain_word(document[key]) for key in words}
    kind = document.get("kind")
    if not isinstance(kind, str) or kind not in _KINDS:
        found = "the key 'kind' is missing" if kind is None else f"unknown kind {kind!r}"
        raise InputError(f"{source}: {found}; {suggestion(str(kind), [*_KINDS])}")
    if str(document.get("format", _FORMAT)).strip().removesuffix(".0") != str(_FORMAT):
        raise InputError(f"{source} is in model format {document['format']!r}; upgrade labkit.")
    body = {key: value for key, value in document.items() if key not in _COMMON_KEYS}
    if kind != "nec":  # a deck works out its own parameters
        body = substitute(body, body.pop("parameters", {}), source)
    match = body.pop("match", None)
    with as_input_error(source):
        antenna = import_module(_KINDS[kind]).build(body, source)
        if match is not None:
            antenna = import_module("labkit.models.matched").with_match(antenna, match, source)
    return Model(str(document.get("name", Path(source).stem)), kind, document, source, antenna)


def _plain_word(word: str) -> str:
    return word if "$" in word else word.strip().lower()


def simulate(
    model: ModelSource,
    *,
    frequency: ArrayLike | None = None,
    cap: str | Cap | None = None,
) -> Prediction:
    """Solve a model for its impedance, its efficiency and where the rest of the power goes.

    Args:
        model: A path, an example's name, a mapping of the TOML form, or a Model.
        frequency: One frequency or several in rising order, each in hertz or as text such as
            "280 MHz"; by default the model's sweep.
        cap: A cap to solve under, such as "box:160x160x75mm", or a closed box, such as
            "box:70x55x31.6mm,lift=15mm".

    Returns:
        The sweep, with the notes and warnings that belong to it.

    Raises:
        InputError: If the model is faulty or too large, or does not fit in the cap.

    Example:
        >>> prediction = labkit.simulate("dipole", frequency=["280 MHz", "300 MHz"])
        >>> prediction.impedance.shape
        (2,)
    """
    loaded = load_model(model)
    axis = loaded.frequency if frequency is None else checked_axis(frequency)
    with as_input_error(loaded.source):
        prediction = antenna_of(loaded).predict(axis, None if cap is None else parse_cap(cap))
    return presented(prediction, loaded)


def presented(prediction: Prediction, model: Model) -> Prediction:
    """Give the solver's warnings, and the model's name to its result."""
    for message in prediction.warnings:
        warn(f"{model.source}: {message}")
    return replace(prediction, _name=model.name)


def checked_axis(frequency: ArrayLike) -> FloatArray:
    """One frequency or several in rising order, each in hertz or as text."""
    refusal = InputError("Frequencies must be positive numbers in hertz, in rising order.")
    try:
        given: Any = np.atleast_1d(np.asarray(frequency))
        if given.dtype.kind in "UO" and given.ndim == 1:
            items = np.atleast_1d(np.asarray(frequency, dtype=object))
            given = [parse_frequency(item) if isinstance(item, str) else item for item in items]
        elif given.dtype.kind not in "iuf":
            raise refusal
        axis = np.array(given, dtype=float)
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        raise refusal from error
    if axis.ndim != 1 or not axis.size or not np.isfinite(axis).all():
        raise refusal
    if axis[0] <= 0 or (np.diff(axis) <= 0).any():
        raise refusal
    if axis[0] < FREQUENCY_RANGE[0] or axis[-1] > FREQUENCY_RANGE[1]:
        raise InputError("The frequencies are out of range; give them in hertz.")
    return axis
