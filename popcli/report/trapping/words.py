"""What the answer for a closed population assumes, and its methods in words for a paper."""

from popcli.core.trapping.analysis import ClosedFindings
from popcli.core.trapping.catalogue import RESPONDING
from popcli.report.counts import answer as counts
from popcli.report.counts.species import worded
from popcli.report.ingredients import reach_of, upper_limit_sentence
from popcli.wording import confidence, counted, listed


def assumes(findings: ClosedFindings) -> str:
    answer = findings.robust
    closure = "" if findings.is_open else "no unit arrived or left, and that "
    limits = counts.assumes(answer, findings.counts)
    if findings.responds:
        reach = reach_of("the upper limit from the counts alone", multiple=1)
        limits = (
            f"It rests on the models of trap response, {listed(RESPONDING)}, which run low if "
            f"units also differ much. {upper_limit_sentence(answer, reach)}"
        )
    text = f"It assumes that {closure}no mark was lost or missed. {limits}"
    return worded(text.rstrip(), findings.counts.origin)


def closed_methods(
    occasions: int, observed: int, formula: str | None, findings: ClosedFindings
) -> str:
    models = listed([each.method.capitalize() for each in findings.models])
    covariates = f", with the covariates {formula.partition('~ ')[2]}" if formula else ""
    origin = findings.counts.origin
    sentences = [
        f"{counted(observed, origin.unit, origin.units)} were caught on {occasions:,} occasions. "
        f"The closed models {models} were fitted by likelihood conditional on capture{covariates}."
    ]
    if findings.timing_tests:
        sentences.append(
            "Trap response and closure were tested by likelihood ratios on the times of the first "
            "and the last capture, given each unit's number of captures."
        )
    if findings.is_open:
        sentences.append("Closure was rejected, so the estimate is of those present at some time.")
    interval = (
        f"{confidence(findings.robust.level)} interval" if findings.robust.level else "limits"
    )
    if findings.responds:
        sentences.append(
            "Units responded to capture, so the estimate was the mean of Mb, Mtb and Mbh, "
            f"weighted by BIC. Its {interval} spanned theirs and that of the counts of captures, "
            "with a cap on the upper limit."
        )
    else:
        sentences.append(
            "The estimate came from how often each unit was caught, building on Chao's lower "
            f"bound, which also set the lower end of its {interval}."
        )
    # The first sentence may hold the user's own words.
    first, *rest = sentences
    return f"{first} {worded(' '.join(rest), origin)} {assumes(findings)}"
