"""The result of `removal`."""

from popcli.core.results import Origin
from popcli.core.surveys.removal import Passes, RemovalFindings
from popcli.report.outcome import Outcome
from popcli.report.surveys.survey import answer_line, result_of, survey_outcome, tests_of
from popcli.wording import counted, listed, percent, whole

ASSUMPTIONS = (
    "This assumes that no unit arrived or left, and that every unit was as easy to catch as any "
    "other, in every pass. If the easy ones go first, it runs low."
)
MOST_CATCHES_SHOWN = 10


def removal_outcome(origin: Origin, passes: Passes, findings: RemovalFindings) -> Outcome:
    answer, remarks = findings.answer, [ASSUMPTIONS]
    if answer.estimate and answer.upper:
        left, share = whole(answer.estimate - passes.caught), passes.caught / answer.estimate
        remarks[0] = f"The passes took {percent(share, 0)}, and left about {left}. {ASSUMPTIONS}"
    if findings.test:
        remarks.append(f"Test of the model: {result_of(findings.test)}.")
    catches = listed(list(map(whole, passes.catches)), most=MOST_CATCHES_SHOWN)
    length = counted(len(passes.catches), "pass", "passes")
    effort = "equal" if passes.is_even else "unequal"
    doubt = ", not reliable" if answer.estimate is not None and not findings.reliable else ""
    return survey_outcome(
        origin,
        findings,
        observed=passes.caught,
        seen=f"{length} of {effort} effort caught {catches}: {counted(passes.caught, 'unit')}.",
        headline=answer_line(f"Population size before the first pass{doubt}", answer),
        remarks=remarks,
        details={
            "survey": passes,
            "catchability": findings.catchability,
        },
        tables={"tests": tests_of(findings)},
        assumes=ASSUMPTIONS,
    )
