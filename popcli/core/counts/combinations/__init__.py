"""The methods that let the distribution vary: `robust`, `mixture` and `combined`."""
