"""Capture histories, logs, series of samples and removals, read as a Spec says."""
