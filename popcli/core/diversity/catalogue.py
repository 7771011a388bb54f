"""The names of the rows. Free of numpy, for `--help`."""

# The Hill numbers of orders 0, 1 and 2.
ORDERS = ("richness", "shannon", "simpson")
OBSERVED = tuple(f"observed-{name}" for name in ORDERS)
# The total richness is `compare`'s to estimate.
ASYMPTOTIC = tuple(f"asymptotic-{name}" for name in ORDERS[1:])
ROWS = (*ORDERS, *OBSERVED, *ASYMPTOTIC)

# No sample is carried on beyond this many times its size.
FARTHEST = 2
REPLICATES = 200
SEED = 1
