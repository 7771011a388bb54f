"""What speaks against a guess at the count and its frequency: mostly, what it leaves over."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from popcli.readers import names
from popcli.readers.layouts.captures.log import identifiers, repeating
from popcli.readers.layouts.roles import MOST_LISTED
from popcli.readers.layouts.values import (
    as_counts,
    has_repeats,
    holds_text,
    holds_wholes,
    is_label,
    is_list,
    numbers_in,
)
from popcli.readers.options import CountOptions
from popcli.readers.tables.table import Column, Table
from popcli.wording import listed

# Counts are doubted if they are a run of so many numbers, or if none is below this.
HIGH = 20
# Another command's file, and the pattern of its header.
COMMANDS = {
    "a series of samples, for popcli petersen": r"(?=.*,(n|caught),)(?=.*,(m|recaptured),)",
    "the passes of a removal survey, for popcli removal": r".*,(pass|catch|removed)(es)?\d*,",
}


@dataclass(frozen=True)
class Guess:
    """`rest` has the columns that it leaves over. `keys` divide the rows into groups and strata."""

    table: Table
    rest: Table
    keys: Sequence[Column]
    count: Column
    frequency: Column | None


def against(guess: Guess, options: CountOptions) -> Iterator[tuple[str, str, bool]]:
    """Each doubt's note code and cause, and whether the user's flags have settled it."""
    checks: list[tuple[Callable[[Guess], str | None], bool]] = []
    is_told = bool(options.layout or options.weights or (options.count and not guess.frequency))
    if guess.frequency:
        checks += [(_named_rows, is_told), (_reversed, is_told), (_ranks, is_told)]
    elif not options.id:
        if cause := _repeated_unit(guess, any_text=not (options.count or is_sure(guess.count))):
            yield "repeated_id", cause, is_told
        checks += [(_left_frequency, options.layout == "units")]
        checks += [] if options.count else [(_flat_pairs, is_told), (_visits, is_told)]
    if not options.count:
        checks += [(_strong_rival, is_told), (_serial, is_told), (_rival, True)]
    for check, is_settled in [] if options.count and options.weights else checks:
        if cause := check(guess):
            yield "rival_column", cause, is_settled
            return


def other_command(table: Table) -> str | None:
    header = f",{','.join(map(names.plain, table.names))},"
    found = (
        f"this looks like {what}." for what, sign in COMMANDS.items() if re.match(sign, header)
    )
    return next(found, None)


def is_sure(column: Column) -> bool:
    """Whether its name can only mean the count. "count" heads frequencies just as often."""
    is_worded = names.is_usual(column.name, names.SIGHTINGS)
    is_exact = names.plain(column.name) in names.COUNT - names.HOW_MANY
    return is_exact or (is_worded and not names.is_usual(column.name, names.FREQUENCY))


def has_names(table: Table) -> bool:
    """Whether a column gives each row a name of its own, which makes the rows units."""
    return any(not has_repeats(each) for each in [*identifiers(table), *_texts(table)])


def repeats(count: Column, keys: Sequence[Column]) -> bool:
    known = ~np.isnan(as_counts(count).loose_numbers())
    return has_repeats(*(each.take(known) for each in (count, *keys)))


def falls(column: Column, counts: Column) -> bool:
    """Whether, in order of the counts, its first third is above its last, as frequencies are."""
    values = numbers_in(column.take(np.argsort(as_counts(counts).loose_numbers(), kind="stable")))
    third = max(len(values) // 3, 1)
    return bool(np.median(values[:third]) > np.median(values[-third:]))


def tallies(table: Table, count: Column, column: Column) -> bool:
    """Whether the column could say how many units had each count: no two rows agree without it."""
    usual = names.HOW_MANY | names.FREQUENCY | names.NUMBER_OF
    is_named = names.is_usual(column.name, usual) and not names.is_usual(
        column.name, names.SIGHTINGS
    )
    is_shaped = is_list(count) or (
        is_named and numbers_in(count).min() <= 1 and falls(column, count)
    )
    is_plain = names.plain(column.name) in usual and is_sure(count)
    if not (is_shaped or is_plain or is_reversed(column, count)):
        return False
    others = table.without(column)
    return not has_names(others.without(count)) and not has_repeats(*others.columns)


def is_reversed(count: Column, frequency: Column) -> bool:
    """Whether the frequencies look more like a table's counts than the counts do."""
    counts, others = numbers_in(count), numbers_in(frequency)
    descends = len(others) > 2 and others[-1] == 1 < counts.min() and (np.diff(others) < 0).all()
    is_better = is_list(frequency) and (counts.min() > 1 or counts.max() >= others.max())
    return bool(descends or (is_better and not (np.diff(counts) > 0).all()))


def _texts(table: Table) -> list[Column]:
    return [each for each in table.columns if holds_text(each) and not each.blank.any()]


def _named_rows(guess: Guess) -> str | None:
    found = [each for each in _texts(guess.rest) if len(guess.table) > 1 and not has_repeats(each)]
    return f"each row has a name of its own in {found[0].label}, as units do." if found else None


