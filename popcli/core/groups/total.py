"""The `robust` total.

Adding the groups' limits would treat their sampling errors as if all went one way. Only the
assumption behind each upper limit does that. So the limits are added at the lower level at which
the sum of the groups' errors is as large as the error of their sum.
"""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from popcli.core.arrays import Array
from popcli.core.envelope import INTERVAL, AuditedEstimate
from popcli.core.groups.evidence import Evidence
from popcli.core.groups.parts import Part, some, which
from popcli.core.groups.sums import empty_groups, incomplete, occupied
from popcli.core.numerics.normal_limits import log_interval, normal_quantile
from popcli.core.results import Estimate, Note, Status
from popcli.wording import counted, percent, whole

Data = TypeVar("Data")

METHOD = "robust"
LOWEST_LEVEL = 0.2
# A group with fewer units seen twice or more is sparse, and such groups may hold this share unseen.
FEWEST_REPEATS = 10
MOST_SPARSE = 0.25


def robust_total(parts: Sequence[Part[Data]], evidence: Evidence[Data], level: float) -> Estimate:
    """Each part's answer is its `robust` at this level."""
    groups = occupied(parts)
    if unread := [part.name for part in groups if part.data is None]:
        return AuditedEstimate(METHOD, Status.UNDEFINED, notes=(incomplete(unread),))
    groups, pooled = _with_upper_limits(groups, evidence, level)
    notes = (*empty_groups(parts), *pooled)
    datasets = _datasets(groups)
    unseen, variances = evidence.bounds(datasets)
    seen = sum(part.observed or 0 for part in groups)
    observed, hidden, variance = np.array([seen, unseen.sum(), variances.sum()])
    bound, _ = log_interval(observed, hidden, variance, level)
    if len(groups) == 1:
        only = groups[0].answer or evidence.parts(datasets, level)[0].answer
        assert only
        if only.status is Status.UNDEFINED:
            return AuditedEstimate(METHOD, only.status, notes=only.notes)
        least = only.lower and float(np.fmin(only.lower, bound))
        numbers = (only.estimate, None, least, only.upper, INTERVAL, level)
        return AuditedEstimate(METHOD, only.status, *numbers, notes=(*only.notes, *notes))

    narrower = evidence.parts(datasets, shared_level(np.sqrt(variances), level))
    own, shared = _numbers(groups), _numbers(narrower)
    size = float(own[:, 0].sum())
    # Should a fit fail at the lower level, that group's own wider limits stand in.
    _, lower, upper = np.where(np.isnan(shared), own, shared).sum(axis=0).tolist()
    lower, upper = min(lower, float(bound), size), max(upper, size)
    found = AuditedEstimate(METHOD, Status.OK, size, None, lower, upper, INTERVAL, level)
    return found.noting(*notes, *_sparse_groups(groups, evidence, level))


def shared_level(errors: Array, level: float) -> float:
    """The level at which limits that are these standard errors apart may be added."""
    if not errors.any():
        return level
    z = normal_quantile(level) * float(np.linalg.norm(errors) / errors.sum())
    return min(max(math.erf(z / math.sqrt(2)), LOWEST_LEVEL), level)


def _datasets(parts: Sequence[Part[Data]]) -> list[Data]:
    return [part.data for part in parts if part.data is not None]


def _numbers(parts: Sequence[Part[Data]]) -> Array:
    """Each group's estimate, lower limit and upper limit."""
    rows = [(e.estimate, e.lower, e.upper) for part in parts if (e := part.answer)]
    return np.array(rows, dtype=float)


def _stand_alone(parts: Sequence[Part[Data]], evidence: Evidence[Data]) -> list[bool]:
    _, variances = evidence.bounds(_datasets(parts))
    return [
        bool(part.answer and part.answer.estimate and part.answer.upper and np.isfinite(variance))
        for part, variance in zip(parts, variances, strict=True)
    ]


def _with_upper_limits(
    parts: Sequence[Part[Data]], evidence: Evidence[Data], level: float
) -> tuple[Sequence[Part[Data]], list[Note]]:
    """The groups that lack one are pooled with each other, and then with the smallest others."""
    alone = _stand_alone(parts, evidence)
    pool = [part for part, stands in zip(parts, alone, strict=True) if not stands]
    if not pool or len(parts) == 1:
        return parts, []
    lacking = some([part.name for part in pool])
    rest = [part for part, stands in zip(parts, alone, strict=True) if stands]
    rest.sort(key=lambda part: part.observed or 0)
    if len(pool) == 1:
        pool.append(rest.pop(0))
    while True:
        (joined,) = evidence.parts([evidence.pooled(_datasets(pool))], level)
        if not rest or all(_stand_alone([joined], evidence)):
            break
        pool.append(rest.pop(0))
    names = some([part.name for part in pool])
    message = (
        f"There are too few repeats in {lacking} for limits of their own, so the total takes "
        f"{counted(len(pool), 'group')} as one: {names}."
    )
    if _lost_covariates(pool, joined, evidence):
        message += " That pool leaves out the covariates, whose levels or scales differ by group."
    return [*rest, replace(joined, name=f"the pool of {names}")], [Note("groups_pooled", message)]


def _sparse_groups(
    parts: Sequence[Part[Data]], evidence: Evidence[Data], level: float
) -> list[Note]:
    datasets = _datasets(parts)
    sparse = [
        part
        for part, data in zip(parts, datasets, strict=True)
        if evidence.repeats(data) < FEWEST_REPEATS
    ]
    if not sparse or round(_unseen(sparse) - MOST_SPARSE * _unseen(parts), 6) <= 0:
        return []
    message = (
        f"In {which([part.name for part in sparse], len(parts))}, fewer than {FEWEST_REPEATS} were "
        f"seen twice or more. That is where {percent(_unseen(sparse) / _unseen(parts), 0)} of the "
        "total's unseen are, and such small groups' estimates run high."
    )
    (joined,) = evidence.parts([evidence.pooled(datasets)], level)
    if (together := joined.answer) and together.estimate:
        span = f"{whole(together.lower)} to {whole(together.upper)}"
        aside = ", without the covariates," if _lost_covariates(parts, joined, evidence) else ""
        message += f" All groups pooled{aside} give {whole(together.estimate)} ({span})."
    return [Note.warning("sparse_groups", message)]


def _lost_covariates(
    parts: Sequence[Part[Data]], joined: Part[Data], evidence: Evidence[Data]
) -> bool:
    had, has = (any(map(evidence.has_covariates, _datasets(each))) for each in (parts, [joined]))
    return had and not has


def _unseen(parts: Sequence[Part[Data]]) -> float:
    return float(_numbers(parts)[:, 0].sum()) - sum(part.observed or 0 for part in parts)
