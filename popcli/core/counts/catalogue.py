"""Every count method. A row here appears in every command, the help and the man pages.

Free of numpy, so that `--help` can import it.
"""

import math
from dataclasses import dataclass
from enum import Enum, auto


@dataclass(frozen=True)
class Family:
    """A distribution, with the names that users know its parameters by.

    `code` is its class, within models/distributions. `on_log_scale` is for a rate that is a log.
    """

    title: str
    code: str
    rate: str
    shape: str | None = None
    takes_covariates: bool = True
    on_log_scale: bool = False

    @property
    def predictor(self) -> str:
        """What the coefficients of a formula add up to."""
        return self.rate if self.on_log_scale else f"ln {self.rate}"


POISSON = Family("Poisson", "poisson:Poisson", "lambda")
GEOMETRIC = Family("geometric", "geometric:Geometric", "mean")
NEGBIN = Family("negative binomial", "negbin:NegativeBinomial", "mean", "alpha")
CMP = Family(
    "Conway-Maxwell-Poisson", "cmp:ConwayMaxwellPoisson", "lambda", "nu", takes_covariates=False
)


class Rule(Enum):
    """How a fit becomes the number of unseen units that each seen unit stands for."""

    WINDOW = auto()  # p0 / P(window), for the units in the window
    EVERY_UNIT = auto()  # p0 / (1 - p0), in the window or not
    INFLATED_AFTER = auto()  # some of the units seen are made singletons
    INFLATED_BEFORE = auto()  # some of all units, seen or not, are made singletons


@dataclass(frozen=True)
class Window:
    """The counts that a model is fitted to."""

    lowest: int
    highest: float = math.inf

    @property
    def is_finite(self) -> bool:
        return self.highest < math.inf

    def __str__(self) -> str:
        if self.is_finite:
            return f"counts {self.lowest} to {self.highest}"
        return "all counts" if self.lowest == 1 else f"counts from {self.lowest}"


ALL_COUNTS = Window(1)
REPEATS = Window(2)


@dataclass(frozen=True)
class Model:
    """`assumes` completes the sentence "It assumes ..."."""

    name: str
    family: Family
    window: Window
    rule: Rule
    assumes: str

    @property
    def is_inflated(self) -> bool:
        return self.rule in (Rule.INFLATED_AFTER, Rule.INFLATED_BEFORE)

    @property
    def parameters(self) -> tuple[str, ...]:
        names = (self.family.rate, self.family.shape, "omega" if self.is_inflated else None)
        return tuple(name for name in names if name)

    @property
    def has_profile(self) -> bool:
        """Whether it is a plain zero-truncated model, to which the zeros can be put back."""
        return self.window == ALL_COUNTS and not self.is_inflated


@dataclass(frozen=True)
class ClosedForm:
    """Its formula is the function of the same name in closed_forms.py.

    It needs each frequency up to the count `needs`; infinity means the sum of all counts. `lacks`
    is what a table lacks when the formula divides by zero. One that `needs_occasions` has no
    value without their number, and one that `uses_occasions` takes it where it is known.
    """

    name: str
    needs: float
    assumes: str
    lacks: str = ""
    needs_occasions: bool = False
    uses_occasions: bool = False


@dataclass(frozen=True)
class Combination:
    """A method over many distributions. It has one kind of `interval`, and no standard error.

    One that `has_floor` rests its upper limit on a least chance of being seen.
    """

    name: str
    assumes: str
    interval: str = "profile"
    has_floor: bool = False


Method = Model | ClosedForm | Combination

_SPREADS = (
    ("poisson", POISSON, "Poisson counts (every unit equally easy to see)"),
    ("geom", GEOMETRIC, "geometric counts (units differ widely in how easily they are seen)"),
    ("negbin", NEGBIN, "negative binomial counts (units' rates follow a gamma distribution)"),
)
_TREATMENTS = (
    ("zt", ALL_COUNTS, Rule.WINDOW, ""),
    ("zot", REPEATS, Rule.WINDOW, ", and ignores singletons"),
    ("oizt", ALL_COUNTS, Rule.INFLATED_AFTER, ", with some seen units recorded as singletons"),
    ("ztoi", ALL_COUNTS, Rule.INFLATED_BEFORE, ", with extra singletons that hide no one"),
)
_LOWER_BOUND = "; if units differ more than that, it is a lower bound"

