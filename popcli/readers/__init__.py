"""Bytes to tables, and tables to data sets."""
