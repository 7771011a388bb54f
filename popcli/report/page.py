"""The report: one page that needs nothing else, for someone who did not run the command."""

import re
from collections.abc import Callable, Iterator, Sequence, Set
from dataclasses import dataclass, replace
from functools import cached_property
from importlib.util import find_spec
from typing import TYPE_CHECKING

from popcli import __version__
from popcli.core.results import Unreadable
from popcli.report.batch import short_names
from popcli.report.blocks import Block, Bullets, Grid, Hint, Paragraph
from popcli.report.failures import failures
from popcli.report.groups.summary import ACROSS, TOTAL
from popcli.report.html import element, elements
from popcli.report.outcome import Outcome, Outcomes, seed_of
from popcli.report.provenance import Call
from popcli.wording import listed, quoted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# With more data sets than this, the overview stands alone.
MOST_SECTIONS = 60
MOST_FIGURES = 12
TITLES: dict[object, str] = {TOTAL: "The total", ACROSS: "The comparison"}
WITHHELD = "(identifier withheld)"
NO_FIGURES = (
    "The figures are left out, because matplotlib is not installed. To get them, run "
    "pip install matplotlib, and make this report again."
)
STYLE = """
body{font:16px/1.5 system-ui,sans-serif;color:#1a1a1a;background:#fff;max-width:50rem;
margin:2rem auto;padding:0 1rem;overflow-wrap:anywhere}
h1{font-size:1.5rem;line-height:1.25}
h2{font-size:1.2rem;margin-top:2.2rem;border-bottom:1px solid #ccc}
h3{font-size:1.05rem;margin-top:1.8rem}
h1,h2,h3{break-after:avoid}
table{border-collapse:collapse;font-size:.9rem;font-variant-numeric:tabular-nums;
overflow-wrap:break-word}
th{border-bottom:1px solid #555;vertical-align:bottom}
td{vertical-align:top}
tbody tr:nth-child(even){background:#0000000b}
tr,figure{break-inside:avoid}
figure{margin:1.5rem 0}
svg{width:100%;height:auto}
code{font-size:.85rem;white-space:pre-wrap}
footer{font-size:.9rem}
@media screen and (max-width:36rem){body{padding:0 .6rem}h1{font-size:1.2rem}
table{font-size:.72rem}td,th{padding:.15em .3em!important}
main>div{background:linear-gradient(to left,#fff 50%,#fff0) right/3rem 100% no-repeat local,
linear-gradient(to left,#0005,#0000) right/1rem 100% no-repeat}}
@media print{body{font-size:10.5pt;max-width:none;margin:0}table{font-size:9pt}
div{overflow:visible!important}}
"""
# Whatever a page may come to hold, the browser runs nothing and fetches nothing.
POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


