"""The terminal view of `shared-species` for three or more communities."""

from collections.abc import Mapping, Sequence

from popcli.core.results import Unreadable, warnings_among
from popcli.core.surveys.shared_species.analysis import Analysis
from popcli.report.batch import NotesByCode, marks
from popcli.report.blocks import (
    Block,
    Bullets,
    Grid,
    Hint,
    Paragraph,
    estimate_cells,
    interval_header,
)
from popcli.report.outcome import Outcome, Outcomes
from popcli.report.surveys.shared_species import is_bound, similarity_cell
from popcli.wording import ABSENT, counted, whole

# As many as fit a screen.
MOST_IN_MATRIX = 10
MOST_PAIRS_LISTED = 15
SIMILARITY = "chao-jaccard"
ELSEWHERE = (
    "--table recommended gives each pair's estimate and interval, and --table similarity its five "
    "similarities."
)


def pairs_view(outcomes: Outcomes) -> list[Block]:
    pairs = [each for each in outcomes if not isinstance(each, Unreadable)]
    if not pairs:
        return []
    analyses: list[Analysis] = [each.data for each in pairs]
    seen = {own.name: own.species for each in analyses for own in each.communities}
    surveys = [each.survey.origin for each in analyses]
    source = f"{surveys[0].source}: " if len({each.source for each in surveys}) == 1 else ""
    communities = counted(len(seen), "community", "communities")
    notes: NotesByCode = {}
    lines = [_pair_line(each, notes) for each in pairs]
    header = interval_header(row for each in analyses for row in each.estimates)
    table = Grid(["pair", "in both", "method", "estimate", header, "notes"], lines, "lrlrrl")
    is_short = len(lines) <= MOST_PAIRS_LISTED
    texts = {code: _of_pairs(messages, len(pairs)) for code, messages in notes.items()}
    if is_short:
        texts = {code: f"({at}) {text}" for at, (code, text) in enumerate(texts.items(), start=1)}
    warned = {note.code for each in pairs for note in warnings_among(each.notes)}
    bounds = ', where + means "at least"' if any(map(is_bound, analyses)) else ""
    return [
        Paragraph(f"{source}{communities}, read as {surveys[0].reading}."),
        *(Paragraph(f"Warning: {texts[code]}", "yellow") for code in texts if code in warned),
        _matrix(pairs, seen),
        Paragraph(
            f"Above the diagonal: the estimated number of shared species{bounds}. On it: the "
            "species seen. "
            f"Below it: the {SIMILARITY} similarity, from 0 to 1, which allows for shared species "
            "that were missed."
        ),
        *([table] if is_short else []),
        Paragraph(" ".join(dict.fromkeys(each.assumes for each in pairs))),
        Bullets("Notes", [text for code, text in texts.items() if code not in warned]),
        Hint(ELSEWHERE),
    ]


def _of_pairs(messages: Mapping[str, str], pairs: int) -> str:
    """One note for all the pairs that have its code, in the first one's words."""
    name, message = next(iter(messages.items()))
    if len(messages) == pairs and len(set(messages.values())) == 1:
        return message
    which = name if len(messages) == 1 else f"{len(messages):,} pairs, such as {name}"
    return f"For {which}: {message}"


def _matrix(pairs: Sequence[Outcome], seen: dict[str, int]) -> Grid:
    cells = {(name, name): f"({whole(species)})" for name, species in seen.items()}
    for pair in pairs:
        analysis: Analysis = pair.data
        first, second = analysis.survey.names
        cells[first, second] = _marked(whole(analysis.headline.estimate), analysis)
        cells[second, first] = similarity_cell(
            next(each for each in analysis.similarity if each.name == SIMILARITY)
        )
    names = list(seen)[:MOST_IN_MATRIX]
    part = f", for the first {len(names)} communities" if len(names) < len(seen) else ""
    return Grid(
        ["community", *(str(number + 1) for number in range(len(names)))],
        [
            [f"{number}. {name}", *(cells.get((name, other), ABSENT) for other in names)]
            for number, name in enumerate(names, start=1)
        ],
        "l" + "r" * len(names),
        f"Shared species and similarity{part}",
    )


def _marked(estimate: str, analysis: Analysis) -> str:
    return f"{estimate}+" if is_bound(analysis) and analysis.headline.estimate else estimate


def _pair_line(pair: Outcome, notes: NotesByCode) -> list[str]:
    analysis: Analysis = pair.data
    name, headline = " and ".join(analysis.survey.names), analysis.headline
    estimate, _, limits = estimate_cells(headline)
    estimate = _marked(estimate, analysis)
    own = marks(notes, name, [*pair.notes, *headline.notes])
    return [name, whole(analysis.overlap.observed), headline.method, estimate, limits, own]
