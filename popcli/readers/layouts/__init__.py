"""A table to data sets."""
