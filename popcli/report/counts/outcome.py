"""What the results of `compare`, `fit` and `ci` have in common."""

from dataclasses import replace
from functools import partial

from popcli.core.counts.data import CountData
from popcli.report.counts.answer import assumes
from popcli.report.counts.methods_text import estimate_methods
from popcli.report.counts.species import quantity
from popcli.report.outcome import Outcome


def explained(outcome: Outcome, data: CountData) -> Outcome:
    """With what it estimates, what its answer assumes, and its paragraph of methods."""
    return replace(
        outcome,
        quantity=quantity(data.origin),
        assumes=assumes(outcome.answer, data),
        methods=partial(estimate_methods, data, outcome.answer, outcome.estimates or ()),
    )
