"""labkit measure"""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from labkit.cli.options.instrument import DriverOption, ResourceOption, TimeoutOption
from labkit.cli.options.sweeps import LossOption
from labkit.cli.terminal.output import JsonOption, print_json, tell

if TYPE_CHECKING:
    from labkit.bench.plan import Plan
    from labkit.runs.run import Run


def command(
    *,
    resource: ResourceOption,
    out: Annotated[Path, typer.Option(help="A new folder for the run.")],
    plan: Annotated[Path | None, typer.Option(help="A TOML plan. Options override it.")] = None,
    cap: Annotated[
        str | None,
        typer.Option(
            help="The cap, as in box:160x160x75mm, or a closed tin, as in "
            "box:70x55x32mm,lift=15mm,metal=tinplate."
        ),
    ] = None,
    start: Annotated[str | None, typer.Option(help="The first frequency, as in 170MHz.")] = None,
    stop: Annotated[str | None, typer.Option(help="The last frequency.")] = None,
    points: Annotated[int | None, typer.Option(help="Points in a sweep.")] = None,
    if_bandwidth: Annotated[str | None, typer.Option(help="As in 100Hz.")] = None,
    power: Annotated[str | None, typer.Option(help="As in -10dBm.")] = None,
    averages: Annotated[int | None, typer.Option(help="Averages in each sweep.")] = None,
    calibration: Annotated[
        str | None,
        typer.Option(help="host (the default), instrument, or the folder of an earlier run."),
    ] = None,
    kit: Annotated[str | None, typer.Option(help="A kit's name or file; ideal if none.")] = None,
    reflects: Annotated[
        str | None,
        typer.Option(
            help="Remove a pigtail by sweeping its far end: three (open, short and a capacitor), "
            "open-short, none, or the folder of an earlier run with the same pigtail."
        ),
    ] = None,
    capacitor: Annotated[
        str | None, typer.Option(help="The third reflect, as in 3.3pF; asked for if not given.")
    ] = None,
    capacitor_esr: Annotated[
        str | None, typer.Option(help="Its ESR from the data sheet, as in 0.22ohm@857MHz.")
    ] = None,
    loss: LossOption = None,
    profile: Annotated[
        str | None,
        typer.Option(help="The errors that the calibration leaves, as for labkit wheeler."),
    ] = None,
    match_q: Annotated[
        str | None,
        typer.Option(
            metavar="Q",
            help="Sweep the antenna bare, then matched by capacitors of this Q, and divide "
            "their loss out.",
        ),
    ] = None,
    units: Annotated[
        str | None,
        typer.Option(
            help="Measure a lot on one calibration: a count, or names such as A17,A18. "
            "Each unit gets a run folder in --out."
        ),
    ] = None,
    repeats: Annotated[int | None, typer.Option(help="Sweeps at each step; 2 by default.")] = None,
    fittings: Annotated[int | None, typer.Option(help="How often to fit the cap.")] = None,
    uncertainty: Annotated[
        str | None,
        typer.Option(help="Warn if noise or drift moves the efficiency by more; 2% by default."),
    ] = None,
    model: Annotated[str | None, typer.Option(help="A model to show in the report.")] = None,
    name: Annotated[str | None, typer.Option(help="The antenna's name, for the record.")] = None,
    notes: Annotated[str | None, typer.Option(help="Anything else for the record.")] = None,
    resume: Annotated[bool, typer.Option("--resume", help="Go on with the run in --out.")] = False,
    unattended: Annotated[bool, typer.Option("--unattended", help="Ask nothing.")] = False,
    connect: Annotated[
        str | None,
        typer.Option(metavar="PROGRAM", help="Ask nothing; run this to connect each device."),
    ] = None,
    driver: DriverOption = None,
    timeout: TimeoutOption = "5s",
    as_json: JsonOption = False,
) -> None:
    """Calibrate, sweep uncapped and sweep capped on an analyzer, step by step.

    Settings that are not given stay as they are on the analyzer. Each sweep is on disk before
    the next prompt. If the antenna is on a soldered pigtail, add --reflects three.

    Example: labkit measure --resource TCPIP::192.0.2.7::5025::SOCKET --cap B --out sample-1
    """
    from labkit.bench.plan import load_plan
    from labkit.runs.run import is_run
    from labkit.units import parse_quantity

    sweep = {"start": start, "stop": stop, "points": points}
    sweep |= {"if_bandwidth": if_bandwidth, "power": power, "averages": averages}
    record = {"name": name, "notes": notes, "cap": cap, "model": model}
    steps = {"repeats": repeats, "fittings": fittings, "uncertainty": uncertainty}
    analysis = {"loss": loss, "profile": profile, "match_q": match_q}
    analysis |= {"capacitor": capacitor, "capacitor_esr": capacitor_esr}
    standards = {"source": calibration, "kit": kit, "reflects": reflects}
    chosen = load_plan(
        plan, {**record, **steps, "sweep": sweep, "calibration": standards, "analysis": analysis}
    )
    link: dict[str, Any] = {"driver": driver, "timeout": parse_quantity(timeout, "s")}
    measure: Callable[..., Run]
    if unattended or chosen.unattended or connect:
        measure = partial(_unattended, resource, connect, **link)
    else:
        from labkit.cli.terminal.guide import guided_run

        measure = partial(guided_run, resource, in_lot=units is not None, **link)

    def holds_sweeps() -> bool:
        return is_run(out) or (units is not None and any(map(is_run, out.glob("*"))))

    own_folder = resume or not holds_sweeps()
    try:
        if units is not None:
            _lot(measure, out, chosen, units, resume, as_json)
            return
        run = measure(out, chosen, resume=resume)
    except BaseException:
        if own_folder and holds_sweeps():
            tell(f"\nThe finished sweeps are in {out}. To go on, add --resume to this command.")
        raise
    if as_json:
        print_json(_document(run))
    else:
        _print(run)
    tell(f"\nThe run is in {out}; open {out / 'report.html'}.")


