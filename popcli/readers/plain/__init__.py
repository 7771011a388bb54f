"""Rows and a `Spec` to data sets. It knows no column's name and no word, and never guesses."""
