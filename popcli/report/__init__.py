"""Results to the terminal, JSON, CSV and plots."""
