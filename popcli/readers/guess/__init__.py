"""Rows and flags to a `Spec`, with its doubts. Every word list and threshold is here."""
