"""The rule of `robust`, for counts, covariates and lists alike. Every number is a number unseen.

Data can prove a lower limit and never an upper one, so the lower limit is the least that Chao's
bound or any model allows, and the upper one is held near a reach that rests on a stated assumption.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from popcli.core.arrays import Array, Mask
from popcli.core.results import Note

INTERVAL = "envelope"
# The models may widen the upper limit to this many times the reach.
MOST_WIDENING = 3
# No model counts for more than this many times the upper limit of Chao's bound.
CHAO_REACH = 2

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
class Envelope:
    """`unseen` is NaN where no model took part. `assumed` marks where the models are open."""

    unseen: Array
    least: Array
    most: Array
    assumed: Mask


def envelope(
    chao: Span, models: Models, reach: Array | None = None, widen: Mask | bool = True
) -> Envelope:
    """Without a `reach` it is a multiple of Chao's upper limit. Without `widen` it is the limit."""
    ceiling = CHAO_REACH * chao.most
    reach = ceiling if reach is None else reach
    least = np.fmin(chao.least, models.limits.least)
    widened = np.minimum(np.fmax(models.limits.most, reach), MOST_WIDENING * reach)
    most = np.maximum(np.where(widen, widened, reach), least)
    floor = np.where(least > 0, least, chao.least)
    kept = np.minimum(np.maximum(models.unseen, floor), np.minimum(reach, ceiling))
    unseen = np.clip(weighted_mean(kept, models.bic), least, most)
    return Envelope(unseen, least, most, np.isposinf(models.limits.most) & widen)


def weighted_mean(unseen: Array, criterion: Array) -> Array:
    """The geometric mean over the first axis, with weights exp(-criterion/2). NaN takes no part."""
    criterion = np.where(np.isnan(unseen + criterion), np.inf, criterion)
    weights = np.exp((criterion.min(axis=0, initial=np.inf) - criterion) / 2)
    logs = np.where(weights > 0, np.log(unseen), 0)
    return np.exp((weights * logs).sum(axis=0) / weights.sum(axis=0))
