"""Coverage of the 95% intervals of removal, quadrat, rr and --sum, in seeded simulations.

    python tests/studies/surveys.py [RUNS]

Each study says, for every run, whether each interval held the truth. The tests run a few of them.
"""

import sys
from collections import Counter, defaultdict
from fractions import Fraction
from functools import partial

import numpy as np
from scipy.special import expit

from popcli.core.counts.data import Design
from popcli.core.groups.parts import Part
from popcli.core.groups.sums import total
from popcli.core.surveys.answer_regression import AnswerCells, with_regression
from popcli.core.surveys.quadrat import Quadrats, Region, estimate_quadrats
from popcli.core.surveys.randomised import Answers, one_group
from popcli.core.surveys.recapture import direct
from popcli.core.surveys.removal import Passes, estimate_removals
from popcli.core.surveys.samples import TwoSamples
from popcli.core.surveys.strata import Stratum, estimate_strata

LEVEL = 0.95
SEED = 1958


def holds(estimate, truth):
    """A method that gives no interval has missed."""
    upper = np.inf if estimate.upper is None else estimate.upper
    return estimate.lower is not None and estimate.lower <= truth <= upper


def depleted(rng, runs, size, chance, efforts, spread=0):
    """`chance` is that of capture in a unit of effort, and `spread` the SD of its log rate."""
    rates = -np.log1p(-chance) * rng.lognormal(0, spread, (runs, size))
    passes = np.searchsorted(np.cumsum(efforts), rng.exponential(1 / rates))
    catches = [np.bincount(row, minlength=len(efforts))[: len(efforts)] for row in passes]
    return [Passes(tuple(row.tolist()), efforts) for row in catches]


def removal(size, chance, efforts, rng, runs, spread=0):
    for found in estimate_removals(depleted(rng, runs, size, chance, efforts, spread), LEVEL):
        yield {
            "recommended": holds(found.answer, size),
            "leslie": holds(found.by("leslie"), size),
            "no upper limit": found.answer.upper is None,
            "poor_fit": bool(found.notes),
        }


def summed(groups, truth):
    for parts in zip(*groups, strict=True):
        found = total(parts, LEVEL)
        yield {"sum": holds(found, truth), "no upper limit": found.upper is None}


def removal_sum(sites, size, chance, rng, runs):
    def site():
        surveys = depleted(rng, runs, size, chance, (1, 1, 1))
        pairs = zip(surveys, estimate_removals(surveys, LEVEL), strict=True)
        return [Part("", passes.caught, found.answer) for passes, found in pairs]

    return summed([site() for _ in range(sites)], sites * size)


def petersen_sum(groups, size, caught, rng, runs):
    recaptures = rng.hypergeometric(caught, size - caught, caught, (groups, runs))
    samples = {r: TwoSamples(caught, caught, r) for r in np.unique(recaptures).tolist()}
    parts = {r: Part("", each.distinct, direct(each, LEVEL).answer) for r, each in samples.items()}
    return summed([[parts[r] for r in row] for row in recaptures.tolist()], groups * size)


def counts(rng, means, shape):
    """Poisson, or with a `shape`, clustered as the negative binomial."""
    return rng.poisson(means * (rng.gamma(shape, 1 / shape, len(means)) if shape else 1)).tolist()


def unequal_plots(number, shape, rng, runs):
    for areas in rng.choice([1.0, 2.0, 4.0], (runs, number)):
        plots = Counter(zip(counts(rng, 2 * areas, shape), areas.tolist(), strict=True))
        found = estimate_quadrats(Quadrats.measured(plots), Region(), LEVEL)
        yield {name: holds(found.by(name), 2) for name in ("sample", "poisson")}


def strata(number, shape, rng, runs):
    zones = {"wet": (1000, 8), "edge": (3000, 3), "dry": (6000, 1)}
    truth = sum(area * density for area, density in zones.values())
    for _ in range(runs):
        sampled = [
            Stratum(
                name, area, Quadrats.counted(Counter(counts(rng, np.full(number, mean), shape)))
            )
            for name, (area, mean) in zones.items()
        ]
        found = estimate_strata(sampled, Region(1), LEVEL)
        yield {name: holds(found.by(name), truth) for name in ("sample", "poisson")}


