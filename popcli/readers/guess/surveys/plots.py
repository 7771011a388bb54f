"""Which column names the plots, and whether each group has plots of its own."""

from dataclasses import replace

import numpy as np

from popcli.readers.guess import names
from popcli.readers.guess.roles import Reading, Resolver, Role, reference
from popcli.readers.guess.surveys.areas import STRATUM
from popcli.readers.plain.keys import cases, has_repeats, varies
from popcli.readers.plain.surveys.plots import parts_of
from popcli.readers.plain.surveys.quadrats import QuadratSpec
from popcli.readers.records.numbering import combinations
from popcli.readers.records.table import Column, Table

QUADRAT = frozenset({"quadrat", "quad", "plot"})
# Each of these has plots of its own, which are often numbered afresh.
AROUND = frozenset(
    {"site", "transect", "block", "location", "field", "stand", "region", "habitat", "zone"}
    | {"stratum", "treatment"}
)
PLOT = Role("the plot", "id")


def with_empty_plots(table: Table, spec: QuadratSpec) -> QuadratSpec:
    """A row without a species is an empty plot's, if a column is named as the plots'."""
    if not spec.by or spec.id or spec.weights or spec.layout:
        return spec
    by, plots = table.column(spec.by), table.called(QUADRAT)
    if by.mentions(names.TAXON) and len(plots) == 1 and (by.blank & ~plots[0].blank).any():
        return replace(spec, id=reference(plots[0]))
    return spec


def find_plots(columns: Resolver, spec: QuadratSpec) -> tuple[str, ...]:
    """Settles the plot's column, unless each row is a quadrat. Gives the columns of --within."""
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
        return spec.within
    table = columns.table.take(~(plot.blank | plot.where(names.is_total)))
    around = free.called(AROUND if plot.mentions(QUADRAT) else ())
    around = list(map(table.column, spec.within)) or around
    keys = [table[each] for each in (plot, columns[STRATUM], *around) if each]
    groups = [table.written(at) for at in parts_of(by)] if by else []
    apart = [each for each in groups if not spec.within and _has_own_plots(each, keys)]
    if not columns[PLOT]:
        aim = f"To add up the rows of each {plot.label}, with 0 where there are none"
        if cases(*keys, *groups) < len(table):
            cause = f"some rows have the same {plot.label}. If they are of species, give --by."
            columns.doubt(cause, Reading(aim, id=plot), code="repeated_quadrats")
        elif _lacks_rows(keys, groups, apart):
            if of_species and named:
                columns.assign(PLOT, plot)
            else:
                cause = f"some groups have no row for some of {plot.label}."
                columns.doubt(cause, Reading(aim, id=plot), code="absent_quadrats")
    if not columns[PLOT]:
        return ()
    for each in (c for c in free.called(names.TIME) if varies(table[c], *keys, *groups)):
        cause = f"a plot's counts for each {each.label} are added up."
        columns.doubt(cause, code="repeated_quadrats")
    return spec.within or tuple(map(reference, dict.fromkeys([*around, *apart])))


def _has_own_plots(group: Column, keys: list[Column]) -> bool:
    """Groups that are places or times, or that have no plot in common, have plots of their own."""
    if group.mentions(names.TAXON):
        return False
    return group.mentions(AROUND | names.VISIT) or cases(*keys) == cases(*keys, group)


def _lacks_rows(keys: list[Column], groups: list[Column], apart: list[Column]) -> bool:
    """Whether some group has no row for a plot that it shares with others."""
    if len(apart) == len(groups):
        return False
    realms = combinations(0 * keys[0].codes, *(each.codes for each in apart))[0]
    plots, kinds = (
        np.bincount(realms[combinations(realms, *(each.codes for each in side))[1]])
        for side in (keys, groups)
    )
    return bool((plots * kinds > np.bincount(realms)).any())
