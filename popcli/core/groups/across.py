"""Contrasts and trends: which groups take part, and how far real groups are taken to differ."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from popcli.core.counts.data import Design
from popcli.core.groups.evidence import ESTIMATE, Measures
from popcli.core.groups.parts import Part, repeated_warnings, which
from popcli.core.groups.regression import Regression
from popcli.core.numerics.normal_limits import normal_quantile
from popcli.core.results import Estimate, Note, finite
from popcli.wording import counted, listed

LEAST_VARIANCE = 1e-6
# Real groups differ in the shape of their rates, which neither an index nor one model can see.
ASSUMED_BETWEEN_SD = 0.15


@dataclass(frozen=True)
class GroupValue:
    """What a group is compared by, with its sampling error. The fields are the JSON keys."""

    name: str
    index: float
    se: float
    lower: float | None
    upper: float | None


@dataclass(frozen=True)
class Comparison:
    """`places` are those of the `groups` among all. There is no `fit` if too few took part."""

    basis: str
    model: tuple[str, ...] | None
    places: Sequence[int]
    groups: Sequence[GroupValue]
    fit: Regression | None
    notes: Sequence[Note]


def own_estimates(answers: Sequence[Estimate | None]) -> Measures:
    numbers = [(each.estimate, each.se) if each else (None, None) for each in answers]
    values, errors = np.array(numbers, dtype=float).T
    lack = "an estimate above 0, with a standard error"
    return Measures(ESTIMATE, values, (errors / values) ** 2, lack)


def ignored_columns(keys: Sequence[Mapping[str, str]], used: Collection[str]) -> list[Note]:
    """A warning where the formula has some columns of `--by`, and lacks one that groups share."""
    levels = {column: len({each.get(column) for each in keys}) for column in keys[0]}
    ignored = [name for name, size in levels.items() if name not in used and 1 < size < len(keys)]
    if not ignored or not any(name in used for name in levels):
        return []
    message = (
        f"The formula leaves out {listed(ignored)}, so differences in size by that count as "
        "scatter. That can hide a change, or feign one where some groups are missing. To compare "
        f"like with like, add {' + '.join(f'C({name})' for name in ignored)} to --across."
    )
    return [Note.warning("by_unused", message)]


def compared(
    parts: Sequence[Part[Any]],
    measures: Measures,
    design_of: Callable[[Sequence[int]], Design | None],
    between_sd: float | None,
    level: float,
) -> Comparison:
    """`design_of` gives the formula's design on some of the groups, if they can carry it."""
    takes_part = (measures.values > 0) & np.isfinite(measures.values + measures.variances)
    places = np.flatnonzero(takes_part).tolist()
    values = measures.values[takes_part]
    variances = np.maximum(measures.variances[takes_part], LEAST_VARIANCE)
    factors = np.exp(normal_quantile(level) * np.sqrt(variances))
    groups = [
        GroupValue(parts[at].name, value, value * error, finite(value / k), finite(value * k))
        for at, value, error, k in zip(
            places, values.tolist(), np.sqrt(variances).tolist(), factors, strict=True
        )
    ]
    notes = [*repeated_warnings([parts[at] for at in places]), *measures.notes]
    if left_out := [part.name for part, taken in zip(parts, takes_part, strict=True) if not taken]:
        message = (
            f"The comparison leaves out {which(left_out, len(parts))}: a group needs "
            f"{measures.lack}. If those are the smallest, the differences are understated."
        )
        notes.insert(0, Note.warning("left_out", message))

    design = design_of(places) if len(places) > 1 else None
    if design is None:
        message = (
            f"There is no comparison: {counted(len(places), 'group')} could take part, which is "
            "too few for this formula."
        )
        notes.append(Note.warning("too_few_groups", message))
        return Comparison(measures.basis, measures.model, places, groups, None, notes)
    if between_sd is None and len(places) == len(design.columns):
        between_sd = 0 if measures.basis == ESTIMATE else ASSUMED_BETWEEN_SD
    fit = Regression.of(design, np.log(values), variances, between_sd)
    return Comparison(measures.basis, measures.model, places, groups, fit, notes)
