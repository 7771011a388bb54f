"""Distributions, and fitting them to a window of counts."""
