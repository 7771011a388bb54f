"""Several seasons that would pass for one study, and parts of a sample that would for several."""

import re
from collections.abc import Sequence

import numpy as np

from popcli.core.arrays import Array, Integers
from popcli.readers.guess import names
from popcli.readers.guess.roles import Reading, reference, warn
from popcli.readers.plain.keys import cases, has_repeats, repeated, varies
from popcli.readers.records.numbering import combinations
from popcli.readers.records.table import Column, Table

YEARS = frozenset({"year", "yr", "season"})
SEASONS = YEARS | {"session", "period", "primary", "month"}
DATES = frozenset({"date", "event date", "capture date", "observation date"})
YEAR_AND_MONTH = re.compile(r"(\d{4})[-/](\d\d)[-/]\d\d")
# Each has its own run of samples, of one and the same study.
GEAR = frozenset({"trap", "net", "gear", "detector", "observer", "crew", "sex", "age"})
JOINED = "They are read as one study, of a population that stayed the same."


def warn_of_seasons(free: Table, occasion: Column, groups: Sequence[Column]) -> bool:
    """Whether the rows of one occasion differ in their season."""
    for season in free.called(SEASONS):
        if cases(season) <= cases(occasion) * 2 and varies(season, occasion, *groups):
            cause = f"the same {occasion.label} is there in more than one {season.label}. {JOINED}"
            warn(free, cause, _apart(season, *groups), code="several_seasons")
            return True
    return False


def warn_of_years(free: Table, groups: Sequence[Column]) -> None:
    for season in [each for each in free.called(YEARS) if varies(each, *groups)][:1]:
        cause = f"the rows are from more than one {season.label}. {JOINED}"
        warn(free, cause, _apart(season, *groups), code="several_seasons")


def warn_of_dates(free: Table, keys: Sequence[Column]) -> None:
    """Without a column of years: rows that agree in `keys`, and are a year or more apart."""
    for dates in [] if free.called(YEARS) else free.called(DATES)[:1]:
        found = map(YEAR_AND_MONTH.match, dates.texts)
        months = np.array([12 * int(each[1]) + int(each[2]) if each else np.nan for each in found])
        owners, firsts = combinations(0 * dates.codes, *(each.codes for each in keys))
        first, last = np.full((2, len(firsts)), np.nan)
        np.fmin.at(first, owners, months[dates.codes])
        np.fmax.at(last, owners, months[dates.codes])
        if (last - first >= 12).any():
            start = f"{reference(dates)}>={int(np.nanmax(last) - 1) // 12}-01-01"
            cause = f"by {dates.label}, the rows are from more than one year. {JOINED}"
            warn(free, cause, Reading("For the last alone", where=start), code="several_seasons")


def warn_of_restart(free: Table, recaptured: Array, by: Column | None) -> None:
    """In a table of samples: a sample's number that starts again, or else the recaptures do."""
    if len(free) < 3:
        return
    counter, starts = _restarts(free)
    if counter is None:
        again = np.nan_to_num(recaptured)
        starts = np.flatnonzero((again[1:] == 0) & (again[:-1] > 0)) + 1
    changes = [c for c in free.without(counter).columns if _changes_at(c, starts)]
    changes.sort(key=lambda each: not each.mentions(SEASONS | names.PLACE))
    if counter:
        cause = f"{counter.label} starts again on {free.place(int(starts[0]))}"
    elif changes and changes[0].mentions((SEASONS | names.PLACE | names.TAXON) - {"month"}):
        cause = f"the recaptures start again from 0 on {free.place(int(starts[0]))}"
    else:
        return
    if changes:
        cause = f"{cause}, where {changes[0].label} changes. {JOINED}"
        warn(free, cause, _apart(changes[0], by), code="several_seasons")
    else:
        cause = f"{cause}. {JOINED} If they are several, name them in a column for --by."
        warn(free, cause, code="several_seasons")


def warn_of_runs(free: Table, sample: Column, by: Column | None) -> None:
    """Where a sample has several rows: they start again, just where another column changes."""
    starts = np.flatnonzero(np.diff(combinations(sample.codes)[0]) < 0) + 1
    others = free.without(*free.mentioning(GEAR)).columns if starts.size else []
    changes = [each for each in others if _changes_at(each, starts) and varies(each, sample, by)]
    for season in sorted(changes, key=lambda each: each.is_numeric)[:1]:
        cause = f"{sample.label} starts again where {season.label} changes. {JOINED}"
        warn(free, cause, _apart(season, by), code="several_seasons")


def samples_in(free: Table) -> list[Column]:
    """The columns that are named like a sample or its time, and have several rows for each."""
    named = free.called((names.TIME | {"sample"}) - SEASONS)
    return [each for each in named if varies(each) and has_repeats(each)]


def divided_sample(free: Table) -> Column | None:
    """In a table of samples: the column with runs of rows of one day, which may be its traps."""
    finest = max(map(cases, free.called(names.TIME | {"sample"})), default=0)
    for each in samples_in(free):
        if np.count_nonzero(np.diff(each.codes)) + 1 == cases(each) == finest:
            return each
    return None


def _restarts(free: Table) -> tuple[Column | None, Integers]:
    """A column that rises, and falls back to a number that it has had."""
    for column in free.columns:
        if not column.is_numeric or np.isnan(values := column.values).any():
            continue
        steps = np.diff(values)
        starts = np.flatnonzero(steps <= 0) + 1
        is_named = column.mentions(names.TIME | {"sample", "t"}) and not column.mentions(SEASONS)
        is_counter = (steps[steps > 0] == 1).all() and (values[starts] == values[0]).all()
        rises = (steps != 0).all() and 0 < 2 * starts.size < len(values)
        # The days of a month fall back too, but to one that has not been.
        is_again = is_named and repeated(values)[starts].all()
        if rises and (is_again or (is_counter and values[0] in (0, 1))):
            return column, starts
    return None, np.zeros(0, dtype=np.int64)


def _changes_at(column: Column, starts: Integers) -> bool:
    """Whether it changes there and nowhere else."""
    changes = np.flatnonzero(np.diff(column.codes)) + 1
    return bool(changes.size and np.isin(changes, starts).all())


def _apart(season: Column, *by: Column | None) -> Reading:
    both = ":".join(each.name or reference(each) for each in (*by, season) if each)
    return Reading("If each is a study of its own", by=both)
