"""Which column is the count, and which its frequency. Where there are two readings, it refuses."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import NoReturn

import numpy as np

from popcli.core.results import Note
from popcli.errors import InputError
from popcli.readers.layouts.counts import doubts, likeness
from popcli.readers.layouts.counts.request import Request
from popcli.readers.layouts.counts.sightings import as_counts
from popcli.readers.names import (
    COUNT,
    FREQUENCY,
    IDENTIFIER,
    is_derived,
    is_total,
    is_usual,
    plain,
)
from popcli.readers.tables.table import Column, Table
from popcli.wording import listed

WIDEST = 2_000
MOST_LISTED = 4
SAMPLE_LAYOUTS = "--layout samples-in-columns or samples-in-rows"
# Headers of a series of samples, with a row for each.
SERIES = ({"n", "m"}, {"caught", "recaptured"})

# The count and its frequency, as far as they are known.
Pair = tuple[Column | None, Column | None]


@dataclass(frozen=True)
class Roles:
    """Positions in the file."""

    layout: str
    count: int
    weights: int | None = None
    notes: tuple[Note, ...] = ()


def find_roles(table: Table, request: Request, others: Collection[int]) -> Roles:
    """`others` are the positions of all the columns that the user named."""
    options = request.options
    # A total would spoil the shapes by which the columns are told apart.
    if len(table) > 2 and is_total(table.at(min(table.header)).cell(-1)):
        table = table.take(slice(-1))
    count = table.column(options.count) if options.count else None
    weights = table.column(options.weights) if options.weights else None
    finder = Finder(table, request, others)
    may_be_summary = options.layout != "units" and not options.id
    if may_be_summary:
        count, weights = finder.frequency_table(count, weights)
    is_guess = count is None
    count = count or finder.count()
    if weights is None:
        if options.layout == "frequencies":
            finder.refuse("it is unclear which column is the frequency. Name it with --weights.")
        if may_be_summary:
            rest = table.only(table.header.keys() - set(others)).without(count)
            doubts.refuse_summary(table, rest, count, finder.wholes)
        notes = doubts.rival_counts(table, count, finder.wholes) if is_guess else ()
        return Roles("units", count.position, notes=notes)
    are_units = request.formula or options.id or (options.weights and finder.repeats(count))
    layout = options.layout or ("units" if are_units else "frequencies")
    return Roles(layout, count.position, weights.position)


class Finder:
    """Looks among the `free` columns, which have no role yet."""

    def __init__(self, table: Table, request: Request, others: Collection[int]) -> None:
        self.table = table
        self.request = request
        self.options = request.options
        if len(table.header) > WIDEST and not self.options.count:
            self.refuse(f"there are many columns. Give --count, or {SAMPLE_LAYOUTS}.")
        derived = {at for at, name in table.header.items() if is_derived(name)}
        self.free = table.only(table.header.keys() - derived - set(others))

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(self.table.source, cause)

    def frequency_table(self, count: Column | None, weights: Column | None) -> Pair:
        """No frequency means that the rows are units."""
        if weights := weights or self._named_frequency():
            self.free = self.free.without(weights)
            return (count, weights) if count else self._beside(weights)
        if count and self.options.layout is None:
            return count, None
        return self._two_columns(count)

    def count(self) -> Column:
        if named := self._only(self._named_counts(), "count", "--count"):
            return named
        wholes = self.wholes()
        ticked = list(filter(likeness.is_ticked, self.free.columns))
        is_grid = len(ticked) > 1 and any(each.blank.any() for each in ticked)
        if is_grid and all(map(likeness.is_ticked, wholes)):
            self.refuse("if these are capture histories, write 1 for each mark and 0 for a blank.")
        found = self._only(wholes, "count", self._count_advice(len(wholes)))
        is_alone = len(self.table.header) == 1
        if is_alone and not likeness.holds_numbers(column := self.table.columns[0]):
            cause = (
                "the count is {cell}, not a whole number. If each row is a detection, give --id."
            )
            column.refuse(~column.numeric, cause)
        if not found or likeness.is_serial(found) or (likeness.starts_high(found) and not is_alone):
            self.refuse(
                "no column looks like a count. Name it with --count or, if each row is one "
                "detection, name the unit with --id."
            )
        return found

    def repeats(self, column: Column) -> bool:
        """Whether a value is there twice, within a group and a stratum."""
        values = as_counts(column).loose_numbers()
        known = ~np.isnan(values)
        names = filter(None, [self.options.by, *self.options.strata])
        divisions = (self.table.column(name).codes[known] for name in names)
        return likeness.has_repeats(values[known], *divisions)

    def _count_advice(self, candidates: int) -> str:
        if len(self.table) == 1:
            return "--count; or give --layout pairs or samples-in-rows"
        if any(names <= set(map(plain, self.table.names)) for names in SERIES):
            return "--count; for a series of samples, use popcli petersen"
        if candidates > MOST_LISTED:
            return f"--count, or give {SAMPLE_LAYOUTS}"
        return f"--count, and a frequency with --weights; or give {SAMPLE_LAYOUTS}"

    def _beside(self, weights: Column) -> Pair:
        """The count that goes with a frequency."""
        numbers = list(filter(likeness.holds_numbers, self.free.columns))
        is_guess = not self.options.weights and self.options.layout is None
        # SPSS writes "Valid" once, to the left of counts that have no header.
        filled = [each for each in self.free.columns if each.blank.mean() <= 0.5]
        if self._named_counts() or self.wholes():
            count = self.count() if len(self.free.header) > 1 else self.free.columns[0]
        elif is_guess and not numbers and likeness.has_row_names(self.free):
            return weights, None  # As in "species,frequency".
        elif numbers and len(filled) == 1 and not is_usual(filled[0].name, {"id", "species"}):
            count = filled[0]
        else:
            self.refuse(
                f"no column looks like the count that goes with the frequency {weights.label}. "
                "Name it with --count; if each row is one unit, give --layout units."
            )
        if not is_guess:
            return count, weights
        if (
            likeness.is_list(weights)
            and not likeness.is_list(count)
            and not _is_surely_count(count)
        ):
            # As in "frequency of capture,number of animals".
            if is_usual(weights.name, COUNT):
                return weights, count
            if likeness.is_better_list(weights, than=count):
                self._refuse_either(count, weights)
        if (
            likeness.has_row_names(self.free)
            and not likeness.is_list(count)
            and len(self.free.header) > 1
        ):
            self._refuse_either(count, weights)
        if likeness.is_label(count) and self.table.has_header:
            self._refuse_serial(count, weights)
        return count, weights

    def _two_columns(self, count: Column | None) -> Pair:
        """Two columns of whole numbers are a frequency table, if the counts have no repeats."""
        wholes = [*filter(None, [count]), *self.wholes()]
        named = count or min(self._named_counts(), key=likeness.is_just_count, default=None)
        if len(wholes) == 1 and len(self.free.header) == 2:
            found, weights = self._beside_label(named or wholes[0])
            return found if weights else count, weights
        if len(wholes) != 2 or (not count and likeness.has_row_names(self.free)):
            return count, None
        first, second = wholes
        if named and named.position == second.position and not _tallies(second, first):
            first, second = second, first
        is_guess = not count and not _is_surely_count(first)
        is_open = is_guess or (not count and is_usual(first.name, {"count", "counts"}))
        is_reversed = is_open and likeness.is_better_list(second, than=first)
        if self.options.layout == "frequencies":
            return (second, first) if is_reversed else (first, second)
        if self.repeats(first) and not named:
            self.refuse(
                f"the count may be {first.label} or {second.label}, since the first has repeats. "
                "Name it with --count; if it is a frequency table with groups, give --by."
            )
        if self.repeats(first):
            return None, None
        if is_reversed:
            self._refuse_either(first, second)
        if is_guess:
            self._refuse_serial(first, second)
        return first, second

    def _beside_label(self, count: Column) -> Pair:
        """What looks like a label may be one half of a frequency table."""
        others = self.free.without(count).columns
        if len(others) != 1 or not likeness.holds_numbers(label := others[0]):
            return count, None
        # As in "abundance,species".
        is_named = is_usual(count.name, COUNT) or self.options.count
        are_things = is_usual(label.name, IDENTIFIER) and len(self.table) > 2
        is_tally = likeness.is_list(count) and likeness.falls(label) and (is_named or are_things)
        if is_tally and label.name and not is_usual(label.name, {"id"}):
            return count, label
        # pandas' value_counts leaves the counts without a name.
        values = likeness.numbers_in(count)
        from_one = likeness.numbers_in(label).min() == 1 and not likeness.is_serial(label)
        if (
            not label.name
            and likeness.is_just_count(count)
            and from_one
            and values[0] == values.max()
        ):
            self._refuse_either(label, count)
        return count, None

    def _refuse_either(self, one: Column, other: Column) -> NoReturn:
        self.refuse(
            f"the count may be {one.label} or {other.label}. Name it with --count, and a "
            "frequency with --weights."
        )

    def _refuse_serial(self, count: Column, weights: Column) -> None:
        if likeness.starts_high(count) or (
            likeness.is_serial(count) and not likeness.falls(weights)
        ):
            self.refuse(
                f"{count.label} may be the count, or may number the units. Give --layout "
                "frequencies, or give --layout units and --count."
            )

    def _only(self, found: Sequence[Column], role: str, advice: str) -> Column | None:
        if len(found) > 1:
            labels = listed([column.label for column in found], "or")
            labels = labels if len(found) <= MOST_LISTED else f"any of {len(found):,} columns"
            self.refuse(f"the {role} may be {labels}. Name it with {advice}.")
        return found[0] if found else None

    def _named_frequency(self) -> Column | None:
        found = self.free.usual(FREQUENCY)
        if self.request.formula:
            # Among covariates, "drinking frequency" is one more, and "f" may mean female.
            found = [each for each in found if plain(each.name) in FREQUENCY]
            found = [each for each in found if (each.loose_numbers() > 1).any()]
        elif len(self.free.header) > 2:
            found = [each for each in found if each.numeric.any() or each.missing.all()]
        return self._only(found, "frequency", "--weights")

    def _named_counts(self) -> list[Column]:
        found = [each for each in self.free.usual(COUNT) if not likeness.has_label_name(each)]
        found = list(filter(likeness.holds_numbers, found)) or found
        return list(filter(likeness.is_whole, found)) or found

    def wholes(self) -> list[Column]:
        """Of only two columns, one with fractions is kept too, to be refused by its line."""
        columns = list(filter(likeness.holds_numbers, self.free.columns))
        if self.table.has_header:
            columns = [column for column in columns if not likeness.is_label(column)]
        wholes = list(filter(likeness.is_whole, columns))
        is_pair = len(self.free.header) < 3 and not (wholes and self.options.layout == "units")
        return columns if is_pair else wholes


def _tallies(column: Column, counts: Column) -> bool:
    """Whether a column with "count" in its name counts units, and not the times each was seen."""
    if likeness.is_just_count(column):
        return True
    is_plausible = is_usual(column.name, IDENTIFIER) or not likeness.has_repeats(column.codes)
    is_shaped = likeness.is_list(counts) and likeness.falls(column)
    return is_usual(column.name, {"count", "counts"}) and is_shaped and is_plausible


def _is_surely_count(column: Column) -> bool:
    return is_usual(column.name, COUNT) and not likeness.is_just_count(column)
