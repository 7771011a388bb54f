"""The rule of `robust`, for counts, covariates and lists alike. Every number is a number unseen.

Data can prove a lower limit and never an upper one, so the lower limit is the least that Chao's
bound or any model allows, and the upper one is held near a reach that rests on a stated assumption.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from popcli.core.arrays import Array, Mask
from popcli.core.numerics.ranking import SOLVED_WITHIN, ranked
from popcli.core.results import Estimate, Note, finite

INTERVAL = "envelope"
# The models may widen the upper limit to this many times the reach.
MOST_WIDENING = 3
# No model counts for more than this many times the upper limit of Chao's bound.
CHAO_REACH = 2
# Limits closer than this share are equal, so that last digits do not decide which one is named.
EQUAL_WITHIN = 1e-6

UPPER_LIMIT_ASSUMED = Note(
    "upper_limit_assumed",
    "The models set no upper limit: a far larger population, most of it almost never seen, fits "
    "about as well. The upper limit rests on its assumption alone.",
)


class Span(NamedTuple):
    """Limits for each table: NaN where there are none, and +∞ for an open end."""

    least: Array
    most: Array


@dataclass(frozen=True)
class Models:
    """Their joint `limits`, and as (models, tables) each one's number `unseen` and its `bic`.

    An unbounded fit has +∞ and the BIC of its limit. One that takes no part has NaN for either.
    """

    limits: Span
    unseen: Array
    bic: Array


@dataclass(frozen=True)
class AuditedEstimate(Estimate):
    """A row of `robust`, with what set its limits: None where no one source did.

    `lower_from` is "chao" or "models", and `upper_from` is "reach", "models" or "cap".
    """

    lower_from: str | None = None
    upper_from: str | None = None


@dataclass(frozen=True)
class Ingredient:
    """A model in the estimate, named by its `method` or, for lists, by its `terms`.

    Its own `estimate`, None if unbounded, and the value `used` are population sizes.
    """

    method: str | None
    terms: tuple[str, ...] | None
    estimate: float | None
    used: float | None
    weight: float


@dataclass(frozen=True)
class Envelope:
    """`assumed` marks where the models are open. `lower_from` and `upper_from` have each table's.

    As (models, tables), `own` has the models' numbers unseen, `used` has them within their bounds,
    and `weights` is NaN for one that takes no part.
    """

    unseen: Array
    least: Array
    most: Array
    assumed: Mask
    lower_from: Sequence[str | None]
    upper_from: Sequence[str | None]
    own: Array
    used: Array
    weights: Array

    def ingredients(
        self, names: Sequence[str | tuple[str, ...]], observed: float, table: int = 0
    ) -> list[Ingredient]:
        """The heaviest first. Models under one name count as one, with all their weight."""
        found: dict[str | tuple[str, ...], Ingredient] = {}
        columns = (each[:, table].tolist() for each in (self.weights, self.own, self.used))
        for name, weight, *unseen in zip(names, *columns, strict=False):
            if math.isnan(weight):
                continue
            if name in found:
                found[name] = replace(found[name], weight=found[name].weight + weight)
                continue
            method, terms = (name, None) if isinstance(name, str) else (None, name)
            own, used = (finite(observed + each) for each in unseen)
            found[name] = Ingredient(method, terms, own, used, weight)
        merged = list(found.values())
        with np.errstate(divide="ignore"):
            lightness = -np.log([each.weight for each in merged])
        return [merged[at] for at in ranked(lightness, SOLVED_WITHIN)]


def envelope(
    chao: Span,
    models: Models,
    reach: Array | None = None,
    widen: Mask | bool = True,
    without_models: Array | float = np.nan,
) -> Envelope:
    """Without a `reach` it is a multiple of Chao's upper limit. Without `widen` it is the limit.

    `without_models` is the estimate where no model takes part.
    """
    ceiling = CHAO_REACH * chao.most
    reach = ceiling if reach is None else reach
    least = np.fmin(chao.least, models.limits.least)
    widened = np.minimum(np.fmax(models.limits.most, reach), MOST_WIDENING * reach)
    most = np.maximum(np.where(widen, widened, reach), least)
    floor = np.where(least > 0, least, chao.least)
    used = np.minimum(np.maximum(models.unseen, floor), np.minimum(reach, ceiling))
    mean = weighted_mean(used, models.bic)
    unseen = np.clip(np.where(np.isnan(mean), without_models, mean), least, most)

    lower_from = np.where(_exceeds(chao.least, least), "models", "chao")
    upper_from = np.select(
        [_exceeds(models.limits.most, most) & widen, _exceeds(most, reach)],
        ["cap", "models"],
        "reach",
    )
    return Envelope(
        unseen,
        least,
        most,
        np.isposinf(models.limits.most) & widen,
        _where_finite(least, lower_from.tolist()),
        _where_finite(most, upper_from.tolist()),
        models.unseen,
        used,
        np.where(np.isnan(used + models.bic), np.nan, _weights(used, models.bic)),
    )


def models_alone(models: Models) -> Envelope:
    """Where Chao's bound adds nothing, the models set both limits, and the upper may be open."""
    least, most = models.limits
    found = envelope(Span(least, np.full(len(least), np.inf)), models, reach=most, widen=False)
    named = ["models"] * len(least)
    return replace(
        found, lower_from=_where_finite(least, named), upper_from=_where_finite(most, named)
    )


def as_part_of(whole: Envelope, stratum: Envelope, share_without_models: Array) -> Envelope:
    """A stratum's envelope, with its share of the whole's estimate, so that the strata add up.

    `stratum` is the rule on the stratum's part of the same fits. The models share the estimate
    out as they share their own, and the limits widen to hold it.
    """
    can_share = (whole.weights > 0) & (whole.own > 0) & np.isfinite(whole.own)
    weights = np.where(can_share, whole.weights, 0)
    shares = np.where(can_share, stratum.own / whole.own, 0)
    share = (weights * shares).sum(axis=0) / weights.sum(axis=0)
    share = np.where(can_share.any(axis=0), share, share_without_models)
    unseen = np.where(whole.unseen == 0, 0, whole.unseen * share)
    return replace(
        stratum,
        unseen=unseen,
        least=np.fmin(stratum.least, unseen),
        most=np.fmax(stratum.most, unseen),
    )


def weighted_mean(unseen: Array, criterion: Array) -> Array:
    """The geometric mean over the first axis, with weights exp(-criterion/2). NaN takes no part."""
    weights = _weights(unseen, criterion)
    logs = np.where(weights > 0, np.log(unseen), 0)
    return np.exp((weights * logs).sum(axis=0) / weights.sum(axis=0))


def _weights(unseen: Array, criterion: Array) -> Array:
    """They add up to 1, or are NaN where no model takes part."""
    criterion = np.where(np.isnan(unseen + criterion), np.inf, criterion)
    weights = np.exp((criterion.min(axis=0, initial=np.inf) - criterion) / 2)
    return weights / weights.sum(axis=0)


def _exceeds(one: Array, other: Array) -> Mask:
    return one > other * (1 + EQUAL_WITHIN) + EQUAL_WITHIN


def _where_finite(limits: Array, sources: Sequence[str]) -> list[str | None]:
    return [
        name if known else None for name, known in zip(sources, np.isfinite(limits), strict=True)
    ]
