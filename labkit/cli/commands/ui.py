"""labkit ui"""

import threading
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from labkit.cli.terminal.output import tell
from labkit.errors import InputError


def command(
    port: Annotated[
        int | None,
        typer.Option(
            min=0, max=65535, help="0 takes any free port; by default 8417, if it is free."
        ),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address.")
    ] = False,
) -> None:
    """Measure in a browser, with a live trace and a sketch of each step.

    The page also takes saved sweeps. Its address is printed, alone, on standard output, and works
    only on this computer. Runs are kept in the current folder.

    Example: labkit ui
    """
    if find_spec("flask") is None:
        raise InputError(
            "labkit ui needs the extra 'ui'; install it in labkit's source folder with: "
            'pip install ".[ui]"'
        )
    import webbrowser

    from labkit.ui.server import PageServer

    with PageServer(Path(), port) as server, suppress(KeyboardInterrupt):
        print(server.address, flush=True)
        tell(f"Open that address in a browser. Runs are kept in {Path.cwd()}. Ctrl-C stops labkit.")
        if not no_browser:
            # Some browsers return only when they are closed.
            threading.Thread(target=webbrowser.open, args=[server.address], daemon=True).start()
        try:
            server.wait()
        finally:
            tell("Stopping, once the work in hand is done and the analyzer is put back.")
