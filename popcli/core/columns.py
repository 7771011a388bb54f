"""What the columns of a table hold."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Summary:
    """`number` counts from 1. `different` leaves out the `empty` cells.

    The examples may name people, so they are only for the screen.
    """

    number: int
    name: str
    kind: str
    different: int
    empty: int
    examples: tuple[str, ...] = field(repr=False)


@dataclass(frozen=True)
class Overview:
    rows: int
    columns: tuple[Summary, ...]


def shortened(text: str, most: int) -> str:
    return text if len(text) <= most else f"{text[: most - 3]}..."
