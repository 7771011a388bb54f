"""Hill numbers of a sample, cut short or carried on to a common standard."""
