"""Estimators that are a formula of the frequencies. Each function gives the number unseen."""

from collections.abc import Callable

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.catalogue import METHODS, ClosedForm
from popcli.core.counts.cells import Cells
from popcli.core.counts.frequencies import RARE, Frequencies
from popcli.core.counts.notes import NO_SINGLETONS, hidden_by_pooling, is_hidden
from popcli.core.estimates import Estimates, Verdicts
from popcli.core.numerics.delta import delta_variance
from popcli.core.results import Note, Status


def chao_bc(f: Frequencies) -> Array:
    """f1(f1 - 1) / (2(f2 + 1)): Chao's bound, finite even without doubletons."""
    return f[1] * (f[1] - 1) / (2 * (f[2] + 1))


def ichao(f: Frequencies) -> Array:
    """Chao's bound + f3/(4 f4) · max(f1 - f2 f3/(2 f4), 0), with an f4 of 0 taken as 1."""
    return _chao(f) + _improvement(f, 1, 1)


def chao2(f: Frequencies) -> Array:
    """Chao's bound times (T - 1)/T, for T occasions."""
    return (1 - 1 / f.occasions) * _chao(f)


def ichao2(f: Frequencies) -> Array:
    """ichao likewise, with f3/f4 times (T - 3)/T, and within the max times (T - 3)/(T - 1)."""
    spare = max(f.occasions - 3, 0)
    return chao2(f) + _improvement(f, spare / f.occasions, spare / max(f.occasions - 1, 1))


def _chao(f: Frequencies) -> Array:
    return np.where(f[2] > 0, f[1] ** 2 / (2 * f[2]), chao_bc(f))


def _improvement(f: Frequencies, outer: float, inner: float) -> Array:
    ratio = f[3] / np.where(f[4] > 0, f[4], 1)
    return outer * ratio / 4 * np.maximum(f[1] - inner * f[2] * ratio / 2, 0)


def lb(f: Frequencies) -> Array:
    """3 f1³ f3 / (4 f2³), of Lanumteang and Böhning: the trend in the first two ratios."""
    return 3 * f[1] ** 3 * f[3] / (4 * f[2] ** 3)


def lcmp(f: Frequencies) -> Array:
    """f1·e^-b0, where b0 is the intercept of the line through the log ratios."""
    return f[1] * np.exp(-f.ratio_line()[0])


def turing(f: Frequencies) -> Array:
    """n/(1 - f1/S) - n: the singletons' share of all sightings is the share missed."""
    return f.observed * f[1] / f.repeat_sightings


def ace(f: Frequencies) -> Array:
    """(r + f1 γ²)/C - r, over the r rare units, whose coverage is C and squared CV is γ²."""
    return _by_coverage(f, f[1], 1)


def ice(f: Frequencies) -> Array:
    """ace for T occasions: C discounts f1 by the doubletons, and γ² has the factor T/(T - 1)."""
    singles = (f.occasions - 1) * f[1]
    missed = np.where(f[2] > 0, f[1] * singles / (singles + 2 * f[2]), f[1])
    return _by_coverage(f, missed, f.occasions / max(f.occasions - 1, 1))


def _by_coverage(f: Frequencies, missed: Array, correction: float) -> Array:
    """`missed` is how many of the rare units' sightings stand for units unseen."""
    rare = range(1, RARE + 1)
    units = sum(f[y] for y in rare)
    repeats = sum(y * f[y] for y in rare[1:])
    sightings, covered = f[1] + repeats, repeats + (f[1] - missed)
    pairs = sum(y * (y - 1) * f[y] for y in rare)
    spread = np.maximum(correction * units * pairs / (covered * (sightings - 1)) - 1, 0)
    return (units * missed + sightings * f[1] * spread) / covered


def jackknife1(f: Frequencies) -> Array:
    """f1, and with T occasions f1 (T - 1)/T."""
    return f[1] * (1 - 1 / f.occasions) if f.occasions else f[1]


def jackknife2(f: Frequencies) -> Array:
    """2 f1 - f2, and with T occasions f1 (2T - 3)/T - f2 (T - 2)²/(T (T - 1)). At least 0."""
    if not f.occasions:
        return np.maximum(2 * f[1] - f[2], 0)
    t = float(f.occasions)
    return np.maximum(f[1] * (2 * t - 3) / t - f[2] * (t - 2) ** 2 / (t * (t - 1)), 0)


BIAS_CORRECTED = Note(
    "bias_corrected",
    "No unit was seen exactly twice, so Chao's formula would divide by zero. Its bias-corrected "
    "form (chao-bc) stands in for it. With so few repeats, treat it as a rough lower bound.",
)


NO_OCCASIONS = Note(
    "no_occasions", "This method needs the number of occasions: give histories, or --occasions."
)


def estimate_closed_form(name: str, cells: Cells) -> Estimates:
    method = METHODS[name]
    assert isinstance(method, ClosedForm)
    if method.needs_occasions and not cells.occasions:
        return Estimates.undefined(name, cells.observed, NO_OCCASIONS)
    if is_hidden(method.needs, cells):
        return Estimates.undefined(name, cells.observed, hidden_by_pooling(cells.pooled_from))
    formula: Callable[[Frequencies], Array] = globals()[name.replace("-", "_")]
    table = cells.merged()
    f = Frequencies.of(table)
    unseen = formula(f)
    variance = delta_variance(table.weights, unseen, lambda steps: formula(f.nudged(table, steps)))
    verdicts = Verdicts(len(cells))
    verdicts.rule(
        ~np.isfinite(unseen),
        Status.UNDEFINED,
        Note("division_by_zero", f"The formula divides by zero here: it needs {method.lacks}."),
    )
    verdicts.remark(f[1] == 0, NO_SINGLETONS)
    verdicts.remark((f[1] > 0) & (unseen == 0), NOTHING_ADDED)
    _remark_on_formula(name, f, table, verdicts)
    return Estimates.settled(name, cells.observed, unseen, variance, verdicts)


NOTHING_ADDED = Note.warning(
    "nothing_added",
    "The formula gives no unseen units for these frequencies, and so an interval of no width. "
    "That is no evidence that none were missed: use another method.",
)


def _remark_on_formula(name: str, f: Frequencies, table: Cells, verdicts: Verdicts) -> None:
    if name in ("ichao", "chao2", "ichao2"):
        verdicts.remark((f[2] == 0) & (f[1] > 0), BIAS_CORRECTED)
    if name in ("ichao", "ichao2"):
        verdicts.remark(
            (f[4] == 0) & (f[3] > 0),
            Note("empty_cells", "No unit was seen exactly 4 times, so the formula takes one."),
        )
    if name == "lcmp":
        slope = f.ratio_line()[1]
        verdicts.remark(
            slope > 1 + 1e-9,
            lambda row: Note(
                "slope_above_one",
                f"The ratios rise faster than any CMP allows (slope {slope[row]:.2f}, above 1), "
                "so the data contradict the model behind this estimate.",
            ),
        )
        if table.pooled_from is not None:
            verdicts.remark(True, Note("pooled_tail", "The line leaves out the pooled row."))
