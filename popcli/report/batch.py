"""The terminal view of many data sets: any total or comparison, and one compact table."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from popcli.core.answer import least_chance
from popcli.core.results import (
    Estimate,
    Note,
    Origin,
    Status,
    Unreadable,
    messages_by_code,
    warnings_among,
)
from popcli.report.blocks import (
    Block,
    Bullets,
    Grid,
    Hint,
    Paragraph,
    data_name,
    estimate_cells,
    interval_header,
)
from popcli.report.groups.summary import ACROSS, TOTAL, Summary, summary_of
from popcli.report.outcome import Outcome, Outcomes, seed_of
from popcli.report.records import plain
from popcli.wording import ABSENT, chance, counted, listed, whole

# A data set's notes of one code, with the name of each data set that has one.
NotesByCode = dict[str, dict[str, str]]
LIMITS_ASSUME = (
    "Where there is a least chance, the lower limit allows for any differences between {units}, "
    "and the upper limit holds if every {unit} had at least that chance of being seen."
)
LEAST_CHANCE = "least chance"
NUMBER = re.compile(r"-?[0-9]+(\.[0-9]+)?")
# The further cells that have a table of their own.
TRAP_RESPONSE, CLOSURE = CHECKS = ("trap response", "closure")
STRATUM_NUMBERS = ("estimate", "se", "lower", "upper")


class Line(NamedTuple):
    """A row of the table. `further` are cells of columns that only some batches have."""

    name: str
    seen: str
    method: str
    estimate: str
    interval: str = ABSENT
    notes: str = ""
    further: Mapping[str, str] = {}


def batch_view(outcomes: Outcomes) -> list[Block]:
    origins = [outcome.origin for outcome in outcomes if outcome.origin]
    read = [outcome for outcome in outcomes if isinstance(outcome, Outcome)]
    summaries = list(filter(None, map(summary_of, read)))
    compared = {name: cells for each in summaries for name, cells in each.cells.items()}
    notes: NotesByCode = {}
    lines = [
        line
        for name, outcome in named_in_order(outcomes)
        for line in _lines(name, outcome, compared.get(name, {}), notes)
    ]
    warnings, remarks = _notes(notes, read)
    seed = seed_of(read)
    repeat = "" if seed is None else f" Repeat the run with --seed {seed}."
    return [
        batch_read(origins),
        *(block for each in summaries for block in each.answer),
        *warnings,
        _table(lines, read),
        *_assumptions(read, lines),
        *_checks(lines),
        *(block for each in summaries for block in each.tables),
        remarks,
        Hint(f"{_further(summaries)}{repeat}"),
    ]


def _lines(
    name: str, outcome: Outcome | Unreadable, compared: Mapping[str, str], notes: NotesByCode
) -> Iterator[Line]:
    if isinstance(outcome, Unreadable):
        is_empty = outcome.origin.observed == 0
        yield Line(name, "0" if is_empty else ABSENT, ABSENT, "empty" if is_empty else "unreadable")
        return
    assert outcome.origin
    if outcome.origin.layout == ACROSS:
        return
    for position, estimate in enumerate(_shown(outcome)):
        value, _, limits = estimate_cells(estimate, outcome.number)
        further = {LEAST_CHANCE: chance(least)} if (least := least_chance(estimate)) else {}
        if not position and not summary_of(outcome):
            further |= {**outcome.batch_cells, **compared}
        line = Line(
            name=name,
            seen=whole(outcome.origin.observed),
            method=estimate.method + (f", {estimate.interval}" if _by_kind(outcome) else ""),
            estimate=value,
            interval=outcome.batch_column[1][estimate.method] if outcome.batch_column else limits,
            further=further,
            notes=marks(notes, name, [*(() if position else outcome.notes), *estimate.notes]),
        )
        yield line._replace(name="", seen="") if position else line
    for row in plain(list(outcome.tables.get("strata", ()))):
        numbers = {key: row.get(key) for key in STRATUM_NUMBERS}
        stratum = Estimate("", Status(row.get("status", Status.OK)), **numbers)
        value, _, limits = estimate_cells(stratum, outcome.number)
        own = [Note(each["code"], each["message"]) for each in row.get("notes", ())]
        numbers_of_notes = marks(notes, f"{name}, {row['name']}", own)
        seen = whole(row.get("observed"))
        yield Line(f"- {row['name']}", seen, "", value, limits, notes=numbers_of_notes)


def _table(lines: Sequence[Line], read: Sequence[Outcome]) -> Grid:
    interval = interval_header(row for outcome in read for row in outcome.estimates or ())
    interval = next((each.batch_column[0] for each in read if each.batch_column), interval)
    further = list(dict.fromkeys(h for line in lines for h in line.further if h not in CHECKS))
    rows = [
        [*line[:5], *(line.further.get(header, "") for header in further), line.notes]
        for line in lines
    ]
    headers = ["data set", "seen", "method", "estimate", interval, *further, "notes"]
    align = f"lrlrr{'r' * len(further)}l"
    is_compared = any(each.origin and each.origin.layout == ACROSS for each in read)
    if is_compared and len({line.method for line in lines} - {"", ABSENT}) == 1 and further[1:]:
        # The comparison has named the one method, and the names need the room.
        headers, *rows = ([*row[:2], *row[3:]] for row in (headers, *rows))
        align = align[:2] + align[3:]
    return Grid(headers, rows, align, _title(read))


def _title(read: Sequence[Outcome]) -> str:
    """What the estimates are of."""
    groups = [each for each in read if not summary_of(each)]
    quantities = list(dict.fromkeys(map(_quantity, groups)))
    if not quantities:
        return ""
    title, columns = listed(quantities, "or"), group_columns([e.origin for e in groups if e.origin])
    return title[0].upper() + title[1:] + (f", by {columns}" if columns else "")


def _quantity(outcome: Outcome) -> str:
    survey = outcome.details.get("survey")
    if outcome.quantity == "density" and isinstance(survey, Mapping):
        return "density per unit of area" if survey.get("quadrat_area") else "density per quadrat"
    return "total in the region" if outcome.quantity == "total" else outcome.quantity


def _checks(lines: Sequence[Line]) -> list[Block]:
    checked = [line for line in lines if TRAP_RESPONSE in line.further]
    rows = [[line.name, *(line.further[check] for check in CHECKS)] for line in checked]
    title = "Checks of trap response and closure. A small study can hide a failure of either."
    return [Grid(["data set", *CHECKS], rows, "lll", title)] if rows else []


def _assumptions(read: Sequence[Outcome], lines: Sequence[Line]) -> list[Block]:
    """What the groups' answers assume, if that is the same for all."""
    groups = [each for each in read if not summary_of(each)]
    texts = {each.assumes for each in groups if each.answer and each.assumes}
    if any(LEAST_CHANCE in line.further for line in lines) and (origin := groups[0].origin):
        return [Paragraph(LIMITS_ASSUME.format(unit=origin.unit, units=origin.units))]
    return [Paragraph(texts.pop())] if len(texts) == 1 else []


