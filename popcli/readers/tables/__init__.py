"""Records to a table: its header, footer, totals and numbers. `table.py` is the way in."""
