"""A table to data sets of counts: layouts and covariates. `datasets.py` is the way in."""
