"""labkit optimize"""

from pathlib import Path
from typing import Annotated

import typer

from labkit.cli.options.model import At, ModelArgument, Points, Settings, Start, Stop
from labkit.cli.terminal.output import JsonOption


def command(
    model: ModelArgument,
    *,
    at: At = None,
    settings: Settings = None,
    start: Start = None,
    stop: Stop = None,
    points: Points = None,
    port: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME", help="Wires: a port, a wire or TAG:SEGMENT to drive freely. Repeatable."
        ),
    ] = None,
    theta: Annotated[
        float | None, typer.Option(help="Wires: the gain's θ in degrees; by default its peak.")
    ] = None,
    phi: Annotated[float | None, typer.Option(help="Wires: the gain's φ in degrees.")] = None,
    modes: Annotated[
        int | None, typer.Option(min=1, max=30, help="Wires: show this many characteristic modes.")
    ] = None,
    lossless_modes: Annotated[
        bool, typer.Option("--lossless-modes", help="Wires: weigh modes by radiation alone.")
    ] = False,
    csv: Annotated[Path | None, typer.Option(help="Wires: write the bounds here.")] = None,
    voltages: Annotated[Path | None, typer.Option(help="Wires: write their voltages.")] = None,
    currents: Annotated[Path | None, typer.Option(help="Wires: write their currents.")] = None,
    modes_csv: Annotated[Path | None, typer.Option(help="Wires: write all the modes.")] = None,
    plot: Annotated[Path | None, typer.Option(help="Wires: draw the bounds.")] = None,
    plot_modes: Annotated[Path | None, typer.Option(help="Wires: draw the modes.")] = None,
    polarisation: Annotated[str | None, typer.Option(help="Patch: right, left or linear.")] = None,
    impedance: Annotated[str | None, typer.Option(help="Patch: match to this; 50 ohm.")] = None,
    match: Annotated[
        str | None,
        typer.Option(help="Patch: full (default), reactance (keeps the feed) or none."),
    ] = None,
    out: Annotated[Path | None, typer.Option(help="Patch: write the design as .toml.")] = None,
    as_json: JsonOption = False,
) -> None:
    """The bounds and characteristic modes of a wire antenna, or the design of a patch.

    Wires: the greatest efficiency, gain and G/Q and the least Q, over the voltages at the ports and
    over all currents; by default at the best match. A patch: the stubs and feed for a polarisation
    and a match, and with --at its size.

    Example: labkit optimize card-loop --at 280MHz --port feed --port short --theta 0
    """
    from labkit.cli.options.model_choice import (
        check_outputs,
        chosen_frequencies,
        chosen_model,
        refuse,
    )
    from labkit.cli.steps import optimizing

    check_outputs(model, (csv, voltages, currents, modes_csv, out), (plot, plot_modes))
    loaded = chosen_model(model, settings)
    of_patches = {"polarisation": polarisation, "impedance": impedance, "match": match}
    if loaded.kind.endswith("-patch"):
        refuse(loaded, start=start, stop=stop, points=points, port=port, theta=theta)
        refuse(loaded, phi=phi, modes=modes, lossless_modes=lossless_modes, csv=csv)
        refuse(loaded, voltages=voltages, currents=currents, modes_csv=modes_csv)
        refuse(loaded, plot=plot, plot_modes=plot_modes)
        optimizing.design(loaded, at, of_patches, out, as_json)
        return
    refuse(loaded, out=out, **of_patches)
    from labkit.analysis.bounds import find_bounds
    from labkit.analysis.modes import find_modes

    given = at or (start, stop, points) != (None, None, None)
    axis = chosen_frequencies(loaded, start, stop, points, at) if given else None
    bounds = find_bounds(
        loaded,
        frequency=axis,
        ports=port or (),
        theta_deg=theta,
        phi_deg=phi,
        lossless_modes=lossless_modes,
    )
    optimizing.write_bounds(bounds, csv, voltages, currents, plot)
    found = None
    if modes or lossless_modes or modes_csv or plot_modes:
        found = find_modes(loaded, frequency=bounds.frequency, lossless=lossless_modes)
        optimizing.write_modes(found, modes, modes_csv, plot_modes)
    optimizing.show(bounds, found, modes, as_json)