def _unattended(
    resource: str, connect: str | None, folder: Path, plan: "Plan", **options: Any
) -> "Run":
    from labkit.bench.procedure import measure
    from labkit.cli.options.rig import connect_by

    rig = partial(connect_by, connect, folder.name) if connect else None
    return measure(resource, folder, plan=plan, prompt=rig, progress=_count, **options)


def _lot(
    measure: Callable[..., "Run"], out: Path, plan: "Plan", units: str, resume: bool, as_json: bool
) -> None:
    from labkit.bench.lots import lot_folder, unit_names, units_to_measure
    from labkit.bench.procedure import NoResult
    from labkit.errors import InputError, warn

    names, failed, documents = unit_names(units), [], []
    with lot_folder(out, names, resume):
        for number, unit in enumerate(units_to_measure(out, names, plan), start=1):
            name = unit.folder.name
            tell(f"\nUnit {number} of {len(names)}: {name}")
            try:
                run = measure(unit.folder, unit.plan, resume=unit.is_begun)
            except NoResult as error:
                warn(f"{name} gives no result. {error}")
                failed.append(name)
                documents.append({"folder": unit.folder, "error": str(error)})
                continue
            if as_json:
                documents.append(_document(run))
            else:
                print(f"\n{name}")
                _print(run)
    if as_json:
        print_json({"units": documents})
    tell(f"\nThe runs are in {out}. To judge them together: labkit compare {out}")
    if failed:
        raise InputError(f"There is no result for {', '.join(failed)}; see the warnings above.")


def _document(run: "Run") -> dict[str, Any]:
    about = {"folder": run.folder, "record": run.describe(), "concerns": run.concerns}
    return {**run.estimate().to_dict(), **about}


def _print(run: "Run") -> None:
    from labkit.cli.terminal.efficiency import print_efficiency

    result = run.estimate()
    tell("")
    print_efficiency(result)


def _count(done: int, total: int) -> None:
    tell(f"{done} of {total} sweeps")
