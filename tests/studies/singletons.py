"""How often `few_singletons` warns, with the singletons intact and with some of them removed."""

import numpy as np

from popcli.core.counts.cells import Cells
from popcli.core.counts.diagnostics.singletons import few_singletons_notes

SAMPLES = 300
POPULATIONS = {
    "equal rates, 3": lambda rng, size: np.full(size, 3.0),
    "gamma rates, mean 5, shape 4": lambda rng, size: rng.gamma(4, 5 / 4, size),
    "lognormal rates, median 5, sigma 1": lambda rng, size: 5 * rng.lognormal(0, 1, size),
    "80% at rate 3, 20% at 20": lambda rng, size: np.where(rng.random(size) < 0.8, 3, 20),
}


def share_warned(rates, size, kept, rng):
    tables = []
    for _ in range(SAMPLES):
        counts = rng.poisson(rates(rng, size))
        counts = counts[(counts > 1) | ((counts == 1) & (rng.random(size) < kept))]
        tables.append(np.unique(counts, return_counts=True))
    return len(few_singletons_notes(Cells.stacked(tables))) / SAMPLES


if __name__ == "__main__":
    rng = np.random.default_rng(1)
    print("| rates | size | all kept | half kept | a quarter kept |")
    with np.errstate(all="ignore"):
        for name, rates in POPULATIONS.items():
            for size in (400, 4_000):
                shares = (f"{share_warned(rates, size, kept, rng):.0%}" for kept in (1, 0.5, 0.25))
                print(f"| {name} | {size:,} | {' | '.join(shares)} |")
