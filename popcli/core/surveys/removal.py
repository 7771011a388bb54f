"""Population size from how fast the catches fall, when each pass takes its catch out."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Array
from popcli.core.numerics.array_functions import chi2_tail
from popcli.core.results import POOR_FIT, Estimate, Note, Status, finite
from popcli.core.surveys.depletion import NO_DEPLETION, fit_depletion
from popcli.core.surveys.depletion_lines import delury, leslie
from popcli.core.surveys.exact import first_whole
from popcli.core.surveys.findings import Findings, Test
from popcli.errors import UsageError
from popcli.wording import counted, p_value

METHODS = ("ml", "carle-strub", "leslie", "delury")
NEVER_RECOMMENDED = "delury"
USABLE = (Status.OK, Status.BOUNDARY, Status.UNBOUNDED)
MOST_PASSES = 10_000
# Beyond this, rounding hides the fall in the likelihood that sets the limits.
MOST_CAUGHT = 10**10
BATCH_CELLS = 200_000
# For the test, passes are pooled until they expect this many.
LEAST_EXPECTED = 2
NOTHING_CAUGHT = Note(
    "nothing_caught",
    "Nothing was caught, which cannot tell an empty place from units that are hard to catch.",
)
OPEN = Note(
    "no_upper_limit",
    "The catches fall too little to set an upper limit: a far larger population, hardly depleted, "
    "fits about as well. Report the lower limit, and make more passes if you can.",
)


@dataclass(frozen=True)
class Passes:
    """In order of time. Efforts are above 0."""

    catches: tuple[int, ...]
    efforts: tuple[float, ...]
    area: float | None = None

    def __post_init__(self) -> None:
        if len(self.efforts) != len(self.catches):
            raise UsageError(
                f"there are {counted(len(self.catches), 'catch', 'catches')} and "
                f"{counted(len(self.efforts), 'effort')}: give one of each for every pass."
            )
        if not 2 <= len(self.catches) <= MOST_PASSES:
            raise UsageError(
                f"an estimate needs from 2 to {MOST_PASSES:,} passes, not {len(self.catches):,}."
            )
        if self.caught > MOST_CAUGHT:
            raise UsageError(f"the catches add up to more than the limit of {MOST_CAUGHT:,}.")

    @property
    def caught(self) -> int:
        return sum(self.catches)

    @property
    def is_even(self) -> bool:
        return len(set(self.efforts)) == 1


@dataclass(frozen=True)
class Pass:
    """ml's `expected` catch, and the `chance` that it takes a unit that is still there."""

    number: int
    catch: int
    effort: float
    expected: float | None
    chance: float | None
    se: float | None


@dataclass(frozen=True)
class Fitted:
    """One survey's part of a `Depletion`."""

    ml: Estimate
    rate: float
    log_rate_se: float
    expected: Array


@dataclass(frozen=True, kw_only=True)
class RemovalFindings(Findings):
    """`catchability` is ml's q, for a unit of effort."""

    catchability: float | None = None
    passes: Sequence[Pass] = ()


def estimate_removals(
    surveys: Sequence[Passes], level: float, methods: Sequence[str] = METHODS
) -> list[RemovalFindings]:
    nothing = [Estimate(name, Status.UNDEFINED, notes=(NOTHING_CAUGHT,)) for name in methods]
    found = [RemovalFindings(nothing, methods[0], reliable=False)] * len(surveys)
    for batch in _batches(surveys):
        catches = np.array([surveys[at].catches for at in batch], dtype=float)
        efforts = np.array([surveys[at].efforts for at in batch], dtype=float)
        fit = fit_depletion(catches, efforts, level)
        rows = fit.estimates.rows(fit.estimates.limits(level))
        fitted = map(Fitted, rows, fit.rate, fit.log_rate_se, fit.expected)
        for at, own in zip(batch, fitted, strict=True):
            found[at] = _findings(surveys[at], own, methods, level)
    return found


