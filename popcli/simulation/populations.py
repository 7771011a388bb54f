"""The distributions of counts that a simulation can draw from. Free of numpy, for `--help`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from popcli.core.settings import RATE, SHAPE, Range, checked_settings
from popcli.errors import UsageError
from popcli.wording import listed

MOST_UNITS = 10**12
# A lognormal population is drawn unit by unit; the others by cell.
MOST_LOGNORMAL_UNITS = 10**7


@dataclass(frozen=True)
class Population:
    """`forms` are the sets of parameters that each describe it in full."""

    help: str
    forms: tuple[tuple[str, ...], ...]
    defaults: Mapping[str, float] = field(default_factory=dict)


def _with_defaults(text: str, **defaults: float) -> Population:
    settings = ", ".join(f"{name}={value:g}" for name, value in defaults.items())
    return Population(f"{text} Default: {settings}.", (tuple(defaults),), defaults)


POPULATIONS = {
    "poisson": Population("Set lambda, the mean.", (("lambda",),)),
    "geom": Population("Set p, the share never seen; or the mean.", (("p",), ("mean",))),
    "negbin": Population(
        "Set k and p, for a mean of k(1-p)/p; or mean and alpha.", (("k", "p"), ("mean", "alpha"))
    ),
    "cmp": Population("Set lambda and nu.", (("lambda", "nu"),)),
    "binomial": _with_defaults("Seen with chance p on each occasion.", occasions=5.0, p=0.2),
    "lognormal": _with_defaults(
        "Poisson, with rates whose logs have the SD sigma.", mean=1.0, sigma=1.0
    ),
    "mixture": _with_defaults(
        "Poisson, with rate lambda1 for a share of the units and lambda2 for the rest.",
        lambda1=0.5,
        lambda2=3.0,
        share=0.7,
    ),
}
ALIASES = {"geometric": "geom"}
SHARE: Range = (lambda value: 0 < value < 1, "between 0 and 1")
RANGES: dict[str, Range] = {
    **dict.fromkeys(["lambda", "lambda1", "lambda2", "mean", "k"], RATE),
    **dict.fromkeys(["alpha", "nu"], SHAPE),
    **dict.fromkeys(["p", "share"], SHARE),
    "sigma": (lambda value: 0 <= value <= 3, "from 0 to 3"),
    "occasions": (lambda value: value.is_integer() and 1 <= value <= 1e4, "whole, up to 10,000"),
}


@dataclass(frozen=True)
class Scenario:
    distribution: str
    parameters: Mapping[str, float]
    size: int


def checked_scenario(
    distribution: str, settings: Sequence[tuple[str, float]], size: int
) -> Scenario:
    given = checked_settings(settings, "--set", RANGES)
    population = POPULATIONS[distribution]
    parameters = {**population.defaults, **given}
    form = next((form for form in population.forms if set(form) == set(parameters)), None)
    if form is None:
        wanted = ", or ".join(map(listed, population.forms))
        got = f", not {listed(list(given))}" if given else ""
        raise UsageError(f"--distribution {distribution} takes --set for {wanted}{got}.")
    if distribution == "lognormal" and size > MOST_LOGNORMAL_UNITS:
        raise UsageError(f"--size: a lognormal population takes up to {MOST_LOGNORMAL_UNITS:,}.")
    return Scenario(distribution, {name: parameters[name] for name in form}, size)


# The simulation study of Yamsuan's thesis, with its six estimators and our two.
STUDY_METHODS = ("combined", "chao", "ztpoisson", "lb", "lcmp", "zcmp", "ycmp", "robust")
STUDY = [
    Scenario(distribution, parameters, size)
    for distribution, parameters in (
        *(
            ("cmp", {"lambda": rate, "nu": nu})
            for rate in (0.5, 1.0, 2.0)
            for nu in (0.4, 0.6, 0.8, 1.5, 2.0)
        ),
        *(("poisson", {"lambda": rate}) for rate in (0.5, 1.0, 2.0)),
        *(("geom", {"p": p}) for p in (0.3, 0.5, 0.7)),
        *(("negbin", {"k": k, "p": p}) for k, p in ((1.0, 0.3), (3.0, 0.5), (5.0, 0.7))),
    )
    for size in (500, 1_000, 10_000)
]
