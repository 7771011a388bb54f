"""`lists` in the terminal."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from popcli.core.lists.catalogue import USUAL
from popcli.core.lists.coefficients import ListCoefficient
from popcli.core.lists.findings import ListFindings
from popcli.core.results import Note, Origin, warnings_among
from popcli.report.blocks import (
    Block,
    Hint,
    Paragraph,
    notes_list,
    warning_paragraphs,
    what_was_read,
)
from popcli.report.counts.answer import headline
from popcli.report.counts.species import quantity, worded
from popcli.report.lists import grids
from popcli.report.lists.statements import assumptions
from popcli.report.lists.words import dependence, sensitivity
from popcli.wording import counted, whole

MOST_RATIOS_SHOWN = 12
# The sentence on the upper limit says these.
ON_THE_CAP = ("upper_limit_assumed", "upper_limit_held")


def lists_view(origin: Origin, findings: ListFindings, notes: Sequence[Note]) -> list[Block]:
    lead = findings.lead
    warnings = warnings_among([*notes, *lead.notes], "not_all_released")
    said = [*warnings, *(note for note in lead.notes if note.code in ON_THE_CAP)]
    blocks: list[Block] = [
        _read(origin, findings),
        Paragraph(headline(lead, quantity(origin)), "bold"),
    ]
    if meaning := worded(assumptions(findings), origin):
        if lead.estimate is not None:
            unseen = whole(lead.estimate - findings.overlaps.observed)
            meaning = f"That includes about {unseen} on no list. {meaning}"
        blocks.append(Paragraph(meaning))
    blocks += warning_paragraphs(warnings)
    if findings.strata:
        blocks.append(grids.strata(findings))
    blocks.append(grids.lists(findings))
    shown = [lead] if _is_brief(findings) else findings.estimates
    if not _is_brief(findings):
        blocks.append(grids.methods(findings.estimates))
    if findings.overlaps.on_several:
        blocks += _models(origin, findings)
    # A stratum's own notes go under its name.
    strata = [
        replace(each.result, method=each.name, notes=own)
        for each in findings.strata
        if (own := tuple(note for note in each.result.notes if note not in lead.notes))
    ]
    return [*blocks, notes_list(notes, [*shown, *strata], said=said), *_further(findings)]


def _is_brief(findings: ListFindings) -> bool:
    """The tables of covariates and strata take the place of that of the usual methods."""
    has_more = bool(findings.analysis.regression or findings.strata)
    are_usual = [each.method for each in findings.estimates] == list(USUAL)
    return has_more and are_usual and findings.lead.estimate is not None


def _ratios(findings: ListFindings) -> list[ListCoefficient]:
    if not (findings.analysis.regression or findings.explained == "model"):
        return []
    return [each for each in findings.coefficients if each.covariate or len(each.lists) != 1]


def _further(findings: ListFindings) -> list[Block]:
    hints = ["--table estimates gives the other methods."] if _is_brief(findings) else []
    if (ratios := len(_ratios(findings))) > MOST_RATIOS_SHOWN:
        hints.append(f"--table coefficients gives all {ratios:,} odds ratios.")
    return [Hint(" ".join(hints))] if hints else []


def _read(origin: Origin, findings: ListFindings) -> Paragraph:
    overlaps, design = findings.overlaps, findings.analysis.histories.design
    once, twice = map(whole, overlaps.by_times_listed[1:3])
    units = counted(overlaps.observed, origin.unit, origin.units)
    lists = counted(len(overlaps.names), "list")
    if any(sources[1:] for sources in findings.analysis.merged.sources.values()):
        lists += ", after merging"
    seen = f"{units} on {lists}: {once} seen once and {twice} twice."
    return what_was_read(origin, f"{seen} Formula: {design.formula}" if design else seen)


def _models(origin: Origin, findings: ListFindings) -> Iterator[Block]:
    if findings.ingredients:
        yield from grids.ingredients(findings, 2 if _is_brief(findings) else grids.MODELS_SHOWN)
    elif findings.choice and findings.choice.fitted > 1:
        yield grids.best_models(findings.choice.models)
    if is_tabled := 0 < len(ratios := _ratios(findings)) <= MOST_RATIOS_SHOWN:
        yield grids.odds_ratios(findings, ratios)
    pairs = "" if is_tabled and _is_brief(findings) else dependence(findings, origin)
    if words := f"{pairs} {sensitivity(findings)}".strip():
        yield Paragraph(words)
