"""What the columns are in capture histories, logs, series of samples and removals."""
