"""When the estimates, or their intervals, are not to be trusted.

The thresholds are where the intervals' coverage fell off in simulation: see docs/accuracy.md.
"""

from collections.abc import Iterator, Sequence

from popcli.core.results import Estimate, Note
from popcli.core.surveys.shared_species.formulas import Overlap
from popcli.core.surveys.shared_species.methods import LARGE_FRACTION, METHODS, are_large_fractions
from popcli.core.surveys.shared_species.samples import Community, Efforts, Survey
from popcli.wording import listed, percent, whole

LOW_COVERAGE = 0.9
FEWEST_SHARED = 10
FEWEST_SINGLETONS = 4
MANY_SHARED = 300
# A community seldom hides more than this many times Chao's bound, with 1 added to f1 and f2.
MOST_HIDDEN = 4


def survey_notes(communities: Sequence[Community], q: Overlap) -> Iterator[Note]:
    if not q.observed:
        yield Note(
            "no_shared_species",
            "No species was seen in both samples, so every estimate is 0."
            + ("" if q.is_census else " That is no proof that none is shared: sample more."),
        )
        return
    yield from _nesting(communities, q.observed)
    if not q.is_census:
        yield from _reliability(communities, q)


def _nesting(communities: Sequence[Community], shared: int) -> Iterator[Note]:
    inner, outer = sorted(communities, key=lambda community: community.species)
    if inner.species == shared:
        yield Note(
            "nested_samples",
            f"Every species seen in {inner.name} was also seen in {outer.name}, so one community "
            "may lie inside the other. The formulas do not use that, and can give more shared "
            "species than the smaller one has. Check too that the input keeps the species that "
            "were seen in only one.",
        )


def beyond_poorer(survey: Survey, answer: Estimate) -> Iterator[Note]:
    """The formulas see only the shared species, so nothing keeps them within either community."""
    seen, once, twice = (
        cells.sum(axis=1)
        for cells in (survey.frequencies > 0, survey.frequencies == 1, survey.frequencies == 2)
    )
    most = (seen + MOST_HIDDEN * (once + 1) ** 2 / (2 * (twice + 1))).round()
    poorer = most.argmin()
    if round(answer.estimate or 0) > most[poorer]:
        yield Note.warning(
            "beyond_community",
            f"The estimate is probably too high. {survey.names[poorer]} showed "
            f"{whole(seen[poorer])} species, and its own counts suggest that it holds no more than "
            f"about {whole(most[poorer])}, so it can hardly share more. Report the number seen in "
            "both as a minimum, and sample more.",
        )


def _reliability(communities: Sequence[Community], q: Overlap) -> Iterator[Note]:
    thin = [
        community.name
        for community, effort in zip(communities, q.efforts, strict=True)
        if (community.coverage or 0) < LOW_COVERAGE and effort.fraction < 1
    ]
    if thin:
        yield Note(
            "low_coverage",
            f"Sample coverage is under {percent(LOW_COVERAGE, 0)} in {listed(thin)}. In "
            "simulations of such samples, most estimates ran low by a tenth to a third, and "
            "intervals other than robust's often missed the truth. Sample more if you can.",
        )
    singletons = sum(margin.once for margin in q.margins if margin.effort.fraction < 1)
    if q.observed < FEWEST_SHARED or singletons < FEWEST_SINGLETONS:
        yield Note(
            "few_rare_species",
            "The estimates rest on the shared species that a sample found only once, and there "
            "are very few. Any of the upper limits may then be too low, and an interval of no "
            "width does not mean certainty.",
        )
    if q.observed > MANY_SHARED:
        yield Note(
            "many_species",
            "With this many species, a method's bias can outweigh its standard error. Only robust "
            "allows for that: the truth may well lie above the other methods' upper limits.",
        )


def method_notes(name: str, q: Overlap) -> Iterator[Note]:
    if not q.observed:
        return
    yield from _fraction_notes(name, q.efforts)
    if name in ("pan", "bb", "robust") and q.lacks_pan_denominator:
        yield Note(
            "bias_corrected",
            "No species was found exactly twice in both samples, and the formula divides by that "
            "count. Its bias-corrected form was used.",
        )
    if name in ("bb", "robust") and any(margin.once and not margin.thrice for margin in q.margins):
        yield Note(
            "empty_cells",
            "A sample found no shared species exactly three times, so it gets no correction for "
            "uneven detection. The estimate may be low.",
        )
    if METHODS[name].needs_totals and not q.is_census:
        yield from _empty_cell_notes(name, q)


def _fraction_notes(name: str, efforts: Efforts) -> Iterator[Note]:
    threshold = percent(LARGE_FRACTION, 0)
    if not METHODS[name].needs_totals and max(each.fraction for each in efforts) > LARGE_FRACTION:
        yield Note(
            "large_fraction",
            f"Over {threshold} of a community's units were sampled. The formula assumes sampling "
            "with replacement, so even its lower limit can be too high.",
        )
    if name in ("wbb1", "wbb2") and not are_large_fractions(efforts):
        yield Note(
            "small_fraction",
            f"No more than {threshold} of a community's units were sampled. The formula is then "
            "unstable, and can run high.",
        )


def _empty_cell_notes(name: str, q: Overlap) -> Iterator[Note]:
    lacks_margin = any(m.once and not m.twice and m.effort.fraction < 1 for m in q.margins)
    lacks_joint = q[1, 1] and not (q[1, 2] or q[2, 1] or q[2, 2])
    if lacks_margin or (name == "wchao2" and lacks_joint):
        yield Note(
            "empty_cells",
            "A count of shared species found exactly twice is 0, so the estimate is driven by the "
            "share of units sampled. It can be far too high when that share is small.",
        )
    if name == "wbb2" and q.lacks_joint_ratios:
        yield Note(
            "marginal_ratios",
            "One of the counts Q11, Q12, Q21 and Q22 is 0, so the ratios of wbb1 were used and "
            "the two methods agree.",
        )
