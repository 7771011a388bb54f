"""Randomised-response answers: a row for each person, a tally, or totals."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from popcli.core.arrays import Integers
from popcli.core.surveys.answer_regression import AnswerCells
from popcli.core.surveys.randomised import Answers
from popcli.errors import UsageError
from popcli.readers.names import all_quoted
from popcli.readers.plain.covariates.cells import described, gaps
from popcli.readers.plain.covariates.wanted import Wanted, wanted_covariates
from popcli.readers.plain.missing import complete_rows
from popcli.readers.plain.plans import Plan, by_group, phrase
from popcli.readers.plain.surveys import cells
from popcli.readers.records.table import Column, Table
from popcli.readers.records.yes_no import NOT_YES_NO, WORDS
from popcli.readers.spec import Spec
from popcli.wording import counted, quoted

# For each row, how many said yes, how many no and how many nothing, as (3, rows).
Counting = Callable[[Table], Integers]


@dataclass(frozen=True, kw_only=True)
class AnswerSpec(Spec):
    """`group` is the column that tells apart the two groups of one design."""

    PATTERNS = (
        ("If a row is one person's answer", "--answer COL, and --weights COL if it is several"),
        ("If a row has totals", "--yes-column COL, and --no-column COL or --total-column COL"),
    )

    answer: str | None = None
    yes_value: str | None = None
    yes_column: str | None = None
    no_column: str | None = None
    total_column: str | None = None
    group: str | None = None

    @property
    def covariates(self) -> list[str]:
        return wanted.columns if (wanted := wanted_covariates(self)) else []

    @property
    def totals(self) -> list[str]:
        return list(filter(None, [self.yes_column, self.no_column, self.total_column]))

    @property
    def named(self) -> list[str]:
        roles = [self.answer, self.group, self.weights, self.by]
        return [*filter(None, roles), *self.totals, *self.covariates]

    @property
    def labels(self) -> list[str]:
        return [*super().labels, *filter(None, [self.group]), *self.totals, *self.covariates]

    def check(self) -> None:
        if self.totals and not (self.yes_column and len(self.totals) == 2):
            raise UsageError("give --yes-column with one of --no-column and --total-column.")
        if self.totals and (self.answer or self.weights or self.yes_value):
            raise UsageError(
                "--yes-column is for totals, and takes no --answer, --yes-value or --weights."
            )


@dataclass(frozen=True)
class Poll:
    groups: list[Answers]
    described: AnswerCells | None = None


def read_answers(table: Table, spec: AnswerSpec) -> Plan[Poll]:
    first = spec.yes_column or spec.need("answer")
    roles = cells.columns_of(
        table, first, spec.no_column or spec.total_column, spec.weights, spec.group, spec.by
    )
    (answer, other, frequency, arm, _), spare = roles, table.without(*roles)
    assert answer
    count: Counting
    if other:
        layout, details = "totals", [answer.label, other.label]
        count = partial(_count_totals, answer, other, bool(spec.total_column))
    else:
        is_bare = not table.has_header and len(table.header) == 1 and not answer.is_mostly_numeric
        layout, details = "answers", ["no header" if is_bare else answer.label]
        details.append(f"yes is {quoted(spec.yes_value)}" if spec.yes_value else "")
        details += cells.details(frequency=frequency)
        count = partial(_count_rows, answer, *_in_words(answer, spec.yes_value), frequency)
    if wanted := wanted_covariates(spec):
        wanted = wanted.settled(table, spare)
        table = table.verbatim(wanted.columns)
        spare = spare.without(*map(table.column, wanted.columns))
    arms = _two_groups(arm) if arm else []
    if arm:
        details.append(f"groups {' then '.join(map(quoted, arms))} in {arm.label}")

    def read(rows: Table) -> Poll:
        if wanted:
            return _described(rows, count(rows), wanted, spec.drop_missing)
        parts = dict(rows.groups(arm)) if arm else {"": rows}
        for absent in (each for each in arms if each not in parts):
            raise rows.refusal(f"there is no row of group {quoted(absent)}.")
        return Poll([_added(count(parts[each]), rows.empty_lines) for each in arms or [""]])

    return Plan(layout, phrase(table, layout, *details), by_group(table, spec.by, read), spare)


def _in_words(answer: Column, yes_value: str | None) -> tuple[str, Mapping[str, float]]:
    """How to refuse any other cell, and the words. That for no is the commonest beside yes."""
    if not yes_value:
        return f"the answer {NOT_YES_NO} Say which is yes with --yes-value.", WORDS
    found = Counter(np.take(cells.spellings(answer), answer.codes[~answer.missing]).tolist())
    if not found.pop(yes_value.lower(), 0) or not found:
        texts = all_quoted(filter(None, answer.texts))
        wanted = f"{quoted(yes_value)} and a word for no that is no sign of a missing value"
        raise answer.source.refusal(f"{answer.label} must have {wanted}. It has {texts}.")
    no = max(found, key=found.__getitem__)
    cause = f"the answer is {{cell}}, and neither {quoted(yes_value)} nor {quoted(no)}."
    return cause, {yes_value.lower(): 1, no: 0}


def _count_rows(
    answer: Column, cause: str, words: Mapping[str, float], frequency: Column | None, rows: Table
) -> Integers:
    values = cells.yes_no(rows[answer], cause, words)
    kinds = np.array([values == 1, values == 0, np.isnan(values)])
    return kinds * np.array(cells.row_weights(rows, frequency))


def _count_totals(yes: Column, other: Column, is_total: bool, rows: Table) -> Integers:
    said_yes = rows[yes].whole_numbers("the number of yes")
    no = rows[other].whole_numbers("the number of answers") - (said_yes if is_total else 0)
    rows[other].refuse(no < 0, "the total, {cell}, is less than the number of yes.")
    return np.array([said_yes, no, 0 * no])


def _added(counts: Integers, empty_lines: int = 0) -> Answers:
    yes, no, blank = map(sum, counts.tolist())
    return Answers(yes, yes + no, blank + empty_lines)


def _described(table: Table, counts: Integers, wanted: Wanted, drop: bool) -> Poll:
    people = counts[0] + counts[1]
    lacking = [(column, where & (people > 0)) for column, where in gaps(table, wanted)]
    effect = "Left out: {units} without every covariate."
    kept = complete_rows(lacking, people, drop, "answer", effect)
    answers, kept = _added(counts[:, kept]), kept & (people > 0)
    found = described(table.take(kept), 0 * people[kept], people[kept], wanted)
    assert found.design
    yes, no = (np.bincount(found.cells, each[kept]).astype(float) for each in counts[:2])
    return Poll([answers], AnswerCells(yes, no, found.design))


def _two_groups(column: Column) -> list[str]:
    """In order of number or of the alphabet, so that sorting the file cannot swap them."""
    numbers = dict(zip(column.text(), column.values.tolist(), strict=True))
    found = [name for name in numbers if name]
    if len(found) != 2:
        cause = f"{column.label} has {counted(len(found), 'group')}, and --group needs two."
        raise column.source.refusal(cause)
    if column.is_numeric:
        return sorted(found, key=numbers.__getitem__)
    return sorted(found, key=lambda name: (name.casefold(), name))
