"""Options that several commands share, declared once."""

import functools
import os
import sys
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, fields
from typing import Any

import click

from popcli.cli.values import Name, Value, number, whole_number
from popcli.errors import UsageError
from popcli.readers.options import FileOptions
from popcli.report.files import check_targets

Callback = Callable[..., int]
Decorator = Callable[[Callback], Callback]

FORMATS = ("table", "json", "csv")
FORMAT_BY_ENDING = {".json": "json", ".jsonl": "json", ".csv": "csv"}
DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
MOST_REPLICATES = 1_000_000
# The options that name a file to write.
TARGETS = ("output_path", "plot", "save_replicates")


@dataclass(frozen=True)
class Output:
    format: str
    path: str | None
    level: float


def bundle(
    name: str, build: Callable[..., object], keys: Sequence[str], *options: Decorator
) -> Decorator:
    """Declare `options`, and pass their values to the command as one argument, `name`."""

    def decorate(callback: Callback) -> Callback:
        @functools.wraps(callback)
        def bundled(**arguments: Any) -> int:
            arguments[name] = build(**{key: arguments.pop(key) for key in keys})
            return callback(**arguments)

        decorated: Callback = bundled
        for option in reversed(options):
            decorated = option(decorated)
        return decorated

    return decorate


def _output(format: str | None, json: bool, output_path: str | None, level: float) -> Output:
    if json and format not in (None, "json"):
        raise UsageError(f"--json and --format {format} ask for different formats. Give one.")
    given = click.get_current_context().params
    check_targets(
        [given[key] for key in TARGETS if given.get(key) not in (None, "-")], given.get("files", ())
    )
    path = None if output_path == "-" else output_path
    implied = FORMAT_BY_ENDING.get(os.path.splitext(path or "")[1].lower(), "table")
    return Output("json" if json else format or implied, path, level)


output_options = bundle(
    "output",
    _output,
    ["format", "json", "output_path", "level"],
    click.option(
        "--level",
        type=number(lambda level: 0 < level < 1, "between 0 and 1, as 0.95 is"),
        default=0.95,
        metavar="LEVEL",
        help="Confidence level of the intervals. Default: 0.95.",
    ),
    click.option(
        "--format",
        type=Name("format", FORMATS),
        metavar="|".join(FORMATS),
        help="Default: table, unless the name after -o ends in .json or .csv.",
    ),
    click.option("--json", is_flag=True, help="Short for --format json."),
    click.option(
        "-o",
        "--output",
        "output_path",
        type=click.Path(readable=False),
        metavar="FILE",
        help="Write to FILE: whole, and only if the command succeeds.",
    ),
)


def _parse_encoding(name: str) -> str:
    try:
        "".encode(name)
    except LookupError:
        raise ValueError(f'there is no encoding "{name}". Try utf-8 or cp1252.') from None
    return name


def _delimiter(ctx: click.Context, param: click.Parameter, text: str | None) -> str | None:
    if text is None:
        return None
    character = DELIMITER_NAMES.get(text.lower(), text)
    if len(character) != 1 or character in '"\r\n':
        raise click.BadParameter(f'"{text}" should be one character, "tab" or "space".')
    return character


file_options = bundle(
    "file_options",
    FileOptions,
    [field.name for field in fields(FileOptions)],
    click.argument("files", nargs=-1, type=click.Path(readable=False), metavar="[FILE]..."),
    click.option(
        "--encoding",
        type=Value("encoding", _parse_encoding),
        metavar="NAME",
        help="The file's encoding, such as cp1250. Default: detected.",
    ),
    click.option(
        "--delimiter",
        callback=_delimiter,
        metavar="CHAR",
        help='What stands between columns: a character, "tab" or "space". Default: detected.',
    ),
    click.option(
        "--decimal",
        type=Name("decimal mark", [".", ","]),
        metavar=".|,",
        help="The decimal mark, where 4.000 could be four or four thousand. Default: detected.",
    ),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook, by name or number."),
)


def paths_or_stdin(files: Sequence[str], alternative: str = "") -> Sequence[str]:
    """The files named, or else standard input if something is piped to it."""
    if list(files).count("-") > 1:
        raise UsageError("standard input (-) can be read only once.")
    if not files and (sys.stdin is None or sys.stdin.isatty()):
        raise UsageError(f"give a file{alternative}, or see --help.")
    return files or ["-"]


def refuse_beside_study(names: Collection[str]) -> None:
    """`--study` brings its own scenarios, so these parameters must not be given with it."""
    context = click.get_current_context()
    for parameter in context.command.params:
        source = context.get_parameter_source(parameter.name or "")
        if parameter.name in names and source is click.core.ParameterSource.COMMANDLINE:
            raise UsageError(f"--study has its own scenarios. Leave out {parameter.opts[0]}.")


def replicates_option(default: int) -> Decorator:
    return click.option(
        "--replicates",
        type=whole_number(2, MOST_REPLICATES),
        default=default,
        metavar="N",
        help=f"Number of random samples, up to {MOST_REPLICATES:,}. Default: {default:,}.",
    )


seed_option = click.option(
    "--seed",
    type=whole_number(),
    default=lambda: int.from_bytes(os.urandom(4)) >> 1,
    metavar="N",
    help="The same seed gives the same output. Default: drawn, and reported.",
)
