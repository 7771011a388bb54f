"""A table to the data of `petersen`, `quadrat`, `rr` and `shared-species`."""
