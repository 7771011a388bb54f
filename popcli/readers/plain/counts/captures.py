"""Histories and logs as the number of times that each unit was seen."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from popcli.core.histories import Histories
from popcli.readers.plain.captures.histories import plan_histories
from popcli.readers.plain.captures.log import Log, plan_log
from popcli.readers.plain.counts.sightings import Sightings
from popcli.readers.plain.plans import Plan
from popcli.readers.plain.spellings import MOST_TYPED, note_missed_matches
from popcli.readers.records.table import Table
from popcli.readers.spec import Spec


def read_sightings(table: Table, spec: Spec, covariates: Sequence[str]) -> Plan[Sightings]:
    if spec.id and not (spec.layout == "histories" or spec.lists or spec.history or spec.groups):
        return plan_log(table, spec, covariates).then(partial(_count_events, spec))
    plan = plan_histories(table, spec, covariates)
    return plan.then(lambda found: _count_histories(found.table, found.histories))


def _count_histories(units: Table, own: Histories) -> Sightings:
    return Sightings(
        own.times_seen,
        own.weights,
        units,
        occasions=own.occasions,
        totals=own.caught,
        histories=own,
    )


def _count_events(spec: Spec, log: Log) -> Sightings:
    units = log.units.column(spec.need("id"))
    counts = np.bincount(log.owners, log.detections).astype(np.int64)
    if len(counts) <= MOST_TYPED:
        note_missed_matches(units, int((counts > 1).sum()))
    units.source.saw(units.take(counts > 0))
    if spec.seen_in:
        return _count_histories(log.units, log.histories(spec.seen_in))
    if len(counts) > 1 and (counts == 1).all():
        advice = "If each row is a unit and not a detection, leave out --id."
        units.source.warn("no_repeated_id", f"No value of {units.label} occurs twice. {advice}")
    return Sightings(counts, np.ones_like(counts), log.units)
