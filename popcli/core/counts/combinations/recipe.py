"""What `robust`'s answer for counts is made of, with and without covariates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.combinations.floor import FlooredEstimate, FlooredEstimates, concluded
from popcli.core.counts.occasions import blend, unlimited_share
from popcli.core.envelope import INTERVAL, AuditedEstimate, Envelope, Ingredient, Models, Span
from popcli.core.estimates import Estimates, Limits, Verdicts
from popcli.core.numerics.normal_limits import log_interval
from popcli.core.results import Estimate


@dataclass(frozen=True)
class Recipe:
    """An envelope, and the name of each of its rows of models."""

    found: Envelope
    names: tuple[str, ...]

    def with_stand_in(self, name: str, unseen: Array) -> "Recipe":
        """The bound that is the estimate where no model takes part, as one more ingredient."""
        found = self.found
        weight = np.where(np.isnan(found.weights).all(axis=0), 1, np.nan)
        found = replace(
            found,
            own=np.vstack([found.own, unseen]),
            used=np.vstack([found.used, found.unseen]),
            weights=np.vstack([found.weights, weight]),
        )
        return Recipe(found, (*self.names, name))


@dataclass(frozen=True)
class RobustEstimate(AuditedEstimate, FlooredEstimate):
    """A row of `robust` for counts."""


@dataclass(frozen=True)
class RobustEstimates(FlooredEstimates):
    recipe: Recipe | None = None

    def rows(self, limits: Limits) -> list[Estimate]:
        rows: list[Estimate] = []
        for table, row in enumerate(super().rows(limits)):
            lower_from = upper_from = None
            if self.recipe and row.lower is not None:
                found = self.recipe.found
                lower_from, upper_from = found.lower_from[table], found.upper_from[table]
            rows.append(RobustEstimate(**vars(row), lower_from=lower_from, upper_from=upper_from))
        return rows

    def ingredients(self, table: int) -> list[Ingredient]:
        if not self.recipe or not self.verdicts.has_estimate[table]:
            return []
        return self.recipe.found.ingredients(self.recipe.names, self.observed[table], table)


def as_estimates(
    recipe: Recipe,
    observed: Array,
    verdicts: Verdicts,
    level: float,
    least_chance: Array | None = None,
) -> RobustEstimates:
    found = recipe.found
    limits = Limits(INTERVAL, level, observed + found.least, observed + found.most)
    estimates = concluded("robust", observed, found.unseen, limits, verdicts, least_chance)
    return as_robust(estimates, recipe)


def as_robust(estimates: Estimates, recipe: Recipe | None = None) -> RobustEstimates:
    return RobustEstimates(**vars(estimates), recipe=recipe)


def blended(occasions: int | None, recipes: Sequence[Recipe]) -> Recipe:
    """The one recipe that applies, or else the blend of those for few occasions and for many."""
    if len(recipes) == 1:
        return recipes[0]
    few, many = (recipe.found for recipe in recipes)
    unseen, least, most = blend(
        occasions,
        lambda: np.array([few.unseen, few.least, few.most]),
        lambda: np.array([many.unseen, many.least, many.most]),
    )
    share, no_source = unlimited_share(occasions), [None] * len(unseen)
    found = Envelope(
        unseen,
        least,
        np.maximum(most, least),
        many.assumed,
        no_source,
        no_source,
        np.vstack([few.own, many.own]),
        np.vstack([few.used, many.used]),
        np.vstack([(1 - share) * few.weights, share * many.weights]),
    )
    return Recipe(found, recipes[0].names + recipes[1].names)


def unseen_limits(unseen: Array, variance: Array, level: float) -> Span:
    return Span(*log_interval(np.zeros_like(unseen), unseen, variance, level))


def no_models(tables: int) -> Models:
    open_end, nothing = np.full(tables, np.nan), np.empty((0, tables))
    return Models(Span(open_end, open_end), nothing, nothing)
