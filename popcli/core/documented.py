"""An estimate from some of the lists, against what all of them hold."""

from typing import TYPE_CHECKING

from popcli.core.results import Note
from popcli.wording import counted, whole

if TYPE_CHECKING:
    from popcli.core.histories import Histories


def below_documented(histories: "Histories | None", estimate: float | None) -> list[Note]:
    documented = histories.documented if histories else None
    if not (estimate and documented and round(estimate) < documented):
        return []
    message = (
        f"The estimate, {whole(estimate)}, is below the {counted(documented, 'unit')} that the "
        "data themselves hold, with those only on lists left out. The lists chosen depend on each "
        "other, or reach only part of the population: use all the lists."
    )
    return [Note.warning("below_documented", message)]
