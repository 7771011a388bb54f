"""How often the intervals of `lists` hold a known size, under dependence and heterogeneity.

python tests/studies/lists.py [REPLICATES]    the table of docs/accuracy.md
python tests/studies/lists.py sample          sample_data/lists/simulated_overdoses.csv
"""

import sys
from typing import NamedTuple

import numpy as np

from popcli.core.lists.analysis import analyse_lists
from popcli.core.lists.data import Overlaps

METHODS = ("robust", "best", "independence")
FOUR = (0.25, 0.2, 0.15, 0.1)


class Scenario(NamedTuple):
    """A unit's log odds of each list move by `spread` times a normal deviate of its own, and by
    `links[i, ..., j]` for list j if it is on all the earlier lists named."""

    size: int
    chances: tuple[float, ...]
    spread: float = 0
    links: dict[tuple[int, ...], float] | None = None

    def draw(self, random):
        ease = self.spread * random.normal(size=self.size)
        seen = np.zeros((self.size, len(self.chances)), dtype=bool)
        for at, chance in enumerate(self.chances):
            odds = np.log(chance / (1 - chance)) + ease
            for (*earlier, later), shift in (self.links or {}).items():
                odds += shift * (later == at) * seen[:, earlier].all(axis=1)
            seen[:, at] = random.random(self.size) < 1 / (1 + np.exp(-odds))
        return seen


PAIRS = {(0, 1): 1.0, (2, 3): 1.0}
SCENARIOS = {
    "independent": Scenario(2000, FOUR),
    "two pairs go together (odds ratio 2.7)": Scenario(2000, FOUR, links=PAIRS),
    "one pair avoids each other (0.37)": Scenario(2000, FOUR, links={(0, 1): -1.0}),
    "moderate heterogeneity (logit SD 0.7)": Scenario(2000, FOUR, 0.7),
    "the two pairs, and SD 0.7": Scenario(2000, FOUR, 0.7, PAIRS),
    "the same, in a population of 300": Scenario(300, FOUR, 0.7, PAIRS),
    "three lists, one pair, and SD 0.7": Scenario(2000, FOUR[:3], 0.7, {(0, 1): 1.0}),
    "strong heterogeneity (SD 1.3)": Scenario(2000, FOUR, 1.3),
    "very strong heterogeneity (SD 2)": Scenario(2000, FOUR, 2.0),
    "three lists that depend jointly (2.7)": Scenario(2000, FOUR[:3], links={(0, 1, 2): 1.0}),
}


def study(replicates):
    print("| scenario | robust | its lower limit | upper ÷ lower | best | independence |")
    print("|---|---|---|---|---|---|")
    for seed, (name, scenario) in enumerate(SCENARIOS.items()):
        random, limits = np.random.default_rng(seed), []
        for _ in range(replicates):
            seen = scenario.draw(random)
            overlaps = Overlaps.of(tuple("abcd"[: seen.shape[1]]), seen, np.ones(len(seen)))
            rows = analyse_lists(overlaps, METHODS, 0.95).estimates
            limits.append([[row.lower or np.inf, row.upper or np.inf] for row in rows])
        lower, upper = np.array(limits).T / scenario.size
        robust, *others = ((lower <= 1) & (upper >= 1)).mean(axis=1)
        figures = robust, (lower[0] <= 1).mean(), np.median(upper[0] / lower[0]), *others
        print(f"| {name} |", " | ".join(f"{each:.2f}" for each in figures), "|", flush=True)


def sample():
    """3,000 people. An ambulance leads to hospital, and people differ."""
    seen = Scenario(3000, FOUR, 0.6, {(0, 1): 1.2}).draw(np.random.default_rng(1))
    print("ambulance,hospital,police,outreach,count")
    for history, count in zip(*np.unique(seen, axis=0, return_counts=True), strict=True):
        if history.any():
            print(*history.astype(int), count, sep=",")


if __name__ == "__main__":
    argument = sys.argv[1] if sys.argv[1:] else "200"
    sample() if argument == "sample" else study(int(argument))
