"""Blocks to terminal text: 80 columns where the numbers allow, and never a number cut."""

import io
import re
import textwrap
from collections.abc import Iterable, Sequence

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
# A cell is wrapped after these, as in Upper:2022-07-01:trout or a path.
BREAKS = re.compile(r"(?<=[ :/\\])")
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
    widths = _own_widths([headers, *rows])
    # Closer columns are easier to read than wrapped names.
    gap = 1 if _span(widths, 1) <= WIDTH < _span(widths, GAP) else GAP
    widths = _narrowed(widths, [headers, *rows], grid.align, gap)
    table = Table(box=RULED, show_edge=False, pad_edge=False, padding=(0, 0, 0, gap - 1))
    for header, width, side in zip(headers, widths, grid.align, strict=True):
        table.add_column(
            Text(header), width=width, justify="left" if side == "l" else "right", overflow="fold"
        )
    for row in rows:
        table.add_row(*map(_wrapped, row, widths))
    console.width = max(WIDTH, sum(widths) + GAP * len(widths))
    console.print(table)


def fits(grid: Grid) -> bool:
    """Whether each row can have one line."""
    return _span(_own_widths([grid.headers, *grid.rows]), 1) <= WIDTH


def _own_widths(rows: Sequence[Sequence[str]]) -> list[int]:
    return [max(1, *map(cell_len, column)) for column in zip(*rows, strict=True)]


def _span(widths: Sequence[int], gap: int) -> int:
    return sum(widths) + gap * (len(widths) - 1)


def _narrowed(own: Sequence[int], rows: list[list[str]], align: str, gap: int) -> list[int]:
    """The widest text gives way until the table fits. Words are broken only as a last resort."""
    widths = list(own)
    if _span(widths, gap) <= WIDTH:
        return widths
    longest_words = {
        column: max(cell_len(word.rstrip()) for row in rows for word in BREAKS.split(row[column]))
        for column, side in enumerate(align)
        if side == "l"
    }
    for least in (longest_words, dict.fromkeys(longest_words, 0)):
        for _ in range(_span(widths, gap) - WIDTH):
            can_give = [at for at in least if widths[at] > max(least[at], NARROWEST_TEXT)]
            if not can_give:
                break
            widths[max(can_give, key=widths.__getitem__)] -= 1
    return widths


def _wrapped(cell: str, width: int) -> Text:
    if cell_len(cell) <= width:
        return Text(cell)
    lines = [""]
    for word in BREAKS.split(cell):
        if lines[-1] and cell_len((lines[-1] + word).rstrip()) > width:
            lines.append("")
        lines[-1] += word
    return Text("\n".join(line.rstrip() for line in lines))
