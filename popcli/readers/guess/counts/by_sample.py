"""Which way a table of species by samples runs, and whether it is one at all."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from popcli.readers.choices import IN_COLUMNS, IN_ROWS
from popcli.readers.guess import names
from popcli.readers.guess.captures.readings import as_logs
from popcli.readers.guess.counts.amounts import doubt_entries
from popcli.readers.guess.counts.doubts import HIGH
from popcli.readers.guess.counts.sizes import check_size, has_size_row
from popcli.readers.guess.keys import is_label, is_named_unit, repeating, repeats
from popcli.readers.guess.roles import GROUP, Reading, Resolver, Unsettled, warn
from popcli.readers.guess.samples import find_matrix, is_mothur, is_qiime
from popcli.readers.plain.counts.samples import are_apart
from popcli.readers.plain.samples import Matrix, read_matrix
from popcli.readers.plain.tables import narrowed
from popcli.readers.records.table import Table
from popcli.readers.spec import Spec, as_flag
from popcli.wording import listed

# A long table has few columns of numbers, and names its species more often than a slip would.
FEW_NUMBERS, LEAST_DISTINCT = 2, 0.8
NAMES_JUDGED = 200
BINOMIAL = re.compile(r"[A-Z][a-z]*[ ._]+[a-z]{4,}\W*$")
NUMBERED_VISIT = re.compile(rf"(?:{'|'.join(names.VISIT)}|catch|removal)\d+")


def orientations(table: Table) -> list[str]:
    """Which way the table may run, to judge by the header of its first column."""
    if is_mothur(table) or names.is_just(table.names[0], names.PLACE):
        return [IN_ROWS]
    is_species = is_qiime(table) or names.is_usual(table.names[0], names.TAXON)
    is_species |= any(map(names.is_species, table.names[:3]))
    is_species |= names.is_species(table.names[-1]) and table.at(max(table.header)).holds_text
    if is_species:
        return [IN_COLUMNS]
    # As in vegan: many columns with names of their own, and rows that are only numbered.
    are_named = len(table.header) > HIGH and all(name[-1:].isalpha() for name in table.names[1:9])
    return [IN_ROWS, IN_COLUMNS] if are_named and table.first.is_numeric else [IN_COLUMNS, IN_ROWS]


def as_samples(table: Table, layouts: Sequence[str] = ()) -> Iterator[Reading]:
    """Only where the layout is known, or the first column's name tells it."""
    if (layouts := layouts or orientations(table))[1:]:
        return
    line = "row" if layouts[0] == IN_ROWS else "column"
    if (table.block(list(table.header)[1:NAMES_JUDGED]).values > 1).any():
        yield Reading(f"If each {line} is a sample of its own", layout=layouts[0])
        yield Reading(f"If the {line}s are samples to add up", layout=layouts[0], pool=True)
    yield Reading(f"If a species counts once in each {line}", layout=layouts[0], incidence=True)


def guess_samples(table: Table, spec: Spec) -> Spec:
    layout, *others = [spec.layout] if spec.layout else orientations(table)
    columns, in_rows = Resolver(table, spec, [GROUP]), layout == IN_ROWS
    is_format = is_mothur(table) or is_qiime(table) or table.source.format
    if not is_format:
        _doubt_repeats(columns, spec, in_rows)
    if others:
        ways = [Reading(f"If they are its {each[11:]}", layout=each) for each in (layout, *others)]
        raise Unsettled(table, "the table does not say where its samples are.", *ways)
    if layout not in (usual := orientations(table)):
        cause = f"{table.first.label} heads a table that runs the other way."
        warn(table, cause, Reading("If it does", layout=usual[0]))
    found = find_matrix(table, replace(spec, layout=layout), in_rows, are_apart(spec, in_rows))
    matrix = read_matrix(narrowed(table, found), found, in_rows)
    _doubt_columns(columns, spec, matrix)
    if table.source.format == "biom":
        return found
    if not (spec.layout or is_format):
        _doubt_corner(matrix)
    if not spec.incidence:
        doubt_entries(matrix)
    if in_rows or spec.by or spec.occasions == "first" or not matrix.names:
        return found
    if not has_size_row(matrix.names, matrix.cells):
        return found
    if spec.incidence or spec.occasions:
        if not (spec.incidence or spec.pool):
            check_size(matrix.cells.take(slice(1)), spec)
        return found.without_lines(matrix.table.lines[:1].tolist())
    return replace(found, occasions="first")


