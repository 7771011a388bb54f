"""What the answers on histories assume, and their methods in words for a paper."""

from popcli.core.answer import least_chance
from popcli.core.trapping.analysis import ClosedFindings
from popcli.core.trapping.catalogue import RESPONDING
from popcli.wording import chance, confidence, counted, listed

MARKS_HOLD = "no mark was lost or missed"
OPEN_ASSUMES = (
    "This assumes that on each occasion all units, marked or not, were as likely to be caught and "
    f"to survive, that those who left stayed away, and that {MARKS_HOLD}. If some are easier to "
    "catch, the sizes run low. Survival means staying alive and in the area."
)


def assumes(findings: ClosedFindings) -> str:
    answer = findings.robust
    closure = "" if findings.is_open else "no unit arrived or left, and that "
    basis = f"It assumes that {closure}{MARKS_HOLD}."
    if findings.responds:
        return (
            f"{basis} It rests on the models of trap response, {listed(RESPONDING)}, which run "
            "low if units also differ much."
        )
    if answer.upper is None:
        return basis
    floor = "the covariates leave no large group far harder to catch than the rest"
    if least := least_chance(answer):
        floor = f"every unit had a chance of at least {chance(least)} of being caught"
    codes = {note.code for note in answer.notes}
    if "upper_limit_widened" in codes:
        floor += ", and was widened further for a long tail"
    if "upper_limit_assumed" in codes:
        floor += "; the models alone set none"
    return (
        f"{basis} The lower limit allows for any differences between units. The upper limit holds "
        f"if {floor}."
    )


def closed_methods(
    occasions: int, observed: int, formula: str | None, findings: ClosedFindings
) -> str:
    models = listed([each.method.capitalize() for each in findings.models])
    covariates = f", with the covariates {formula.partition('~ ')[2]}" if formula else ""
    sentences = [
        f"{counted(observed, 'unit')} were caught on {occasions:,} occasions. The closed models "
        f"{models} were fitted by likelihood conditional on capture{covariates}."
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
    return " ".join([*sentences, assumes(findings)])


def open_methods(occasions: int, observed: int, level: float) -> str:
    return (
        f"{counted(observed, 'unit')} were caught on {occasions:,} occasions. The size, survival "
        "and arrivals on each occasion were estimated by the Jolly-Seber model with Seber's "
        f"corrections for bias, allowing for units that were not released. The {confidence(level)} "
        "intervals took the number not caught as lognormal, and survival as normal. "
        f"{OPEN_ASSUMES}"
    )
