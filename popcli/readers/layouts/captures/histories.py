"""Capture histories with their whole patterns, whichever way the file holds them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.errors import UsageError, did_you_mean
from popcli.readers.guess.groups import by_group
from popcli.readers.guess.presets import preset
from popcli.readers.guess.roles import Resolver, Unsettled
from popcli.readers.layouts.captures import doubts
from popcli.readers.layouts.captures.columns import find_frequency, find_occasions
from popcli.readers.layouts.captures.log import ROLES, Log, occasions_of, plan_log, read_log
from popcli.readers.layouts.captures.mark import (
    frequency_columns,
    refuse_live_dead,
    signed_frequencies,
)
from popcli.readers.layouts.captures.readings import as_records
from popcli.readers.limits import LARGEST_MATRIX
from popcli.readers.names import all_quoted
from popcli.readers.plain.missing import seen_rows
from popcli.readers.plain.plans import Part, Plan, phrase
from popcli.readers.plain.spellings import note_missed_matches, second_spelling
from popcli.readers.records.table import Cells, Column, Table
from popcli.readers.spec import HistoryOptions
from popcli.wording import counted, listed, quoted

# A dot is an occasion on which nobody looked. Any other digit or letter is a state.
STATES = re.compile(r"[0-9A-Za-z.]+")


@dataclass(frozen=True)
class Histories:
    """`seen` has a row for each row of `table`, and a column for each of `names`.

    A row stands for `weights` units, of which `lost` were not released after their last capture.
    Every row was seen, and may be there twice. `in_order` is false if a log does not tell in which
    order its occasions came.
    """

    table: Table
    names: tuple[str, ...]
    seen: Mask
    weights: Integers
    lost: Integers
    in_order: bool = True


def list_named(name: str, known: Sequence[str], flag: str) -> str:
    """The list of that name, in any case."""
    found = [each for each in known if each.casefold() == name.casefold()]
    if name in known or len(found) == 1:
        return name if name in known else found[0]
    hint = did_you_mean(name, known) or f" There are {all_quoted(known, 12)}."
    raise UsageError(f"{flag}: there is no list {quoted(name)}.{hint}")


def plan_histories(
    table: Table,
    options: HistoryOptions,
    covariates: Sequence[str] = (),
    *,
    sure: bool = False,
    noun: str = "occasion",
    otherwise: str = "",
) -> Plan[Histories]:
    """With `sure`, the user said that there are histories. `otherwise` refuses a table without."""
    options, is_mark = preset(table, options), table.source.format == "mark"
    if options.groups is not None and not is_mark:
        raise table.refusal("--groups is for MARK files, and this is not one.")
    if seen_in := options.seen_in:
        plan = plan_log(table, options, covariates, noun).then(partial(_of_log, seen_in))
        # One group may lack a list that another has.
        return _chosen(plan, options, table.column(seen_in).texts if options.by else ())
    columns = Resolver(table, options, ROLES, covariates)
    are_numbers = all(name.isdecimal() and name not in table.names for name in options.lists)
    occasions = [0] if is_mark else find_occasions(columns.free) if are_numbers else []
    # In a string, --lists numbers its places.
    places = options.lists if len(occasions) == 1 else ()
    if options.lists and not places:
        occasions = [table.column(name).position for name in options.lists]
    if not occasions:
        cause = "there are no histories: neither two columns of 0 and 1, nor strings such as 0110."
        cause += f" A row for each record needs --id, and --seen-in for its {noun}."
        raise Unsettled(table, otherwise or cause, *as_records(table, options))
    columns.take(*occasions)
    span = table.labels(occasions)
    if len(occasions) > 4:
        span = f"{table.labels(occasions[:1])} to {table.labels(occasions[-1:])}"
    if is_mark and not options.weights:
        columns.take(*(frequencies := frequency_columns(table.at(0), columns.free, options)))
    else:
        frequency = find_frequency(columns, occasions)
        frequencies = [frequency.position] if frequency else []
        _weigh(columns, occasions, None if options.lists else f"If the {noun}s are {span}", sure)
    read = partial(_read_rows, options, covariates, occasions)
    parts: list[Part[Histories]]
    if options.by and not columns.by:
        names = dict(enumerate(table.source.group_labels, start=1))
        parts = [(names.get(at) or str(at), partial(read, [at], table)) for at in frequencies]
    else:
        parts = by_group(table, options.by, frequencies or occasions, partial(read, frequencies))
    span = f"{len(occasions)} {noun}s: {span}" if occasions[1:] else f"history {span}"
    kind = "a frequency for each group in " if frequencies[1:] else "frequency " * len(frequencies)
    reading = phrase(table, "capture histories", span, kind + table.labels(frequencies))
    return _chosen(Plan("histories", reading, parts, columns.spare), replace(options, lists=places))


def _weigh(columns: Resolver, occasions: list[int], guess: str | None, sure: bool) -> None:
    """`guess` says which the occasions were taken to be, unless --lists named them."""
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
    if occasions[1:]:
        doubts.doubt_traits(columns, occasions)
        if guess and _are_ticks(cells := table.block(occasions)) and cells.blank.any():
            cause = "a blank may mean no or unknown. Write 1 for each mark and 0 for each no."
            raise Unsettled(table, cause, doubts.as_lists("If every blank is no", table, occasions))


def _are_ticks(cells: Cells) -> bool:
    """Whether the file has no way but a blank to write that a unit was not seen."""
    return 0 not in replace(cells, codes=np.arange(len(cells.lexicon), dtype=np.int32)).marks


def _chosen(
    plan: Plan[Histories], options: HistoryOptions, known: Sequence[str] = ()
) -> Plan[Histories]:
    """The units that were seen: on the occasions that --lists names, if it names any."""
    lists = options.lists

    def choose(found: Histories) -> Histories:
        names = tuple(list_named(name, known or found.names, "--lists") for name in lists)
        if len(set(names)) < max(len(names), 2):
            raise UsageError("--lists needs two names or more, each once.")
        places = np.array([[own == name for name in names] for own in found.names])
        seen, last = found.seen @ places, found.seen[:, ::-1].argmax(axis=1)
        if not (kept := seen.any(axis=1) | ~found.seen.any(axis=1)).all():
            aside = counted(int(found.weights[~kept].sum()), "unit")
            message = f"Set aside: {aside} seen only outside --lists. The estimate includes them."
            found.table.source.note("zeros_set_aside", message)
        lost = found.lost * places.max(axis=1)[::-1][last]
        return Histories(found.table, names, seen, found.weights * kept, lost)

    def seen(found: Histories) -> Histories:
        kept = seen_rows(found.table, found.seen.max(axis=1), found.weights)
        if options.id:
            matches = int(found.weights @ (found.seen.sum(axis=1) > 1))
            note_missed_matches(found.table.column(options.id).take(kept), matches)
        rows = found.seen[kept], found.weights[kept], found.lost[kept]
        return Histories(found.table.take(kept), found.names, *rows, found.in_order)

    if lists:
        reading = f"{plan.reading}, keeping {listed(lists, most=12)}"
        plan = replace(plan, reading=reading).then(choose)
    return plan.then(seen)


def _read_rows(
    options: HistoryOptions,
    covariates: Sequence[str],
    occasions: list[int],
    frequencies: list[int],
    table: Table,
) -> Histories:
    weights, lost = np.ones(len(table), dtype=np.int64), np.zeros(len(table), dtype=np.int64)
    if len(occasions) == 1:
        seen = _read_strings(table.at(occasions[0]))
        names = tuple(str(at + 1) for at in range(seen.shape[1]))
        if frequencies:
            weights, lost = signed_frequencies(table.block(frequencies), seen.max(axis=1))
        # RMark heads MARK's histories "ch".
        is_marks = table.source.format == "mark" or table.header[occasions[0]] == "ch"
        if is_marks and not options.lists:
            refuse_live_dead(table, seen, weights)
    else:
        cells = table.block(occasions)
        values, blank = np.where(cells.blank, 0, cells.marks), cells.blank & (not _are_ticks(cells))
        cells.refuse(blank, "an occasion is empty. Write 1 for each mark and 0 for a blank.")
        cells.refuse((values != 0) & (values != 1), "an occasion is {cell}, not 0 or 1.")
        seen, names = values == 1, tuple(table.header[at] or str(at + 1) for at in occasions)
        for at in frequencies:
            weights = table.at(at).whole_numbers("the frequency", optional=~seen.max(axis=1))
    if not options.id or frequencies:
        return Histories(table, names, seen, weights, lost)
    log = read_log(options, covariates, table)
    merged = np.zeros((len(log.units), len(names)), dtype=bool)
    np.logical_or.at(merged, log.owners, seen[np.isin(table.lines, log.rows.lines)])
    return Histories(log.units, names, merged, weights[: len(merged)], lost[: len(merged)])


def _read_strings(column: Column) -> Mask:
    length = len(column.cell(0))
    strange = column.where(lambda text: not STATES.fullmatch(text)) | column.missing
    column.refuse(strange, "the history is {cell}, not a string of 0 and 1.")
    cause = f"the history {{cell}} does not have {counted(length, 'occasion')}, as the first has."
    advice = "If a spreadsheet dropped leading zeros, save the column as text."
    column.refuse(column.where(lambda text: len(text) != length), f"{cause} {advice}")
    texts = [text if len(text) == length else "0" * length for text in column.texts]
    letters = np.frombuffer("".join(texts).encode("ascii", "replace"), dtype=np.uint8)
    return ~np.isin(letters.reshape(-1, length), list(b"0."))[column.codes]


def _of_log(seen_in: str, log: Log) -> Histories:
    source, found = log.rows.source, occasions_of(column := log.rows.column(seen_in))
    shape, was_seen = (len(log.units), len(found.names)), log.detections > 0
    if shape[0] * shape[1] > LARGEST_MATRIX:
        size = f"{shape[0]:,} units on {shape[1]:,} occasions"
        raise source.refusal(f"{size} are too many to keep each history.")
    seen = np.zeros(shape, dtype=bool)
    seen[log.owners[was_seen], found.codes[was_seen]] = True
    died = (column.values < 0) & (source.format == "secr")
    lost = np.bincount(log.owners, died).clip(max=1).astype(np.int64)
    if not column.is_numeric and (message := second_spelling(column)):
        source.warn("similar_lists", message)
    return Histories(log.units, found.names, seen, np.ones_like(lost), lost, found.in_order)
