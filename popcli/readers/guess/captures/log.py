"""What speaks against a log as its flags describe it: the columns beside it, and its occasions."""

from collections.abc import Callable, Sequence

import numpy as np

from popcli.readers.guess import names
from popcli.readers.guess.captures.leftovers import doubt_second_tag, warn_of_fates
from popcli.readers.guess.captures.places import parts_in, warn_of_places
from popcli.readers.guess.captures.seasons import warn_of_dates, warn_of_seasons, warn_of_years
from popcli.readers.guess.counts.amounts import AMOUNTS, FOR_A_LOG
from popcli.readers.guess.groups import each_group
from popcli.readers.guess.keys import is_label
from popcli.readers.guess.nameless import note_nameless
from popcli.readers.guess.roles import (
    IDENTIFIER,
    LOG_ROLES,
    OCCASION,
    Flags,
    Reading,
    Resolver,
    reference,
    warn,
)
from popcli.readers.plain.captures.fates import fate_column
from popcli.readers.plain.keys import cases
from popcli.readers.plain.spellings import MOST_TYPED
from popcli.readers.records.numbering import combinations
from popcli.readers.records.table import Column, Table

HOW_MANY = names.AMOUNT | names.SIGHTINGS | {"num", "qty", "total", "catch", "caught", "freq"}
OF_A_UNIT = {"length", "weight", "mass", "size", "fl", "tl", "mm", "cm", "g", "grams"}
# Numbers under these names are no amounts, whatever they look like.
MEASURES = OF_A_UNIT | names.NO_COUNT | names.TRAITS | names.COORDINATES | names.LETTERS
MEASURES |= {"recap", "recapture", "new", "temp", "temperature", "score", "effort", "time"}
# Of the units with several records, an occasion differs in more than this share.
LEAST_VARYING = 0.1
# So many such units it takes to doubt an occasion: named like a trait, anyhow, or like an occasion.
FEWEST_FOR_TRAIT, FEWEST_FOR_ANY, FEWEST_FOR_OCCASION = 1, 3, 20
MOST_JUDGED = 200


def guess_log(table: Table, spec: Flags, covariates: Sequence[str] = ()) -> Flags:
    """The flags say all that there is to say of a log. This only warns."""
    columns = Resolver(table, spec, LOG_ROLES, [*covariates, *filter(None, [fate_column(spec)])])
    unit, occasion = table.column(spec.need("id")), columns[OCCASION]
    beside = _beside(columns)
    if not spec.weights:
        _doubt_amounts(columns, beside)
    if not (occasion and _doubt_occasion(table, unit, occasion, columns.by)) and beside:
        _doubt_seasons(beside, unit, occasion, columns.by)
    if beside:
        if occasion:
            warn_of_places(beside, occasion, columns.by)
        warn_of_fates(beside, spec)
        doubt_second_tag(table, beside, spec, columns.by)
    if len(unit.lexicon) <= MOST_TYPED or unit.lexicon.missing.any():
        each_group(table, spec, note_names(unit))
    return spec


def note_names(unit: Column) -> Callable[[Table], None]:
    """A blank is no name here: it is refused, or dropped."""
    return lambda rows: note_nameless(rows[unit].take(~rows[unit].blank))


def _beside(columns: Resolver) -> Table | None:
    """The columns without a role. Of a log that was read by a few, only some rows."""
    table, source = columns.table, columns.table.source
    if table.contents.repeats is None:
        return columns.free
    if len(source.names) <= len(table.header) or (sample := source.sample) is None:
        return None
    used = {*table.header, *source.traits.values(), *table.contents.places}
    return sample.only(sorted(sample.header.keys() - used)[:MOST_JUDGED])


def _doubt_amounts(columns: Resolver, beside: Table | None) -> None:
    unit, occasion = columns[IDENTIFIER], columns[OCCASION]
    named = beside.named(names.is_amount) if beside else []
    if any(_doubt_absences(columns, each) for each in named):
        return
    # On an occasion only a 0 would matter, and "present" throughout never does.
    found = [each for each in named if not occasion or (each.marks <= 0).any()]
    found = [each for each in found if each.numeric.any() or (each.marks != 1).any()]
    if beside and not named:
        found = [each for each in beside.named(bool) if _may_be_amount(each, bool(occasion))]
        found.sort(key=lambda each: not each.mentions(HOW_MANY))
    if found and not occasion and found[0].mentions(AMOUNTS):
        columns.doubt(f"{found[0].label} is not read, and each row is one detection. {FOR_A_LOG}")
    elif found:
        cause = f"each row is read as one detection, whatever {found[0].label} says."
        columns.doubt(cause, Reading("If that is their number", weights=found[0]))
    elif occasion and beside and beside.header and not named and _is_grid(unit, occasion):
        cause = f"every unit has a row for every {occasion.label}, and each is read as a sighting."
        columns.doubt(f"{cause} If a column says whether it was seen, name it with --weights.")


