"""The end of every command: outcomes to the chosen format and place, and the exit code."""

from collections.abc import Mapping, Sequence

import click

from popcli.cli.options import Output
from popcli.cli.streams import complain, wants_style, write_stdout
from popcli.core.results import Unreadable
from popcli.errors import Refusal
from popcli.report.batch import batch_view
from popcli.report.blocks import Block, data_name
from popcli.report.files import write_files
from popcli.report.outcome import Outcome
from popcli.report.records import as_json, as_table, csv_text
from popcli.wording import listed

UNREADABLE = 1
NO_ESTIMATE = 3


def publish(
    outcomes: Sequence[Outcome | Unreadable],
    output: Output,
    *,
    view: Sequence[Block] | None = None,
    files: Mapping[str, bytes] | None = None,
) -> int:
    """Write the outcomes and return the exit code.

    `view` replaces the terminal view. `files` are further outputs, such as a plot: like `-o`, they
    are written only on success.
    """
    unreadable = [outcome for outcome in outcomes if isinstance(outcome, Unreadable)]
    if len(unreadable) == len(outcomes) == 1:
        raise Refusal(unreadable[0].message)
    for failure in unreadable:
        complain(failure.message)
    unanswered = [each for each in outcomes if isinstance(each, Outcome) and not each.has_answer]
    code = UNREADABLE if unreadable else NO_ESTIMATE if unanswered else 0

    text = _formatted(outcomes, output, view)
    contents = dict(files or {})
    if output.path:
        contents[output.path] = text.encode()
    if code == 0:
        write_files(contents)
    elif contents:
        reason = "an input could not be read." if unreadable else _why_unanswered(unanswered[0])
        complain(f"{listed(list(contents))} not written: {reason}")
    if not output.path:
        write_stdout(text, None if output.format == "table" else "utf-8")
    return code


def _formatted(
    outcomes: Sequence[Outcome | Unreadable], output: Output, view: Sequence[Block] | None
) -> str:
    command = click.get_current_context().command_path.removeprefix("popcli ")
    if output.format != "table":
        json = output.format == "json"
        return as_json(command, outcomes) if json else csv_text(*as_table(outcomes))
    from popcli.report.terminal import render

    if view is None:
        first, *others = outcomes
        view = batch_view(outcomes) if others or isinstance(first, Unreadable) else first.view()
    return render(view, styled=not output.path and wants_style())


def _why_unanswered(outcome: Outcome) -> str:
    notes = [note.message for estimate in outcome.estimates or () for note in estimate.notes]
    name = data_name(outcome.origin) if outcome.origin else "the data"
    return " ".join([f"no method gave a finite estimate for {name}.", *notes[:1]])
