"""A click command whose help ends with examples and exit codes, which the man pages reuse."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import click

EXIT_CODES = (
    ("0", "every data set has a finite estimate from some method"),
    ("1", "an input could not be read, or an output could not be written"),
    ("2", "wrong usage, impossible option values included"),
    ("3", "a data set was read, and no method gave a finite estimate"),
    ("130", "interrupted"),
)

# The headings of the flags, in the order of the help.
OWN, SPANNING, OUTPUT, READING = "Options", "Several data sets", "Output", "Reading the file"

Definitions = Sequence[tuple[str, str]]


class Flag(click.Option):
    def __init__(self, *args: Any, heading: str = OWN, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.heading = heading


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
        self._unmade: list[Callable[[], Flag]] = list(getattr(self.callback, "flags", ()))

    @property
    def params(self) -> list[click.Parameter]:
        """The flags are made on first use: `popcli --help` loads every command, and needs none."""
        while self._unmade:
            self._params.append(self._unmade.pop()())
        return self._params

    @params.setter
    def params(self, params: list[click.Parameter]) -> None:
        self._params = params

    def flag_sections(self, ctx: click.Context) -> list[tuple[str, Definitions]]:
        """The flags under their headings, so that the command's own stay on the first screen."""
        rows: dict[str, list[tuple[str, str]]] = {OWN: [], SPANNING: [], OUTPUT: [], READING: []}
        for each in self.get_params(ctx):
            if isinstance(each, click.Option) and (record := each.get_help_record(ctx)):
                rows[getattr(each, "heading", OWN)].append(record)
        return [(heading, own) for heading, own in rows.items() if own]

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for heading, rows in self.flag_sections(ctx):
            with formatter.section(heading):
                formatter.write_dl(rows, col_max=24)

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
    """`topics` are titled lists of commands. Each is the `command` of `prefix` plus its name."""

    def __init__(
        self, *args: Any, topics: Mapping[str, Sequence[str]], prefix: str, **kwargs: Any
    ) -> None:
        super().__init__(*args, **kwargs)
        self.topics = topics
        names = [name for each in topics.values() for name in each]
        self.modules = {name: prefix + name.replace("-", "_") for name in names}

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, self.modules))
        for title, names in self.topics.items():
            found = ((name, self.get_command(ctx, name)) for name in names)
            rows = [(n.ljust(width), each.get_short_help_str(200)) for n, each in found if each]
            formatter.write_paragraph()
            formatter.write_text(title)
            with formatter.indentation():
                formatter.write_dl(rows)
        super().format_options(ctx, formatter)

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
