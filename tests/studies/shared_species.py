"""How often the shared-species intervals hold the truth, from 40 to 4,000 species.

python tests/studies/shared_species.py
"""

import numpy as np

from popcli.core.surveys.shared_species.methods import estimate_tables
from popcli.core.surveys.shared_species.samples import shared_cells
from popcli.simulation.shared_species import STUDY_PAIRS, Scenario, draw_samples

REPLICATES = 500
# For each design: the units sampled in each community, and those that exist.
DESIGNS = {
    "with replacement": [((units, units), None) for units in (10, 30, 70)],
    "10% or 30% of the units": [((units, units), (100, 100)) for units in (10, 30)],
    "unequal shares, of geometric mean up to 40%": [
        (units, (100, 100)) for units in ((5, 70), (10, 45), (90, 10), (20, 70), (45, 30))
    ],
    "unequal shares, of geometric mean over 40%": [
        (units, (100, 100)) for units in ((90, 20), (30, 70), (90, 30), (40, 50), (40, 90))
    ],
    "45% to 70% of the units": [((9, 9), (20, 20)), ((50, 50), (100, 100)), ((70, 70), (100, 100))],
}


def scores(rng, scenario, methods):
    """For each method: coverage, each limit's share that holds, bias, and upper over lower."""
    truth = scenario.shared
    cells = shared_cells(*(each[:, :truth] for each in draw_samples(rng, scenario, REPLICATES)))
    for method in methods:
        estimate, _, lower, upper = estimate_tables(method, cells, scenario.efforts, 0.95)
        holds = np.array([lower <= truth, truth <= upper])
        width = np.median(upper / np.maximum(lower, 1))
        yield holds.all(axis=0).mean(), *holds.mean(axis=1), estimate.mean() / truth - 1, width


def main():
    rng = np.random.default_rng(1)
    print("species, method: coverage mean, worst; worst lower, upper limit; bias range; width")
    for title, efforts in DESIGNS.items():
        methods = ["robust", "bb", "pan"] + ["wbb1", "wchao2"] * bool(efforts[0][1])
        print(title)
        for species in (40, 400, 4000):
            scenarios = [
                Scenario(pair, (species,) * 2, species * 3 // 4, units, total)
                for pair in STUDY_PAIRS
                for units, total in efforts
            ]
            found = np.array([list(scores(rng, each, methods)) for each in scenarios])
            for method, (both, lower, upper, bias, width) in zip(
                methods, found.transpose(1, 2, 0), strict=True
            ):
                print(
                    f"{species:5} {method:7} {both.mean():.3f} {both.min():.3f}  "
                    f"{lower.min():.3f} {upper.min():.3f}  {bias.min():+.2f} {bias.max():+.2f}  "
                    f"{np.median(width):.2f}"
                )


if __name__ == "__main__":
    main()
