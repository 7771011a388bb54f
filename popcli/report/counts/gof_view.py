"""`gof` in the terminal."""

import math
from collections.abc import Iterator, Sequence

from popcli.core.counts.advice import ranked_by_aic
from popcli.core.counts.catalogue import MODELS
from popcli.core.counts.data import CountData
from popcli.core.counts.diagnostics.assessment import Assessment, FitTest, Ratio
from popcli.core.counts.diagnostics.expected import Comparison
from popcli.core.results import finite, warnings_among
from popcli.report.blocks import (
    Block,
    Grid,
    Paragraph,
    estimate_cells,
    notes_list,
    warning_paragraphs,
)
from popcli.report.counts.answer import data_read
from popcli.wording import ABSENT, decimals, figure, listed, p_value, whole

REJECTED_BELOW = 0.05
SIDE_BY_SIDE = 4
SINGLE_ROWS = 8
BAR = 12


def gof_view(
    data: CountData, assessments: Sequence[Assessment], ratios: Sequence[Ratio]
) -> list[Block]:
    compared = {each.estimate.method: each.comparison for each in assessments if each.comparison}
    estimates = [each.estimate for each in assessments]
    best = next((each.method for each in ranked_by_aic(estimates) if each.method in compared), None)
    # The verdict already says which models fit poorly.
    said = [note for each in estimates for note in each.notes if note.code == "poor_fit"]
    warnings = warnings_among(data.notes)
    return [
        data_read(data),
        Paragraph(_verdict(assessments, best), "bold"),
        *warning_paragraphs(warnings),
        *_tests(assessments),
        *_frequencies(compared),
        *_rootogram(compared, best or next(iter(compared), None)),
        *_ratios(ratios, data.origin.units),
        notes_list(data.notes, estimates, [*said, *warnings]),
    ]


def _verdict(assessments: Sequence[Assessment], best: str | None) -> str:
    p = {each.estimate.method: each.tests[0].p for each in assessments}
    tested = {method: value for method, value in p.items() if value is not None}
    if not tested:
        return "No model could be tested on these data. The notes say why."
    passed = [method for method, value in tested.items() if value >= REJECTED_BELOW]
    lowest = (
        f" ({best} has the lowest AIC)" if best and len(tested) > 1 and passed != [best] else ""
    )
    if not passed:
        subject = "every model" if len(tested) > 1 else next(iter(tested))
        return (
            f"The chi-squared test rejects {subject} at the 5% level{lowest}, so such an estimate "
            "and its interval should not be relied on."
        )
    return (
        f"The chi-squared test does not reject {listed(passed, 'or')} at the 5% level{lowest}, "
        "though a good fit to the seen proves nothing about the unseen."
    )


def _test_cells(tests: Sequence[FitTest]) -> list[str]:
    pairs = [cell for test in tests for cell in (decimals(test.statistic, 2), p_value(test.p))]
    return [*pairs, whole(tests[0].df)]


def _tests(assessments: Sequence[Assessment]) -> Iterator[Block]:
    estimates = [each.estimate for each in assessments]
    rows = [
        [e.method, estimate_cells(e)[0], decimals(e.aic), *_test_cells(each.tests)]
        for e, each in zip(estimates, assessments, strict=True)
    ]
    yield Grid(["model", "estimate", "AIC", "chi2", "p", "G", "p", "df"], rows, "lrrrrrrr")
    if len({MODELS[e.method].window for e in estimates if e.aic is not None}) > 1:
        yield Paragraph("AIC compares only models that are fitted to the same counts.", "dim")


def _frequencies(compared: dict[str, Comparison]) -> Iterator[Block]:
    if not compared:
        return
    pooled = {method: each.pooled() for method, each in compared.items()}
    tail = max(each.first[-1] for each in pooled.values())
    methods = list(compared)
    for start in range(0, len(methods), SIDE_BY_SIDE):
        shown = methods[start : start + SIDE_BY_SIDE]
        rows: dict[float, list[str]] = {}
        for column, method in enumerate(shown):
            own = compared[method].condensed(SINGLE_ROWS, tail)
            cells = zip(
                own.first, own.labels(), own.observed, own.expected, own.residuals(), strict=True
            )
            for first, label, observed, expected, residual in cells:
                row = rows.setdefault(first, [label, whole(observed), *[ABSENT] * len(shown)])
                row[2 + column] = f"{decimals(expected)} ({_signed(residual)})"
        title = "" if start else "Expected frequencies, with Pearson residuals"
        ordered = [rows[first] for first in sorted(rows)]
        yield Grid(["count", "seen", *shown], ordered, "rr" + "r" * len(shown), title)
    by_cells: dict[str, list[str]] = {}
    for method, each in pooled.items():
        labels = each.labels()
        labels = labels if len(labels) <= 8 else [*labels[:3], "...", *labels[-3:]]
        by_cells.setdefault(", ".join(labels), []).append(method)
    cells_used = "; ".join(f"{cells} for {listed(names)}" for cells, names in by_cells.items())
    yield Paragraph(f"The tests pool cells until each expects 5: {cells_used}.")


def _signed(residual: float) -> str:
    return "huge" if finite(residual) is None or abs(residual) > 1e4 else f"{residual:+z.1f}"


def _rootogram(compared: dict[str, Comparison], method: str | None) -> Iterator[Block]:
    if method is None:
        return
    shown = compared[method].condensed(SINGLE_ROWS, compared[method].pooled().first[-1])
    gaps = (shown.observed**0.5 - shown.expected**0.5).tolist()
    # Chance alone gives gaps of up to about 1, which must not fill the bar.
    scale = BAR / max(3, *map(abs, gaps))
    rows = []
    for label, gap in zip(shown.labels(), gaps, strict=True):
        bar = "#" * round(abs(gap) * scale)
        left, right = ("", bar) if gap > 0 else (bar, "")
        rows.append([label, f"{gap:+z.2f}", f"{left:>{BAR}}|{right}"])
    title = f"Rootogram for {method}: sqrt(seen) - sqrt(expected); beyond 1 is a miss"
    yield Grid(["count", "gap", f"{'fewer seen ':>{BAR}}| more seen"], rows, "rrl", title)


def _ratios(ratios: Sequence[Ratio], units: str) -> Iterator[Block]:
    if shown := ratios[:SINGLE_ROWS]:
        scale = 2 * BAR / max(each.ratio for each in shown)
        rows = [
            [
                whole(r.count),
                figure(r.ratio, 3),
                figure(r.se, 2),
                "#" * math.ceil(round(r.ratio * scale, 6)),
            ]
            for r in shown
        ]
        title = f"Ratios (y+1) f(y+1) / f(y): level if Poisson, rising if {units} differ"
        yield Grid(["y", "ratio", "SE", ""], rows, "rrrl", title)
