"""The layouts in which a row is a unit, or says how many units had its count."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from popcli.readers.guess.captures.readings import as_logs
from popcli.readers.guess.counts.amounts import doubt_amount
from popcli.readers.guess.counts.columns import COUNT, resolve
from popcli.readers.guess.counts.sizes import check_size, has_size_row
from popcli.readers.guess.groups import each_group, without_totals
from popcli.readers.guess.keys import identifiers, is_named_unit, repeating, repeats
from popcli.readers.guess.nameless import note_nameless
from popcli.readers.guess.roles import (
    FREQUENCY,
    LOG_ROLES,
    MOST_LISTED,
    Reading,
    Resolver,
    Role,
    Unsettled,
    reference,
    warn,
)
from popcli.readers.guess.totals import above_total
from popcli.readers.plain.keys import cases, has_repeats, repeated
from popcli.readers.plain.tables import narrowed
from popcli.readers.records.table import Column, Table
from popcli.readers.records.table.counts import as_counts
from popcli.readers.spec import Spec
from popcli.wording import quoted

MISSING_CODES = (99, 999, 9_999, 99_999)
NAMES = Role("the names", "names")


def guess_rows(table: Table, spec: Spec, covariates: Sequence[str]) -> Spec:
    """A frequency table, or unit rows."""
    columns = Resolver(above_total(table), spec, [*LOG_ROLES, COUNT, NAMES], covariates)
    guess = resolve(columns, spec)
    count, frequency = guess.count, guess.frequency
    if spec.layout == "frequencies" and not frequency:
        raise Unsettled(table, "no column is the frequency. Name it with --weights.")
    doubt_amount(count, is_flagged=bool(spec.count))
    are_units = spec.formula or spec.id or (spec.weights and repeats(count, *guess.keys))
    layout = spec.layout or ("frequencies" if frequency and not are_units else "units")
    _note_higher_ranks(columns.free)
    # A group may be named "Total": unlike a total, it has a count beside its frequency.
    is_whole = spec.by and frequency and len(table.header) == 3 and table[count].numeric.all()
    spec = replace(columns.filled(spec), layout=layout)
    spec = without_totals(table, spec, [] if is_whole else [(frequency or count).position])
    table = narrowed(table, spec)
    if layout == "frequencies" and not covariates and repeats(table[count], *_by(table, columns)):
        each_group(table, spec, lambda rows: _refuse_repeats(columns, rows, rows[count]))
    if np.isin(as_counts(table[count]).values, MISSING_CODES).any():
        each_group(table, spec, lambda rows: _note_missing_code(rows[count]))
    if frequency:
        return spec
    return _with_sizes(table, _with_names(table, spec, columns), count)


def _by(table: Table, columns: Resolver) -> list[Column]:
    return [table[columns.by]] if columns.by else []


def _with_names(table: Table, spec: Spec, columns: Resolver) -> Spec:
    labels = identifiers(columns.free) or columns.free.called({"row labels"})
    if not (unit := columns[NAMES] or next(iter(labels), None)):
        return spec

    def check(rows: Table) -> None:
        if not has_repeats(rows[unit]):
            note_nameless(rows[unit])

    each_group(table, spec, check)
    is_open = not (spec.names or spec.id or has_repeats(table[unit], *_by(table, columns)))
    return replace(spec, names=reference(unit)) if is_open else spec


def _with_sizes(table: Table, spec: Spec, count: Column) -> Spec:
    """A first row such as "T" has the number of occasions."""
    first = table.without(table.column(spec.by) if spec.by else None).first
    if spec.occasions == "first" or not (len(table) > 1 and first.holds_text):
        return spec
    lines: list[int] = []

    def check(rows: Table) -> None:
        if has_size_row(rows[first], rows[count]):
            check_size(rows[count].take(slice(1)), spec)
            lines.append(rows.lines[0])

    each_group(table, spec, check)
    if spec.occasions or not lines:
        return spec.without_lines(lines)
    if len(lines) < cases(*(table.column(name) for name in filter(None, [spec.by]))):
        cause = "only some groups start with their number of occasions. Give it for all, or none."
        raise table.source.refusal(cause, table.source.place(lines[0]))
    return replace(spec, occasions="first")


def _note_higher_ranks(rest: Table) -> None:
    for each in rest.mentioning({"rank", "lvl", "level"}):
        texts = {text.lower(): text for text in each.texts}
        if {"species", "genus"} <= texts.keys():
            cause = f"{each.label} has genera beside species, and every row is read."
            only = f"{reference(each)}={texts['species']}"
            warn(rest, cause, Reading("To keep only the species", where=only))


def _note_missing_code(column: Column) -> None:
    counts = np.nan_to_num(as_counts(column).values)
    top = counts.max()
    if top in MISSING_CODES and 0 < counts[counts < top].max(initial=0) < top / 4:
        read = (
            f"The count {top:.0f} ({column.place(int(counts.argmax()))}) is far above the others."
        )
        advice = f"If it means unknown, give --missing {top:.0f} --drop-missing."
        column.source.warn("doubtful_count", f"{read} {advice}")


def _refuse_repeats(columns: Resolver, rows: Table, count: Column) -> None:
    numbers = as_counts(count).values
    if not (again := repeated(numbers) & ~np.isnan(numbers)).any():
        return
    rest = rows.only([] if columns.by else list(columns.free.header)[:MOST_LISTED])
    keys = [key for key in rest.columns if has_repeats(key) and not has_repeats(count, key)]
    readings = [Reading(f"If {key.label} has groups", by=key) for key in keys]
    cause = f"the count {quoted(count.cell(row := int(again.argmax())))} is there twice."
    cause += "" if readings or columns.by else " If the file has groups, give --by."
    # What was taken for the count may number the plots of a long table.
    for unit in [] if count.mentions(COUNT.names) else repeating(rest, any_text=True):
        readings += as_logs(rows, unit) if is_named_unit(unit) else []
    added = Reading("To add the rows up", count=count, weights=columns[FREQUENCY])
    raise Unsettled(rows, cause, *readings, added, row=row)
