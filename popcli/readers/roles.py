"""Which column is the count, and which its frequency. Where there are two readings, it refuses."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from popcli.core.arrays import Array
from popcli.errors import InputError
from popcli.readers.names import (
    COUNT,
    DERIVED,
    FREQUENCY,
    HOW_MANY,
    NO_COUNT,
    is_identifier,
    is_usual,
    plain,
)
from popcli.readers.numbering import combinations
from popcli.readers.request import Request
from popcli.readers.sightings import as_counts
from popcli.readers.table import Column, Table
from popcli.wording import listed

WIDEST = 2_000
# An unnamed column is doubted if it holds a run of so many numbers, or none that is below this.
SUSPICIOUS = 20
SAMPLE_LAYOUTS = "--layout samples-in-columns or samples-in-rows"


@dataclass(frozen=True)
class Roles:
    """Positions in the file."""

    layout: str
    count: int
    weights: int | None = None


def find_roles(table: Table, request: Request, others: Collection[int]) -> Roles:
    """`others` are the positions of groups, identifiers and covariates."""
    options = request.options
    count = table.column(options.count) if options.count else None
    weights = table.column(options.weights) if options.weights else None
    free = table.only(table.header.keys() - set(others)).without(*filter(None, [count, weights]))
    finder = Finder(table, free, request)
    if options.layout != "units" and not options.id:
        count, weights = finder.frequency_table(count, weights)
    count = count or finder.count()
    if weights is None:
        if options.layout == "frequencies":
            finder.refuse("it is unclear which column is the frequency. Name it with --weights.")
        if options.layout is None and not options.id:
            finder.refuse_hidden_weights(count)
        return Roles("units", count.position)
    are_units = request.formula or (options.weights and finder.repeats(count))
    layout = options.layout or ("units" if are_units else "frequencies")
    return Roles(layout, count.position, weights.position)


class Finder:
    """Looks among the `free` columns, to which the user gave no role."""

    def __init__(self, table: Table, free: Table, request: Request) -> None:
        self.table = table
        self.request = request
        if len(free.header) > WIDEST and not request.options.count:
            self.refuse(f"there are many columns. Give --count, or {SAMPLE_LAYOUTS}.")
        self.free = free.only(at for at, name in free.header.items() if not is_usual(name, DERIVED))

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(self.table.source, cause)

    def frequency_table(
        self, count: Column | None, weights: Column | None
    ) -> tuple[Column | None, Column | None]:
        """Fill in what can be told of the two columns; no weights means unit rows."""
        if weights := weights or self._named_frequency():
            self.free = self.free.without(weights)
            count = count or self._beside(weights)
            return (count, weights) if count else (weights, None)
        if count and self.request.options.layout is None:
            return count, None
        wholes = [*filter(None, [count]), *self._wholes(identifiers=False)]
        named = count or self._named_count(among=wholes)
        if len(wholes) == 1 and named and (species := self._species_as_frequency(named)):
            return named, species
        if len(wholes) != 2 or (not count and self._has_row_names()):
            return count, None
        first, second = wholes
        # A column called "count" holds the frequencies as often as not.
        if named and named.position == second.position and not _is_just_count(second):
            first, second = second, first
        if self.request.options.layout == "frequencies":
            return (
                (second, first)
                if not named and self._is_reversed(first, second)
                else (first, second)
            )
        if self.repeats(first):
            return None, None
        if not named or _is_just_count(named):
            self._check_guess(first, second)
        return first, second

    def count(self) -> Column:
        if named := self._named_count():
            return named
        wholes = self._wholes(identifiers=False)
        if len(wholes) > 1:
            labels = listed([column.label for column in wholes], "or", most=3)
            advice = f"--count, and a frequency with --weights; or give {SAMPLE_LAYOUTS}"
            if len(self.table) == 1:
                advice = "--count; or give --layout pairs or samples-in-rows"
            self.refuse(f"the count may be {labels}. Name it with {advice}.")
        if not wholes and len(self.table.header) == 1:
            return self._only_column()
        if not wholes or _is_numbering(_values(wholes[0])):
            self.refuse(
                "no column looks like a count. Name it with --count or, if each row is one "
                "detection, name the unit with --id."
            )
        return wholes[0]

    def repeats(self, column: Column) -> bool:
        """Whether a value is there twice, within a group and a stratum."""
        options = self.request.options
        names = filter(None, [options.by, *options.strata])
        values = as_counts(column).loose_numbers()
        keys: list[ArrayLike] = [values, *(self.table.column(name).codes for name in names)]
        known = ~np.isnan(values)
        return _has_repeats(*(np.compress(known, key) for key in keys))

    def refuse_hidden_weights(self, count: Column) -> None:
        """Rows that are all different may be a summary, with the number of units in some column."""
        values = _values(count)
        is_list = len(values) > 2 and values[0] <= 1 and (np.diff(values) > 0).all()
        rest = self.free.without(count)
        if not is_list and not any(plain(name) in HOW_MANY for name in rest.names):
            return
        for column in self._wholes(identifiers=False):
            if column.position == count.position or not (is_list or plain(column.name) in HOW_MANY):
                continue
            others = [each.codes for each in self.table.without(column).columns]
            if not _has_repeats(*others) and not self._has_row_names():
                self.refuse(
                    f"{column.label} may say how many units each row stands for. If so, name it "
                    "with --weights; if each row is one unit, give --layout units."
                )

    def _named_frequency(self) -> Column | None:
        found = [
            each
            for each in self.free.usual(FREQUENCY)
            if each.numeric.any() or len(self.free.header) < 3
        ]
        if self.request.formula:
            # Among covariates, "drinking frequency" is one more, and "f" may mean female.
            found = [each for each in found if plain(each.name) in FREQUENCY]
            found = [each for each in found if (each.loose_numbers() > 1).any()]
        if len(found) > 1:
            labels = listed([column.label for column in found], "or", most=3)
            self.refuse(f"the frequency may be {labels}. Name it with --weights.")
        return found[0] if found else None

    def _beside(self, weights: Column) -> Column | None:
        """The count of a frequency. None if the rows are units, as in "species,frequency"."""
        if self._named_count() or self._wholes(identifiers=False):
            return self.count() if len(self.free.header) > 1 else self.free.columns[0]
        columns = self.free.columns
        numbers = self._wholes(identifiers=True)
        if len(columns) == 1 and not (columns[0].name and is_identifier(columns[0].name)):
            return columns[0]
        if numbers and not numbers[-1].name:
            return numbers[-1]
        if self.request.options.weights or not self._has_row_names():
            self.refuse(
                f"no column looks like the count that goes with the frequency {weights.label}. "
                "Name it with --count; if each row is one unit, give --layout units."
            )
        return None

    def _named_count(self, among: list[Column] | None = None) -> Column | None:
        """Of two usual names `among` a frequency table's columns, the first is the count."""
        found = [each for each in self.free.usual(COUNT) if not is_identifier(each.name)]
        found = [each for each in found if as_counts(each).is_mostly_numeric] or found
        found = [each for each in found if _is_whole(each)] or found
        if len(found) > 1 and among is not None:
            return min(found, key=_is_just_count)
        if len(found) > 1:
            labels = listed([column.label for column in found], "or", most=3)
            self.refuse(f"the count may be {labels}. Name it with --count.")
        return found[0] if found else None

    def _wholes(self, *, identifiers: bool) -> list[Column]:
        """The columns meant as whole numbers; failing those, any numbers, to be refused by line."""
        columns = [column for column in self.free.columns if as_counts(column).is_mostly_numeric]
        if not identifiers:
            columns = [column for column in columns if not self._is_label(column)]
        if len(columns) < 3 and (len(self.free.header) < 3 or self.request.options.layout):
            return (
                columns
                if self.request.options.layout != "units"
                else list(filter(_is_whole, columns)) or columns
            )
        return list(filter(_is_whole, columns))

    def _is_label(self, column: Column) -> bool:
        if not self.table.has_header or is_usual(column.name, COUNT - {"x", "y", "k"}):
            return self.table.has_header and is_usual(column.name, {"id"})
        padded = column.where(lambda text: text[:1] == "0" and text[1:2].isdigit()).any()
        return is_identifier(column.name) or plain(column.name) in NO_COUNT or bool(padded)

    def _has_row_names(self) -> bool:
        """Whether a column of text names each row, which is then a unit."""
        return any(
            (is_identifier(column.name) or plain(column.name) in NO_COUNT)
            and not as_counts(column).is_mostly_numeric
            and len(np.unique(column.codes)) == len(self.table) > 1
            for column in self.free.columns
        )

    def _species_as_frequency(self, count: Column) -> Column | None:
        """In "abundance,species", the species may be counted and not named."""
        others = [
            each for each in self._wholes(identifiers=True) if each.position != count.position
        ]
        if len(others) == 1 and plain(others[0].name) == "species" and not self.repeats(count):
            frequencies = _values(others[0])
            if _is_rising(_values(count)) and not _is_rising(frequencies):
                return others[0]
        return None

    def _is_reversed(self, first: Column, second: Column) -> bool:
        """Whether the second column looks more like a list of counts than the first does."""
        counts, others = _values(first), _values(second)
        listed_in_order = _is_rising(others) and others[0] <= 1
        backwards = _is_rising(others[::-1]) and others[-1] == 1 and counts.min() > 1
        if self.request.options.by:
            return self.repeats(first) and not self.repeats(second)
        return bool((listed_in_order and not _is_rising(counts)) or (backwards and len(others) > 2))

    def _check_guess(self, first: Column, second: Column) -> None:
        counts, frequencies = _values(first), _values(second)
        third = max(len(frequencies) // 3, 1)
        falls = np.median(frequencies[:third]) > np.median(frequencies[-third:])
        if self._is_reversed(first, second):
            self.refuse(
                f"the count may be {first.label} or {second.label}. Name it with --count, and the "
                "frequency with --weights."
            )
        if counts.min() > SUSPICIOUS or (_is_numbering(counts) and not falls):
            self.refuse(
                f"{first.label} may be the count, or may name the units. Give --layout "
                "frequencies, or name the count with --count."
            )

    def _only_column(self) -> Column:
        (column,) = self.table.columns
        if not column.numeric.any():
            advice = "If each row is one detection, give --id."
            column.refuse(~column.numeric, f"the count is {{cell}}, not a whole number. {advice}")
        if self._is_label(column):
            self.refuse(
                f"{column.label} may name the units, or be their count. Give --id or --count."
            )
        return column


def _values(column: Column) -> Array:
    values = as_counts(column).loose_numbers()
    return (
        values[np.isfinite(values)].clip(-1e18, 1e18) if np.isfinite(values).any() else np.zeros(1)
    )


def _has_repeats(*columns: NDArray[np.generic]) -> bool:
    return len(combinations(*columns)[1]) < len(columns[0])


def _is_whole(column: Column) -> bool:
    return bool((_values(column) % 1 == 0).mean() > 0.8)


def _is_just_count(column: Column) -> bool:
    return plain(column.name) in ("count", "counts")


def _is_rising(values: Array) -> bool:
    return len(values) > 1 and bool((np.diff(values) > 0).all())


def _is_numbering(values: Array) -> bool:
    """Whether these look like serial numbers: a long run, about evenly used."""
    distinct = np.unique(values)
    span = distinct[-1] - distinct[0] + 1
    even = np.median(values) - distinct[0] > span / 4
    return bool(len(distinct) >= max(SUSPICIOUS, 0.9 * span) and even)
