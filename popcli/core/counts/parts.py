"""The parts of a regression's result, for counts and lists alike. It imports no model."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from popcli.core.counts.data import Design, Factor
from popcli.core.results import Estimate, Note
from popcli.wording import listed


@dataclass(frozen=True)
class Parameter:
    """An estimate of None is infinite or unknown; an SE of None is that of a fixed parameter."""

    name: str
    estimate: float | None
    se: float | None


@dataclass(frozen=True)
class Coefficient(Parameter):
    z: float | None
    p: float | None


@dataclass(frozen=True)
class Stratum:
    name: str
    observed: int
    result: Estimate


def shared_rate_notes(design: Design | None, strata: Sequence[Factor]) -> list[Note]:
    """Strata that the formula does not tell apart only share out one rate's unseen."""
    columns = (name for each in strata for name in re.findall(r"(?:^|, )([^,]+?)=", each.labels[0]))
    terms = [term.name for term in design.terms] if design else []
    absent = [name for name in dict.fromkeys(columns) if not any(name in term for term in terms)]
    message = (
        f"The strata are taken as equally easy to see, since no formula has {listed(absent)}. If "
        "they differ, their estimates and intervals are wrong: add that to --formula, or use --by."
    )
    return [Note.warning("shared_rate", message)] if absent else []
