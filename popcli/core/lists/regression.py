"""Models fitted with covariates: what each says of the number unseen, in all and by stratum."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.core.lists.conditional import CELLS_AT_ONCE, Conditional, Moments
from popcli.core.lists.covariates import Covariates
from popcli.core.lists.fits import LOOSE_VARIANCE, Fits, ListFits
from popcli.core.lists.goodness import poisson_deviance
from popcli.core.lists.loglinear import LONGEST_STEP, Terms
from popcli.core.numerics.newton import inverse_information, maximise

# A fit's last step is still taken, and with many rows it leaves far less than it promised.
TOLERANCE_PER_ROW = 1e-9
LOOSEST_TOLERANCE = 1e-5
# A loose ln w beyond this has run off. Nearer 0 the data say nothing about it.
RUN_OFF = 5


class Peak(NamedTuple):
    """The best parameters of some models. `theta` is of no use where they have not `converged`."""

    likelihood: Conditional
    theta: Array
    converged: Mask
    moments: Moments
    covariance: Array


class Findings(NamedTuple):
    """For each model. `unseen` and `variance` have a column for each of the parts."""

    loglik: Array
    deviance: Array
    unseen: Array
    variance: Array


class Regression:
    """Fits models to one table's covariates."""

    def __init__(self, covariates: Covariates) -> None:
        self.covariates = covariates
        self._shift: Array | None = None

    def fit(self, plain: ListFits, advance: Callable[[int], None]) -> "CovariateFits":
        """The same models with covariates. `advance` hears of each number that is done."""
        cells = len(plain.terms.matrix) * (len(self.covariates.units) + plain.parameters.max())
        at_once, found = max(CELLS_AT_ONCE // cells, 1), []
        for first in range(0, len(plain), at_once):
            some = plain.take(slice(first, first + at_once))
            found.append(self._findings(some, self.peak(some)))
            advance(len(some))
        return CovariateFits(plain, self.covariates, _joined(found))

    def peak(self, plain: ListFits) -> Peak:
        """A model starts from its plain fit, moved as the covariates move independent lists."""
        if self._shift is None:
            self._shift = self._shift_of_independence(plain.terms)
        return self._peak(plain, self._shift)

    def _shift_of_independence(self, terms: Terms) -> Array:
        shift = np.zeros(self.covariates.listed.shape)
        if len(self.covariates.columns) == 1:
            return shift
        plain = ListFits.of(terms, terms.models([[False] * (terms.size - terms.always)]))
        peak = self._peak(plain, shift)
        if peak.converged[0]:
            shift += peak.likelihood.by_list(peak.theta)[0]
            shift[:, 0] -= plain.solved.coefficients[0, 1 : terms.always]
        return shift

    def _peak(self, plain: ListFits, shift: Array) -> Peak:
        likelihood = Conditional(plain.terms, self.covariates, plain.models)
        coefficients = np.nan_to_num(plain.solved.coefficients)
        by_list = np.tile(shift, (len(plain), 1, 1))
        by_list[:, :, 0] += coefficients[:, 1 : plain.terms.always]
        tolerance = min(TOLERANCE_PER_ROW * len(self.covariates.units), LOOSEST_TOLERANCE)
        start = self._refined(plain, likelihood.packed(by_list, coefficients))
        solution = maximise(likelihood, start, tolerance=tolerance)
        moments = likelihood.moments(solution.theta, np.arange(len(plain)))
        none_held = np.zeros(solution.theta.shape, dtype=bool)
        covariance = inverse_information(-moments.information, none_held)
        return Peak(likelihood, solution.theta, solution.converged, moments, covariance)

    @cached_property
    def _coarse(self) -> Covariates | None:
        return self.covariates.coarse()

    def _refined(self, plain: ListFits, start: Array) -> Array:
        """Many rows make each step dear, so a few that stand for them go most of the way."""
        if self._coarse is None:
            return start
        likelihood = Conditional(plain.terms, self._coarse, plain.models)
        found = maximise(likelihood, start, tolerance=LOOSEST_TOLERANCE)
        # A coarse fit may run off where the true one does not.
        is_near = found.converged & (likelihood.reach(found.theta - start) < LONGEST_STEP)
        return np.where(is_near[:, None], found.theta, start)

    def _findings(self, plain: ListFits, peak: Peak) -> Findings:
        """The variance is g'Σg + Σ w(1 + w), with g the gradient of Σ w over a part's units."""
        parts, (log_sum, means, expected, _) = self.covariates.parts, peak.moments
        loose = ((peak.covariance @ means) * means).sum(axis=1) > LOOSE_VARIANCE
        end = np.select([log_sum < -RUN_OFF, log_sum > RUN_OFF], [np.inf, 0], np.nan)
        # What the histories alone leave open, covariates do not settle.
        edge = plain.edge[:, None]
        each = np.where(loose, end, np.exp(-log_sum))
        each = np.where(np.isnan(edge) | (edge == np.inf), edge, each * edge)
        finite = np.where(np.isfinite(each), each, 0)
        slopes = parts.totals(means * finite[:, None])
        variance = ((peak.covariance @ slopes) * slopes).sum(axis=1)
        variance += parts.totals(finite * (1 + finite))
        # A part with units that run off is unbounded, whatever its other units leave unknown.
        runs_off = parts.totals(np.isposinf(each).astype(float)) > 0
        unseen = np.where(runs_off, np.inf, parts.totals(each))
        failed = np.where(peak.converged, 0, np.nan)
        counts = plain.terms.overlaps.counts[1:]
        return Findings(
            peak.likelihood.loglik(peak.theta, np.arange(len(plain)), peak.moments) + failed,
            np.array([poisson_deviance(counts, fitted) for fitted in expected]) + failed,
            unseen + failed[:, None],
            np.where(np.isfinite(unseen), variance, np.nan),
        )


def _joined(parts: Sequence[Findings]) -> Findings:
    return Findings(*map(np.concatenate, zip(*parts, strict=True)))


@dataclass(frozen=True)
class CovariateFits(Fits):
    """`deviance` and `df` are those of the histories, added up over the covariates: a table of
    each row by each history is mostly too thin to test."""

    without: ListFits
    covariates: Covariates
    findings: Findings

    @property
    def plain(self) -> ListFits:
        return self.without

    def joined(self, others: Sequence[Self]) -> Self:
        return replace(
            self,
            without=self.without.joined([each.without for each in others]),
            findings=_joined([each.findings for each in (self, *others)]),
        )

    def take(self, which: Integers | Mask | list[int] | slice) -> Self:
        findings = Findings(*(part[which] for part in self.findings))
        return replace(self, without=self.without.take(which), findings=findings)

    def among(self, terms: Terms) -> Self:
        return replace(self, without=self.without.among(terms))

    @property
    def parameters(self) -> Integers:
        return self.without.parameters - self.without.terms.always + self.covariates.listed.size

    @property
    def deviance(self) -> Array:
        return self.findings.deviance

    @property
    def loglik(self) -> Array:
        return self.findings.loglik

    @property
    def lack_of_fit(self) -> Array:
        return -2 * self.loglik

    @property
    def unseen(self) -> Array:
        return self.findings.unseen[:, 0]

    @property
    def variance(self) -> Array:
        return self.findings.variance[:, 0]

    def by_part(self, observed: Array) -> tuple[Array, Array]:
        return self.findings.unseen, self.findings.variance
