"""What speaks against a guess at capture histories: their rows, and the columns taken or left."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from popcli.core.arrays import Array, Mask
from popcli.readers.guess import names
from popcli.readers.guess.captures.columns import may_tally, named_alike, stem
from popcli.readers.guess.keys import categories, describes, repeating
from popcli.readers.guess.roles import FREQUENCY, IDENTIFIER, Reading, Resolver, reference, warn
from popcli.readers.plain.captures.marks import marks_of
from popcli.readers.plain.keys import cases, has_repeats, varies
from popcli.readers.records.table import Column, Table

# A list that should have so many units of its own lacks them all in under 2% of samples.
MOST_EXPECTED = 4
# A list with fewer units often has none of its own.
FEWEST_MARKS = 5
MANY_LISTS, FEWEST_UNITS = 6, 20
NEARLY_ALL = 0.8
# A trait is coded with small numbers. Larger ones under "female" count the women.
MOST_CODES = 4
# Of yes and no in one column.
MOST_SPELLINGS = 10


def as_lists(condition: str, table: Table, occasions: Sequence[int], **more: Column) -> Reading:
    return Reading(condition, **more, lists=tuple(reference(table.at(at)) for at in occasions))


def doubt_rows(columns: Resolver, occasions: Sequence[int]) -> None:
    """What the free columns say against reading each row as one unit."""
    if columns[FREQUENCY] or columns[IDENTIFIER]:
        return
    table = columns.table
    groups = [columns.by, *categories(columns.free)]
    is_tally = not has_repeats(*map(table.at, occasions), *groups)
    # Units would not show nearly every possible history just once, so then no name is an excuse.
    is_full = is_tally and 2 < len(occasions) <= np.log2(len(table) / cases(*groups) / NEARLY_ALL)
    wholes = [c for c in columns.free.columns if is_full and c.holds_wholes and c not in groups]
    wholes = [c for c in wholes if varies(c) and (np.diff(c.numbers) != 1).any()]
    for each in (wholes or columns.candidates(FREQUENCY)) if is_tally else []:
        is_trait = each.mentions(names.TRAITS) and each.numbers.max() <= MOST_CODES
        is_other = each.is_list or is_trait or (each.mentions({"age"}) and not is_full)
        if each.numbers.max() > 1 and not is_other and may_tally(each, table, occasions):
            cause = f"no history is there twice, and {each.label} may say how many had each."
            columns.doubt(cause, Reading("If it does", weights=each))
    for unit in repeating(columns.free, columns.by):
        cause = f"some rows have the same {unit.label}. If the file has groups, give --by."
        merged = as_lists("If they are one unit", table, occasions, id=unit)
        say = partial(warn, table) if describes(unit, columns.free) else columns.doubt
        say(cause, merged, code="repeated_id")


def are_samples(table: Table, occasions: Sequence[int]) -> bool:
    """Whether named rows are places, and named columns their species.

    Units on many lists mostly share their history with another, and places seldom do.
    """
    first = table.first
    if first.position in occasions or named_alike(table, occasions) or not first.holds_text:
        return False
    if first.is_called(names.PLACE):
        return not has_repeats(first)
    if first.mentions(names.UNIT | names.IDENTIFIER) or len(first.lexicon) != len(table):
        return False
    distinct = len(np.unique(table.block(occasions).marks == 1, axis=0))
    return len(occasions) >= MANY_LISTS and 2 * distinct > len(table)


def doubt_strays(columns: Resolver, occasions: Sequence[int]) -> None:
    """Whether a column that was taken is no occasion, or one that was left over is."""
    table, stems = columns.table, {at: stem(columns.table.header[at]) for at in occasions}
    # Occasions are named alike: t1 and t2, or a and b. Initials such as IO go with letters.
    series = [at for at in occasions if "#" in stems[at] or len(stems[at]) < 2]
    is_numbered = "#" in "".join(stems.values())
    odd = [at for at in sorted({*occasions} - {*series}) if is_numbered or not stems[at].isupper()]
    if odd and len(series) > 1:
        cause = f"{table.labels(odd[:1])} may be an occasion or a covariate."
        columns.doubt(cause, as_lists("If it is a covariate", table, series))
    if not columns[FREQUENCY] and are_samples(table, occasions):
        columns.doubt("the rows may be samples, and the columns their species: see popcli compare.")
    for each in columns.candidates(FREQUENCY) if len(set(stems.values())) > 1 else []:
        numbers = each.numbers
        if 0 in numbers and numbers.max() > 1 and np.isin(numbers, (0, 1)).mean() > 0.75:
            advice = "If it is an occasion, correct the rest."
            columns.doubt(f"{each.label} is mostly 0 and 1. {advice}")


def doubt_traits(columns: Resolver, occasions: list[int]) -> None:
    """A list finds some units that the others miss. A trait is known only of those found."""
    table, (seen, weights) = columns.table, _rows(columns, occasions)
    times = seen.sum(axis=1)
    # A column such as "any" is marked wherever another is, and would leave nobody seen once.
    is_any = (seen == (times > 1)[:, None]).all(axis=0) & (len(occasions) > 2)
    is_any &= weights[times > 0].sum() > FEWEST_UNITS
    has_own = weights[times == 1] @ seen[times == 1] > 0
    times = seen[:, has_own].sum(axis=1)
    alone = weights[times == 1] @ seen[times == 1][:, has_own]
    # Chao's bound on those that the sure lists missed, times each column's share of the rest.
    missed = (alone.sum() ** 2 - alone @ alone) / 2 / (weights[times == 2].sum() + 1)
    expected = missed * (weights @ seen) / max(weights.sum(), 1)
    suspects = np.compress(~has_own & (is_any | (expected > MOST_EXPECTED)), occasions).tolist()
    alike, say = {*named_alike(table, occasions)}, columns.doubt
    traits = [at for at in suspects if at not in alike]
    if not traits and columns.guess and has_own.sum() > 1:
        # Among few units, a true list may lack its own by chance.
        unsure = np.compress(~has_own & (weights @ seen >= FEWEST_MARKS), occasions).tolist()
        traits, say = [at for at in unsure if at not in alike], partial(warn, table)
    if traits:
        labels, rest = table.labels(traits, "or"), [at for at in occasions if at not in traits]
        cause = f"no unit is marked in {labels} alone, as some would be on a list or an occasion."
        say(cause, as_lists("If that is a trait of the units", table, rest))


def doubt_lists_left(columns: Resolver, occasions: list[int]) -> None:
    """Columns that passed for traits by name. Unless the data speak for them, it is a warning."""
    table, (seen, weights) = columns.table, _rows(columns, occasions)
    unseen, found = ~seen.any(axis=1) & (weights > 0), []
    for each in columns.free.named(lambda name: name and not names.is_total(name)):
        if _is_binary(each):
            # "sex worker clinic" may be a list. "Dead" is one only if chance cannot explain it.
            ones = each.marks == 1
            is_telling = ones[unseen].all() and ones.mean() ** weights[unseen].sum() < 0.01
            found += [each.position] if is_telling or not each.is_called(names.TRAITS) else []
    if not found:
        return
    labels = table.labels(found, "or")
    reading = as_lists("If that is a list", table, sorted([*occasions, *found]))
    if unseen.any() and (table.block(found).marks[unseen] == 1).any(axis=1).all():
        cause = f"some units are marked only in {labels}, which is named like a trait."
        columns.doubt(cause, reading, code="list_left_out")
    warn(table, f"not read as a list or an occasion: {labels}.", reading, code="list_left_out")


def _is_binary(column: Column) -> bool:
    is_few = len(column.lexicon) <= MOST_SPELLINGS
    return is_few and {*np.unique(column.marks[~column.blank]), 0} == {0, 1}


def _rows(columns: Resolver, occasions: Sequence[int]) -> tuple[Mask, Array]:
    """The marks, and each row's number of units, before any cell is checked."""
    seen, frequency = marks_of(columns.table.block(occasions)) == 1, columns[FREQUENCY]
    return seen, np.nan_to_num(frequency.values).clip(0, 1e18) if frequency else np.ones(len(seen))
