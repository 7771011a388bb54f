"""Which layout a table has."""

import re
from dataclasses import replace

import numpy as np

from popcli.errors import InputError, UsageError
from popcli.readers.layouts.counts import likeness
from popcli.readers.layouts.counts.by_row import (
    plan_counts,
    plan_events,
    plan_histories,
    plan_mark_groups,
)
from popcli.readers.layouts.counts.by_sample import plan_samples
from popcli.readers.layouts.counts.request import Request
from popcli.readers.layouts.counts.roles import find_roles
from popcli.readers.layouts.counts.sideways import plan_sideways
from popcli.readers.layouts.counts.sightings import Plan
from popcli.readers.layouts.histories import HistoryColumns, find_histories, refuse_strays
from popcli.readers.layouts.samples import is_mothur, is_qiime
from popcli.readers.names import COUNT, HISTORY, NO_COUNT, is_identifier, is_usual, plain
from popcli.readers.tables.table import Table


def plan_table(table: Table, request: Request) -> Plan:
    request = _with_response(table, request)
    options = request.options
    if table.contents.is_mark and request.named == ["group"] == [options.by]:
        return plan_mark_groups(table)
    others = _named_positions(table, request)
    if options.id and not options.count and options.layout in (None, "events"):
        return plan_events(table, request)
    if not (options.count or options.weights):
        layout = options.layout or _layout_of_samples(table)
        if layout and layout.startswith("samples") and not (request.covariates or request.formula):
            return plan_samples(table, request, layout)
        sideways = layout in (None, "frequencies") and not table.contents.is_mark
        if sideways and (plan := plan_sideways(table, request)):
            return plan
    if columns := _histories(table, request, others):
        return plan_histories(table, request, columns)
    return plan_counts(table, request, find_roles(table, request, others))


def _named_positions(table: Table, request: Request) -> set[int]:
    """Looked up now, so that a misspelling is one refusal and not one for each group."""
    options = request.options
    positions = [table.column(name).position for name in request.named]
    # Only the count may double as something else: strata by count are a fair question.
    for name in filter(None, [options.weights, options.id, options.by]):
        if positions.count((column := table.column(name)).position) > 1:
            raise UsageError(f"{column.label} is given two roles. It can have only one.")
    return set(positions)


def _with_response(table: Table, request: Request) -> Request:
    """Events and histories have no count column, so a formula may call the count anything."""
    options, response = request.options, request.response
    if response is None or options.layout in ("events", "histories"):
        return request
    is_column = plain(response) in map(plain, table.names)
    if options.id and not is_column and options.layout is None:
        return request
    if is_column and plain(response) in HISTORY:
        return request
    return replace(request, options=replace(options, count=response))


def _layout_of_samples(table: Table) -> str | None:
    if is_mothur(table):
        return "samples-in-rows"
    has_count = any(len(name) > 1 and plain(name) in COUNT for name in table.names)
    return "samples-in-columns" if is_qiime(table) and not has_count else None


def _histories(table: Table, request: Request, others: set[int]) -> HistoryColumns | None:
    options = request.options
    if options.count or options.layout not in (None, "histories"):
        return None
    told = options.layout == "histories"
    if not told and _has_count_column(table.only(table.header.keys() - others)):
        return None
    columns = find_histories(table, options.weights, others)
    if told and columns is None:
        cause = "there are no histories: neither two columns of 0 and 1, nor strings such as 0110."
        raise InputError(table.source, cause)
    if columns and not told:
        free = table.only(table.header.keys() - others)
        if _are_answers(free, columns):
            return None
        remedy = (
            "Give --layout histories for the first; for the second, name it in --strata or "
            "--formula, or remove it."
        )
        refuse_strays(table, columns, remedy)
        _refuse_traits(free, columns)
    return columns


def _has_count_column(table: Table) -> bool:
    """Beside a named count, columns of 0 and 1 are covariates, unless they are in a series."""
    named = [each for each in table.usual(COUNT) if not is_usual(each.name, HISTORY)]
    counts = [each for each in named if each.is_mostly_numeric and (each.loose_numbers() > 1).any()]
    if len(counts) == 1 and plain(counts[0].name) in ("count", "counts"):
        columns = find_histories(table)
        if columns and columns.frequencies == [counts[0].position]:
            return _may_be_traits(table, columns)
    return bool(counts)


def _is_series(table: Table, columns: HistoryColumns) -> bool:
    """Whether the occasions are named like t1, t2, t3, or are one string."""
    return len({re.sub(r"\d+", "", table.header[at]) for at in columns.occasions}) == 1


def _may_be_traits(table: Table, columns: HistoryColumns) -> bool:
    """A tally of histories has each of them once."""
    patterns = table.block(columns.occasions).codes
    return not _is_series(table, columns) and len(np.unique(patterns, axis=0)) < len(table)


def _are_answers(table: Table, columns: HistoryColumns) -> bool:
    """Beside numbers that could be the count, yes and no are covariates."""
    occasions = table.block(columns.occasions)
    if not occasions.where(lambda text: text.lower() in ("yes", "y", "no", "n")).any():
        return False
    rest = table.only(table.header.keys() - set(columns.occasions)).columns
    numbers = [each for each in rest if likeness.holds_numbers(each) and likeness.is_whole(each)]
    return not all(map(likeness.is_label, numbers)) and _may_be_traits(table, columns)


def _refuse_traits(table: Table, columns: HistoryColumns) -> None:
    """Rows of zeros beside a column that could be a count suggest covariates, not occasions."""
    if _is_series(table, columns) or columns.frequencies:
        return
    if not (table.block(columns.occasions).loose_numbers() == 0).all(axis=1).any():
        return
    for column in table.only(table.header.keys() - set(columns.occasions)).columns:
        values = column.loose_numbers()
        is_label = is_identifier(column.name) or plain(column.name) in NO_COUNT
        if not is_label and (values == np.floor(values)).all() and values.min() == 1:
            cause = (
                f"the count may be {column.label}, or the sum of the columns of 0 and 1. Give "
                "--count, or --layout histories."
            )
            raise InputError(table.source, cause)
