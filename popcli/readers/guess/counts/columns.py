"""Which column is the count, and which its frequency; and every other reading that is plausible."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import permutations

import numpy as np

from popcli.readers.guess import names, roles
from popcli.readers.guess.counts import doubts
from popcli.readers.guess.counts.by_sample import as_samples
from popcli.readers.guess.counts.doubts import HIGH, Guess, falls, is_even_run, is_sure
from popcli.readers.guess.keys import has_names, identifiers, is_label, repeating, repeats
from popcli.readers.guess.roles import FREQUENCY, MOST_LISTED, Reading, Resolver, Unsettled
from popcli.readers.layouts.captures.readings import as_logs, as_secr
from popcli.readers.plain.keys import has_repeats
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import IN_COLUMNS, CountOptions

COUNT = roles.Role("the count", "count", names.COUNT, lambda c: not is_label(c) and c.holds_wholes)
WIDEST = 2_000
# Another command's file, and the pattern of its header.
COMMANDS = {
    "a series of samples, for popcli petersen": r"(?=.*,(n|caught),)(?=.*,(m|recaptured),)",
    "the passes of a removal survey, for popcli removal": r".*,(pass|catch|removed)(es)?\d*,",
}
AS_PAIRS = [
    Reading("If these are pairs of a count and its frequency", layout="pairs"),
    Reading("If these are the occasions, then pairs", layout="pairs", occasions="first"),
]


def resolve(columns: Resolver, options: CountOptions) -> Guess:
    table, flagged = columns.table, filter(None, [columns[COUNT], columns[FREQUENCY]])
    open_to = table.only({*columns.free.header, *(each.position for each in flagged)})
    strata = [name for name in options.strata if name.casefold() in map(str.casefold, table.names)]
    keys = list(map(table.column, filter(None, [options.by, *strata])))
    columns.free = table.only(at for at in columns.free.header if not _is_derived(table, at))
    _refuse_other_commands(columns, options)
    try:
        if len(table.header) > WIDEST and not options.count:
            raise Unsettled(table, "there are many columns, and none is the --count.")
        if options.layout != "units" and not options.id and not _find_frequency(columns, options):
            _find_pair(columns, options, keys)
        # R's table() heads its first column Var1, be it of counts or of names.
        is_names = any(each.holds_text for each in columns.free.usual({"var1"}))
        role = replace(COUNT, names=names.COUNT - {"var1"}) if is_names else COUNT
        count = columns.find(role, guess=True) or _last_resort(columns, options)
    except Unsettled as error:
        raise Unsettled(table, error.cause, *_plausible(table, open_to, keys)) from None
    frequency = columns[FREQUENCY]
    guess = Guess(table, open_to.without(count, frequency), keys, count, frequency)
    if doubt := next(doubts.against(guess, options), None):
        own = as_reading(count, frequency)
        others = [each for each in _plausible(table, open_to, keys) if each.flags != own.flags]
        is_code = not (frequency or count.mentions(names.COUNT)) and is_even_run(count, 3)
        if others and (is_code or _is_long(count, others)) and not doubt.is_warning:
            raise Unsettled(table, doubt.cause, *others)
        columns.guess = None if doubt.is_warning else own
        columns.doubt(doubt.cause, *others, code=doubt.code)
    return guess


def as_reading(count: Column, frequency: Column | None = None) -> Reading:
    if frequency:
        condition = f"If {frequency.label} says how many units had each count in {count.label}"
        return Reading(condition, count=count, weights=frequency)
    condition = f"If a row is one unit, with its count in {count.label}"
    return Reading(condition, layout="units", count=count)


def _refuse_other_commands(columns: Resolver, options: CountOptions) -> None:
    header = f",{','.join(map(names.plain, columns.free.names))},"
    for what in [what for what, sign in COMMANDS.items() if re.match(sign, header)]:
        is_told = options.layout or options.count or any(map(is_sure, columns.usual(COUNT)))
        if not (is_told or identifiers(columns.free)):
            raise columns.table.refusal(f"this looks like {what}. If not, give --count.")


def _is_derived(table: Table, position: int) -> bool:
    """A percentage by its name, or a "frequency" that is each row's share of a column of counts."""
    name = table.header[position]
    if not names.is_usual(name, names.FREQUENCY) or (column := table.at(position)).holds_wholes:
        return names.is_derived(name)
    shares = column.numbers
    wholes = (each.numbers for each in table.without(column).usual(names.HOW_MANY))
    gaps = ((n * shares.sum() - shares * n.sum(), n.sum()) for n in wholes if len(n) == len(shares))
    return any(np.abs(gap).max() < total / 100 for gap, total in gaps)


def _find_frequency(columns: Resolver, options: CountOptions) -> Column | None:
    for each in columns.usual(FREQUENCY):
        # Among covariates, "drinking frequency" is one more, and "f" may mean female.
        is_plain = each.plain_name in names.FREQUENCY and (each.values > 1).any()
        is_other = each.holds_text and len(columns.free.header) > 2
        if not (is_other or each.mentions(names.SIGHTINGS)) and (is_plain or not options.formula):
            return columns.find(FREQUENCY)
    return columns[FREQUENCY]


