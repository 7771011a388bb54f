"""The result of `petersen` on two samples, a series or a multiplier."""

from dataclasses import replace
from typing import TYPE_CHECKING

from popcli.core.histories import Histories
from popcli.core.results import Estimate, Origin
from popcli.core.surveys.findings import Findings
from popcli.core.surveys.multiplier import Multiplier
from popcli.core.surveys.samples import Series, TwoSamples
from popcli.report.counts.species import quantity, worded, worded_notes, worded_row
from popcli.report.outcome import Outcome
from popcli.report.surveys.survey import answer_line, survey_outcome
from popcli.wording import confidence, counted, figure, whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ASSUMPTIONS = (
    "This assumes that no unit arrived or left, that no mark was lost or missed, and that within a "
    "sample every unit was as easy to catch as any other. If some are easier, it runs low."
)
MULTIPLIER_ASSUMES = (
    "This assumes that the list counts each member of the surveyed population once and nobody "
    "else, that the answers are true, and that being on the list did not make anyone easier to "
    "recruit. If it did, it runs low."
)
TOTALS = ("samples", "marked", "caught", "recaptured", "inverse")
INVERSE = "The second sample is taken to have gone on until a set number were recaptured."
ESTIMATORS = {
    "petersen": "Petersen's ratio, for inverse sampling",
    "chapman": "Chapman's form of the Lincoln-Petersen estimator",
    "darroch": "Darroch's estimator",
    "schnabel-chapman": "Chapman's form of Schnabel's estimator",
}


def survey_totals(data: TwoSamples | Series, inverse: bool = False) -> dict[str, object]:
    if isinstance(data, TwoSamples):
        numbers = (2, data.marked, data.caught, data.recaptured, inverse)
        return dict(zip(TOTALS, numbers, strict=True))
    return dict(zip(TOTALS, (data.length, None, data.catches, data.recaptures, False), strict=True))


def what_was_caught(data: TwoSamples | Series, histories: Histories | None = None) -> str:
    """With `histories`, if the samples came from those."""
    distinct = counted(data.distinct, "distinct unit")
    if histories:
        distinct += (
            f", {histories.seen_exactly(1):,} seen once and {histories.seen_exactly(2):,} twice"
        )
    elif isinstance(data, TwoSamples):
        distinct += f", {data.distinct - data.recaptured:,} seen once and {data.recaptured:,} twice"
    if isinstance(data, TwoSamples):
        catch = f"{data.marked:,} marked, then {data.caught:,} caught, {data.recaptured:,}"
    else:
        catch = f"{data.length:,} samples with {data.catches:,} caught, {data.recaptures:,}"
    return f"{catch} of them recaptured: {distinct}."


def recapture_outcome(
    origin: Origin,
    data: TwoSamples | Series,
    findings: Findings,
    inverse: bool,
    histories: Histories | None = None,
) -> Outcome:
    rows = [worded_row(each, origin) for each in findings.estimates]
    findings = replace(findings, estimates=rows, notes=worded_notes(findings.notes, origin))
    answer = findings.answer
    if answer.upper is None:
        # Without recaptures a formula may still give a number, but it is not one to report.
        answer = replace(answer, estimate=None)
    seen, assumes = (
        worded(each, origin) for each in (what_was_caught(data, histories), ASSUMPTIONS)
    )
    methods = (
        f"{seen} The {quantity(origin)} was estimated by {ESTIMATORS[answer.method]}"
        f"{_with_interval(answer)}. {assumes}"
    )
    outcome = survey_outcome(
        origin,
        findings,
        observed=data.distinct,
        seen=seen,
        headline=answer_line(quantity(origin).capitalize(), answer),
        remarks=[f"{INVERSE} {assumes}" if inverse else assumes],
        details={"survey": survey_totals(data, inverse)},
        tables={"tests": []},
        assumes=assumes,
        quantity=quantity(origin),
        methods=methods,
    )
    return replace(outcome, plot=plot_of_estimates)


def multiplier_outcome(origin: Origin, data: Multiplier, findings: Findings) -> Outcome:
    share = f"a share of {figure(data.share, 3)}"
    if data.share_se is not None:
        share += f" (SE {figure(data.share_se, 3)})"
    if samples := data.samples:
        totals = survey_totals(samples)
        survey = f"a survey of {samples.caught:,} with a design effect of {data.design_effect:g}"
    else:
        totals, survey = (
            dict(zip(TOTALS, (2, data.marked, None, None, False), strict=True)),
            "a survey",
        )
    seen = f"{whole(data.marked)} were on the list, and {survey} found {share} on it."
    if data.answers:
        seen += f" That survey is worth {whole(data.answers)} random answers."
    methods = (
        f"{seen} The population size was estimated by the multiplier method, as the list's size "
        f"over that share. Its {confidence(findings.answer.level or 0)} limits were the list's "
        f"size over Wilson's limits for the share in that many answers. {MULTIPLIER_ASSUMES}"
    )
    own = {"share": data.share, "share_se": data.share_se, "design_effect": data.design_effect}
    outcome = survey_outcome(
        origin,
        findings,
        observed=data.distinct,
        seen=seen,
        headline=answer_line("Population size", findings.answer),
        remarks=[MULTIPLIER_ASSUMES],
        details={"survey": totals | own | {"effective_size": data.answers}},
        tables={"tests": []},
        assumes=MULTIPLIER_ASSUMES,
        methods=methods,
    )
    return replace(outcome, plot=plot_of_estimates)


def _with_interval(answer: Estimate) -> str:
    if answer.level is None:
        return ""
    kind = "an exact" if answer.interval == "exact" else f"an approximate ({answer.interval})"
    return f", with {kind} {confidence(answer.level)} interval"


def plot_of_estimates(outcome: Outcome) -> "Figure":
    from popcli.report.plots.estimates import estimates_plot

    return estimates_plot(outcome)
