"""The result of `petersen`."""

from dataclasses import replace

from popcli.core.results import Origin
from popcli.core.surveys.captures import Captures
from popcli.core.surveys.findings import Findings
from popcli.core.surveys.samples import Series, TwoSamples
from popcli.report.outcome import Outcome
from popcli.report.surveys.survey import answer_line, result_of, survey_outcome, tests_of
from popcli.wording import counted

ASSUMPTIONS = (
    "This assumes that no unit arrived or left, that no mark was lost or missed, and that within a "
    "sample every unit was as easy to catch as any other. If some are easier, it runs low."
)
SEEN = ", {:,} seen once and {:,} twice"
INVERSE = "The second sample is taken to have gone on until a set number were recaptured."


def recapture_outcome(
    origin: Origin, read: TwoSamples | Series | Captures, findings: Findings, inverse: bool
) -> Outcome:
    data = read.samples if isinstance(read, Captures) else read
    if isinstance(data, TwoSamples):
        samples, marked, caught, recaptured = 2, data.marked, data.caught, data.recaptured
    else:
        samples, marked, caught, recaptured = data.length, None, data.catches, data.recaptures
    start = f"{marked:,} marked, then" if marked else f"{samples:,} samples with"
    distinct = counted(data.distinct, "distinct unit")
    totals = {"samples": samples, "marked": marked, "caught": caught, "recaptured": recaptured}
    remarks = [" ".join([INVERSE] * inverse + [ASSUMPTIONS])]
    if isinstance(read, TwoSamples):
        distinct += SEEN.format(data.distinct - recaptured, recaptured)
    if isinstance(read, Captures):
        distinct += SEEN.format(read.seen_exactly(1), read.seen_exactly(2))
        if findings.test:
            remarks.append(f"Test of the model: {result_of(findings.test)}.")
        if samples > 2 and findings.reliable:
            remarks[0] += f" `popcli {read.other_command}` allows for such units."
    answer = findings.answer
    if answer.upper is None:
        # Without recaptures a formula may still give a number, but it is not one to report.
        answer = replace(answer, estimate=None)
    doubt = "" if findings.reliable else ", from a poor fit and not reliable"
    return survey_outcome(
        origin,
        findings,
        observed=data.distinct,
        seen=f"{start} {caught:,} caught, {recaptured:,} of them recaptured: {distinct}.",
        headline=answer_line(f"Population size{doubt}", answer),
        remarks=remarks,
        details={"survey": totals | {"inverse": inverse}},
        tables={"tests": tests_of(findings)},
        assumes=ASSUMPTIONS,
    )
