"""The entry point: finds the command, and turns errors into sentences and exit statuses."""

import atexit
import gc
import logging
import signal
import sys
import threading
import warnings
from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import Annotated, Any

import typer

from labkit import __version__
from labkit.cli.terminal.help import PlainCommand
from labkit.cli.terminal.streams import forgiving_streams
from labkit.errors import InputError, InstrumentError, LabkitWarning, as_input_error, file_fault

BAD_INPUT = 2
INSTRUMENT_FAULT = 3
INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the labkit command and return its exit status."""
    if arguments is None and threading.current_thread() is threading.main_thread():
        # A terminated command then unwinds as on Ctrl-C, and puts the analyzer back.
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_DFL:
            signal.signal(signal.SIGHUP, _hang_up)  # but not under nohup
        logging.disable()  # Matplotlib logs its font cache, and Dask a traceback for each retry
        gc.set_threshold(50_000)  # importing Numba and SciPy makes many objects and little garbage
        atexit.register(gc.freeze)  # nor need the last collection walk them
    with forgiving_streams():
        try:
            return _run(arguments)
        except InputError as error:
            return _fail(str(error), BAD_INPUT)
        except InstrumentError as error:
            return _fail(str(error), INSTRUMENT_FAULT)
        except MemoryError:
            return _fail("There is not enough memory for this input; use a smaller one.", BAD_INPUT)
        except KeyboardInterrupt:
            return _fail("Interrupted.", INTERRUPTED)
        except OSError as error:
            return _fail(file_fault(error), BAD_INPUT)


def _hang_up(number: int, frame: object) -> None:
    """A terminal that is closed sends this twice, and the second must not end the unwinding."""
    signal.signal(number, signal.SIG_IGN)
    raise KeyboardInterrupt


def _run(arguments: Sequence[str] | None) -> int:
    application = _application(sys.argv[1:] if arguments is None else arguments)
    try:
        with warnings.catch_warnings(), as_input_error():
            warnings.simplefilter("always", LabkitWarning)
            # Callers in Python, and users of PYTHONWARNINGS, see the libraries' warnings too.
            warnings.showwarning = _WarningPrinter(arguments is not None or bool(sys.warnoptions))
            application(arguments, prog_name="labkit")  # given None, it expands * on Windows
    except SystemExit as stop:
        return int(stop.code or 0)
    finally:
        sys.stdout.flush()
    return 0


def command_names() -> list[str]:
    modules = (Path(__file__).parent / "commands").glob("[a-z]*.py")
    return sorted(module.stem.replace("_", "-") for module in modules)


def _application(words: Sequence[str]) -> typer.Typer:
    application = typer.Typer(
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    application.callback()(_labkit)
    names = command_names()
    for name in words[:1] if words and words[0] in names else names:
        module = import_module(f"labkit.cli.commands.{name.replace('-', '_')}")
        summary = (module.command.__doc__ or "").partition("\n\n")[0]
        own_class = getattr(module, "COMMAND_CLASS", PlainCommand)
        register = application.command(name, cls=own_class, short_help=" ".join(summary.split()))
        register(module.command)
    return application


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"labkit {__version__}")
        raise typer.Exit


def _labkit(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Show the version.")
    ] = False,
) -> None:
    """Radiation efficiency of small antennas by the Wheeler cap method.

    Exit status: 0 done, 1 a comparison or validation failed, 2 bad input, 3 instrument fault.

    Example: labkit demo --out first-run
    """


class _WarningPrinter:
    """Prints each distinct warning once, as a sentence on standard error."""

    def __init__(self, from_libraries: bool) -> None:
        self._from_libraries = from_libraries
        self._seen: set[str] = set()

    def __call__(self, message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
        text = str(message)
        if category.__module__.startswith("scipy"):  # a singular matrix, an unconverged integral
            text = f"A numerical routine doubts its result, so check the figures: {text}"
        elif not (issubclass(category, LabkitWarning) or self._from_libraries):
            return
        if text not in self._seen:
            self._seen.add(text)
            print(f"warning: {text}", file=sys.stderr)


def _fail(message: str, status: int) -> int:
    print(f"error: {message}", file=sys.stderr)
    return status
