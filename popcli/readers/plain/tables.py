"""From a grid to the table that the flags ask for: its rows, its columns, and those joined."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from popcli.errors import UsageError
from popcli.readers.conditions import Condition
from popcli.readers.plain.joining import joined, linked, parts_of
from popcli.readers.plain.sieve import Sieve, Test, among
from popcli.readers.plain.years import add_years, years_of
from popcli.readers.records.lexicon import tidy
from popcli.readers.records.record import Grid, Spans
from popcli.readers.records.sampling import Sampler
from popcli.readers.records.source import Fault, Source
from popcli.readers.records.table import Table
from popcli.readers.records.table.contents import load
from popcli.readers.records.table.table import position_of, sought
from popcli.readers.spec import Spec

# So many cells of the rows that are left out are held, to check a total against.
MOST_REMOVED = 2_000_000


def table_of(source: Source, grid: Grid, named: Sequence[str], *, tally: bool) -> Table:
    """See `loading.read_table`."""
    spec = source.options
    source.names = list(map(tidy, grid.header or [""] * grid.width))
    keys = list(filter(None, [spec.by, spec.id, spec.alias, spec.seen_in]))
    years = add_years(source, keys)
    header = dict(enumerate(source.names))
    find = partial(position_of, source, header)
    joins = {name: parts_of(source, header, name) for name in keys if {":", ","} & {*name}}
    joins = {name: parts for name, parts in joins.items() if parts[1:]}
    single = [name for name in named if name not in joins]
    # Unless only they are read, a column that is not there is refused by whoever needs it.
    own = (
        {*map(find, single)} if tally else {at for n in single for at in sought(source, header, n)}
    )
    skipped = set(map(find, spec.skip_columns))
    for at in skipped & own:
        raise UsageError(f"--skip-columns leaves out column {at + 1}, which another option names.")
    # These are read for what they say of another column or of the group, and have no other role.
    aside = {at for parts in joins.values() for at in parts}
    source.traits = {n: at for n in spec.group_columns for at in sought(source, header, n)[:1]}
    aside |= {*source.traits.values(), *years.values()}
    aside |= {find(spec.alias)} if spec.alias and spec.alias not in joins else set()
    shown = own if tally else header.keys() - skipped - (aside - own)
    positions = sorted((shown | aside) - years.keys())
    if skipped and not shown:
        raise UsageError("--skip-columns leaves no column.")
    tests = [Test(each, find(each.column)) for each in map(Condition.of, spec.where)]
    removed: list[Spans] = []
    sieved = _sieved(source, grid, tests, None if tally or grid.on_demand else removed)
    contents = load(source, sieved, positions, tally=tally)
    for fault in source.faults:
        if fault.position in own | aside:
            raise source.refusal(fault.cause, fault.address)
    kept = {at: header[at] for at in sorted(shown)}
    table = Table(source, contents, grid.header is not None, grid.header_line, kept, slice(None))
    table = replace(table, zero=spec.zero, one=spec.one)
    _put_years(table, years)
    if removed:
        rows = load(source, Grid(None, grid.width, lambda _: removed), positions, tally=False)
        source.removed = replace(table, contents=rows)
    others = sorted(header.keys() - skipped - years.keys())
    if len(positions) < grid.width:
        source.peek = partial(_sample, table, grid, others, tests, years)
    else:
        source.peek = partial(replace, table, header={at: header[at] for at in others})
    return _with_joins(table, joins)


def narrowed(table: Table, spec: Spec) -> Table:
    """Without what was left out after loading, and with the codes kept from the labels."""
    if (skipped := among(table.lines, spec.skip_lines)).any():
        table = table.take(~skipped)
    source, header = table.source, dict(enumerate(table.source.names))
    if later := [name for name in spec.skip_columns if name not in source.options.skip_columns]:
        table = table.only(table.header.keys() - {position_of(source, header, n) for n in later})
    table = replace(table, zero=spec.zero, one=spec.one)
    return table.verbatim(spec.labels, tallies=[] if spec.id else [spec.weights])


def _sample(
    table: Table, grid: Grid, positions: list[int], tests: list[Test], years: dict[int, int]
) -> Table:
    source, everything = table.source, list(range(grid.width))
    sampler = Sampler()
    for spans in () if grid.sample else grid.rows(everything):
        sampler.add(spans)
    some = (grid.sample or sampler.spans)()
    some = some.take(Sieve(source, tests).keeps(some, everything))
    rows = replace(grid, rows=lambda wanted: [some.only(wanted)])
    contents = load(source, rows, sorted({*positions, *years.values()}), tally=False)
    header = {at: source.names[at] for at in positions}
    return _put_years(replace(table, contents=contents, header=header, rows=slice(None)), years)


def _put_years(table: Table, years: dict[int, int]) -> Table:
    for position, dates in years.items():
        table.contents.put(position, *years_of(table.written(dates)))
    return table


def _with_joins(table: Table, joins: dict[str, tuple[int, ...]]) -> Table:
    source, spec, header = table.source, table.source.options, dict(table.header)
    written = replace(table, as_written=frozenset(range(len(source.names))))
    for name, parts in joins.items():
        position, source.names = len(source.names), [*source.names, tidy(name)]
        source.parts[position] = parts
        table.contents.put(position, *joined(list(map(written.at, parts))))
        header[position] = source.names[position]
    if spec.alias and spec.id:
        whole = replace(written, header=dict(enumerate(source.names)))
        unit, alias = whole.column(spec.id), whole.column(spec.alias)
        by = whole.column(spec.by) if spec.by and source.format != "mark" else None
        table.contents.put(unit.position, *linked(unit, alias, by))
        source.remarks.append(f"with {alias.label} as a second identifier")
        if alias.position in source.parts:
            del header[alias.position]
    return replace(table, header=header)


def _sieved(source: Source, grid: Grid, tests: list[Test], removed: list[Spans] | None) -> Grid:
    """On the way, the source is given the faults of the cells that are read.

    `removed` is given the rows that are left out, unless they are very many.
    """
    skipped, tested = source.options.skip_lines, {test.position for test in tests}

    def rows(positions: list[int]) -> Iterator[Spans]:
        sieve, needed = Sieve(source, tests), sorted({*positions, *tested})
        places = np.searchsorted(needed, positions).tolist()
        for spans in grid.rows(needed):
            faults = _faults(source, grid, spans, needed)
            for fault in (each for each in faults if each.position in tested):
                if not among(np.array([fault.line]), skipped)[0]:
                    raise source.refusal(fault.cause, fault.address)
            if tests or skipped:
                kept, spans = sieve.keeps(spans, needed), spans.only(places)
                if removed is not None and not kept.all():
                    removed.append(spans.take(~kept))
                    if (sieve.rows - sieve.kept) * len(positions) > MOST_REMOVED:
                        removed.clear()
                spans = spans.take(kept)
            read = set(spans.lines.tolist()) if faults else set()
            source.faults += [each for each in faults if each.line in read]
            yield spans
        sieve.finish()

    return replace(grid, rows=rows)


def _faults(source: Source, grid: Grid, spans: Spans, positions: list[int]) -> list[Fault]:
    """Those among these cells, unless --missing says what they mean."""
    if not grid.faults:
        return []
    rows = {line: row for row, line in enumerate(spans.lines.tolist())}
    columns = {position: at for at, position in enumerate(positions)}

    def text(fault: Fault) -> str:
        at = rows[fault.line], columns[fault.position]
        return spans.data[spans.starts[at] : spans.ends[at]].decode()

    found = (each for each in grid.faults if each.position in columns and each.line in rows)
    return [each for each in found if text(each) not in source.options.missing]
