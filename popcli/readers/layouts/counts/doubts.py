"""What speaks against a guess at the count and its frequency: mostly, what it leaves over."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from popcli.readers import names
from popcli.readers.layouts import values
from popcli.readers.layouts.captures.log import identifiers, repeating
from popcli.readers.layouts.roles import MOST_LISTED
from popcli.readers.layouts.values import has_repeats, holds_wholes, is_label, is_list, numbers_in
from popcli.readers.names import is_usual, plain
from popcli.readers.options import CountOptions
from popcli.readers.tables.table import Column, Table
from popcli.wording import listed

# Counts are doubted if they are an even run of so many numbers, or if none is below this.
HIGH = 20
# More rows than this whose counts run 1, 2, 3 are numbered.
FEW = 4
MANY, EVEN = 50, (0.25, 0.5, 0.75)
TALLY = names.HOW_MANY | names.FREQUENCY | names.NUMBER_OF


@dataclass(frozen=True)
class Guess:
    """`rest` has the columns that it leaves over. `keys` divide the rows into groups and strata."""

    table: Table
    rest: Table
    keys: Sequence[Column]
    count: Column
    frequency: Column | None


def against(guess: Guess, options: CountOptions) -> tuple[str, str, bool] | None:
    """The first doubt: its note's code, its cause, and whether it is only a warning."""
    is_told = bool(options.layout or options.weights or (options.count and not guess.frequency))
    if options.id or (options.count and options.weights):
        return None
    if not guess.frequency:
        is_first = guess.count.position < min(guess.rest.header, default=0)
        any_text = not (options.count or is_sure(guess.count) or is_first)
        for unit in repeating(guess.rest, guess.keys, any_text=any_text) or listed_species(
            guess.rest, guess.keys
        ):
            cause = f"some rows have the same {unit.label}. If the file has groups, give --by."
            return "repeated_id", cause, is_told
        for cause in _left_frequencies(guess):
            return "rival_column", cause, options.layout == "units"
    for cause in _against_table(guess, guess.frequency) if guess.frequency else ():
        return "rival_column", cause, is_told
    for cause, is_slight in () if options.count else _against_count(guess):
        return "rival_column", cause, is_told or is_slight
    return None


def listed_species(table: Table, keys: Sequence[Column]) -> list[Column]:
    """However few they are, species are the units if each is there at most once for each plot."""
    header = table.header.items()
    taxa = [table.at(at) for at, name in header if names.is_species(name)]
    plots = [table.at(at) for at, name in header if taxa and names.is_just(name, names.VISIT)]
    taxa = [c for c in taxa if plots and len(c.lexicon) > 1 and values.repeats(c, keys)]
    return [c for c in taxa if not (has_repeats(c, *plots) or has_names(table.without(*plots)))]


def is_sure(column: Column) -> bool:
    """Whether its name can only mean the count. "count" heads frequencies just as often."""
    if is_usual(column.name, names.SIGHTINGS):
        return not is_usual(column.name, names.FREQUENCY)
    return plain(column.name) in names.COUNT - names.HOW_MANY


def has_names(table: Table) -> bool:
    """Whether a column gives each row a name of its own, which makes the rows units."""
    return any(not has_repeats(each) for each in [*identifiers(table), *_texts(table)])


