"""`lists` in the terminal."""

from collections.abc import Sequence

import numpy as np

from popcli.core.lists.analysis import ListFindings
from popcli.core.lists.catalogue import ASSUMES
from popcli.core.lists.data import Overlaps
from popcli.core.lists.estimators import ListEstimate
from popcli.core.results import Note, Origin, warnings_among
from popcli.report.blocks import (
    Block,
    Grid,
    Paragraph,
    estimate_cells,
    interval_header,
    notes_list,
    warning_paragraphs,
    what_was_read,
)
from popcli.report.counts.answer import headline
from popcli.report.lists.words import dependence, model_names, sensitivity
from popcli.wording import ABSENT, counted, decimals, whole

MODELS_SHOWN = 4
# With more lists their pairs do not fit the screen.
MOST_LISTS_CROSSED = 8


def lists_view(origin: Origin, findings: ListFindings, notes: Sequence[Note]) -> list[Block]:
    overlaps, estimates, lead = findings.overlaps, findings.estimates, findings.lead
    warnings = warnings_among([*notes, *lead.notes], "not_all_released", "upper_limit_assumed")
    once, twice = map(whole, overlaps.by_times_listed[1:3])
    seen = (
        f"{counted(overlaps.observed, 'unit')} on {counted(len(overlaps.names), 'list')}: "
        f"{once} seen once and {twice} twice."
    )
    blocks: list[Block] = [what_was_read(origin, seen), Paragraph(headline(lead), "bold")]
    if findings.recommended and overlaps.on_several:
        blocks.append(Paragraph(_meaning(lead, overlaps)))
    blocks += [*warning_paragraphs(warnings), _overlaps_grid(overlaps), _methods_grid(estimates)]
    if len(findings.models) > 1 and overlaps.on_several:
        blocks.append(_models_grid(findings.models[:MODELS_SHOWN]))
    if overlaps.on_several and (words := f"{dependence(findings)} {sensitivity(findings)}".strip()):
        blocks.append(Paragraph(words))
    return [*blocks, notes_list(notes, estimates, said=warnings)]


def _meaning(lead: ListEstimate, overlaps: Overlaps) -> str:
    further = "independent lists" if np.count_nonzero(overlaps.sizes) == 2 else ASSUMES[lead.method]
    assumes = f"It assumes a closed population, records matched without error, and {further}."
    if lead.estimate is None:
        return assumes
    return f"That includes about {whole(lead.estimate - overlaps.observed)} on no list. {assumes}"


def _overlaps_grid(overlaps: Overlaps) -> Grid:
    names, shared = overlaps.names, overlaps.shared
    own = [[whole(x) for x in pair] for pair in zip(overlaps.sizes, overlaps.alone, strict=True)]
    if len(names) > MOST_LISTS_CROSSED:
        others = shared - np.diag(overlaps.sizes)
        rows = [
            [name, *cells, f"{names[row.argmax()]} ({whole(row.max())})" if row.any() else ABSENT]
            for name, cells, row in zip(names, own, others, strict=True)
        ]
        return Grid(["list", "size", "only here", "shares most with"], rows, "lrrl")
    earlier = range(len(names) - 1)
    rows = [
        [f"({at + 1}) {name}", *own[at], *(whole(shared[at, e]) if e < at else "" for e in earlier)]
        for at, name in enumerate(names)
    ]
    headers = [
        "list",
        "size",
        "only here",
        *(f"with ({other + 1})" if len(names) < 6 else f"& ({other + 1})" for other in earlier),
    ]
    return Grid(headers, rows, "l".ljust(len(headers), "r"))


def _fit_cells(estimate: ListEstimate) -> list[str]:
    return [decimals(estimate.deviance), whole(estimate.df)]


def _methods_grid(estimates: Sequence[ListEstimate]) -> Grid:
    headers = ["method", "estimate", "SE", interval_header(estimates), "deviance", "df"]
    rows = [[each.method, *estimate_cells(each), *_fit_cells(each)] for each in estimates]
    return Grid(headers, rows, "lrrrrr")


def _models_grid(models: Sequence[ListEstimate]) -> Grid:
    rows = []
    for name, model in zip(model_names(models), models, strict=True):
        gap = decimals(model.bic - (models[0].bic or 0)) if model.bic is not None else ABSENT
        rows.append([name, estimate_cells(model)[0], *_fit_cells(model), gap])
    return Grid(["the best models", "estimate", "deviance", "df", "BIC gap"], rows, "lrrrr")