@dataclass(frozen=True)
class Page:
    """`view` is of all the outcomes, and `figure`, if there is one, draws them all."""

    command: str
    outcomes: Outcomes
    view: Sequence[Block]
    figure: Callable[[], "Figure"] | None
    call: Call | None

    def html(self) -> str:
        title = self._title()
        return "\n".join(
            [
                '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">',
                f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">',
                '<meta name="viewport" content="width=device-width, initial-scale=1">',
                element("title", title),
                f"<style>{STYLE}</style>\n</head>\n<body>\n<main>",
                element("h1", title),
                *self._results(),
                *self._methods(),
                *self._sections(),
                "</main>\n<footer>",
                *self._foot(),
                "</footer>\n</body>\n</html>\n",
            ]
        )

    @property
    def _read(self) -> list[Outcome]:
        return [each for each in self.outcomes if isinstance(each, Outcome)]

    def _title(self) -> str:
        sources = dict.fromkeys(
            each.origin.source for each in self.outcomes if each.origin and each.origin.reading
        )
        subject = next((each.quantity for each in self._read if each.estimates), self.command)
        subject = subject[0].upper() + subject[1:]
        return f"{subject}: {listed(list(sources), most=3)}" if sources else subject

    def _results(self) -> Iterator[str]:
        # A refusal may quote any cell.
        unread = [re.sub(r'(?<!group )"[^"]*"', '"…"', line) for line in failures(self.outcomes)]
        yield from self._blocks([Bullets("Not read", unread), *self.view])
        if not find_spec("matplotlib"):
            if self.figure or any(each.plot for each in self._read):
                yield element("p", NO_FIGURES)
        elif self.figure:
            yield _inline(self.figure(), "all")

    def _methods(self) -> Iterator[str]:
        """Data sets that were analysed alike share a paragraph."""
        alike: dict[object, list[tuple[str, Outcome]]] = {}
        for name, outcome in self._named():
            kind = (outcome.origin and outcome.origin.layout, outcome.recommended)
            alike.setdefault(kind, []).append((name, outcome))
        paragraphs = []
        for (name, first), *others in alike.values():
            text = first.methods()
            if text and others:
                names = listed([other for other, _ in others], most=5)
                text = f"For {name}: {text} The same was done for {names}."
            elif text and len(self.outcomes) > 1 and first.origin and first.origin.reading:
                text = f"For {name}: {text}"
            paragraphs += [text] if text else []
        yield element("h2", "Methods")
        paragraphs.append(f"The computations were made with popcli {__version__}.")
        yield from self._blocks(list(map(Paragraph, paragraphs)))

    def _sections(self) -> Iterator[str]:
        if not 1 < len(self.outcomes) <= MOST_SECTIONS:
            return
        is_drawn = find_spec("matplotlib") and len(self.outcomes) <= MOST_FIGURES
        yield element("h2", "Each result in full")
        said = {each.text for each in self.view if isinstance(each, Paragraph)}
        for position, (name, outcome) in enumerate(self._named()):
            yield element("h3", TITLES.get(outcome.origin and outcome.origin.layout, name))
            # What they all assume is said once.
            own = [each for each in outcome.view() if not _is_said(each, said)]
            said.update(each.text for each in own if isinstance(each, Paragraph))
            yield from self._blocks(own)
            if outcome.plot and is_drawn and not self.figure:
                yield _inline(outcome.plot(outcome), f"part{position}")

    def _foot(self) -> Iterator[str]:
        yield element("h2", "How this was made")
        yield element("p", f"By popcli {__version__}, with this command:")
        if self.call is None:
            return
        seed = seed_of(self._read)
        line = self._anonymous(self.call.command_line(self.command, seed))
        yield f"<p>{element('code', line)}</p>"
        if self.call.inputs:
            yield element("p", "Its inputs:")
            items = (f"{each.name}: {each.fingerprint()}" for each in self.call.inputs)
            yield "<ul>" + "".join(f"<li>{element('code', item)}</li>" for item in items) + "</ul>"

    def _named(self) -> list[tuple[str, Outcome]]:
        origins = [each.origin for each in self.outcomes if each.origin]
        numbered = [f"scenario {at}" for at in range(1, len(self.outcomes) + 1)]
        pairs = zip(short_names(origins) if origins else numbered, self.outcomes, strict=True)
        return [(name, each) for name, each in pairs if not isinstance(each, Unreadable)]

    def _blocks(self, blocks: Sequence[Block]) -> Iterator[str]:
        shown = (each for each in blocks if not isinstance(each, Hint))
        return elements(_reworded(each, self._anonymous) for each in shown)

    def _anonymous(self, text: str) -> str:
        for secret in self._private:
            text = text.replace(secret, WITHHELD)
        return text

    @cached_property
    def _private(self) -> list[str]:
        """The texts that would name a unit."""
        notes = [note for each in self._read for note in each.notes]
        notes += [n for each in self._read for row in each.estimates or () for n in row.notes]
        units = (quoted(unit) for note in notes for unit in note.identifiers)
        return [*(self.call.private if self.call else ()), *dict.fromkeys(units)]


def _is_said(block: Block, said: Set[str]) -> bool:
    """Answers and warnings have a style, and are given every time."""
    return isinstance(block, Paragraph) and not block.style and block.text in said


def _reworded(block: Block, reword: Callable[[str], str]) -> Block:
    if isinstance(block, Paragraph):
        return replace(block, text=reword(block.text))
    if isinstance(block, Grid):
        return block.shareable()
    return replace(block, items=list(map(reword, block.items)))


def _inline(figure: "Figure", name: str) -> str:
    from popcli.report.plots.inline import inline_svg

    return f"<figure>{inline_svg(figure, name)}</figure>"
