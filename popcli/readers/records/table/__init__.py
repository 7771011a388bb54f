"""Rows and columns of cells, which can be read as text, numbers, counts or marks."""

from popcli.readers.records.table.cells import Cells
from popcli.readers.records.table.column import Column
from popcli.readers.records.table.table import Table

__all__ = ["Cells", "Column", "Table"]
