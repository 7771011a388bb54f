"""`diversity` in the terminal: one table, whether of one data set or of many."""

from collections.abc import Sequence
from functools import partial

from popcli.core.diversity.analysis import Diversity
from popcli.core.diversity.catalogue import ASYMPTOTIC, ORDERS
from popcli.core.diversity.notes import as_coverage
from popcli.core.diversity.spread import Bootstrap
from popcli.core.diversity.standard import Standard
from popcli.core.results import Estimate, Note, Origin, Unreadable, warnings_among
from popcli.report.batch import (
    NotesByCode,
    batch_read,
    called,
    marks,
    named_in_order,
    numbered_notes,
    short_names,
)
from popcli.report.blocks import (
    Block,
    Bullets,
    Grid,
    Hint,
    Paragraph,
    data_name,
    interval_header,
    notes_list,
    warning_paragraphs,
    what_was_read,
    with_interval,
)
from popcli.report.groups.summary import summary_of
from popcli.report.outcome import Outcome, Outcomes
from popcli.report.terminal import fits
from popcli.wording import ABSENT, confidence, counted, decimals, listed, whole

QUANTITIES = ("species richness", "Shannon diversity", "Simpson diversity")
# Up to this many data sets fit a screen with their limits on a line of their own.
MOST_ON_TWO_LINES = 6
MEANING = (
    "Coverage is the chance that the next sighting is of a species already seen. Shannon and "
    "Simpson are effective numbers of species: of the common ones, and of the dominant ones."
)
UNREADABLE = ["", "", "", "unreadable", "", ""]
# A data set's name, its result if it was read, and the numbers of its notes.
Row = tuple[str, Diversity | None, str]


def diversity_outcome(found: Diversity, order: int, bootstrap: Bootstrap) -> Outcome:
    return Outcome(
        partial(_single_view, found),
        found.data.origin,
        found.estimates,
        [ORDERS[order]],
        found.notes,
        {
            "coverage": found.own.coverage,
            "standard": found.at_standard,
            "replicates": bootstrap.replicates,
            "seed": bootstrap.seed,
        },
        quantity=QUANTITIES[order],
        assumes=_assumes([found]),
        methods=partial(_methods, found, bootstrap),
        number=effective,
        data=found,
    )


def effective(species: float | None) -> str:
    return decimals(species) if species is None or species < 99.95 else whole(species)


def _single_view(found: Diversity) -> list[Block]:
    standard, origin = found.standard, found.data.origin
    warnings = warnings_among(found.notes)
    if standard.set_by == origin and not standard.poor:
        footing = f"Diversity at the sample's own coverage, {as_coverage(standard.value)}."
    else:
        footing = _footing(standard, [origin])
    return [
        what_was_read(origin),
        Paragraph(footing, "bold"),
        *warning_paragraphs(warnings),
        _grid(_lines(found)),
        *([Paragraph(community)] if (community := _whole_community(found)) else []),
        _legend([found]),
        notes_list(found.notes, found.estimates, warnings),
        Hint("For the whole community's richness, use popcli compare."),
    ]


def diversity_view(outcomes: Outcomes) -> list[Block]:
    spanning = [each for each in outcomes if isinstance(each, Outcome) and summary_of(each)]
    outcomes = outcomes[: len(outcomes) - len(spanning)]
    origins = [each.origin for each in outcomes if each.origin]
    read = [each.data for each in outcomes if isinstance(each, Outcome)]
    if not read:
        return list(spanning[0].view()) if spanning else [batch_read(origins)]
    notes: NotesByCode = {}
    warned: dict[Note, list[str]] = {}
    rows: list[Row] = []
    for name, outcome in named_in_order(outcomes):
        if isinstance(outcome, Unreadable):
            rows.append((name, None, ""))
            continue
        found = outcome.data
        for warning in warnings_among(found.notes):
            warned.setdefault(warning, []).append(name)
        own = [*found.notes, *(note for row in _shown(found) for note in row.notes)]
        rows.append((name, found, marks(notes, name, [e for e in own if not e.is_warning])))
    said = {*notes, *(warning.code for warning in warned)}
    further = [note for each in spanning for note in each.notes if note.code not in said]
    remarks = [*numbered_notes(notes).items, *(e.message for e in further if not e.is_warning)]
    return [
        batch_read(origins),
        *(block for each in spanning for block in each.data.answer),
        Paragraph(_footing(read[0].standard, origins), "bold"),
        *warning_paragraphs(_named(note, names, len(read)) for note, names in warned.items()),
        *warning_paragraphs(warnings_among(further)),
        _table(rows),
        _legend(read),
        *(block for each in spanning for block in each.data.tables),
        Bullets("Notes", remarks),
    ]


def _table(rows: Sequence[Row]) -> Grid:
    if len(rows) > MOST_ON_TWO_LINES and fits(compact := _one_line_each(rows)):
        return compact
    lines = []
    for name, found, notes in rows:
        values, *limits = _lines(found) if found else [UNREADABLE]
        lines += [[name, *values, notes], *(["", *line, ""] for line in limits)]
    if any(notes for _, _, notes in rows):
        return _grid(lines, ["data set"], ["notes"])
    return _grid([line[:-1] for line in lines], ["data set"])


