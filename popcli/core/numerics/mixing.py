"""The mixture of given components that fits a table best, for a batch of tables.

The likelihood is concave in the weights, and most of them end at 0, which suits Mehrotra's
interior-point method. Its steps solve for one number a cell, however many components there are.
"""

import numpy as np

from popcli.core.arrays import Array

MOST_STEPS = 60
# It stops this near the highest log-likelihood, or as near as rounding lets so many units come.
TOLERANCE = 1e-6
TOLERANCE_PER_UNIT = 1e-14
# The share of the way to the nearest bound that a step may go.
STRIDE = 0.99


def best_weights(components: Array, frequencies: Array) -> Array:
    """How many units to give each component, as (tables, components).

    `components` is (tables, cells, components), and sums to 1 over the cells. At the maximum, with
    ratios = frequencies/fitted, no component's slack 1 - Σ chance·ratio is below 0, and those in
    use have none.
    """
    units = frequencies.sum(axis=1, keepdims=True)
    size = components.shape[2]
    found = np.full((len(units), size), np.nan)
    tables = np.arange(len(units))
    goal = np.maximum(TOLERANCE, TOLERANCE_PER_UNIT * units[:, 0])
    weights, slack = np.repeat(units / size, size, axis=1), np.full_like(found, 0.5)
    ratios = np.full_like(frequencies, 0.5)
    for _ in range(MOST_STEPS):
        fitted = fitted_by(components, weights)
        mismatch = (ratios * fitted - frequencies) ** 2 / (ratios * fitted + frequencies)
        gap = np.vecdot(weights, slack) + mismatch.sum(axis=1)
        sound = np.isfinite(gap)
        found[tables[sound]] = weights[sound]
        if not (going := sound & (gap > goal)).all():
            if not going.any():
                break
            state = (tables, goal, components, frequencies, weights, slack, ratios, fitted)
            tables, goal, components, frequencies, weights, slack, ratios, fitted = (
                part[going] for part in state
            )
        weights, slack, ratios = _stepped(components, frequencies, fitted, weights, slack, ratios)
    return found


def fitted_by(components: Array, weights: Array) -> Array:
    return (components @ weights[:, :, None])[:, :, 0]


def _stepped(
    components: Array,
    frequencies: Array,
    fitted: Array,
    weights: Array,
    slack: Array,
    ratios: Array,
) -> tuple[Array, Array, Array]:
    """Newton's step towards weights·slack = 0 and ratios·fitted = frequencies, then a safer one."""
    leverage = weights / slack
    system = (components * leverage[:, None, :]) @ components.mT
    diagonal = np.einsum("tcc->tc", system)
    diagonal += fitted / ratios + 1e-15 * diagonal
    scale = 1 / np.sqrt(diagonal)
    system *= scale[:, :, None] * scale[:, None, :]
    system[~np.isfinite(system).all(axis=(1, 2))] = np.eye(system.shape[1])

    def towards(cell_products: Array, products: Array) -> tuple[Array, Array, Array, Array]:
        spare = products / slack
        pull = scale * (cell_products / ratios - fitted_by(components, spare))
        to_ratios = scale * np.linalg.solve(system, pull[:, :, None])[:, :, 0]
        to_slack = -(to_ratios[:, None, :] @ components)[:, 0]
        to_weights = spare - weights - leverage * to_slack
        falls = (to_weights / weights, to_slack / slack, to_ratios / ratios)
        fall = -np.min([each.min(axis=1, keepdims=True) for each in falls], axis=0)
        return to_weights, to_slack, to_ratios, STRIDE / np.maximum(fall, STRIDE)

    to_weights, to_slack, to_ratios, share = towards(frequencies, np.zeros_like(weights))
    now = np.vecdot(weights, slack)[:, None]
    hoped = np.vecdot(weights + share * to_weights, slack + share * to_slack)[:, None]
    centre = now / weights.shape[1] * np.clip(hoped / now, 0.01, 1) ** 2
    to_weights, to_slack, to_ratios, share = towards(
        frequencies + centre - share**2 * to_ratios * fitted_by(components, to_weights),
        centre - share**2 * to_weights * to_slack,
    )
    return weights + share * to_weights, slack + share * to_slack, ratios + share * to_ratios
