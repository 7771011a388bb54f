"""Which columns hold the masked answers, and whether the rows are of one question."""

import re
from dataclasses import replace

from popcli.readers.guess import names
from popcli.readers.guess.covariates import without_labels
from popcli.readers.guess.groups import without_totals
from popcli.readers.guess.keys import identifiers, repeats
from popcli.readers.guess.roles import (
    FREQUENCY,
    GROUP,
    Reading,
    Resolver,
    Role,
    Unsettled,
    reference,
    warn,
)
from popcli.readers.guess.surveys import cells
from popcli.readers.plain.covariates.formula import parse_formula
from popcli.readers.plain.keys import varies
from popcli.readers.plain.surveys.answers import AnswerSpec
from popcli.readers.plain.surveys.cells import spellings
from popcli.readers.plain.tables import narrowed
from popcli.readers.records.table import Column, Table
from popcli.wording import listed

ANSWERS = frozenset({"answer", "answers", "response", "responses", "reply", "rr"})
HOW_MANY = frozenset({"n", "count", "counts", "people", "respondents"})
CHANCES = frozenset({"p", "p1", "p2", "prob", "probability"})
# The names of columns that say what was asked, or how.
ASKING = frozenset(
    {"question", "item", "statement", "topic", "q", "qid", "behaviour", "behavior", "variable"}
    | {"arm", "technique", "method", "design", "condition", "treatment", "version", "format"}
    | {"expcond", "mode", "experiment"}
)
RESPONDENT = frozenset({"respondent", "interviewee", "resp", "pid"})
A_WAY_TO_ASK = re.compile(r"(direct|dq|rrt?|warner|crosswise|triangular|forced)\b|.+\?$", re.I)
# A column with more values than this says nothing of how a question was asked.
MOST_WAYS = 200
ANSWER = Role("the answer", "answer", ANSWERS, cells.is_yes_no)
ARM = Role("the design's group", "group")
YES = Role("the number of yes", "yes_column")
NO = Role("the number of no", "no_column")
TOTAL = Role("the number of answers", "total_column")


def guess_answers(table: Table, spec: AnswerSpec) -> AnswerSpec:
    roles = [GROUP, ARM, ANSWER, FREQUENCY, YES, NO, TOTAL]
    columns = Resolver(table, spec, roles, spec.covariates)
    cells.limit_columns(columns, ANSWERS | ASKING | CHANCES | names.FREQUENCY)
    if not (spec.answer or spec.weights or spec.yes_value or spec.totals):
        _find_totals(columns)
    if columns[YES]:
        summed = [each for role in (YES, NO, TOTAL) if (each := columns[role])]
    else:
        cells.refuse_name_as_value(answer := _answers(columns, spec))
        summed = [columns[FREQUENCY] or answer]
    spec = without_totals(table, columns.filled(spec), [each.position for each in summed])
    rows = narrowed(table, spec)
    keys = [rows[each] for each in (columns.by, columns[ARM]) if each]
    free = rows.only(columns.free.header)
    _doubt_chances(free, keys)
    _doubt_pooling(free, keys, is_by_person=not (columns[YES] or columns[FREQUENCY]))
    if spec.formula and (formula := parse_formula(spec.formula)).is_open:
        return without_labels(spec, columns.spare, named=formula.mentioned)
    return spec


def _find_totals(columns: Resolver) -> None:
    """Columns "yes" and "no", or "yes" and "total"."""
    positions = {names.plain(name): at for at, name in columns.free.header.items()}
    other = next((name for name in ("no", "total", "n") if name in positions), None)
    if (
        other
        and "yes" in positions
        and (yes := columns.table.at(positions["yes"])).is_mostly_numeric
    ):
        columns.assign(YES, yes)
        columns.assign(NO if other == "no" else TOTAL, columns.table.at(positions[other]))


def _answers(columns: Resolver, spec: AnswerSpec) -> Column:
    """The column of answers. It also settles the frequency."""
    said, is_alone = spec.yes_value, len(columns.free.header) == 1

    def fits(column: Column) -> bool:
        has_yes = said.lower() in spellings(column) if said else cells.is_yes_no(column)
        return has_yes and (is_alone or column.plain_name not in names.TRAITS)

    role = replace(ANSWER, fits=fits)
    cells.refuse_many(columns, role)
    # A lone column is the answers whatever it holds, and its cells are refused by their line.
    loose = replace(role, fits=bool)
    answer = columns.find(role, guess=True) or columns.find(
        loose, guess=len(columns.candidates(loose)) == 1
    )
    if not answer:
        advice = "If they are in other words than yes and no, or 1 and 0, give --yes-value."
        raise Unsettled(columns.table, f"no column looks like the answers. {advice}")
    if not spec.answer:
        columns.guess = Reading(f"If a row is one person's answer in {answer.label}", answer=answer)
    cells.find_tally(columns, HOW_MANY, any_name=True)
    # Answers found only by their 0 and 1 may be a trait, beside real ones coded 1 and 2.
    coded = replace(ANSWER, fits=lambda each: set(each.texts[:4]) - {""} == {"1", "2"})
    for each in [] if answer.mentions(ANSWERS) else columns.candidates(coded):
        cause = f"the answers may be in {each.label}, and not in {answer.label}."
        columns.doubt(cause, Reading("If so, and 1 is yes", answer=each, yes_value="1"))
    return answer


def _doubt_chances(free: Table, keys: list[Column]) -> None:
    for each in free.named(lambda name: names.plain(name) in CHANCES):
        if varies(each, *keys):
            cause = f"{each.label} varies, but every answer is read with the same chances."
            advice = "If it is the design's, keep each value's rows with --where, in turn."
            warn(free, f"{cause} {advice}")


def _doubt_pooling(free: Table, keys: list[Column], is_by_person: bool) -> None:
    """Answers to several questions, or from several arms of an experiment, have no common share."""
    mixed = [each for each in free.columns if _tells_asking(each) and varies(each, *keys)]
    people = [*identifiers(free), *free.called(RESPONDENT)] if is_by_person else []
    again = [each for each in people if each not in mixed and repeats(each, *keys)]
    # A household's number repeats too, beside that of the person.
    person = again[0] if again and len({*again}) == len({*people} - {*mixed}) else None
    if person and not mixed:
        few = (each for each in free.columns if len(each.lexicon) <= MOST_WAYS)
        mixed = [each for each in few if each != person and not repeats(person, each, *keys)][:2]
    if mixed:
        kinds = [f"{c.label} ({names.all_quoted(dict.fromkeys(c.text()), 3)})" for c in mixed]
        warn(
            free,
            f"the answers are pooled over {listed(kinds, most=3)}. A share holds for one question, "
            "asked by one design. Keep those rows with --where, or part them, as with "
            f"--by {reference(mixed[0])}.",
            code="pooled_answers",
        )
    elif person:
        cause = f"{person.label} repeats, but each row is read as another person's answer."
        advice = "If some answered several times, keep one answer of each, as with --where."
        warn(free, f"{cause} {advice}", code="pooled_answers")


def _tells_asking(column: Column) -> bool:
    if len(column.lexicon) > MOST_WAYS:
        return False
    return column.is_called(ASKING) or any(map(A_WAY_TO_ASK.match, column.texts))
