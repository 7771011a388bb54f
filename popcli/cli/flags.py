"""Declaring flags. Their text goes to the function as it was typed, and is checked there."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import reduce

import click

from popcli.api.options import COUNT_OPTIONS, FILE_OPTIONS, FREQUENCIES, REPLICATES, SEED, Option
from popcli.cli.command import Definitions
from popcli.core.counts.catalogue import ALIASES, METHODS, Method

Callback = Callable[..., int]
Decorator = Callable[[Callback], Callback]

FORMATS = ("table", "json", "csv")


def flag(
    name: str, metavar: str | None, text: str, *, names: Iterable[str] = (), multiple: bool = False
) -> Decorator:
    """Without a `metavar` it is a switch. A shell completes `names`."""
    known = list(names)
    return click.option(
        name,
        metavar=metavar,
        help=text,
        # An explicit False would make the value optional.
        is_flag=True if metavar is None else None,
        multiple=multiple,
        shell_complete=lambda ctx, param, typed: [e for e in known if e.startswith(typed)],
    )


def together(*decorators: Decorator) -> Decorator:
    return lambda callback: reduce(lambda inner, outer: outer(inner), decorators[::-1], callback)


def shared(*options: Option) -> Decorator:
    return together(*(flag(e.flag, e.metavar, e.meaning, names=e.value.names) for e in options))


def target(*names: str, text: str) -> Decorator:
    """A file to write."""
    return click.option(*names, type=click.Path(readable=False), metavar="FILE", help=text)


def plot(subject: str) -> Decorator:
    return target("--plot", text=f"Draw {subject} to a .png, .svg or .pdf file.")


def resampling(replicates: int) -> Decorator:
    meaning = f"{REPLICATES.meaning} Default: {replicates:,}."
    return shared(replace(REPLICATES, meaning=meaning), SEED)


files = together(
    click.argument("files", nargs=-1, type=click.Path(readable=False), metavar="[FILE]..."),
    shared(*FILE_OPTIONS),
)
output = together(
    flag(
        "--format",
        "|".join(FORMATS),
        "Default: table, unless the name after -o ends in .json or .csv.",
        names=FORMATS,
    ),
    flag("--json", None, "Short for --format json."),
    target("-o", "--output", text="Write to FILE: whole, and only if the command succeeds."),
)
one_method = flag("--method", "NAME", "See below. Default: chao.", names=METHODS)


def count_input(*further: Option) -> Decorator:
    return together(shared(FREQUENCIES, *COUNT_OPTIONS, *further), files)


def method_section(methods: Mapping[str, Method] = METHODS) -> tuple[str, Definitions]:
    aliases = {name: f", {alias}" for alias, name in ALIASES.items()}
    rows = [(name + aliases.get(name, ""), f"Assumes {m.assumes}.") for name, m in methods.items()]
    return "Methods", rows
