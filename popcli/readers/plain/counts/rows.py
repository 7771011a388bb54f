"""The layouts in which a row is a unit, or says how many units had its count."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from popcli.errors import UsageError
from popcli.readers.plain.counts.sightings import Sightings
from popcli.readers.plain.keys import repeated
from popcli.readers.plain.missing import complete_rows
from popcli.readers.plain.plans import Plan, by_group, phrase
from popcli.readers.records.table import Column, Table
from popcli.readers.records.table.counts import read_counts
from popcli.readers.spec import Spec

TWICE = "To add up a unit's rows, name the column with --weights and not as the count."
ADD_UP = "If the file has groups, give --by. To add the rows up, give --layout units."


def plan_rows(table: Table, spec: Spec, covariates: Sequence[str]) -> Plan[Sightings]:
    is_table = spec.layout == "frequencies"
    count = table.column(spec.need("count"))
    frequency = table.column(spec.need("weights")) if is_table or spec.weights else None
    others = [table.column(name) for name in (spec.by, spec.id, spec.names) if name]
    roles = [count, *filter(None, [frequency]), *others]
    for column in (each for each in roles if roles.count(each) > 1):
        raise UsageError(f"{column.label} is given two roles. It can have only one.")
    read = partial(_read, spec, count, frequency, is_table and not covariates)
    details = f"count {count.label}", f"frequency {frequency.label}" if frequency else ""
    reading = phrase(table, "a frequency table" if is_table else "unit rows", *details)
    return Plan(spec.need("layout"), reading, by_group(table, spec.by, read), table.without(*roles))


def _read(
    spec: Spec, count: Column, frequency: Column | None, is_once: bool, rows: Table
) -> Sightings:
    """With `is_once`, no count may be there twice."""
    if not frequency and (gaps := rows[count].missing).any():
        if not spec.drop_missing:
            cause = "the count is empty or unknown. Fill it in, or give --drop-missing."
            rows[count].refuse(gaps, cause)
        rows = rows.take(complete_rows([(rows[count], gaps)], rows.repeats, drop=True))
    counts, pooled_from = read_counts(count := rows[count])
    if is_once and len(set(counts.tolist())) < len(counts):
        count.refuse(repeated(counts), f"the count {{cell}} is there twice. {ADD_UP}")
    weights = np.ones(len(rows), dtype=np.int64)
    if frequency:
        # Nobody knows how many were never seen, so that frequency may be left open.
        weights = rows[frequency].whole_numbers("the frequency", optional=counts == 0)
    if spec.id:
        unit = rows.column(spec.id)
        unit.refuse(repeated(unit.codes), f"the unit {{cell}} is there twice. {TWICE}")
    if name := spec.id or spec.names:
        is_seen = (counts > 0) & (weights > 0)
        is_seen[0] &= spec.occasions != "first"
        rows.source.saw(rows.column(name).take(is_seen))
    return Sightings(counts, weights, rows, pooled_from)
