"""Which column is the count, and which its frequency."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from popcli.readers.guess import names, roles
from popcli.readers.guess.counts import doubts
from popcli.readers.guess.counts.by_sample import as_samples
from popcli.readers.guess.counts.doubts import Guess, falls, is_sure
from popcli.readers.guess.counts.readings import as_reading, by_names, is_long
from popcli.readers.guess.keys import has_names, identifiers, is_label, repeats
from popcli.readers.guess.roles import FREQUENCY, Reading, Resolver, Unsettled, warn
from popcli.readers.plain.keys import has_repeats
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import Spec

COUNT = roles.Role("the count", "count", names.COUNT, lambda c: not is_label(c) and c.holds_wholes)
WIDEST = 2_000
# Another command's file, and the pattern of its header.
COMMANDS = {
    "a series of samples, for popcli petersen": r"(?=.*,(n|caught),)(?=.*,(m|recaptured),)",
    "the passes of a removal survey, for popcli removal": r".*,(pass|catch|removed)(es)?\d*,",
}


def resolve(columns: Resolver, options: Spec) -> Guess:
    table, flagged = columns.table, filter(None, [columns[COUNT], columns[FREQUENCY]])
    if len(table.header) > WIDEST and not options.count:
        raise Unsettled(
            table, "there are many columns, and none is the --count.", *as_samples(table)
        )
    open_to = table.only({*columns.free.header, *(each.position for each in flagged)})
    strata = [name for name in options.strata if name.casefold() in map(str.casefold, table.names)]
    keys = list(map(table.column, filter(None, [options.by, *strata])))
    columns.free = table.only(at for at in columns.free.header if not _is_derived(table, at))
    _refuse_other_commands(columns, options)
    try:
        if (
            options.layout != "units"
            and not options.id
            and not _find_frequency(columns, options, keys)
        ):
            _find_pair(columns, options, keys)
        # R's table() heads its first column Var1, be it of counts or of names.
        is_names = any(each.holds_text for each in columns.free.usual({"var1"}))
        role = replace(COUNT, names=names.COUNT - {"var1"}) if is_names else COUNT
        count = columns.find(role, guess=True) or _last_resort(columns, options)
    except Unsettled as error:
        raise Unsettled(table, error.cause, *by_names(table, open_to, keys)) from None
    frequency = columns[FREQUENCY]
    guess = Guess(table, open_to.without(count, frequency), keys, count, frequency)
    if doubt := next(doubts.against(guess, options), None):
        own = as_reading(count, frequency)
        others = [each for each in by_names(table, open_to, keys) if each.flags != own.flags]
        if not doubt.is_warning:
            # Alone, a reading that is in doubt would pass for advice.
            is_offered = others and count.mentions(names.COUNT) and not is_long(count, others)
            raise Unsettled(table, doubt.cause, *others, *([own] if is_offered else []))
        warn(table, doubt.cause, *others, code=doubt.code)
    return guess


def _refuse_other_commands(columns: Resolver, options: Spec) -> None:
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


def _find_frequency(columns: Resolver, options: Spec, keys: Sequence[Column]) -> Column | None:
    for each in [] if columns[FREQUENCY] else columns.usual(FREQUENCY):
        # Among covariates, "drinking frequency" is one more, and "f" may mean female.
        is_whole = each.plain_name in map(names.plain, names.FREQUENCY)
        is_other = each.holds_text and len(columns.free.header) > 2
        if is_other or each.mentions(names.SIGHTINGS):
            continue
        if options.formula and not (each.plain_name in names.FREQUENCY and (each.values > 1).any()):
            continue
        if is_whole or not _are_units(columns, options, keys):
            return columns.find(FREQUENCY)
        if each.holds_wholes:
            cause = f"{each.label} is not read, though part of its name is usual for a frequency."
            warn(columns.table, cause, Reading("If it is one", weights=each))
    return columns[FREQUENCY]


def _are_units(columns: Resolver, options: Spec, keys: Sequence[Column]) -> bool:
    """Whether the flags explain the file without a frequency: its rows are plainly units."""
    is_flagged = options.count or options.strata or options.exposure
    count = columns[COUNT] or next(iter(columns.usual(COUNT)), None)
    return bool(is_flagged and count and (repeats(count, *keys) or has_names(columns.free)))


def _find_pair(columns: Resolver, options: Spec, keys: Sequence[Column]) -> None:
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


def _last_resort(columns: Resolver, options: Spec) -> Column:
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
