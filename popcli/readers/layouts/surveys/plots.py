"""Which rows of a table are one plot, which plots a group lacks, and how large each plot is."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.core.results import Note
from popcli.readers import names
from popcli.readers.layouts.plans import Noted
from popcli.readers.layouts.roles import GROUP, Doubt, Reading, Resolver, Role, Unsettled
from popcli.readers.layouts.surveys.cells import varies
from popcli.readers.layouts.values import holds_numbers
from popcli.readers.records.numbering import combinations
from popcli.readers.tables.table import Column, Table

QUADRAT = frozenset({"quadrat", "quad", "plot"})
# Plots are often numbered afresh in each of these.
AROUND = frozenset({"site", "transect", "block", "location"})
SIZES = {"size", "m2", "ha", "hectares", "acres", "length", "volume", "hours", "minutes"}
PLOT = Role("the plot", "id")
AREA = Role("the area", "area", {"area", "effort"}, holds_numbers)
STRATUM = Role("the stratum", "strata")
STRATUM_AREA = Role("the stratum's area", "stratum_area")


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
        sums, listed = np.bincount(owners, values, len(self.firsts)), np.unique(owners)
        kept = np.arange(len(sums)) if self.shared else listed
        message = (
            f"Of the file's {len(sums):,} plots, those with no row for a group count as 0 for it. "
            "A plot in which nothing at all was found needs a row too, with a count of 0."
        )
        notes = [Note("zeros_added", message)] * (len(listed) < len(kept))
        return (self.table.take(self.firsts[kept]), sums[kept].astype(float)), notes


def find_area(columns: Resolver, one_area: float | None, is_needed: bool) -> Iterator[Doubt]:
    """Take a column named as the plots' area, and pass over none that may be."""
    for column in [] if columns.holder(AREA) else filter(holds_numbers, columns.free.columns):
        differs = varies(column, None if one_area else columns.holder(GROUP))
        is_area = names.is_usual(column.name, {"area"})
        is_area &= "".join(names.words(column.name)[:1]) in {"area", *QUADRAT}
        if is_area and not one_area and (differs or is_needed):
            columns.assign(AREA, column)
            return
        condition = "If so, in place of --quadrat-area" if one_area else "If so"
        readings = [Reading(condition, {"area": columns.reference(column.position)})]
        cause = f"{column.label} is not the same for all quadrats, and may be their area or effort."
        if differs and (is_area or names.is_usual(column.name, {"effort"})):
            raise Unsettled(column.source, f"{cause} If not, rename it.", readings)
        is_of_units = names.is_usual(column.name, {"basal", "leaf", "crown", "canopy", "mean"})
        if differs and names.is_usual(column.name, {"area", *SIZES}) and not is_of_units:
            yield Doubt("rival_column", cause, readings)


def find_plots(columns: Resolver, values: Column) -> tuple[Plots | None, list[Doubt]]:
    """None where each row is a quadrat of its own."""
    by, free = columns.holder(GROUP), columns.free.columns
    of_species = bool(by and names.is_usual(by.name, names.TAXON))
    usual = [QUADRAT, names.PLACE] if of_species else [QUADRAT]
    named = (each for kind in usual for each in free if names.is_just(each.name, kind))
    if not (plot := columns.holder(PLOT) or next(named, None)) or plot.blank.all():
        cause = "the species have unequal numbers of rows, so plots that lack one may be left out."
        readings = [_as_plot(columns, each) for each in free[:3]]
        is_uneven = by and of_species and np.ptp(np.unique(by.codes, return_counts=True)[1]) > 0
        return None, [Doubt("absent_quadrats", cause, readings)] if is_uneven else []

    table = columns.table.take(~(plot.blank | plot.where(names.is_total)))
    around = [
        e for e in free if names.is_just(e.name, AROUND) and names.is_usual(plot.name, QUADRAT)
    ]
    keys = [table.at(e.position) for e in (plot, columns.holder(STRATUM), *around) if e]
    groups = [table.at(by.position)] if by else []
    distinct, listed = (len(combinations(*(e.codes for e in k))[1]) for k in (keys, keys + groups))
    # Groups that are places or times, or that have no plot in common, have plots of their own.
    is_apart = not by or distinct == listed or names.is_usual(by.name, names.PLACE | names.TIME)
    shared = of_species or not is_apart
    lacks = shared and listed < distinct * len(np.unique(groups[0].codes))
    if not columns.holder(PLOT):
        if listed < len(table):
            cause = f"some rows have the same {plot.label}. For a result a species, give --by."
            return None, [Doubt("repeated_quadrats", cause, [_as_plot(columns, plot)])]
        if not (lacks and of_species):
            cause = f"some groups have no row for some of {plot.label}, and no count is 0."
            doubts = [Doubt("absent_quadrats", cause, [_as_plot(columns, plot)])]
            return None, doubts if lacks and not (values.loose_numbers() == 0).any() else []
        columns.assign(PLOT, plot)
    owners, firsts = combinations(*(each.codes for each in (keys if shared else keys + groups)))
    for role in (AREA, STRATUM_AREA):
        if column := columns.holder(role):
            numbers = (column := table.at(column.position)).real_numbers(role.what)
            cause = f"{role.what} is {{cell}}, unlike on the plot's first row."
            column.refuse(numbers != numbers[firsts[owners]], cause)
    times = [table.at(each.position) for each in free if names.is_just(each.name, names.TIME)]
    doubts = [
        Doubt("repeated_quadrats", f"a plot's counts for each {each.label} are added up.", [])
        for each in times
        if varies(each, *keys, *groups)
    ]
    return Plots(table, plot.position, owners, firsts, shared), doubts


def _as_plot(columns: Resolver, column: Column) -> Reading:
    condition = f"To add up the rows of each {column.label}, with 0 where there are none"
    return Reading(condition, {"id": columns.reference(column.position)})
