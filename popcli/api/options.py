"""The options that several commands share: what each means, and what it may be.

The flags, the functions' docstrings and the checks all come from here. Free of numpy, so that
`--help` can import it.
"""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from importlib.util import find_spec
from typing import Any

from popcli.api.values import TEXT, Value, name, number, whole_number
from popcli.core.counts.catalogue import ALIASES, METHODS
from popcli.errors import UsageError

MOST_REPLICATES = 1_000_000
PLOT_FORMATS = ("png", "svg", "pdf")
METHOD = name("method", METHODS, ALIASES)
SOLVER = name("solver", ["newton", "em"])
CRITERION = name("criterion", ["aic", "bic"])
USUAL_INTERVALS = ("log", "wald", "profile", "semiparametric")


def flag_of(keyword: str) -> str:
    return f"--{keyword.replace('_', '-')}"


@dataclass(frozen=True)
class Option:
    """`metavar` stands for the value in the help. A switch has none."""

    keyword: str
    metavar: str | None
    meaning: str
    value: Value[Any] = TEXT
    repeatable: bool = False

    @property
    def flag(self) -> str:
        return flag_of(self.keyword)

    def of(self, given: object) -> Any:
        if self.repeatable:
            return tuple(self.value.each(self.flag, given))
        return self.value.of(self.flag, given)


def described(
    metavar: str | None, meaning: str, value: Value[Any] = TEXT, repeatable: bool = False
) -> Option:
    """For `Annotated`, in a TypedDict of keywords: the one declaration of a shared option."""
    return Option("", metavar, meaning, value, repeatable)


def declared(keywords: type, but: type | None = None) -> list[Option]:
    """The options of such a TypedDict, `but` for those that another has too."""
    others = but.__annotations__ if but else {}
    return [
        replace(annotation.__metadata__[0], keyword=keyword)
        for keyword, annotation in keywords.__annotations__.items()
        if keyword not in others
    ]


def checked(options: Iterable[Option], arguments: Mapping[str, object]) -> dict[str, Any]:
    """The value of each of these options that was given."""
    given = ((each, arguments.get(each.keyword)) for each in options)
    return {each.keyword: each.of(value) for each, value in given if value is not None}


COVARIATE_OPTIONS = (
    Option(
        "formula", "FORMULA", "Let the rate depend on covariates, as in 'count ~ sex + log(age)'."
    ),
    Option("exposure", "COL", "The column of how long, or how hard, each unit was watched."),
)
SHAPE_OPTIONS = (
    Option(
        "inflation_formula",
        "FORMULA",
        "Let omega, the share of extra singletons, depend on covariates, as in '~ sex'.",
    ),
    Option(
        "dispersion_formula",
        "FORMULA",
        "Let the negative binomial's alpha depend on covariates, as in '~ sex'.",
    ),
)
LEAST_CHANCE = Option(
    "least_chance",
    "P",
    "For robust and mixture: the least chance of being seen that any unit has, if you know it. "
    "Default: from the data.",
    number(lambda chance: 0 < chance < 1, "between 0 and 1"),
)
LEVEL = Option(
    "level",
    "LEVEL",
    "Confidence level of the intervals. Default: 0.95.",
    number(lambda level: 0 < level < 1, "between 0 and 1, as 0.95 is"),
)
REPLICATES = Option(
    "replicates",
    "N",
    f"Number of random samples, up to {MOST_REPLICATES:,}.",
    whole_number(2, MOST_REPLICATES),
)
SEED = Option(
    "seed",
    "N",
    "The same seed gives the same output. Default: drawn, and reported.",
    whole_number(),
)
SHARED = (LEAST_CHANCE, *COVARIATE_OPTIONS, *SHAPE_OPTIONS, REPLICATES, SEED, LEVEL)


def seed_from(given: object) -> int:
    return int.from_bytes(os.urandom(4)) >> 1 if given is None else SEED.of(given)


def refuse_beside_study(**given: object) -> None:
    for keyword, value in given.items():
        if value is not None:
            raise UsageError(f"--study has its own scenarios. Leave out {flag_of(keyword)}.")


def plot_format(path: str | None) -> str:
    """Refuse a plot that cannot be made, and give its file's format."""
    ending = "png" if path is None else os.path.splitext(path)[1].lower().removeprefix(".")
    if ending not in PLOT_FORMATS:
        raise UsageError(f"--plot {path}: the name must end in .png, .svg or .pdf.")
    if not find_spec("matplotlib"):
        raise UsageError(
            "--plot needs matplotlib. Install the extra with: pip install '.[plot]' in popcli's "
            "folder, or with: pip install matplotlib"
        )
    return ending
