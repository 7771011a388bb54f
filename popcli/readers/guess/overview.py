"""What each column holds, for a user who must say which has which role."""

import re
from dataclasses import replace

import numpy as np

from popcli.core.columns import Summary, shortened
from popcli.errors import InputError
from popcli.readers.guess.roles import Unsettled
from popcli.readers.names import label
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import Spec

EXAMPLES, FEW_EXAMPLES, LONGEST_EXAMPLE = 4, 2, 18
# A refusal shows so many columns, and further ones only while it is shorter than this.
FEWEST_SHOWN, LONGEST_REFUSAL = 3, 480
MOST_READINGS, MOST_NAMED = 4, 10
# The kind of a column is judged by so many of its different values.
VALUES_JUDGED = 2_000
DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[./-]\d\d?[./-](?:\d\d){1,2}\b")


def summary(column: Column) -> Summary:
    filled = column.take(~column.blank)
    firsts = np.full(len(column.lexicon), len(filled.codes))
    np.minimum.at(firsts, filled.codes, np.arange(len(filled.codes)))
    firsts = np.sort(firsts[firsts < len(filled.codes)])
    judged = filled.take(firsts[:VALUES_JUDGED])
    texts = [judged.cell(row) for row in range(len(judged.codes))]
    judged = replace(judged, codes=np.arange(len(texts), dtype=np.int32)).respelt(texts)
    empty, examples = len(column.codes) - len(filled.codes), tuple(texts[:EXAMPLES])
    return Summary(column.position + 1, column.name, _kind(judged), len(firsts), empty, examples)


def _kind(values: Column) -> str:
    if not len((known := values.take(~values.missing)).codes):
        return "empty"
    if np.isin(known.marks, (0, 1)).all():
        return "0 or 1" if known.numeric.all() else "yes or no"
    if known.where(DATE.match).all():
        return "dates"
    if not known.numeric.all():
        return "mixed" if known.is_mostly_numeric else "text"
    if known.lexicon.is_zero_padded:
        return "codes"
    return "numbers" if (np.floor(known.values) != known.values).any() else "integers"


def showing_columns(error: Unsettled, table: Table, spec: Spec) -> InputError:
    """The columns are a note of the exception, and no part of its message, which results keep."""
    patterns = [f"{condition}, give {flags}." for condition, flags in spec.PATTERNS]
    readings = error.readings[:MOST_READINGS] or patterns
    refusal = InputError(error.source, error.cause, error.place, readings, error.group)
    whole = table if table.contents.repeats is None else table.source.sample
    if error.readings or not whole:
        refusal.add_note("See also popcli columns.")
        return refusal
    shown: list[str] = []
    for at in whole.header:
        if len(shown) >= FEWEST_SHOWN and len("; ".join([str(refusal), *shown])) > LONGEST_REFUSAL:
            rest = whole.labels(list(whole.header)[len(shown) :], most=MOST_NAMED)
            shown.append(f"{rest}: see popcli columns")
            break
        shown.append(_in_brief(summary(whole.at(at))))
    refusal.add_note(f"Columns: {'; '.join(shown)}.")
    return refusal


def _in_brief(column: Summary) -> str:
    examples = ", ".join(
        shortened(each, LONGEST_EXAMPLE) for each in column.examples[:FEW_EXAMPLES]
    )
    name = label(column.name, column.number - 1)
    if not column.different:
        return f"{name} (empty)"
    return f"{name} ({column.kind}, {column.different:,} different: {examples})"
