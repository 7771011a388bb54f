"""One survey's estimates, with the notes that go with them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from popcli.core.answer import recommended
from popcli.core.arrays import Array
from popcli.core.envelope import AuditedEstimate
from popcli.core.results import Estimate, Note, Status, finite
from popcli.core.surveys.shared_species.formulas import Overlap
from popcli.core.surveys.shared_species.methods import (
    METHODS,
    default_methods,
    estimate_tables,
    recommended_method,
)
from popcli.core.surveys.shared_species.notes import beyond_poorer, method_notes, survey_notes
from popcli.core.surveys.shared_species.samples import Community, Survey, describe, shared_cells
from popcli.core.surveys.shared_species.similarity import Similarity, similarities


@dataclass(frozen=True)
class Analysis:
    """`suited` is the method for the sampling, whether or not it was asked for."""

    survey: Survey
    communities: Sequence[Community]
    overlap: Overlap
    estimates: Sequence[Estimate]
    suited: str
    notes: Sequence[Note]
    similarity: Sequence[Similarity]

    @property
    def preferred(self) -> list[str]:
        """That method; or else bb for robust, which has the same estimate."""
        return ["robust", "bb"] if self.suited == "robust" else [self.suited]

    @property
    def headline(self) -> Estimate:
        return recommended(self.estimates, self.preferred) or self.estimates[0]


def analyse(survey: Survey, methods: Sequence[str], level: float) -> Analysis:
    """With no `methods`, use all that apply."""
    efforts = survey.efforts
    (cells,) = shared_cells(survey.frequencies[:1], survey.frequencies[1:])
    overlap = Overlap(cells, efforts)
    communities = list(map(describe, survey.names, survey.frequencies, efforts))
    found = Analysis(
        survey,
        communities,
        overlap,
        [_estimate(name, overlap, level) for name in methods or default_methods(efforts)],
        recommended_method(efforts),
        [*survey.notes, *survey_notes(communities, overlap)],
        similarities(*survey.frequencies),
    )
    return replace(found, notes=[*found.notes, *beyond_poorer(survey, found.headline)])


def _estimate(name: str, q: Overlap, level: float) -> Estimate:
    estimate, se, lower, upper = (
        finite(values[0]) for values in estimate_tables(name, q.cells[None], q.efforts, level)
    )
    notes = tuple(method_notes(name, q))
    row = AuditedEstimate if name == "robust" else Estimate
    return row(
        name, Status.OK, estimate, se, lower, upper, METHODS[name].interval, level, notes=notes
    )


def q_counts(q: Overlap) -> dict[str, int]:
    """Every count that a formula uses, under names such as "q12" and "q1_plus"."""
    counts: dict[str, Array] = {f"q{a}{b}": q[a, b] for a in (1, 2) for b in (1, 2)}
    for pattern, margin in zip(("q{}_plus", "q_plus{}"), q.margins, strict=True):
        for times, count in enumerate((margin.once, margin.twice, margin.thrice), start=1):
            counts[pattern.format(times)] = count
    return {name: int(count) for name, count in counts.items()}
