"""Bytes or a DataFrame to records of cells. `opening.py` is the way in."""
