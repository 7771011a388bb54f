"""Draw capture histories from a population of known size, and score the methods on them."""

from collections.abc import Callable, Sequence
from dataclasses import astuple, dataclass

import numpy as np
from numpy.random import Generator

from popcli.core.histories import Histories, sorted_captures
from popcli.core.results import Estimate
from popcli.core.trapping.catalogue import COUNTS_ALONE, OPEN
from popcli.core.trapping.jolly_seber import jolly_seber
from popcli.core.trapping.robust import robust
from popcli.core.trapping.rows import model_row
from popcli.core.trapping.study import Study
from popcli.simulation.streams import stream_for
from popcli.simulation.summary import Performance, performance


@dataclass(frozen=True)
class Scenario:
    """The fields are the JSON keys. `chance` is a middling unit's, on a middling occasion.

    On the logit scale, `time` is the SD of the occasions, `heterogeneity` that of the units, and
    `response` the effect of having been caught. `turnover` is the share replaced between occasions.
    """

    size: int
    occasions: int
    chance: float
    time: float = 0.0
    heterogeneity: float = 0.0
    response: float = 0.0
    turnover: float = 0.0

    @property
    def replaced(self) -> int:
        return round(self.size * self.turnover)

    @property
    def ever_present(self) -> int:
        return self.size + self.replaced * (self.occasions - 1)


@dataclass(frozen=True)
class Samples:
    """The mean number `observed`, and the share of the samples that raised each warning."""

    observed: float
    ever_present: int
    not_closed: float
    trap_response: float


_DIFFERENCES: list[dict[str, float]] = [
    {},
    {"time": 0.5, "heterogeneity": 0.7},
    {"response": -1.3},
    {"response": 1.1},
    {"response": -1.3, "heterogeneity": 0.7},
    {"response": 1.1, "heterogeneity": 0.7},
    {"response": -1.3, "time": 0.5},
    {"turnover": 0.2},
]
STUDY = [Scenario(size, 6, 0.25, **each) for size in (200, 1200) for each in _DIFFERENCES]


def draw(scenario: Scenario, rng: Generator) -> Histories:
    """Unit by unit. This shares no code with the models that it tests."""
    ease = np.log(scenario.chance / (1 - scenario.chance))
    ease += scenario.heterogeneity * rng.standard_normal(scenario.ever_present)
    present, was_caught = np.arange(scenario.size), np.zeros(len(ease), dtype=bool)
    catches = []
    for occasion in range(scenario.occasions):
        if occasion:
            leaving = rng.choice(scenario.size, scenario.replaced, replace=False)
            present[leaving] = present.max() + 1 + np.arange(scenario.replaced)
        logits = ease[present] + scenario.response * was_caught[present]
        logits += scenario.time * rng.standard_normal()
        catches.append(present[rng.logistic(size=scenario.size) < logits])
        was_caught[catches[-1]] = True
    rows = (was_caught.cumsum() - 1)[np.concatenate(catches)]
    columns = np.repeat(np.arange(scenario.occasions), list(map(len, catches)))
    names = tuple(str(number + 1) for number in range(scenario.occasions))
    ones = np.ones(was_caught.sum(), dtype=np.int64)
    return Histories(names, *sorted_captures(rows, columns, len(names)), ones, 0 * ones)


def simulate(
    scenario: Scenario,
    methods: Sequence[str],
    replicates: int,
    seed: int,
    level: float,
    advance: Callable[[int], None],
) -> tuple[Samples, list[Performance]]:
    """The closed methods aim at the number ever present, and Jolly and Seber's at the size."""
    rng = stream_for(seed, astuple(scenario))
    results, found = np.full((len(methods), 4, replicates), np.nan), np.zeros((replicates, 3))
    with np.errstate(all="ignore"):
        for sample in range(replicates):
            histories = draw(scenario, rng)
            if histories.observed:
                study = Study(histories)
                found[sample] = histories.observed, study.is_open, study.response is not None
                results[:, :, sample] = list(map(_numbers, _rows(study, methods, level)))
            advance(1)
        observed, not_closed, trap_response = found.mean(axis=0).tolist()
        return Samples(observed, scenario.ever_present, not_closed, trap_response), [
            performance(name, scenario.size if name == OPEN else scenario.ever_present, *own)
            for name, own in zip(methods, results, strict=True)
        ]


def _rows(study: Study, methods: Sequence[str], level: float) -> list[Estimate | None]:
    rows: dict[str, Estimate | None] = {}
    if "robust" in methods or COUNTS_ALONE in methods:
        rows["robust"], _, rows[COUNTS_ALONE] = robust(study, level)
    if OPEN in methods:
        rows[OPEN] = jolly_seber(study.histories, level).answer
    return [rows[name] if name in rows else model_row(study, name, level) for name in methods]


def _numbers(row: Estimate | None) -> list[float]:
    if row is None:
        return [np.nan] * 4
    upper = np.inf if row.upper is None and row.lower is not None else row.upper
    return [np.nan if each is None else each for each in (row.estimate, row.se, row.lower, upper)]
