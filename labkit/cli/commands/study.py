"""labkit study"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from labkit.cli.terminal.output import JsonOption, print_json, print_table, progress, tell

if TYPE_CHECKING:
    from labkit.study.result import StudyResult


def _limit(what: str) -> Any:
    return typer.Option(metavar="LIMIT", help=f"Limit on {what}.")


def command(
    model: Annotated[str, typer.Argument(help="A model file, or an example's name.")],
    *,
    out: Annotated[Path, typer.Option(help="Folder for the tables and plot; resumes there.")],
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=VALUES", help="A list a,b,c or a range FIRST:LAST:COUNT[:log]."),
    ] = None,
    tolerance: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=SPREAD", help='Draw within ±2% or ±0.1mm; "2% normal" is 3σ.'),
    ] = None,
    samples: Annotated[int, typer.Option(help="Draws from the tolerances.")] = 100,
    seed: Annotated[int, typer.Option(help="Seed of the draws.")] = 0,
    at: Annotated[
        list[str] | None,
        typer.Option(
            metavar="BAND", help="A frequency or band (863-870MHz); by default the model's sweep."
        ),
    ] = None,
    least_efficiency: Annotated[
        list[str] | None, _limit("radiation efficiency, such as 60%")
    ] = None,
    least_total_efficiency: Annotated[
        list[str] | None, _limit("total efficiency, such as 40% or -4dB")
    ] = None,
    most_s11: Annotated[list[str] | None, _limit("S11, such as -10dB")] = None,
    most_vswr: Annotated[list[str] | None, _limit("VSWR, such as 2")] = None,
    most_axial_ratio: Annotated[
        list[str] | None, _limit("a patch's axial ratio, such as 3dB")
    ] = None,
    resonance: Annotated[list[str] | None, _limit("the best match, such as 863-870MHz")] = None,
    cap: Annotated[str | None, typer.Option(help="Solve under this cap.")] = None,
    workers: Annotated[int | None, typer.Option(help="Processes; by default one a core.")] = None,
    scheduler: Annotated[str | None, typer.Option(help="Address of a Dask scheduler.")] = None,
    as_json: JsonOption = False,
) -> None:
    """Sweep a model's parameters, or draw them from tolerances.

    Shows radiation and total efficiency, match, resonance and axial ratio. With limits, it gives
    the yield. Give each limit once for all bands, or once for each --at, in the same order.
    The exit status is 2 if a case could not be solved; the others are kept.

    Example: labkit study card-loop --vary height=2mm:15mm:14 --at 280MHz --out heights
    """
    from labkit.cli.terminal.prediction import board_progress
    from labkit.errors import InputError
    from labkit.models.parameters import by_key
    from labkit.study.run import run_study
    from labkit.wheeler.bands import parse_bands

    limits = {
        "least_efficiency": least_efficiency,
        "least_total_efficiency": least_total_efficiency,
        "most_s11": most_s11,
        "most_vswr": most_vswr,
        "most_axial_ratio": most_axial_ratio,
        "resonance": parse_bands(resonance) or None,
    }
    try:
        with progress("Cases") as advance, board_progress():
            result = run_study(
                model,
                vary=by_key(vary or []),
                tolerances=by_key(tolerance or []),
                samples=samples,
                seed=seed,
                at=at or (),
                limits=limits,
                cap=cap,
                out=out,
                workers=workers,
                scheduler=scheduler,
                progress=advance,
            )
    except KeyboardInterrupt:
        tell(f"Interrupted. Finished cases are kept in {out}; the same command resumes.")
        raise
    if as_json:
        print_json(result.columns())
    else:
        _print(result)
    for note in result.notes:
        tell(f"note: {note}")
    if result.failures:
        raise InputError(
            f"{len(result.failures)} of {len(result.cases)} cases failed; {out / 'study.csv'} "
            "has the others, and each cause in its error column."
        )
    tell(f"Wrote every case to {out / 'study.csv'}, with summary.csv and study.png beside it.")


def _print(result: "StudyResult") -> None:
    from labkit.study.overview import overview
    from labkit.study.result import table_of

    for index, part in enumerate(overview(table_of(result))):
        print("\n" * bool(index) + part.title)
        print_table(part.header, part.rows, left=(0,))
        if part.footer:
            print(part.footer)