def _doubt_absences(columns: Resolver, status: Column) -> bool:
    """Such as Darwin Core's occurrenceStatus, which says "present" or "absent"."""
    absent = status.marks == 0
    if status.numeric.any() or not absent.any():
        return False
    word, present = status.cell(int(absent.argmax())), {*status.take(~absent).text()}
    kept = f"={present.pop()}" if len(present) == 1 and "" not in present else f"!={word}"
    cause = f"rows with {names.quoted(word)} in {status.label} are read as sightings too."
    ways = [Reading("To leave them out", where=reference(status) + kept)]
    if columns[OCCASION]:
        ways.append(Reading("To keep the occasions that have no other rows", weights=status))
    columns.doubt(cause, *ways, code="absences_counted")
    return True


def _may_be_amount(column: Column, only_absence: bool) -> bool:
    """On an occasion only a 0 would matter. Amounts are mostly small, and measures are not."""
    if column.mentions(MEASURES - {"no", "nr"}) or is_label(column) or not column.holds_wholes:
        return False
    numbers = column.numbers
    if numbers.min() < 0 or (numbers == 1).all() or (only_absence and numbers.min() > 0):
        return False
    if column.mentions(HOW_MANY):
        return True
    values, times = np.unique(numbers, return_counts=True)
    is_small = values[times.argmax()] <= 1 and len(values) > 2 and times[0] > 2 * times[-1]
    return bool(is_small and not column.mentions(MEASURES))


def _is_grid(unit: Column | None, occasion: Column) -> bool:
    """Whether several units each have one row on each of several occasions."""
    rows, occasions = len(occasion.lines), cases(occasion)
    return 1 < occasions < cases(unit) * occasions == rows and cases(unit, occasion) == rows


def _doubt_occasion(table: Table, unit: Column, occasion: Column, by: Column | None) -> bool:
    """A unit's records fall on several occasions, but all have its sex."""
    owners = combinations(unit.codes, by.codes)[0] if by else unit.codes
    known = ~(unit.blank | occasion.blank)
    owners, codes = owners[known], occasion.codes[known]
    last = np.zeros(owners.max(initial=0) + 1, dtype=codes.dtype)
    last[owners] = codes
    again = int((np.bincount(owners, table.repeats[known]) > 1).sum())
    varying = int(np.count_nonzero(np.bincount(owners[codes != last[owners]])))
    fewest = FEWEST_FOR_OCCASION if occasion.mentions(names.OCCASION) else FEWEST_FOR_ANY
    if occasion.mentions(names.TRAITS | names.TAXON):
        fewest = FEWEST_FOR_TRAIT
    if again < fewest or varying > LEAST_VARYING * again:
        return False
    cause = (
        f"{occasion.label} differs within {varying:,} of the {again:,} units with several records, "
        "so it may be a trait of the units and no occasion or list. If so, the estimate is far too "
        "high: give it to --by, and not to --seen-in."
    )
    warn(table, cause, code="doubtful_occasion")
    return True


def _doubt_seasons(beside: Table, unit: Column, occasion: Column | None, by: Column | None) -> None:
    """Night 1 of one year is not night 1 of the next, and animals do not stay from year to year."""
    is_time = not occasion or occasion.mentions(names.TIME) or occasion.is_numeric
    if not is_time or (occasion and occasion.mentions(names.LIST)):
        return
    groups = parts_in(beside, by)
    is_loaded = occasion and occasion.position in beside.contents.places
    if occasion and is_loaded and warn_of_seasons(beside, beside[occasion], groups):
        return
    if not names.is_species(unit.name.rpartition(":")[2]) and not unit.mentions(names.TAXON):
        warn_of_years(beside, groups)
        warn_of_dates(beside, [*groups, *parts_in(beside, occasion)])
