"""Where a table has its capture histories, and their frequencies."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from popcli.readers.guess.captures import doubts
from popcli.readers.guess.captures.columns import find_frequency, find_lists, find_occasions
from popcli.readers.guess.captures.leftovers import warn_of_fates
from popcli.readers.guess.captures.log import guess_log, note_names
from popcli.readers.guess.captures.mark import find_groups, refuse_live_dead
from popcli.readers.guess.captures.readings import as_records
from popcli.readers.guess.captures.worded import as_words, doubt_worded_lists, worded_lists
from popcli.readers.guess.covariates import without_labels
from popcli.readers.guess.groups import each_group, without_totals
from popcli.readers.guess.keys import identifiers
from popcli.readers.guess.names import is_species, is_usual
from popcli.readers.guess.presets import preset
from popcli.readers.guess.roles import (
    IDENTIFIER,
    LOG_ROLES,
    Flags,
    Reading,
    Resolver,
    Unsettled,
    reference,
    reference_to,
)
from popcli.readers.plain.captures.fates import fate_column
from popcli.readers.plain.captures.histories import plan_histories, span_of
from popcli.readers.plain.captures.mark import frequency_columns, in_columns, signed_frequencies
from popcli.readers.plain.captures.marks import are_ticks, read_strings
from popcli.readers.plain.captures.recorded import wanted_of
from popcli.readers.plain.keys import has_repeats
from popcli.readers.plain.tables import narrowed
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import Spec

NO_HISTORIES = "there are no histories: neither two columns of 0 and 1, nor strings such as 0110."
ONE_LIST = "If this is one list, give the files of the others with it."
ONE_SHEET = (
    "If each sheet is a list, save each as a file and give them all; or stack them in one sheet, "
    "with a column that names the list for --seen-in."
)


def guess_histories(
    table: Table,
    spec: Flags,
    covariates: Sequence[str] = (),
    *,
    sure: bool = False,
    noun: str = "occasion",
    otherwise: str = "",
) -> Flags:
    """With `sure`, the user said that there are histories. `otherwise` refuses a table without."""
    spec, is_mark = preset(table, spec), table.source.format == "mark"
    if spec.groups is not None and not is_mark:
        raise table.refusal("--groups is for MARK files, and this is not one.")
    if spec.seen_in:
        return guess_log(table, spec, covariates)
    columns = Resolver(
        table,
        spec,
        LOG_ROLES,
        [*in_columns(table, covariates), *filter(None, [spec.names, fate_column(spec)])],
    )
    is_flagged = bool(spec.lists or spec.history)
    if not (occasions := _occasions(columns, spec)):
        cause, ways = otherwise or NO_HISTORIES, _other_readings(columns, spec)
        if noun == "list":
            ways = [each for each in ways if not is_usual(str(each.flags.get("seen_in")), {"date"})]
            if spec.id and not ways:
                cause += f" {ONE_SHEET if spec.sheet else ONE_LIST}"
        raise Unsettled(table, cause, *ways)
    columns.take(*occasions)
    named = tuple(reference(table.at(at)) for at in occasions)
    if occasions[1:]:
        spec = replace(spec, lists=named)
    else:
        # In a string, --lists numbers its places.
        places = spec.lists if spec.history or is_mark or _are_places(table, spec) else ()
        spec = replace(spec, history=None if is_mark else named[0], lists=places)
    if is_mark and not spec.weights:
        spec = replace(spec, groups=find_groups(table.at(0), columns.free, spec))
        frequencies = frequency_columns(columns.free, spec)
    else:
        frequency = find_frequency(columns, occasions, is_flagged)
        frequencies = [frequency.position] if frequency else []
        spec = replace(spec, weights=spec.weights or reference_to(frequency))
        guess = None if is_flagged else f"If the {noun}s are {span_of(table, occasions)}"
        _weigh(columns, occasions, guess, sure)
        warn_of_fates(columns.free, spec)
    if columns.by or not spec.by:
        spec = without_totals(table, spec, frequencies or occasions)
    table = narrowed(table, spec)
    # RMark heads MARK's histories "ch".
    if (is_mark or table.header[occasions[0]] == "ch") and not (is_flagged or occasions[1:]):
        each_group(table, spec, partial(_doubt_live_dead, spec, occasions[0], frequencies))
    if (unit := columns[IDENTIFIER]) and not frequencies:
        each_group(table, spec, note_names(unit))
    elif not (frequencies or spec.names):
        spec = _with_identifier(table.only(columns.free.header), columns.by, spec)
    return spec


def _with_identifier(free: Table, by: Column | None, spec: Flags) -> Flags:
    """It may say that the units are species; and a total asks who is in several groups."""
    for unit in identifiers(free)[:1]:
        if not (spec.keep_identifiers or is_species(unit.name)):
            break
        numbers = np.unique(unit.values)
        is_numbering = numbers[0] <= 1 and (np.diff(numbers) == 1).all()
        if not (is_numbering or unit.missing.any() or has_repeats(unit, by and free[by])):
            return replace(spec, id=reference(unit))
    return spec


def guess_described(
    table: Table, spec: Flags, noun: str = "occasion", otherwise: str = ""
) -> Flags:
    """The same for histories with the covariates of --formula and --strata."""
    wanted = wanted_of(spec)
    covariates = wanted.columns if wanted else []
    if wanted and wanted.is_open:
        covariates += replace(wanted, formula=None).settled(table, table).columns
    spec = guess_histories(table, spec, covariates, noun=noun, otherwise=otherwise)
    if wanted and wanted.formula and wanted.formula.is_open:
        spare = plan_histories(narrowed(table, spec), spec, covariates).spare
        return without_labels(spec, spare or table, wanted.formula.mentioned)
    return spec


def _are_places(table: Table, spec: Spec) -> bool:
    """Whether --lists may number the places of a string. Without it, there are none to be names."""
    return all(name.isdecimal() and name not in table.names for name in spec.lists)


def _occasions(columns: Resolver, spec: Spec) -> list[int]:
    """The position of the strings, or those of the columns of marks."""
    table = columns.table
    if spec.history or table.source.format == "mark":
        return [table.position(spec.history or "1")]
    if not spec.lists:
        return find_lists(columns.free)
    if _are_places(table, spec) and len(found := find_occasions(columns.free)) == 1:
        return found
    return list(map(table.position, spec.lists))


def _other_readings(columns: Resolver, spec: Spec) -> list[Reading]:
    for column, yes, no in worded_lists(columns.free):
        return [as_words(f"If {column.label} is a list or an occasion", yes, no)]
    return list(as_records(columns.table, spec))


def _weigh(columns: Resolver, occasions: list[int], guess: str | None, sure: bool) -> None:
    """`guess` says which the occasions were taken to be, unless a flag named them."""
    table = columns.table
    if guess:
        columns.guess = doubts.as_lists("If each row is one unit", table, occasions)
    doubts.doubt_rows(columns, occasions)
    if guess:
        columns.guess = doubts.as_lists(guess, table, occasions)
        if not sure:
            doubts.doubt_strays(columns, occasions)
        if occasions[1:]:
            doubts.doubt_lists_left(columns, occasions)
            doubt_worded_lists(columns, occasions)
    if occasions[1:]:
        doubts.doubt_traits(columns, occasions)
        if guess and are_ticks(cells := table.block(occasions)) and cells.blank.any():
            cause = "a blank may mean no or unknown. Write 1 for each mark and 0 for each no."
            raise Unsettled(table, cause, doubts.as_lists("If every blank is no", table, occasions))


def _doubt_live_dead(spec: Spec, history: int, frequencies: list[int], rows: Table) -> None:
    seen, weights = read_strings(rows, history, spec).seen, np.ones(len(rows), dtype=np.int64)
    if frequencies:
        weights = signed_frequencies(rows.block(frequencies), seen.max(axis=1, initial=False))[0]
    refuse_live_dead(rows, seen, weights)
