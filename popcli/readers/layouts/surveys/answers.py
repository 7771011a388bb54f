"""Randomised-response answers: a row for each person, a tally, or totals."""

from collections.abc import Callable, Sequence

from popcli.core.results import Note
from popcli.core.surveys.randomised import Answers
from popcli.errors import InputError, UsageError
from popcli.readers.layouts.counts.likeness import has_label_name, has_repeats
from popcli.readers.layouts.surveys.survey import Layout, empty_lines, only_one, tally_column
from popcli.readers.layouts.surveys.yes_no import count_yes_no, is_yes_no, name_is_data
from popcli.readers.names import TRAITS, is_derived, is_identifier, is_usual, plain, quoted
from popcli.readers.tables.table import Column, Table
from popcli.readers.tables.totals import is_total
from popcli.wording import counted

ANSWER = frozenset({"answer", "answers", "response", "responses", "reply", "rr"})
HOW_MANY = frozenset({"n", "count", "counts", "people", "respondents"})

# The layout's name, its details, how to count some rows' answers, the columns that add up, and
# any doubts.
Counting = tuple[str, list[str], Callable[[Table], Answers], list[Column], list[Note]]


def find_answers(
    table: Table,
    keys: Sequence[Column],
    *,
    answer: str | None,
    weights: str | None,
    group: str | None,
) -> Layout[list[Answers]]:
    """`group` is the column that tells apart the two groups of one design."""
    arms = [table.column(group)] if group else []
    table = table.without(*arms)
    totals = None if answer or weights else _totals(table)
    name, details, count, summed, notes = totals or _rows(table, [*keys, *arms], answer, weights)
    order = _two_groups(arms[0]) if arms else []
    if arms:
        details.append(f"groups {' then '.join(map(quoted, order))} in {arms[0].label}")

    def read(rows: Table) -> tuple[list[Answers], Sequence[Note]]:
        if not arms:
            return [count(rows)], notes
        parts = dict(rows.groups(rows.at(arms[0].position)))
        if absent := [each for each in order if each not in parts]:
            raise UsageError(f"there is no row of group {quoted(absent[0])}.")
        return [count(parts[each]) for each in order], notes

    return Layout(name, table.reading(name, *details), read, summed)


def _rows(
    table: Table, keys: Sequence[Column], answer: str | None, weights: str | None
) -> Counting:
    frequency = table.column(weights) if weights else None
    rest = table.without(frequency) if frequency else table
    column = table.column(answer) if answer else _answer_column(rest)
    frequency = frequency or tally_column(table, column, keys, HOW_MANY, chosen=bool(answer))
    frequency = frequency or _unnamed_frequency(table, column, keys)

    def count(rows: Table) -> Answers:
        counts = count_yes_no(rows, column, frequency, "the answer")
        return Answers(counts[True], counts[True] + counts[False], counts[None] + empty_lines(rows))

    details = ["no header" if name_is_data(column) else column.label]
    if frequency:
        details.append(f"frequency {frequency.label}")
    notes = [] if answer or frequency else _rival_answers(table, column)
    return "answers", details, count, [frequency or column], notes


def _unnamed_frequency(table: Table, answers: Column, keys: Sequence[Column]) -> Column | None:
    """Where each answer is there just once, the numbers beside it say how many gave it."""
    if len(table) < 2 or has_repeats(*(each.codes for each in (answers, *keys))):
        return None
    numbers = [
        each
        for each in table.without(answers).columns
        if (each.loose_numbers() > len(table)).any() or each.cell(0).endswith("%")
        if not (table.has_header and has_label_name(each))
    ]
    if not numbers:
        return None
    found = [each for each in numbers if not is_derived(each.name)]
    return only_one(table, found, "the number who gave each answer", "Name it with --weights.")


def _rival_answers(table: Table, answers: Column) -> list[Note]:
    """Answers found only by their 0 and 1 may be a trait, beside real ones coded 1 and 2."""
    rivals = [
        each
        for each in table.without(answers).columns
        if set(each.texts[:4]) - {""} == {"1", "2"} and not is_usual(each.name, TRAITS)
    ]
    if not rivals or is_usual(answers.name, ANSWER):
        return []
    message = (
        f"{answers.label} is read as the answers. If they are in {rivals[0].label}, write them as "
        "1 for yes and 0 for no, and name the column with --answer."
    )
    return [Note("rival_column", message)]


def _answer_column(table: Table) -> Column:
    columns = table.columns
    plausible = [each for each in columns if not (table.has_header and is_identifier(each.name))]
    named = [each for each in plausible if is_usual(each.name, ANSWER)]
    exact = [each for each in named if plain(each.name) in ANSWER]
    no_traits = [each for each in plausible if plain(each.name) not in TRAITS]
    found = exact or list(filter(is_yes_no, named)) or list(filter(is_yes_no, no_traits))
    return only_one(table, found or plausible or columns, "the answers", "Choose with --answer.")


def _totals(table: Table) -> Counting | None:
    """Columns "yes" and "no", or "yes" and "total". The rows of a data set are added up."""
    positions = {plain(name): position for position, name in table.header.items()}
    other_name = next((name for name in ("no", "total", "n") if name in positions), None)
    if "yes" not in positions or other_name is None:
        return None
    yes, other = table.at(positions["yes"]), table.at(positions[other_name])
    if not yes.is_mostly_numeric:
        return None

    def count(rows: Table) -> Answers:
        said_yes = rows.at(yes.position).whole_numbers("the number of yes")
        cells = rows.at(other.position)
        total = cells.whole_numbers("the number of answers") + said_yes * (other_name == "no")
        cells.refuse(total < said_yes, "the total, {cell}, is less than the number of yes.")
        return Answers(sum(said_yes.tolist()), sum(total.tolist()))

    return "totals", [yes.label, other.label], count, [yes, other], []


def _two_groups(column: Column) -> list[str]:
    """In order of number or of the alphabet, so that sorting the file cannot swap them."""
    numbers = dict(zip(column.text(), column.loose_numbers().tolist(), strict=True))
    names = [name for name in numbers if name and not is_total(name)]
    if len(names) != 2:
        cause = f"{column.label} has {counted(len(names), 'group')}, and --group needs two."
        raise InputError(column.source, cause)
    if column.is_numeric:
        return sorted(names, key=numbers.__getitem__)
    return sorted(names, key=lambda name: (name.casefold(), name))
