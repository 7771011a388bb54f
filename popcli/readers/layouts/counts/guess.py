"""Which column is the count, and which its frequency; and every other reading that is plausible."""

from collections.abc import Sequence

import numpy as np

from popcli.core.results import Note
from popcli.readers import names
from popcli.readers.layouts.captures.log import as_logs, repeating
from popcli.readers.layouts.counts import doubts
from popcli.readers.layouts.counts.by_sample import as_samples, orientations
from popcli.readers.layouts.counts.doubts import HIGH, Guess, falls, has_names, is_sure, tallies
from popcli.readers.layouts.roles import (
    FREQUENCY,
    GROUP,
    MOST_LISTED,
    Doubt,
    Reading,
    Resolver,
    Role,
    Unsettled,
    weigh,
)
from popcli.readers.layouts.values import holds_text, holds_wholes, is_label, is_list, numbers_in
from popcli.readers.options import CountOptions
from popcli.readers.tables.table import Column, Table

COUNT = Role("the count", "count", names.COUNT, lambda c: not is_label(c) and holds_wholes(c))
WIDEST = 2_000
AS_PAIRS = [
    Reading("If these are pairs of a count and its frequency", {"layout": "pairs"}),
    Reading("If the number of occasions comes first", {"layout": "pairs", "occasions": "first"}),
]


def resolve(columns: Resolver, options: CountOptions) -> tuple[Guess, list[Note]]:
    table = columns.table
    unflagged = table.only(
        {
            *columns.free.header,
            *(c.position for c in filter(None, map(columns.holder, (COUNT, FREQUENCY)))),
        }
    )
    strata = [name for name in options.strata if name in table.names]
    keys = list(map(table.column, filter(None, [options.by, *strata])))
    may_tally = options.layout != "units" and not options.id
    columns.free = table.only(at for at in columns.free.header if not _is_derived(table, at))
    try:
        if len(table.header) > WIDEST and not options.count:
            raise Unsettled(table.source, "there are many columns, and none is the --count.", [])
        if may_tally and not _find_frequency(columns, options):
            _find_pair(columns, options, keys)
        count = columns.find(COUNT, guess=True) or _last_resort(columns, options)
    except Unsettled as error:
        cause = doubts.other_command(table) or error.cause
        raise Unsettled(table.source, cause, _plausible(columns, unflagged)) from None
    frequency = columns.holder(FREQUENCY)
    rest = unflagged.without(*filter(None, [count, frequency]))
    guess, notes = Guess(table, rest, keys, count, frequency), []
    own = as_table(columns, count, frequency) if frequency else as_units(columns, count)
    for code, cause, settled_by in doubts.against(guess, options):
        doubt = Doubt(code, cause, [each for each in _plausible(columns, unflagged) if each != own])
        notes += weigh(table, [doubt], None if settled_by else own)
    return guess, notes


def as_units(columns: Resolver, count: Column) -> Reading:
    flags = {"layout": "units", "count": columns.reference(count.position)}
    return Reading(f"If a row is one unit, with its count in {count.label}", flags)


def as_table(columns: Resolver, count: Column, frequency: Column) -> Reading:
    pair = (columns.reference(each.position) for each in (count, frequency))
    condition = f"If {frequency.label} says how many units had each count in {count.label}"
    return Reading(condition, dict(zip(("count", "weights"), pair, strict=True)))


def _is_derived(table: Table, position: int) -> bool:
    """A percentage by its name, or a "frequency" that is each row's share of a column of counts."""
    name = table.header[position]
    if not names.is_usual(name, names.FREQUENCY) or holds_wholes(column := table.at(position)):
        return names.is_derived(name)
    shares = column.loose_numbers()
    wholes = (each.loose_numbers() for each in table.without(column).usual(names.HOW_MANY))
    return any(
        np.allclose(each * shares.sum(), shares * each.sum(), atol=each.sum() / 100)
        for each in wholes
    )


