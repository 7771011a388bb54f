"""The step after the loop: the results that span data sets."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from popcli.api.function import arguments_of
from popcli.api.group_options import SumKeywords
from popcli.api.loop import HasOrigin
from popcli.api.options import LEVEL, checked, declared
from popcli.core.results import Unreadable
from popcli.errors import UsageError
from popcli.report.outcome import Outcome, Outcomes
from popcli.report.sums import with_sum


@dataclass(frozen=True)
class Spanning:
    level: float
    sum: bool = False

    @classmethod
    def of(cls, variables: Mapping[str, Any]) -> Self:
        """From a function's `locals()`, before anything is read."""
        arguments = arguments_of(variables)
        return cls(LEVEL.of(arguments["level"]), **checked(declared(SumKeywords), arguments))

    @property
    def showing(self) -> dict[str, Any]:
        """How several results are shown, as in `Report`."""
        return {}

    def check(self, datasets: Sequence[HasOrigin], is_batch: bool) -> None:
        """Refuse before the work what cannot be done after it."""
        first = datasets[0]
        is_lone = not (is_batch or isinstance(first, Unreadable)) and first.origin.group is None
        if self.sum and is_lone:
            raise UsageError("--sum adds up groups: give --by, or several files.")

    def added_to(self, outcomes: Outcomes) -> list[Outcome | Unreadable]:
        return with_sum(outcomes, self.level) if self.sum else list(outcomes)
