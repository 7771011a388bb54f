"""The result of `petersen`."""

from popcli.core.results import Origin
from popcli.core.surveys.findings import Findings
from popcli.core.surveys.samples import Series, TwoSamples
from popcli.report.outcome import Outcome
from popcli.report.surveys.survey import survey_outcome
from popcli.wording import counted, whole

ASSUMPTIONS = (
    "This assumes that no unit arrived or left, that no mark was lost or missed, and that within a "
    "sample every unit was as easy to catch as any other. If some are easier, it runs low."
)
UNEQUAL = "`popcli compare` reads the same file, with methods that allow for that."
INVERSE = "The second sample is taken to have gone on until a set number were recaptured."


def recapture_outcome(
    origin: Origin, data: TwoSamples | Series, findings: Findings, inverse: bool
) -> Outcome:
    if isinstance(data, TwoSamples):
        samples, marked, caught, recaptured = 2, data.marked, data.caught, data.recaptured
    else:
        samples, marked, caught, recaptured = data.length, None, data.catches, data.recaptures
    start = f"{marked:,} marked, then" if marked else f"{samples:,} samples with"
    distinct = counted(data.distinct, "distinct unit")
    totals = {"samples": samples, "marked": marked, "caught": caught, "recaptured": recaptured}
    remarks = [INVERSE] * inverse + [ASSUMPTIONS]
    if origin.layout == "histories" and samples > 2:
        remarks.append(UNEQUAL)
    return survey_outcome(
        origin,
        findings,
        observed=data.distinct,
        seen=f"{start} {caught:,} caught, {recaptured:,} of them recaptured: {distinct}.",
        quantity="Population size",
        number=whole,
        remarks=[" ".join(remarks)],
        details={"survey": totals | {"inverse": inverse}},
    )
