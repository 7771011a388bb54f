"""What a survey yields, and the remarks that several kinds of survey share."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from popcli.core.results import Estimate, Note
from popcli.wording import whole


@dataclass(frozen=True)
class Test:
    """A chi-squared test of what a method assumes. The fields are the JSON keys."""

    method: str
    name: str
    statistic: float
    df: int
    p: float


@dataclass(frozen=True)
class Findings:
    """`leading` is the method of the headline. It is recommended if it is `reliable`."""

    estimates: Sequence[Estimate]
    leading: str
    notes: Sequence[Note] = ()
    test: Test | None = field(default=None, kw_only=True)
    reliable: bool = field(default=True, kw_only=True)

    @property
    def answer(self) -> Estimate:
        return self.by(self.leading)

    def by(self, method: str) -> Estimate:
        return next(each for each in self.estimates if each.method == method)

    def after(self, notes: Sequence[Note]) -> Self:
        """With the notes on how the data were read put first."""
        return replace(self, notes=(*notes, *self.notes))


def checked_against(seen: int, estimate: Estimate) -> Estimate:
    """Some formulas can give fewer units than were seen. They stand as defined, with a note."""
    for name, value in (("estimate", estimate.estimate), ("lower limit", estimate.lower)):
        if value is not None and value < seen - 0.5:
            message = f"The {name} is below the number seen, {whole(seen)}: report no less."
            return estimate.noting(Note.warning("below_observed", message))
    return estimate
