"""What labkit compare does round the comparison: its units, its models, and its outputs."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, Any

from labkit.cli.options.reading import ReadOptions
from labkit.cli.terminal.help import PlainCommand
from labkit.errors import InputError

if TYPE_CHECKING:
    from labkit.comparison.pairing import Reference
    from labkit.comparison.units import Unit

DEFAULT_OUT = Path("comparison")


class WithdrawingCommand(PlainCommand):
    """A mistyped option must not leave the previous verdict in place either."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        words = [
            part for word in args for part in (word.split("=", 1) if word[:2] == "--" else [word])
        ]
        try:
            return super().parse_args(ctx, args)
        except Exception as error:
            if getattr(error, "exit_code", 0):  # --help ends the parsing too
                _withdraw_named(words, error)
            raise


def _withdraw_named(words: list[str], error: Exception) -> None:
    from labkit.comparison.report.outputs import page_path, withdraw

    after = {option: word for option, word in pairwise(words) if not word.startswith("--")}
    junit = Path(after["--junit"]) if "--junit" in after else None
    inputs = [word for option, word in pairwise(["", *words]) if option not in ("--junit", "--out")]
    with suppress(InputError):
        withdraw(page_path(after.get("--out", DEFAULT_OUT)), junit, str(error), inputs)


@contextmanager
def no_stale_verdict(
    page: Path, junit: Path | None, inputs: Sequence[str | Path]
) -> Iterator[None]:
    """The outputs fail from the start, as a killed process could not put them right later."""
    from labkit.comparison.report.outputs import withdraw

    withdraw(page, junit, "", inputs)
    try:
        yield
    except BaseException as error:
        with suppress(InputError):
            withdraw(page, junit, str(error), inputs)
        raise


@contextmanager
def early_workers(sources: Sequence[Path]) -> Iterator[None]:
    """For what looks like a large lot, workers load their libraries while the command does."""
    from labkit.comparison.cores import shared_cores

    entries = [*sources[0].glob("*")] if len(sources) == 1 else sources
    folders = sum(map(Path.is_dir, entries))
    with shared_cores() as cores:
        content, html, pdf = (f"labkit.comparison.report.{n}" for n in ("content", "html", "pdf"))
        cores.start_for(folders + (len(entries) - folders) // 2, [content])
        cores.modules_to_load = ["matplotlib", content, html, pdf]
        yield


def units_from(
    sources: list[Path],
    caps: list[str],
    reading: ReadOptions,
    shared: list[Path],
    *,
    in_order: bool,
) -> "list[Unit]":
    from labkit.caps.names import parse_cap
    from labkit.comparison.compare import one_each
    from labkit.comparison.units import units_of

    for cap in caps:
        parse_cap(cap)
    units = units_of(sources, in_order=in_order, shared=shared, reading=reading)
    return [
        replace(unit, reading=reading, options={"cap": cap} if cap else {})
        for unit, cap in zip(units, one_each(caps or [""], len(units), "caps"), strict=True)
    ]


def by_band(limits: list[str] | None, at: list[str] | None) -> list[str] | None:
    """With one band, a repeat replaces the earlier value, as scripts may rely on."""
    return limits[-1:] if limits and len(at or ()) < 2 else limits


def models_of(named: list[str], table: ReadOptions) -> "list[Reference | None] | None":
    from labkit.files.efficiency_table import read_efficiency_table
    from labkit.models.model import is_model

    return [n if is_model(n) else read_efficiency_table(n, **table) for n in named] or None