def _doubt_columns(columns: Resolver, spec: Spec, matrix: Matrix) -> None:
    table, positions, in_rows = columns.table, matrix.positions, matrix.in_rows
    fewest = FEW_NUMBERS if in_rows and len(table) > HIGH else 1
    if len(positions) <= fewest and (spec.incidence or (spec.pool and in_rows)):
        advice = "For a long table, give --id and --seen-in."
        raise table.refusal(f"there are numbers only in {table.labels(positions)}. {advice}")
    if in_rows and all(NUMBERED_VISIT.fullmatch(names.plain(table.header[at])) for at in positions):
        columns.guess = None if spec.layout else Reading("If they are species", layout=IN_ROWS)
        cause = f"{table.labels(positions, most=2)} are named like samples, and not like species."
        other = Reading("If a row is a species", layout=IN_COLUMNS)
        columns.doubt(f"{cause} For the passes of a removal survey, see popcli removal.", other)


def _doubt_corner(matrix: Matrix) -> None:
    """The corner cell may name what runs along the header, and not what stands under it."""
    if not matrix.names:
        return
    table = matrix.table
    across = [table.header[at] for at in matrix.positions[:NAMES_JUDGED]]
    down = matrix.names.take(slice(NAMES_JUDGED)).text()
    species, samples = (across, down) if matrix.in_rows else (down, across)
    if _likeness(samples) > _likeness(species):
        lines, other = ("rows", IN_COLUMNS) if matrix.in_rows else ("columns", IN_ROWS)
        cause = (
            f"the {lines} are read as samples, since the table starts with {table.first.label}, "
            "but the other names speak against that."
        )
        warn(table, cause, Reading(f"If the {lines} are species", layout=other))


def _likeness(texts: Sequence[str]) -> int:
    """1 if most are named like species, -1 if most are named like samples, and else 0."""
    stems = [re.sub(r"\d+", " ", text) for text in texts]
    if 2 * sum(names.is_usual(stem, names.VISIT) for stem in stems) > len(texts):
        return -1
    latin = sum(bool(BINOMIAL.match(stem)) or names.is_species(stem) for stem in stems)
    return int(2 * latin > len(texts))


def _doubt_repeats(columns: Resolver, spec: Spec, in_rows: bool) -> None:
    """No flag makes a table of samples of one that has a row for each species in each sample."""
    table, positions, by = columns.table, list(columns.free.header), None if in_rows else columns.by
    free = table.only({*positions[:HIGH], *positions[-FEW_NUMBERS:]})
    numbers = sum(each.holds_numbers and not is_label(each) for each in free.columns)
    taxa = [each for each in free.named(names.is_species) if repeats(each, by)]
    is_narrow, is_wide = numbers <= FEW_NUMBERS, 2 * numbers > HIGH
    for unit in repeating(free, by, any_text=True) or taxa[:is_narrow]:
        cause = f"some rows have the same {unit.label}"
        logs = [] if is_wide else list(as_logs(free, unit))
        is_named = unit.mentions(names.TAXON | names.UNIT) or names.is_species(unit.name)
        is_common = len(unit.lexicon) < LEAST_DISTINCT * len(table)
        if is_narrow + is_common + (is_named and any("seen_in" in e.flags for e in logs)) > 1:
            given = dict.fromkeys(e for e in ("layout", "incidence", "pool") if getattr(spec, e))
            cause += f", as in a long table. Leave out {listed(list(map(as_flag, given)))}."
            raise Unsettled(table, cause, *(logs if is_named_unit(unit) else []))
        if not in_rows:
            if not spec.layout:
                columns.guess = Reading("If each row is another species", layout=IN_COLUMNS)
            columns.doubt(f"{cause}. If the file has groups, give --by.", code="repeated_id")
