"""A column that says whether a capture went back, in a log or beside histories."""

import numpy as np

from popcli.core.arrays import Mask
from popcli.readers.capture_specs import RecaptureSpec
from popcli.readers.plain.captures.marks import marks_of
from popcli.readers.records.table import Table
from popcli.readers.spec import Spec


def fate_column(spec: Spec) -> str | None:
    """That of --released or --not-released, which only petersen has."""
    return spec.fate if isinstance(spec, RecaptureSpec) else None


def not_released(table: Table, spec: Spec) -> Mask:
    """The rows whose unit did not go back. Under --not-released, a blank says that it did."""
    if not (isinstance(spec, RecaptureSpec) and spec.fate):
        return np.zeros(len(table), dtype=bool)
    column = table.column(spec.fate)
    marks = marks_of(table.block([column.position]))[:, 0]
    if spec.not_released:
        marks = np.where(column.blank, 0, marks)
    cause = f"{column.label} is {{cell}}, not yes or no. Name such a code with --one or --zero."
    column.refuse((marks != 0) & (marks != 1), cause)
    return np.asarray(marks == (1 if spec.not_released else 0))
