"""The likelihood of removal passes, for a batch of surveys with the same number of passes.

A unit escapes an effort E with the chance e^(−qE). The solver's one parameter is ln u, where u is
q times all the effort spent, so that p0 = e^(−u) and no fit depends on the unit of effort.
"""

from dataclasses import dataclass, replace

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.core.estimates import Estimates, Limits, Verdicts
from popcli.core.numerics.newton import Derivatives, maximise
from popcli.core.numerics.profile import Completed, Profile, joint_limits
from popcli.core.results import Note, Status

# Catches whose centre is this near the middle of the effort do not fall at all.
ROUNDING = 1e-13
LONGEST_STEP = 2
HIGHEST_START = 5
TINY_RATE = 1e-3
NO_DEPLETION = Note.warning(
    "no_depletion",
    "The catches do not fall from pass to pass, so they set no upper limit. Report the lower limit "
    "alone, and make more passes if you can.",
)
ALL_AT_ONCE = Note.warning(
    "at_boundary",
    "Nothing was caught after the first pass, so the data point to nothing left. A standard error "
    "of 0 is no certainty: some units may be too hard to catch at all.",
)
NOT_CONVERGED = Note("not_converged", "The fit did not converge.")


class Likelihood:
    """`catches` and each pass's `shares` of the effort are (surveys, passes).

    It is that of the units caught, given their number, unless the number `unseen` is put back.
    """

    def __init__(self, catches: Array, shares: Array, unseen: Array | None = None) -> None:
        self.catches, self.shares, self.unseen = catches, shares, unseen
        self.before = shares.cumsum(axis=1) - shares
        self.lower, self.upper = np.array([-np.inf]), np.array([np.inf])
        self.rounding = 1e-14 * catches.sum(axis=1)

    def safe_fraction(self, theta: Array, step: Array) -> Array:
        return np.minimum(LONGEST_STEP / np.abs(step[:, 0]), 1)

    def __call__(self, theta: Array, tables: Integers) -> Derivatives:
        rate, catches = np.exp(theta), self.catches[tables]
        terms = _log_caught(rate * self.shares[tables]) - rate * self.before[tables]
        total = (catches * terms).sum(axis=2)
        if self.unseen is None:
            total -= catches.sum(axis=1) * _log_caught(rate[:, 0])
        else:
            total -= self.unseen[tables] * rate[:, 0]
            total[1] += catches.sum(axis=1)
        return Derivatives(total[0], total[1, :, None], total[2, :, None, None])

    def expected(self, rate: Array) -> Array:
        """The catches, given their sum."""
        chances = np.exp(-rate[:, None] * self.before) * -np.expm1(-rate[:, None] * self.shares)
        return chances * (self.catches.sum(axis=1) / chances.sum(axis=1))[:, None]


def _log_caught(rate: Array) -> Array:
    """ln(1 − e^(−rate)), stacked with its first derivative in ln rate, less 1, and its second.

    Given the number caught those 1s cancel, and would leave only rounding where the rate is tiny.
    """
    less = np.where(rate < TINY_RATE, rate * (rate / 12 - 1 / 2), rate / np.expm1(rate) - 1)
    return np.stack([np.log(-np.expm1(-rate)), less, -(1 + less) * (rate + less)])


class RemovalProfile(Profile):
    def __init__(self, likelihood: Likelihood, unseen: Array, loglik: Array, variance: Array):
        self.likelihood = likelihood
        super().__init__(likelihood.catches.sum(axis=1), unseen, loglik, variance)

    def completed(self, unseen: Array, tables: Integers, hint: Array | None) -> Completed:
        complete = Likelihood(
            self.likelihood.catches[tables], self.likelihood.shares[tables], unseen
        )
        # Those caught, over the effort that all units were exposed to.
        exposure = unseen + np.vecdot(complete.catches, complete.before + complete.shares / 2)
        solution = maximise(complete, np.log(self.observed[tables] / exposure)[:, None])
        return Completed(solution.value, -np.exp(solution.theta[:, 0]), solution.theta)


@dataclass(frozen=True)
class Depletion:
    """`rate` is u, and `expected` has the fitted catches. They are NaN without a finite fit."""

    estimates: Estimates
    rate: Array
    log_rate_se: Array
    expected: Array


def fit_depletion(catches: Array, efforts: Array, level: float) -> Depletion:
    """Every survey must have caught something."""
    likelihood = Likelihood(catches, efforts / efforts.sum(axis=1, keepdims=True))
    observed, shares = catches.sum(axis=1), likelihood.shares
    # The slope of the likelihood at u = 0, for each unit caught. It is concave in u.
    slope = 1 / 2 - np.vecdot(catches, likelihood.before + shares / 2) / observed
    flat: Mask = slope < ROUNDING
    at_once: Mask = (catches[:, 0] == observed) & ~flat
    # Newton's step from there is all but exact where the likelihood is too flat to steer by.
    curvature = (1 - np.vecdot(catches, shares**2) / observed) / 12
    start = np.log(np.fmin(slope / curvature, HIGHEST_START))
    solution = maximise(likelihood, start[:, None], ~flat & ~at_once)
    rate = np.exp(solution.theta[:, 0])

    verdicts = Verdicts(len(observed))
    verdicts.rule(flat, Status.UNBOUNDED, NO_DEPLETION)
    verdicts.rule(at_once, Status.BOUNDARY, ALL_AT_ONCE)
    verdicts.rule(~solution.converged & ~at_once, Status.FAILED, NOT_CONVERGED)
    unseen = np.where(at_once, 0, observed / np.expm1(rate))
    information = -likelihood(solution.theta, np.arange(len(rate))).hessian[:, 0, 0]
    if_rate_known = unseen * (1 + unseen / observed)
    variance = if_rate_known + np.where(at_once, 0, (rate * if_rate_known) ** 2 / information)
    estimates = Estimates.settled("ml", observed, unseen, variance, verdicts)

    loglik = np.select([flat, at_once], [np.vecdot(catches, np.log(shares)), 0], solution.value)
    profile = RemovalProfile(likelihood, np.where(flat, np.inf, estimates.unseen), loglik, variance)
    least, most = joint_limits([profile], level)
    limits = Limits("profile", level, observed + least, observed + most)
    estimates = replace(
        estimates, loglik=loglik, parameters=1, units_fitted=observed, own_limits=limits
    )
    rate = np.where(solution.converged, rate, np.nan)
    return Depletion(estimates, rate, information**-0.5, likelihood.expected(rate))
