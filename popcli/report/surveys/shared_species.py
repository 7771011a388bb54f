"""The terminal view of `shared-species`."""

from functools import partial

from popcli.core.arrays import Array
from popcli.core.results import Estimate, warnings_among
from popcli.core.surveys.shared_species.analysis import Analysis, q_counts
from popcli.core.surveys.shared_species.methods import LARGE_FRACTION
from popcli.core.surveys.shared_species.samples import Community
from popcli.report.blocks import (
    Block,
    Grid,
    Paragraph,
    as_answer,
    estimates_grid,
    notes_list,
    warning_paragraphs,
    what_was_read,
)
from popcli.report.outcome import Outcome
from popcli.wording import ABSENT, counted, percent, whole

LOWER_BOUNDS = ("pan", "pan-bc", "wchao2")


def shared_species_outcome(analysis: Analysis) -> Outcome:
    shown = {estimate.method: estimate for estimate in analysis.estimates}
    headline = shown.get(analysis.recommended or "", analysis.estimates[0])
    return Outcome(
        partial(_view, analysis, headline),
        analysis.survey.origin,
        analysis.estimates,
        [analysis.recommended] if analysis.recommended else [],
        analysis.notes,
        {"q": q_counts(analysis.overlap)},
        {"communities": analysis.communities},
        quantity="shared species",
    )


def _view(analysis: Analysis, headline: Estimate) -> list[Block]:
    in_both = f"{counted(analysis.overlap.observed, 'species', 'species')} seen in both."
    warnings = warnings_among(analysis.notes)
    warnings += [note for note in headline.notes if note.code == "large_fraction"]
    is_bound = headline.method in LOWER_BOUNDS and not analysis.overlap.is_census
    return [
        what_was_read(analysis.survey.origin),
        Grid(
            ["community", "units", "species seen", "once", "twice", "coverage", "CV"],
            list(map(_community_row, analysis.communities, analysis.survey.frequencies)),
            "lrrrrrr",
        ),
        Paragraph(in_both),
        Paragraph(f"Shared species: {'at least ' * is_bound}{as_answer(headline)}.", "bold"),
        Paragraph(f"{_why_recommended(analysis)} {_assumptions(analysis, headline.method)}"),
        *warning_paragraphs(warnings),
        estimates_grid(analysis.estimates),
        notes_list(analysis.notes, analysis.estimates, warnings),
    ]


def _community_row(community: Community, frequencies: Array) -> list[str]:
    return [
        community.name,
        units_cell(community.units, community.total_units),
        whole(community.species),
        *(whole(int((frequencies == times).sum())) for times in (1, 2)),
        percent(community.coverage),
        cv_cell(community.cv),
    ]


def units_cell(units: int | None, total_units: int | None) -> str:
    return f"{whole(units)} of {whole(total_units)}" if total_units else whole(units)


def cv_cell(cv: float | None) -> str:
    return ABSENT if cv is None else f"{cv:.2f}"


def _why_recommended(analysis: Analysis) -> str:
    effort = analysis.survey.efforts[0]
    threshold = percent(LARGE_FRACTION, 0)
    if effort.units is None:
        reason = "it is the established method for counts of individuals"
    elif analysis.suited == "wbb1":
        reason = f"over {threshold} of the units of both communities were sampled"
    elif effort.total_units:
        reason = f"wbb1 needs over {threshold} of the units of both communities to be sampled"
    else:
        reason = (
            "its interval allows for bias as well as chance (give --total-units if you sampled a "
            "large share of all the units)"
        )
    return f"{analysis.suited} is recommended, because {reason}."


def _assumptions(analysis: Analysis, method: str) -> str:
    if analysis.overlap.is_census:
        return (
            "Every unit was sampled, so the number seen in both is exact, unless species were "
            "overlooked within a unit."
        )
    sampled = "units" if analysis.survey.efforts[0].units else "individuals"
    if method in LOWER_BOUNDS:
        trust = f"{method} and its interval are for a lower bound: the truth is often above both."
    elif method == "bb":
        trust = "bb tends to run low, and with many species its interval often misses the truth."
    elif method == "robust":
        holds = all(effort.fraction <= LARGE_FRACTION for effort in analysis.survey.efforts)
        trust = "The lower limit holds however unevenly species are detected. " * holds + (
            "The upper limit assumes that each sample missed at most twice as many as pan's bound "
            "says."
        )
    else:
        trust = f"{method} also assumes that no species is overlooked within a sampled unit."
    return f"All methods assume that {sampled} were sampled at random. {trust}"