def _one_line_each(rows: Sequence[Row]) -> Grid:
    limits = [
        list(map(_short_limits, _shown(found))) if found else [""] * len(ORDERS)
        for _, found, _ in rows
    ]
    widths = [max(map(len, column)) for column in zip(*limits, strict=True)]
    lines = []
    for (name, found, notes), own in zip(rows, limits, strict=True):
        cells = _lines(found)[0] if found else UNREADABLE
        seen, values = cells[: -len(ORDERS)], cells[-len(ORDERS) :]
        numbers = [
            f"{value} {ends:>{width}}" if ends else value
            for value, ends, width in zip(values, own, widths, strict=True)
        ]
        lines.append([f"{name} ({notes})" if notes else name, *seen, *numbers])
    return _grid(lines, ["data set"])


def _short_limits(row: Estimate) -> str:
    """In whole species, where that loses little."""
    if row.lower is None or row.upper is None:
        return ""
    is_wide = row.upper - row.lower >= 2
    lower, upper = (
        whole(each) if is_wide and each >= 9.95 else effective(each)
        for each in (row.lower, row.upper)
    )
    return f"({lower}-{upper})"


def _named(warning: Note, names: Sequence[str], datasets: int) -> Note:
    if len(names) == datasets:
        return warning
    return Note.warning(
        warning.code, f"{listed(list(map(called, names)), most=3)}: {warning.message}"
    )


def _shown(found: Diversity) -> Sequence[Estimate]:
    return found.estimates[: len(ORDERS)]


def _lines(found: Diversity) -> list[list[str]]:
    """The numbers, and under them their limits."""
    coverage, rows = found.own.coverage, _shown(found)
    seen = [
        whole(found.own.sightings),
        whole(found.data.weights.sum()),
        ABSENT if coverage is None else as_coverage(coverage),
    ]
    values = [row.status.value if row.estimate is None else effective(row.estimate) for row in rows]
    limits = [f"{effective(e.lower)}-{effective(e.upper)}" if e.upper else "" for e in rows]
    return [[*seen, *values], ["", "", "", *limits]] if any(limits) else [[*seen, *values]]


def _grid(
    lines: Sequence[Sequence[str]],
    before: Sequence[str] = (),
    after: Sequence[str] = (),
) -> Grid:
    numbers = ["sightings", "species", "coverage", "richness", "Shannon", "Simpson"]
    align = "l" * len(before) + "r" * len(numbers) + "l" * len(after)
    return Grid([*before, *numbers, *after], lines, align)


def _footing(standard: Standard, origins: Sequence[Origin]) -> str:
    if standard.is_as_observed:
        return "Diversity as observed: no sample is cut short or carried on."
    if standard.set_by is None:
        return f"Diversity at {_in_words(standard)}, as asked."
    names = zip(origins, short_names(origins), strict=True)
    other = standard.set_by
    is_beside = other.source == origins[0].source
    elsewhere = other.group if other.group and is_beside else data_name(other)
    name = next((name for each, name in names if each == other), elsewhere)
    return f"Diversity at {_in_words(standard)}: the lowest, which is that of {called(name)}."


def at_standard(standard: Standard) -> str:
    return "as observed" if standard.is_as_observed else f"at {_in_words(standard)}"


def _in_words(standard: Standard) -> str:
    if standard.kind == "coverage":
        return f"a coverage of {as_coverage(standard.value)}"
    if standard.value % 1:
        return f"{standard.value:,.12g} {standard.kind}"
    return counted(standard.value, standard.kind.removesuffix("s"))


def _whole_community(found: Diversity) -> str:
    rows = [row for row in found.estimates if row.method in ASYMPTOTIC]
    parts = [
        f"{name} {with_interval(row, effective)}"
        for name, row in zip(("Shannon", "Simpson"), rows, strict=True)
        if row.estimate is not None
    ]
    return f"The whole community: {listed(parts)}." if parts else ""


def _legend(read: Sequence[Diversity]) -> Paragraph:
    interval = interval_header(row for found in read for row in found.estimates)
    return Paragraph(
        "Sightings, species and coverage are as observed. The other three are at the standard, "
        f"each with its {interval}. {MEANING} {_assumes(read)}"
    )


def _assumes(read: Sequence[Diversity]) -> str:
    if all(found.data.origin.occasions for found in read):
        return "The samples must be alike, and independent of one another."
    return (
        "Individuals must be found independently: where they come in clumps, the intervals are "
        "too narrow, and presences in samples are the safer data."
    )


def _methods(found: Diversity, bootstrap: Bootstrap) -> str:
    standard = found.standard
    data = "presences in samples" if found.data.origin.occasions else "counts of individuals"
    if standard.is_as_observed:
        footing = "Each sample was taken as it was observed."
    elif standard.set_by:
        footing = (
            f"Samples were rarefied to the lowest sample coverage among them, "
            f"{as_coverage(standard.value)}."
        )
    else:
        footing = (
            f"Samples were rarefied, or extrapolated to at most twice their size, to "
            f"{_in_words(standard)}."
        )
    return (
        f"Diversity was estimated from {data} as Hill numbers of orders 0, 1 and 2: species "
        "richness, the exponential of Shannon's entropy, and the inverse of Simpson's "
        f"concentration, by the formulas of the R package iNEXT. {footing} The "
        f"{confidence(bootstrap.level)} intervals were symmetric on the log scale, with standard "
        f"errors from {bootstrap.replicates:,} bootstrap samples of a community that included the "
        "species estimated to be unseen."
    )
