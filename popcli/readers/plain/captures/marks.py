"""Whether a row's unit was seen on each occasion: from a column for each, or from a string."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from popcli.core.arrays import Mask
from popcli.readers.records.source import Source
from popcli.readers.records.table import Cells, Column, Table
from popcli.readers.spec import Spec
from popcli.wording import counted, listed

# A dot is an occasion on which nobody looked. Any other digit or letter is a state.
STATES = re.compile(r"[0-9A-Za-z.]+")
NOT_A_MARK = (
    "an occasion is {cell}, not 0 or 1. Name such a code with --one or --zero, or with --missing "
    "if the occasion was not run."
)


@dataclass(frozen=True)
class Marks:
    """`seen` is (rows, occasions). `unknown` has the cells of those occasions that are empty."""

    names: tuple[str, ...]
    seen: Mask
    unknown: Sequence[tuple[Column, Mask]] = ()


def is_labelled(source: Source, position: int) -> bool:
    """Whether a column's words are the labels of the codes 0 and 1, as in Stata and SPSS."""
    return {0, 1} <= set(source.label_codes.get(position, {}).values())


def marks_of(cells: Cells) -> NDArray[np.float32]:
    """Those of a block of columns, where a label that stands for 0 or 1 counts as its code."""
    marks = cells.marks
    for place, at in enumerate(cells.positions):
        if is_labelled(cells.source, at):
            codes = cells.source.label_codes[at]
            known = np.array([codes.get(text, np.nan) for text in cells.texts])
            # Yes and no, and what --zero and --one name, say more than a code does.
            is_open = np.isnan(marks[:, place])
            marks[is_open, place] = known[cells.codes[is_open, place]]
    return marks


def are_ticks(cells: Cells) -> bool:
    """Whether the file has no way but a blank to write that a unit was not seen."""
    every = np.arange(len(cells.lexicon), dtype=np.int32)[:, None].repeat(len(cells.positions), 1)
    return 0 not in marks_of(replace(cells, codes=every))


def read_columns(table: Table, positions: Sequence[int], spec: Spec) -> Marks:
    cells = table.block(positions)
    values, blank = np.where(cells.blank, 0, marks_of(cells)), cells.blank & (not are_ticks(cells))
    was_run = _occasions_run(table, blank, [table.labels([at]) for at in positions])
    if not spec.drop_missing:
        advice = "Write 1 for each mark and 0 for a blank, or give --zero '' if a blank means no."
        cells.refuse(blank & was_run, f"an occasion is empty. {advice}")
    cells.refuse((values != 0) & (values != 1), NOT_A_MARK)
    places = np.flatnonzero(was_run).tolist()
    names = tuple(table.header[positions[j]] or str(positions[j] + 1) for j in places)
    unknown = [(table.at(positions[j]), blank[:, j]) for j in places if blank[:, j].any()]
    return Marks(names, values[:, was_run] == 1, unknown)


def read_strings(table: Table, position: int, spec: Spec, has_units: Mask | None = None) -> Marks:
    """A code of one character in --zero, --one or --missing holds within the strings too.

    An occasion with a dot in every row that `has_units` was not run, unless --lists names it.
    """
    column = table.at(position)
    codes = {"0": spec.zero, "1": spec.one, "\t": spec.missing}
    coding = {ord(code): new for new, own in codes.items() for code in own if len(code) == 1}
    texts = [text.translate(coding) for text in column.texts]
    length = len(column.cell(0))
    is_string = np.array([bool(STATES.fullmatch(text.replace("\t", "."))) for text in texts])
    strange = ~is_string[column.codes] | column.missing
    column.refuse(strange, "the history is {cell}, not a string of 0 and 1.")
    cause = f"the history {{cell}} does not have {counted(length, 'occasion')}, as the first has."
    advice = "If a spreadsheet dropped leading zeros, save the column as text."
    column.refuse(column.where(lambda text: len(text) != length), f"{cause} {advice}")
    joined = "".join(text if len(text) == length else "0" * length for text in texts)
    letters = np.frombuffer(joined.encode("ascii", "replace"), dtype=np.uint8).reshape(-1, length)
    names = [str(at + 1) for at in range(length)]
    is_idle = (letters == ord("\t")) | ((letters == ord(".")) & ~np.isin(names, spec.lists))
    used = column.codes[has_units] if has_units is not None and has_units.any() else column.codes
    was_run = _occasions_run(table, is_idle[np.unique(used)], names)
    seen = ~np.isin(letters[:, was_run], list(b"0.\t"))
    return Marks(tuple(np.compress(was_run, names).tolist()), seen[column.codes])


def _occasions_run(table: Table, missing: Mask, labels: Sequence[str]) -> Mask:
    was_run: Mask = ~missing.min(axis=0, initial=True)
    if was_run.all():
        return was_run
    if was_run.sum() < 2:
        raise table.refusal("fewer than two occasions were run: the others are empty throughout.")
    idle = listed(np.compress(~was_run, labels).tolist(), most=6)
    table.source.note("occasions_not_run", f"Empty throughout, and so taken as not run: {idle}.")
    return was_run
