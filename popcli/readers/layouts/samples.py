"""Tables of species by samples, as QIIME, mothur, vegan and spreadsheets write them."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Integers
from popcli.core.results import Note
from popcli.errors import InputError
from popcli.readers.limits import LARGEST_COUNT
from popcli.readers.names import COORDINATES, is_identifier, is_total, may_be_total, plain, words
from popcli.readers.tables.table import Column, Table
from popcli.readers.tables.totals import without_total
from popcli.wording import listed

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
UNITS_ROW = "T"
FEWEST_JUDGED = 8
SUMS = "Not read, as summing up the other columns: {}."
STRAYS = "Read, though never 0: {}. Remove any column that is neither a species nor a sample."


@dataclass(frozen=True)
class Matrix:
    """Whole numbers, with a row for each row of `table` and a column for each of `positions`.

    `names` is the column that names the rows, if there is one.
    """

    table: Table
    names: Column | None
    positions: list[int]
    notes: tuple[Note, ...]

    @property
    def column_names(self) -> list[str]:
        return [self.table.header[at] or str(at + 1) for at in self.positions]

    @property
    def cells(self) -> Column:
        return self.table.block(self.positions)

    @property
    def empty_cell(self) -> int | None:
        """An empty cell is a 0 only in a table that has no other way to write it."""
        cells = self.cells
        is_sparse = not (cells.lexicon.wholes.values == 0).any()
        only_blanks = not (cells.missing & ~cells.blank).any()
        return 0 if is_sparse and only_blanks else None

    def left_out_of(self, whole: Table) -> str:
        """A phrase for the columns that hold neither the names nor the numbers, if any."""
        used = {*self.positions, *([self.names.position] if self.names else [])}
        unread = [whole.label(at) for at in whole.header if at not in used]
        return f"leaving out {listed(unread, most=3)}" if unread else ""

    def values(self, what: str = "the count") -> Integers:
        return self.cells.whole_numbers(what, most=LARGEST_COUNT, missing=self.empty_cell)


def is_mothur(table: Table) -> bool:
    return bool(MOTHUR.fullmatch(",".join(map(plain, table.names[:3]))))


def is_qiime(table: Table) -> bool:
    return plain(table.names[0]) in QIIME


def read_matrix(table: Table, *, in_rows: bool = False) -> Matrix:
    """Set apart the row names, other text such as a taxonomy, and a total row or column.

    `in_rows` says that the columns are species, among which may be variables of the sites.
    """
    if not table.header:
        raise InputError(table.source, "there is no column of counts.")
    table = _without_row_numbers(table)
    first, *others = table.header
    if is_mothur(table):
        names, positions = table.at(others[0]), others[2:]
    elif others and _names_rows(table, table.at(first)):
        names, positions = table.at(first), others
    else:
        names, positions = None, [first, *others]
    labels = [at for at in positions[:3] if table.header[at] and is_identifier(table.header[at])]
    texts = _text_columns(table, positions)
    names = table.at(texts[0]) if names is None and texts else names
    left_out = {*texts, *(at for at in labels if plain(table.header[at]).endswith("id"))}
    left_out |= {at for at in positions if table.header[at].lower() in SETTING}
    positions = [at for at in positions if at not in left_out]
    if in_rows:
        variables = _variables(table, positions)
        positions = [at for at in positions if at not in variables or is_total(table.header[at])]
    if not positions:
        raise InputError(table.source, "there is no column of counts.")
    positions, column_notes = without_total_column(table, positions)
    positions = [at for at in positions if not is_total(table.header[at])] or positions
    table, row_notes = without_total(table, [table.block(positions)])
    names = None if names is None else table.at(names.position)
    positions, doubts = _without_summaries(table, positions)
    return Matrix(table, names, positions, (*column_notes, *row_notes, *doubts))


def _variables(table: Table, positions: list[int]) -> set[int]:
    """A word that most columns share, as in "Poa cover", does not set one apart."""
    said = {at: words(table.header[at].replace("%", " cover ")) for at in positions}
    uses = Counter(word for each in said.values() for word in set(each) & VARIABLES)
    rare = {word for word, columns in uses.items() if 2 * columns <= len(positions)}
    axes = [("x",), ("y",)] * (len(positions) > FEWEST_JUDGED)
    return {at for at in positions if rare.intersection(said[at]) or said[at] in axes}


def _without_summaries(table: Table, positions: list[int]) -> tuple[list[int], tuple[Note, ...]]:
    """Summaries and variables stand at either end, and are never 0, as few other columns are."""
    amounts = np.nan_to_num(table.block(positions).loose_numbers()).clip(-1e18, 1e18)
    is_full = (amounts != 0).all(axis=0)
    is_sorted = (np.diff(amounts.sum(axis=0)) <= 0).all()
    if min(amounts.shape) < FEWEST_JUDGED or is_full.mean() > 0.25 or is_sorted:
        return positions, ()
    edges = np.logical_and.accumulate(is_full) | np.logical_and.accumulate(is_full[::-1])[::-1]
    # Numbered columns, such as OTU1, are of a kind with the rest.
    edges &= [bool(re.search(r"\D$", table.header[at])) for at in positions]
    inner, sums = amounts[:, ~edges], np.zeros_like(edges)
    for summary in (inner.sum(axis=1), (inner > 0).sum(axis=1)):
        sums[edges] |= (amounts[:, edges] == summary[:, None]).all(axis=0)
    notes = []
    for code, where, text in (
        ("total_column", sums, SUMS),
        ("rival_column", edges & ~sums, STRAYS),
    ):
        if labels := list(map(table.label, np.compress(where, positions))):
            notes.append(Note(code, text.format(listed(labels, most=3))))
    return np.compress(~sums, positions).tolist(), tuple(notes)


def without_total_column(table: Table, positions: list[int]) -> tuple[list[int], tuple[Note, ...]]:
    """Leave out a first or last column that is named as a total and is the sum of the others."""
    for edge, others in ((positions[-1], positions[:-1]), (positions[0], positions[1:])):
        if others and table.header[edge] and may_be_total(table.header[edge]):
            sums = np.nansum(table.block(others).loose_numbers().clip(0, LARGEST_COUNT), axis=1)
            if (table.at(edge).loose_numbers() == sums).all():
                message = (
                    f"The column {table.label(edge)} is the sum of the others, and is not read."
                )
                return others, (Note("total_column", message),)
    return positions, ()


def _without_row_numbers(table: Table) -> Table:
    """Numbers to the left of the names are neither a sample nor a way to match two files."""
    if len(table.header) < 3 or is_mothur(table) or is_qiime(table):
        return table
    first, second = map(table.at, list(table.header)[:2])
    has_words = not second.is_mostly_numeric and not second.missing.all()
    return table.without(first) if first.is_numeric and has_words else table


def _names_rows(table: Table, first: Column) -> bool:
    numbered = len(table) > 4 and (first.loose_numbers() == 1 + np.arange(len(table))).all()
    if not first.is_mostly_numeric or (numbered and len(table.header) > 2):
        return True
    named = is_identifier(first.name) and not any(map(str.isdigit, first.name.rstrip(": 0")))
    # "taxid" names the rows, and "Madrid" does not.
    named |= plain(first.name).endswith("id") and len(set(first.text())) == len(table) > 4
    return table.has_header and (named or plain(first.name) in ROW_NAMES | QIIME)


def _text_columns(table: Table, positions: list[int]) -> list[int]:
    if not positions:
        return []
    cells = table.block(positions)
    texts = np.count_nonzero(~cells.numeric & ~cells.missing, axis=0)
    return np.compress(texts > np.count_nonzero(cells.numeric, axis=0), positions).tolist()
