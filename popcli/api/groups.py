"""A batch's outcomes as the groups of a study, and their total."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Self

from popcli.core.counts.data import CountData
from popcli.core.groups import sums
from popcli.core.groups.evidence import Evidence
from popcli.core.groups.parts import Part, repeated_warnings
from popcli.core.groups.total import METHOD as ROBUST
from popcli.core.groups.total import robust_total
from popcli.core.histories import Histories
from popcli.core.results import Estimate, Note, Origin, Status, Unreadable, warnings_among
from popcli.errors import UsageError
from popcli.report.batch import short_names
from popcli.report.groups.summary import TOTAL
from popcli.report.groups.total import empty_view, total_outcome
from popcli.report.outcome import Outcome, Outcomes

NOTHING_SEEN = Note("nothing_seen", "Nothing was seen, so there is no estimate.")


@dataclass(frozen=True)
class Groups:
    """A part for each outcome. There is `evidence` where the groups' answers are `robust`."""

    outcomes: Outcomes
    origins: Sequence[Origin]
    parts: Sequence[Part[Any]]
    evidence: Evidence[Any] | None

    @classmethod
    def of(cls, outcomes: Outcomes, least_chance: float | None) -> Self:
        origins = [each.origin for each in outcomes if each.origin]
        read = [each for each in outcomes if isinstance(each, Outcome)]
        answered = {each.answer.method for each in read if each.answer}
        tried = {row.method for each in read for row in each.estimates or ()}
        can_choose = any(tried.intersection(each.preferred) or each.withheld for each in read)
        if len(tried) > 1 and not (can_choose or answered or ROBUST in tried):
            raise UsageError(
                "--sum and --across take one answer for each group: give one --method, or have "
                "robust among them."
            )
        is_robust = ROBUST in tried and answered <= {ROBUST}
        evidence = _evidence(read[0].data, least_chance) if is_robust else None
        return cls(outcomes, origins, list(map(_part, short_names(origins), outcomes)), evidence)

    @property
    def read(self) -> list[Outcome]:
        return [each for each in self.outcomes if isinstance(each, Outcome)]

    @property
    def source(self) -> str:
        sources = {origin.source for origin in self.origins}
        return sources.pop() if len(sources) == 1 else "all files"

    def with_empty_as_0(self) -> list[Outcome | Unreadable]:
        """In a total, a group where nothing was seen is no fault of the input."""
        method = next((part.answer.method for part in self.parts if part.answer), None)
        if method is None:
            return list(self.outcomes)
        row = Estimate(method, Status.UNDEFINED, notes=(NOTHING_SEEN,))
        empty = partial(Outcome, estimates=[row], quantity=self.read[0].quantity)
        return [
            empty(partial(empty_view, each.origin, NOTHING_SEEN), each.origin)
            if isinstance(each, Unreadable) and each.origin.observed == 0
            else each
            for each in self.outcomes
        ]

    def total(self, level: float) -> Outcome:
        twice = sums.counted_twice([origin.identifiers for origin in self.origins])
        warnings = [*twice, *repeated_warnings(self.parts)]
        rows = [sums.total(self.parts, level)]
        if self.evidence:
            rows.append(robust_total(self.parts, self.evidence, level))
        rows = [row.noting(*warnings) for row in rows]
        seen = [part.observed for part in self.parts]
        observed = None if None in seen else sum(filter(None, seen))
        origin = Origin(self.source, "total", TOTAL, observed, unit=self.origins[0].unit)
        quantity = self.read[0].quantity if self.read else Outcome.quantity
        notes = list(dict.fromkeys(warnings_among(rows[-1].notes)))
        outcome = total_outcome(origin, self.parts, quantity, rows, notes)
        if observed and self.read and "completeness" in self.read[0].details:
            from popcli.core.lists.findings import Completeness

            return replace(outcome, details=Completeness.of(observed, rows[-1])._asdict())
        return outcome


def _part(name: str, outcome: Outcome | Unreadable) -> Part[Any]:
    if isinstance(outcome, Unreadable):
        return Part(name, 0 if outcome.origin.observed == 0 else None, None)
    answer, observed = outcome.answer, outcome.origin.observed if outcome.origin else None
    # Few recaptures bias each estimate a little, which adds up over groups.
    notes = warnings_among([*outcome.notes, *(answer.notes if answer else ())], "few_recaptures")
    warnings = [Note.warning(note.code, note.message, note.identifiers) for note in notes]
    return Part(name, observed, answer, outcome.data, warnings)


def _evidence(data: object, least_chance: float | None) -> Evidence[Any]:
    if isinstance(data, CountData):
        from popcli.core.groups.counts import Counts

        return Counts(least_chance)
    if isinstance(data, Histories):
        from popcli.core.groups.histories import Trapping

        return Trapping()
    from popcli.core.groups.lists import Lists

    return Lists()
