"""The one place that chooses the number to report. A command only says which methods it prefers."""

from collections.abc import Sequence

from popcli.core.results import Estimate, doubt_about


def recommended(estimates: Sequence[Estimate], preferred: Sequence[str]) -> Estimate | None:
    """The first row of the first preferred method that says something, and is not unreliable."""
    sound = [
        each
        for each in estimates
        if (each.estimate is not None or each.lower is not None) and not doubt_about(each)
    ]
    return next((each for name in preferred for each in sound if each.method == name), None)


def only_answer(estimates: Sequence[Estimate]) -> Estimate | None:
    """The first row, if all are one method's and differ only in their intervals."""
    if len({each.method for each in estimates}) != 1:
        return None
    # Under several least chances the estimates differ too, and the first is the usual one.
    has_floor = least_chance(estimates[0]) is not None
    return estimates[0] if has_floor or len({each.estimate for each in estimates}) == 1 else None


def least_chance(estimate: Estimate) -> float | None:
    return getattr(estimate, "least_chance", None)
