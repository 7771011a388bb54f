"""Files whose rectangle is far larger than what they hold."""

from benchmarks.common import COMPARE, popcli

MAKE_FILES = """
import json, random, openpyxl
random.seed(1)
rows, columns = ([{"id": str(at)} for at in range(size)] for size in (100_000, 1_000))
places = random.sample(range(10**8), 500_000)
data = [[*divmod(at, 1_000), random.choice([1, 1, 1, 2, 2, 3, 7])] for at in places]
with open("sparse.biom", "w") as file:
    json.dump({"rows": rows, "columns": columns, "matrix_type": "sparse", "data": data}, file)
book = openpyxl.Workbook()
for row in [["count", "frequency"], [1, 60], [2, 25], [3, 10]]:
    book.active.append(row)
book.active["XFD1048576"] = "x"
book.save("stray.xlsx")
"""

TARGETS = [
    ("a workbook with a stray cell", popcli("compare stray.xlsx"), COMPARE, 1.5),
    ("sparse BIOM, 100,000 by 1,000", popcli("tabulate sparse.biom --pool"), COMPARE, 10),
]
