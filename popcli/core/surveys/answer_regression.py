"""Logistic regression on masked answers: P(yes) = a + b·logistic(xβ)."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from popcli.core.arrays import Array, Integers, Mask
from popcli.core.counts.cells import Covariates
from popcli.core.counts.data import Design
from popcli.core.numerics.newton import Derivatives, maximise
from popcli.core.numerics.normal_limits import normal_quantile
from popcli.core.results import Estimate, Note, Status, finite
from popcli.core.surveys.randomised import Odds, ShareFindings
from popcli.wording import listed

# Log odds beyond this are a share of 0 or 1.
AT_AN_END = 10
NOT_CONVERGED = Note("not_converged", "The regression did not converge. Try a simpler formula.")


@dataclass(frozen=True)
class AnswerCells:
    """For each row of the design, how many said `yes` and how many `no`."""

    yes: Array
    no: Array
    design: Design


class Likelihood:
    """A batch of one, in the coordinates of an orthonormal `basis`."""

    def __init__(self, cells: AnswerCells, basis: Array, a: Fraction, b: Fraction) -> None:
        self.basis = basis
        # Who gave each answer, and its chance without the trait and with it.
        self.answers = [(cells.yes, float(a), float(a + b))]
        self.answers += [(cells.no, float(1 - a), float(1 - a - b))]
        self.upper = np.full(basis.shape[1], np.inf)
        self.lower = -self.upper
        self.rounding = np.array([1e-15 * (cells.yes + cells.no).sum()])

    def safe_fraction(self, theta: Array, step: Array) -> Array:
        """The likelihood is flat at both ends, so a long step could strand a level there."""
        room = (2 + np.abs(theta @ self.basis.T) / 2) / np.abs(step @ self.basis.T)
        return np.minimum(room.min(axis=1), 1)

    def __call__(self, theta: Array, tables: Integers) -> Derivatives:
        log_odds = self.basis @ theta[0]
        share, rest = _logistic(log_odds), _logistic(-log_odds)
        value, slope, curve = np.zeros(1), np.zeros_like(share), np.zeros_like(share)
        for people, without, having in self.answers:
            chance = np.where(people > 0, without * rest + having * share, 1)
            rise = (having - without) * share * rest / chance
            value += people @ np.log(chance)
            slope += people * rise
            curve += people * rise * (rest - share - rise)
        hessian = (self.basis.T * curve) @ self.basis
        return Derivatives(value, (slope @ self.basis)[None], hessian[None])


def _logistic(log_odds: Array) -> Array:
    return np.exp(-np.logaddexp(0, -log_odds))


def with_regression(
    plain: ShareFindings, cells: AnswerCells, a: Fraction, b: Fraction, level: float
) -> ShareFindings:
    """The findings without covariates, with the model's coefficients and its mean share.

    The interval stays that of the answers alone. It holds whether or not the formula is right, and
    allows for the chance in who was sampled, which the model's standard error does not.
    """
    plain = replace(plain, formula=cells.design.formula, references=cells.design.references)
    covariates = Covariates.of(cells.design)
    basis, people = covariates.basis, cells.yes + cells.no
    likelihood = Likelihood(cells, basis, a, b)
    solution = maximise(likelihood, np.zeros((1, basis.shape[1])))
    if not solution.converged[0]:
        failed = Estimate(plain.leading, Status.FAILED, notes=(NOT_CONVERGED,))
        return replace(plain, estimates=[failed], reliable=False)
    theta = solution.theta[0]
    known, loose = _directions(covariates, np.abs(basis @ theta) < AT_AN_END)
    information = -likelihood(solution.theta, np.arange(1)).hessian[0]
    covariance = known @ np.linalg.pinv(known.T @ information @ known, hermitian=True) @ known.T

    to_coefficients = covariates.to_coefficients
    errors = np.sqrt(np.vecdot(to_coefficients @ covariance, to_coefficients))
    values, errors = np.where(loose, np.nan, [to_coefficients @ theta, errors])
    names = cells.design.columns
    odds = [_odds(*each, level) for each in zip(names, values, errors, strict=True)]

    shares, answer = _logistic(basis @ theta), plain.answer
    mean = float(np.average(shares, weights=people))
    if not loose.any():
        gradient = (people * shares * (1 - shares) / people.sum()) @ basis
        se = finite(np.sqrt(gradient @ covariance @ gradient))
        answer = replace(answer, status=Status.OK, se=se, loglik=float(solution.value[0]))
    else:
        mean = round(mean, 6) if loose.all() else mean
        note = _at_an_end([name for name, is_loose in zip(names, loose, strict=True) if is_loose])
        answer = replace(answer, status=Status.BOUNDARY).noting(note)
    lower, upper = min(answer.lower or 0, mean), max(answer.upper or 0, mean)
    answer = replace(answer, estimate=mean, lower=lower, upper=upper)
    if mean not in (0, 1):
        answer = replace(answer, notes=tuple(n for n in answer.notes if n.code != "clipped"))
    return replace(plain, estimates=[answer], coefficients=odds)


def _directions(covariates: Covariates, inside: Mask) -> tuple[Array, Mask]:
    """The directions that the cells `inside` determine, and the coefficients that they do not."""
    basis = covariates.basis[inside]
    values, vectors = np.linalg.eigh(basis.T @ basis)
    known = values > 1e-9 * len(inside) ** 0.5
    reach = np.abs(covariates.to_coefficients @ vectors)
    return vectors[:, known], reach[:, ~known].sum(axis=1) > 1e-6 * reach.sum(axis=1)


def _odds(name: str, value: float, se: float, level: float) -> Odds:
    z = value / se
    ratios = np.exp(value + normal_quantile(level) * se * np.array([0, -1, 1]))
    return Odds(name, *map(finite, (value, se, z, math.erfc(abs(z) / math.sqrt(2)), *ratios)))


def _at_an_end(names: list[str]) -> Note:
    return Note.warning(
        "at_boundary",
        "For some people the best share is 0% or 100%, which leaves no finite value for "
        f"{listed(names, most=6)}. That pulls the mean share inwards: prefer the one without "
        "--formula, whose standard error is shown. Merge levels, or take a term out.",
    )
