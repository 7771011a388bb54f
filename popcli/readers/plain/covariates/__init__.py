"""Formulas, and the columns that describe the units."""
