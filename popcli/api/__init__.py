"""A function for each command: it checks the options, reads, batches, and returns results."""
