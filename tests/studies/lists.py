"""How often the intervals of `lists` hold a known size, under dependence and heterogeneity.

python tests/studies/lists.py [REPLICATES]               a table of docs/accuracy.md
python tests/studies/lists.py covariates [REPLICATES]    another, with --formula and --strata
python tests/studies/lists.py sample                     sample_data/lists/simulated_overdoses.csv
python tests/studies/lists.py records                    sample_data/lists/simulated_records.csv
"""

import sys
from typing import NamedTuple

import numpy as np
import pandas as pd

import popcli

METHODS = ("robust", "best", "independence")
FOUR = (0.25, 0.2, 0.15, 0.1)


class Scenario(NamedTuple):
    """A unit's log odds of each list move by `spread` times a normal deviate of its own, and by
    `links[i, ..., j]` for list j if it is on all the earlier lists named."""

    size: int
    chances: tuple[float, ...]
    spread: float = 0
    links: dict[tuple[int, ...], float] | None = None

    def draw(self, random, shifts=None):
        """`shifts` are further log odds, as (units, lists)."""
        ease = self.spread * random.normal(size=self.size)
        seen = np.zeros((self.size, len(self.chances)), dtype=bool)
        for at, chance in enumerate(self.chances):
            odds = np.log(chance / (1 - chance)) + ease
            odds += 0 if shifts is None else shifts[:, at]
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


# What being a man, and each step up in age, add to the log odds of each list.
BY_SEX = (0.9, 0.7, -0.5, 0.4)
BY_AGE = (0.4, -0.3, 0.5, 0.3)
WITH_COVARIATES = {
    "covariates alone": Scenario(2000, FOUR),
    "one pair goes together (odds ratio 2.7)": Scenario(2000, FOUR, links={(0, 1): 1.0}),
    "one pair avoids each other (0.37)": Scenario(2000, FOUR, links={(0, 1): -1.0}),
    "heterogeneity (logit SD 0.7)": Scenario(2000, FOUR, 0.7),
    "two pairs, and SD 0.7": Scenario(2000, FOUR, 0.7, PAIRS),
    "the same, in a population of 400": Scenario(400, FOUR, 0.7, PAIRS),
    "three lists, and one pair": Scenario(2000, FOUR[:3], links={(0, 1): 1.0}),
    "three lists, and SD 0.7": Scenario(2000, FOUR[:3], 0.7),
    "strong heterogeneity (SD 1.3)": Scenario(2000, FOUR, 1.3),
}


def estimated(seen, covariates=None, **options):
    names = list("abcd"[: seen.shape[1]])
    units = pd.DataFrame(seen.astype(int), columns=names).assign(**covariates or {})
    return popcli.lists(units[seen.any(axis=1)], lists=names, **options).to_dict()


def limits_of(row):
    return [row["lower"] or np.inf, row["upper"] or np.inf]


def study(replicates):
    print("| scenario | robust | its lower limit | upper ÷ lower | best | independence |")
    print("|---|---|---|---|---|---|")
    for seed, (name, scenario) in enumerate(SCENARIOS.items()):
        random, limits = np.random.default_rng(seed), []
        for _ in range(replicates):
            seen = scenario.draw(random)
            limits.append([limits_of(row) for row in estimated(seen, method=METHODS)["estimates"]])
        lower, upper = np.array(limits).T / scenario.size
        robust, *others = ((lower <= 1) & (upper >= 1)).mean(axis=1)
        figures = robust, (lower[0] <= 1).mean(), np.median(upper[0] / lower[0]), *others
        print(f"| {name} |", " | ".join(f"{each:.2f}" for each in figures), "|", flush=True)


def covariates_study(replicates):
    """Sex and an age group each shift every list's odds, and both are in the formula."""
    print("| scenario | robust | its lower limit | upper ÷ lower | its strata | best |")
    print("|---|---|---|---|---|---|")
    for seed, (name, scenario) in enumerate(WITH_COVARIATES.items()):
        random, limits = np.random.default_rng(100 + seed), []
        for _ in range(replicates):
            is_man, age = random.random(scenario.size) < 0.5, random.integers(-1, 2, scenario.size)
            seen = scenario.draw(random, np.outer(is_man - 0.5, BY_SEX) + np.outer(age, BY_AGE))
            covariates = {"sex": np.where(is_man, "m", "f"), "age": age}
            found = estimated(
                seen, covariates, method=METHODS[:2], formula="~ sex + C(age)", strata="sex"
            )
            sizes = [scenario.size, scenario.size, (~is_man).sum(), is_man.sum()]
            rows = [*found["estimates"], *found["strata"]]
            limits.append(np.array([limits_of(row) for row in rows]) / np.c_[sizes])
        lower, upper = np.array(limits).T
        robust, best, *strata = ((lower <= 1) & (upper >= 1)).mean(axis=1)
        width = np.median(upper[0] / lower[0])
        figures = robust, (lower[0] <= 1).mean(), width, np.mean(strata), best
        print(f"| {name} |", " | ".join(f"{each:.2f}" for each in figures), "|", flush=True)


def records():
    """1,500 people, half of them women. The police list more men and the shelter more women and
    old people, and the shelter sends people to the clinic."""
    random, size = np.random.default_rng(1), 1500
    is_man, age = np.arange(size) % 2 == 1, random.integers(18, 66, size)
    shifts = np.outer(is_man, (-0.6, 0.3, 1.2)) + np.outer((age - 40) / 10, (0.3, 0, -0.3))
    seen = Scenario(size, (0.3, 0.25, 0.15), links={(0, 1): 0.8}).draw(random, shifts)
    numbers = random.permutation(np.arange(1000, 10_000))[:size]
    print("person,source,sex,age")
    for source, on_it in zip(("shelter", "clinic", "police"), seen.T, strict=True):
        for unit in np.flatnonzero(on_it):
            print(f"p{numbers[unit]}", source, "m" if is_man[unit] else "f", age[unit], sep=",")


def sample():
    """3,000 people. An ambulance leads to hospital, and people differ."""
    seen = Scenario(3000, FOUR, 0.6, {(0, 1): 1.2}).draw(np.random.default_rng(1))
    print("ambulance,hospital,police,outreach,count")
    for history, count in zip(*np.unique(seen, axis=0, return_counts=True), strict=True):
        if history.any():
            print(*history.astype(int), count, sep=",")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["sample"]:
            sample()
        case ["records"]:
            records()
        case ["covariates", *replicates]:
            covariates_study(int(replicates[0]) if replicates else 100)
        case replicates:
            study(int(replicates[0]) if replicates else 200)