def _notes(by_code: NotesByCode, read: Sequence[Outcome]) -> tuple[list[Block], Bullets]:
    """The warnings, and the other notes. A total's words for a warning count its groups."""
    everyones = (n for e in read for notes in _all_notes(e) for n in warnings_among(notes))
    are_warnings = {note.code for note in everyones}
    spanning = [note for each in read if summary_of(each) for note in each.notes]
    worded = {note.code: note.message for note in reversed(spanning)}
    warnings: list[Block] = []
    remarks = []
    for number, (code, messages) in enumerate(by_code.items(), start=1):
        message = worded.get(code) or _message(messages)
        if code in are_warnings:
            warnings.append(Paragraph(f"Warning ({number}): {message}", "yellow"))
        else:
            remarks.append(f"({number}) {message}")
    for note in dict.fromkeys(note for note in spanning if note.code not in by_code):
        if note.is_warning:
            warnings.append(Paragraph(f"Warning: {note.message}", "yellow"))
        else:
            remarks.append(note.message)
    return warnings, Bullets("Notes", remarks)


def _all_notes(outcome: Outcome) -> list[Sequence[Note]]:
    return [outcome.notes, *(row.notes for row in _shown(outcome))]


def _further(summaries: Sequence[Summary]) -> str:
    if any(each.study for each in summaries):
        return "--table coefficients, tests or groups gives the comparison, and --json everything."
    return "--format csv or --json gives every method's result and notes."