def _batches(surveys: Sequence[Passes]) -> Iterator[list[int]]:
    """The positions of those that caught something, by their number of passes."""
    by_length: dict[int, list[int]] = {}
    for at, passes in enumerate(surveys):
        if passes.caught:
            by_length.setdefault(len(passes.catches), []).append(at)
    for length, members in by_length.items():
        size = BATCH_CELLS // length
        yield from (members[start : start + size] for start in range(0, len(members), size))


def _findings(passes: Passes, fit: Fitted, methods: Sequence[str], level: float) -> RemovalFindings:
    ml = fit.ml
    if ml.estimate is not None and ml.upper is None:
        ml = ml.noting(OPEN)
    catches, efforts = np.array([passes.catches, passes.efforts], dtype=float)
    rows = {
        "ml": ml,
        "carle-strub": _carle_strub(passes, ml),
        "leslie": leslie(catches, efforts, level),
        "delury": delury(catches, efforts, level),
    }
    # Where ml has no estimate, carle-strub's comes from its prior, and only ml's limit stands.
    best = "carle-strub" if passes.is_even and ml.estimate is not None else "ml"
    leading = next(
        name for name in (best, "ml", "leslie", "carle-strub", "delury") if name in methods
    )
    notes = []
    if (test := _test(passes, fit.expected)) and test.p < POOR_FIT:
        message = (
            f"The catches do not fall as they would if every unit stayed as easy to catch (p "
            f"{p_value(test.p)}). The interval is then too narrow, and if the easy ones went "
            "first, the estimate is too low. Check that each pass's effort is given."
        )
        notes.append(Note.warning("poor_fit", message))
    return RemovalFindings(
        [rows[name] for name in methods],
        leading,
        notes,
        test=test,
        reliable=rows[leading].status in USABLE and (leading != "carle-strub" or leading == best),
        catchability=finite(fit.rate / math.fsum(passes.efforts)),
        passes=_each_pass(passes, fit),
    )


def _each_pass(passes: Passes, fit: Fitted) -> list[Pass]:
    rates = fit.rate * np.array(passes.efforts) / math.fsum(passes.efforts)
    chances, errors = -np.expm1(-rates), np.exp(-rates) * rates * fit.log_rate_se
    rows = zip(passes.catches, passes.efforts, fit.expected, chances, errors, strict=True)
    return [
        Pass(number, catch, effort, *map(finite, fitted))
        for number, (catch, effort, *fitted) in enumerate(rows, start=1)
    ]


def _carle_strub(passes: Passes, ml: Estimate) -> Estimate:
    """The likeliest whole N when every chance of capture is as plausible, with ml's interval."""
    if not passes.is_even:
        note = Note("unequal_efforts", "This method needs the same effort in every pass.")
        return Estimate("carle-strub", Status.UNDEFINED, notes=(note,))
    k, n = len(passes.catches), passes.caught
    x = sum((k - i) * catch for i, catch in enumerate(passes.catches, start=1))

    def falls_after(size: int) -> bool:
        top = k * size - x + k
        return (size + 1) * math.perm(top - n, k) <= (size - n + 1) * math.perm(top + 1, k)

    size = float(first_whole(falls_after, n, n, 1))
    notes = ml.notes
    if ml.estimate is None:
        message = "The catches do not fall, so this estimate comes from the method's prior alone."
        notes = (Note.warning(NO_DEPLETION.code, f"{message} Do not report it."),)
    return Estimate(
        "carle-strub",
        Status.OK,
        size,
        ml.se,
        ml.lower,
        ml.upper,
        ml.interval,
        ml.level,
        notes=notes,
    )


def _test(passes: Passes, expected: Array) -> Test | None:
    """Pearson's test of ml. Pooling starts from the last pass, where the catches are smallest."""
    cells: list[Array] = []
    pooled = np.zeros(2)
    for pair in np.column_stack([passes.catches, expected])[::-1]:
        pooled = pooled + pair
        if pooled[1] >= LEAST_EXPECTED:
            cells, pooled = [*cells, pooled], np.zeros(2)
    if len(cells) < 3:
        return None
    cells[-1] += pooled
    statistic = float(sum((caught - fitted) ** 2 / fitted for caught, fitted in cells))
    return Test("ml", "chi2", statistic, len(cells) - 2, chi2_tail(statistic, len(cells) - 2))
