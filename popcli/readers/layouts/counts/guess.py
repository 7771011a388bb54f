"""Which column is the count, and which its frequency; and every other reading that is plausible."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from popcli.core.results import Note
from popcli.errors import InputError
from popcli.readers import names
from popcli.readers.layouts import roles
from popcli.readers.layouts.captures.log import identifiers, repeating
from popcli.readers.layouts.counts import doubts
from popcli.readers.layouts.counts.by_sample import IN_COLUMNS, as_samples
from popcli.readers.layouts.counts.doubts import HIGH, Guess, falls, is_even_run, is_sure
from popcli.readers.layouts.counts.logs import as_logs, is_amount
from popcli.readers.layouts.roles import FREQUENCY, MOST_LISTED, Reading, Resolver, Unsettled
from popcli.readers.layouts.values import (
    has_repeats,
    holds_text,
    holds_wholes,
    is_label,
    is_list,
    numbers_in,
    repeats,
)
from popcli.readers.names import is_usual
from popcli.readers.options import CountOptions
from popcli.readers.tables.table import Column, Table

COUNT = roles.Role("the count", "count", names.COUNT, lambda c: not is_label(c) and holds_wholes(c))
WIDEST = 2_000
# Another command's file, and the pattern of its header.
COMMANDS = {
    "a series of samples, for popcli petersen": r"(?=.*,(n|caught),)(?=.*,(m|recaptured),)",
    "the passes of a removal survey, for popcli removal": r".*,(pass|catch|removed)(es)?\d*,",
}
AS_PAIRS = [
    Reading("If these are pairs of a count and its frequency", {"layout": "pairs"}),
    Reading("If these are the occasions, then pairs", {"layout": "pairs", "occasions": "first"}),
]


def resolve(columns: Resolver, options: CountOptions) -> tuple[Guess, list[Note]]:
    table, free = columns.table, columns.free
    flagged = filter(None, map(columns.holder, (COUNT, FREQUENCY)))
    open_to = table.only({*free.header, *(each.position for each in flagged)})
    strata = [name for name in options.strata if name.casefold() in map(str.casefold, table.names)]
    keys = list(map(table.column, filter(None, [options.by, *strata])))
    columns.free = table.only(at for at in free.header if not _is_derived(table, at))
    _refuse_other_commands(columns, options)
    try:
        if len(table.header) > WIDEST and not options.count:
            raise Unsettled(table.source, "there are many columns, and none is the --count.", [])
        if options.layout != "units" and not options.id and not _find_frequency(columns, options):
            _find_pair(columns, options, keys)
        # R's table() heads its first column Var1, be it of counts or of names.
        is_names = any(map(holds_text, columns.free.usual({"var1"})))
        role = replace(COUNT, names=names.COUNT - {"var1"}) if is_names else COUNT
        count = columns.find(role, guess=True) or _last_resort(columns, options)
    except Unsettled as error:
        raise Unsettled(table.source, error.cause, _plausible(columns, open_to, keys)) from None
    frequency = columns.holder(FREQUENCY)
    guess = Guess(table, open_to.without(count, frequency or count), keys, count, frequency)
    if not (found := doubts.against(guess, options)):
        return guess, []
    own, (code, cause, is_settled) = as_reading(columns, count, frequency), found
    others = [each for each in _plausible(columns, open_to, keys) if each != own]
    if is_settled:
        return guess, [roles.Doubt(code, cause, others).warning()]
    is_code = not (frequency or is_usual(count.name, names.COUNT)) and is_even_run(count, 3)
    is_wrong = is_code or _is_long(count, others)
    raise Unsettled(table.source, cause, others if others and is_wrong else [*others, own])


def as_reading(columns: Resolver, count: Column, frequency: Column | None = None) -> Reading:
    flags = {"count": columns.reference(count.position)}
    if not frequency:
        condition = f"If a row is one unit, with its count in {count.label}"
        return Reading(condition, {"layout": "units"} | flags)
    condition = f"If {frequency.label} says how many units had each count in {count.label}"
    return Reading(condition, flags | {"weights": columns.reference(frequency.position)})


def _refuse_other_commands(columns: Resolver, options: CountOptions) -> None:
    header = f",{','.join(map(names.plain, columns.free.names))},"
    for what in [what for what, sign in COMMANDS.items() if re.match(sign, header)]:
        is_told = options.layout or options.count or any(map(is_sure, columns.usual(COUNT)))
        if not (is_told or identifiers(columns.free)):
            raise InputError(columns.table.source, f"this looks like {what}. If not, give --count.")


def _is_derived(table: Table, position: int) -> bool:
    """A percentage by its name, or a "frequency" that is each row's share of a column of counts."""
    name = table.header[position]
    if not is_usual(name, names.FREQUENCY) or holds_wholes(column := table.at(position)):
        return names.is_derived(name)
    shares = numbers_in(column)
    wholes = map(numbers_in, table.without(column).usual(names.HOW_MANY))
    gaps = ((n * shares.sum() - shares * n.sum(), n.sum()) for n in wholes if len(n) == len(shares))
    return any(np.abs(gap).max() < total / 100 for gap, total in gaps)


def _find_frequency(columns: Resolver, options: CountOptions) -> Column | None:
    for each in columns.usual(FREQUENCY):
        # Among covariates, "drinking frequency" is one more, and "f" may mean female.
        is_plain = names.plain(each.name) in names.FREQUENCY and (each.loose_numbers() > 1).any()
        is_other = holds_text(each) and len(columns.free.header) > 2
        if not (is_other or is_usual(each.name, names.SIGHTINGS)) and (
            is_plain or not options.formula
        ):
            return columns.find(FREQUENCY)
    return columns.holder(FREQUENCY)


