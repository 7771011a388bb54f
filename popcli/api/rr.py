"""`popcli.rr`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, Unpack

from popcli.api.function import public
from popcli.api.inputs import Tables, is_pandas
from popcli.api.loop import analysed, one_by_one
from popcli.api.options import flag_of
from popcli.api.results import OneOrMany
from popcli.api.survey_input import SurveyInput, as_table, flags, typed
from popcli.api.survey_options import AnswerKeywords
from popcli.api.values import PROBABILITY, TEXT, name, several, whole_number
from popcli.core.results import DataSet
from popcli.core.surveys.answer_regression import with_regression
from popcli.core.surveys.designs import CHANCES, DESIGNS
from popcli.core.surveys.randomised import Answers, one_group, two_groups
from popcli.errors import UsageError
from popcli.readers import surveys
from popcli.readers.names import plain
from popcli.readers.plain.covariates.wanted import wanted_covariates
from popcli.readers.plain.surveys.answers import AnswerSpec, Poll
from popcli.report.outcome import Outcome
from popcli.report.surveys.randomised import share_outcome
from popcli.wording import counted

# The design's probabilities by their keyword, each with a value for every group.
Chances = dict[str, list[Fraction]]

# Enough to recover 1/6 and 0.7 from their floats, so that 1 - 0.7 is exactly 0.3.
LARGEST_DENOMINATOR = 10**12


@public
def rr(
    data: Tables | Mapping[Any, int] | Iterable[float] | None = None,
    *,
    design: str | None = None,
    p: float | Iterable[float] | None = None,
    innocuous: float | None = None,
    forced_yes: float | None = None,
    forced_no: float | None = None,
    yes: int | Iterable[int] | None = None,
    total: int | Iterable[int] | None = None,
    answer: str | None = None,
    yes_value: str | int | None = None,
    formula: str | None = None,
    drop_missing: bool = False,
    group: str | None = None,
    level: float = 0.95,
    **shared: Unpack[AnswerKeywords],
) -> OneOrMany:
    """Estimate the share with a sensitive trait, from randomised responses.

    >>> popcli.rr(design="warner", p=0.7, yes=120, total=300).estimate
    0.25

    data: A path, an open file, a DataFrame or a list of them; each person's answer as 0 or
        1; or a mapping from an answer to the number who gave it.
    design: How the answers were masked. `popcli rr --help` lists the designs.
    p: The design's probability; for "unrelated" in two groups, one for each.
    innocuous: For "unrelated": the chance of yes to the innocuous question.
    forced_yes, forced_no: For "forced": the chances of being told to say yes, and no.
    yes, total: In place of data: how many said yes, and how many answered.
    answer: The column of answers.
    yes_value: The answer that counts as yes, if they are not 0 and 1 or yes and no.
    formula: Let the odds of the trait depend on covariates, as in "answer ~ sex + age".
    drop_missing: Leave out those who lack a covariate, and say so.
    group: With two values of `p`: the column that tells the groups apart.
    """
    if design is None:
        raise UsageError(f"give --design: one of {', '.join(DESIGNS)}.")
    design = name("design", DESIGNS).of("--design", design)
    data = as_table(_tallied(data), "answer")
    source = SurveyInput(locals(), ["answer", "group"], [["yes", "total"]], AnswerKeywords)
    chances = _chances(design, source)
    groups = len(chances.get("p", ())) or 1
    line = _line(design, chances) if groups == 1 else None
    if yes is not None:
        found = typed("totals", "totals", Poll(_totals(groups, yes, total)))
    else:
        found = source.data_sets(surveys.polls, _spec(source, groups))

    def analyse(each: DataSet[Poll]) -> Outcome:
        answers, level = each.data.groups, source.level
        if line is None:
            findings = two_groups(chances["p"], answers, level)
        else:
            findings = one_group(design, *line, answers[0], level)
        if line and each.data.described:
            findings = with_regression(findings, each.data.described, *line, level)
        return share_outcome(each.origin, answers, chances, findings.after(each.notes))

    return analysed("rr", found, one_by_one(analyse))


def _tallied(data: Any) -> Any:
    """`value_counts` names its result "count"."""
    return data.to_dict() if is_pandas(data, "Series") and data.name == "count" else data


def _totals(groups: int, given_yes: object, given_total: object) -> list[Answers]:
    yes = several(whole_number()).of("--yes", given_yes)
    total = several(whole_number(1)).of("--total", given_total)
    if not len(yes) == len(total) == groups:
        raise UsageError(
            f"the design is for {counted(groups, 'group')}, so give --yes and --total "
            f"{counted(groups, 'value')} each."
        )
    return list(map(Answers, yes, total))


def _spec(source: SurveyInput, groups: int) -> AnswerSpec:
    named, arguments = source.named, source.arguments
    if groups == 2 and "group" not in named:
        raise UsageError("with two values of --p, name the column of the groups with --group.")
    if groups == 1 and "group" in named:
        raise UsageError("--group goes with two values of --p. For a result a group, use --by.")
    source.refuse_both(["group"], ["formula"])
    spec = source.spec(
        AnswerSpec,
        formula=TEXT.optional("--formula", arguments["formula"]),
        yes_value=TEXT.optional("--yes-value", arguments["yes_value"]),
        drop_missing=arguments["drop_missing"],
    )
    if (wanted := wanted_covariates(spec)) and (response := wanted.response):
        spec = replace(spec, answer=(answer := spec.answer or response))
        if plain(answer) != plain(response):
            raise UsageError(f'the formula\'s answer is "{response}", but --answer is "{answer}".')
        spec.check()
    return spec


def _chances(design: str, source: SurveyInput) -> Chances:
    """Exactly those that the design needs."""
    chances = {}
    for key in source.given(*CHANCES):
        flag, given = flag_of(key), source.arguments[key]
        values = (
            several(PROBABILITY).of(flag, given) if key == "p" else [PROBABILITY.of(flag, given)]
        )
        chances[key] = list(map(_exact, values))
    needs = DESIGNS[design].needs
    if foreign := [key for key in chances if key not in needs]:
        raise UsageError(f"{design} takes {flags(needs)}, not {flags(foreign)}.")
    if len(chances.get("p", ())) > 1:
        _check_two_values(design, chances)
        return chances
    if design == "forced" and chances:
        return {key: chances.get(key, [Fraction(0)]) for key in needs}
    if missing := [key for key in needs if key not in chances]:
        other_way = " If that share is unknown, give --p for two groups." if "p" in chances else ""
        raise UsageError(f"{design} needs {flags(missing)}.{other_way}")
    return {key: chances[key] for key in needs}


def _exact(probability: float) -> Fraction:
    return Fraction(probability).limit_denominator(LARGEST_DENOMINATOR)


def _check_two_values(design: str, chances: Chances) -> None:
    p = chances["p"]
    if design != "unrelated" or len(p) > 2:
        raise UsageError("--p takes one value, or two for the design unrelated in two groups.")
    if "innocuous" in chances:
        raise UsageError("give either --innocuous or two values of --p, not both.")
    if p[0] == p[1]:
        raise UsageError(f"--p is {float(p[0]):g} in both groups, and must differ between them.")


def _line(design: str, chances: Chances) -> tuple[Fraction, Fraction]:
    """The a and b of P(yes) = a + b·π."""
    values = {key: value for key, (value,) in chances.items()}
    a, b = DESIGNS[design].line(*values.values())
    setting = " and ".join(f"{flag_of(key)} {float(value):g}" for key, value in values.items())
    if design == "forced" and b < 0:
        raise UsageError(f"{setting} add up to more than 1.")
    if b == 0:
        raise UsageError(
            f"with {setting}, yes is as likely with the trait as without: the answers say nothing."
        )
    return a, b
