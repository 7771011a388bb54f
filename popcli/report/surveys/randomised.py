"""The result of `rr`."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from popcli.core.results import Origin
from popcli.core.surveys.designs import DESIGNS
from popcli.core.surveys.randomised import Answers, ShareFindings
from popcli.report.outcome import Outcome
from popcli.report.surveys.survey import survey_outcome
from popcli.wording import counted, figure, listed

ASSUMPTIONS = (
    "This assumes a simple random sample of people, who followed the instructions. If some said "
    "the safe thing instead, the estimate is biased."
)


def share_outcome(
    origin: Origin,
    groups: Sequence[Answers],
    chances: Mapping[str, Sequence[Fraction]],
    findings: ShareFindings,
) -> Outcome:
    """`chances` are the design's probabilities by name, each with a value for every group."""
    design = findings.recommended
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
    return survey_outcome(
        origin,
        findings,
        observed=sum(each.total for each in groups),
        seen=listed([f"{each.yes:,} yes of {counted(each.total, 'answer')}" for each in groups])
        + ".",
        quantity="Share with the trait",
        number=_as_percent,
        remarks=remarks,
        details={
            "survey": {"answers": groups, **decimals},
            "direct_answers": findings.direct_answers,
        },
    )


def _as_percent(share: float | None) -> str:
    """Three digits, so that a rare trait does not read as 0.0%."""
    return figure(None) if share is None else f"{figure(100 * share, 3)}%"
