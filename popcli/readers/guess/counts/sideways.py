"""Frequencies that run along a row: under their counts, under f1, f2, ..., or in flat pairs."""

import re
from dataclasses import replace
from functools import partial

import numpy as np

from popcli.core.arrays import Integers
from popcli.readers.guess import names
from popcli.readers.guess.groups import by_group
from popcli.readers.guess.totals import without_total
from popcli.readers.plain.counts.sightings import Sightings
from popcli.readers.plain.keys import repeated
from popcli.readers.plain.plans import Part, Plan, phrase
from popcli.readers.records.lexicon import Lexicon, spell
from popcli.readers.records.table import Cells, Column, Table
from popcli.readers.records.table.counts import F_PREFIX, as_counts, read_counts
from popcli.readers.spec import CountOptions

FEWEST_UNLABELLED = 3


def plan_pairs(table: Table, options: CountOptions) -> Plan[Sightings]:
    """The table is a run of numbers: its lines may break anywhere."""
    cells, start = table.block(table.header), int(options.occasions == "first")
    run = replace(cells, codes=cells.codes.ravel(), lines=table.lines.repeat(len(table.header)))
    occasions = run.take(slice(start)).whole_numbers("the number of occasions").tolist()
    if len(run.lines) % 2 != start or len(run.lines) < 2:
        hint = "" if start else " If the number of occasions comes first, give --occasions first."
        raise table.refusal(f"the last count has no frequency after it.{hint}", row=-1)
    counts, pooled_from = _read_counts(run.take(slice(start, None, 2)))
    sizes = run.take(slice(start + 1, None, 2)).whole_numbers("the frequency", optional=counts == 0)
    rows = Sightings(counts, sizes, None, pooled_from, *occasions)
    reading = phrase(table, "pairs of a count and its frequency")
    return Plan("pairs", reading, [(None, lambda: rows)])


def plan_sideways(table: Table, options: CountOptions) -> Plan[Sightings] | None:
    """None if the table is not of this kind."""
    top, body = _top_row(table)
    is_count = np.isfinite(as_counts(top).values)
    positions = np.compress(is_count, list(table.header)).tolist()
    if len(positions) < 2 or positions[-1] - positions[0] >= len(positions) or not body:
        return None
    heads, counts = dict(zip(table.header, top.text(), strict=True)), top.take(is_count)
    label = body.at(positions[0] - 1) if positions[0] - 1 in heads else None
    is_own_group = options.by and table.column(options.by).position in positions
    if is_own_group or not _are_counts(counts, heads, body, positions, options):
        return None
    later = [at for at in heads if at > positions[-1]]
    # A last count such as "5-9" or "more" must not be passed over.
    for at in later[:1]:
        is_other = F_PREFIX.match(counts.cell(0)) and not re.search(r"\d", heads[at])
        if body.at(at).numeric.any() and not (is_other or names.may_be_total(heads[at])):
            top.refuse(np.equal(list(heads), at), "the count is {cell}, not a whole number.")
    if label and (derived := label.where(names.is_derived)).any() and not derived.all():
        rows = names.all_quoted(label.take(derived).text(), 3)
        message = f"Not read, as worked out from the frequencies: the numbers beside {rows}."
        table.source.note("summary_rows", message)
        body = body.take(~derived)
    totals = [at for at in later if names.is_total(heads[at])][:1]
    read = partial(_read_row, counts, positions, totals, len(body) > 1)
    parts: list[Part[Sightings]]
    if options.by or len(body) == 1:
        parts = by_group(body, options.by, positions, read)
    else:
        body = without_total(body, positions)
        groups = body[label].text() if label else map(body.place, range(len(body)))
        parts = [(name, partial(read, body.take(slice(i, i + 1)))) for i, name in enumerate(groups)]
    span = f'counts "{counts.cell(0)}" to "{counts.cell(-1)}"'
    return Plan("frequencies", phrase(table, "a sideways frequency table", span), parts)


def _top_row(table: Table) -> tuple[Column, Table]:
    """The row that would have the counts, as a column; and the other rows."""
    texts, line, body = table.names, table.header_line, table
    if not table.has_header:
        says_frequency = [names.is_usual(table.first.cell(at), names.FREQUENCY) for at in (0, -1)]
        is_top = np.arange(len(table)) == (len(table) == 2 and says_frequency == [True, False])
        top, body = table.take(is_top), table.take(~is_top)
        texts, line = top.block(table.header).text(), top.lines[0]
    lexicon, codes = Lexicon(spell(texts), None, " "), np.arange(len(texts), dtype=np.int32)
    return Column(table.source, lexicon, codes, np.full(len(texts), line), (), "", 0), body


def _are_counts(
    top: Column, heads: dict[int, str], body: Table, positions: list[int], options: CountOptions
) -> bool:
    told, counts = options.layout == "frequencies", top.numbers.tolist()
    if all(map(F_PREFIX.match, top.text())) and body.has_header:
        binary = np.isin(body.block(positions).values, (0, 1)).all()
        return told or bool(options.by) or len(body) == 1 or not binary
    label = heads.get(positions[0] - 1, "")
    in_order = counts in (sorted(set(counts)), sorted(set(counts), reverse=True))
    if in_order and names.is_usual(label, names.COUNT) and not names.is_identifier(label):
        return len(body) == 1 or not body.at(positions[0] - 1).is_list
    rising = in_order and counts[0] <= 1 and len(counts) >= FEWEST_UNLABELLED
    if len(body) == 1:
        return rising or (told and in_order and len(body.header) > 2)
    return rising and (told or (bool(options.by) and body.has_header))


def _read_row(
    top: Column, positions: list[int], totals: list[int], may_stop: bool, row: Table
) -> Sightings:
    """With `may_stop`, a row may end at its largest count, since another goes further."""
    if len(row) > 1:
        raise row.refusal("the group has a row of frequencies already.", row=-1)
    counts, pooled_from = _read_counts(top)
    cells = row.block(positions)
    is_due = (counts > 0) & ~(np.logical_and.accumulate(cells.missing[0, ::-1])[::-1] & may_stop)
    weights = cells.whole_numbers("the frequency", optional=~is_due)[0]
    for total in map(row.at, totals):
        cause = f"the total is {{cell}}, but the frequencies add up to {weights.sum():,}."
        total.refuse(total.values != weights.sum(dtype=float), cause)
    return Sightings(counts, weights, None, pooled_from)


def _read_counts(column: Cells) -> tuple[Integers, int | None]:
    counts, pooled_from = read_counts(column)
    column.refuse(repeated(counts), "the count {cell} is there twice.")
    return counts, pooled_from
