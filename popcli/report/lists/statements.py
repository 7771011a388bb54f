"""What an answer from lists assumes, and how it was made."""

from popcli.core.envelope import CHAO_REACH, MOST_WIDENING
from popcli.core.lists.catalogue import ASSUMES
from popcli.core.lists.findings import ListFindings
from popcli.core.lists.robust import CHAO_BASIS, COVARIATES_BASIS
from popcli.core.results import Origin
from popcli.report.counts.species import quantity, worded
from popcli.report.ingredients import reach_of, upper_limit_sentence
from popcli.wording import confidence, counted, listed

MODELS = {
    "independence": "a log-linear model of independent lists",
    "heterogeneity": "a log-linear model of independent lists, with a term for units that differ "
    "in how easily they are listed (Darroch's model)",
    "best": "the log-linear model with the lowest BIC",
    "model": "one log-linear model, chosen by the analyst",
}


def assumptions(findings: ListFindings) -> str:
    answer, analysis = findings.answer, findings.analysis
    if not (answer and findings.overlaps.on_several):
        return ""
    further = "independent lists" if len(analysis.used.names) == 2 else ASSUMES[answer.method]
    if findings.choice and findings.choice.has_triples:
        further = further.replace("beyond pairs", "beyond pairs, triples")
    given = "Given the covariates, it" if _has_covariates(findings) else "It"
    assumes = f"{given} assumes a closed population, records matched without error, and {further}."
    reach = reach_of(_basis(findings))
    return f"{assumes} {upper_limit_sentence(answer, reach)}".rstrip()


def _basis(findings: ListFindings) -> str:
    return COVARIATES_BASIS if _has_covariates(findings) else CHAO_BASIS


def _has_covariates(findings: ListFindings) -> bool:
    return findings.analysis.regression is not None and findings.lead.method != "chao"


def methods_paragraph(origin: Origin, findings: ListFindings) -> str:
    overlaps, analysis, lead = findings.overlaps, findings.analysis, findings.lead
    sentences = [
        f"The {quantity(origin)} was estimated from the overlaps of {len(overlaps.names)} lists "
        f"({listed(overlaps.names)}), which together held "
        f"{counted(overlaps.observed, origin.unit, origin.units)}."
    ]
    if merged := [name for name, sources in analysis.merged.sources.items() if sources[1:]]:
        sentences.append(f"Sources were merged into {listed(merged)}.")
    sentences.append(_estimator(findings, origin))
    if (design := analysis.histories.design) and _has_covariates(findings):
        covariates = listed([term.name for term in design.terms])
        sentences.append(
            f"The log odds of being on each list depended on {covariates}, and the models were "
            "fitted conditionally on being listed."
        )
    if lead.level:
        sentences.append(_interval(findings, confidence(lead.level)))
    if findings.strata:
        sentences.append("The estimate was shared among the strata as the models shared theirs.")
    if findings.denominator:
        sentences.append("A list's completeness was its size over the estimated population.")
    return " ".join([*sentences, worded(assumptions(findings), origin)]).rstrip()


def _estimator(findings: ListFindings, origin: Origin) -> str:
    method, choice = findings.lead.method, findings.choice
    if method == "chao":
        return (
            f"The estimator was Chao's lower bound, from the {origin.units} on one list and on two."
        )
    if method != "robust":
        terms = getattr(findings.lead, "terms", None)
        with_terms = f", with terms for {listed(terms)}" if terms else ""
        return f"The estimate came from {worded(MODELS[method], origin)}{with_terms}."
    if not choice:
        return "No log-linear model could be fitted."
    if choice.fitted == 1:
        return f"The estimate came from {MODELS['independence']}, the only one for two lists."
    sets = "pairs and triples" if choice.has_triples else "pairs"
    return (
        "The estimate was the geometric mean, weighted by BIC, of the numbers unseen in "
        f"{choice.fitted:,} log-linear models, with terms for {sets} of lists that depend on each "
        f"other and for {origin.units} that differ in how easily they are listed. Each model's "
        "number was first kept within bounds that follow from Chao's lower bound."
    )


def _interval(findings: ListFindings, level: str) -> str:
    kind = findings.lead.interval
    if kind == "profile":
        return f"The {level} interval was by profile likelihood."
    if kind == "log":
        return f"The {level} interval took the number unseen as lognormal."
    if findings.lead.upper is None:
        return f"The data gave only a lower limit, that of a {level} interval."
    return (
        f"The lower limit was the lowest in the {level} intervals of Chao's bound and of the "
        "models that fitted nearly as well as the best. The upper limit was those models' highest, "
        f"kept between {CHAO_REACH} and {CHAO_REACH * MOST_WIDENING} times the number unseen at "
        f"{_basis(findings)}. So the limits are not an exact confidence interval."
    )
