"""Blocks to HTML, for notebooks and the report. All text is escaped."""

from collections.abc import Iterable, Iterator, Sequence
from html import escape

from popcli.report.blocks import Block, Grid, Paragraph
from popcli.report.safe_text import printable

STYLES = {
    "bold": "font-weight:bold",
    "dim": "opacity:0.7",
    "yellow": "border-left:3px solid #E69F00;padding-left:0.6em",
}
TITLE = "font-weight:bold;break-after:avoid"
ALIGN = {"l": "text-align:left", "r": "text-align:right;white-space:nowrap"}
# These classes keep MathJax from reading a user's $ signs as mathematics.
OPENING = '<div class="tex2jax_ignore mathjax_ignore" style="max-width:52em">'


def render(blocks: Iterable[Block]) -> str:
    return "\n".join([OPENING, *elements(blocks), "</div>"])


def elements(blocks: Iterable[Block]) -> Iterator[str]:
    return filter(None, map(_block, blocks))


def _block(block: Block) -> str:
    if isinstance(block, Paragraph):
        return element("p", block.label + block.text, STYLES.get(block.style, ""))
    title = element("p", block.title, TITLE) if block.title else ""
    if isinstance(block, Grid):
        return title + _table(block)
    items = "".join(element("li", item) for item in block.items)
    return f"{title}<ul>{items}</ul>" if items else ""


def _table(grid: Grid) -> str:
    styles = [
        _cell_style(side, column) for side, *column in zip(grid.align, *grid.rows, strict=True)
    ]

    def line(tag: str, cells: Sequence[str]) -> str:
        own = (element(tag, *each) for each in zip(cells, styles, strict=True))
        return f"<tr>{''.join(own)}</tr>"

    head, body = line("th", grid.headers), "\n".join(line("td", row) for row in grid.rows)
    table = f'<table style="margin-left:0"><thead>{head}</thead><tbody>{body}</tbody></table>'
    return f'<div style="overflow-x:auto;margin:1em 0">{table}</div>'


def _cell_style(side: str, column: Sequence[str]) -> str:
    style = f"padding:0.15em 0.6em;{ALIGN[side]}"
    # Bars drawn in characters need their spaces kept, and all of one width.
    return f"{style};white-space:pre;font-family:monospace" if any(map(_is_bar, column)) else style


def _is_bar(cell: str) -> bool:
    return bool(cell) and set(cell) <= set(" #|")


def element(tag: str, text: str, style: str = "") -> str:
    attribute = f' style="{style}"' if style else ""
    return f"<{tag}{attribute}>{escape(printable(text))}</{tag}>"
