"""What the results of lists say of themselves."""

from collections.abc import Sequence

from popcli.core.envelope import CHAO_REACH, MOST_WIDENING
from popcli.core.lists.catalogue import MOST_LISTS, MOST_MODELS_SEARCHED
from popcli.core.results import POOR_FIT, Note
from popcli.wording import listed, whole

ONE_LIST = Note.warning(
    "no_overlap", "There is only one list with units on it, and it takes two or more."
)
TWO_LISTS = Note.warning(
    "two_lists",
    "With two lists nothing can be tested: the result holds only if they are independent. If being "
    "on one makes the other more likely, as is usual, it is too low. A third list would tell.",
)
SEARCH_STOPPED = Note(
    "search_stopped",
    f"The search stopped at {MOST_MODELS_SEARCHED:,} models, with others left that may fit about "
    "as well. They could widen the interval. Fewer lists (--merge, --lists) shorten the search.",
)
TRIPLES = Note(
    "triples",
    f"Pairs of lists fit the overlaps poorly (p below {POOR_FIT}), so the candidates also take "
    "terms of three lists.",
)
ORDER_UNUSED = Note(
    "order_unused",
    "This ignores the lists' order and lets any two depend on each other, so it differs from "
    "popcli petersen and compare. If they are occasions of a trapping study, go by petersen.",
)
COVARIATES_UNUSED = Note("covariates_unused", "Chao's bound takes no account of the covariates.")
NO_STRATA = Note("no_model", "Chao's bound has no model, so it gives no estimate by stratum.")
SET_APART = Note.warning(
    "separation",
    "The covariates set apart some units whose overlaps leave open how many more like them are "
    "hidden. Merge levels, or drop a term from the formula.",
)
NO_OVERLAP = Note.warning(
    "no_overlap",
    "No unit is on more than one list, so the lists cannot tell how many were missed. Check that "
    "the records were matched across the lists.",
)
NOT_IDENTIFIED = Note.warning(
    "not_identified",
    "Any number unseen fits this model equally well: the overlaps that would settle it are "
    "empty. Use fewer terms.",
)
RUNS_OFF = Note.warning(
    "runs_off",
    "The fit keeps improving as the population grows, because an overlap that this model leans "
    "on is empty. It gives a lower limit only.",
)
NONE_UNSEEN = Note.warning(
    "at_boundary",
    "The best fit has no unit unseen, because a history that this model leans on is empty. That "
    "is no evidence that none were missed: go by the interval.",
)
NONE_UNSEEN_OR_LIMITS = Note.warning(
    "at_boundary",
    "The best fit has no unit unseen, because a history that this model leans on is empty. That "
    "is no evidence that none were missed, whatever its interval says: go by robust.",
)
NOT_CONVERGED = Note("not_converged", "The fit did not converge, so it gives no number.")
MISFITS = Note.warning(
    "poor_fit",
    f"The model fits the overlaps poorly (p below {POOR_FIT}): do not report its result.",
)
ALL_MISFIT = Note.warning(
    "beyond_pairs",
    f"Even the closest model fits the overlaps poorly (p below {POOR_FIT}), so the lists may "
    "depend on each other in ways that no candidate allows, and the interval can miss. Try "
    "covariates with --formula, or separate groups with --by.",
)
NO_DOUBLES = Note(
    "division_by_zero",
    "The formula divides by zero here: it needs some units on exactly two lists.",
)
ONE_DOUBLE_TAKEN = Note(
    "empty_cells", "No unit is on exactly two lists, so Chao's bound takes one. Treat it as rough."
)
NOTHING_ADDED = Note.warning(
    "nothing_added",
    "Chao's bound needs two lists that each have units of their own, so it adds nothing here. That "
    "is no evidence that none were missed.",
)
MODELS_OPEN = Note(
    "no_upper_limit",
    "The models set no upper limit: a far larger population fits as well or better.",
)
_HELD = f"The limit given assumes at most {MOST_WIDENING * CHAO_REACH} times as many unseen as"


def upper_limit_assumed(basis: str) -> Note:
    return Note("upper_limit_assumed", f"{MODELS_OPEN.message} {_HELD} {basis}.")


def upper_limit_held(basis: str) -> Note:
    return Note("upper_limit_held", f"Some models allow a larger population. {_HELD} {basis}.")


def separation(levels: Sequence[str]) -> Note:
    return Note.warning(
        "separation",
        f"For {listed(levels, most=8)}, no unit is on more than one list, so any number of such "
        "units could be hidden. Merge levels, or drop the term from the formula.",
    )


def too_large(rows: int, lists: int) -> Note:
    return Note.warning(
        "too_large",
        f"{whole(rows)} different rows of covariates are too many for {lists} lists. Round or "
        "group the numbers in the formula, or join lists with --merge.",
    )


def lists_merged(merged: Sequence[str], sources: int) -> Note:
    return Note(
        "lists_merged",
        f"The models take at most {MOST_LISTS} lists, so {sources:,} of the smallest were merged "
        f"into {listed(merged, most=4)}. To choose for yourself, use --merge.",
    )


def empty_lists(names: Sequence[str]) -> Note:
    return Note("empty_list", f"Left out, since no unit is on it: {listed(names, most=12)}.")


def not_in_model(names: Sequence[str]) -> Note:
    message = f"Not in the model, and so taken as independent of the rest: {listed(names)}."
    return Note("list_not_in_model", message)
