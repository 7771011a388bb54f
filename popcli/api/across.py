"""`--across`: from its options and a study's groups to their comparison."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from popcli.api.groups import Groups
from popcli.api.loop import HasOrigin
from popcli.core.counts.data import Design
from popcli.core.groups.across import compared, ignored_columns, own_estimates
from popcli.core.results import Unreadable
from popcli.errors import InputError
from popcli.readers.groups import GroupData, GroupVariables, across_formula
from popcli.readers.plain.covariates.formula import Formula
from popcli.report.batch import short_names
from popcli.report.groups.across import Axis, Study, across_outcome
from popcli.report.groups.sentences import Subject
from popcli.report.outcome import Outcome


@dataclass(frozen=True)
class Across:
    formula: Formula
    group_data: GroupData | None
    between_sd: float | None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """From the options that were given, checked."""
        formula, table = across_formula(given["across"]), None
        if "group_data" in given:
            table = GroupData.read(given["group_data"], formula, given.get("decimal"))
        return cls(formula, table, given.get("between_sd"))

    def check(self, datasets: Sequence[HasOrigin]) -> None:
        """Refuse a formula that the groups cannot carry, unless some could not be read."""
        places = _readable(datasets)
        if len(places) == len(datasets) == 1:
            cause = "--across compares groups, and there is only one."
            raise InputError(datasets[0].origin.source, cause)
        if places:
            variables = self._variables(datasets, places)
            if len(places) == len(datasets):
                variables.design(places)

    def outcome(self, groups: Groups, level: float) -> Outcome:
        places = _readable(groups.outcomes)
        variables = self._variables(groups.outcomes, places)
        row_of = {place: row for row, place in enumerate(places)}

        def design_of(taking_part: Sequence[int]) -> Design | None:
            try:
                return variables.design([row_of[place] for place in taking_part])
            except InputError:
                return None

        parts, evidence = groups.parts, groups.evidence
        answers = [part.answer for part in parts]
        measures = evidence.measures(parts) if evidence else own_estimates(answers)
        comparison = compared(parts, measures, design_of, self.between_sd, level)
        notes = [*comparison.notes, *variables.notes]
        if comparison.fit and comparison.fit.df:
            keys = [groups.origins[place].keys for place in comparison.places]
            used = {name for each in self.formula.variables for name in each.columns}
            notes += ignored_columns(keys, used)
        along = variables.along()
        study = Study(
            formula=self.formula.text.removeprefix("~").strip(),
            comparison=comparison,
            subject=Subject.of(groups.read),
            level=level,
            is_spread_given=self.between_sd is not None,
            places=places,
            names=[parts[place].name for place in places],
            answers=[answers[place] for place in places],
            axis=along and Axis(*along),
            shared=self._sharing_a_column(),
            notes=notes,
        )
        return across_outcome(groups.source, study)

    def _sharing_a_column(self) -> list[str]:
        uses = Counter(name for each in self.formula.variables for name in set(each.columns))
        return [e.name for e in self.formula.variables if any(uses[name] > 1 for name in e.columns)]

    def _variables(
        self, datasets: Sequence[HasOrigin | Outcome], places: Sequence[int]
    ) -> GroupVariables:
        origins = [each.origin for each in datasets if each.origin]
        names = short_names(origins)
        own = [origins[place] for place in places], [names[place] for place in places]
        return GroupVariables.of(self.formula, *own, self.group_data)


def _readable(datasets: Sequence[object]) -> list[int]:
    return [place for place, each in enumerate(datasets) if not isinstance(each, Unreadable)]
