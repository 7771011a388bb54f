"""The results that span data sets: a total, and a comparison."""