def falls(column: Column, counts: Column) -> bool:
    """Whether, in order of the counts, its first third is above its last, as frequencies are."""
    order = np.argsort(values.as_counts(counts).loose_numbers(), kind="stable")
    numbers = numbers_in(column.take(order))
    third = max(len(numbers) // 3, 1)
    return bool(np.median(numbers[:third]) > np.median(numbers[-third:]))


def has_hump(column: Column) -> bool:
    """Whether it rises to a peak, with each number near the last, as units' counts would not."""
    numbers = numbers_in(column)
    return bool(numbers.argmax() > 1 and np.diff(numbers).var() < numbers.var())


def tallies(table: Table, count: Column, column: Column) -> bool:
    """Whether the column could say how many units had each count: no two rows agree without it."""
    is_named = is_usual(column.name, TALLY) and not is_usual(column.name, names.SIGHTINGS)
    is_plain = is_sure(count) and plain(column.name) in TALLY
    is_shaped = numbers_in(count).min() <= 1 and falls(column, count)
    is_likely = is_plain or (is_shaped and (is_named or _is_crossed(table, count)))
    if not (is_likely or is_list(count) or is_reversed(column, count)):
        return False
    others = table.without(column)
    return not has_names(others.without(count)) and not has_repeats(*others.columns)


def is_reversed(count: Column, frequency: Column) -> bool:
    """Whether the frequencies look more like a table's counts than the counts do."""
    ours, theirs = numbers_in(count), numbers_in(frequency)
    if is_list(frequency):
        return not (np.diff(ours) > 0).all() and bool(ours.min() > 1 or ours.max() >= theirs.max())
    return len(theirs) > 2 and theirs[-1] == 1 < ours.min() and bool((np.diff(theirs) < 0).all())


def _texts(table: Table) -> list[Column]:
    return [each for each in table.columns if values.holds_text(each) and not each.blank.any()]


def _is_crossed(table: Table, count: Column) -> bool:
    """Whether each count is there once for each sex, and the like."""
    return has_repeats(count) and not has_repeats(count, *values.categories(table))


def _left_frequencies(guess: Guess) -> Iterator[str]:
    """Rows that were taken for units may be a summary, with either column as its frequency."""
    table, count = guess.table, guess.count
    is_listed, is_twofold = is_list(count), is_usual(count.name, names.HOW_MANY)
    is_open = is_listed or is_twofold or _is_crossed(guess.rest, count)
    for position, name in guess.rest.header.items():
        if (
            is_usual(name, names.SIGHTINGS)
            and len(table) < HIGH
            and has_names(table.only([position]))
        ):
            yield f"this looks like a frequency table. Write {table.label(position)} in digits."
        is_id = is_usual(name, {"id"}) and is_usual(count.name, names.COUNT)
        if is_id or not (is_open or is_usual(name, TALLY)):
            continue
        other = table.at(position)
        # Beside counts that run 1, 2, 3, so may percentages be.
        is_figure = other.cell(0)[:1].isdigit() if is_listed else holds_wholes(other)
        if is_figure and (name or not table.has_header) and tallies(table, count, other):
            yield f"this looks like a frequency table, with its units in {other.label}."
        is_rival = is_twofold and is_figure and not is_label(other) and not is_even_run(other, HIGH)
        if is_rival and falls(count, other) and tallies(table, other, count):
            yield f"the count may be {count.label} or {other.label}."


def _against_table(guess: Guess, frequency: Column) -> Iterator[str]:
    count, sizes = guess.count, numbers_in(frequency)
    for each in _texts(guess.rest):
        if len(sizes) > 1 and not has_repeats(each):
            yield f"each row has a name of its own in {each.label}, as units do."
    # This is how popcli itself writes a table.
    if list(map(plain, guess.table.names[-2:])) == ["count", "frequency"]:
        return
    if not is_sure(count) and is_reversed(count, frequency):
        yield f"the count may be {count.label} or {frequency.label}."
    if is_usual(count.name, names.COUNT - values.LETTERS):
        return
    may_number = f"{count.label} may be the count, or may number the units."
    if not (is_sure(count) or is_usual(frequency.name, names.FREQUENCY)):
        described = (c for c in guess.rest.columns if c.name and len(c.lexicon) > 1)
        if any(not (values.holds_numbers(c) or names.is_derived(c.name)) for c in described):
            yield may_number
    if len(sizes) < 5 or not ((np.diff(numbers_in(count)) == 1).all() or is_even_run(count, MANY)):
        return
    # Frequencies rise and fall once, and leave gaps. Ranked counts end in a plateau.
    steps = np.diff(sizes)
    if len(sizes) > 10 and (steps <= 0).all() and sizes[-5] == sizes[-1] > 0:
        yield f"{count.label} may be the count, or a rank."
    is_rough = np.abs(steps).sum() > 2.5 * np.ptp(sizes) and sizes.max() < 10 * len(sizes)
    is_flat = not falls(frequency, count) and 2 * len(np.unique(sizes)) <= len(sizes)
    is_open = len(sizes) > 10 or (count.name and not is_usual(frequency.name, TALLY - {"count"}))
    if (is_rough or is_flat) and is_open and not is_sure(count):
        yield may_number


def _against_count(guess: Guess) -> Iterator[tuple[str, bool]]:
    """A count that no flag named. With each cause, whether it is too slight for a refusal."""
    table, count, counts = guess.table, guess.count, numbers_in(guess.count)
    rivals = [] if guess.frequency else _rivals(guess)
    rivalry = f"the count may be {count.label} or {listed(rivals, 'or', most=3)}."
    if rivals and (counts.min() > 1 or (len(rivals) > MOST_LISTED and not is_sure(count))):
        yield rivalry, False
    if not (is_usual(count.name, names.COUNT - {"x"}) or (guess.frequency and is_sure(count))):
        is_alone = not (guess.frequency or any(guess.rest.names) or not table.has_header)
        is_alone |= len(table.header) == 1
        is_even = is_even_run(count, HIGH if is_alone or guess.frequency else 3)
        is_even &= not (guess.frequency and falls(guess.frequency, count))
        is_serial = len(counts) > FEW and np.array_equal(counts, np.arange(1, len(counts) + 1))
        is_even |= is_serial and not (guess.frequency or is_alone)
        if is_even or (counts.min() > HIGH and not is_alone):
            yield f"{count.label} may be the count, or may number the units or occasions.", False
    first = table.at(min(guess.rest.header, default=count.position))
    is_visit = first.position < count.position and names.is_just(first.name, names.VISIT)
    if is_visit and not (guess.frequency or identifiers(guess.rest) or has_repeats(first)):
        cause = f"there is a row for each {first.label}, which is seldom a unit."
        yield f"{cause} See popcli quadrat for plots, and popcli removal for passes.", False
    paired = counts[len(counts) % 2 :: 2]
    is_paired = paired[:3].tolist() == [1, 2, 3] and (np.diff(paired) > 0).all()
    if len(table.header) == 1 and is_paired and (np.diff(counts) < 0).any():
        yield "every second number counts up from 1.", False
    if rivals:
        yield rivalry, True


def _rivals(guess: Guess) -> list[str]:
    """Other columns that could be the count, if that was chosen by a mere word of its name."""

    def could_count(column: Column) -> bool:
        numbers = numbers_in(column)
        is_serial = is_list(column) or is_even_run(column, HIGH)
        return numbers.min() in (0, 1) and 1 in numbers and numbers.max() > 1 and not is_serial

    if plain(guess.count.name) in names.COUNT - {"x"}:
        return []
    named = (each for each in guess.rest.columns if each.name and not is_label(each))
    return [each.label for each in named if holds_wholes(each) and could_count(each)]


def is_even_run(column: Column, fewest: int) -> bool:
    """Whether it is a run of numbers that are equally common, or erratic. Counts thin out."""
    used, sizes = np.unique(numbers := numbers_in(column), return_counts=True)
    if len(used) >= MANY:
        # Identifiers may have gaps, but their quartiles divide their range evenly.
        quartiles = (np.quantile(numbers, EVEN) - used[0]) / (used[-1] - used[0])
        if np.abs(quartiles - EVEN).max() < 0.1 and quartiles[-1] - quartiles[0] > 0.4:
            return True
    is_run = sizes.sum() >= HIGH and len(used) >= max(fewest, 0.9 * (used[-1] - used[0] + 1))
    rarest = sizes.min() if len(used) < HIGH else sizes[-len(used) // 4 :].mean()
    # In square roots, chance alone bends a smooth curve of frequencies by less than 1.
    is_rough = len(used) >= HIGH and np.median(np.abs(np.diff(np.sqrt(sizes), 2))) > 2
    return bool(is_run and (is_rough or rarest > 0.45 * sizes.mean()))
