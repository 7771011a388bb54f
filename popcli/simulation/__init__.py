"""Draw data with a known truth, estimate it, and summarise the errors."""
