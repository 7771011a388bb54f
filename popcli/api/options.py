"""The options that several commands share: what each means, and what it may be.

The flags, the functions' docstrings and the checks all come from here. Free of numpy, so that
`--help` can import it.
"""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

from popcli.api.values import SWITCH, TEXT, Value, name, number, several, whole_number
from popcli.core.counts.catalogue import ALIASES, METHODS
from popcli.errors import UsageError
from popcli.readers.options import LAYOUTS

MOST_REPLICATES = 1_000_000
DELIMITER_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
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

    @property
    def flag(self) -> str:
        return flag_of(self.keyword)

    def of(self, given: object) -> Any:
        return self.value.of(self.flag, given)


def checked(options: Iterable[Option], arguments: Mapping[str, object]) -> dict[str, Any]:
    """The value of each of these options that was given."""
    given = ((each, arguments.get(each.keyword)) for each in options)
    return {each.keyword: each.of(value) for each, value in given if value is not None}


def _parse_encoding(given: object) -> str:
    try:
        "".encode(encoding := TEXT.parse(given).strip())
    except LookupError:
        raise ValueError(f'there is no encoding "{given}". Try utf-8 or cp1252.') from None
    return encoding


def _parse_delimiter(given: object) -> str:
    text = TEXT.parse(given)
    character = DELIMITER_NAMES.get(text.lower(), text)
    if len(character) != 1 or character in '"\r\n':
        raise ValueError(f'"{text}" should be one character, "tab" or "space".')
    return character


def _parse_occasions(given: object) -> int | str:
    return "first" if str(given).strip().lower() == "first" else whole_number(1).parse(given)


FILE_OPTIONS = (
    Option(
        "encoding",
        "NAME",
        "The file's encoding, such as cp1250. Default: detected.",
        Value(_parse_encoding),
    ),
    Option(
        "delimiter",
        "CHAR",
        'What stands between columns: a character, "tab" or "space". Default: detected.',
        Value(_parse_delimiter),
    ),
    Option(
        "decimal",
        ".|,",
        "The decimal mark, where 4.000 could be four or four thousand. Default: detected.",
        name("decimal mark", [".", ","]),
    ),
    Option("sheet", "NAME", "The sheet of a workbook, by name or number."),
)
FREQUENCIES = Option(
    "frequencies",
    "F1,F2,...",
    "In place of a file: how many units were seen once, twice, and so on.",
    several(whole_number()),
)
BY = Option("by", "COL", "Give one result for each value of this column.")
WEIGHTS = Option("weights", "COL", "The column of how many units a row stands for.")
ID = Option("id", "COL", "The column that names the unit, in a file with a row for each sighting.")
SEEN_IN = Option(
    "seen_in",
    "COL",
    "With --id: the column of the occasion, plot or list. Repeats within one count once.",
)
LISTS = Option(
    "lists", "A,B,...", "The columns that are the lists or occasions of histories.", several(TEXT)
)
GROUPS = Option(
    "groups",
    "N",
    "How many of a MARK file's columns are frequencies. The rest are covariates.",
    whole_number(1),
)
COUNT_OPTIONS = (
    Option(
        "layout",
        "NAME",
        f"What a row of the file is: {', '.join(LAYOUTS)}. Default: detected.",
        name("layout", LAYOUTS),
    ),
    Option("count", "COL", "The column of how many times a unit was seen."),
    WEIGHTS,
    ID,
    SEEN_IN,
    LISTS,
    Option(
        "occasions",
        "T|first",
        'A unit could be seen at most T times. "first" takes T from the first number of each '
        "data set, as SpadeR and iNEXT write it.",
        Value(_parse_occasions),
    ),
    Option(
        "incidence",
        None,
        "In a table of samples: the samples are the occasions, and a species counts once in each.",
        SWITCH,
    ),
    Option("pool", None, "In a table of samples: add the samples up.", SWITCH),
    GROUPS,
    BY,
    Option(
        "drop_missing",
        None,
        "Leave out rows that lack a count, an identifier, a group or a covariate, and say so.",
        SWITCH,
    ),
)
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
SHARED = (
    LEAST_CHANCE,
    FREQUENCIES,
    *COUNT_OPTIONS,
    *COVARIATE_OPTIONS,
    *SHAPE_OPTIONS,
    *FILE_OPTIONS,
    REPLICATES,
    SEED,
    LEVEL,
)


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
