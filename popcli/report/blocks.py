"""What a terminal view is made of. All text is plain: nothing in it is read as markup."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import compress

from popcli.core.results import Estimate, Note, Origin
from popcli.wording import ABSENT, confidence, listed, whole

NumberFormat = Callable[[float | None], str]


@dataclass(frozen=True)
class Paragraph:
    """Wrapped text. `style` is a rich style, and `label` hangs to the left of the text."""

    text: str
    style: str = ""
    label: str = ""


class Hint(Paragraph):
    """On which flags give more. It is for whoever ran the command, and no report has it."""


@dataclass(frozen=True)
class Grid:
    """A table. `align` has a letter a column: "l" for text, which may wrap, "r" for numbers.

    A column headed `private` has cells from the user's file, and is left out of the report.
    """

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    align: str
    title: str = ""
    private: str | None = None

    def shareable(self) -> "Grid":
        kept = [header != self.private for header in self.headers]
        headers, align, *rows = (
            list(compress(each, kept)) for each in (self.headers, self.align, *self.rows)
        )
        return Grid(headers, rows, "".join(align), self.title)


@dataclass(frozen=True)
class Bullets:
    title: str
    items: Sequence[str]


Block = Paragraph | Grid | Bullets


def data_name(origin: Origin) -> str:
    return origin.source if origin.group is None else f"{origin.source}, {origin.group}"


def what_was_read(origin: Origin, seen: str = "") -> Paragraph:
    """The first line of every view. `seen` is a sentence on how much data there is."""
    return Paragraph(f"{data_name(origin)}: read as {origin.reading}. {seen}".rstrip())


def limits(estimate: Estimate, number: NumberFormat = whole) -> str:
    if estimate.lower is None:
        return ABSENT
    if estimate.upper is None:
        return f"{number(estimate.lower)} or more"
    return f"{number(estimate.lower)} to {number(estimate.upper)}"


def with_interval(estimate: Estimate, number: NumberFormat = whole) -> str:
    """An estimate as it stands in a sentence: "1,752 (95% interval 1,571 to 1,981)"."""
    if estimate.lower is None or estimate.level is None:
        return number(estimate.estimate)
    open_end = ", with no upper limit" if estimate.upper is None else ""
    interval = f"{confidence(estimate.level)} interval {limits(estimate, number)}{open_end}"
    return f"{number(estimate.estimate)} ({interval})"


def as_answer(estimate: Estimate, number: NumberFormat = whole) -> str:
    """The estimate, or else its lower limit alone, with the method that gave it."""
    if estimate.estimate is None and estimate.level is not None:
        interval = f"{confidence(estimate.level)} interval, with no upper limit"
        figures = f"at least {number(estimate.lower)} ({interval})"
    else:
        figures = with_interval(estimate, number)
    return f"{figures}, by the {estimate.method} method"


def warning_paragraphs(notes: Iterable[Note]) -> list[Block]:
    """For notes that change what a user should report, and so stand beside the answer."""
    return [Paragraph(f"Warning: {note.message}", "yellow") for note in notes]


def interval_header(estimates: Iterable[Estimate]) -> str:
    level = next((estimate.level for estimate in estimates if estimate.level), None)
    return f"{confidence(level)} interval" if level else "interval"


def estimate_cells(estimate: Estimate, number: NumberFormat = whole) -> list[str]:
    """The estimate (or the status, where there is none), its standard error and its limits."""
    value = estimate.status.value if estimate.estimate is None else number(estimate.estimate)
    return [value, number(estimate.se), limits(estimate, number)]


def estimates_grid(estimates: Sequence[Estimate], number: NumberFormat = whole) -> Grid:
    return Grid(
        ["method", "estimate", "SE", interval_header(estimates), "kind"],
        [[e.method, *estimate_cells(e, number), e.interval or ABSENT] for e in estimates],
        "lrrrl",
    )


def notes_list(
    notes: Iterable[Note], estimates: Sequence[Estimate] = (), said: Collection[Note] = ()
) -> Bullets:
    """The data set's notes, then the methods' own, each once. Those `said` stand elsewhere."""
    general = [note for note in notes if note not in said]
    methods_by_message: dict[str, dict[str, None]] = {}
    for estimate in estimates:
        for note in estimate.notes:
            if note not in general and note not in said:
                methods_by_message.setdefault(note.message, {})[estimate.method] = None
    several = len({estimate.method for estimate in estimates}) > 1
    own = [
        f"{listed(list(methods), most=6)}: {message}" if several else message
        for message, methods in methods_by_message.items()
    ]
    return Bullets("Notes", [*(note.message for note in general), *own])
