"""False trends, and the coverage of totals and ratios: `python tests/studies/groups.py`."""

import numpy as np
import pandas as pd

import popcli

SIZE, YEARS = 2_000, np.arange(6)
TREND_SAMPLES, TOTAL_SAMPLES = 200, 50
# Each has a mean of 1.
RATES = {
    "equal rates": lambda rng, size: np.ones(size),
    "gamma rates, shape 1": lambda rng, size: rng.gamma(1, 1, size),
    "lognormal rates, sigma 1": lambda rng, size: rng.lognormal(-0.5, 1, size),
    "70% at 0.4, 30% at 2.4": lambda rng, size: rng.choice([0.4, 2.4], size, p=[0.7, 0.3]),
}
# The mean count grows fourfold from the first year to the last.
EFFORTS = 0.4 * 4 ** (YEARS / YEARS[-1])


def tables(counts_by_group):
    rows = [
        (group, count, frequency)
        for group, counts in enumerate(counts_by_group)
        for count, frequency in zip(*np.unique(counts[counts > 0], return_counts=True), strict=True)
    ]
    return pd.DataFrame(rows, columns=["group", "y", "f"])


def trend(frame, method):
    found = popcli.fit(frame, by="group", count="y", weights="f", method=method, across="group")
    return found[-1].to_dict()["coefficients"][1]


def trends(rates_of, growth, rng, samples=TREND_SAMPLES, same_units=False):
    """For the index and for Chao's estimates, how often the interval misses the true growth."""
    missed = []
    for _ in range(samples):
        sizes = np.round(SIZE * growth**YEARS).astype(int)
        rates = rates_of(rng, sizes.max())
        frame = tables(
            rng.poisson(effort * (rates[:size] if same_units else rates_of(rng, size)))
            for effort, size in zip(EFFORTS, sizes, strict=True)
        )
        slopes = [trend(frame, method) for method in ("robust", "chao")]
        missed.append([not each["ratio_lower"] <= growth <= each["ratio_upper"] for each in slopes])
    return np.mean(missed, axis=0)


def totals(rates_of, groups, size, rng):
    """How often the `robust` total holds the truth, and its width beside that of added limits."""
    scores = []
    for _ in range(TOTAL_SAMPLES):
        frame = tables(
            rng.poisson(effort * rates_of(rng, size)) for effort in rng.uniform(0.6, 1.6, groups)
        )
        found = popcli.fit(frame, by="group", count="y", weights="f", method="robust", sum=True)
        added, robust = found[-1].estimates
        widths = [(each.upper or np.inf) / each.lower for each in (robust, added)]
        scores.append([robust.lower <= groups * size <= (robust.upper or np.inf), *widths])
    return np.mean(scores, axis=0)[0], *np.median(scores, axis=0)[1:]


if __name__ == "__main__":
    rng = np.random.default_rng(1)
    print("A steady population shows a trend | index | Chao's estimates")
    for name, rates_of in RATES.items():
        print(name, *map("{:.1%}".format, trends(rates_of, 1, rng)), sep=" | ", flush=True)
    print("Totals | held | upper / lower | of added limits")
    for name in ("gamma rates, shape 1", "70% at 0.4, 30% at 2.4"):
        for groups, size in ((4, 1_000), (20, 200)):
            score = "{:.0%} | {:.1f} | {:.1f}".format(*totals(RATES[name], groups, size, rng))
            print(f"{name}, {groups} groups of {size}", score, sep=" | ", flush=True)
