"""Totals and comparisons of many groups."""

from benchmarks.common import COMPARE, popcli

MAKE_FILES = """
import numpy as np
rng = np.random.default_rng(1)
for groups in (50, 500, 5000):
    with open(f"study{groups}.csv", "w") as file:
        file.write("year,y,f\\n")
        for group in range(groups):
            f = np.bincount(rng.negative_binomial(2, rng.uniform(0.4, 0.8), 1000))
            file.writelines(f"{group},{y},{n}\\n" for y, n in enumerate(f) if y and n)
"""


def study(groups):
    return popcli(f"compare study{groups}.csv --by year --sum --across year")


TARGETS = [
    ("50 groups, sum and across", study(50), COMPARE, 5),
    ("500 groups, over 50", study(500), study(50), 12),
    ("5,000 groups, over 500", study(5000), study(500), 12),
]
