"""Blocks to HTML, for notebooks. All text is escaped, and colours come from the page's theme."""

from collections.abc import Iterable, Sequence
from html import escape

from popcli.report.blocks import Block, Grid, Paragraph
from popcli.report.safe_text import printable

STYLES = {
    "bold": "font-weight:bold",
    "dim": "opacity:0.7",
    "yellow": "border-left:3px solid #E69F00;padding-left:0.6em",
}
ALIGN = {"l": "text-align:left", "r": "text-align:right;white-space:nowrap"}
# These classes keep MathJax from reading a user's $ signs as mathematics.
OPENING = '<div class="tex2jax_ignore mathjax_ignore" style="max-width:52em">'


def render(blocks: Iterable[Block]) -> str:
    return "\n".join([OPENING, *filter(None, map(_block, blocks)), "</div>"])


def _block(block: Block) -> str:
    if isinstance(block, Paragraph):
        return _element("p", block.label + block.text, STYLES.get(block.style, ""))
    title = _element("p", block.title, STYLES["bold"]) if block.title else ""
    if isinstance(block, Grid):
        return title + _table(block)
    items = "".join(_element("li", item) for item in block.items)
    return f"{title}<ul>{items}</ul>" if items else ""


def _table(grid: Grid) -> str:
    # Bars drawn in characters need their spaces kept, and all of one width.
    styles = [
        f"padding:0.15em 0.6em;{ALIGN[side]}"
        + ";white-space:pre;font-family:monospace" * any(map(_is_bar, column))
        for side, *column in zip(grid.align, *grid.rows, strict=True)
    ]

    def line(tag: str, cells: Sequence[str]) -> str:
        elements = (_element(tag, *each) for each in zip(cells, styles, strict=True))
        return f"<tr>{''.join(elements)}</tr>"

    head, body = line("th", grid.headers), "\n".join(line("td", row) for row in grid.rows)
    return f'<table style="margin-left:0"><thead>{head}</thead><tbody>{body}</tbody></table>'


def _is_bar(cell: str) -> bool:
    return bool(cell) and set(cell) <= set(" #|")


def _element(tag: str, text: str, style: str = "") -> str:
    attribute = f' style="{style}"' if style else ""
    return f"<{tag}{attribute}>{escape(printable(text))}</{tag}>"
