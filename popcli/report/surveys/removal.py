"""The result of `removal`."""

from dataclasses import replace
from typing import TYPE_CHECKING

from popcli.core.results import Estimate, Origin
from popcli.core.surveys.removal import NEVER_RECOMMENDED, Passes, RemovalFindings
from popcli.report.blocks import Block, Grid, Hint, with_interval
from popcli.report.outcome import Outcome
from popcli.report.surveys.survey import answer_line, result_of, survey_outcome, tests_of
from popcli.wording import confidence, counted, figure, listed, percent, whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ASSUMPTIONS = (
    "This assumes that no unit arrived or left, and that every unit was as easy to catch as any "
    "other, in every pass. Where they differ, the easy ones go first and it runs low: even its "
    "upper limit is then often too low, and the test seldom shows it."
)
MOST_PASSES_SHOWN = 10
IN_WORDS = {
    "ml": "maximum likelihood, with a constant chance of capture for each unit of effort",
    "carle-strub": "the method of Carle and Strub, with a uniform prior on the chance of capture",
    "leslie": "Leslie's regression of the catch per effort on the sum of the earlier catches",
    "delury": "DeLury's regression of the log of the catch per effort on the earlier effort",
}
INTERVALS = {"profile": "the profile likelihood", "t": "the t distribution"}


def removal_outcome(origin: Origin, passes: Passes, findings: RemovalFindings) -> Outcome:
    answer = findings.answer
    densities = [each.scaled(1 / passes.area) for each in findings.estimates] if passes.area else []
    density = next((each for each in densities if each.method == answer.method), None)
    catches = listed(list(map(whole, passes.catches)), most=MOST_PASSES_SHOWN)
    effort = "equal" if passes.is_even else "unequal"
    design = f"{counted(len(passes.catches), 'pass', 'passes')} of {effort} effort"
    is_reliable = findings.reliable and answer.method != NEVER_RECOMMENDED
    doubt = ", not reliable" if answer.estimate is not None and not is_reliable else ""
    outcome = survey_outcome(
        origin,
        findings,
        observed=passes.caught,
        seen=f"{design} caught {catches}: {counted(passes.caught, 'unit')}.",
        headline=answer_line(f"Population size before the first pass{doubt}", answer),
        remarks=_remarks(passes, findings, density),
        more=_passes_grid(passes, findings),
        details={"survey": passes, "catchability": findings.catchability},
        tables={"tests": tests_of(findings), "passes": findings.passes, "densities": densities},
        assumes=ASSUMPTIONS,
        methods=_methods(design, passes, answer),
    )
    return replace(
        outcome,
        preferred=[name for name in outcome.preferred if name != NEVER_RECOMMENDED],
        batch_cells={"density": figure(density.estimate, 3)} if density else {},
        plot=_plot,
    )


def _remarks(passes: Passes, findings: RemovalFindings, density: Estimate | None) -> list[str]:
    remarks, facts, answer = [], [], findings.answer
    if density and density.estimate is not None:
        remarks.append(f"Density: {with_interval(density, figure)} per unit of area.")
    if answer.estimate and answer.upper:
        left, share = whole(answer.estimate - passes.caught), passes.caught / answer.estimate
        facts.append(f"The passes took {percent(share, 0)}, and left about {left}.")
    if passes.is_even and findings.passes and (first := findings.passes[0]).se:
        chance = f"{percent(first.chance)} (SE {percent(first.se)})"
        facts.append(f"A unit's chance of capture on each pass was {chance}.")
    remarks.append(" ".join([*facts, ASSUMPTIONS]))
    if findings.test:
        remarks.append(f"Test of the model: {result_of(findings.test)}.")
    return remarks


def _passes_grid(passes: Passes, findings: RemovalFindings) -> list[Block]:
    """Only where the chances differ between the passes."""
    rows = [
        [str(e.number), whole(e.catch), f"{e.effort:,.12g}", percent(e.chance), percent(e.se)]
        for e in findings.passes[:MOST_PASSES_SHOWN]
    ]
    if passes.is_even or not any(each.se for each in findings.passes):
        return []
    grid = Grid(["pass", "catch", "effort", "chance of capture", "SE"], rows, "rrrrr")
    if len(rows) == len(findings.passes):
        return [grid]
    return [replace(grid, title="The first passes"), Hint("--table passes has them all.")]


def _methods(design: str, passes: Passes, answer: Estimate) -> str:
    sentences = [
        f"The population was sampled by removal, in {design} that took "
        f"{counted(passes.caught, 'unit')}.",
        f"Its size before the first pass was estimated by {IN_WORDS[answer.method]}.",
    ]
    if answer.level and answer.interval in INTERVALS:
        source = INTERVALS[answer.interval]
        sentences.append(f"The {confidence(answer.level)} interval is from {source}.")
    if passes.area:
        sentences.append(f"The density is that size over an area of {passes.area:,.12g}.")
    sentences.append(
        "The method assumes a closed population in which every unit is as easy to catch as any "
        "other, and underestimates its size where units differ."
    )
    return " ".join(sentences)


def _plot(outcome: Outcome) -> "Figure":
    from popcli.report.plots.depletion import depletion_plot

    return depletion_plot(outcome)
