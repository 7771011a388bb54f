"""A weighted regression of the groups' logs, with room for real differences between groups."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import chdtrc, fdtrc, ndtr, stdtr

from popcli.core.arrays import Array
from popcli.core.counts.coding import with_terms
from popcli.core.counts.data import Design
from popcli.core.numerics.normal_limits import normal_quantile
from popcli.core.results import finite
from popcli.core.surveys.exact import t_quantile

HOMOGENEITY = "homogeneity"
MOST_STEPS = 200


@dataclass(frozen=True)
class Coefficient:
    """The fields are the JSON keys. `z` is a t where the groups' spread was measured.

    The `sampling_` limits are the ratio's for sampling error alone, where a spread was assumed.
    """

    name: str
    estimate: float
    se: float
    z: float
    p: float
    ratio: float | None
    ratio_lower: float | None
    ratio_upper: float | None
    sampling_lower: float | None = None
    sampling_upper: float | None = None


@dataclass(frozen=True)
class GroupTest:
    """The fields are the JSON keys. With a `residual_df` the statistic is F, and otherwise χ²."""

    method: str
    name: str
    statistic: float
    df: int
    p: float
    residual_df: int | None = None


@dataclass(frozen=True)
class Regression:
    """The coefficients' covariance is `root` times its transpose.

    `df` is that of t and F. It is None where `between_sd` was not measured, and z is used.
    """

    design: Design
    logs: Array
    variances: Array
    between_sd: float
    df: int | None
    values: Array
    root: Array

    @classmethod
    def of(cls, design: Design, logs: Array, variances: Array, between_sd: float | None) -> Self:
        """Without a `between_sd` it is measured, which takes more groups than coefficients."""
        df = None
        if between_sd is None:
            df = len(logs) - len(design.columns)
            between_sd = math.sqrt(_paule_mandel(design, logs, variances, df))
        values, root = _least_squares(design, logs, variances + between_sd**2)
        return cls(design, logs, variances, between_sd, df, values, root)

    def quantile(self, level: float) -> float:
        return t_quantile(self.df, level) if self.df else normal_quantile(level)

    def fitted(self, level: float) -> tuple[Array, Array]:
        """Each group's fitted log, and the distance to its limits."""
        errors = np.linalg.norm(self.design.matrix @ self.root, axis=1)
        return self.design.matrix @ self.values, self.quantile(level) * errors

    def limits(self, level: float) -> tuple[Array, Array]:
        margins = self.quantile(level) * np.linalg.norm(self.root, axis=1)
        return self.values - margins, self.values + margins

    def without_spread(self) -> "Regression | None":
        """The fit for sampling error alone, where some spread was assumed and not measured."""
        if self.df or not self.between_sd:
            return None
        return Regression.of(self.design, self.logs, self.variances, 0)

    def coefficients(self, level: float) -> list[Coefficient]:
        errors = np.linalg.norm(self.root, axis=1)
        z = self.values / errors
        p = 2 * (stdtr(self.df, -np.abs(z)) if self.df else ndtr(-np.abs(z)))
        alone = self.without_spread()
        logs = [self.values, *self.limits(level), *(alone.limits(level) if alone else ())]
        with np.errstate(over="ignore"):
            ratios = np.exp(logs).T
        numbers = np.array([self.values, errors, z, p]).T.tolist()
        return [
            Coefficient(name, estimate, se, statistic, tail, *map(finite, own))
            for name, (estimate, se, statistic, tail), own in zip(
                self.design.columns, numbers, ratios, strict=True
            )
        ]

    def tests(self) -> list[GroupTest]:
        """Whether the groups differ at all, and then a Wald test of each term."""
        walds = [self.wald(name, columns) for name, columns in term_columns(self.design)]
        return [homogeneity(self.logs, self.variances), *walds]

    def wald(self, name: str, columns: Sequence[int]) -> GroupTest:
        """Whether all of these coefficients could be 0."""
        root, values = self.root[list(columns)], self.values[list(columns)]
        # The shortest vector that the root takes to these coefficients has their Wald length.
        sizes = np.linalg.norm(root, axis=1)
        shortest = np.linalg.lstsq(root / sizes[:, None], values / sizes)[0]
        squares, df = float(shortest @ shortest), len(columns)
        if self.df:
            ratio = squares / df
            return GroupTest("wald", name, ratio, df, float(fdtrc(df, self.df, ratio)), self.df)
        return GroupTest("wald", name, squares, df, float(chdtrc(df, squares)))


def homogeneity(logs: Array, variances: Array) -> GroupTest:
    """Cochran's Q: whether sampling error alone explains the differences."""
    mean = np.average(logs, weights=1 / variances)
    squares, df = float(((logs - mean) ** 2 / variances).sum()), len(logs) - 1
    return GroupTest(HOMOGENEITY, HOMOGENEITY, squares, df, float(chdtrc(df, squares)))


def term_columns(design: Design) -> Iterator[tuple[str, range]]:
    """Each term's columns. A term is coded by what it adds to the earlier ones."""
    names, start = [term.name for term in design.terms], int(design.has_intercept)
    for place, name in enumerate(names, start=1):
        is_last = place == len(names)
        stop = len((design if is_last else with_terms(design, names[:place])).columns)
        if stop > start:
            yield name, range(start, stop)
        start = stop


def _least_squares(design: Design, logs: Array, variances: Array) -> tuple[Array, Array]:
    """The coefficients, and a root of their covariance."""
    # Years, or seconds since 1970, are all but collinear with the intercept until centred.
    centring = np.eye(len(design.columns))
    if design.has_intercept:
        centring[0, 1:] = -design.matrix[:, 1:].mean(axis=0)
    errors = np.sqrt(variances)
    basis, triangle = np.linalg.qr(design.matrix @ centring / errors[:, None])
    root = centring @ np.linalg.inv(triangle)
    return root @ (basis.T @ (logs / errors)), root


def _paule_mandel(design: Design, logs: Array, variances: Array, df: int) -> float:
    """The variance between groups at which the weighted squared residuals sum to `df`.

    That sum falls and is convex, so Newton's steps from 0 rise to the root and never pass it.
    """
    between = 0.0
    for _ in range(MOST_STEPS):
        weights = 1 / (variances + between)
        values, _root = _least_squares(design, logs, variances + between)
        squares = weights * (logs - design.matrix @ values) ** 2
        excess = float(squares.sum()) - df
        if excess < 1e-10 * df:
            break
        between += excess / float(weights @ squares)
    return between
