"""labkit wheeler"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from labkit.cli.options.analysis import (
    AnalysisOptions,
    files_of,
    keywords_of,
    with_analysis_options,
)
from labkit.cli.options.reading import ReadOptions, with_read_options
from labkit.cli.terminal.output import JsonOption, print_json, tell

if TYPE_CHECKING:
    from labkit.wheeler.bands import Band
    from labkit.wheeler.result import EfficiencyResult


@with_read_options
@with_analysis_options
def command(
    open: Annotated[Path, typer.Argument(help="The sweep without the cap, or a run folder.")],
    capped: Annotated[
        list[Path] | None, typer.Argument(help="The sweep with the cap, and any repeats of it.")
    ] = None,
    at: Annotated[
        list[str] | None,
        typer.Option(
            metavar="BAND",
            help="A frequency or band, as in 863-870MHz; may be repeated. Default: best match.",
        ),
    ] = None,
    cap: Annotated[
        str | None, typer.Option(metavar="SHAPE", help="The cap, as in box:160x160x75mm.")
    ] = None,
    open_repeat: Annotated[
        list[Path] | None,
        typer.Option(metavar="FILE", help="A repeat of the uncapped sweep; may be repeated."),
    ] = None,
    open_again: Annotated[
        Path | None, typer.Option(help="The uncapped sweep, taken again at the end: shows drift.")
    ] = None,
    csv: Annotated[Path | None, typer.Option(help="Write every frequency here.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Draw to this .png, .svg or .pdf.")] = None,
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Add the sweep, the uncertainty and the method.")
    ] = False,
    as_json: JsonOption = False,
    *,
    analysis: AnalysisOptions,
    reading: ReadOptions,
) -> None:
    """Efficiency and match, from a sweep without the cap and one with it.

    Prints total and radiation efficiency with their 95 % intervals, S11, VSWR, resonance and
    bandwidth. A frequency at which the method does not apply is flagged, with the remedy.

    Example: labkit wheeler open.s1p capped.s1p --at 863-870MHz --csv efficiency.csv
    """
    from labkit.comparison.file_names import is_named
    from labkit.errors import InputError, warn
    from labkit.files.disk.saving import protect_inputs
    from labkit.files.sweeps import read_sweep
    from labkit.wheeler.bands import parse_bands
    from labkit.wheeler.estimate import estimate_efficiency

    bands = parse_bands(at)
    opens, cappeds = [open, *(open_repeat or [])], capped or []
    for output in (csv, plot):
        protect_inputs(output, *opens, *cappeds, open_again, *files_of(analysis))
    given = {"cap": cap, "open_again": open_again}
    options = keywords_of(analysis | {k: v for k, v in given.items() if v is not None}, reading)
    for path in cappeds:
        if is_named(path, capped=False) and is_named(open, capped=False) and path != open:
            warn(
                f"{path} is named as an uncapped sweep but is taken as a capped one; check the "
                "files. For several units, use labkit compare."
            )
    if cappeds:
        sweeps = [[read_sweep(path, **reading) for path in group] for group in (opens, cappeds)]
        result = estimate_efficiency(sweeps[0], sweeps[1], **options)
    elif open.is_dir():
        result = _from_run(open, options, (csv, plot), repeated=bool(open_repeat))
    else:
        raise InputError(
            f"{open} is not a run folder, and no capped sweep follows it; "
            "give both, as in labkit wheeler open.s1p capped.s1p."
        )
    _deliver(result, bands, csv, plot, as_json=as_json, verbose=verbose)


def _from_run(
    folder: Path, options: dict[str, Any], outputs: tuple[Path | None, ...], *, repeated: bool
) -> "EfficiencyResult":
    from labkit.errors import InputError
    from labkit.files.disk.saving import protect_inputs
    from labkit.runs.run import is_run, open_run, recorded_files

    if repeated:
        raise InputError(f"The run {folder} has its own repeats; leave out --open-repeat.")
    if not is_run(folder) and any((*folder.glob("*.s1p"), *filter(is_run, folder.glob("*")))):
        raise InputError(
            f"{folder} has no manifest.json, so it is not a run; name an uncapped and a capped "
            f"sweep, or judge all that it holds with labkit compare {folder}."
        )
    run = open_run(folder)
    for output in outputs:
        protect_inputs(output, *recorded_files(run))
    return run.estimate(**options)


def _deliver(
    result: "EfficiencyResult",
    bands: "list[Band]",
    csv: Path | None,
    plot: Path | None,
    *,
    as_json: bool,
    verbose: bool,
) -> None:
    from labkit.cli.terminal.efficiency import print_efficiency
    from labkit.files.disk.results import write_csv

    document = result.to_dict(bands)  # refuses a band beyond the sweep before anything is written
    if csv:
        write_csv(csv, result.columns())
        tell(f"Wrote {csv}")
    if plot:
        from labkit.plots.figures import save_figure
        from labkit.wheeler.plot import efficiency_figure

        save_figure(efficiency_figure(result, bands, verbose=verbose), plot)
        tell(f"Wrote {plot}")
    if as_json:
        print_json(document)
    else:
        print_efficiency(result, bands, verbose=verbose)
        if not verbose:
            tell("\nAdd --verbose for the whole sweep, the uncertainty budget and the method.")
