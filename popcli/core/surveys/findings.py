"""What a survey yields, and the remarks that several kinds of survey share."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

from popcli.core.results import Estimate, Note
from popcli.wording import whole


@dataclass(frozen=True)
class Findings:
    estimates: Sequence[Estimate]
    recommended: str
    notes: Sequence[Note] = ()

    @property
    def answer(self) -> Estimate:
        return next(each for each in self.estimates if each.method == self.recommended)

    def after(self, notes: Sequence[Note]) -> Self:
        """With the notes on how the data were read put first."""
        return replace(self, notes=(*notes, *self.notes))


def checked_against(seen: int, estimate: Estimate) -> Estimate:
    """Some formulas can give fewer units than were seen. They stand as defined, with a note."""
    for name, value in (("estimate", estimate.estimate), ("lower limit", estimate.lower)):
        if value is not None and value < seen - 0.5:
            message = f"The {name} is below the number seen, {whole(seen)}: report no less."
            return estimate.noting(Note("below_observed", message))
    return estimate
