"""The terminal view of `shared-species`."""

from dataclasses import replace
from functools import partial

from popcli.core.arrays import Array
from popcli.core.results import warnings_among
from popcli.core.surveys.shared_species.analysis import Analysis, q_counts
from popcli.core.surveys.shared_species.methods import LARGE_FRACTION
from popcli.core.surveys.shared_species.samples import Community
from popcli.core.surveys.shared_species.similarity import Similarity
from popcli.report.blocks import (
    Block,
    Grid,
    Hint,
    Paragraph,
    as_answer,
    estimates_grid,
    notes_list,
    warning_paragraphs,
    what_was_read,
)
from popcli.report.outcome import Outcome
from popcli.wording import ABSENT, confidence, counted, decimals, percent, whole

LOWER_BOUNDS = ("pan", "pan-bc", "wchao2")
METHOD_NAMES = {
    "pan": "Pan's lower bound",
    "pan-bc": "the bias-corrected form of Pan's lower bound",
    "bb": "Pan's lower bound with a beta-binomial correction for uneven detection",
    "wbb1": "a beta-binomial estimator for sampling without replacement",
    "wbb2": "a beta-binomial estimator for sampling without replacement, with joint ratios",
    "wchao2": "a lower bound for sampling without replacement",
}
METHOD_NAMES["robust"] = METHOD_NAMES["bb"]
TOTAL_UNITS = "Give --total-units if you sampled a large share of all the units."


def shared_species_outcome(analysis: Analysis) -> Outcome:
    origin, (first, second) = analysis.survey.origin, analysis.survey.names
    if origin.group:
        origin = replace(origin, keys={"community_1": first, "community_2": second})
    return Outcome(
        partial(_view, analysis),
        origin,
        analysis.estimates,
        analysis.preferred,
        analysis.notes,
        {"q": q_counts(analysis.overlap)},
        {
            "communities": analysis.communities,
            "similarity": analysis.similarity,
            # robust mixes no models here.
            "ingredients": [],
        },
        quantity="shared species",
        assumes=_assumptions(analysis),
        methods=partial(_methods, analysis),
        data=analysis,
    )


def _view(analysis: Analysis) -> list[Block]:
    headline = analysis.headline
    in_both = f"{counted(analysis.overlap.observed, 'species', 'species')} seen in both."
    similar = ", ".join(f"{each.name} {similarity_cell(each)}" for each in analysis.similarity)
    warnings = warnings_among(analysis.notes)
    warnings += [note for note in headline.notes if note.code == "large_fraction"]
    answer = f"at least {as_answer(headline)}" if is_bound(analysis) else as_answer(headline)
    effort = analysis.survey.efforts[0]
    hints = [Hint(TOTAL_UNITS)] if effort.units and not effort.total_units else []
    return [
        what_was_read(analysis.survey.origin),
        Grid(
            ["community", "units", "species seen", "once", "twice", "coverage", "CV"],
            list(map(_community_row, analysis.communities, analysis.survey.frequencies)),
            "lrrrrrr",
        ),
        Paragraph(f"{in_both} Similarity, from 0 to 1: {similar}."),
        Paragraph(f"Shared species: {answer}.", "bold"),
        Paragraph(f"{_why_recommended(analysis)} {_assumptions(analysis)}"),
        *warning_paragraphs(warnings),
        estimates_grid(analysis.estimates),
        notes_list(analysis.notes, analysis.estimates, warnings),
        *hints,
    ]


def is_bound(analysis: Analysis) -> bool:
    return analysis.headline.method in LOWER_BOUNDS and not analysis.overlap.is_census


def similarity_cell(similarity: Similarity) -> str:
    return decimals(similarity.estimate, 2)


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
        reason = f"the shares of the units sampled have a geometric mean over {threshold}"
    elif effort.total_units:
        reason = f"wbb1 needs shares of the units whose geometric mean is over {threshold}"
    else:
        reason = "its interval allows for bias as well as chance"
    return f"{analysis.suited} is recommended, because {reason}."


def _assumptions(analysis: Analysis) -> str:
    method = analysis.headline.method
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
        trust = (
            "The upper limit assumes that each sample missed at most twice as many as pan's bound "
            "says."
        )
        if all(effort.fraction <= LARGE_FRACTION for effort in analysis.survey.efforts):
            trust = f"The lower limit holds however unevenly species are detected. {trust}"
    else:
        trust = f"{method} also assumes that no species is overlooked within a sampled unit."
    return f"All methods assume that {sampled} were sampled at random. {trust}"


def _methods(analysis: Analysis) -> str:
    headline = analysis.headline
    data = "presences in sampled units" if analysis.survey.efforts[0].units else "their abundances"
    if headline.method == "robust":
        interval = (
            "ran from the lower limit of Pan's bound to the upper limit that results if each "
            "sample missed twice as many shared species as that bound says"
        )
    else:
        kind = "normal" if headline.interval == "wald" else "log-normal"
        interval = f"was {kind}, with a standard error by the delta method"
    return (
        f"The number of species shared by two communities, seen or not, was estimated from {data} "
        f"by {METHOD_NAMES[headline.method]}. The {confidence(headline.level or 0)} interval "
        f"{interval}. Sampling was taken to be random. Similarity was measured by the indices of "
        "Jaccard, Sorensen, Bray and Curtis (as one less the dissimilarity), Morisita and Horn, "
        "and Chao's Jaccard index, which allows for shared species that were missed."
    )
