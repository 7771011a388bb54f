"""How often the intervals hold the truth when units differ by more than their covariates.

python tests/studies/regression.py
"""

import numpy as np

from popcli.core.counts.analysis import Analysis
from popcli.core.counts.cells import Cells
from popcli.core.counts.coding import coded
from popcli.core.counts.data import CountData, Numbers, Term
from popcli.core.results import Origin

REPLICATES = 200
SETTINGS = [(size, rate) for size in (1_000, 10_000) for rate in (0.5, 1.5)]
CANDIDATES = ("ztpoisson", "ztgeom", "ztnegbin")
# Each unit's own factor on its rate, with mean 1.
LEFT_OVER = {
    "none (Poisson)": lambda rng, size: np.ones(size),
    "gamma, CV 0.7": lambda rng, size: rng.gamma(2, 1 / 2, size),
    "lognormal, sigma 0.8": lambda rng, size: rng.lognormal(-0.32, 0.8, size),
    "two groups, 70% at 0.4, 30% at 2.4": lambda rng, size: rng.choice(
        [0.4, 2.4], size, p=[0.7, 0.3]
    ),
}


def drawn(rng, left_over, size, rate):
    """The covariates are a group of half the units and a score of five points, both centred."""
    group, score = rng.integers(0, 2, size) - 0.5, rng.integers(-2, 3, size)
    counts = rng.poisson(rate * np.exp(0.6 * group + 0.25 * score) * left_over(rng, size))
    rows = np.column_stack([counts, group, score])[counts > 0]
    cells, weights = np.unique(rows, axis=0, return_counts=True)
    terms = [Term({name: Numbers((name,), cells[:, [at]])}) for at, name in ((1, "g"), (2, "x"))]
    design, _ = coded(terms, True, len(cells))
    return CountData(Origin(""), cells[:, 0].astype(int), weights.astype(float), design=design)


def answers(data):
    """The estimate and limits of robust, the finite model with the lowest AIC, and chao."""
    analysis = Analysis(Cells.of(data), 0.95)
    fits = [each for each in map(analysis.estimates, CANDIDATES) if each.verdicts.has_estimate[0]]
    best = min(fits, key=lambda each: each.criterion("aic")[0])
    for each in (analysis.estimates("robust"), best, analysis.estimates("chao")):
        limits = each.limits(0.95)
        yield each.total[0], limits.lower[0], limits.upper[0]


@np.errstate(all="ignore")
def main():
    rng = np.random.default_rng(1)
    print("size, rate; then robust, the lowest AIC and chao, each with:")
    print("coverage, lower limit holds, median bias, upper over lower")
    for title, left_over in LEFT_OVER.items():
        print(title)
        for size, rate in SETTINGS:
            found = [list(answers(drawn(rng, left_over, size, rate))) for _ in range(REPLICATES)]
            scores = [
                f"{np.mean((lower <= size) & (size <= upper)):.3f} {np.mean(lower <= size):.3f} "
                f"{np.median(estimate) / size - 1:+.2f} {np.median(upper / lower):.2f}"
                for estimate, lower, upper in np.transpose(found, (1, 2, 0))
            ]
            print(f"{size:6} {rate}", *scores, sep="   ")


if __name__ == "__main__":
    main()
