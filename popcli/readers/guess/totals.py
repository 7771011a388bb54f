"""Total rows and columns, which are checked against the sum and then left out with a note."""

from collections.abc import Callable, Sequence

import numpy as np

from popcli.core.arrays import Array
from popcli.readers.guess.names import TOTAL, is_total, may_be_total
from popcli.readers.guess.summaries import is_summary
from popcli.readers.limits import LARGEST_COUNT
from popcli.readers.names import is_usual, plain, words
from popcli.readers.plain.sieve import among
from popcli.readers.records.table import Cells, Column, Table
from popcli.readers.records.table.table import sought
from popcli.wording import listed, quoted

LABELS_JUDGED = 4
REMARKS = frozenset({"note", "notes", "comment", "comments", "remark", "remarks"})
# Fewer runs of several rows, or smaller ones, may each have their sum beside them by chance.
FEWEST_RUNS, LEAST_SUBTOTAL = 3, 4
SUBTOTALS = "{} each add up the rows {} them. If they are subtotals, give --skip-lines."
STATISTICS = frozenset({"mean", "average", "median", "variance", "richness", "species richness"})
# As in "Total species" and "No. of individuals".
COUNTING = frozenset({"total", "number", "no", "nr", "n", "num", "of", "all"})
THINGS = frozenset({"species", "spp", "taxa", "otus", "individuals", "specimens", "reads"})
# These may be somebody's name, so they count only under a total.
PERHAPS_STATISTICS = STATISTICS.union(
    {"max", "maximum", "min", "minimum", "sd", "se", "std", "deviation", "n", "count", "number"}
)


def without_total(table: Table, summed: Sequence[int]) -> Table:
    """Leave out a last or first row that is the total of the columns at these positions.

    So too for a mean and the like at the end. A total that does not match is refused.
    """
    if len(table) < 2 or not summed:
        return table
    # A blank among the numbers must not pass for a total's missing label.
    others, corner = sorted(table.header.keys() - set(summed)), table.at(min(summed)).cell(-1)
    if not others or (summed[1:] and corner and may_be_total(corner)):
        others.append(min(summed))
    labels = table.only({*others[:LABELS_JUDGED], *others[-LABELS_JUDGED:]}).columns
    values = table.block(summed).values
    values[np.isinf(values)] = np.nan
    unread = _unread(table, summed)
    is_last_total = may_be_total(labels[0].cell(-1)) and not np.isnan(values[-1]).any()
    is_last_total = is_last_total and _adds_up(values[-1], values[:-1], unread)
    if not is_last_total and (end := _end_of_data(labels[0], values, unread)) < len(table):
        start = f"From {quoted(labels[0].cell(end))} on {table.place(end)}"
        message = f"{start}, the rows sum up the table, and are not read as data."
        table.source.note("summary_rows", message)
        return without_total(table.take(slice(end)), summed)
    sizes = np.nan_to_num(values[:, 0]).clip(0, 1e18)
    for row in np.flatnonzero((2 * sizes == sizes.cumsum())[:-1] & (sizes[:-1] > 0)).tolist():
        if any(_is_subtotal(each, row) for each in labels):
            cause = (
                "a total stands among the rows. Leave it out with --skip-lines, and any summaries "
                "under it."
            )
            raise table.refusal(cause, row)
    is_hinted = _is_hinted(labels, max(summed))
    for row, rest in ((-1, slice(-1)), (0, slice(1, None))):
        labelled = any(is_total(column.cell(row)) for column in labels)
        may_be = is_hinted if row else _counts_things(labels[0].cell(0))
        if not (labelled or (may_be and not np.isnan(values[row]).all())):
            continue
        # A formula that was never worked out is empty, and so is not wrong.
        sums = np.nansum(values[rest], axis=0)
        wrong = np.abs(values[row] - sums) > 1e-6
        if _adds_up(values[row], values[rest], unread):
            message = "is the total of the other rows, and is not read as data."
            table.source.note("total_row", f"{table.place(row).capitalize()} {message}")
            return table.take(rest)
        if labelled:
            total, actual = values[row][wrong][0], sums[wrong][0]
            cause = f"the total is {total:,.15g}, but the other rows add up to {actual:,.15g}."
            advice = "Correct it, or leave it out with --skip-lines. If it is data, give --exact."
            raise table.refusal(f"{cause} {advice}", row)
    return table


def _unread(table: Table, summed: Sequence[int]) -> list[Array]:
    """The numbers that a total may add up beside the table's: none, or some that flags left out."""
    found = [np.empty((0, len(summed)))]
    source, removed = table.source, table.source.removed
    if removed is None or not removed.contents.places.keys() >= set(summed):
        return found
    values = np.nan_to_num(removed.block(summed).values, nan=np.nan, posinf=np.nan, neginf=np.nan)
    choices = [np.ones(len(values), dtype=bool), ~among(removed.lines, source.options.skip_lines)]
    # A group's total takes in only its own rows.
    by = sought(source, dict(enumerate(source.names)), source.options.by or "")
    keys = [at for each in by for at in source.parts.get(each, [each])]
    if keys and removed.contents.places.keys() >= set(keys):
        own = [removed.written(at).where(table.written(at).cell(0).__eq__) for at in keys]
        choices += [each & np.all(own, axis=0) for each in choices]
    return found + [values[each] for each in choices]


