"""The result of `rr`."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from popcli.core.results import Origin
from popcli.core.surveys.designs import DESIGNS
from popcli.core.surveys.randomised import IMPOSSIBLE, Answers, ShareFindings
from popcli.report.blocks import Block, Grid, Paragraph, interval_header
from popcli.report.outcome import Outcome
from popcli.report.surveys.survey import answer_line, survey_outcome
from popcli.wording import ABSENT, counted, figure, listed, p_value

ASSUMPTIONS = (
    "This assumes a simple random sample of people, who followed the instructions. If some said "
    "the safe thing instead, the estimate is biased."
)
DESIGN_NAMES = {
    "warner": "Warner's design",
    "unrelated": "the unrelated-question design",
    "forced": "the forced-response design",
    "crosswise": "the crosswise design",
    "triangular": "the triangular design",
    "mangat": "Mangat's design",
}


def share_outcome(
    origin: Origin,
    groups: Sequence[Answers],
    chances: Mapping[str, Sequence[Fraction]],
    findings: ShareFindings,
) -> Outcome:
    """`chances` are the design's probabilities by name, each with a value for every group."""
    design = findings.leading
    decimals = {name: list(map(float, values)) for name, values in chances.items()}
    written = {
        name: " or ".join(f"{each:.6g}" for each in values) for name, values in decimals.items()
    }
    meaning = DESIGNS[design].meaning.format(**written)
    if "innocuous" in written:
        meaning += f", and {written['innocuous']} that of yes to the innocuous one"
    if len(groups) == 2:
        meaning += ", in the first group or the second"
    remarks = [f"Design {design}: {meaning}. {ASSUMPTIONS}"]
    if findings.direct_answers is not None:
        remarks.append(
            f"The sample is worth {counted(round(findings.direct_answers), 'true answer')} to a "
            "direct question."
        )
    headline = answer_line("Share with the trait", findings.answer, _as_percent)
    if IMPOSSIBLE in findings.answer.notes:
        headline = f"No share to report: these answers cannot come from this {design} design."
    return survey_outcome(
        origin,
        findings,
        observed=sum(each.total for each in groups),
        seen=listed([f"{each.yes:,} yes of {counted(each.total, 'answer')}" for each in groups])
        + ".",
        headline=headline,
        more=_regression(findings),
        number=_as_percent,
        remarks=remarks,
        details={
            "survey": {"answers": groups, **decimals},
            "direct_answers": findings.direct_answers,
            "formula": findings.formula,
            "references": findings.references,
        },
        tables={"coefficients": findings.coefficients},
        quantity="share",
        assumes=ASSUMPTIONS,
        methods=_methods(groups, meaning, findings),
    )


def _methods(groups: Sequence[Answers], meaning: str, findings: ShareFindings) -> str:
    answers = counted(sum(each.total for each in groups), "answer")
    sentences = [
        f"The share with the trait was estimated from {answers}, masked by "
        f"{DESIGN_NAMES[findings.leading]} ({meaning})."
    ]
    if blank := sum(each.blank for each in groups):
        sentences.append(f"The estimate left out {counted(blank, 'blank answer')}.")
    if findings.formula:
        sentences.append(
            f"A logistic regression that allows for the masking, {findings.formula}, was fitted by "
            "maximum likelihood, with standard errors from the observed information. The share "
            "was the mean of its fitted shares over the sample."
        )
    elif groups[1:]:
        sentences.append(
            "The two groups' shares of yes were weighted so that the innocuous question cancels, "
            "and the result was kept between 0 and 1."
        )
    else:
        sentences.append(
            "The share of yes was converted by the design's chances, and kept between 0 and 1."
        )
    if level := findings.answer.level:
        kind = "Wald's" if groups[1:] else "Wilson's for the share of yes, converted by the design"
        sentences.append(f"The {100 * level:.10g}% interval was {kind}.")
    return " ".join([*sentences, ASSUMPTIONS])


def _regression(findings: ShareFindings) -> list[Block]:
    if not findings.coefficients:
        return []
    rows = [
        [
            each.name,
            figure(each.estimate, 3),
            figure(each.se, 3),
            p_value(each.p),
            _as_ratio(each.odds_ratio),
            f"{_as_ratio(each.odds_lower)} to {_as_ratio(each.odds_upper)}" if each.se else ABSENT,
        ]
        for each in findings.coefficients
    ]
    headers = ["term", "log odds", "SE", "p", "odds ratio", interval_header(findings.estimates)]
    levels = listed([f"{name}={level}" for name, level in findings.references.items()])
    key = f"Reference levels: {levels}. " if levels else ""
    if findings.coefficients[0].name == "Intercept":
        key += "The intercept's row has the odds themselves. "
    return [
        Grid(headers, rows, "lrrrrr", f"Odds of the trait: {findings.formula}"),
        Paragraph(f"{key}The share is the mean over the people in the sample."),
    ]


def _as_ratio(ratio: float | None) -> str:
    return f"{ratio:.2e}" if ratio and ratio > 1e6 else figure(ratio, 3)


def _as_percent(share: float | None) -> str:
    """Three digits, so that a rare trait does not read as 0.0%."""
    return figure(None) if share is None else f"{figure(100 * share, 3)}%"
