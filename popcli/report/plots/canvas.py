"""What all figures share: their style, their number axes, and saving them."""

import io
import re
import threading
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise
from textwrap import fill
from typing import Any

import matplotlib.style
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter

from popcli.core.results import Origin
from popcli.report.blocks import data_name
from popcli.report.safe_text import printable

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
BLUE, VERMILION = "#0072B2", "#D55E00"
COLOURS = (BLUE, VERMILION, "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
GREY, PALE = "#555555", "#C8C8C8"
WIDTH_INCHES = 7.0
# A range whose ends differ by more than this factor gets a log scale.
WIDE_RANGE = 10
# One value to keep, or a bound. Lists and exclusions are how units get named.
SIMPLE_CONDITION = re.compile(r"(?P<column>[^!=~<>]+)(=|[<>]=?)[^,]*")
STYLE = {
    "text.parse_math": False,
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.frameon": False,
    "legend.fontsize": 8,
    "pdf.fonttype": 42,
    "svg.hashsalt": "popcli",
}
# matplotlib's settings belong to the whole process, so only one thread may borrow them at a time.
_DRAWING = threading.RLock()


@contextmanager
def styled(*further: dict[str, Any]) -> Iterator[None]:
    with (
        _DRAWING,
        matplotlib.style.context(["default", STYLE, *further]),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class StyledFigure(Figure):
    """Ticks are made only when a figure is saved, so saving needs the style as well."""

    def savefig(self, *args: Any, **kwargs: Any) -> None:
        with styled():
            super().savefig(*args, **kwargs)

    def _repr_png_(self) -> bytes:
        return as_bytes(self, "png", dpi=100)


@contextmanager
def figure_for(origin: Origin | None, title: str, height: float) -> Iterator[Figure]:
    """Draw inside this, where users' text is never read as mathematics."""
    with styled():
        figure = StyledFigure(figsize=(WIDTH_INCHES, height), layout="constrained")
        name = f": {printable(_subject(origin))}" if origin else ""
        figure.suptitle(fill(title + name, 85, max_lines=3), fontsize=10)
        yield figure


def shared_origin(origins: Sequence[Origin]) -> Origin | None:
    """What the title can name: the one data set, or the one file."""
    if len(origins) == 1:
        return origins[0]
    is_one_file = len({each.source for each in origins}) == 1
    return replace(origins[0], group=None, keys={}) if is_one_file else None


def _subject(origin: Origin) -> str:
    """The file, and the part of it. A condition that could name a unit is not spelt out."""
    flags = list(pairwise(origin.flags))
    identifiers = {"id", "name"}
    for flag, value in flags:
        if flag in ("--id", "--alias"):
            identifiers.update(re.split("[,:]", value.casefold()))
    parts = [f"{key}={value}" for key, value in origin.keys.items()]
    name = origin.source if parts else data_name(origin)
    for condition in (value for flag, value in flags if flag == "--where"):
        simple = SIMPLE_CONDITION.fullmatch(condition)
        is_safe = simple and simple["column"].strip().casefold() not in identifiers
        parts.append(condition if is_safe else "some rows left out")
    return ", ".join([name, *dict.fromkeys(parts)])


def as_bytes(figure: Figure, file_format: str, dpi: int = 200) -> bytes:
    """Without a date, so that the same figure is the same file."""
    undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}.get(file_format)
    content = io.BytesIO()
    figure.savefig(content, format=file_format, dpi=dpi, metadata=undated)
    return content.getvalue()


def number_axis(axis: Axis, label: str, low: float, high: float, whole: bool = True) -> None:
    """Plain numbers, on a log scale if the range is wide."""
    assert axis.axes
    if high > WIDE_RANGE * low > 0:
        axis.axes.set(**{f"{axis.axis_name}scale": "log"})  # type: ignore[attr-defined]
        axis.set_major_locator(LogLocator(subs=_tick_digits(high / low), numticks=7))
        axis.set_minor_formatter(NullFormatter())
        label += " (log scale)"
    else:
        axis.set_major_locator(MaxNLocator(6 if high < 1e6 else 4, integer=whole))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.15g}"))
    axis.set_label_text(label)


def _tick_digits(span: float) -> tuple[int, ...]:
    return (1, 2, 5) if span < 60 else (1, 3) if span < 600 else (1,)
