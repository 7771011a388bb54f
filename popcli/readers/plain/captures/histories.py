"""Capture histories with their whole patterns, whichever way the file holds them."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from popcli.core.histories import Histories, sorted_captures
from popcli.errors import UsageError, did_you_mean
from popcli.readers.names import all_quoted
from popcli.readers.plain.captures.fates import fate_column, not_released
from popcli.readers.plain.captures.log import Log, plan_log, read_log
from popcli.readers.plain.captures.mark import (
    frequency_columns,
    group_names,
    in_columns,
    signed_frequencies,
    with_group_column,
)
from popcli.readers.plain.captures.marks import read_columns, read_strings
from popcli.readers.plain.captures.recorded import Recorded, wanted_of
from popcli.readers.plain.captures.roles import spare_columns
from popcli.readers.plain.groups import group_column
from popcli.readers.plain.missing import complete_rows, seen_rows
from popcli.readers.plain.plans import Part, Plan, by_group, phrase
from popcli.readers.plain.spellings import note_missed_matches, second_spelling
from popcli.readers.records.table import Table
from popcli.readers.spec import Spec
from popcli.wording import counted, listed, quoted

UNSAID = (
    "with --exact, say where the histories are: --lists for a column each, --history for strings "
    "such as 0110, or --id and --seen-in for a log."
)


def list_named(name: str, known: Sequence[str], flag: str) -> str:
    """The list of that name, in any case."""
    found = [each for each in known if each.casefold() == name.casefold()]
    if name in known or len(found) == 1:
        return name if name in known else found[0]
    hint = did_you_mean(name, known) or f" There are {all_quoted(known, 12)}."
    raise UsageError(f"{flag}: there is no list {quoted(name)}.{hint}")


def plan_described(table: Table, spec: Spec, noun: str = "occasion") -> Plan[Recorded]:
    """Histories with the covariates of --formula and --strata."""
    if (asked := wanted_of(spec)) is None:
        return plan_histories(table, spec, noun=noun)
    wanted = asked
    if asked.is_open:
        wanted = asked.settled(table, plan_histories(table, spec, asked.columns).spare or table)
    by = group_column(table, spec)
    for column in map(table.column, in_columns(table, wanted.columns)):
        if column == by:
            cause = f"{column.label} has one value in each group of --by"
            raise UsageError(f"{cause}. Give it to --by, or to --formula and --strata, not both.")
    plan = plan_histories(table.verbatim(wanted.columns), spec, wanted.columns, noun)
    return plan.then(lambda found: found.described(wanted, spec.drop_missing))


def plan_histories(
    table: Table, spec: Spec, covariates: Sequence[str] = (), noun: str = "occasion"
) -> Plan[Recorded]:
    """Those of the units that were seen. `noun` says what a column of the histories is."""
    if spec.groups is not None and table.source.format != "mark":
        raise table.refusal("--groups is for MARK files, and this is not one.")
    known: Sequence[str] = ()
    if spec.seen_in:
        plan = plan_log(table, spec, covariates, noun).then(partial(_of_log, spec.seen_in))
        # One group may lack a list that another has.
        known = table.column(spec.seen_in).texts if spec.by else ()
    else:
        spec = with_history(table, spec)
        plan = _plan_rows(table, spec, covariates, noun)
    if spec.lists and (spec.seen_in or spec.history):
        plan = replace(plan, reading=f"{plan.reading}, keeping {listed(spec.lists, most=12)}")
        plan = plan.then(partial(_chosen, spec.lists, known))
    return plan.then(partial(_seen, spec))


def with_history(table: Table, spec: Spec) -> Spec:
    """MARK's first column has the strings, and so has a column that --lists names alone."""
    if spec.history:
        return spec
    if table.source.format == "mark":
        return replace(spec, history="1")
    if not spec.lists:
        raise UsageError(UNSAID)
    return spec if spec.lists[1:] else replace(spec, history=spec.lists[0], lists=())