def _find_frequency(columns: Resolver, options: CountOptions) -> Column | None:
    def may_be(column: Column) -> bool:
        # Not "frequency of capture"; nor, among covariates, "drinking frequency" or "f" for female.
        is_plain = names.plain(column.name) in names.FREQUENCY and numbers_in(column).max() > 1
        is_other = holds_text(column) and len(columns.free.header) > 2
        return not (names.is_usual(column.name, names.SIGHTINGS) or is_other) and (
            is_plain or not options.formula
        )

    return columns.holder(FREQUENCY) or (
        columns.find(FREQUENCY) if any(map(may_be, columns.usual(FREQUENCY))) else None
    )


def _find_pair(columns: Resolver, options: CountOptions, keys: Sequence[Column]) -> None:
    """Just two columns of whole numbers are a frequency table, if no count is there twice."""
    given, free = columns.holder(COUNT), columns.free
    if given and options.layout is None:
        return
    pair = [*filter(None, [given]), *columns.candidates(COUNT)]
    if len(pair) == 1 and len(free.header) == 2 and is_list(pair[0]):
        # As in "abundance,species".
        things = [each for each in free.usual(names.TAXON) if not names.is_usual(each.name, {"id"})]
        pair += [each for each in things if holds_wholes(each) and falls(each, pair[0])]
    if len(pair) != 2 or (not given and has_names(free.without(*pair))):
        return
    count, frequency = pair
    is_hinted = options.layout or names.is_usual(count.name, names.HOW_MANY)
    is_reversed = is_sure(frequency) or (
        is_hinted and doubts.is_reversed(count, frequency) and falls(count, frequency)
    )
    if is_reversed and not (given or is_sure(count)):
        count, frequency = frequency, count
    if options.layout or not doubts.repeats(count, keys):
        columns.assign(FREQUENCY, frequency)
        if not given:
            columns.assign(COUNT, count)


def _last_resort(columns: Resolver, options: CountOptions) -> Column:
    free, frequency = columns.free, columns.holder(FREQUENCY)
    # pandas and SPSS leave the counts of a frequency table without a name.
    unnamed = [each for each in free.columns if not each.name and holds_wholes(each)]
    if len(unnamed) == 1 and (frequency or len(free.header) == 1):
        return columns.assign(COUNT, unnamed[0])
    is_named = any(names.is_identifier(each.name) and holds_text(each) for each in free.columns)
    if frequency and is_named and not (options.weights or options.layout):
        # As in "species,frequency".
        return columns.reassign(FREQUENCY, COUNT)
    if len(free.header) == 1 and not frequency and not is_label(column := free.columns[0]):
        cause = "the count is {cell}, not a whole number. If each row is a detection, give --id."
        column.refuse(column.loose_numbers() % 1 != 0, cause)
    cause = "no column looks like a count. Name it with --count, or name the unit with --id."
    raise Unsettled(free.source, cause, [])


def _plausible(columns: Resolver, free: Table) -> list[Reading]:
    """The readings that the values allow, the likeliest first."""
    table, free = columns.table, free.only(list(free.header)[: 5 * MOST_LISTED])
    wholes = [
        each for each in free.columns if holds_wholes(each) and not names.is_derived(each.name)
    ]
    numbers = [
        each for each in wholes if not is_label(each) and (each.name or not table.has_header)
    ]
    usual = names.COUNT | names.FREQUENCY | names.HOW_MANY
    named = [each for each in numbers if names.is_usual(each.name, usual)]
    few = numbers if len(numbers) <= MOST_LISTED else named[:MOST_LISTED]
    units = repeating(free, by=columns.holder(GROUP), any_text=True)[:1]
    counts = few if few[1:] or units else wholes[:MOST_LISTED]
    tables = [(a, b) for a in counts for b in counts if a is not b and tallies(table, a, b)]
    is_wide = numbers[2:] or (numbers[1:] and len(orientations(table)) == 1)
    return [
        *(each for unit in units for each in as_logs(columns, free, unit)),
        *(as_table(columns, *pair) for pair in tables[:2]),
        *(
            as_units(columns, each)
            for each in few
            if each in named or numbers_in(each).min() <= HIGH
        ),
        *(AS_PAIRS if 1 in (len(table), len(table.header)) else []),
        *(as_samples(table) if is_wide and not units else []),
    ]
