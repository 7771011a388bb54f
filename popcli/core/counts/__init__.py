"""Population size from how often each unit was seen."""
