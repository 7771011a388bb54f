"""How many species two communities share, from a sample of each."""
