"""Which rows of a table are one plot, and which plots a group lacks."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.core.results import Note
from popcli.errors import InputError
from popcli.readers import names
from popcli.readers.layouts.plans import Noted
from popcli.readers.layouts.roles import GROUP, Doubt, Reading, Resolver, Role
from popcli.readers.layouts.spellings import spelt_alike
from popcli.readers.layouts.surveys.areas import AREA, STRATUM, STRATUM_AREA
from popcli.readers.layouts.surveys.cells import amounts, cases, varies
from popcli.readers.layouts.values import has_repeats
from popcli.readers.records.numbering import combinations
from popcli.readers.tables.table import Table

QUADRAT = frozenset({"quadrat", "quad", "plot"})
# Each of these has plots of its own, which are often numbered afresh.
AROUND = frozenset(
    {"site", "transect", "block", "location", "field", "stand", "region", "habitat", "zone"}
    | {"stratum", "treatment"}
)
PLOT = Role("the plot", "id")


@dataclass(frozen=True)
class Plots:
    """Row i of `table` is of plot `owners[i]`. With `shared`, every group has every plot."""

    table: Table
    position: int
    owners: Integers
    firsts: Integers
    shared: bool

    def gathered(self, rows: Table, values: Array) -> Noted[tuple[Table, Array]]:
        """A row for each of the group's plots, and the sum of its values."""
        cells = rows.at(self.position)
        cells.refuse(~np.isin(rows.lines, self.table.lines), "{cell} is no name for a plot.")
        owners = self.owners[np.searchsorted(self.table.lines, rows.lines)]
        sums, present = np.bincount(owners, values, len(self.firsts)), np.unique(owners)
        kept = np.arange(len(sums)) if self.shared else present
        message = (
            f"Of the file's {len(sums):,} plots, those with no row for a group count as 0 for it. "
            "A plot in which nothing at all was found needs a row too, with a count of 0."
        )
        notes = [Note("zeros_added", message)] * (len(present) < len(kept))
        return (self.table.take(self.firsts[kept]), sums[kept].astype(float)), notes


def find_plots(columns: Resolver) -> tuple[Plots | None, list[Doubt]]:
    """None where each row is a quadrat of its own."""
    by, free = columns.holder(GROUP), columns.free.columns
    of_species = bool(by and names.is_usual(by.name, names.TAXON))
    named = [each for each in free if names.is_just(each.name, QUADRAT)]
    named += [each for each in free if names.is_just(each.name, names.PLACE) and of_species]
    # Whatever its name, a column may be the plot's if its values recur, but not within a group.
    recurring = [e for e in free if by and has_repeats(e) and not has_repeats(e, by)]
    plot = columns.holder(PLOT) or next(iter(named + recurring), None)
    if not plot or plot.blank.all():
        is_uneven = by and of_species and np.ptp(np.unique(by.codes, return_counts=True)[1]) > 0
        cause = "the species differ in their number of rows, and no column names the plots."
        return None, [Doubt("absent_quadrats", cause, [])] if is_uneven else []

    table = columns.table.take(~(plot.blank | plot.where(names.is_total)))
    is_plot = names.is_usual(plot.name, QUADRAT)
    around = [each for each in free if is_plot and names.is_just(each.name, AROUND)]
    keys = [table.at(each.position) for each in (plot, columns.holder(STRATUM), *around) if each]
    groups = [table.at(by.position)] if by else []
    distinct, pairs = cases(*keys), cases(*keys, *groups)
    # Groups that are places or times, or that have no plot in common, have plots of their own.
    is_apart = not by or names.is_usual(by.name, AROUND | names.PLACE | names.TIME)
    shared = of_species or not (is_apart or distinct == pairs)
    if not columns.holder(PLOT):
        advice = f"To add up the rows of each {plot.label}, with 0 where there are none"
        readings = [Reading(advice, {"id": columns.reference(plot.position)})]
        if pairs < len(table):
            cause = f"some rows have the same {plot.label}. If they are of species, give --by."
            return None, [Doubt("repeated_quadrats", cause, readings)]
        if not (shared and pairs < distinct * cases(*groups)):
            return None, []
        if not (of_species and named):
            cause = f"some groups have no row for some of {plot.label}."
            return None, [Doubt("absent_quadrats", cause, readings)]
        columns.assign(PLOT, plot)
    owners, firsts = combinations(*(each.codes for each in (keys if shared else keys + groups)))
    for role in (AREA, STRATUM_AREA):
        if column := columns.holder(role):
            numbers = amounts(column := table.at(column.position), role.what)
            cause = f"{role.what} is {{cell}}, unlike on the plot's first row."
            column.refuse(numbers != numbers[firsts[owners]], cause)
    times = [table.at(each.position) for each in free if names.is_just(each.name, names.TIME)]
    doubts = [
        Doubt("repeated_quadrats", f"a plot's counts for each {each.label} are added up.", [])
        for each in times
        if varies(each, *keys, *groups)
    ]
    return Plots(table, plot.position, owners, firsts, shared), doubts


def second_spellings(columns: Resolver) -> Iterator[Note]:
    """A second spelling makes another species or plot. It would count a stratum's area twice."""
    for role in (STRATUM, PLOT, GROUP):
        if (column := columns.holder(role)) and (alike := spelt_alike(column.texts)):
            pair = " and ".join(map(names.quoted, alike[0]))
            message = f"{column.label} has both {pair}. If they are one, spell them alike."
            if role is STRATUM:
                raise InputError(column.source, message)
            yield Note("doubtful_name", message)
