"""The warnings that histories in time can raise, for `petersen` and for `compare`."""

from dataclasses import replace

import numpy as np

from popcli.core.histories import Histories
from popcli.core.results import Estimate, Note
from popcli.core.trapping.catalogue import FEWEST_OCCASIONS
from popcli.core.trapping.robust import robust
from popcli.core.trapping.study import Study
from popcli.wording import whole

LEAVING = (
    "Units leave: their last captures come too early for a closed population. The answer is then "
    "the number present at some time, and may be far more than were ever there at once."
)
IF_OPEN = (
    "Add --open for each occasion's size, and survival from each to the next, however long the "
    "gap. For nights within seasons, give --by year for each season's size, or --seen-in year "
    "--open for survival between seasons."
)


def own_warnings(study: Study, answer: Estimate, of_counts: Estimate) -> list[Note]:
    """For `petersen`, whose `answer` allows for trap response."""
    if study.is_open:
        return [Note.warning("not_closed", f"{LEAVING} {IF_OPEN}")]
    if study.response is None:
        return []
    message = f"{_response(study.response)} The answer allows for that."
    if answer.estimate is not None:
        message += f" The counts alone would give {_in_words(of_counts)}."
    return [Note.warning("trap_response", message)]


def history_warnings(histories: Histories, level: float) -> list[Note]:
    """For a command that takes only the counts of these histories. Covariates play no part."""
    if histories.occasions < FEWEST_OCCASIONS or not histories.in_order:
        return []
    study = Study(replace(histories, design=None))
    with np.errstate(all="ignore"):
        if not study.is_open and study.response is None:
            return []
        answer = _in_words(robust(study, level).row)
    if study.response is None:
        message = (
            f"{LEAVING} Without covariates `popcli petersen` puts that number at {answer}, and "
            "with --open it gives each occasion's size."
        )
        return [Note.warning("not_closed", message)]
    message = (
        f"{_response(study.response)} Counts alone cannot allow for that, so this interval may "
        f"miss. Use `popcli petersen`, which does: without covariates it gives {answer}."
    )
    return [Note.warning("trap_response", message)]


def _response(effect: float) -> str:
    if effect < 0:
        return "Units seem trap-shy: once caught, they are harder to catch."
    return "Units seem trap-happy: once caught, they are easier to catch. Arrivals look the same."


def _in_words(row: Estimate) -> str:
    if row.estimate is None:
        return "no estimate" if row.lower is None else f"{whole(row.lower)} or more"
    return f"{whole(row.estimate)} ({whole(row.lower)} to {whole(row.upper)})"
