"""`compare` in the terminal."""

from collections.abc import Sequence

from popcli.core.counts.advice import ranked_by_aic
from popcli.core.counts.data import CountData
from popcli.core.results import Estimate, Note
from popcli.report.blocks import (
    Block,
    Grid,
    Paragraph,
    as_answer,
    estimate_cells,
    interval_header,
    notes_list,
)
from popcli.report.counts.answer import (
    answer,
    data_read,
    fits_poorly,
    headline,
    meaning,
    warnings_among,
)
from popcli.wording import whole

OUTSIDE_FAMILIES = (
    "If they do not, as with two very different groups, the interval can miss, and no test of "
    "fit may show it."
)
OPEN_OUTSIDE_FAMILIES = (
    "If they do not, as with many long-tailed species abundances, even this lower limit can be "
    "too high, and no test of fit may show it."
)
BEST_BY_AIC = (
    "It has the lowest AIC of the finite models of all counts, and its interval holds only if "
    "that model is right."
)
AIC_KEY = "AIC gap: how far behind the best each is, among the finite fits to all counts."


def compare_view(
    data: CountData, estimates: Sequence[Estimate], recommended: str | None, notes: Sequence[Note]
) -> list[Block]:
    by_method = {estimate.method: estimate for estimate in estimates}
    blocks: list[Block] = [data_read(data)]
    warnings: list[Note] = []
    if recommended:
        best = by_method[recommended]
        warnings = warnings_among([*notes, *best.notes])
        blocks += answer(*_lead_and_text(data, best, by_method.get("chao")), warnings)
    elif all(estimate.estimate is None for estimate in estimates):
        blocks.append(Paragraph("No method gave a finite estimate. The notes say why.", "bold"))
    elif len(estimates) > 1:
        wanted = "model of all counts" if data.design else "result from combined"
        text = f"No method is recommended, as there is no finite {wanted} here."
        blocks.append(Paragraph(text + _lower_bound(by_method.get("chao"), None)))
    return [*blocks, *_table(estimates), notes_list(notes, estimates, said=warnings)]


def _lead_and_text(data: CountData, best: Estimate, chao: Estimate | None) -> tuple[str, str]:
    if best.method != "combined":
        return headline(best), f"{meaning(best, data)} {BEST_BY_AIC}{_lower_bound(chao, best)}"
    if fits_poorly(best):
        # Outside its four families it can be wrong by orders of magnitude: it must not be the lead.
        lead = f"No reliable estimate: no model fits these counts.{_lower_bound(chao, best)}"
        return lead, f"The unreliable result is {as_answer(best)}. {meaning(best, data)}"
    caveat = OPEN_OUTSIDE_FAMILIES if best.estimate is None else OUTSIDE_FAMILIES
    return headline(best), f"{meaning(best, data)} {caveat}{_lower_bound(chao, best)}"


def _lower_bound(chao: Estimate | None, best: Estimate | None) -> str:
    if chao is None or chao.estimate is None:
        return ""
    text = f" Chao's lower bound is {whole(chao.estimate)}"
    if best and best.estimate is not None and round(best.estimate) < round(chao.estimate):
        text += ", but it is a bound only where counts vary at least as much as Poisson ones"
    return f"{text}."


def _table(estimates: Sequence[Estimate]) -> list[Block]:
    headers = ["method", "estimate", "SE", interval_header(estimates)]
    rows = [[estimate.method, *estimate_cells(estimate)] for estimate in estimates]
    ranked = ranked_by_aic(estimates)
    if len(ranked) < 2:
        return [Grid(headers, rows, "lrrr")]
    gaps = {each.method: f"+{(each.aic or 0) - (ranked[0].aic or 0):,.1f}" for each in ranked}
    gaps[ranked[0].method] = "best"
    rows = [[*row, gaps.get(row[0], "")] for row in rows]
    return [Grid([*headers, "AIC gap"], rows, "lrrrr"), Paragraph(AIC_KEY, "dim")]
