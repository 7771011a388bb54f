"""The rows and columns of a table of species by samples that are neither a species nor a sample.

Those that are worked out from the others are left out. Any other that is unlike the rest may be a
variable of the sites or a trait of the species, and gets a warning.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import compress, product

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.readers.guess.names import COORDINATES, is_total, may_be_size
from popcli.readers.guess.roles import warn
from popcli.readers.guess.totals import unnamed_subtotals
from popcli.readers.names import all_quoted, words
from popcli.readers.records.table import Column, Table
from popcli.wording import listed

# Numbers that say where or when a sample was taken.
SETTING = COORDINATES.union(
    {"site", "plot", "replicate", "year", "month", "date", "area"},
    {"elevation", "altitude", "depth", "temperature", "ph", "day", "mean", "average", "richness"},
)
# Words in the names of variables. A species may have one too, as "Canopy warbler" does.
VARIABLES = (SETTING - {"site", "plot", "day"}).union(
    {"soil", "moisture", "canopy", "cover", "litter", "slope", "aspect", "elev", "temp", "height"},
    {"rainfall", "precipitation", "humidity", "salinity", "oxygen", "conductivity", "distance"},
    {"effort", "diversity", "shannon", "simpson", "evenness", "total", "abundance", "biomass"},
    {"block", "treatment", "transect", "rep", "subplot", "quadrat", "visit", "season", "nights"},
)
# With those, these make up the whole of a variable's name, as in "Water depth (cm)".
QUALIFIERS = frozenset(
    {"m", "cm", "mm", "km", "m2", "ha", "c", "g", "kg", "mg", "l", "ppm", "deg", "asl", "pct", "h"}
    | {"percent", "max", "min", "avg", "annual", "no", "nr", "number", "id", "of", "index"}
    | {"water", "air", "tree", "shrub", "herb", "leaf", "ground", "vegetation", "rock", "bare"}
    | {"site", "plot", "sample", "sampling", "trap", "day", "days", "species", "count"}
)
FEWEST_JUDGED = 8
# So many sums of several numbers do not all agree by chance.
FEWEST_SUMS = 5
# How far from either end a summary is sought.
MOST_OUTER = 4
# Past this share of the columns, what they have in common does not set them apart.
MOST_STRAYS = 0.25
LATIN = re.compile(r"[A-Z][a-z]*[ ._]+[a-z]")
STRAYS = "Read, though unlike the rest: {}. If one is no species or sample, leave it out with {}."
SUMS = "Not read, as summing up the other {}s: {}."


def variables(names: Sequence[str]) -> Mask:
    """Among species. A word that most share, as in "Poa cover", does not set one apart."""
    said = [words(name.replace("%", " cover ")) for name in names]
    uses = Counter(word for each in said for word in VARIABLES.intersection(each))
    rare = {word for word, count in uses.items() if 2 * count <= len(names)}
    axes = [("x",), ("y",)] if len(names) > FEWEST_JUDGED else []
    return np.array([not rare.isdisjoint(each) or each in axes for each in said], dtype=bool)


def without_variables(table: Table, positions: list[int]) -> list[int]:
    """Among species. Where a part of its name is all that speaks against one, it is kept."""
    header, gone, doubted = table.header, set(), []
    found = np.compress(variables([header[at] for at in positions]), positions).tolist()
    for at in (each for each in found if not is_total(header[each])):
        said = {word for word in words(header[at]) if not word.isdecimal()}
        if said <= VARIABLES | QUALIFIERS | {"x", "y"} or _holds_no_counts(table, at, positions):
            gone.add(at)
        else:
            doubted.append(at)
    if doubted:
        cause = f"Read as species, though partly named like variables: {table.labels(doubted)}."
        table.source.warn("rival_column", f"{cause} Leave out any variable with --skip-columns.")
    return [at for at in positions if at not in gone]


def _holds_no_counts(table: Table, position: int, positions: list[int]) -> bool:
    """Whether it has negative numbers, or fractions where most other columns have none."""
    values = np.nan_to_num(table.at(position).values)
    if (values < 0).any() or not (values % 1).any():
        return bool((values < 0).any())
    return bool((np.nan_to_num(table.block(positions).values) % 1).any(axis=0).mean() <= 0.5)


def without_strays(
    table: Table, names: Column | None, positions: list[int], in_rows: bool, are_apart: bool
) -> tuple[Table, list[int]]:
    """Where the samples `are_apart`, one that adds up the others is a data set like them."""
    amounts = np.nan_to_num(table.block(positions).values).clip(-1e18, 1e18)
    header, note = [table.header[at] for at in positions], table.source.note
    is_judged = min(amounts.shape) >= FEWEST_JUDGED
    # Numbered columns, such as OTU1, are of a kind with the rest.
    strays = _full_ends(amounts) & [is_judged and bool(re.search(r"\D$", each)) for each in header]
    are_joined = in_rows or not are_apart
    outer = _ends(len(header)) if are_joined else []
    sums = _summaries(amounts, [np.flatnonzero(strays), *outer])
    if is_judged:
        strays |= _measures(amounts) | _cut_off(table, positions)
        strays |= _named_apart(header) & are_joined
    if labels := table.labels(np.compress(sums, positions), most=3):
        note("total_column", SUMS.format("column", labels))
    if labels := table.labels(np.compress(strays & ~sums, positions), most=3):
        table.source.warn("rival_column", STRAYS.format(labels, "--skip-columns"))
    rows = _summaries(amounts[:, ~sums].T, [] if in_rows and are_apart else _ends(len(table)))
    if places := listed([table.place(row) for row in np.flatnonzero(rows).tolist()]):
        note("summary_rows", SUMS.format("row", places))
        table = table.take(~rows)
    if not (in_rows and are_apart) and (cause := unnamed_subtotals(table.block(positions))):
        warn(table, cause, code="doubtful_count")
    if names and not in_rows and (odd := _odd_species(table[names].text())):
        table.source.warn("rival_column", STRAYS.format(all_quoted(odd, 3), "--where"), *odd[:3])
    return table, np.compress(~sums, positions).tolist()


def _odd_species(names: list[str]) -> list[str]:
    if len(names) < FEWEST_JUDGED:
        return []
    ends = names[:MOST_OUTER] + names[-MOST_OUTER:]
    odd = [*compress(names, _named_apart(names)), *compress(ends, _at_ends(variables(ends)))]
    return [name for name in dict.fromkeys(odd) if not may_be_size(name)]


def _ends(size: int) -> list[Integers]:
    """Each choice of a few first places and a few last."""
    sizes = (each for each in product(range(MOST_OUTER + 1), repeat=2) if 0 < sum(each) < size)
    return [np.r_[:first, size - last : size] for first, last in sizes]


def _summaries(amounts: Array, choices: list[Integers]) -> Mask:
    """The columns of some choice that add up, or count, the entries of all outside it."""
    found = np.zeros(amounts.shape[1], dtype=bool)
    sums, entries = amounts.sum(axis=1), np.count_nonzero(amounts, axis=1)
    for ends in choices:
        outer = amounts[:, ends]
        inner = np.array([sums - outer.sum(axis=1), entries - np.count_nonzero(outer, axis=1)])
        if np.count_nonzero(inner[1] > 1) >= FEWEST_SUMS and np.ptp(inner[0]):
            found[ends] |= (np.abs(inner[:, :, None] - outer) < 1e-6).all(axis=1).any(axis=0)
    return found


def _at_ends(flags: Mask) -> Mask:
    return np.logical_and.accumulate(flags) | np.logical_and.accumulate(flags[::-1])[::-1]


def _full_ends(amounts: Array) -> Mask:
    """Summaries and variables stand at either end, and are never 0, as few other columns are."""
    ends = _at_ends(is_full := (amounts != 0).all(axis=0))
    is_sorted = (np.diff(amounts.sum(axis=0)) <= 0).all()
    return ends & (not is_sorted and max(ends.mean(), (is_full > ends).mean()) <= MOST_STRAYS)


def _measures(amounts: Array) -> Mask:
    fractions = (amounts % 1 != 0).mean(axis=0)
    return np.asarray((fractions > 0.5) & ((fractions > 0).mean() <= MOST_STRAYS))


def _cut_off(table: Table, positions: list[int]) -> Mask:
    """Beyond a column that was left out."""
    runs = np.cumsum(np.diff(np.searchsorted(list(table.header), positions), prepend=0) > 1)
    beyond = runs != np.bincount(runs).argmax()
    return np.asarray(beyond & (beyond.mean() <= MOST_STRAYS))


def _named_apart(names: Sequence[str]) -> Mask:
    """A few at the ends, where all others are numbered, in Latin, or codes of one length."""

    def form(name: str) -> str | int:
        return "#" if name[-1:].isdigit() else "Latin" if LATIN.match(name) else len(name)

    usual = form(names[len(names) // 2])
    if form(names[0]) == usual == form(names[-1]):
        return np.zeros(len(names), dtype=bool)
    ends = _at_ends(unlike := np.array([form(name) != usual for name in names]))
    return ends & ((ends == unlike).all() and ends.mean() <= MOST_STRAYS)
