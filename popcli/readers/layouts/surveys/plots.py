"""Which rows of a table are one plot, and which plots a group lacks."""

from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.readers.guess import names
from popcli.readers.guess.roles import Reading, Resolver, Role
from popcli.readers.layouts.surveys.areas import AREA, STRATUM, STRATUM_AREA
from popcli.readers.layouts.surveys.cells import amounts
from popcli.readers.plain.keys import cases, has_repeats, varies
from popcli.readers.records.numbering import combinations
from popcli.readers.records.table import Column, Table

QUADRAT = frozenset({"quadrat", "quad", "plot"})
# Each of these has plots of its own, which are often numbered afresh.
AROUND = frozenset(
    {"site", "transect", "block", "location", "field", "stand", "region", "habitat", "zone"}
    | {"stratum", "treatment"}
)
PLOT = Role("the plot", "id")
ZEROS_ADDED = (
    "Of the file's {:,} plots, those with no row for a group count as 0 for it. A plot in which "
    "nothing at all was found needs a row too, with a count of 0."
)


@dataclass(frozen=True)
class Plots:
    """Row i of `table` is of plot `owners[i]`. With `shared`, every group has every plot."""

    table: Table
    plot: Column
    owners: Integers
    firsts: Integers
    shared: bool

    def gathered(self, rows: Table, values: Array) -> tuple[Table, Array]:
        """A row for each of the group's plots, and the sum of its values."""
        is_known = np.isin(rows.lines, self.table.lines)
        rows[self.plot].refuse(~is_known, "{cell} is no name for a plot.")
        owners = self.owners[np.searchsorted(self.table.lines, rows.lines)]
        sums, present = np.bincount(owners, values, len(self.firsts)), np.unique(owners)
        kept = np.arange(len(sums)) if self.shared else present
        if len(present) < len(kept):
            rows.source.note("zeros_added", ZEROS_ADDED.format(len(sums)))
        return self.table.take(self.firsts[kept]), sums[kept].astype(float)


def find_plots(columns: Resolver) -> Plots | None:
    """None where each row is a quadrat of its own."""
    by, free = columns.by, columns.free
    of_species = bool(by and by.mentions(names.TAXON))
    named = free.called(QUADRAT) + free.called(names.PLACE if of_species else ())
    # Whatever its name, a column may be the plot's if its values recur, but not within a group.
    recurring = [c for c in free.columns if by and has_repeats(c) and not has_repeats(c, by)]
    plot = columns[PLOT] or next(iter(named + recurring), None)
    if not plot or plot.blank.all():
        if by and of_species and np.ptp(np.unique(by.codes, return_counts=True)[1]) > 0:
            cause = "the species differ in their number of rows, and no column names the plots."
            columns.doubt(cause, code="absent_quadrats")
        return None
    table = columns.table.take(~(plot.blank | plot.where(names.is_total)))
    around = free.called(AROUND if plot.mentions(QUADRAT) else ())
    keys = [table[each] for each in (plot, columns[STRATUM], *around) if each]
    groups = [table[by]] if by else []
    distinct, pairs = cases(*keys), cases(*keys, *groups)
    # Groups that are places or times, or that have no plot in common, have plots of their own.
    is_apart = not by or by.mentions(AROUND | names.VISIT)
    shared = of_species or not (is_apart or distinct == pairs)
    if not columns[PLOT]:
        aim = f"To add up the rows of each {plot.label}, with 0 where there are none"
        if pairs < len(table):
            cause = f"some rows have the same {plot.label}. If they are of species, give --by."
            columns.doubt(cause, Reading(aim, id=plot), code="repeated_quadrats")
        elif shared and pairs < distinct * cases(*groups):
            if of_species and named:
                columns.assign(PLOT, plot)
            else:
                cause = f"some groups have no row for some of {plot.label}."
                columns.doubt(cause, Reading(aim, id=plot), code="absent_quadrats")
    if not columns[PLOT]:
        return None
    owners, firsts = combinations(*(each.codes for each in (keys if shared else keys + groups)))
    for role in (AREA, STRATUM_AREA):
        if column := columns[role]:
            numbers = amounts(table[column], role.what)
            cause = f"{role.what} is {{cell}}, unlike on the plot's first row."
            table[column].refuse(numbers != numbers[firsts[owners]], cause)
    for each in (c for c in free.called(names.TIME) if varies(table[c], *keys, *groups)):
        cause = f"a plot's counts for each {each.label} are added up."
        columns.doubt(cause, code="repeated_quadrats")
    return Plots(table, plot, owners, firsts, shared)
