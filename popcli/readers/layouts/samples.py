"""Tables of species by samples, as QIIME, mothur, vegan and spreadsheets write them."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.readers.layouts.keys import has_repeats
from popcli.readers.limits import LARGEST_COUNT
from popcli.readers.names import COORDINATES, is_identifier, is_total, plain, words
from popcli.readers.tables.table import Cells, Column, Table
from popcli.readers.tables.totals import without_total, without_total_column

MOTHUR = re.compile(r"label,group,num\w+")
QIIME = {"otuid", "featureid", "asvid"}
ROW_NAMES = {"sample", "samples", "site", "plot", "quadrat", "station", "group", "year"}
# Numbers that say where or when a sample was taken.
SETTING = COORDINATES.union(
    {"site", "plot", "replicate", "year", "month", "date", "area"},
    {"elevation", "altitude", "depth", "temperature", "ph", "day", "mean", "average", "richness"},
)
# No species has one of these in its name, though a sample may, as in "Soil 1".
VARIABLES = (SETTING - {"site", "plot", "day"}).union(
    {"soil", "moisture", "canopy", "cover", "litter", "slope", "aspect", "elev", "temp", "height"},
    {"rainfall", "precipitation", "humidity", "salinity", "oxygen", "conductivity", "distance"},
    {"effort", "diversity", "shannon", "simpson", "evenness", "total", "abundance", "biomass"},
    {"block", "treatment", "transect", "rep", "subplot", "quadrat", "visit", "season"},
)
FEWEST_JUDGED = 8
# Past this share of the columns, what they have in common does not set them apart.
MOST_STRAYS = 0.25
STRAYS = "Read, though unlike the rest: {}. Remove any column that is not a species or a sample."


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
        """An empty cell is a 0 only in a table that has no other way to write it."""
        cells = self.cells
        return not ((cells.lexicon.wholes.values == 0).any() or (cells.missing > cells.blank).any())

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
        entries, blank = cells.values, cells.blank
        cells.refuse(~np.isfinite(entries) & ~blank, "the entry is {cell}, not a number.")
        cells.refuse(entries < 0, "the entry is {cell}, and cannot be negative.")
        if not self.is_sparse:
            cells.refuse(blank, "the entry is empty. Write 0 if the species was absent.")
        return (entries.T if self.in_rows else entries) > 0


def is_mothur(table: Table) -> bool:
    return bool(MOTHUR.fullmatch(",".join(map(plain, table.names[:3]))))


def is_qiime(table: Table) -> bool:
    return plain(table.names[0]) in QIIME


def read_matrix(table: Table, *, in_rows: bool = False, by: Column | None = None) -> Matrix:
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
        variables = _variables(table, positions)
        positions = [at for at in positions if at not in variables or is_total(header[at])]
    if not positions:
        raise table.refusal("there is no column of counts.")
    positions = without_total_column(table, positions)
    positions = [at for at in positions if not is_total(header[at])] or positions
    table = without_total(table, positions)
    return Matrix(table, names and table[names], _without_sums(table, positions), in_rows)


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
    # "taxid" names the rows, and "Madrid" does not.
    is_named |= _ends_in_id(first.name) and len(table) > 4 and not has_repeats(first)
    is_named = table.has_header and (is_named or first.plain_name in ROW_NAMES | QIIME)
    is_numbered = len(table) > 4 and first.is_serial and len(others) > 1
    if others and (is_named or is_numbered or not first.is_mostly_numeric):
        return first, others
    return None, list(table.header)


def _ends_in_id(name: str) -> bool:
    return plain(name).endswith("id")


def _variables(table: Table, positions: list[int]) -> set[int]:
    """A word that most columns share, as in "Poa cover", does not set one apart."""
    said = {at: words(table.header[at].replace("%", " cover ")) for at in positions}
    uses = Counter(word for each in said.values() for word in set(each) & VARIABLES)
    rare = {word for word, columns in uses.items() if 2 * columns <= len(positions)}
    axes = [("x",), ("y",)] * (len(positions) > FEWEST_JUDGED)
    return {at for at in positions if rare.intersection(said[at]) or said[at] in axes}


def _without_sums(table: Table, positions: list[int]) -> list[int]:
    """Summaries go. Other columns that are unlike the rest get a warning: they may be variables."""
    amounts = np.nan_to_num(table.block(positions).values).clip(-1e18, 1e18)
    if min(amounts.shape) < FEWEST_JUDGED:
        return positions
    # Summaries and variables stand at either end, and are never 0, as few other columns are.
    is_full = (amounts != 0).all(axis=0)
    edges = np.logical_and.accumulate(is_full) | np.logical_and.accumulate(is_full[::-1])[::-1]
    is_sorted = (np.diff(amounts.sum(axis=0)) <= 0).all()
    edges &= not is_sorted and max(edges.mean(), (is_full > edges).mean()) <= MOST_STRAYS
    # Variables may also be measures among counts, or lie beyond a column that was left out.
    fractions = (amounts % 1 != 0).mean(axis=0)
    measures = (fractions > 0.5) & ((fractions > 0).mean() <= MOST_STRAYS)
    runs = np.cumsum(np.diff(np.searchsorted(list(table.header), positions), prepend=0) > 1)
    beyond = runs != np.bincount(runs).argmax()
    # Numbered columns, such as OTU1, are of a kind with the rest.
    edges &= [bool(re.search(r"\D$", table.header[at])) for at in positions]
    inner, sums = amounts[:, ~edges], np.zeros_like(edges)
    for summary in (inner.sum(axis=1), (inner > 0).sum(axis=1)):
        sums[edges] |= (amounts[:, edges] == summary[:, None]).all(axis=0)
    if labels := table.labels(np.compress(sums, positions), most=3):
        table.source.note("total_column", f"Not read, as summing up the other columns: {labels}.")
    strays = edges | measures | (beyond & (beyond.mean() <= MOST_STRAYS))
    if labels := table.labels(np.compress(strays & ~sums, positions), most=3):
        table.source.note("rival_column", STRAYS.format(labels))
    return np.compress(~sums, positions).tolist()
