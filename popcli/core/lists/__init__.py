"""Several overlapping lists: log-linear models of who is on which."""
