"""What `petersen`, `quadrat` and `rr` share: numbers in place of a file, and batches of files."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, TypeVar

import click

from popcli.cli.options import paths_or_stdin
from popcli.errors import UsageError
from popcli.readers.options import FileOptions
from popcli.wording import listed

if TYPE_CHECKING:
    from popcli.core.results import Note, Origin, Unreadable
    from popcli.readers.layouts.surveys.survey import FindLayout
    from popcli.report.outcome import Outcome

Data = TypeVar("Data")

# The options that have a meaning only for a file.
FOR_FILES = ("by", "weights", "count", "presence", "answer", "group", *vars(FileOptions()))

by_option = click.option("--by", metavar="COL", help="Give a result for each value of this column.")
weights_option = click.option(
    "--weights", metavar="COL", help="The column that says how often each row occurred."
)


def flags(names: Sequence[str]) -> str:
    return listed([f"--{name.replace('_', '-')}" for name in names])


def given(*names: str) -> list[str]:
    """Those of the options that are on the command line."""
    values = click.get_current_context().params
    return [name for name in names if values.get(name) is not None]


def check_one_input(files: Sequence[str], *ways: Sequence[str]) -> None:
    """Each way to give numbers is some options that go together. Allow one whole way, or files."""
    used = [way for way in ways if given(*way)]
    inputs = [flags(given(*way)) for way in used] + ["a file"] * bool(files)
    if len(inputs) > 1:
        raise UsageError(f"give either {inputs[0]} or {inputs[1]}, not both.")
    for way in used:
        if missing := [name for name in way if not given(name)]:
            raise UsageError(f"with {flags(given(*way))}, also give {flags(missing)}.")
        if idle := given(*FOR_FILES):
            raise UsageError(f"{flags(idle[:1])} is for a file, and cannot go with {flags(way)}.")


def typed(layout: str, reading: str) -> Origin:
    from popcli.core.results import Origin

    return Origin("command line", layout=layout, reading=reading)


def from_files(
    files: Sequence[str],
    options: FileOptions,
    find: FindLayout[Data],
    analyse: Callable[[Origin, Data, Sequence[Note]], Outcome],
    *,
    by: str | None,
    columns: Sequence[str | None],
    otherwise: str,
) -> list[Outcome | Unreadable]:
    """An outcome for each file or group. `otherwise` names the options that replace a file."""
    from popcli.core.results import Unreadable
    from popcli.readers.layouts.surveys.survey import impossible, read_surveys

    named = [name for name in columns if name]
    paths = paths_or_stdin(files, f", or {otherwise}")
    surveys = [each for path in paths for each in read_surveys(path, options, by, named, find)]
    outcomes: list[Outcome | Unreadable] = []
    for survey in surveys:
        if isinstance(survey, Unreadable):
            outcomes.append(survey)
            continue
        try:
            outcomes.append(analyse(survey.origin, survey.data, survey.notes))
        except UsageError as error:
            # The options do not suit this data set. They may suit the others.
            failure = impossible(survey.origin, error)
            if len(surveys) == 1:
                raise UsageError(failure.message) from None
            outcomes.append(failure)
    return outcomes
