"""Results on standard output, progress on standard error."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

import typer

from labkit.cli.terminal.streams import spelled
from labkit.files.disk.results import to_json

if TYPE_CHECKING:
    from rich.progress import Progress

JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON in place of the table.")]

_BARS: "list[Progress]" = []


def print_table(
    header: Sequence[str], rows: Sequence[Sequence[str]], left: Sequence[int] = ()
) -> None:
    """Aligned plain text that no terminal width truncates. `left` lists the text columns."""
    from rich.cells import cell_len  # Chinese, Japanese and Korean letters are twice as wide

    header, *rows = ([spelled(cell, sys.stdout) for cell in row] for row in (header, *rows))
    widths = [max(map(cell_len, column)) for column in zip(header, *rows, strict=True)]
    for row in (header, ["-" * width for width in widths], *rows):
        cells = (
            (str.ljust if index in left else str.rjust)(cell, width + len(cell) - cell_len(cell))
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        print("  ".join(cells).rstrip())


def print_json(document: Any) -> None:
    print(to_json(document))


def tell(message: str) -> None:
    """A line of progress or advice, kept apart from the results."""
    print(message, file=sys.stderr, flush=True)


def spread(count: int, most: int = 21) -> list[int]:
    """At most `most` evenly spaced row numbers out of `count`, the first and last among them."""
    if count <= most:
        return list(range(count))
    return [round(row * (count - 1) / (most - 1)) for row in range(most)]


@contextmanager
def progress(description: str) -> Iterator[Callable[[int, int], None]]:
    """A progress bar; the yielded function takes the steps done and their total.

    One that is opened inside another stands below it, and goes when it is done.
    """
    from rich.console import Console
    from rich.markup import escape
    from rich.progress import Progress

    outer = _BARS[-1] if _BARS else None
    # Two live displays would write over each other.
    shared = outer if outer and outer.live.is_started else None
    bar = shared or Progress(
        console=Console(stderr=True), redirect_stdout=False, transient=outer is not None
    )
    task = bar.add_task(escape(description), total=None)

    def advance(done: int, total: int) -> None:
        bar.update(task, completed=done, total=total)
        bar.start()  # only now, so that no empty bar stands above a refusal

    _BARS.append(bar)
    try:
        yield advance
    finally:
        _BARS.pop()
        if shared:
            bar.remove_task(task)
        elif bar.live.is_started:
            bar.stop()
