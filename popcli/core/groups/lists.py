"""Groups of lists: fitted again, pooled, or all given one model."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from popcli.core.arrays import Array
from popcli.core.groups.across import own_estimates
from popcli.core.groups.evidence import MODEL, Measures
from popcli.core.groups.parts import Part, repeated_warnings, which
from popcli.core.lists import pooling
from popcli.core.lists.analysis import ListAnalysis
from popcli.core.results import POOR_FIT, Estimate, Note, warnings_among
from popcli.wording import listed

SHARED_MISFITS = Note.warning(
    "poor_fit",
    f"The model that all groups share fits the overlaps poorly (p below {POOR_FIT}), so the "
    "comparison may be off. That does not touch the robust estimates.",
)


class Lists:
    """The `Evidence` of lists."""

    def parts(self, datasets: Sequence[ListAnalysis], level: float) -> list[Part[ListAnalysis]]:
        return [
            Part("", data.histories.observed, pooling.robust_at(data, level), data)
            for data in datasets
        ]

    def bounds(self, datasets: Sequence[ListAnalysis]) -> tuple[Array, Array]:
        found = [pooling.chao_bound(data) or (np.nan, np.nan) for data in datasets]
        unseen, variance = np.array(found).T
        return unseen, variance

    def pooled(self, datasets: Sequence[ListAnalysis]) -> ListAnalysis:
        return pooling.pooled(datasets)

    def has_covariates(self, data: ListAnalysis) -> bool:
        return bool(data.histories.design and data.histories.design.varies)

    def repeats(self, data: ListAnalysis) -> float:
        return pooling.repeats(data)

    def measures(self, parts: Sequence[Part[ListAnalysis]]) -> Measures:
        datasets = {at: part.data for at, part in enumerate(parts) if part.data}
        # Only the estimates and their errors are used, so the level plays no part.
        terms, estimates = pooling.common_model(list(datasets.values()), 0.95)
        answers = list(map(dict(zip(datasets, estimates, strict=True)).get, range(len(parts))))
        notes = [*_absent_lists(parts), *repeated_warnings(list(map(_doubted, parts, answers)))]
        lack = "a finite estimate by the model that all groups share"
        return replace(own_estimates(answers), basis=MODEL, lack=lack, notes=notes, model=terms)


def _absent_lists(parts: Sequence[Part[ListAnalysis]]) -> list[Note]:
    groups = [(part.name, part.data.used.names) for part in parts if part.data]
    every = dict.fromkeys(name for _, own in groups for name in own)
    absent = [
        f'"{name}" in {which(lacking, len(parts))}'
        for name in every
        if (lacking := [group for group, own in groups if name not in own])
    ]
    if not absent:
        return []
    message = (
        f"The groups do not have the same lists: no unit is on {listed(absent, most=3)}. Pooled, "
        "that looks like dependence, and it can pass for a change in size. Compare again with "
        "--lists, naming those that all groups have."
    )
    return [Note.warning("lists_differ", message)]


def _doubted(part: Part[ListAnalysis], answer: Estimate | None) -> Part[ListAnalysis]:
    """With the shared model's warnings, but for those that the group has already."""
    notes = warnings_among(answer.notes) if answer and answer.estimate else []
    notes = [SHARED_MISFITS if note.code == SHARED_MISFITS.code else note for note in notes]
    known = {note.code for note in part.warnings}
    return replace(part, warnings=[note for note in notes if note.code not in known])