def _find_pair(columns: Resolver, options: CountOptions, keys: Sequence[Column]) -> None:
    """Just two columns of whole numbers are a frequency table, if no count is there twice."""
    given, free = columns[COUNT], columns.free
    if given and options.layout is None:
        return
    pair = [*filter(None, [given]), *columns.candidates(COUNT)]
    if len(pair) == 1 and len(free.header) == 2 and pair[0].is_list:
        # As in "abundance,species".
        things = [
            each for each in free.usual(names.TAXON) if not (each.mentions({"id"}) and each.is_list)
        ]
        pair += [each for each in things if each.holds_wholes and falls(each, pair[0])]
    if len(pair) != 2 or (not given and has_names(free.without(*pair))):
        return
    first, second = pair
    may_swap = (options.layout or first.mentions(names.HOW_MANY)) and falls(first, second)
    is_reversed = is_sure(second) or (may_swap and doubts.is_reversed(first, second))
    count, frequency = pair[::-1] if is_reversed and not (given or is_sure(first)) else pair
    if options.layout or not repeats(count, *keys):
        columns.assign(FREQUENCY, frequency)
        if not given:
            columns.assign(COUNT, count)


def _last_resort(columns: Resolver, options: CountOptions) -> Column:
    frequency = columns[FREQUENCY]
    # pandas and SPSS leave the counts without a name, and SPSS writes "Valid" once beside them.
    filled = [each for each in columns.free.columns if each.blank.mean() <= 0.5]
    if len(filled) == 1 and not filled[0].name and filled[0].holds_wholes:
        return columns.assign(COUNT, filled[0])
    # In "species,frequency", the frequency is each species' count.
    is_long = len(columns.table) > 10
    labels = [c for c in filled if names.is_identifier(c.name) or (is_long and not has_repeats(c))]
    if frequency and any(c.holds_text for c in labels) and not (options.weights or options.layout):
        return columns.reassign(FREQUENCY, COUNT)
    if len(columns.table.header) == len(filled) == 1 and not is_label(filled[0]):
        cause = "the count is {cell}, not a whole number. If each row is a detection, give --id."
        filled[0].refuse(filled[0].values != np.floor(filled[0].values), cause)
    cause = "no column looks like a count. Name it with --count, or name the unit with --id."
    raise Unsettled(columns.table, cause)


def _is_long(count: Column, readings: Sequence[Reading]) -> bool:
    """Whether it counts a unit in one plot or on one occasion, so that a row is no unit."""
    units = [str(each.flags["id"]) for each in readings if "seen_in" in each.flags]
    is_named = any(names.is_usual(each, names.IDENTIFIER | names.UNIT) for each in units)
    is_tally = count.mentions(names.SIGHTINGS - {"abundance"})
    return bool(units) and (names.is_amount(count.name) or (is_named and not is_tally))


def _plausible(table: Table, free: Table, keys: Sequence[Column]) -> list[Reading]:
    """The readings that the first columns allow, the likeliest first."""
    free = free.only(list(free.header)[:HIGH])
    wholes = [c for c in free.columns if c.holds_wholes and not names.is_derived(c.name)]
    numbers = [c for c in wholes if not is_label(c) and (c.name or not table.has_header)]
    axes = [c for c in numbers if c.plain_name in ("x", "y") and is_even_run(c, HIGH)]
    numbers = [c for c in numbers if c not in axes or not axes[1:]]
    named = [c for c in numbers if c.mentions(names.COUNT | names.AMOUNT | doubts.TALLY)]
    few = numbers if len(numbers) <= MOST_LISTED else named[:MOST_LISTED]
    is_code = {c: is_even_run(c, HIGH) or not (c.values <= HIGH).any() for c in few}
    codes = [] if identifiers(free) else [c for c in few if is_code[c] and repeats(c, *keys)]
    taxa = [c for c in free.named(names.is_species) if repeats(c, *keys)]
    taxa = [c for c in taxa if len(c.lexicon) > MOST_LISTED] or doubts.listed_species(free, keys)
    units = (repeating(free, *keys, any_text=True) or codes or taxa)[:1]
    readings = [*as_secr(table), *(each for unit in units for each in as_logs(free, unit))]
    # One half of a table of two columns may be named like an identifier, as in "reads,OTU".
    halves = [each for each in wholes if not (each.mentions({"id"}) and each.is_list)]
    pool = few if few[1:] or len(free.header) > 2 else halves
    pool = [c for c in pool if not c.is_called(names.NO_COUNT) or falls(c, pool[0])]
    pairs = [(a, b) for a, b in permutations(pool, 2) if doubts.tallies(table, a, b, *keys)]
    pairs = [(a, b) for a, b in pairs if not is_code.get(a) or falls(b, a)]
    pairs.sort(key=lambda pair: not pair[1].mentions(names.TOTAL | names.FREQUENCY))
    readings += [as_reading(*pair) for pair in pairs[:2]]
    is_log = any(unit in codes or is_label(unit) for unit in units)
    likely = [c for c in few if not (is_code[c] or is_even_run(c, 3) or c.numbers.max() < 2)]
    counts = [c for c in few if c in named or (c in likely and not is_log)]
    counts = [each for each in counts if not _is_long(each, readings)]
    readings += [as_reading(c) for c in counts if len(table) <= HIGH or not c.is_list]
    readings += AS_PAIRS if 1 in (len(table), len(table.header)) else []
    if units or len(numbers) < (2 if has_names(free) else 3):
        return readings
    return [*readings, *as_samples(table, [] if numbers[2:] else [IN_COLUMNS])]
