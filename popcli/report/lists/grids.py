"""The tables in the view of `lists`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from popcli.core.lists.coefficients import ListCoefficient
from popcli.core.lists.data import Overlaps
from popcli.core.lists.estimators import ListEstimate
from popcli.core.lists.findings import Completeness, ListFindings
from popcli.report.blocks import Block, Grid, estimate_cells, interval_header
from popcli.report.ingredients import ingredients_table
from popcli.report.lists.words import model_names
from popcli.wording import ABSENT, decimals, figure, listed, p_value, percent, whole

MODELS_SHOWN = 4
# With more lists their pairs do not fit the screen.
MOST_LISTS_CROSSED = 5


def strata(findings: ListFindings) -> Grid:
    rows = []
    for name, overlaps, result in findings.strata:
        estimate, _, limits = estimate_cells(result)
        share = _share(Completeness.of(overlaps.observed, result))
        rows.append([name, whole(overlaps.observed), estimate, limits, share])
    interval = interval_header([each.result for each in findings.strata])
    return Grid(["stratum", "seen", "estimate", interval, "completeness"], rows, "lrrrr")


def lists(findings: ListFindings) -> Grid:
    """Each list's size, its completeness and its overlaps; and last all of them together."""
    overlaps, size = findings.overlaps, findings.denominator
    is_crossed = len(overlaps.names) <= MOST_LISTS_CROSSED
    further, shared = _crossed(overlaps) if is_crossed else _closest(overlaps)
    names = [f"{at}. {name}" if is_crossed else name for at, name in enumerate(overlaps.names, 1)]
    rows = [
        [name, whole(units), _share(Completeness.of(units, size)), whole(alone), *cells]
        for name, units, alone, cells in zip(
            names, overlaps.sizes, overlaps.alone, shared, strict=True
        )
    ]
    together = _share(Completeness.of(overlaps.observed, size))
    rows.append(["any list", whole(overlaps.observed), together, "", *[""] * len(further)])
    align = "lrrr" + ("r" * len(further) if is_crossed else "l")
    title = f"Completeness by {size.method}" if size and size.method != findings.lead.method else ""
    return Grid(["list", "size", "completeness", "alone", *further], rows, align, title)


def _crossed(overlaps: Overlaps) -> tuple[list[str], list[list[str]]]:
    earlier = range(len(overlaps.names) - 1)
    cells = [
        [whole(row[other]) if other < at else "" for other in earlier]
        for at, row in enumerate(overlaps.shared)
    ]
    return [f"with {other + 1}" for other in earlier], cells


def _closest(overlaps: Overlaps) -> tuple[list[str], list[list[str]]]:
    others = overlaps.shared - np.diag(overlaps.sizes)
    cells = [
        [f"{overlaps.names[row.argmax()]} ({whole(row.max())})" if row.any() else ABSENT]
        for row in others
    ]
    return ["shares most with"], cells


def _share(found: Completeness) -> str:
    """As in "31% (24-35)". A small list gets a decimal."""
    share, lower, upper = found
    if lower is None or upper is None:
        return ABSENT
    places = 1 if upper < 0.1 or (share or 0) > 0.99 else 0
    if share is None:
        return f"at most {percent(upper, places)}"
    return f"{percent(share, places)} ({100 * lower:.{places}f}-{100 * upper:.{places}f})"


def _fit_cells(estimate: ListEstimate) -> list[str]:
    return [decimals(estimate.deviance), whole(estimate.df)]


def methods(estimates: Sequence[ListEstimate]) -> Grid:
    headers = ["method", "estimate", "SE", interval_header(estimates), "deviance", "df"]
    rows = [[each.method, *estimate_cells(each), *_fit_cells(each)] for each in estimates]
    return Grid(headers, rows, "lrrrrr")


def best_models(models: Sequence[ListEstimate]) -> Grid:
    models, rows = models[:MODELS_SHOWN], []
    for name, model in zip(model_names([each.terms for each in models]), models, strict=True):
        gap = decimals(model.bic - (models[0].bic or 0)) if model.bic is not None else ABSENT
        rows.append([name, estimate_cells(model)[0], *_fit_cells(model), gap])
    return Grid(["the best models", "estimate", "deviance", "df", "BIC gap"], rows, "lrrrr")


def ingredients(findings: ListFindings, most: int) -> list[Block]:
    shown = findings.ingredients[:most]
    names = model_names([each.terms for each in shown])
    named = [replace(each, method=name) for each, name in zip(shown, names, strict=True)]
    return ingredients_table(findings.row("robust") or findings.lead, named)


def odds_ratios(findings: ListFindings, terms: Sequence[ListCoefficient]) -> Grid:
    design = findings.analysis.histories.design
    title = "In the best model" if findings.explained == "best" else "In this model"
    if design and design.references:
        title += f", against {listed([f'{k}={level}' for k, level in design.references.items()])}"
    headers = ["term", "odds ratio", interval_header(findings.estimates), "p"]
    return Grid(headers, [_ratio_cells(each) for each in terms], "lrrr", title)


def _ratio_cells(term: ListCoefficient) -> list[str]:
    if term.estimate is None:
        return [
            term.name,
            {-np.inf: "0", np.inf: "infinite"}.get(term.end, "unknown"),
            ABSENT,
            ABSENT,
        ]
    ratio, lower, upper = (figure(x, 3) for x in (term.ratio, term.ratio_lower, term.ratio_upper))
    return [term.name, ratio, f"{lower} to {upper}", p_value(term.p)]
