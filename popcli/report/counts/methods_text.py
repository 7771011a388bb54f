"""The paragraph of methods that can go into a paper, for the commands on counts."""

from collections.abc import Sequence

from popcli.core.counts.catalogue import METHODS, Model
from popcli.core.counts.data import CountData
from popcli.core.counts.occasions import unlimited_share
from popcli.core.results import Estimate
from popcli.report.counts.answer import assumes
from popcli.report.counts.species import quantity, worded
from popcli.wording import confidence, counted, listed, whole

KINDS = {
    "log": "took the number unseen as lognormal",
    "wald": "took the estimate as normal",
    "profile": "was a profile-likelihood interval",
    "nonparametric": "was a percentile interval from a nonparametric bootstrap",
    "semiparametric": "was a percentile interval from a semiparametric bootstrap",
    "parametric": "was a percentile interval from a parametric bootstrap",
}
NOT_EXACT = "Such an interval spans several models, and its level is not exact."


def estimate_methods(data: CountData, answer: Estimate | None, rows: Sequence[Estimate]) -> str:
    """`rows` are all that were computed: other methods, or the answer's other intervals."""
    names = list(dict.fromkeys(row.method for row in rows))
    if answer is None:
        return f"{_data(data)} The estimators compared were {listed(names)}. None is put forward."
    parts = [_data(data), worded(_estimator(data, answer), data.origin)]
    if answer.lower is not None and answer.interval in KINDS:
        kinds = dict.fromkeys(row.interval for row in rows if row.method == answer.method)
        parts += [
            f"{'Another' if at else 'The'} {confidence(answer.level or 0)} interval {KINDS[kind]}."
            for at, kind in enumerate(kinds)
            if kind in KINDS
        ]
    parts.append(assumes(answer, data))
    if answer.method == "robust":
        parts.append(NOT_EXACT)
    closed = "The population was taken as closed, and each sighting as matched to the right unit."
    return " ".join(filter(None, [*parts, worded(closed, data.origin)]))


def gof_methods(data: CountData, models: Sequence[str]) -> str:
    return (
        f"{_data(data)} Count models that leave out the zeros ({listed(models)}) were fitted by "
        "maximum likelihood. Their expected frequencies were compared with those seen by Pearson's "
        "chi-squared test and the G test, after pooling cells until each expected at least five. "
        "Such tests say nothing about the number never seen."
    )


def _data(data: CountData) -> str:
    origin = data.origin
    when = f" over {counted(origin.occasions, 'occasion')}" if origin.occasions else ""
    seen = f"{whole(origin.observed)} {origin.units}"
    text = f"The data were the numbers of times that each of {seen} was seen{when}."
    if (design := data.design) and design.terms:
        text += f" The rate of being seen could depend on {listed([t.name for t in design.terms])}."
    if design and design.log_exposure is not None:
        text += " Rates were taken as proportional to exposure."
    return text


def _estimator(data: CountData, answer: Estimate) -> str:
    method, subject = METHODS[answer.method], f"The {quantity(data.origin)}"
    if isinstance(method, Model):
        return (
            f"{subject} was estimated by fitting a truncated {method.family.title} model "
            f"({method.name}) to {method.window} by maximum likelihood, and adding up how many "
            "units each one seen stood for (a Horvitz-Thompson estimator)."
        )
    if answer.method == "robust":
        return f"{subject} was estimated {_robust(data, confidence(answer.level or 0))}"
    if answer.method == "combined":
        return (
            f"{subject} was estimated by averaging the logarithm of the number unseen over four "
            "zero-truncated models, with Akaike weights."
        )
    if answer.method == "mixture":
        return f"{subject} was estimated from a nonparametric mixture of rates of being seen."
    return f"{subject} was estimated by the {answer.method} formula, with a delta-method variance."


def _robust(data: CountData, level: str) -> str:
    share, has_covariates = (
        unlimited_share(data.origin.occasions),
        data.design and data.design.varies,
    )
    if has_covariates:
        few = "by Chao's generalised lower bound, corrected for the number of occasions"
        models = "Poisson, geometric and negative binomial regressions"
    else:
        few = "by the improved Chao2 lower bound"
        models = (
            "Poisson, geometric, negative binomial, Conway-Maxwell-Poisson and lognormal models"
        )
    many = (
        f"by averaging the logarithm of the number unseen over zero-truncated {models}, weighted "
        "by BIC, with each first kept within bounds"
    )
    lower = f"The lower {level} limit was the lesser of the models' and that of Chao's bound."
    if share == 0:
        return f"{few}. The lower {level} limit was that of Chao's bound."
    if share == 1:
        return f"{many}. {lower}"
    return (
        f"in two ways: {few}, and {many}. The two, and their {level} limits, were blended, with a "
        f"weight of {share:.2f} on the second."
    )
