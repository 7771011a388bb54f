"""`robust` for lists: Chao's bound and all the candidates together, in all and by stratum."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from popcli.core import envelope
from popcli.core.arrays import Array
from popcli.core.envelope import AuditedEstimate, Envelope, Ingredient, Models, Span
from popcli.core.estimates import Estimates, Limits, Verdicts
from popcli.core.lists import notes
from popcli.core.lists.candidates import Candidates
from popcli.core.lists.data import Overlaps
from popcli.core.lists.estimators import ListEstimate, chao_unseen
from popcli.core.lists.fits import ListFits
from popcli.core.lists.limits import limits_of_all
from popcli.core.lists.span import span_by_aic
from popcli.core.numerics.normal_limits import log_interval
from popcli.core.results import Note, Status

MOST_INGREDIENTS = 10
CHAO_BASIS = "the upper limit of Chao's bound"
COVARIATES_BASIS = "the upper limit of Chao's bound, or of independent lists if that is higher"


@dataclass(frozen=True)
class RobustEstimate(AuditedEstimate, ListEstimate):
    pass


class Robust:
    """`parts` are the overlaps of all the units, and then of each stratum."""

    def __init__(self, candidates: Candidates, parts: Sequence[Overlaps], level: float) -> None:
        self.candidates, self.fits = candidates, candidates.fits
        self.parts, self.level = parts, level
        self.observed = np.array([part.observed for part in parts])
        self.unseen, self.variance = self.fits.by_part(self.observed)
        self.has_covariates = not isinstance(self.fits, ListFits)
        self.independence = int(self.fits.parameters.argmin())

    @cached_property
    def whole(self) -> Envelope:
        if not isinstance(self.fits, ListFits):
            return self._rule(0, self._span(0))
        least, most = (float(each[0]) for each in _chao_limits(self.parts[0], self.level))
        covered = (least, envelope.CHAO_REACH * most) if most > 0 else (np.inf, 0)
        return self._rule(0, Span(*np.array([limits_of_all(self.fits, self.level, covered)]).T))

    @property
    def is_set_apart(self) -> bool:
        """Whether covariates leave even independent lists open, and so the reach."""
        is_fitted = not np.isnan(self.fits.deviance[self.independence])
        is_open = not np.isfinite(self.fits.unseen[self.independence])
        return self.has_covariates and is_fitted and is_open

    def estimate(self) -> RobustEstimate:
        if self.is_set_apart:
            return bound_alone(self.parts[0], self.level, notes.SET_APART)
        misfit = [notes.ALL_MISFIT] if self.fits.misfits(self.fits.closest) else []
        return self._row(self.parts[0], self.whole, misfit)

    def ingredients(self) -> list[Ingredient]:
        if self.estimate().estimate is None:
            return []
        # Naming thousands of models would cost more than all but the heaviest are worth.
        firsts = self.candidates.first_alike
        places = [str(first) for first in firsts]
        heaviest = self.whole.ingredients(places, self.observed[0])[:MOST_INGREDIENTS]
        return [
            replace(each, method=None, terms=self.fits.names(int(each.method or 0)))
            for each in heaviest
        ]

    def strata(self) -> list[RobustEstimate]:
        whole = self.estimate()
        if whole.estimate is None:
            return [bound_alone(part, self.level, whole.notes[0]) for part in self.parts[1:]]
        rows = []
        for at, part in enumerate(self.parts[1:], 1):
            share = self.observed[at : at + 1] / self.observed[0]
            own = envelope.as_part_of(self.whole, self._rule(at, self._span(at)), share)
            if not np.isfinite(own.most[0]):
                # A stratum hides no more than all of them do.
                own = replace(own, most=self.whole.most, upper_from=self.whole.upper_from)
            rows.append(self._row(part, own, []))
        return rows

    def _span(self, part: int) -> Span:
        # A model that fits any size alike reaches from 0 to +∞.
        is_flat = np.isnan(self.unseen[:, part])
        unseen = np.where(is_flat, 1, self.unseen[:, part])
        variance = np.where(is_flat, np.inf, self.variance[:, part])
        return span_by_aic(unseen[:, None], variance[:, None], self.fits.aic[:, None], self.level)

    def _rule(self, part: int, limits: Span) -> Envelope:
        models = Models(limits, self.unseen[:, part, None], self.fits.bic[:, None])
        bound = _chao_limits(self.parts[part], self.level)
        if not bound.most > 0:
            return envelope.models_alone(models)
        if self.has_covariates:
            unseen, variance = (
                each[self.independence, part] for each in (self.unseen, self.variance)
            )
            _, independent = log_interval(np.zeros(1), unseen, variance, self.level)
            bound = Span(bound.least, np.fmax(bound.most, independent))
        return envelope.envelope(bound, models)

    def _row(self, overlaps: Overlaps, found: Envelope, remarks: Sequence[Note]) -> RobustEstimate:
        adds = bool(chao_unseen(overlaps)[0] > 0)
        basis = COVARIATES_BASIS if self.has_covariates else CHAO_BASIS
        verdicts = Verdicts(1)
        verdicts.rule(not self.parts[0].on_several, Status.UNBOUNDED, notes.NO_OVERLAP)
        verdicts.rule(np.isposinf(found.most), Status.UNBOUNDED, notes.MODELS_OPEN)
        verdicts.rule(np.isnan(found.unseen), Status.FAILED, notes.NOT_CONVERGED)
        for remark in remarks:
            verdicts.remark(True, remark)
        is_capped = found.upper_from[0] == "cap"
        verdicts.remark(found.assumed, notes.upper_limit_assumed(basis))
        verdicts.remark(~found.assumed & is_capped, notes.upper_limit_held(basis))
        verdicts.remark(adds and overlaps.by_times_listed[2] == 0, notes.ONE_DOUBLE_TAKEN)
        verdicts.remark(not adds, notes.NOTHING_ADDED)
        row = _concluded(
            overlaps, found.unseen, Span(found.least, found.most), verdicts, self.level
        )
        upper_from = None if row.upper is None else found.upper_from[0]
        return replace(row, lower_from=found.lower_from[0], upper_from=upper_from)


def bound_alone(overlaps: Overlaps, level: float, reason: Note) -> RobustEstimate:
    """Where the models cannot tell how many are hidden, Chao's lower limit still holds."""
    verdicts = Verdicts(1)
    verdicts.rule(True, Status.UNBOUNDED, reason)
    row = _concluded(overlaps, np.full(1, np.nan), _chao_limits(overlaps, level), verdicts, level)
    return replace(row, lower_from="chao")


def _chao_limits(overlaps: Overlaps, level: float) -> Span:
    return Span(*log_interval(np.zeros(1), *chao_unseen(overlaps), level))


def _concluded(
    overlaps: Overlaps, unseen: Array, limits: Span, verdicts: Verdicts, level: float
) -> RobustEstimate:
    observed = np.array([overlaps.observed])
    unseen = np.where(verdicts.has_estimate, unseen, np.nan)
    most = np.where(verdicts.has_estimate, limits.most, np.inf)
    estimates = Estimates("robust", observed, unseen, np.full(1, np.nan), verdicts)
    interval = Limits(envelope.INTERVAL, level, observed + limits.least, observed + most)
    return RobustEstimate(**vars(estimates.rows(interval)[0]))
