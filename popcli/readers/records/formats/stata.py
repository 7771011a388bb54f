"""What Stata's `tabulate` prints for one variable, alone or in a log."""

import re
from itertools import takewhile

from popcli.readers.records.record import Grid, grid_of
from popcli.readers.records.source import Source

HEADER = re.compile(r"\| +Freq\. +Percent +Cum\. *\n *-+\+-+ *\n")
ROW = re.compile(r"(.*)\| +([\d.,]+) +([\d.,]+) *([\d.,]*) *")


def recognises(source: Source, start: str) -> bool:
    return bool(HEADER.search(start))


def read(source: Source, text: str) -> Grid:
    above, table, *others = HEADER.split(text)
    if others:
        raise source.refusal(f"there are {len(others) + 1} of Stata's tables. Keep one a file.")
    # A long label of the variable starts on the lines above.
    *lines, last = above.split("\n")
    earlier = list(takewhile(lambda each: each.rstrip().endswith("|"), reversed(lines)))
    label = " ".join(" ".join([*reversed(earlier), last]).replace("|", " ").split())
    rows = []
    for line, each in enumerate(table.split("\n"), start=len(lines) + 3):
        if row := ROW.fullmatch(each):
            rows.append((line, [cell.strip() for cell in row.groups()]))
            if not row[4]:
                break
        elif each.strip("-+ "):
            raise source.refusal("this is not a row of Stata's table.", line)
    source.format, source.decimal = "stata-tabulate", "," if rows and "," in rows[0][1][2] else "."
    return grid_of([label, "Freq.", "Percent", "Cum."], rows)