def _reversed(guess: Guess) -> str | None:
    count, frequency = guess.count, guess.frequency
    if frequency and not is_sure(count) and is_reversed(count, frequency):
        return f"the count may be {count.label} or {frequency.label}."
    return None


def _ranks(guess: Guess) -> str | None:
    """A frequency table thins out. A ranked list runs on without a gap, and ends in a plateau."""
    assert guess.frequency
    counts, values = numbers_in(guess.count), numbers_in(guess.frequency)
    is_ranked = len(values) > 10 and (np.diff(counts) == 1).all() and (np.diff(values) <= 0).all()
    is_flat = is_ranked and values[-5] == values[-1] > 0
    return f"{guess.count.label} may be the count, or a rank." if is_flat else None


def _repeated_unit(guess: Guess, any_text: bool) -> str | None:
    found = repeating(guess.rest, by=next(iter(guess.keys), None), any_text=any_text)
    cause = "so a row may not be a unit. If the file has groups, give --by."
    return f"some rows have the same {found[0].label}, {cause}" if found else None


def _left_frequency(guess: Guess) -> str | None:
    count, is_listed = guess.count, is_list(guess.count)
    for position, name in guess.rest.header.items():
        is_id = names.is_usual(name, {"id"}) and names.is_usual(count.name, names.COUNT)
        is_tally = names.is_usual(count.name, names.HOW_MANY) and not is_id
        if not (is_listed or is_tally or names.is_usual(name, names.HOW_MANY | names.NUMBER_OF)):
            continue
        other = guess.table.at(position)
        is_number = other.cell(0)[:1].isdigit() and not is_id
        if (
            is_number
            and (name or not guess.table.has_header)
            and tallies(guess.table, count, other)
        ):
            return f"this looks like a frequency table, with the number of units in {other.label}."
        is_other = is_tally and not is_label(other) and holds_wholes(other) and falls(count, other)
        if is_other and not _is_serial(other) and tallies(guess.table, other, count):
            return f"the count may be {count.label} or {other.label}."
    return None


def _flat_pairs(guess: Guess) -> str | None:
    values = numbers_in(guess.count)
    counts = values[len(values) % 2 :: 2]
    is_run = counts[:3].tolist() == [1, 2, 3] and (np.diff(counts) > 0).all()
    is_paired = len(guess.table.header) == 1 and is_run and (np.diff(values) < 0).any()
    return "every second number counts up from 1." if is_paired else None


def _visits(guess: Guess) -> str | None:
    """A row for each day or each plot is seldom a row for each unit."""
    first = guess.table.at(min(guess.table.header))
    is_visit = first.position in guess.rest.header and names.is_just(
        first.name, names.TIME | names.PLACE
    )
    if identifiers(guess.rest) or not is_visit or has_repeats(first, *guess.keys):
        return None
    cause = f"there is a row for each {first.label}, and not for each unit, it seems."
    return f"{cause} See popcli quadrat for plots, and popcli removal for passes."


def _serial(guess: Guess) -> str | None:
    count, frequency = guess.count, guess.frequency
    if names.is_usual(count.name, names.COUNT - {"x"}) or (is_sure(count) and frequency):
        return None
    values = numbers_in(count)
    is_serial = _is_serial(count)
    if frequency:
        is_run = len(values) > 4 and (np.diff(values) == 1).all()
        is_even = 2 * len(np.unique(frequency.codes)) <= len(values)
        is_serial = (is_serial or (is_run and is_even)) and not falls(frequency, count)
    if is_serial or (values.min() > HIGH and len(guess.table.header) > 1):
        return (
            f"{count.label} may be the count, or may number the units. If it names them, give --id."
        )
    return None if identifiers(guess.rest) else other_command(guess.table)


def _rivals(guess: Guess) -> list[Column]:
    """Other columns that could be the count, if that was chosen by a mere word of its name."""
    if guess.frequency or names.plain(guess.count.name) in names.COUNT - {"x"}:
        return []
    found = [
        each
        for each in guess.rest.columns
        if each.name and not is_label(each) and holds_wholes(each)
    ]
    values = ((each, numbers_in(each)) for each in found if not (is_list(each) or _is_serial(each)))
    return [each for each, own in values if (own == 1).any() and own.max() > 1 and own.min() >= 0]


def _rival(guess: Guess) -> str | None:
    labels = listed([each.label for each in _rivals(guess)], "or", most=3)
    return f"the count may be {guess.count.label} or {labels}." if labels else None


def _strong_rival(guess: Guess) -> str | None:
    is_outnumbered = len(_rivals(guess)) > MOST_LISTED and not is_sure(guess.count)
    return _rival(guess) if is_outnumbered or numbers_in(guess.count).min() > 1 else None


def _is_serial(column: Column) -> bool:
    """Whether it is a long run of numbers, about evenly used."""
    values = numbers_in(column)
    used = np.unique(values)
    span = used[-1] - used[0] + 1
    return bool(len(used) >= max(HIGH, 0.9 * span) and np.median(values) - used[0] > span / 4)