def _plan_rows(table: Table, spec: Spec, covariates: Sequence[str], noun: str) -> Plan[Recorded]:
    named = [spec.history] if spec.history else spec.lists
    by = spec.by if group_column(table, spec) else None
    occasions, described = list(map(table.position, named)), in_columns(table, covariates)
    spare = spare_columns(table, [by, spec.id, spec.names, spec.weights, fate_column(spec), *named])
    frequencies = [table.position(spec.weights)] if spec.weights else []
    if table.source.format == "mark" and not frequencies:
        frequencies = frequency_columns(spare.without(*map(table.column, described)), spec)
        spare = spare.without(*map(table.at, frequencies))
    for column in map(table.column, described):
        if column.position in (*occasions, *frequencies):
            raise UsageError(f"{column.label} is given two roles. It can have only one.")
    if len(described) < len(covariates):
        table = with_group_column(table, frequencies)
    read = partial(_read_rows, spec, covariates, occasions)
    parts: Sequence[Part[Recorded]]
    if spec.by and not by:
        groups = zip(group_names(table, frequencies), frequencies, strict=True)
        parts = [(name, partial(read, [at], table)) for name, at in groups]
    else:
        parts = by_group(table, by, partial(read, frequencies))
    span = span_of(table, occasions)
    details = [f"history {span}" if spec.history else f"{len(occasions)} {noun}s: {span}"]
    if frequencies:
        kind = "a frequency for each group in" if frequencies[1:] else "frequency"
        details.append(f"{kind} {table.labels(frequencies)}")
    if fate := fate_column(spec):
        details.append(f"fate {table.column(fate).label}")
    return Plan("histories", phrase(table, "capture histories", *details), parts, spare)


def span_of(table: Table, positions: Sequence[int]) -> str:
    if len(positions) > 4:
        return f"{table.labels(positions[:1])} to {table.labels(positions[-1:])}"
    return table.labels(positions)


def _read_rows(
    spec: Spec,
    covariates: Sequence[str],
    occasions: list[int],
    frequencies: list[int],
    table: Table,
) -> Recorded:
    weights, lost = np.ones(len(table), dtype=np.int64), np.zeros(len(table), dtype=np.int64)
    if spec.history:
        counted_rows = (table.block(frequencies).values != 0).any(axis=1) if frequencies else None
        marks = read_strings(table, occasions[0], spec, counted_rows)
        if frequencies:
            weights, lost = signed_frequencies(
                table.block(frequencies), marks.seen.max(axis=1, initial=False)
            )
    else:
        marks = read_columns(table, occasions, spec)
        for at in frequencies:
            weights = table.at(at).whole_numbers(
                "the frequency", optional=~marks.seen.max(axis=1, initial=False)
            )
    lost = np.where(not_released(table, spec), weights, lost)
    rows, columns = np.nonzero(marks.seen)
    found = Recorded(table, Histories(marks.names, rows, columns, weights, lost))
    found = found.take(complete_rows(marks.unknown, weights, spec.drop_missing))
    return found if frequencies or not spec.id else _by_unit(found, spec, covariates)


def _by_unit(found: Recorded, spec: Spec, covariates: Sequence[str]) -> Recorded:
    """A unit with several rows was seen wherever one of them says so."""
    log, own = read_log(spec, covariates, found.table), found.histories
    own = own.take(np.isin(found.table.lines, log.rows.lines))
    rows, columns = sorted_captures(log.owners[own.rows], own.columns, own.occasions)
    ones = np.ones(len(log.units), dtype=np.int64)
    lost = np.zeros_like(ones)
    lost[log.owners[log.is_lost]] = 1
    return Recorded(log.units, Histories(own.names, rows, columns, ones, lost))


def _of_log(seen_in: str, log: Log) -> Recorded:
    column = log.rows.column(seen_in)
    if not column.is_numeric and (message := second_spelling(column)):
        column.source.warn("similar_lists", message)
    return Recorded(log.units, log.histories(seen_in))


def _chosen(lists: Sequence[str], known: Sequence[str], found: Recorded) -> Recorded:
    own = found.histories
    names = tuple(list_named(name, known or own.names, "--lists") for name in lists)
    if len(set(names)) < max(len(names), 2):
        raise UsageError("--lists needs two names or more, each once.")
    wanted = {name: at for at, name in enumerate(names)}
    places = np.array([wanted.get(name, -1) for name in own.names])
    chosen = own.regrouped(names, places)
    if not (kept := (chosen.times_seen > 0) | (own.times_seen == 0)).all():
        aside = counted(int(own.weights[~kept].sum()), "unit")
        message = f"Set aside: {aside} seen only outside --lists. The estimate includes them."
        found.table.source.note("zeros_set_aside", message)
    lost = own.lost * (places[own.last] >= 0) if own.rows.size else own.lost
    chosen = replace(chosen, lost=lost, in_order=True, documented=own.observed)
    return Recorded(found.table, chosen).take(kept)


def _seen(spec: Spec, found: Recorded) -> Recorded:
    own = found.histories
    kept = seen_rows(found.table, own.times_seen > 0, own.weights)
    if name := spec.id or spec.names:
        units = found.table.column(name).take(kept)
        note_missed_matches(units, int(own.weights @ (own.times_seen > 1)))
        units.source.saw(units)
    documented = own.documented or own.observed
    own = replace(own, documented=documented if documented > own.weights[kept].sum() else None)
    return Recorded(found.table, own).take(kept)
