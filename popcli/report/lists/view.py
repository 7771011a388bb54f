"""`lists` in the terminal."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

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
    blocks += [grids.lists(findings), grids.methods(findings.estimates)]
    if findings.overlaps.on_several:
        blocks += _models(origin, findings)
    # A stratum's own notes go under its name.
    strata = [
        replace(each.result, method=each.name, notes=own)
        for each in findings.strata
        if (own := tuple(note for note in each.result.notes if note not in lead.notes))
    ]
    return [*blocks, notes_list(notes, [*findings.estimates, *strata], said=said)]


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
        yield from grids.ingredients(findings)
    elif findings.choice and findings.choice.fitted > 1:
        yield grids.best_models(findings.choice.models)
    ratios = []
    if findings.analysis.regression or findings.explained == "model":
        ratios = [each for each in findings.coefficients if each.covariate or len(each.lists) != 1]
    if 0 < len(ratios) <= MOST_RATIOS_SHOWN:
        yield grids.odds_ratios(findings, ratios)
    if words := f"{dependence(findings, origin)} {sensitivity(findings)}".strip():
        yield Paragraph(words)
    if len(ratios) > MOST_RATIOS_SHOWN:
        yield Hint(f"--table coefficients gives all {len(ratios):,} odds ratios.")
