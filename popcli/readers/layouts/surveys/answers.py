"""Randomised-response answers: a row for each person, a tally, or totals."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from popcli.core.arrays import Integers
from popcli.core.surveys.answer_regression import AnswerCells
from popcli.core.surveys.randomised import Answers
from popcli.readers.guess import names
from popcli.readers.guess.groups import by_group
from popcli.readers.guess.roles import FREQUENCY, GROUP, Reading, Resolver, Role, warn
from popcli.readers.layouts.surveys import cells
from popcli.readers.plain.covariates.cells import described, gaps
from popcli.readers.plain.covariates.wanted import Wanted
from popcli.readers.plain.keys import varies
from popcli.readers.plain.missing import complete_rows
from popcli.readers.plain.plans import Plan, phrase
from popcli.readers.records.table import Column, Table
from popcli.wording import counted

ANSWERS = frozenset({"answer", "answers", "response", "responses", "reply", "rr"})
HOW_MANY = frozenset({"n", "count", "counts", "people", "respondents"})
CHANCES = frozenset({"p", "p1", "p2", "prob", "probability"})
ANSWER = Role("the answer", "answer", ANSWERS, cells.is_yes_no)
ARM = Role("the design's group", "group")


@dataclass(frozen=True)
class AnswerOptions:
    """`group` is the column that tells apart the two groups of one design."""

    answer: str | None = None
    yes_value: str | None = None
    group: str | None = None
    weights: str | None = None
    by: str | None = None
    drop_missing: bool = False
    wanted: Wanted | None = None


@dataclass(frozen=True)
class Poll:
    groups: list[Answers]
    described: AnswerCells | None = None


def plan_answers(table: Table, options: AnswerOptions) -> Plan[Poll]:
    wanted, said = options.wanted, options.yes_value
    covariates = wanted.columns if wanted else ()
    columns = Resolver(table, options, [GROUP, ARM, ANSWER, FREQUENCY], covariates)
    if totals := _totals(columns, options):
        layout, summed, details = "totals", totals, [each.label for each in totals]
        count = partial(_count_totals, totals[0], totals[1])
    else:
        answer = _answers(columns, options)
        layout, summed = "answers", [columns[FREQUENCY] or answer]
        details = ["no header" if cells.name_is_data(answer) else answer.label]
        details += [f"yes is {names.quoted(said)}" if said else "", *columns.details(FREQUENCY)]
        count = partial(_count_rows, answer, *_in_words(answer, said), columns[FREQUENCY])
    for each in columns.free.named(lambda name: names.plain(name) in CHANCES):
        if varies(each, columns[ARM]):
            cause = f"{each.label} varies, but every answer is read with the same chances. If it is"
            warn(
                table,
                f"{cause} the design's, give each value's rows apart, with their own chances.",
            )
    wanted = wanted and wanted.settled(table, columns.spare)
    arms = _two_groups(arm) if (arm := columns[ARM]) else []
    if arm:
        details.append(f"groups {' then '.join(map(names.quoted, arms))} in {arm.label}")

    def read(rows: Table) -> Poll:
        if wanted:
            return _described(rows, count(rows), wanted, options.drop_missing)
        parts = dict(rows.groups(arm)) if arm else {"": rows}
        for absent in (each for each in arms if each not in parts):
            raise rows.refusal(f"there is no row of group {names.quoted(absent)}.")
        return Poll([_added(count(parts[each]), rows.empty_lines) for each in arms or [""]])

    parts = by_group(table, options.by, [each.position for each in summed], read)
    return Plan(layout, phrase(table, layout, *details), parts)


def _totals(columns: Resolver, options: AnswerOptions) -> list[Column]:
    """Columns "yes" and "no", or "yes" and "total". The rows of a data set are added up."""
    positions = {names.plain(name): at for at, name in columns.free.header.items()}
    found = [positions[name] for name in ("yes", "no", "total", "n") if name in positions][:2]
    if options.answer or options.weights or options.yes_value or "yes" not in positions:
        return []
    if len(found) < 2 or not columns.table.at(found[0]).is_mostly_numeric:
        return []
    columns.take(*found)
    return list(map(columns.table.at, found))


def _answers(columns: Resolver, options: AnswerOptions) -> Column:
    """The column of answers. It also settles the frequency."""
    said, is_alone = options.yes_value, len(columns.free.header) == 1

    def fits(column: Column) -> bool:
        has_yes = said.lower() in cells.spellings(column) if said else cells.is_yes_no(column)
        return has_yes and (is_alone or column.plain_name not in names.TRAITS)

    role = replace(ANSWER, fits=fits)
    answer = columns.find(role, guess=True) or columns.need(replace(role, fits=bool))
    if not options.answer:
        columns.guess = Reading(f"If a row is one person's answer in {answer.label}", answer=answer)
    cells.find_tally(columns, HOW_MANY, any_name=True)
    # Answers found only by their 0 and 1 may be a trait, beside real ones coded 1 and 2.
    coded = replace(ANSWER, fits=lambda each: set(each.texts[:4]) - {""} == {"1", "2"})
    for each in [] if answer.mentions(ANSWERS) else columns.candidates(coded):
        cause = f"the answers may be in {each.label}, and not in {answer.label}."
        columns.doubt(cause, Reading("If so, and 1 is yes", answer=each, yes_value="1"))
    return answer


def _in_words(answer: Column, yes_value: str | None) -> tuple[str, Mapping[str, float]]:
    """How to refuse any other cell, and the words. That for no is the commonest beside yes."""
    if not yes_value:
        return f"the answer {cells.NOT_YES_NO} Say which is yes with --yes-value.", cells.WORDS
    found = Counter(np.take(cells.spellings(answer), answer.codes[~answer.missing]).tolist())
    if not found.pop(yes_value.lower(), 0) or not found:
        texts = names.all_quoted(filter(None, answer.texts))
        wanted = f"{names.quoted(yes_value)} and a word for no that is no sign of a missing value"
        raise answer.source.refusal(f"{answer.label} must have {wanted}. It has {texts}.")
    no = max(found, key=found.__getitem__)
    cause = f"the answer is {{cell}}, and neither {names.quoted(yes_value)} nor {names.quoted(no)}."
    return cause, {yes_value.lower(): 1, no: 0}


def _count_rows(
    answer: Column, cause: str, words: Mapping[str, float], frequency: Column | None, rows: Table
) -> Integers:
    """For each row, how many said yes, how many no and how many nothing, as (3, rows)."""
    values = cells.yes_no(rows[answer], cause, words)
    kinds = np.array([values == 1, values == 0, np.isnan(values)])
    return kinds * np.array(cells.row_weights(rows, frequency, len(values)))


def _count_totals(yes: Column, other: Column, rows: Table) -> Integers:
    said_yes = rows[yes].whole_numbers("the number of yes")
    no = rows[other].whole_numbers("the number of answers") - said_yes * (other.plain_name != "no")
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
    found = [name for name in numbers if name and not names.is_total(name)]
    if len(found) != 2:
        cause = f"{column.label} has {counted(len(found), 'group')}, and --group needs two."
        raise column.source.refusal(cause)
    if column.is_numeric:
        return sorted(found, key=numbers.__getitem__)
    return sorted(found, key=lambda name: (name.casefold(), name))
