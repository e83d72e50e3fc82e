"""Help that names what an option takes in the user's words, where Typer names a Python type."""

import re
from typing import Any

from typer.core import TyperArgument, TyperCommand

_TYPE = re.compile(r" (?:<([^<>]+)>|(TEXT|PATH|FLOAT|INTEGER)(?: RANGE)?)$")
_BY_TYPE = {"path": "PATH", "int": "N", "integer": "N", "float": "NUMBER"}
_BY_OPTION = {
    "FREQUENCY": ("--start", "--stop", "--up-to", "--match-at", "--if-bandwidth"),
    "NAME": ("--driver", "--family", "--analyzer", "--kit", "--name"),
    "TEXT": ("--title", "--notes"),
    "ADDRESS": ("--resource", "--host", "--scheduler"),
    "SHAPE": ("--cap",),
    "FILE": ("--model",),
}


class PlainCommand(TyperCommand):
    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], "Options": []}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                name, text = record
                if isinstance(parameter, TyperArgument):
                    sections["Arguments"].append((_TYPE.sub("", name), text))
                else:
                    sections["Options"].append((name if parameter.metavar else _plain(name), text))
        for heading, rows in sections.items():
            if rows:
                with formatter.section(heading):
                    formatter.write_dl(rows)


def _plain(name: str) -> str:
    if not (found := _TYPE.search(name)):
        return name
    option, kind = name[: found.start()], (found[1] or found[2]).lower().split()[0]
    words = (word for word, options in _BY_OPTION.items() if option in options)
    return f"{option} {next(words, _BY_TYPE.get(kind, 'VALUE'))}"
