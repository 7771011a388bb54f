"""The step after the loop: the results that span data sets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Self

from popcli.api.caller import CALLER
from popcli.api.function import arguments_of
from popcli.api.group_options import SumKeywords
from popcli.api.loop import HasOrigin
from popcli.api.options import LEAST_CHANCE, LEVEL, checked, declared, flag_of
from popcli.api.reading_options import TableKeywords
from popcli.core.results import Unreadable
from popcli.errors import UsageError
from popcli.report.outcome import Outcome, Outcomes

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from popcli.api.across import Across


@dataclass(frozen=True)
class Spanning:
    """The modules that do the work are loaded only when there is some."""

    level: float
    least_chance: float | None = None
    sum: bool = False
    across: "Across | None" = None

    @classmethod
    def of(cls, variables: Mapping[str, Any]) -> Self:
        """From a function's `locals()`, before its data are read."""
        arguments = arguments_of(variables)
        decimal = [each for each in declared(TableKeywords) if each.keyword == "decimal"]
        given = checked([*declared(SumKeywords), LEAST_CHANCE, *decimal], arguments)
        _check_options(given, arguments)
        across = None
        if "across" in given:
            from popcli.api.across import Across

            across = Across.of(given)
        level = LEVEL.of(arguments["level"])
        return cls(level, given.get("least_chance"), given.get("sum", False), across)

    @property
    def showing(self) -> dict[str, Any]:
        """How several results are shown, as in `Report`."""
        return {"together": _plot}

    def check(self, datasets: Sequence[HasOrigin], is_batch: bool) -> None:
        """Refuse before the work what cannot be done after it."""
        first = datasets[0]
        is_lone = not (is_batch or isinstance(first, Unreadable)) and first.origin.group is None
        if self.sum and is_lone:
            raise UsageError("--sum adds up groups: give --by, or several files.")
        if self.across and is_lone:
            raise UsageError("--across compares groups: give --by, or several files.")
        if self.across:
            self.across.check(datasets)

    def added_to(self, outcomes: Outcomes) -> list[Outcome | Unreadable]:
        is_read = any(isinstance(each, Outcome) for each in outcomes)
        if not (self.sum or self.across) or not (is_read or outcomes[1:]):
            return list(outcomes)
        from popcli.api.groups import Groups

        groups = Groups.of(outcomes, self.least_chance)
        added = [*groups.with_empty_as_0(), groups.total(self.level)] if self.sum else [*outcomes]
        if self.across and is_read:
            added.append(self.across.outcome(groups, self.level))
        return added


def _check_options(given: Mapping[str, Any], arguments: Mapping[str, Any]) -> None:
    for keyword in ("group_data", "between_sd"):
        if keyword in given and "across" not in given:
            raise UsageError(f"{flag_of(keyword)} is for --across: give that too.")
    data = arguments.get("data")
    is_piped = data is None and CALLER.get().piped
    inputs = [given.get("group_data"), *(data if isinstance(data, list) else [data])]
    is_dash = [isinstance(each, str) and each == "-" for each in inputs]
    if is_dash[0] and (is_piped or any(is_dash[1:])):
        raise UsageError("standard input (-) can be read only once.")


def _plot(outcomes: Sequence[Outcome]) -> "Figure":
    from popcli.report.plots.groups import groups_plot

    return groups_plot(outcomes)