def _adds_up(row: Array, others: Array, unread: list[Array]) -> bool:
    sums = (np.nansum(others, axis=0) + np.nansum(each, axis=0) for each in unread)
    return any(not (np.abs(row - each) > 1e-6).any() for each in sums)


def _is_hinted(labels: list[Column], last_summed: int) -> bool:
    """Whether the last row has a label such as "Sum", or no name where the row above has one."""
    is_named = has_label = False
    for column in labels:
        text, above = column.cell(-1), column.cell(-2)
        if may_be_total(text) and not may_be_total(above):
            is_aside = column.mentions(REMARKS) or (has_label and column.position > last_summed)
            if text or not (is_named or is_aside):
                return True
        # A column without a name only numbers the rows.
        elif text and column.name:
            has_label, is_named = True, is_named or text != above
    return False


def above_total(table: Table) -> Table:
    """To judge the columns by, since a total would spoil their shapes. Nothing is checked."""
    has_total = len(table) > 1 and plain(last := table.first.cell(-1)) and may_be_total(last)
    return table.take(slice(-1)) if has_total else table


def without_total_column(table: Table, positions: list[int]) -> list[int]:
    """Leave out a first or last column that is named as a total and is the sum of the others."""
    for edge, others in ((positions[-1], positions[:-1]), (positions[0], positions[1:])):
        if others and table.header[edge] and may_be_total(table.header[edge]):
            sums = np.nansum(table.block(others).values.clip(0, LARGEST_COUNT), axis=1)
            if ((column := table.at(edge)).values == sums).all():
                message = f"The column {column.label} is the sum of the others, and is not read."
                table.source.note("total_column", message)
                return others
    return positions


def unnamed_subtotals(cells: Cells) -> str:
    """Words about it if the rows fall into runs, each with its own sum above it or under it.

    A pivot table names such a row only for its family, and so only the arithmetic tells.
    """
    sizes = np.nan_to_num(cells.values).clip(0, LARGEST_COUNT).reshape(len(cells.lines), -1).sum(1)
    # Among ranked counts, one is often the sum of the next few.
    is_ranked = (np.diff(sizes) <= 0).all() or (np.diff(sizes) >= 0).all()
    for step in () if is_ranked else (1, -1):
        ends, starts = sizes[::step].cumsum(), [0]
        targets = ends + sizes[::step]
        while (row := starts[-1]) < len(ends):
            end = int(np.searchsorted(ends, targets[row] + 1e-6))
            if end <= row + 1 or ends[end - 1] < targets[row] - 1e-6:
                break
            starts.append(end)
        else:
            rows = np.arange(len(sizes))[::step][starts[:-1]]
            telling = (np.diff(starts) > 2) & (sizes[rows] >= LEAST_SUBTOTAL)
            if telling.sum() >= max(FEWEST_RUNS, len(rows) / 5):
                places = listed(list(map(cells.place, sorted(rows))), most=3)
                return SUBTOTALS.format(places, "under" if step > 0 else "above")
    return ""


def _is_subtotal(label: Column, row: int) -> bool:
    """For a row that adds up those above it. A pivot table writes "Carabidae Total"."""
    text, is_own = label.cell(row), label.cell(row) != label.cell(row - 1)
    return (row > 1 and is_total(text)) or (is_own and not TOTAL.isdisjoint(words(text)[1:][-1:]))


def _end_of_data(names: Column, values: Array, unread: list[Array]) -> int:
    """Where the last rows begin that sum up the table. Each has a name of its own."""

    def start(is_statistic: Callable[[str], bool]) -> int:
        row = len(names.lines) - 1
        while row and is_statistic(names.cell(row)) and (names.codes == names.codes[row]).sum() < 2:
            row -= 1
        return row + 1

    def sums_up(name: str, row: int, end: int) -> bool:
        return any(is_summary(name, values[row], np.vstack([values[:end], e])) for e in unread)

    end = start(_may_be_statistic)
    above = names.cell(end - 1)
    is_under = end < len(values) and above and may_be_total(above)
    if is_under and (is_total(above) or sums_up("total", end - 1, end - 1)):
        return end
    first = start(lambda name: plain(name) in map(plain, STATISTICS) or _counts_things(name))
    rows = range(first, len(values))
    # Of the rows so named, those that come before the summaries are data.
    for end in rows:
        if all(sums_up(names.cell(row), row, end) for row in rows[end - first :]):
            return end
    for row in rows[:1]:
        name = names.cell(row)
        message = (
            f"{quoted(name)} on {names.place(row)} is read as data, since its numbers do not sum "
            f"up the rows above. If it is a summary, give --skip-lines {names.lines[row]}."
        )
        names.source.warn("doubtful_count", message)
    return len(values)


def _may_be_statistic(name: str) -> bool:
    return _counts_things(name) or (is_usual(name, PERHAPS_STATISTICS) and not is_total(name))


def _counts_things(name: str) -> bool:
    said = set(words(name))
    return bool(said & COUNTING and said & THINGS) and said <= COUNTING | THINGS
