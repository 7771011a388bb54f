"""False trends, and the coverage of totals: `python tests/studies/groups.py`."""

import numpy as np
import pandas as pd

import popcli
from popcli.core.counts.analysis import Analysis
from popcli.core.counts.cells import in_batches
from popcli.core.counts.coding import coded
from popcli.core.counts.data import CountData, Numbers, Term
from popcli.core.groups.across import compared, own_estimates
from popcli.core.groups.counts import Counts
from popcli.core.results import Origin

SIZE, YEARS = 2_000, np.arange(6)
TREND_SAMPLES, TOTAL_SAMPLES = 400, 40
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


def fitted_trends(samples):
    """Each sample's slope by the index and by Chao's estimates. All are fitted in one batch."""
    frequencies = [np.unique(own[own > 0], return_counts=True) for each in samples for own in each]
    datasets = [CountData(Origin(""), y, f.astype(float)) for y, f in frequencies]
    parts, chao = Counts().parts(datasets, 0.95), {}
    for positions, cells in in_batches(datasets):
        chao.update(zip(positions, Analysis(cells, 0.95).rows("chao"), strict=True))
    for start in range(0, len(parts), len(YEARS)):
        own = parts[start : start + len(YEARS)]
        bases = Counts().measures(own), own_estimates([chao[start + year] for year in YEARS])
        yield [compared(own, each, line, None, 0.95).fit.coefficients(0.95)[1] for each in bases]


def line(places):
    year = Term({"year": Numbers(("year",), YEARS[places, None].astype(float))})
    return coded([year], True, len(places))[0]


def trends(rates_of, rng, growth=1, samples=TREND_SAMPLES, reached=1):
    """How often the index and Chao's estimates show a trend, and how often they hold the truth.

    The further effort goes to the share `reached` of the units.
    """

    def counts(effort, size):
        efforts = np.where(np.arange(size) < reached * size, effort, EFFORTS[0])
        return rng.poisson(efforts * rates_of(rng, size))

    sizes = np.round(SIZE * growth**YEARS).astype(int)
    drawn = ([*map(counts, EFFORTS, sizes)] for _ in range(samples))
    with np.errstate(all="ignore"):
        scores = [
            [(each.p < 0.05, each.ratio_lower <= growth <= each.ratio_upper) for each in slopes]
            for slopes in fitted_trends(drawn)
        ]
    return np.mean(scores, axis=0).T


def totals(rates_of, groups, size, rng):
    """How often the `robust` total holds the truth, and its width beside that of added limits."""
    scores = []
    for _ in range(TOTAL_SAMPLES):
        frame = tables(
            rng.poisson(effort * rates_of(rng, size)) for effort in rng.uniform(0.6, 1.6, groups)
        )
        found = popcli.fit(frame, by="group", count="y", weights="f", method="robust", sum=True)
        added, robust = found[-1].to_dict()["estimates"]
        widths = [(each["upper"] or np.inf) / each["lower"] for each in (robust, added)]
        scores.append([robust["lower"] <= groups * size <= (robust["upper"] or np.inf), *widths])
    return np.mean(scores, axis=0)[0], *np.median(scores, axis=0)[1:]


def print_trends(rng):
    gamma = RATES["gamma rates, shape 1"]
    rows = [(name, rates_of, {}) for name, rates_of in RATES.items()]
    rows.append(("gamma; the further effort reaches half", gamma, {"reached": 0.5}))
    rows.append(("gamma; growing 10% a year", gamma, {"growth": 1.1}))
    print("A trend is shown: index | Chao's | The truth is held: index | Chao's")
    for name, rates_of, options in rows:
        shares = trends(rates_of, rng, **options).ravel()
        print(name, *map("{:.1%}".format, shares), sep=" | ", flush=True)


def print_totals(rng):
    print("Totals | held | upper / lower | of added limits")
    for name in ("gamma rates, shape 1", "70% at 0.4, 30% at 2.4"):
        for groups, size in ((4, 1_000), (20, 200)):
            score = "{:.0%} | {:.1f} | {:.1f}".format(*totals(RATES[name], groups, size, rng))
            print(f"{name}, {groups} groups of {size}", score, sep=" | ", flush=True)


if __name__ == "__main__":
    print_trends(np.random.default_rng(1))
    print_totals(np.random.default_rng(1))
