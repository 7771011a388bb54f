"""Figures, by matplotlib. Nothing imports these modules unless a plot is asked for."""
