"""From an input to the data sets of `quadrat` and `rr`."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from popcli.core.results import DataSet, Unreadable
from popcli.errors import InputError, UsageError
from popcli.readers.datasets import Flags, read_data
from popcli.readers.guess.names import may_be_total
from popcli.readers.guess.surveys.answers import guess_answers
from popcli.readers.guess.surveys.cells import without_header
from popcli.readers.guess.surveys.plots import with_empty_plots
from popcli.readers.guess.surveys.quadrats import guess_quadrats
from popcli.readers.loading import read_table
from popcli.readers.plain.plans import Data, Plan
from popcli.readers.plain.surveys.answers import AnswerSpec, Poll, read_answers
from popcli.readers.plain.surveys.plots import part_groupless
from popcli.readers.plain.surveys.quadrats import QuadratSpec, Surveyed, read_quadrats
from popcli.readers.plain.tables import narrowed
from popcli.readers.records.source import Input
from popcli.readers.records.table import Table


def polls(data: Input, spec: AnswerSpec) -> list[DataSet[Poll] | Unreadable]:
    table = read_table(data, spec, named=spec.named)
    if not spec.exact and (bare := without_header(table, spec.yes_value)) is not table:
        table, spec = bare, replace(spec, answer="1")
    return read_data(table, spec, guess_answers, partial(_possible, read_answers))


def quadrats(data: Input, spec: QuadratSpec) -> list[DataSet[Surveyed] | Unreadable]:
    table = read_table(data, spec, named=spec.named)
    if not spec.exact:
        if (bare := without_header(table)) is not table:
            table, spec = bare, replace(spec, count=None, presence="1")
        spec = with_empty_plots(table, spec)
    groupless = None
    if spec.id and spec.by:
        table = narrowed(table, spec)
        is_total = not spec.exact and may_be_total(table.column(spec.id).cell(-1))
        table, groupless = part_groupless(table, spec.id, spec.by, len(table) - is_total)
    read = partial(read_quadrats, groupless=groupless)
    return read_data(table, spec, guess_quadrats, partial(_possible, read))


def _possible(read: Callable[[Table, Flags], Plan[Data]], table: Table, spec: Flags) -> Plan[Data]:
    """Numbers that cannot be are a fault of the table that they came from."""

    def checked(part: Callable[[], Data]) -> Data:
        try:
            return part()
        except UsageError as error:
            raise InputError(table.source.name, str(error)) from None

    plan = read(table, spec)
    return replace(plan, parts=[(name, partial(checked, part)) for name, part in plan.parts])
