"""Bytes to a table of text: encodings, dialects, headers and numbers. `table.py` is the way in."""
