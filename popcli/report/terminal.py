"""Blocks to terminal text: 80 columns where the numbers allow, and never a number cut."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from rich.cells import cell_len, chop_cells

from popcli.report.blocks import Block, Bullets, Grid, Paragraph
from popcli.report.safe_text import printable

WIDTH = 80
GAP = 2
NARROWEST_TEXT = 12
# A cell is wrapped after these, as in Upper:2022-07-01:trout or a path.
BREAKS = re.compile(r"(?<=[ :/\\])")

# A line of text, and its rich style.
Line = tuple[str, str]


def render(blocks: Iterable[Block], styled: bool) -> str:
    parts = (
        "\n".join(_in_style(text.rstrip(), style if styled else "") for text, style in _lines(each))
        for each in blocks
        if not isinstance(each, Bullets) or each.items
    )
    return "\n\n".join(parts).rstrip() + "\n"


def _in_style(text: str, style: str) -> str:
    if not style:
        return text
    from rich.style import Style

    return Style.parse(style).render(text)


def _lines(block: Block) -> Iterator[Line]:
    if isinstance(block, Paragraph):
        yield from _paragraph(block)
        return
    if block.title:
        yield from _paragraph(Paragraph(block.title, "bold"))
    if isinstance(block, Grid):
        yield from _grid(block)
    else:
        for item in block.items:
            yield from _paragraph(Paragraph(item, label="- "))


def _paragraph(paragraph: Paragraph) -> list[Line]:
    lines = textwrap.wrap(
        printable(paragraph.text),
        WIDTH,
        initial_indent=paragraph.label,
        subsequent_indent=" " * len(paragraph.label),
        break_long_words=False,
        break_on_hyphens=False,
    )
    return [(line, paragraph.style) for line in lines]


def _grid(grid: Grid) -> Iterator[Line]:
    """Laid out here, since rich's tables take longer than the statistics of a large batch."""
    headers, *rows = [[printable(cell) for cell in row] for row in (grid.headers, *grid.rows)]
    widths = _own_widths([headers, *rows])
    # Closer columns are easier to read than wrapped names.
    gap = 1 if _span(widths, 1) <= WIDTH < _span(widths, GAP) else GAP
    widths = _narrowed(widths, [headers, *rows], grid.align, gap)

    def laid_out(row: Sequence[str]) -> Iterator[str]:
        for cells in zip_longest(*map(_wrapped, row, widths), fillvalue=""):
            yield (" " * gap).join(map(_padded, cells, widths, grid.align))

    yield from ((line, "bold") for line in laid_out(headers))
    first, *others = widths
    yield " ".join(["-" * first, *("-" * (width + gap - 1) for width in others)]), ""
    yield from ((line, "") for row in rows for line in laid_out(row))


def _padded(cell: str, width: int, side: str) -> str:
    room = " " * (width - cell_len(cell))
    return cell + room if side == "l" else room + cell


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


def _wrapped(cell: str, width: int) -> list[str]:
    if cell_len(cell) <= width:
        return [cell]
    lines = [""]
    for word in BREAKS.split(cell):
        if lines[-1] and cell_len((lines[-1] + word).rstrip()) > width:
            lines.append("")
        lines[-1] += word
    return [part for line in lines for part in chop_cells(line.rstrip(), width)]
