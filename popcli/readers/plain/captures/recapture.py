"""Marking and recapture: a table of samples or of multipliers, or capture histories."""

from popcli.core.histories import Histories
from popcli.core.surveys.multiplier import Multiplier
from popcli.core.surveys.samples import Series, TwoSamples
from popcli.readers.capture_specs import RecaptureSpec
from popcli.readers.plain.captures.histories import plan_described
from popcli.readers.plain.captures.multipliers import plan_multipliers
from popcli.readers.plain.captures.series import plan_series
from popcli.readers.plain.plans import Plan
from popcli.readers.records.table import Table

Recaptures = TwoSamples | Series | Histories | Multiplier


def plan_recaptures(table: Table, spec: RecaptureSpec) -> Plan[Recaptures]:
    if spec.has_multipliers:
        return plan_multipliers(table, spec).then(_widened)
    if spec.has_samples:
        return plan_series(table, spec).then(_widened)
    return plan_described(table, spec).then(lambda found: _widened(found.histories))


def _widened(found: Recaptures) -> Recaptures:
    return found
