"""The flags to paste for a table of counts, as far as usual names support them."""

from collections.abc import Sequence
from itertools import permutations

from popcli.readers.guess import names
from popcli.readers.guess.captures.readings import as_logs, as_secr, tags
from popcli.readers.guess.counts.by_sample import as_samples
from popcli.readers.guess.counts.doubts import HIGH, TALLY, is_sure, listed_species, tallies
from popcli.readers.guess.keys import has_names, is_label, is_named_unit, repeating, repeats
from popcli.readers.guess.roles import MOST_LISTED, Reading
from popcli.readers.records.table import Column, Table

# Advice is drawn from no more rows and columns than these.
ROWS_JUDGED, COLUMNS_JUDGED = 100_000, 60
AS_PAIRS = [
    Reading("If these are pairs of a count and its frequency", layout="pairs"),
    Reading("If these are the occasions, then pairs", layout="pairs", occasions="first"),
]


def by_names(table: Table, free: Table, keys: Sequence[Column]) -> list[Reading]:
    """`free` has the columns that are open to a role, and `keys` divide the rows."""
    if not table.has_header:
        return AS_PAIRS if 1 in (len(table), len(table.header)) else list(as_secr(table))
    table, free = table.take(slice(ROWS_JUDGED)), free.take(slice(ROWS_JUDGED))
    free, keys = free.only(list(free.header)[:COLUMNS_JUDGED]), [table[each] for each in keys]
    taxa = [each for each in free.named(names.is_species) if repeats(each, *keys)]
    taxa = [c for c in taxa if len(c.lexicon) > MOST_LISTED] or listed_species(free, keys)
    units = [
        each for each in (repeating(free, *keys) or tags(free) or taxa)[:1] if is_named_unit(each)
    ]
    readings = [each for unit in units for each in as_logs(free, unit)]
    first = free.only(list(free.header)[:HIGH]).named(lambda n: n and not names.is_derived(n))
    numbers = [each for each in first if each.holds_wholes and not is_label(each)]
    # Beside x, y is just as likely a coordinate.
    axes = {"x", "y"} if "x" in map(names.plain, free.names) else set()
    usual = (names.COUNT | names.AMOUNT | TALLY) - axes
    named = [each for each in numbers if each.mentions(usual)][:MOST_LISTED]
    few = numbers if len(numbers) <= MOST_LISTED else named
    pairs = [(a, b) for a, b in permutations(few, 2) if is_sure(a) or b.mentions(TALLY)]
    pairs = [(a, b) for a, b in pairs if (a in named or b in named) and tallies(table, a, b, *keys)]
    readings += [as_reading(*pair) for pair in pairs[:MOST_LISTED]]
    counts = [each for each in named if not (is_long(each, readings) or each.is_list)]
    readings += [as_reading(each) for each in counts if not pairs or has_names(free)]
    may_be_samples = len(numbers) >= (2 if has_names(free) else 3) and not (units or pairs)
    return [*readings, *as_samples(table)] if may_be_samples else readings


def as_reading(count: Column, frequency: Column | None = None) -> Reading:
    if frequency:
        condition = f"If {frequency.label} says how many units had each count in {count.label}"
        return Reading(condition, count=count, weights=frequency)
    condition = f"If a row is one unit, with its count in {count.label}"
    return Reading(condition, layout="units", count=count)


def is_long(count: Column, readings: Sequence[Reading]) -> bool:
    """Whether it counts a unit in one plot or on one occasion, so that a row is no unit."""
    is_tally = count.mentions(names.SIGHTINGS - {"abundance"})
    return any("seen_in" in each.flags for each in readings) and not is_tally
