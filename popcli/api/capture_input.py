"""From the arguments of `lists`, `petersen` and `removal` to their data sets."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePath
from typing import Any

from popcli.api.capture_options import RecaptureKeywords
from popcli.api.function import arguments_of
from popcli.api.inputs import file_options, is_batch, is_table, tables
from popcli.api.loop import Found, read_each
from popcli.api.options import checked, declared
from popcli.api.reading_options import HistoryKeywords, TableKeywords
from popcli.api.survey_input import FOR_HISTORIES, HISTORY_COLUMNS, Read, SurveyInput
from popcli.core.lists.data import Overlaps
from popcli.core.results import DataSet, Unreadable
from popcli.core.surveys.captures import Captures
from popcli.core.surveys.removal import Passes
from popcli.errors import InputError, UsageError
from popcli.readers.layouts.captures.lists import (
    named_after_files,
    read_list_files,
    read_lists,
    refuse_list_files,
)
from popcli.readers.layouts.surveys.catches import RemovalOptions
from popcli.readers.layouts.surveys.recapture import RecaptureOptions, Recaptures, plan_recaptures
from popcli.readers.layouts.surveys.removal import plan_removal
from popcli.readers.options import HistoryOptions
from popcli.readers.records.source import Columns, Input, source_name
from popcli.readers.tables.table import Table, read_table
from popcli.wording import counted

SAMPLE_COLUMNS = [each.keyword for each in declared(RecaptureKeywords, but=HistoryKeywords)]


def read_overlaps(variables: Mapping[str, Any]) -> Read[Overlaps]:
    """From the `locals()` of `lists`."""
    arguments = arguments_of(variables)
    data, reading = arguments["data"], file_options(arguments)
    options = HistoryOptions(**checked(declared(HistoryKeywords, but=TableKeywords), arguments))
    options.check()
    if isinstance(data, Mapping):
        if len(data) < 2 or options.seen_in:
            raise UsageError("a mapping needs two lists or more, and takes no --seen-in.")
        files = {str(key): _as_list(str(key), each, options.id) for key, each in data.items()}
        return Found(read_list_files(files, reading, replace(options, id=options.id or "id")))
    inputs = tables(data)
    if options.id and not options.seen_in and len(inputs) > 1:
        stems = {PurePath(source_name(each)).name.split(".")[0].casefold() for each in inputs}
        if all(each.casefold() in stems for each in options.lists):
            return Found(read_list_files(named_after_files(inputs), reading, options))
    unread: list[Table] = []

    def read(source: Input) -> list[DataSet[Overlaps] | Unreadable]:
        table = read_table(source, reading, named=options.named, tally=bool(options.seen_in))
        try:
            return read_lists(table, options)
        except InputError:
            unread.append(table)
            raise

    found = read_each(inputs, read)
    if len(unread) == len(inputs):
        refuse_list_files(unread, options)
    return Found(found, is_batch(data))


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
    source = SurveyInput(variables, [*SAMPLE_COLUMNS, *HISTORY_COLUMNS], ways)
    source.refuse_both(SAMPLE_COLUMNS, FOR_HISTORIES)
    return source


def read_recaptures(source: SurveyInput) -> Read[Recaptures]:
    options = source.for_histories(RecaptureOptions)
    return source.read(options, plan_recaptures, _distinct, options.lists, refuse_list_files)


def _distinct(data: Recaptures) -> str:
    return counted((data.samples if isinstance(data, Captures) else data).distinct, "unit")


def removal_input(variables: Mapping[str, Any]) -> SurveyInput:
    source = SurveyInput(variables, ["catch", "effort", *HISTORY_COLUMNS], [["catches"]])
    source.refuse_both(["catch", "effort"], [key for key in FOR_HISTORIES if key != "seen_in"])
    source.refuse_both(["effort"], ["efforts"])
    return source


def read_passes(source: SurveyInput, efforts: tuple[float, ...]) -> Read[Passes]:
    options = replace(source.for_histories(RemovalOptions, unnamed=True), efforts=efforts)
    return source.read(options, plan_removal, _caught, options.lists)


def _caught(passes: Passes) -> str:
    return f"{counted(passes.caught, 'unit')} in {len(passes.catches):,} passes"
