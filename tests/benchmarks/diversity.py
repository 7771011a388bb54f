"""`diversity`, with its 200 replicates, against one `compare`.

The reads are 100 samples of 2,000 taxa and 100,000 reads each.
"""

from benchmarks.common import COMPARE, REFERENCE, popcli

MAKE_FILES = """
import numpy as np
rng = np.random.default_rng(1)
shares = rng.lognormal(0, 2, 2000) * rng.lognormal(0, 0.5, (100, 2000))
reads = rng.multinomial(100_000, shares / shares.sum(axis=1, keepdims=True))
with open("reads.csv", "w") as file:
    print("taxon", *(f"s{sample}" for sample in range(100)), sep=",", file=file)
    for taxon, row in enumerate(reads.T):
        print(f"t{taxon}", *row, sep=",", file=file)
"""

TARGETS = [
    (
        "diversity, spiders",
        popcli(f"diversity {REFERENCE}/spider.csv --by site --count count"),
        COMPARE,
        1.2,
    ),
    (
        "diversity, 50 plots",
        popcli(f"diversity {REFERENCE}/bci.csv --layout samples-in-rows"),
        COMPARE,
        4,
    ),
    (
        "diversity, 100 of reads",
        popcli("diversity reads.csv --layout samples-in-columns"),
        COMPARE,
        40,
    ),
]
