"""`compare`'s result, and its view."""

from collections.abc import Sequence
from functools import partial

from popcli.core.answer import recommended
from popcli.core.counts.advice import ranked_by_aic
from popcli.core.counts.data import CountData
from popcli.core.envelope import Ingredient
from popcli.core.results import Estimate, Note, doubt_about
from popcli.report.blocks import Block, Grid, Paragraph, estimate_cells, interval_header, notes_list
from popcli.report.counts.answer import answer, data_read, ignores_occasions, is_bound
from popcli.report.counts.outcome import explained
from popcli.report.counts.species import worded_notes, worded_row
from popcli.report.outcome import Outcome
from popcli.wording import counted

# So that the usual view fits a screen, it leaves these to --all.
SPECIALISED = ("lb", "lcmp", "zcmp", "ycmp")
NARROWER = "If that is wrong the interval can miss, and no test may show it: robust is safer."
AIC_KEY = "AIC gap: how far behind the best each is, among the finite fits to all counts."
CLEARLY_ABOVE = 1.05
BOUND_ABOVE = (
    "Chao's bound is above the estimate here. It is itself only estimated, from the counts of 1 "
    "and 2, so robust takes only its limits, and its estimate from all the counts."
)
BRIEFLY = {
    "at_boundary": "at an edge",
    "barely_finite": "not reliable",
    "moved_to_limit": "not reliable",
    "no_upper_limit": "",
    "pooled_tail": "",
}


def applicable(data: CountData, estimates: Sequence[Estimate]) -> list[Estimate]:
    return [each for each in estimates if not ignores_occasions(each.method, data)]


def compare_outcome(
    data: CountData,
    estimates: Sequence[Estimate],
    preferred: Sequence[str],
    warnings: Sequence[Note],
    ingredients: Sequence[Ingredient],
    asked: Sequence[str],
) -> Outcome:
    rows = [worded_row(each, data.origin) for each in estimates]
    notes = [*data.notes, *worded_notes(warnings, data.origin)]
    outcome = Outcome(
        partial(_view, data, rows, recommended(rows, preferred), notes, bool(asked)),
        data.origin,
        rows,
        preferred,
        notes,
        tables={"ingredients": ingredients},
        batch_methods=asked or ["robust"],
    )
    return explained(outcome, data)


def _view(
    data: CountData,
    estimates: Sequence[Estimate],
    best: Estimate | None,
    notes: Sequence[Note],
    chosen: bool,
) -> list[Block]:
    """Unless the user has `chosen` the methods, the others are shown in brief."""
    apt = applicable(data, estimates)
    if best and not chosen:
        opening, said = answer(best, data, notes)
        shown = [best, *(e for e in apt if e is not best and e.method not in SPECIALISED)]
        said += [note for note in notes if note.code == "few_occasions"]
        table = [_brief(shown, data), *_bound_above(shown, data)]
        return [data_read(data), *opening, *table, notes_list(notes, [best], said)]
    lead = best or (estimates[0] if len(estimates) == 1 else None)
    if lead:
        caveat = NARROWER if best and best.method != "robust" else ""
        opening, said = answer(lead, data, notes, caveat)
    else:
        opening, said = [Paragraph(_why_none(estimates), "bold")], []
    blocks = [data_read(data), *opening, *([Grid(*_table(apt))] if apt else [])]
    if others := [each for each in estimates if each not in apt]:
        blocks.append(Grid(*_table(others), "These ignore the occasions, and can be far off"))
    if len(ranked_by_aic(estimates)) > 1:
        blocks.append(Paragraph(AIC_KEY, "dim"))
    return [*blocks, notes_list(notes, estimates, said)]


def _why_none(estimates: Sequence[Estimate]) -> str:
    if all(estimate.estimate is None for estimate in estimates):
        return "No method gave a finite estimate. The notes say why."
    if any(estimate.method == "robust" for estimate in estimates):
        return "No reliable estimate: robust has none here. The notes say why."
    return "None of these methods is recommended. Add --method robust for one that is."


def _table(estimates: Sequence[Estimate]) -> tuple[list[str], list[list[str]], str]:
    headers = ["method", "estimate", "SE", interval_header(estimates)]
    rows = [[estimate.method, *estimate_cells(estimate)] for estimate in estimates]
    ranked = ranked_by_aic(estimates)
    if len(ranked) < 2:
        return headers, rows, "lrrr"
    gaps = {each.method: f"+{(each.aic or 0) - (ranked[0].aic or 0):,.1f}" for each in ranked}
    gaps[ranked[0].method] = "best"
    return [*headers, "AIC gap"], [[*row, gaps.get(row[0], "")] for row in rows], "lrrrr"


def _brief(shown: Sequence[Estimate], data: CountData) -> Grid:
    headers, rows, align = _table(shown)
    remarks = ["recommended", *(_remark(each, data) for each in shown[1:])]
    rows = [[*row, remark] for row, remark in zip(rows, remarks, strict=True)]
    if ignores_occasions("chao", data):
        occasions = counted(data.origin.occasions or 0, "occasion")
        title = f"The methods that allow for {occasions} (--all has the rest)"
    else:
        title = "Beside other methods (--all has every one, with its notes)"
    return Grid([*headers, "remark"], rows, f"{align}l", title)


def _bound_above(shown: Sequence[Estimate], data: CountData) -> list[Block]:
    best, *others = shown
    for bound in (each for each in others if each.method == "chao" and is_bound("chao", data)):
        if best.estimate and bound.estimate and bound.estimate > CLEARLY_ABOVE * best.estimate:
            return [Paragraph(BOUND_ABOVE, "dim")]
    return []


def _remark(estimate: Estimate, data: CountData) -> str:
    """The gravest note in a word or two. A status says enough of a row without an estimate."""
    codes = [doubt_about(estimate), *(note.code for note in estimate.notes)]
    words = (BRIEFLY.get(code, code.replace("_", " ")) for code in codes if code)
    otherwise = "a lower bound" if is_bound(estimate.method, data) else ""
    return next(filter(None, words), otherwise) if estimate.estimate else ""
