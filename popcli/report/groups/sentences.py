"""A contrast or a trend in words, and what it assumes."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.data import Category, Term
from popcli.core.groups.across import Comparison
from popcli.core.groups.evidence import INDEX, MODEL
from popcli.core.groups.regression import GroupTest, Regression, homogeneity, term_columns
from popcli.core.results import Origin
from popcli.report.blocks import NumberFormat
from popcli.report.outcome import Outcome
from popcli.wording import confidence, counted, figure, listed, p_value

# The names of columns that count time, each with its unit.
PERIODS = {
    name: unit
    for unit in ("year", "month", "week", "day", "hour", "season", "quarter", "decade")
    for name in (unit, f"{unit}s")
} | {"yr": "year"}
NAMES = {"population size": "The population"}
DIVERSITIES = {
    "richness": "Species richness",
    "shannon": "Shannon diversity",
    "simpson": "Simpson diversity",
}
# A limit whose log is beyond this is written as none.
LARGEST_LOG = 20
# A number with so few values may be a code for categories.
FEW_VALUES = 3


@dataclass(frozen=True)
class Subject:
    """What is compared. `name` fits "… grew", and `methods` gave the groups' own estimates.

    `origins` are those of the groups that were read, and `footing` is diversity's standard.
    """

    name: str
    quantity: str
    units: str
    methods: tuple[str, ...]
    number: NumberFormat
    is_diversity: bool
    origins: Sequence[Origin]
    footing: str

    @classmethod
    def of(cls, groups: Sequence[Outcome]) -> Self:
        first = groups[0]
        methods = tuple(dict.fromkeys(each.answer.method for each in groups if each.answer))
        name = DIVERSITIES.get(methods[0]) if methods else None
        is_diversity = name is not None
        name = name or NAMES.get(first.quantity, f"The {first.quantity}")
        units = first.origin.units if first.origin else "units"
        origins = [each.origin for each in groups if each.origin]
        footing = ""
        if is_diversity:
            from popcli.report.diversity import at_standard

            footing = at_standard(first.data.standard)
        return cls(
            name, first.quantity, units, methods, first.number, is_diversity, origins, footing
        )


@dataclass(frozen=True)
class Finding:
    """One sentence. `alone` is its interval for sampling error alone, if a spread was assumed."""

    sentence: str
    alone: str | None = None
    needs_table: bool = False
    hint: str = ""


def findings(
    fit: Regression, basis: str, subject: Subject, level: float, shared: Collection[str]
) -> list[Finding]:
    """One for each term that is not part of a larger one.

    The `shared` variables have a column in common with another, which cannot be held equal.
    """
    design = fit.design
    if not design.terms:
        return _consensus(fit, basis, subject, level)
    if not design.has_intercept:
        what = "index" if basis == INDEX else subject.quantity
        sentence = f"With no intercept, nothing is compared: the table has values of the {what}."
        return [Finding(sentence, needs_table=True)]
    terms, tests = {t.name: t for t in design.terms}, {t.name: t for t in fit.tests()[1:]}
    columns_of = dict(term_columns(design))
    curved = [name for name in columns_of if name in shared]
    found = []
    if curved:
        test = fit.wald(listed(curved), [at for name in curved for at in columns_of[name]])
        found.append(_curve(test, subject, level))
    for name, columns in columns_of.items():
        term = terms[name]
        if name in curved or any(term.factors < other.factors for other in design.terms):
            continue
        variable, *others = term.variables.values()
        if others or len(columns) > 1:
            found.append(_tested(term, tests[name], subject, level))
        elif isinstance(variable, Category):
            found.append(_contrast(fit, columns[0], variable, subject, level))
        else:
            found.append(_trend(fit, columns[0], subject, level))
    return found


def _logs(fit: Regression, column: int, level: float, step: float = 1) -> list[float]:
    """A coefficient and its limits."""
    return [step * float(each[column]) for each in (fit.values, *fit.limits(level))]


def _trend(fit: Regression, column: int, subject: Subject, level: float) -> Finding:
    name, values = fit.design.columns[column], np.unique(fit.design.matrix[:, column])
    period = PERIODS.get(name.casefold())
    step = 1 if period else _step(values)
    logs = _logs(fit, column, level, step)
    places = _places(logs)
    is_clear, rises = logs[1] * logs[2] > 0, logs[0] > 0

    def interval(own: Sequence[float]) -> str:
        if is_clear and min(own[1] * logs[0], own[2] * logs[0]) > 0:
            ends = own[1:] if rises else own[:0:-1]
            return " to ".join(_change(each, places).lstrip("+-") for each in ends)
        return " to ".join(_change(each, places) for each in own[1:])

    change, limits = _change(logs[0], places), f"{confidence(level)} interval {interval(logs)}"
    if period:
        per, limits = f"{'an' if period == 'hour' else 'a'} {period}", f"({limits})"
    else:
        per, limits = f"for each rise of {step:,.12g} in {name}", f"({limits}; {_p(fit, column)})"
    size = change.lstrip("+-")
    if not is_clear:
        sentence = f"{subject.name} shows no clear change: {change} {per} {limits}."
    elif period:
        sentence = f"{subject.name} {'grew' if rises else 'fell'} {size} {per} {limits}."
    else:
        way = "higher" if rises else "lower"
        sentence = f"{subject.name} is {size} {way} {per} {limits}."
    alone = fit.without_spread()
    hint = ""
    if len(values) <= FEW_VALUES and name.isidentifier():
        hint = (
            f"{name} has only {len(values)} values, and is taken as a number. To compare them as "
            f"categories, write C({name}) in --across."
        )
    limits_alone = interval(_logs(alone, column, level, step)) if alone else None
    return Finding(sentence, limits_alone, hint=hint)


def _step(values: Array) -> float:
    """One that suits the range of these sorted values, and is no finer than they are."""
    rounded = 10.0 ** math.floor(round(math.log10(np.ptp(values) / 2), 6))
    return max(rounded, float(f"{np.diff(values).min():.3g}"))


def _p(fit: Regression, column: int) -> str:
    return f"p {p_value(fit.wald('', [column]).p)}"


def _places(logs: Sequence[float]) -> int:
    """Enough decimals to tell the limits from each other, and the nearer one from no change."""
    nearest = max(min(abs(logs[1]), abs(logs[2])), 0.001)
    smallest = 100 * max(min((logs[2] - logs[1]) / 2, 2 * nearest), 1e-6)
    return max(-math.floor(round(math.log10(smallest), 6)), 0)


def _change(log: float, places: int) -> str:
    if log > LARGEST_LOG:
        return "no limit"
    change = f"{math.expm1(log):+,.{places}%}"
    is_zero = not change.strip("+-0.%")
    return change[1:] if is_zero else change


def _ratio(log: float) -> str:
    return "no limit" if log > LARGEST_LOG else figure(math.exp(log), 3)


def _contrast(
    fit: Regression, column: int, variable: Category, subject: Subject, level: float
) -> Finding:
    def interval(own: Regression) -> str:
        return " to ".join(map(_ratio, _logs(own, column, level)[1:]))

    log, lower, upper = _logs(fit, column, level)
    ratio = (
        f"is {_ratio(log)} times as large for {fit.design.columns[column]} as for "
        f"{variable.labels[0]} ({confidence(level)} interval {interval(fit)}; {_p(fit, column)})."
    )
    doubt = "" if lower * upper > 0 else "shows no clear difference: it "
    alone = fit.without_spread()
    return Finding(f"{subject.name} {doubt}{ratio}", interval(alone) if alone else None)


def _tested(term: Term, test: GroupTest, subject: Subject, level: float) -> Finding:
    is_clear, p = test.p < 1 - level, f"(p {p_value(test.p)})"
    (first, *others) = (
        each.column if isinstance(each, Category) else name for name, each in term.variables.items()
    )
    if others:
        verb = "depends" if is_clear else "does not clearly depend"
        name = subject.name.replace("The ", "the ")
        sentence = f"How {name} varies with {first} {verb} on {listed(others)} {p}."
    elif term.categories:
        verb = "differs" if is_clear else "shows no clear difference"
        sentence = f"{subject.name} {verb} by {first} {p}."
    else:
        return _curve(test, subject, level)
    return Finding(sentence, needs_table=True)


def _curve(test: GroupTest, subject: Subject, level: float) -> Finding:
    verb = "changes" if test.p < 1 - level else "shows no clear change"
    sentence = f"{subject.name} {verb} with {test.name} (p {p_value(test.p)})."
    return Finding(sentence, needs_table=True)


def _consensus(fit: Regression, basis: str, subject: Subject, level: float) -> list[Finding]:
    def interval(own: Regression) -> str:
        ends = _logs(own, 0, level)[1:]
        return " to ".join(
            "no limit" if each > 2 * LARGEST_LOG else subject.number(math.exp(each))
            for each in ends
        )

    test = homogeneity(fit.logs, fit.variances)
    verdict = "differ by more than" if test.p < 1 - level else "agree within"
    result = f"chi-squared {figure(test.statistic, 3)} on {test.df:,} df, p {p_value(test.p)}"
    if basis == INDEX:
        return [Finding(f"The groups' indexes {verdict} their sampling error ({result}).")]
    consensus = (
        f"Consensus of {counted(len(fit.logs), 'estimate')} of the {subject.quantity}: "
        f"{subject.number(math.exp(fit.values[0]))} ({confidence(level)} interval {interval(fit)})."
    )
    alone = fit.without_spread()
    return [
        Finding(consensus, interval(alone) if alone else None),
        Finding(f"They {verdict} their sampling error ({result})."),
    ]


def basis_assumes(comparison: Comparison, subject: Subject) -> str:
    units, methods = subject.units, listed(subject.methods, "or")
    if comparison.basis == INDEX:
        return (
            f"That compares an index, not the robust estimates, which follow effort: the {units} "
            "that each group would show, were all thinned to the same share seen once. It assumes "
            f"that the groups differ in effort, but not in how unevenly their {units} are seen."
        )
    if comparison.basis == MODEL:
        model = " + ".join(comparison.model or ["independent lists"])
        return (
            f"That compares the estimates of one model ({model}), chosen on all groups pooled. "
            "It assumes that the lists depend on each other in that way in every group."
        )
    if subject.is_diversity:
        return (
            "That compares the groups at one standard of sampling, and says nothing of species "
            "too rare to show at it. It assumes that all were sampled by the same means."
        )
    if comparison.fit and not comparison.fit.design.terms:
        return (
            f"That assumes that the {methods} estimates are independent, and of one "
            f"{subject.quantity}. A bias that they share does not show."
        )
    return (
        f"That compares the {methods} estimates, and assumes that any bias in them is the same "
        "share in every group, which it may not be if effort differs."
    )


def spread_assumes(fit: Regression, is_given: bool, found: Sequence[Finding]) -> str:
    """What the intervals allow for, beyond sampling error."""
    spread = f"an SD of {figure(fit.between_sd, 2)} in the logs"
    if fit.df and not fit.between_sd:
        return "The groups scatter about the fit no more than sampling error explains."
    if fit.df:
        return f"It allows for the groups' further scatter about the fit, measured as {spread}."
    why = "As asked" if is_given else "With too few groups to measure their scatter"
    if not fit.between_sd:
        return f"{why}, it allows for sampling error alone."
    sentence = f"{why}, it allows {spread} beyond sampling error."
    if intervals := [each.alone for each in found if each.alone]:
        sentence += f" For sampling error alone, the interval is {', then '.join(intervals)}."
    return sentence
