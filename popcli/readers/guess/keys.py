"""Which columns tell the rows apart. A column that is None is left out."""

import numpy as np

from popcli.readers.guess import names
from popcli.readers.plain.keys import has_repeats
from popcli.readers.records.table import Column, Table
from popcli.readers.records.table.counts import as_counts

# So few species are a covariate of the animals, and are not themselves the units.
MOST_SPECIES = 5
UNIT_KEYS = frozenset({"case", "pid", "uid", "pit", "serial", "code"})


def is_label(column: Column) -> bool:
    """Whether its name, or codes such as 007, say that it names or describes the rows."""
    # In "age (y)" the letter is a unit of measurement.
    name = " ".join(word for word in names.words(column.name) if word not in names.LETTERS)
    is_code = column.lexicon.is_zero_padded and not names.is_usual(name, names.COUNT)
    is_named = names.is_identifier(column.name) or names.is_just(name, names.NO_COUNT)
    return bool(column.name) and (is_code or is_named)


def repeats(column: Column, *within: Column | None) -> bool:
    """Whether a value is there twice among the rows that agree in the others, totals aside."""
    known = ~np.isnan(as_counts(column).values) if column.holds_numbers else ~column.missing
    return has_repeats(column.take(known), *(each and each.take(known) for each in within))


def categories(table: Table) -> list[Column]:
    """The columns of a few words each, such as the sex."""
    return [c for c in table.columns if len(c.lexicon) ** 2 <= len(table) and c.holds_text]


def identifiers(table: Table) -> list[Column]:
    """The columns that are named like identifiers of units."""
    found = table.named(lambda n: n and (names.is_identifier(n) or names.is_just(n, names.UNIT)))
    return [each for each in found if not each.is_called(names.OCCASION)]


def own_names(table: Table) -> list[Column]:
    """The columns of text that differ in every row."""
    return [c for c in table.columns if c.holds_text and not (c.blank.any() or has_repeats(c))]


def has_names(table: Table) -> bool:
    """Whether a column gives each row a name of its own, which makes the rows units."""
    return not all(map(has_repeats, identifiers(table))) or bool(own_names(table))


def repeating(table: Table, *within: Column | None, any_text: bool = False) -> list[Column]:
    """The identifier that repeats, if any, unless another says that the rows are units.

    With `any_text`, a column of many different words is one too, whatever its name.
    """

    def has_many(column: Column) -> bool:
        return len(column.lexicon) ** 2 > max(len(table), 9) and column.blank.mean() <= 0.1

    def is_category(column: Column) -> bool:
        fewest = MOST_SPECIES if column.mentions(names.TAXON) else 1
        return len(column.lexicon) <= fewest and not has_many(column)

    found = [each for each in identifiers(table) if not is_category(each)]
    if any_text and not found:
        others = table.without(*table.mentioning(names.OCCASION)).columns
        found = [each for each in others if has_many(each) and each.holds_text]
    apart = [each for each in found if not repeats(each, *within)]
    # A record may have a number of its own, beside the tag or the species that it is about.
    specific = [each for each in found if each.mentions(names.UNIT | names.TAXON)]
    again = [] if {*specific} & {*apart} else filter(has_many, specific) if apart else found
    return sorted(again, key=lambda each: (not each.mentions(names.UNIT), -len(each.lexicon)))[:1]


def describes(column: Column, table: Table) -> bool:
    """Whether an identifier that repeats is likelier to be a trait of the units than their own."""
    is_own = column.mentions(names.UNIT | names.TAXON) or column.plain_name == "id"
    if is_own or not names.is_identifier(column.name):
        return False
    if column.mentions(names.HOME):
        return True
    keys = [*table.called(UNIT_KEYS), *own_names(table.without(*table.mentioning({"record"})))]
    return not all(map(has_repeats, keys))


def is_named_unit(column: Column) -> bool:
    """Whether a usual name says that it tells which unit a row is about."""
    name = column.name
    is_usual = names.is_identifier(name) or names.is_species(name) or column.mentions(names.UNIT)
    return bool(name) and is_usual
