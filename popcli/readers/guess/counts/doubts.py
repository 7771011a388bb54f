"""What speaks against a guess at the count and its frequency: mostly, what it leaves over."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from popcli.readers.guess import keys, names
from popcli.readers.guess.keys import has_names, is_label
from popcli.readers.guess.roles import MOST_LISTED
from popcli.readers.guess.totals import unnamed_subtotals
from popcli.readers.plain.keys import has_repeats
from popcli.readers.records.table import Column, Table
from popcli.readers.records.table.counts import as_counts
from popcli.readers.spec import Spec

# Counts are doubted if they are an even run of so many numbers, or if none is below this.
HIGH = 20
# More rows than this whose counts run 1, 2, 3 are numbered.
FEW = 4
MANY, EVEN = 50, (0.25, 0.5, 0.75)
COLUMNS_JUDGED = 200
# Text with no more different values than this is a trait, such as the sex or the region.
FEW_NAMES = 7
DESCRIPTIONS = names.OCCASION | names.HOME | names.TRAITS | {"note", "notes", "comment", "comments"}
TALLY = names.HOW_MANY | names.FREQUENCY | names.NUMBER_OF


@dataclass(frozen=True)
class Guess:
    """`rest` has the columns that it leaves over. `keys` divide the rows into groups and strata."""

    table: Table
    rest: Table
    keys: Sequence[Column]
    count: Column
    frequency: Column | None


class Doubt(NamedTuple):
    cause: str
    is_warning: bool
    code: str = "rival_column"


def against(guess: Guess, options: Spec) -> Iterator[Doubt]:
    is_told = bool(options.layout or options.weights or (options.count and not guess.frequency))
    if options.id or (options.count and options.weights):
        return
    if guess.frequency:
        yield from (Doubt(cause, is_told) for cause in _against_table(guess, guess.frequency))
    else:
        is_first = guess.count.position < min(guess.rest.header, default=0)
        any_text = not (options.count or is_sure(guess.count) or is_first)
        units = keys.repeating(guess.rest, *guess.keys, any_text=any_text)
        for unit in units or listed_species(guess.rest, guess.keys):
            is_trait = guess.count.mentions(names.COUNT) and keys.describes(unit, guess.rest)
            # Two people may have one name, and "unit" may be a ward.
            if unit.plain_name not in ("name", "unit") or listed_species(guess.rest, guess.keys):
                yield Doubt(
                    _same(unit, guess, is_told or is_trait), is_told or is_trait, code="repeated_id"
                )
        yield from (Doubt(cause, options.layout == "units") for cause in _left_frequencies(guess))
        if guess.rest.header and (cause := unnamed_subtotals(guess.count)):
            yield Doubt(cause, is_told, code="doubtful_count")
    if not options.count:
        yield from (Doubt(cause, is_told or slight) for cause, slight in _against_count(guess))
    for unit in [] if guess.frequency else _repeated_text(guess):
        yield Doubt(_same(unit, guess, True), True, code="repeated_id")


def _same(unit: Column, guess: Guess, is_read: bool) -> str:
    cause = f"some rows have the same {unit.label}"
    cause += ", and yet each is counted on its own." if is_read else "."
    return cause if guess.keys else f"{cause} If the file has groups, give --by."


def _repeated_text(guess: Guess) -> list[Column]:
    """What unit rows leave over: a column that may name the units, each in several rows."""
    rest = guess.rest.only(list(guess.rest.header)[:COLUMNS_JUDGED])
    if found := keys.repeating(rest, *guess.keys):
        return found
    # Records of occurrence have an identifier each, and it is the species that they count.
    is_amount = names.is_amount(guess.count.name)
    taxa = [c for c in rest.named(names.is_species) if is_amount or len(c.lexicon) > FEW_NAMES]
    others = rest.without(*rest.mentioning(DESCRIPTIONS), *keys.identifiers(rest)).columns
    is_open = is_amount or not has_names(rest)
    fewest = min(FEW_NAMES, max(len(rest) // 2, 2))
    # Where nothing names the rows, a few names will do, in front or beside an amount.
    is_nameless = not has_names(rest)
    front = guess.table.first if guess.table.first != guess.count else None
    few = [c for c in others if is_nameless and (is_amount or c == front) and len(c.lexicon) > 2]
    others = [c for c in others if c in few or (is_open and len(c.lexicon) > fewest)]
    others = [each for each in others if each.holds_text]
    found = [c for c in [*taxa, *others] if len(c.lexicon) > 1 and keys.repeats(c, *guess.keys)]
    return found[:1]


def listed_species(table: Table, within: Sequence[Column]) -> list[Column]:
    """However few they are, species are the units if each is there at most once for each plot."""
    plots = table.called(names.VISIT) if (taxa := table.named(names.is_species)) else []
    taxa = [c for c in taxa if plots and len(c.lexicon) > 1 and keys.repeats(c, *within)]
    return [c for c in taxa if not (has_repeats(c, *plots) or has_names(table.without(*plots)))]


def is_sure(column: Column) -> bool:
    """Whether its name can only mean the count. "count" heads frequencies just as often."""
    if column.mentions(names.SIGHTINGS):
        return not column.mentions(names.FREQUENCY)
    return column.plain_name in names.COUNT - names.HOW_MANY


def falls(column: Column, counts: Column) -> bool:
    """Whether, in order of the counts, its first third is above its last, as frequencies are."""
    numbers = column.take(np.argsort(as_counts(counts).values, kind="stable")).numbers
    third = max(len(numbers) // 3, 1)
    return bool(np.median(numbers[:third]) > np.median(numbers[-third:]))


def tallies(table: Table, count: Column, column: Column, *within: Column) -> bool:
    """Whether the column could say how many units had each count: no two rows agree without it."""
    is_named = column.mentions(TALLY) and not column.mentions(names.SIGHTINGS)
    is_plain = is_sure(count) and column.plain_name in TALLY
    is_shaped = count.numbers.min() <= 1 and falls(column, count)
    others = table.without(column)
    is_likely = is_shaped and (
        is_named or (_is_steep(column) and _is_crossed(others, count, *within))
    )
    if not (is_plain or is_likely or count.is_list or is_reversed(column, count)):
        return False
    return not has_names(others.without(count)) and not has_repeats(*others.columns)


def is_reversed(count: Column, frequency: Column) -> bool:
    """Whether the frequencies look more like a table's counts than the counts do."""
    ours, theirs = count.numbers, frequency.numbers
    if frequency.is_list:
        return not (np.diff(ours) > 0).all() and bool(ours.min() > 1 or ours.max() >= theirs.max())
    return len(theirs) > 2 and theirs[-1] == 1 < ours.min() and bool((np.diff(theirs) < 0).all())


