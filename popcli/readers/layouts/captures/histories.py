"""Capture histories with their whole patterns, whichever way the file holds them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.core.results import Note
from popcli.errors import InputError, UsageError, did_you_mean
from popcli.readers.layouts.captures.columns import (
    as_lists,
    doubts,
    find_frequency,
    find_occasions,
    lists_left,
    strays,
    traits_taken,
)
from popcli.readers.layouts.captures.log import (
    ROLES,
    Log,
    as_records,
    occasions_of,
    plan_log,
    read_log,
)
from popcli.readers.layouts.captures.mark import frequency_columns
from popcli.readers.layouts.formats import preset
from popcli.readers.layouts.missing import seen_rows
from popcli.readers.layouts.plans import Noted, Part, Plan, by_group
from popcli.readers.layouts.roles import GROUP, Reading, Resolver, Unsettled, weigh
from popcli.readers.layouts.spellings import spelt_alike
from popcli.readers.layouts.values import marks, read_frequency_column
from popcli.readers.limits import LARGEST_MATRIX
from popcli.readers.names import quoted
from popcli.readers.options import HistoryOptions
from popcli.readers.tables.table import Column, Table
from popcli.wording import counted, listed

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


def need_histories(
    table: Table,
    options: HistoryOptions,
    covariates: Sequence[str] = (),
    *,
    sure: bool = False,
    noun: str = "occasion",
) -> Plan[Histories]:
    if found := plan_histories(table, options, covariates, sure=sure, noun=noun):
        return found
    cause = "there are no histories: neither two columns of 0 and 1, nor strings such as 0110."
    cause += f" A row for each record needs --id, and --seen-in for its {noun}."
    raise Unsettled(table.source, cause, as_records(table, options))


def named_in(options: HistoryOptions) -> list[str]:
    """The columns that the flags name. In a log, the lists are values and not columns."""
    lists = () if options.seen_in else options.lists
    return list(filter(None, [*(getattr(options, role.flag) for role in ROLES), *lists]))


def list_named(name: str, known: Sequence[str], flag: str) -> str:
    """The list of that name, in any case."""
    found = [each for each in known if each.casefold() == name.casefold()]
    if name in known or len(found) == 1:
        return name if name in known else found[0]
    hint = did_you_mean(name, known) or f" There are {listed(list(map(quoted, known)), most=12)}."
    raise UsageError(f"{flag}: there is no list {quoted(name)}.{hint}")


def check_history_options(options: HistoryOptions) -> None:
    if options.seen_in and not options.id:
        raise UsageError("--seen-in needs --id, the column that says who was seen.")
    if len(set(options.lists)) < len(options.lists):
        raise UsageError("--lists names a column twice.")
    if options.groups is not None and options.weights:
        raise UsageError("--groups and --weights both say where the frequencies are. Give one.")


def plan_histories(
    table: Table,
    options: HistoryOptions,
    covariates: Sequence[str] = (),
    *,
    sure: bool = False,
    noun: str = "occasion",
) -> Plan[Histories] | None:
    """None if there are none. With `sure`, the user said that the rows are histories."""
    options = preset(table, options)
    if options.groups is not None and table.format != "mark":
        raise InputError(table.source, "--groups is for MARK files, and this is not one.")
    if seen_in := options.seen_in:
        plan = plan_log(table, options, covariates, noun).then(partial(_of_log, seen_in))
        # One group may lack a list that another has.
        return _chosen(plan, options.lists, table.column(seen_in).texts if options.by else ())
    columns = Resolver(table, options, ROLES, covariates)
    are_numbers = all(name.isdecimal() and name not in table.names for name in options.lists)
    occasions = (
        [0] if table.format == "mark" else find_occasions(columns.free) if are_numbers else []
    )
    places = options.lists if len(occasions) == 1 else ()
    flagged = [] if places else [table.column(name).position for name in options.lists]
    occasions = flagged or occasions
    if not occasions:
        return None
    columns.take(*occasions)
    labels = [table.label(at) for at in occasions]
    span = f"{labels[0]} to {labels[-1]}" if len(labels) > 4 else listed(labels)
    notes = []
    if table.format == "mark" and not options.weights:
        frequencies = frequency_columns(table.at(0), columns.free, options)
        columns.take(*frequencies)
    else:
        frequency = find_frequency(columns, occasions)
        frequencies = [frequency.position] if frequency else []
        lists = as_lists(columns, occasions)
        guess = None if options.lists else Reading("If each row is one unit", lists)
        notes = weigh(table, doubts(columns, occasions), guess)
        guess = guess and Reading(f"If the {noun}s are {span}", lists)
        if guess and not sure:
            weigh(table, strays(columns, occasions), guess)
        if occasions[1:]:
            notes += _weigh_columns(columns, occasions, guess)
    read = partial(_read_rows, options, covariates, occasions)
    parts: list[Part[Histories]]
    if options.by and not columns.holder(GROUP):
        names = dict(enumerate(table.group_labels, start=1))
        parts = [(names.get(at) or str(at), partial(read, [at], table)) for at in frequencies]
    else:
        parts = by_group(table, options.by, frequencies or occasions, partial(read, frequencies))
    kind = "a frequency for each group in " if frequencies[1:] else "frequency " * len(frequencies)
    reading = table.reading(
        "capture histories",
        f"{len(occasions)} {noun}s: {span}" if occasions[1:] else f"history {span}",
        kind + listed([table.label(at) for at in frequencies], most=4),
    )
    return _chosen(Plan("histories", reading, parts, notes, columns.spare), places)


def _weigh_columns(columns: Resolver, occasions: list[int], guess: Reading | None) -> list[Note]:
    table = columns.table
    against, others = lists_left(columns, occasions) if guess else ([], [])
    notes = weigh(table, [*against, *traits_taken(columns, occasions)], guess)
    if guess and _are_ticks(cells := table.block(occasions)) and cells.blank.any():
        cause = "a blank may mean no or unknown. Write 1 for each mark and 0 for each no."
        raise Unsettled(table.source, cause, [replace(guess, condition="If every blank is no")])
    return notes + weigh(table, others, None)


def _are_ticks(cells: Column) -> bool:
    """Whether the file has no way but a blank to write that a unit was not seen."""
    return not (
        marks(replace(cells, codes=np.arange(len(cells.lexicon), dtype=np.int32))) == 0
    ).any()


def _chosen(
    plan: Plan[Histories], lists: Sequence[str], known: Sequence[str] = ()
) -> Plan[Histories]:
    """The units that were seen: on the occasions that `lists` names, if it names any."""

    def choose(found: Histories) -> Noted[Histories]:
        names = tuple(list_named(name, known or found.names, "--lists") for name in lists)
        if len(set(names)) < max(len(names), 2):
            raise UsageError("--lists needs two names or more, each once.")
        places = np.array([[own == name for name in names] for own in found.names])
        seen, last = found.seen @ places, found.seen[:, ::-1].argmax(axis=1)
        kept = seen.any(axis=1) | ~found.seen.any(axis=1)
        lost = found.lost * places.max(axis=1)[::-1][last]
        aside = counted(int(found.weights[~kept].sum()), "unit")
        message = f"Set aside: {aside} seen only outside --lists. The estimate includes them."
        chosen = Histories(found.table, names, seen, found.weights * kept, lost)
        return chosen, [] if kept.all() else [Note("zeros_set_aside", message)]

    if lists:
        plan = replace(plan, reading=f"{plan.reading}, keeping {listed(lists, most=12)}").then(
            choose
        )
    return plan.then(_seen)


def _read_rows(
    options: HistoryOptions,
    covariates: Sequence[str],
    occasions: list[int],
    frequencies: list[int],
    table: Table,
) -> Noted[Histories]:
    if len(occasions) == 1:
        seen = _read_strings(table.at(occasions[0]))
        names = tuple(str(at + 1) for at in range(seen.shape[1]))
    else:
        cells = table.block(occasions)
        values = np.where(cells.blank, 0, marks(cells))
        blank = cells.blank & (not _are_ticks(cells))
        cells.refuse(blank, "an occasion is empty. Write 1 for each mark and 0 for a blank.")
        cells.refuse((values != 0) & (values != 1), "an occasion is {cell}, not 0 or 1.")
        seen, names = values == 1, tuple(table.header[at] or str(at + 1) for at in occasions)
    weights, lost = np.ones(len(table), dtype=np.int64), np.zeros(len(table), dtype=np.int64)
    # MARK and RMark write a minus before the number of units that were not released.
    if frequencies and len(occasions) == 1:
        weights, lost = _signed_frequencies(table.block(frequencies), seen.max(axis=1))
    elif frequencies:
        weights = read_frequency_column(table.at(frequencies[0]), seen.max(axis=1))
    histories = Histories(table, names, seen, weights, lost)
    if not options.id or frequencies:
        return histories, ()
    log, notes = read_log(options, covariates, table)
    merged = np.zeros((len(log.units), len(names)), dtype=bool)
    np.logical_or.at(merged, log.owners, seen[np.isin(table.lines, log.rows.lines)])
    return Histories(log.units, names, merged, weights[: len(merged)], lost[: len(merged)]), notes


def _read_strings(column: Column) -> Mask:
    length = len(column.cell(0))
    strange = column.where(lambda text: not STATES.fullmatch(text)) | column.missing
    column.refuse(strange, "the history is {cell}, not a string of 0 and 1.")
    cause = (
        f"the history {{cell}} does not have {counted(length, 'occasion')}, as the first has. "
        "If a spreadsheet dropped leading zeros, save the column as text."
    )
    column.refuse(column.where(lambda text: len(text) != length), cause)
    texts = [text if len(text) == length else "0" * length for text in column.texts]
    letters = np.frombuffer("".join(texts).encode("ascii", "replace"), dtype=np.uint8)
    return ~np.isin(letters.reshape(-1, length), list(b"0."))[column.codes]


def _signed_frequencies(cells: Column, seen: Mask) -> tuple[Integers, Integers]:
    cells.take(seen).real_numbers("the frequency")
    values = np.where(cells.missing, 0, cells.loose_numbers())
    is_whole = (np.abs(values) <= 1e15) & (values == np.floor(values))
    cells.refuse(~is_whole, "the frequency is {cell}, not a whole number.")
    signed = values.astype(np.int64)
    return np.abs(signed).sum(axis=1), -signed.clip(max=0).sum(axis=1)


def _of_log(seen_in: str, log: Log) -> Noted[Histories]:
    table, found = log.rows, occasions_of(log, seen_in)
    shape = len(log.units), len(found.names)
    if shape[0] * shape[1] > LARGEST_MATRIX:
        cause = f"{shape[0]:,} units on {shape[1]:,} occasions are too many to keep each history."
        raise InputError(table.source, cause)
    seen = np.zeros(shape, dtype=bool)
    seen[found.units, found.codes] = True
    died = table.column(seen_in).loose_numbers() < 0
    lost = np.bincount(log.owners, died & (table.format == "secr")).clip(max=1).astype(np.int64)
    alike = [listed(list(map(quoted, pair))) for pair in spelt_alike(found.names)[:1]]
    advice = "are read as two. If they are one, spell them alike."
    notes = [Note("similar_lists", f"{pair} {advice}") for pair in alike]
    return Histories(log.units, found.names, seen, np.ones_like(lost), lost, found.in_order), notes


def _seen(found: Histories) -> Noted[Histories]:
    kept, notes = seen_rows(found.table.source, found.seen.max(axis=1), found.weights)
    table, seen = found.table.take(kept), found.seen[kept]
    return replace(
        found, table=table, seen=seen, weights=found.weights[kept], lost=found.lost[kept]
    ), notes