def regression(people, intercept, rng, runs):
    """Forced answers, a sixth each way. The covariates are 0 or 1, and normal."""
    a, b, slopes = Fraction(1, 6), Fraction(2, 3), {"sex": 0.7, "age": 0.5}
    beta = [intercept, *slopes.values()]

    def covariates(size):
        return np.column_stack([np.ones(size), rng.integers(2, size=size), rng.normal(size=size)])

    truth = expit(covariates(200_000) @ beta).mean()
    for _ in range(runs):
        matrix = covariates(people)
        yes = rng.random(people) < float(a) + float(b) * expit(matrix @ beta)
        design = Design("", matrix, ("Intercept", *slopes), ())
        plain = one_group("forced", a, b, Answers(int(yes.sum()), people), LEVEL)
        cells = AnswerCells(1.0 * yes, 1.0 - yes, design)
        found = with_regression(plain, cells, a, b, LEVEL)
        odds = {
            each.name: (each.odds_lower or 0, each.odds_upper or np.inf)
            for each in found.coefficients
            if each.se
        }
        yield {
            "share": holds(found.answer, truth),
            **{n: n in odds and odds[n][0] <= np.exp(s) <= odds[n][1] for n, s in slopes.items()},
            "no finite fit": found.answer.status != "ok",
        }


STUDIES = {
    "removal: N 30, p 0.6, 3 passes": partial(removal, 30, 0.6, (1, 1, 1)),
    "removal: N 100, p 0.2, 3 passes": partial(removal, 100, 0.2, (1, 1, 1)),
    "removal: N 200, p 0.5, 2 passes": partial(removal, 200, 0.5, (1, 1)),
    "removal: N 200, p 0.4, 3 passes": partial(removal, 200, 0.4, (1, 1, 1)),
    "removal: N 1,000, p 0.15, 8 passes": partial(removal, 1000, 0.15, (1,) * 8),
    "removal: N 300, p 0.25, efforts 2,1,2,1": partial(removal, 300, 0.25, (2, 1, 2, 1)),
    "removal: N 200, p 0.4, 3 passes, units differ": partial(
        removal, 200, 0.4, (1, 1, 1), spread=1
    ),
    "removal --sum: 5 sites of 200, p 0.5": partial(removal_sum, 5, 200, 0.5),
    "removal --sum: 10 sites of 50, p 0.6": partial(removal_sum, 10, 50, 0.6),
    "removal --sum: 10 sites of 100, p 0.4": partial(removal_sum, 10, 100, 0.4),
    "petersen --sum: 5 groups of 400, samples of 100": partial(petersen_sum, 5, 400, 100),
    "petersen --sum: 5 groups of 200, samples of 30": partial(petersen_sum, 5, 200, 30),
    "petersen --sum: 5 groups of 200, samples of 20": partial(petersen_sum, 5, 200, 20),
    "quadrat --area: 10 plots, at random": partial(unequal_plots, 10, None),
    "quadrat --area: 30 plots, clustered": partial(unequal_plots, 30, 2),
    "quadrat --strata: 3 of 5 plots, at random": partial(strata, 5, None),
    "quadrat --strata: 3 of 15 plots, clustered": partial(strata, 15, 2),
    "rr --formula: 1,000 people, a third have it": partial(regression, 1000, -1),
    "rr --formula: 300 people, a sixth have it": partial(regression, 300, -2),
}


def shares(name, runs):
    marks = defaultdict(list)
    with np.errstate(all="ignore"):
        for run in STUDIES[name](np.random.default_rng(SEED), runs):
            for key, value in run.items():
                marks[key].append(value)
    return {key: float(np.mean(values)) for key, values in marks.items()}


if __name__ == "__main__":
    for name in STUDIES:
        found = shares(name, int(sys.argv[1]) if sys.argv[1:] else 2000)
        print(f"{name:50}", ", ".join(f"{key} {share:.3f}" for key, share in found.items()))