def is_even_run(column: Column, fewest: int) -> bool:
    """Whether it is a run of numbers that are equally common, or erratic. Counts thin out."""
    used, sizes = np.unique(numbers := column.numbers, return_counts=True)
    if len(used) >= MANY:
        # Identifiers may have gaps, but their quartiles divide their range evenly.
        quartiles = (np.quantile(numbers, EVEN) - used[0]) / (used[-1] - used[0])
        if np.abs(quartiles - EVEN).max() < 0.1 and quartiles[-1] - quartiles[0] > 0.4:
            return True
    is_run = sizes.sum() >= HIGH and len(used) >= max(fewest, 0.9 * (used[-1] - used[0] + 1))
    rarest = sizes.min() if len(used) < HIGH else sizes[-len(used) // 4 :].mean()
    # In square roots, chance alone bends a smooth curve of frequencies by less than 1.
    is_rough = len(used) >= HIGH and np.median(np.abs(np.diff(np.sqrt(sizes), 2))) > 2
    is_thinning = len(used) < HIGH and (sizes[0] > 2 * sizes[1:]).all()
    return bool(is_run and (is_rough or rarest > 0.45 * sizes.mean()) and not is_thinning)


def _is_steep(column: Column) -> bool:
    """Frequencies differ severalfold, as the numbers and the measures of a few units seldom do."""
    numbers = column.numbers
    return bool(numbers.max() > 2 * numbers.min()) and not column.is_serial


def _is_crossed(table: Table, count: Column, *within: Column) -> bool:
    """Whether each count is there just once, or once for each sex or year, and the like."""
    groups = [*within, *keys.categories(table), *filter(has_repeats, table.called(names.TIME))]
    return (len(table) >= FEW or has_repeats(count)) and not has_repeats(count, *groups)


def _left_frequencies(guess: Guess) -> Iterator[str]:
    """Rows that were taken for units may be a summary, with either column as its frequency."""
    table, rest, count = guess.table, guess.rest, guess.count
    is_short = len(table) < HIGH
    for other in rest.mentioning(names.SIGHTINGS) if is_short else []:
        if has_names(table.only([other.position])):
            yield f"this looks like a frequency table. Write {other.label} in digits."
    is_listed, is_twofold = count.is_list, count.mentions(names.HOW_MANY)
    is_open = is_listed or is_twofold or _is_crossed(rest, count, *guess.keys)
    rest = rest.without(*rest.mentioning({"id"})) if count.mentions(names.COUNT) else rest
    for other in rest.columns if is_open else rest.mentioning(TALLY):
        # Beside counts that run 1, 2, 3, so may percentages be.
        is_figure = other.cell(0)[:1].isdigit() if is_listed else other.holds_wholes
        is_candidate = is_figure and (other.name or not table.has_header)
        if is_candidate and tallies(table, count, other, *guess.keys):
            yield f"this looks like a frequency table, with its units in {other.label}."
        is_rival = is_twofold and is_figure and not is_label(other) and not is_even_run(other, HIGH)
        is_shaped = is_rival and (falls(count, other) or (is_short and is_reversed(count, other)))
        if is_shaped and tallies(table, other, count):
            yield f"the count may be {count.label} or {other.label}."


def _against_table(guess: Guess, frequency: Column) -> Iterator[str]:
    count, sizes = guess.count, frequency.numbers
    for each in keys.own_names(guess.rest) if len(sizes) > 1 else []:
        yield f"each row has a name of its own in {each.label}, as units do."
    # This is how popcli itself writes a table.
    if list(map(names.plain, guess.table.names[-2:])) == ["count", "frequency"]:
        return
    if not is_sure(count) and is_reversed(count, frequency):
        yield f"the count may be {count.label} or {frequency.label}."
    may_number = f"{count.label} may be the count, or may number the units."
    steps, least = np.diff(sizes), count.numbers.min()
    is_rough = np.abs(steps).sum() > 2.5 * np.ptp(sizes)
    # A table may be in order of its counts, or fall with its frequencies. Units are in their own.
    is_shuffled = len({*np.sign(np.diff(count.numbers))}) > 1
    if is_shuffled and (steps > 0).all() and not frequency.mentions(TALLY):
        yield f"{frequency.label} may be the frequency, or may number the units."
    # R heads a tally so, be it of counts or of the units' numbers.
    if count.plain_name in ("x", "var1"):
        is_run = least <= 1 and len(sizes) >= HIGH and is_even_run(count, HIGH)
        is_noise = is_run and is_rough and steps.var() > sizes.var()
        if is_noise or least > HIGH > np.median(sizes) or frequency.plain_name == "x":
            yield may_number
        # It also heads its row numbers X.
        for each in guess.rest.columns if count.is_serial else []:
            is_between = count.position < each.position < frequency.position
            if is_between and each.is_list and not each.is_serial:
                yield f"the count may be {count.label} or {each.label}."
    if count.mentions(names.COUNT - names.LETTERS):
        return
    # "visits" counts something, where "visit" would number the rows.
    is_plural = re.search(r"[^su]s$", count.plain_name) and falls(frequency, count)
    is_named = is_plural or is_sure(count) or frequency.mentions(names.FREQUENCY)
    if not is_named and any(map(_is_trait, guess.rest.named(bool))):
        yield may_number
    if len(sizes) < 5 or not ((np.diff(count.numbers) == 1).all() or is_even_run(count, MANY)):
        return
    # Frequencies rise and fall once, and leave gaps. Ranked counts end in a plateau.
    if len(sizes) > 10 and (steps <= 0).all() and sizes[-5] == sizes[-1] > 0:
        yield f"{count.label} may be the count, or a rank."
    is_rough &= sizes.max() < 10 * len(sizes)
    is_flat = not falls(frequency, count) and 2 * len(np.unique(sizes)) <= len(sizes)
    is_open = len(sizes) > 10 or (count.name and not frequency.mentions(TALLY - {"count"}))
    if (is_rough or is_flat) and is_open and not is_sure(count):
        yield may_number


def _is_trait(column: Column) -> bool:
    """Whether it says in words what each row is, as neither a share nor a stray remark does."""
    is_share = names.is_derived(column.name) or column.cell(0).endswith("%")
    is_remark = column.is_called({"note", "notes", "comment", "comments", "remark", "remarks"})
    return len(column.lexicon) > 1 and not (is_share or is_remark or column.holds_numbers)


def _against_count(guess: Guess) -> Iterator[tuple[str, bool]]:
    """A count that no flag named. With each cause, whether it is too slight for a refusal."""
    table, rest, count, frequency = guess.table, guess.rest, guess.count, guess.frequency
    counts, usual = count.numbers, names.COUNT - {"x"}
    # A count that was chosen by a mere word of its name may have rivals.
    others = [] if frequency or count.plain_name in usual else rest.named(bool)
    rivals = [each.position for each in others if _could_count(each)]
    rivalry = f"the count may be {count.label} or {table.labels(rivals, 'or', 3)}."
    if rivals and (counts.min() > 1 or (len(rivals) > MOST_LISTED and not is_sure(count))):
        yield rivalry, False
    if not (count.mentions(usual) or (frequency and is_sure(count))):
        is_alone = table.has_header and not (frequency or any(rest.names))
        is_alone |= len(table.header) == 1
        is_even = is_even_run(count, HIGH if is_alone or frequency else 3)
        is_even &= not (frequency and falls(frequency, count))
        is_even |= len(counts) > FEW and count.is_serial and not (frequency or is_alone)
        if is_even or (counts.min() > HIGH and not is_alone):
            yield f"{count.label} may be the count, or may number the units or occasions.", False
    first = table.at(min(rest.header, default=count.position))
    is_visit = first.position < count.position and first.is_called(names.VISIT)
    if is_visit and not (frequency or keys.identifiers(rest) or has_repeats(first)):
        cause = f"there is a row for each {first.label}, which is seldom a unit."
        yield f"{cause} See popcli quadrat for plots, and popcli removal for passes.", False
    paired = counts[len(counts) % 2 :: 2]
    is_paired = paired[:3].tolist() == [1, 2, 3] and (np.diff(paired) > 0).all()
    if len(table.header) == 1 and is_paired and (np.diff(counts) < 0).any():
        yield "every second number counts up from 1.", False
    if rivals:
        yield rivalry, True


def _could_count(column: Column) -> bool:
    if is_label(column) or not column.holds_wholes or column.is_list or is_even_run(column, HIGH):
        return False
    return (numbers := column.numbers).min() in (0, 1) and 1 in numbers and numbers.max() > 1