_ROWS: tuple[Method, ...] = (
    Combination(
        "combined",
        "that counts follow one of four distributions: Poisson, geometric, negative binomial or "
        "Conway-Maxwell-Poisson (CMP)",
    ),
    Model(
        "chao",
        POISSON,
        Window(1, 2),
        Rule.WINDOW,
        f"that the unseen are like those seen once or twice{_LOWER_BOUND}",
    ),
    Model(
        "zelterman",
        POISSON,
        Window(1, 2),
        Rule.EVERY_UNIT,
        "that all units share the Poisson rate of those seen once or twice",
    ),
    Model(
        "oichao",
        POISSON,
        Window(2, 3),
        Rule.WINDOW,
        f"that the unseen are like those seen two or three times{_LOWER_BOUND}",
    ),
    *(
        Model(prefix + suffix, family, window, rule, spread + treatment)
        for prefix, window, rule, treatment in _TREATMENTS
        for suffix, family, spread in _SPREADS
    ),
    Model(
        "zcmp",
        CMP,
        ALL_COUNTS,
        Rule.WINDOW,
        "Conway-Maxwell-Poisson counts (more or less spread out than the Poisson)",
    ),
    Model("ycmp", CMP, Window(1, 3), Rule.WINDOW, "Conway-Maxwell-Poisson counts from 0 to 3"),
    ClosedForm("chao-bc", 2, "what chao does, and corrects its bias in small samples"),
    ClosedForm("ichao", 4, "what chao does, and raises its bound with counts 3 and 4"),
    ClosedForm(
        "lb",
        3,
        "that the trend in the first two frequency ratios carries on to zero",
        "some units seen exactly twice",
    ),
    ClosedForm(
        "lcmp",
        2,
        "that the log frequency ratios lie on a line, as the CMP's do",
        "two pairs of neighbouring counts that were all seen, such as 1, 2 and 3",
    ),
    ClosedForm(
        "turing",
        math.inf,
        "that every unit is equally easy to see",
        "some units seen more than once",
    ),
    ClosedForm(
        "ace",
        10,
        "that the unseen are like those seen up to ten times",
        "some units seen 2 to 10 times",
    ),
    ClosedForm(
        "jackknife1",
        1,
        "no distribution, and runs low when most units are unseen",
        uses_occasions=True,
    ),
    ClosedForm(
        "jackknife2",
        2,
        "no distribution, and has less bias but more noise than jackknife1",
        "two occasions or more",
        uses_occasions=True,
    ),
    Combination(
        "robust",
        "for its lower limit, nothing about how units differ; and for its upper limit, that none "
        "is all but invisible",
        "envelope",
        has_floor=True,
    ),
    Combination(
        "mixture",
        "that units' rates have any distribution above a least chance of being seen",
        has_floor=True,
    ),
    Model(
        "ztlognormal",
        Family("lognormal", "lognormal:Lognormal", "mu", "sigma", on_log_scale=True),
        ALL_COUNTS,
        Rule.WINDOW,
        "Poisson counts whose rates are lognormal (a long tail, as with many species)",
    ),
    ClosedForm(
        "chao2", 2, "what chao does, with a limited number of occasions", needs_occasions=True
    ),
    ClosedForm(
        "ichao2", 4, "what ichao does, with a limited number of occasions", needs_occasions=True
    ),
    ClosedForm(
        "ice",
        10,
        "what ace does, with a limited number of occasions",
        "some units seen on 2 to 10 occasions",
        needs_occasions=True,
    ),
)

METHODS = {method.name: method for method in _ROWS}
MODELS = {method.name: method for method in _ROWS if isinstance(method, Model)}
ALIASES = {"mle": "ztpoisson"}

# The models that `combined` averages, and those that `gof` tests unless told otherwise.
COMBINED = ("ztpoisson", "ztgeom", "ztnegbin", "zcmp")
TESTED = COMBINED
LOWER_BOUNDS = ("chao", "chao-bc", "ichao", "oichao", "chao2", "ichao2")
ONE_INFLATED = ("oiztpoisson", "oiztgeom", "oiztnegbin")
COMPARED = ("chao", "zelterman", "lb", "lcmp", *COMBINED, "ycmp", "combined", "robust")
COMPARED_WITH_OCCASIONS = (*COMPARED, "chao2", "ichao2")
COMPARED_WITH_COVARIATES = ("chao", "zelterman", "ztpoisson", "ztgeom", "ztnegbin", "robust")
# With up to this many occasions, methods that take counts as unlimited can be far off.
FEW_OCCASIONS = 30

# The multiples of the effort made that `extrapolate` shows, and the most that it takes.
USUAL_EFFORTS = (0.5, 1, 2, 5, 10)
MOST_EFFORT = 1_000

BOOTSTRAPS = ("nonparametric", "semiparametric", "parametric")
INTERVALS = {
    "log": "Takes the number unseen as lognormal. The default of the other commands.",
    "wald": "The estimate plus and minus z standard errors. Runs low when data are sparse.",
    "profile": "Every size that the likelihood allows. The best where it applies.",
    "nonparametric": "Resamples the units seen. Too narrow: it holds their number fixed.",
    "semiparametric": "Draws the number seen as well, then resamples that many units.",
    "parametric": "Draws a whole population from the fitted model.",
    "envelope": "The interval of robust, at several least chances of being seen.",
}


def takes_covariates(method: Method) -> bool:
    return method.family.takes_covariates if isinstance(method, Model) else method.name == "robust"


def takes_occasions(method: Method) -> bool:
    """Whether it allows for a unit being seen at most once on each occasion."""
    if isinstance(method, Combination):
        return method.has_floor
    return isinstance(method, ClosedForm) and (method.needs_occasions or method.uses_occasions)


def are_few(occasions: int | None) -> bool:
    return occasions is not None and occasions <= FEW_OCCASIONS


def interval_kinds(method: Method, covariates: bool) -> dict[str, str | None]:
    """Each kind of interval, with the reason why it does not apply, or None if it does."""
    obstacles: dict[str, str | None] = dict.fromkeys(INTERVALS)
    if isinstance(method, Combination) and method.has_floor:
        obstacles = dict.fromkeys(INTERVALS, "its upper limit comes from an assumption")
        return obstacles | {method.interval: None}
    obstacles["envelope"] = "that is for robust"
    if isinstance(method, Combination):
        obstacles["log"] = obstacles["wald"] = "it has no standard error"
    elif not (isinstance(method, Model) and method.has_profile):
        profiled = [name for name, model in MODELS.items() if model.has_profile]
        obstacles["profile"] = f"that is for {', '.join(profiled)}, combined and mixture"
    if covariates:
        obstacles["profile"] = "that is for data without covariates"
    if not isinstance(method, Model):
        obstacles["parametric"] = "it has no single fitted model to draw from"
    return obstacles
