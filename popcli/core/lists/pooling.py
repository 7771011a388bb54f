"""What totals and comparisons of groups need from their lists."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from popcli.core.groups.designs import stacked
from popcli.core.histories import Histories
from popcli.core.lists.analysis import ListAnalysis
from popcli.core.lists.chosen import ChosenModel
from popcli.core.lists.estimators import chao_unseen
from popcli.core.lists.merging import Merges
from popcli.core.results import Estimate


def pooled(datasets: Sequence[ListAnalysis]) -> ListAnalysis:
    """All their units. Lists are matched by name."""
    every = [each.histories for each in datasets]
    names = tuple(dict.fromkeys(name for each in every for name in each.names))
    places = {name: at for at, name in enumerate(names)}
    firsts = np.cumsum([0, *(len(each.weights) for each in every)])
    rows = np.concatenate([each.rows + firsts[at] for at, each in enumerate(every)])
    columns = np.concatenate(
        [np.array([places[name] for name in each.names])[each.columns] for each in every]
    )
    order = np.lexsort([columns, rows])
    weights = np.concatenate([each.weights for each in every])
    lost = np.concatenate([each.lost for each in every])
    design = stacked([each.design for each in every])
    histories = Histories(names, rows[order], columns[order], weights, lost, False, design)
    return ListAnalysis(histories, datasets[0].merges)


def robust_at(data: ListAnalysis, level: float) -> Estimate:
    with np.errstate(all="ignore"):
        if data.obstacle:
            return data.despite_obstacle("robust", data.used, level)
        return data.robust(level).estimate()


def chao_bound(data: ListAnalysis) -> tuple[float, float] | None:
    """The number unseen and its variance, unless no unit is on exactly two lists."""
    if not data.used.by_times_listed[2]:
        return None
    unseen, variance = chao_unseen(data.used)
    return float(unseen[0]), float(variance[0])


def repeats(data: ListAnalysis) -> int:
    """The units on two lists or more."""
    return int(data.used.on_several)


def common_model(
    datasets: Sequence[ListAnalysis], level: float
) -> tuple[tuple[str, ...], list[Estimate]]:
    """The terms of `best` on the groups pooled, and that model's estimate for each group."""
    together = pooled(datasets)
    with np.errstate(all="ignore"):
        if together.obstacle:
            together = ListAnalysis(replace(together.histories, design=None), together.merges)
        terms: tuple[str, ...] = ()
        model = ChosenModel(())
        if not together.obstacle:
            fits = together.candidates().fits
            terms, model = fits.names(0), ChosenModel.of(fits.plain, 0)
        merges = list(together.merged.sources.values())
        return terms, [_estimate(each, merges, together, model, level) for each in datasets]


def _estimate(
    data: ListAnalysis, merges: Merges, together: ListAnalysis, model: ChosenModel, level: float
) -> Estimate:
    """The group's lists are merged as those of all groups were, so that the terms mean the same."""
    if together.merged.forced:
        data = ListAnalysis(data.histories, merges)
    if data.obstacle:
        return data.despite_obstacle("model", data.used, level)
    own_names = {together.list_of.get(own, own): name for own, name in data.list_of.items()}
    return data.model_estimate(data.fit(model.renamed(own_names)), level, profiled=False)
