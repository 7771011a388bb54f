"""Tables of species by samples, as QIIME, mothur, vegan and spreadsheets write them."""

from dataclasses import replace

import numpy as np

from popcli.readers.guess.groups import lines_gone
from popcli.readers.guess.names import NO_COUNT, VISIT, is_identifier, is_total
from popcli.readers.guess.roles import Flags, Unsettled, reference, reference_to
from popcli.readers.guess.strays import SETTING, without_strays, without_variables
from popcli.readers.guess.totals import without_total, without_total_column
from popcli.readers.names import plain
from popcli.readers.plain.keys import has_repeats
from popcli.readers.plain.samples import read_matrix
from popcli.readers.records.signatures import mothur_columns
from popcli.readers.records.table import Cells, Column, Table

QIIME = {"otuid", "featureid", "asvid"}
ROW_NAMES = {"sample", "samples", "site", "plot", "quadrat", "station", "group", "year"}
DASHES = frozenset("-–—.")
# A smaller share of them may be values that are not known.
FEWEST_DASHES = 0.2
# The lowest classes of cover, and a tick. A column of them alone is still a species or a sample.
TRACES = frozenset({"+", "r", "x", "X"})


def is_mothur(table: Table) -> bool:
    return bool(mothur_columns(table.source))


def is_qiime(table: Table) -> bool:
    """Or of another format that has its species in the rows."""
    return plain(table.names[0]) in QIIME or table.source.format == "lineages"


def find_matrix(table: Table, spec: Flags, in_rows: bool, are_apart: bool = False) -> Flags:
    """Set apart the row names, text such as a taxonomy, totals, and variables of the sites."""
    if table.source.format == "biom":
        # It holds nothing else, and may be too large to look at as a whole.
        return replace(spec, names=spec.names or reference(table.first))
    own = table if is_mothur(table) else table.without(table.column(spec.by) if spec.by else None)
    if not own.header:
        raise table.refusal("there is no column of counts.")
    if spec.names:
        positions = read_matrix(table, spec, in_rows).positions
        names: Column | None = table.column(spec.names)
    else:
        names, positions = _row_names(own)
    texts = _text_columns(table, positions)
    names = table.at(texts[0]) if names is None and texts else names
    if not (positions := _without_variables(table, positions, texts, in_rows)):
        raise Unsettled(table, "there is no column of counts.")
    positions = without_total_column(table, positions)
    positions = [at for at in positions if not is_total(table.header[at])] or positions
    rows = without_total(table, positions)
    rows, positions = without_strays(rows, names, positions, in_rows, are_apart)
    kept = {*positions, *mothur_columns(table.source), *([names.position] if names else [])}
    spec = spec.without_columns(reference(own.at(at)) for at in own.header if at not in kept)
    spec = spec.without_lines(lines_gone(table, rows))
    zero = dict.fromkeys([*spec.zero, *_signs_of_zero(rows.block(positions))])
    return replace(spec, names=spec.names or reference_to(names), zero=tuple(zero))


def _text_columns(table: Table, positions: list[int]) -> list[int]:
    cells = table.block(positions)
    if (cells.lexicon.missing | ~np.isnan(cells.lexicon.reals.values)).all():
        return []
    entries = cells.numeric | cells.where(TRACES.__contains__)
    return np.compress((~entries & ~cells.missing).sum(0) > entries.sum(0), positions).tolist()


def _without_variables(
    table: Table, positions: list[int], texts: list[int], in_rows: bool
) -> list[int]:
    header, left_out = table.header, set(texts)
    left_out |= {a for a in positions[:3] if is_identifier(header[a]) and _ends_in_id(header[a])}
    positions = [at for at in positions if at not in left_out and header[at].lower() not in SETTING]
    return without_variables(table, positions) if in_rows and positions else positions


def _signs_of_zero(cells: Cells) -> list[str]:
    """An empty cell, a dash or a dot is a 0 only in a table with no other way to write it."""
    if (cells.lexicon.wholes.values == 0).any() or not (missing := cells.missing).any():
        return []
    signs = sorted(cells.texts[code] for code in np.unique(cells.codes[missing]).tolist())
    is_dashed = set(signs) <= DASHES and missing.mean() > FEWEST_DASHES
    return signs if signs == [""] or is_dashed else []


def _row_names(table: Table) -> tuple[Column | None, list[int]]:
    """The first column if it names the rows, and the positions after it."""
    first, (_, *others) = table.first, table.header
    if own := mothur_columns(table.source):
        names = table.at(own[1]) if own[1] in table.header else None
        return names, [at for at in table.header if at not in own]
    if others[1:] and first.is_numeric and not is_qiime(table):
        # Numbers to the left of the names are neither a sample nor a way to match two files.
        second = table.at(others[0])
        if not (second.is_mostly_numeric or second.missing.all()):
            return second, others[1:]
    is_named = is_identifier(first.name) and not any(map(str.isdigit, first.name.rstrip(": 0")))
    # "taxid" names the rows, and "Madrid" does not. "No." does, and "Pond" may be a sample.
    is_key = _ends_in_id(first.name) or first.is_called(NO_COUNT - VISIT)
    is_named |= is_key and len(table) > 4 and not has_repeats(first)
    is_named = table.has_header and (is_named or first.plain_name in ROW_NAMES | QIIME)
    is_numbered = len(table) > 4 and first.is_serial and len(others) > 1
    if others and (is_named or is_numbered or not first.is_mostly_numeric):
        return first, others
    return None, list(table.header)


def _ends_in_id(name: str) -> bool:
    return plain(name).endswith("id")
