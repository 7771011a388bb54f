"""`columns` in the terminal and in JSON."""

from functools import partial

from popcli.core.columns import Overview, Summary, shortened
from popcli.core.results import DataSet, warnings_among
from popcli.report.blocks import Block, Grid, Hint, notes_list, warning_paragraphs, what_was_read
from popcli.report.outcome import Outcome, Outcomes
from popcli.wording import counted, whole

MOST_SHOWN, LAST_SHOWN = 60, 5
LONGEST_NAME, LONGEST_EXAMPLE = 24, 18
# The width that the name and the examples share in 80 columns.
ROOM = 42


def columns_outcome(found: DataSet[Overview]) -> Outcome:
    return Outcome(
        partial(_view, found),
        found.origin,
        notes=found.notes,
        details={"rows": found.data.rows},
        tables={"columns": found.data.columns},
        main_table="columns",
    )


def columns_views(outcomes: Outcomes) -> list[Block]:
    return [block for each in outcomes if isinstance(each, Outcome) for block in each.view()]


def _view(found: DataSet[Overview]) -> list[Block]:
    columns, warnings = found.data.columns, warnings_among(found.notes)
    size = f"It has {counted(found.data.rows, 'row')} and {counted(len(columns), 'column')}."
    shown, hints = columns, []
    if len(columns) > MOST_SHOWN:
        shown = columns[: MOST_SHOWN - LAST_SHOWN] + columns[-LAST_SHOWN:]
        hints = [Hint("These are the first columns and the last. --format csv lists them all.")]
    room = ROOM - min(max(len(each.name) for each in shown), LONGEST_NAME)
    headers = ["", "column", "kind", "different", "empty", "examples"]
    return [
        what_was_read(found.origin, size),
        *warning_paragraphs(warnings),
        Grid(headers, [_cells(each, room) for each in shown], "rllrrl", private="examples"),
        notes_list(found.notes, said=warnings),
        *hints,
    ]


def _cells(column: Summary, room: int) -> list[str]:
    examples = [shortened(each, LONGEST_EXAMPLE) for each in column.examples]
    while examples[1:] and len(", ".join(examples)) > room:
        examples.pop()
    name, sizes = shortened(column.name, LONGEST_NAME), (column.different, column.empty)
    return [str(column.number), name, column.kind, *map(whole, sizes), ", ".join(examples)]
