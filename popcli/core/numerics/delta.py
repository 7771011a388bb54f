"""The variance of any formula of multinomial cell counts, by the delta method."""

from collections.abc import Callable

import numpy as np

from popcli.core.arrays import Array

RELATIVE_STEP = 1e-5


def delta_variance(cells: Array, unseen: Array, nudged: Callable[[Array], Array]) -> Array:
    """Σ g²f − (Σ g·f)²/N, with g = ∂N/∂f, for N = Σ f + unseen. `cells` is (tables, cells).

    `nudged(steps)` gives, in column j, the number unseen when cell j alone moves by `steps[:, j]`.
    Central differences average the two sides of a kink. Only the unseen part is differenced, since
    the rest has slope 1 and would drown it in rounding error when billions are seen.
    """
    steps = cells * RELATIVE_STEP
    with np.errstate(all="ignore"):
        slopes = np.where(cells > 0, (nudged(steps) - nudged(-steps)) / (2 * steps), 0)
        observed = cells.sum(axis=1)
        drift = (slopes * cells).sum(axis=1)
        shared = (observed * unseen + 2 * drift * unseen - drift**2) / (observed + unseen)
        return np.maximum((slopes**2 * cells).sum(axis=1) + shared, 0)


def formula_variance(formula: Callable[[Array], Array], cells: Array) -> Array:
    """`delta_variance` for a formula that maps a few cells, on the last axis, to the unseen."""
    one_at_a_time = np.eye(cells.shape[1])
    return delta_variance(
        cells,
        formula(cells),
        lambda steps: formula(cells[:, None, :] + steps[:, :, None] * one_at_a_time),
    )