def _find_pair(columns: Resolver, options: CountOptions, keys: Sequence[Column]) -> None:
    """Just two columns of whole numbers are a frequency table, if no count is there twice."""
    given, free = columns.holder(COUNT), columns.free
    if given and options.layout is None:
        return
    pair = [*filter(None, [given]), *columns.candidates(COUNT)]
    if len(pair) == 1 and len(free.header) == 2 and is_list(pair[0]):
        # As in "abundance,species".
        things = [each for each in free.usual(names.TAXON) if not is_usual(each.name, {"id"})]
        pair += [each for each in things if holds_wholes(each) and falls(each, pair[0])]
    if len(pair) != 2 or (not given and doubts.has_names(free.without(*pair))):
        return
    first, second = pair
    may_swap = (options.layout or is_usual(first.name, names.HOW_MANY)) and falls(first, second)
    is_reversed = is_sure(second) or (may_swap and doubts.is_reversed(first, second))
    count, frequency = pair[::-1] if is_reversed and not (given or is_sure(first)) else pair
    if options.layout or not repeats(count, keys):
        columns.assign(FREQUENCY, frequency)
        if not given:
            columns.assign(COUNT, count)


def _last_resort(columns: Resolver, options: CountOptions) -> Column:
    frequency = columns.holder(FREQUENCY)
    # pandas and SPSS leave the counts without a name, and SPSS writes "Valid" once beside them.
    filled = [each for each in columns.free.columns if each.blank.mean() <= 0.5]
    if len(filled) == 1 and not filled[0].name and holds_wholes(filled[0]):
        return columns.assign(COUNT, filled[0])
    # In "species,frequency", the frequency is each species' count.
    is_long = len(columns.table) > 10
    labels = [c for c in filled if names.is_identifier(c.name) or (is_long and not has_repeats(c))]
    if frequency and any(map(holds_text, labels)) and not (options.weights or options.layout):
        return columns.reassign(FREQUENCY, COUNT)
    if len(columns.table.header) == len(filled) == 1 and not is_label(filled[0]):
        cause = "the count is {cell}, not a whole number. If each row is a detection, give --id."
        filled[0].refuse(filled[0].loose_numbers() != np.floor(filled[0].loose_numbers()), cause)
    cause = "no column looks like a count. Name it with --count, or name the unit with --id."
    raise Unsettled(columns.table.source, cause, [])


def _is_long(count: Column, readings: Sequence[Reading]) -> bool:
    """Whether it counts a unit in one plot or on one occasion, so that a row is no unit."""
    units = [str(each.flags["id"]) for each in readings if "seen_in" in each.flags]
    is_named = any(is_usual(each, names.IDENTIFIER | names.UNIT) for each in units)
    is_tally = is_usual(count.name, names.SIGHTINGS - {"abundance"})
    return bool(units) and (is_amount(count) or (is_named and not is_tally))


def _plausible(columns: Resolver, free: Table, keys: Sequence[Column]) -> list[Reading]:
    """The readings that the first columns allow, the likeliest first."""
    table, free = columns.table, free.only(list(free.header)[:HIGH])
    wholes = [c for c in free.columns if holds_wholes(c) and not names.is_derived(c.name)]
    numbers = [c for c in wholes if not is_label(c) and (c.name or not table.has_header)]
    named = [c for c in numbers if is_usual(c.name, names.COUNT | doubts.TALLY)]
    few = numbers if len(numbers) <= MOST_LISTED else named[:MOST_LISTED]
    is_code = {c: is_even_run(c, HIGH) or not (c.loose_numbers() <= HIGH).any() for c in few}
    codes = [] if identifiers(free) else [c for c in few if is_code[c] and repeats(c, keys)]
    taxa = [c for c in free.columns if names.is_species(c.name) and repeats(c, keys)]
    taxa = [c for c in taxa if len(c.lexicon) > MOST_LISTED] or doubts.listed_species(free, keys)
    units = (repeating(free, keys, any_text=True) or codes or taxa)[:1]
    readings = [each for unit in units for each in as_logs(columns, free, unit)]
    # One half of a table of two columns may be named like an identifier, as in "reads,OTU".
    pool = few if few[1:] or len(free.header) > 2 else wholes
    pool = [c for c in pool if not names.is_just(c.name, names.NO_COUNT) or falls(c, pool[0])]
    pairs = [(a, b) for a in pool for b in pool if a is not b and doubts.tallies(table, a, b)]
    pairs = [(a, b) for a, b in pairs if not is_code.get(a) or falls(b, a)]
    readings += [as_reading(columns, *pair) for pair in pairs[:2]]
    is_log = any(unit in codes or is_label(unit) for unit in units)
    is_other = {
        c: is_log or is_code[c] or is_even_run(c, 3) or numbers_in(c).max() < 2 for c in few
    }
    counts = [c for c in few if (c in named or not is_other[c]) and not _is_long(c, readings)]
    readings += [as_reading(columns, c) for c in counts if len(table) <= HIGH or not is_list(c)]
    readings += AS_PAIRS if 1 in (len(table), len(table.header)) else []
    if units or len(numbers) < (2 if doubts.has_names(free) else 3):
        return readings
    return readings + as_samples(table, [] if numbers[2:] else [IN_COLUMNS])
