"""The options that choose a model and its frequencies."""

from typing import Annotated

import typer

ModelArgument = Annotated[
    str, typer.Argument(help="A .toml model, a NEC-2 deck, or an example's name.")
]
Start = Annotated[str | None, typer.Option(help="First frequency, for another sweep.")]
Stop = Annotated[str | None, typer.Option(help="Last frequency.")]
Points = Annotated[int | None, typer.Option(help="Number of frequencies.")]
At = Annotated[
    list[str] | None,
    typer.Option(
        "--at",
        "--frequency",
        metavar="FREQUENCY",
        help="This frequency, in place of a sweep. Repeatable.",
    ),
]
Settings = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY=VALUE",
        help="Change a value or SY symbol: height=6mm. For a deck over soil: "
        "real_ground=perfect or none.",
    ),
]
