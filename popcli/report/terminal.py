"""Blocks to terminal text: 80 columns where the numbers allow, and never a number cut."""

import io
import textwrap
from collections.abc import Iterable

from rich import box
from rich.cells import cell_len
from rich.console import Console
from rich.table import Table
from rich.text import Text

from popcli.report.blocks import Block, Bullets, Grid, Paragraph
from popcli.report.safe_text import printable

WIDTH = 80
GAP = 2
NARROWEST_TEXT = 12
# A rule under the header and nothing else, in ASCII, which every terminal has.
RULED = box.Box("    \n    \n -  \n    \n    \n    \n    \n    \n", ascii=True)


def render(blocks: Iterable[Block], styled: bool) -> str:
    text = io.StringIO()
    console = Console(
        file=text, width=WIDTH, force_terminal=styled, color_system="standard" if styled else None
    )
    for block in blocks:
        if isinstance(block, Grid):
            _print_grid(console, block)
        elif isinstance(block, Paragraph):
            _print_paragraph(console, block)
        elif block.items:
            _print_bullets(console, block)
        else:
            continue
        console.line()
    return "\n".join(line.rstrip() for line in text.getvalue().rstrip().split("\n")) + "\n"


def _print_paragraph(console: Console, paragraph: Paragraph) -> None:
    lines = textwrap.fill(
        printable(paragraph.text),
        WIDTH,
        initial_indent=paragraph.label,
        subsequent_indent=" " * len(paragraph.label),
        break_long_words=False,
        break_on_hyphens=False,
    )
    console.print(Text(lines, paragraph.style), soft_wrap=True)


def _print_bullets(console: Console, bullets: Bullets) -> None:
    _print_paragraph(console, Paragraph(bullets.title, "bold"))
    for item in bullets.items:
        _print_paragraph(console, Paragraph(item, label="- "))


def _print_grid(console: Console, grid: Grid) -> None:
    if grid.title:
        _print_paragraph(console, Paragraph(grid.title, "bold"))
    headers, *rows = [[printable(cell) for cell in row] for row in (grid.headers, *grid.rows)]
    widths = _column_widths([headers, *rows], grid.align)
    table = Table(box=RULED, show_edge=False, pad_edge=False, padding=(0, 0, 0, GAP - 1))
    for header, width, side in zip(headers, widths, grid.align, strict=True):
        table.add_column(
            Text(header), width=width, justify="left" if side == "l" else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*map(Text, row))
    console.width = max(WIDTH, sum(widths) + GAP * len(widths))
    console.print(table)


def _column_widths(rows: list[list[str]], align: str) -> list[int]:
    """Each column's own width, with the widest text giving way until the table fits."""
    widths = [max(1, *map(cell_len, column)) for column in zip(*rows, strict=True)]
    text_columns = [column for column, side in enumerate(align) if side == "l"]
    for _ in range(sum(widths) + GAP * (len(widths) - 1) - WIDTH):
        widest = max(text_columns, key=widths.__getitem__, default=None)
        if widest is None or widths[widest] <= NARROWEST_TEXT:
            break
        widths[widest] -= 1
    return widths
