"""The coverage and error of `extrapolate`, beside Chao's formula: `python tests/studies/effort.py`.

The real tables cannot be shipped. They are read from the folder that POPCLI_REFERENCE_DATA names,
and skipped where it is absent.
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd

import popcli

REFERENCE = Path(os.environ.get("POPCLI_REFERENCE_DATA", Path(__file__).parents[3] / "shared/data"))
EFFORTS, REPLICATES, SIZE = (2, 5, 20), 200, 2_000
POPULATIONS = {
    "equal rates, 0.5": lambda rng: np.full(SIZE, 0.5),
    "gamma rates, shape 0.5": lambda rng: rng.gamma(0.5, 2, SIZE),
    "lognormal rates, sigma 1.5": lambda rng: rng.lognormal(-1.125, 1.5, SIZE),
    "70% at 0.1, 30% at 3": lambda rng: rng.choice([0.1, 3], SIZE, p=[0.7, 0.3]),
}


def chao(counts, effort):
    """Chao's bound, found at the rate at which the singletons turned up."""
    sightings, f1, f2 = counts.sum(), (counts == 1).sum(), (counts == 2).sum()
    unseen = (1 - 1 / sightings) * (f1**2 / (2 * f2) if f2 else f1 * (f1 - 1) / 2)
    missed = (1 - f1 / (sightings * unseen + f1)) ** ((effort - 1) * sightings)
    return (counts > 0).sum() + unseen * (1 - missed)


def score(samples, truths, effort):
    tables = [
        (number, count, frequency)
        for number, counts in enumerate(samples)
        for count, frequency in zip(*np.unique(counts[counts > 0], return_counts=True), strict=True)
    ]
    frame = pd.DataFrame(tables, columns=["sample", "y", "f"])
    found = popcli.extrapolate(frame, by="sample", count="y", weights="f", effort=effort).to_frame()
    held = np.mean((found.lower <= truths) & (truths <= found.upper))
    rival = np.array([chao(counts, effort) for counts in samples])
    errors = (np.median(np.abs(np.log(each / truths))) for each in (found.estimate, rival))
    return "{:.0%} | {:.3f} | {:.3f}".format(held, *errors)


def carried_on(rates_of, effort, rng):
    rates = np.array([rates_of(rng) for _ in range(REPLICATES)])
    now = rng.poisson(rates)
    return score(now, (now + rng.poisson((effort - 1) * rates) > 0).sum(axis=1), effort)


def thinned(counts, effort, rng):
    samples = rng.binomial(counts, 1 / effort, (REPLICATES, len(counts)))
    return score(samples, len(counts), effort)


def real_tables():
    if REFERENCE.is_dir():
        for name in ("apples", "hawaii"):
            yield name, np.repeat(*pd.read_csv(REFERENCE / f"{name}.csv").to_numpy().T)
        yield "bci", pd.read_csv(REFERENCE / "bci.csv", index_col=0).sum().to_numpy()


if __name__ == "__main__":
    rng = np.random.default_rng(1)
    print(f"Coverage | error | Chao's error, at {EFFORTS} times the effort")
    for name, rates_of in POPULATIONS.items():
        print(name, *(carried_on(rates_of, effort, rng) for effort in EFFORTS), sep=" | ")
    for name, counts in real_tables():
        print(name, *(thinned(counts, effort, rng) for effort in EFFORTS), sep=" | ")
