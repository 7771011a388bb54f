"""What Stata's `tabulate` prints for one variable, alone or in a log."""

import re

from popcli.readers.records.record import Grid, Traits, grid_of
from popcli.readers.records.source import Source

HEADER = re.compile(r"\| +Freq\. +Percent +Cum\. *\n *-+\+-+ *\n")
# A long label of the variable starts on the lines above.
LABEL = re.compile(r"(?:^.*\| *\n)*^.*\Z", re.MULTILINE)
ROW = re.compile(r"(.*)\| +([\d.,]+) +([\d.,]+) *([\d.,]*) *")


def recognises(source: Source, start: str) -> bool:
    return bool(HEADER.search(start))


def read(source: Source, text: str) -> Grid:
    above, table, *others = HEADER.split(text)
    if others:
        raise source.refusal(f"there are {len(others) + 1} of Stata's tables. Keep one a file.")
    label = " ".join(LABEL.findall(above)[0].replace("|", " ").split())
    rows = []
    for line, each in enumerate(table.split("\n"), start=above.count("\n") + 3):
        if row := ROW.fullmatch(each):
            rows.append((line, [cell.strip() for cell in row.groups()]))
            if not row[4]:
                break
        elif each.strip("-+ "):
            raise source.refusal("this is not a row of Stata's table.", line)
    decimal = "," if rows and "," in rows[0][1][2] else "."
    header = [label, "Freq.", "Percent", "Cum."]
    return grid_of(header, rows, Traits("stata-tabulate", decimal=decimal))
