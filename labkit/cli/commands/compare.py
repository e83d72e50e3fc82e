"""labkit compare"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from labkit.cli.options.analysis import (
    AnalysisOptions,
    files_of,
    keywords_of,
    with_analysis_options,
)
from labkit.cli.options.reading import ReadOptions, with_read_options
from labkit.cli.steps.comparing import (
    DEFAULT_OUT,
    WithdrawingCommand,
    by_band,
    early_workers,
    models_of,
    no_stale_verdict,
    units_from,
)
from labkit.cli.terminal.output import JsonOption, print_json, progress, tell

COMMAND_CLASS = WithdrawingCommand


@with_read_options
@with_analysis_options
def command(
    sources: Annotated[
        list[Path],
        typer.Argument(
            metavar="measurement",
            help="Runs, uncapped and capped sweeps (paired by order or name), or a lot's folder.",
        ),
    ],
    *,
    at: Annotated[
        list[str] | None,
        typer.Option(
            metavar="BAND",
            help="A frequency or band, as in 863-870MHz; may be repeated. Default: whole sweep.",
        ),
    ] = None,
    least_total_efficiency: Annotated[
        list[str] | None,
        typer.Option(metavar="LIMIT", help="Fail if its interval reaches below this: 40% or -4dB."),
    ] = None,
    least_efficiency: Annotated[
        list[str] | None,
        typer.Option(metavar="LIMIT", help="The same for the radiation efficiency."),
    ] = None,
    most_s11: Annotated[
        list[str] | None,
        typer.Option(metavar="DB", help="Fail if S11 rises above this, as in -10dB."),
    ] = None,
    most_vswr: Annotated[
        list[str] | None,
        typer.Option(metavar="RATIO", help="Fail if the VSWR rises above this, as in 2."),
    ] = None,
    resonance: Annotated[
        list[str] | None,
        typer.Option(metavar="BAND", help="Where the resonance must lie, as in 860-875MHz."),
    ] = None,
    least_bandwidth: Annotated[
        list[str] | None,
        typer.Option(metavar="WIDTH", help="As in 20MHz (at -10 dB) or 20MHz@-6dB."),
    ] = None,
    model: Annotated[
        list[str] | None,
        typer.Option(
            metavar="FILE",
            help="A model or efficiency table; one, or one each. By default a run's own.",
        ),
    ] = None,
    tolerance: Annotated[
        list[str] | None,
        typer.Option(help="Largest gap to the model: 3% (percentage points) or 0.5dB."),
    ] = None,
    accept: Annotated[
        list[str] | None,
        typer.Option(metavar="KIND", help="Let a failed check pass; the verdict names its kind."),
    ] = None,
    in_order: Annotated[
        bool, typer.Option("--in-order", help="Pair the files as given, whatever their names say.")
    ] = False,
    fit: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Also fit conductivity, permittivity or loss_tangent."),
    ] = None,
    out: Annotated[
        Path, typer.Option(help="A folder or an .html name; PDF, CSV and JSON go beside the page.")
    ] = DEFAULT_OUT,
    junit: Annotated[Path | None, typer.Option(help="Write the verdicts as JUnit XML.")] = None,
    title: Annotated[str | None, typer.Option(help="The report's title.")] = None,
    cap: Annotated[
        list[str] | None,
        typer.Option(metavar="SHAPE", help="The cap, as in box:160x160x75mm; one, or one each."),
    ] = None,
    table_unit: Annotated[str | None, typer.Option(help="As --unit, for a table.")] = None,
    table_format: Annotated[
        str | None, typer.Option(help="A table's scale: fraction, percent or db.")
    ] = None,
    table_columns: Annotated[
        str | None, typer.Option(help="A table's columns, as in GHz,skip,percent.")
    ] = None,
    table_sheet: Annotated[str | None, typer.Option(help="As --sheet, for a table.")] = None,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Details of every unit, not only failed ones.")
    ] = False,
    as_json: JsonOption = False,
    analysis: AnalysisOptions,
    reading: ReadOptions,
) -> None:
    """Judge one antenna or a lot against limits or a model, and write a report.

    The exit status is the verdict: 0 passed, 1 failed. With no limit and no --tolerance, the model
    must lie inside the measurement's 95 % interval. A failed check fails the verdict. Give each
    limit once for all bands, or once for each --at.

    Example: labkit compare lot --at 863-870MHz --least-total-efficiency 40% --junit junit.xml
    """
    from labkit.comparison.report.outputs import beside, page_path

    if junit and junit.suffix == ".xml":  # a * also finds the previous one
        sources = [source for source in sources if source.resolve() != junit.resolve()]
    page, named = page_path(out), [*sources, *(model or ()), *files_of(analysis)]
    with (
        no_stale_verdict(page, junit, named),
        progress("Estimating") as advance,
        early_workers(sources),
    ):
        from labkit.cli.terminal.comparison import print_comparison
        from labkit.cli.terminal.prediction import board_progress
        from labkit.comparison.compare import compare
        from labkit.files.disk.saving import protect_inputs

        shared = [*files_of(analysis), *map(Path, model or ())]
        units = units_from(sources, cap or [], reading, shared, in_order=in_order)
        for output in (junit, page, *beside(page)):
            protect_inputs(output, *named, *(path for unit in units for path in unit.files))
        table = {
            "unit": table_unit,
            "format": table_format,
            "columns": table_columns,
            "sheet": table_sheet,
        }
        table |= {key: reading.get(key) for key in ("decimal", "encoding")}
        with board_progress():
            comparison = compare(
                units,
                models_of(model or [], table),
                at=at,
                tolerance=by_band(tolerance, at),
                least_efficiency=by_band(least_efficiency, at),
                least_total_efficiency=least_total_efficiency,
                most_s11=most_s11,
                most_vswr=most_vswr,
                resonance=resonance,
                least_bandwidth=least_bandwidth,
                accept=accept or (),
                fit=fit or (),
                title=title,
                analysis=keywords_of(analysis, reading),
                progress=advance if sys.stderr.isatty() else None,
            )
        comparison.write(page, verbose=verbose)
        if junit:
            comparison.write_junit(junit)
    if as_json:
        print_json(comparison.to_dict())
    else:
        print_comparison(comparison, verbose=verbose)
    tell(f"\nWrote {page}, with .pdf, .csv and .json beside it.")
    raise typer.Exit(0 if comparison.passed else 1)
