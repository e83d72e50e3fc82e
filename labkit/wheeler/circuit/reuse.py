"""The fit is most of an estimate's time, and a run asks for the same one again after each step."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from copy import deepcopy

from labkit.wheeler.circuit.estimate import CircuitEstimate
from simulate.arrays import ComplexArray, FloatArray

KeptFits = dict[tuple[bytes, bytes, bool], CircuitEstimate | None]
_kept: ContextVar[KeptFits] = ContextVar("kept")


@contextmanager
def keeping_fits(kept: KeptFits) -> Iterator[None]:
    token = _kept.set(kept)
    try:
        yield
    finally:
        _kept.reset(token)


def fitted_once(
    fit: Callable[[FloatArray, ComplexArray, bool], CircuitEstimate | None],
    frequency: FloatArray,
    reflection: ComplexArray,
    closed_box: bool,
) -> CircuitEstimate | None:
    """Within `keeping_fits`, exactly the same sweeps are not fitted again."""
    if (kept := _kept.get(None)) is None:
        return fit(frequency, reflection, closed_box)
    key = frequency.tobytes(), reflection.tobytes(), closed_box
    if key not in kept:
        kept[key] = fit(frequency, reflection, closed_box)
    return deepcopy(kept[key])
