"""A click command whose help ends with examples and exit codes, which the man pages reuse."""

from collections.abc import Sequence
from typing import Any

import click

EXIT_CODES = (
    ("0", "every data set has a finite estimate from some method"),
    ("1", "an input could not be read, or an output could not be written"),
    ("2", "wrong usage, impossible option values included"),
    ("3", "a data set was read, and no method gave a finite estimate"),
    ("130", "interrupted"),
)

Definitions = Sequence[tuple[str, str]]


class Command(click.Command):
    """`examples` are (what it does, command line); `sections` are titled lists of definitions."""

    def __init__(
        self,
        *args: Any,
        examples: Definitions = (),
        sections: Sequence[tuple[str, Definitions]] = (),
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self.examples = examples
        self.sections = sections

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, definitions in self.sections:
            with formatter.section(title):
                formatter.write_dl(definitions)
        with formatter.section("Examples"):
            for purpose, line in self.examples:
                formatter.write_text(f"{purpose}:")
                formatter.write(f"    {line}\n")
        with formatter.section("Exit codes"):
            formatter.write_dl(EXIT_CODES)


class LazyGroup(Command, click.Group):
    """`modules` maps each command's name to the module whose `command` it is."""

    def __init__(self, *args: Any, modules: dict[str, str], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.modules = modules

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.modules)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        from importlib import import_module

        if cmd_name in self.modules:
            return import_module(self.modules[cmd_name]).command
        if ctx.resilient_parsing:
            return None
        from popcli.errors import did_you_mean

        hint = did_you_mean(cmd_name, self.modules)
        raise click.UsageError(f'there is no command "{cmd_name}".{hint}', ctx)
