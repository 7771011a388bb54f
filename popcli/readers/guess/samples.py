"""Tables of species by samples, as QIIME, mothur, vegan and spreadsheets write them."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.readers.guess.names import NO_COUNT, VISIT, is_identifier, is_total
from popcli.readers.guess.strays import SETTING, variables, without_strays
from popcli.readers.guess.totals import without_total, without_total_column
from popcli.readers.limits import LARGEST_COUNT
from popcli.readers.names import plain
from popcli.readers.plain.keys import has_repeats
from popcli.readers.records.table import Cells, Column, Table

MOTHUR = re.compile(r"label,group,num\w+")
QIIME = {"otuid", "featureid", "asvid"}
ROW_NAMES = {"sample", "samples", "site", "plot", "quadrat", "station", "group", "year"}
DASHES = frozenset("-–—.")
# A smaller share of them may be values that are not known.
FEWEST_DASHES = 0.2


@dataclass(frozen=True)
class Matrix:
    """Numbers at `positions`, in rows that may have `names`. With `in_rows`, a row is a sample."""

    table: Table
    names: Column | None
    positions: list[int]
    in_rows: bool

    @cached_property
    def cells(self) -> Cells:
        return self.table.block(self.positions)

    @cached_property
    def is_sparse(self) -> bool:
        """An empty cell, a dash or a dot is a 0 only in a table with no other way to write it."""
        cells = self.cells
        if (cells.lexicon.wholes.values == 0).any():
            return False
        if not (signs := cells.missing > cells.blank).any():
            return True
        is_dashed = (cells.where(DASHES.__contains__) == cells.missing).all()
        return bool(is_dashed and signs.mean() > FEWEST_DASHES)

    def row_names(self, rows: Table) -> list[str]:
        return rows[self.names].text() if self.names else list(map(rows.place, range(len(rows))))

    def left_out(self, by: Column | None = None) -> str:
        """A phrase for the columns that hold neither the names nor the numbers, if any."""
        unread = sorted(self.table.without(self.names, by).header.keys() - set(self.positions))
        return f"leaving out {self.table.labels(unread, most=3)}" if unread else ""

    def counts(self, cells: Cells, what: str = "the count") -> Integers:
        """Some or all of its cells, with a row for each species."""
        values = cells.whole_numbers(what, most=LARGEST_COUNT, optional=self.is_sparse)
        return values.T if self.in_rows else values

    def presences(self, cells: Cells) -> Mask:
        """The same for any positive entry, be it a count, a cover or a mass."""
        entries, blank = cells.values, cells.missing if self.is_sparse else cells.blank
        cells.refuse(~np.isfinite(entries) & ~blank, "the entry is {cell}, not a number.")
        cells.refuse(entries < 0, "the entry is {cell}, and cannot be negative.")
        if not self.is_sparse:
            cells.refuse(blank, "the entry is empty. Write 0 if the species was absent.")
        return (entries.T if self.in_rows else entries) > 0


def is_mothur(table: Table) -> bool:
    return bool(MOTHUR.fullmatch(",".join(map(plain, table.names[:3]))))


def is_qiime(table: Table) -> bool:
    """Or of another format that has its species in the rows."""
    return plain(table.names[0]) in QIIME or table.source.format == "lineages"


def read_matrix(
    table: Table, *, in_rows: bool = False, by: Column | None = None, are_apart: bool = False
) -> Matrix:
    """Set apart the row names, text such as a taxonomy, totals, and variables of the sites."""
    if not (own := table if is_mothur(table) else table.without(by)).header:
        raise table.refusal("there is no column of counts.")
    names, positions = _row_names(own)
    cells = table.block(positions)
    texts = np.compress((~cells.numeric & ~cells.missing).sum(0) > cells.numeric.sum(0), positions)
    names = table.at(int(texts[0])) if names is None and texts.size else names
    header, left_out = table.header, set(texts.tolist())
    left_out |= {a for a in positions[:3] if is_identifier(header[a]) and _ends_in_id(header[a])}
    positions = [at for at in positions if at not in left_out and header[at].lower() not in SETTING]
    if in_rows:
        found = set(np.compress(variables([header[at] for at in positions]), positions).tolist())
        positions = [at for at in positions if at not in found or is_total(header[at])]
    if not positions:
        raise table.refusal("there is no column of counts.")
    positions = without_total_column(table, positions)
    positions = [at for at in positions if not is_total(header[at])] or positions
    table = without_total(table, positions)
    table, positions = without_strays(table, names, positions, in_rows, are_apart)
    return Matrix(table, names and table[names], positions, in_rows)


def _row_names(table: Table) -> tuple[Column | None, list[int]]:
    """The first column if it names the rows, and the positions after it."""
    first, (_, *others) = table.first, table.header
    if is_mothur(table):
        return table.at(others[0]), others[2:]
    if others[1:] and first.is_numeric and not is_qiime(table):
        # Numbers to the left of the names are neither a sample nor a way to match two files.
        second = table.at(others[0])
        if not (second.is_mostly_numeric or second.missing.all()):
            return second, others[1:]
    is_named = is_identifier(first.name) and not any(map(str.isdigit, first.name.rstrip(": 0")))
    # "taxid" names the rows, and "Madrid" does not. "No." does, and "Pond" may be a sample.
    is_key = _ends_in_id(first.name) or first.is_called(NO_COUNT - VISIT)
    is_named |= is_key and len(table) > 4 and not has_repeats(first)
    is_named = table.has_header and (is_named or first.plain_name in ROW_NAMES | QIIME)
    is_numbered = len(table) > 4 and first.is_serial and len(others) > 1
    if others and (is_named or is_numbered or not first.is_mostly_numeric):
        return first, others
    return None, list(table.header)


def _ends_in_id(name: str) -> bool:
    return plain(name).endswith("id")