def _shown(outcome: Outcome) -> Sequence[Estimate]:
    estimates = outcome.estimates or ()
    methods = outcome.batch_methods or (outcome.recommended or "",)
    return [estimate for estimate in estimates if estimate.method in methods] or estimates


def _by_kind(outcome: Outcome) -> bool:
    """Whether the rows differ only in their kind of interval."""
    shown = _shown(outcome)
    return len({e.method for e in shown}) == 1 < len({e.interval for e in shown})


def short_names(origins: Sequence[Origin]) -> list[str]:
    """The data sets' names, without a source or a folder that they all share.

    A name that came before is numbered, as those of several DataFrames are.
    """
    shared, names = _shared(origins), []
    uses: Counter[str] = Counter()
    for origin in origins:
        if origin.layout in (TOTAL, ACROSS):
            names.append(origin.group or "")
            continue
        name = data_name(origin)
        name = (origin.group or name) if origin.source == shared else name.removeprefix(shared)
        uses[name] += 1
        names.append(name if uses[name] == 1 else f"{name} ({uses[name]})")
    return names


def group_columns(origins: Sequence[Origin]) -> str:
    """The columns of --by, as in "site and year", if they alone tell the data sets apart."""
    if len({origin.source for origin in origins}) > 1:
        return ""
    return listed(list(dict.fromkeys(key for origin in origins for key in origin.keys)))


def shown_order(origins: Sequence[Origin]) -> list[int]:
    """The input's order, unless the groups are named by numbers alone, as years are."""
    places = list(range(len(origins)))
    groups = [each for each in origins if each.layout not in (TOTAL, ACROSS)]
    keys = [list(each.keys.values()) for each in groups]
    are_numbers = all(own and all(NUMBER.fullmatch(key) for key in own) for own in keys)
    if are_numbers and group_columns(groups):
        places[: len(groups)] = sorted(
            places[: len(groups)], key=lambda at: list(map(float, keys[at]))
        )
    return places


def named_in_order(outcomes: Outcomes) -> list[tuple[str, Outcome | Unreadable]]:
    origins = [outcome.origin for outcome in outcomes if outcome.origin]
    names = short_names(origins)
    return [(names[place], outcomes[place]) for place in shown_order(origins)]


def _shared(origins: Sequence[Origin]) -> str:
    sources = {origin.source for origin in origins if origin.layout not in (TOTAL, ACROSS)}
    if len(sources) > 1:
        sources = {re.sub(r"[^/\\]+$", "", source) for source in sources}
    return sources.pop() if len(sources) == 1 else ""


def batch_read(origins: Sequence[Origin]) -> Paragraph:
    readings = list(dict.fromkeys(origin.reading for origin in origins if origin.reading))
    source = f"{shared}: " if (shared := _shared(origins)) else ""
    how = f", read as {'; '.join(readings[:3])}" if readings else ""
    others = f"; and in {counted(len(readings) - 3, 'other way')}" if len(readings) > 3 else ""
    layouts = [origin.layout for origin in origins]
    data_sets = counted(sum(each not in (TOTAL, ACROSS) for each in layouts), "data set")
    total = " and their total" if TOTAL in layouts else ""
    return Paragraph(f"{source}{data_sets}{total}{how}{others}.")


def marks(notes: NotesByCode, name: str, own: Sequence[Note]) -> str:
    """Add a row's notes to those under the table, and give their numbers."""
    for code, message in messages_by_code(own).items():
        notes.setdefault(code, {}).setdefault(name, message)
    return ",".join(map(str, sorted({list(notes).index(note.code) + 1 for note in own})))


def numbered_notes(notes: NotesByCode) -> Bullets:
    items = [f"({number}) {_message(each)}" for number, each in enumerate(notes.values(), start=1)]
    return Bullets("Notes", items)


def _message(messages: Mapping[str, str]) -> str:
    name, message = next(iter(messages.items()))
    others = [called(other) for other, own in messages.items() if own != message]
    if others:
        return f"For {called(name)}: {message} The details differ for {listed(others, most=3)}."
    return message


def called(name: str) -> str:
    """A small number would pass for a count, or for a note's number."""
    return f"data set {name}" if name.isdecimal() and len(name) < 4 else name
