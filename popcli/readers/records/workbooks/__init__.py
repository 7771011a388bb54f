"""Each kind of workbook, as the cells that are filled in each of its sheets."""
