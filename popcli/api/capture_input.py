"""From the arguments of `lists`, `petersen` and `removal` to their data sets."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any

from popcli.api.capture_options import RecaptureKeywords, RemovalKeywords
from popcli.api.function import arguments_of
from popcli.api.inputs import Flags, is_batch, is_table, spec_of, tables
from popcli.api.loop import Found, read_each
from popcli.api.options import declared
from popcli.api.reading_options import HistoryKeywords
from popcli.api.survey_input import Read, SurveyInput, flags, typed
from popcli.api.values import TEXT, number, several, whole_number
from popcli.core.histories import Histories
from popcli.core.results import DataSet, Unreadable
from popcli.core.surveys.removal import Passes
from popcli.errors import InputError, UsageError
from popcli.readers.capture_specs import ListsSpec, RecaptureSpec, RemovalSpec
from popcli.readers.datasets import read_data
from popcli.readers.guess.captures.lists import guess_lists, refuse_list_files
from popcli.readers.guess.captures.recapture import guess_recaptures
from popcli.readers.guess.captures.removal import guess_removal
from popcli.readers.list_files import named_after_files, read_list_files
from popcli.readers.loading import read_table
from popcli.readers.plain.captures.lists import plan_lists
from popcli.readers.plain.captures.recapture import Recaptures, plan_recaptures
from popcli.readers.plain.captures.recorded import wanted_of
from popcli.readers.plain.captures.removal import plan_removal
from popcli.readers.plain.plans import Data, Plan
from popcli.readers.records.source import Columns, Input, source_name
from popcli.readers.records.table import Table

DESIGN_EFFECT = number(lambda effect: effect > 0, "above 0")


def read_overlaps(variables: Mapping[str, Any]) -> Read[Histories]:
    """From the `locals()` of `lists`."""
    arguments = arguments_of(variables)
    spec = spec_of(ListsSpec, HistoryKeywords, arguments, **_covariates(arguments))
    spec.check()
    found = _read_lists(arguments["data"], spec)
    return replace(found, datasets=list(map(_with_observed, found.datasets)))


def _covariates(arguments: Mapping[str, Any]) -> dict[str, Any]:
    formula = TEXT.optional("--formula", arguments.get("formula"))
    return {"formula": formula, "strata": tuple(TEXT.each("--strata", arguments.get("strata")))}


def _read_lists(data: object, spec: ListsSpec) -> Read[Histories]:
    if isinstance(data, Mapping):
        if len(data) < 2 or spec.seen_in:
            raise UsageError("a mapping needs two lists or more, and takes no --seen-in.")
        files = {str(key): _as_list(str(key), each, spec.id) for key, each in data.items()}
        return Found(read_list_files(files, replace(spec, id=spec.id or "id")))
    inputs = tables(data)
    if spec.id and not (spec.seen_in or spec.history) and len(inputs) > 1:
        stems = {PurePath(source_name(each)).name.split(".")[0].casefold() for each in inputs}
        if all(each.casefold() in stems for each in spec.lists):
            return Found(read_list_files(named_after_files(inputs), spec))
    return Found(_read(inputs, spec, guess_lists, plan_lists), is_batch(data))


def _with_observed(found: DataSet[Histories] | Unreadable) -> DataSet[Histories] | Unreadable:
    if isinstance(found, Unreadable):
        return found
    return replace(found, origin=replace(found.origin, observed=found.data.observed))


def _as_list(key: str, members: object, unit: str | None) -> Input:
    if is_table(members) and unit:
        return tables(members)[0]
    if is_table(members) or not isinstance(members, Iterable):
        raise UsageError(f"the list {key} must be its identifiers, or a table with --id.")
    values = list(members)
    if values[2:] and {str(each) for each in values} <= {"0", "1", "0.0", "1.0", "True", "False"}:
        raise UsageError(f"the list {key} has no identifiers. Give histories as a DataFrame.")
    return Columns(key, {unit or "id": values})


def recapture_input(variables: Mapping[str, Any], ways: Sequence[Sequence[str]]) -> SurveyInput:
    """From the `locals()` of `petersen`, and its `ways` to give numbers in place of a table."""
    return _without_idle(SurveyInput(variables, [], ways), RecaptureKeywords)


def read_recaptures(source: SurveyInput) -> Read[Recaptures]:
    arguments = source.arguments
    effect = DESIGN_EFFECT.optional("--design-effect", arguments.get("design_effect"))
    more = _covariates(arguments) | {"design_effect": effect}
    spec = spec_of(RecaptureSpec, RecaptureKeywords, arguments, **more)
    spec.check()
    inputs = tables(source.data, f", or {flags(source.ways[0])}")
    found = _read(inputs, spec, guess_recaptures, partial(_possible, plan_recaptures))
    return Found(found, is_batch(source.data))


def removal_input(variables: Mapping[str, Any]) -> SurveyInput:
    """From the `locals()` of `removal`."""
    return _without_idle(SurveyInput(variables, [], [["catches"]]), RemovalKeywords, but="area")


def read_passes(source: SurveyInput, efforts: tuple[float, ...]) -> Read[Passes]:
    """Those of --catches, or of the tables."""
    spec = spec_of(RemovalSpec, RemovalKeywords, source.arguments, efforts=efforts)
    spec.check()
    if source.given("catches"):
        if isinstance(spec.area, str):
            raise UsageError("with --catches there is no column: --area must be a number.")
        caught = several(whole_number()).of("--catches", source.arguments["catches"])
        return typed(
            "totals", "catches", Passes(caught, efforts or (1.0,) * len(caught), spec.area)
        )
    is_typed = isinstance(source.data, Columns)
    inputs = [source.data] if is_typed else tables(source.data, ", or --catches")
    found = _read(inputs, spec, guess_removal, partial(_possible, plan_removal), may_be_lists=False)
    return Found(found, is_batch(source.data) and not is_typed)


def _without_idle(source: SurveyInput, keywords: type, but: str = "") -> SurveyInput:
    idle = source.given(*(each.keyword for each in declared(keywords) if each.keyword != but))
    for way in (way for way in source.ways if idle and len(source.given(*way)) == len(way)):
        raise UsageError(f"{flags(idle[:1])} is for a file, and cannot go with {flags(way)}.")
    return source


def _read(
    inputs: Sequence[Input],
    spec: Flags,
    guess: Callable[[Table, Flags], Flags],
    plan: Callable[[Table, Flags], Plan[Data]],
    may_be_lists: bool = True,
) -> list[DataSet[Data] | Unreadable]:
    """If no table can be read, and they `may_be_lists`, one each, that is said once for all."""
    wanted = wanted_of(spec)
    named = [*spec.named, *(wanted.columns if wanted else [])]
    is_log = bool(spec.id and spec.seen_in) and not (wanted and wanted.is_open)
    unread: list[Table] = []

    def read(source: Input) -> list[DataSet[Data] | Unreadable]:
        table = read_table(source, spec, named=named, tally=is_log)
        try:
            return read_data(table, spec, guess, plan)
        except InputError:
            unread.append(table)
            raise

    found = read_each(inputs, read)
    if may_be_lists and len(unread) == len(inputs):
        refuse_list_files(unread, spec)
    return found


def _possible(plan: Callable[[Table, Flags], Plan[Data]], table: Table, spec: Flags) -> Plan[Data]:
    """Numbers that cannot be are a fault of the table that they came from."""

    def checked(read: Callable[[], Data]) -> Data:
        try:
            return read()
        except UsageError as error:
            raise table.refusal(str(error)) from None

    found = plan(table, spec)
    return replace(found, parts=[(name, partial(checked, read)) for name, read in found.parts])
