"""Errors and warnings as users meet them."""

import inspect
import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from importlib import import_module
from types import FrameType
from typing import TYPE_CHECKING

from labkit.name_clash import ROOT, SIBLINGS, own_name

if TYPE_CHECKING:
    from drivers.errors import InstrumentError as InstrumentError
else:

    def __getattr__(name: str) -> type[Exception]:
        """Reading and estimating load no drivers."""
        if name != "InstrumentError":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return import_module(own_name("drivers.errors")).InstrumentError


_OUR_FOLDERS = tuple(f"{ROOT / package}{os.sep}" for package in ("labkit", *SIBLINGS))
# These call back into our code: context managers, thread pools, optimisers.
_INTERMEDIARIES = sys.stdlib_module_names | {"numpy", "scipy"}


class InputError(ValueError):
    """Bad input. The message is a sentence naming the file or value, the cause and the remedy."""


class LabkitWarning(UserWarning):
    """A result stands, but its reader should know something about it."""


_records: ContextVar[tuple[list[str], ...]] = ContextVar("records", default=())


def warn(message: str) -> None:
    """Warn at the user's own line, each time that it runs."""
    for record in _records.get():
        if message not in record:
            record.append(message)
    frame = inspect.currentframe()
    assert frame
    while frame.f_back and not _is_users(frame):
        frame = frame.f_back
    # Without a registry, Python does not drop the next antenna's warning as a repeat.
    warnings.warn_explicit(
        message, LabkitWarning, frame.f_code.co_filename, frame.f_lineno, _module_of(frame)
    )


def _is_users(frame: FrameType) -> bool:
    ours = frame.f_code.co_filename.startswith(_OUR_FOLDERS)
    return not ours and _module_of(frame).partition(".")[0] not in _INTERMEDIARIES


def _module_of(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__", "<string>"))


def file_fault(error: OSError) -> str:
    """The sentence for a failure of the system that no reader or writer explained."""
    return f"{error.filename or 'A file'} cannot be used: {error.strerror or error}; check it."


@contextmanager
def as_input_error(source: object = None) -> Iterator[None]:
    """Turn the solvers' and drivers' refusals into an InputError that names their source."""
    try:
        yield
    except ValueError as error:
        if not getattr(error, "refuses_input", False):
            raise
        raise InputError(f"{source}: {error}" if source else str(error)) from error


@contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """Keep the text of each warning given meanwhile, so that a report can repeat it."""
    record: list[str] = []
    token = _records.set((*_records.get(), record))
    try:
        yield record
    finally:
        _records.reset(token)
