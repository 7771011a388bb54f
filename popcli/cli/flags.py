"""Declaring flags. Their text goes to the function as it was typed, and is checked there."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial, reduce
from typing import Any

import click

from popcli.api.options import REPLICATES, SEED, Option, declared
from popcli.cli.command import OUTPUT, OWN, READING, SPANNING, Definitions, Flag
from popcli.core.counts.catalogue import ALIASES, METHODS, Method

Callback = Callable[..., int]
Decorator = Callable[[Callback], Callback]

FORMATS = ("table", "json", "csv", "html")


def flag(
    name: str,
    metavar: str | None,
    text: str,
    *,
    names: Iterable[str] = (),
    multiple: bool = False,
    heading: str = OWN,
) -> Decorator:
    """Without a `metavar` it is a switch. A shell completes `names`."""
    known = list(names)
    return _option(
        name,
        heading=heading,
        metavar=metavar,
        help=text,
        # An explicit False would make the value optional.
        is_flag=True if metavar is None else None,
        multiple=multiple,
        shell_complete=lambda ctx, param, typed: [e for e in known if e.startswith(typed)],
    )


def _option(*names: str, **settings: Any) -> Decorator:
    """As `click.option`, but `Command` makes the flag only when it is needed."""

    def declare(callback: Callback) -> Callback:
        vars(callback).setdefault("flags", []).append(partial(Flag, names, **settings))
        return callback

    return declare


def together(*decorators: Decorator) -> Decorator:
    return lambda callback: reduce(lambda inner, outer: outer(inner), decorators[::-1], callback)


def shared(*options: Option, heading: str = OWN) -> Decorator:
    return together(
        *(
            flag(
                e.flag,
                e.metavar,
                e.meaning,
                names=e.value.names,
                multiple=e.repeatable,
                heading=heading,
            )
            for e in options
        )
    )


def reading(keywords: type) -> Decorator:
    """The files, and the flags of a TypedDict that say how to read them."""
    files = click.argument("files", nargs=-1, type=click.Path(readable=False), metavar="[FILE]...")
    return together(files, shared(*declared(keywords), heading=READING))


def spanning(keywords: type) -> Decorator:
    return shared(*declared(keywords), heading=SPANNING)


def target(*names: str, text: str) -> Decorator:
    """A file to write."""
    path = click.Path(readable=False)
    return _option(*names, heading=OUTPUT, type=path, metavar="FILE", help=text)


def plot(subject: str) -> Decorator:
    return target("--plot", text=f"Draw {subject} to a .png, .svg or .pdf file.")


def resampling(replicates: int) -> Decorator:
    meaning = f"{REPLICATES.meaning} Default: {replicates:,}."
    return shared(replace(REPLICATES, meaning=meaning), SEED)


output = together(
    flag(
        "--format",
        "NAME",
        "table, json, csv, or html for a report. Default: table, or by the ending of -o.",
        names=FORMATS,
        heading=OUTPUT,
    ),
    flag("--json", None, "Short for --format json.", heading=OUTPUT),
    flag(
        "--table",
        "NAME",
        "Write this table as CSV: recommended (a row for each data set), notes, strata and so on.",
        names=("recommended", "estimates", "notes", "strata", "coefficients", "tests"),
        heading=OUTPUT,
    ),
    target("-o", "--output", text="Write to FILE: whole, and only if the command succeeds."),
    flag(
        "--keep-going",
        None,
        "Succeed though some data sets have no estimate, if another has one.",
        heading=OUTPUT,
    ),
)
one_method = flag("--method", "NAME", "See below. Default: chao.", names=METHODS)


def method_section(methods: Mapping[str, Method] = METHODS) -> tuple[str, Definitions]:
    aliases = {name: f", {alias}" for alias, name in ALIASES.items()}
    rows = [(name + aliases.get(name, ""), f"Assumes {m.assumes}.") for name, m in methods.items()]
    return "Methods", rows
