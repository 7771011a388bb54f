"""Any table of some results as tidy rows, for CSV and frames. Columns are only ever added."""

import csv
import io
from collections.abc import Iterable, Sequence
from typing import Any

from popcli.core.results import Note, Unreadable
from popcli.errors import UsageError, did_you_mean
from popcli.report.batch import short_names
from popcli.report.groups.summary import ACROSS
from popcli.report.outcome import Outcome, Outcomes
from popcli.report.records import plain
from popcli.report.safe_text import printable
from popcli.wording import listed, quoted

FORMULA_STARTS = ("=", "+", "-", "@")
# The main tables' columns stand as they were released: these, `error`, those of 0.2.0, the rest.
FIRST_COLUMNS = {
    "estimates": "source group method status estimate se lower upper interval level loglik aic bic",
    "tests": "source group method name statistic df p",
    "results": "distribution parameters size community_1 community_2 species_1 species_2 units_1 "
    "units_2 total_units_1 total_units_2 shared method mean relative_bias relative_variance "
    "relative_mse sd mean_se rmse coverage failures no_upper_limit",
}
SECOND_COLUMNS = (
    "least_chance effort sightings new terms deviance df "
    "lower_limit_holds median_width median_log_error"
)
OF_ANSWER = ("method", "status", "estimate", "se", "lower", "upper", "interval", "level")
# Where an answer is for one occasion or one coverage, its row says which.
ANSWER_IS_FOR = ("occasion", "coverage")

Row = dict[str, Any]
Table = tuple[list[str], list[list[object]]]


def table_names(outcomes: Outcomes) -> list[str]:
    read = [each for each in outcomes if isinstance(each, Outcome)]
    usual = ["recommended"] if any(each.origin for each in read) else []
    usual += ["estimates"] if any(each.estimates for each in read) else []
    own = (name for each in read for name in each.tables)
    return list(dict.fromkeys([*usual, *own, "notes"]))


def main_table(outcomes: Outcomes) -> Table:
    """What CSV shows unless told otherwise. The groups' keys stand last, since they came last."""
    name = next((each.main_table for each in outcomes if isinstance(each, Outcome)), "estimates")
    return _table(outcomes, name, keys_in_front=False)


def named_table(outcomes: Outcomes, name: str) -> Table:
    names = table_names(outcomes)
    if name not in names and any(isinstance(each, Outcome) for each in outcomes):
        hint = did_you_mean(name, names)
        raise UsageError(f"there is no table {quoted(name)}: give {listed(names, 'or')}.{hint}")
    return _table(outcomes, name, keys_in_front=True)


def _table(outcomes: Outcomes, name: str, keys_in_front: bool) -> Table:
    """Users' text is as it was."""
    labels = list(map(_label, outcomes))
    origins = [each.origin for each in outcomes if each.origin]
    # The comparison's rows are about the other data sets, and take their keys.
    about = dict(zip(short_names(origins), origins, strict=True)) if name == "groups" else {}
    rows = []
    for outcome, label in zip(outcomes, labels, strict=True):
        for row in _rows(outcome, name):
            origin = about.get(row.get("name", ""), outcome.origin)
            rows.append((label | row, origin.keys if origin else {}))
    front = list(dict.fromkeys(column for label in labels for column in label))
    columns = list(dict.fromkeys([*front, *(column for row, _ in rows for column in row)]))
    if any(isinstance(each, Outcome) and each.main_table == name for each in outcomes):
        columns.sort(key=lambda column: 0 if column in front else _release_of(column, name))
    else:
        columns.sort(key=lambda column: (column == "error", column in ("notes", "seed")))
    keys = _key_columns(outcomes, columns)
    at = len(front) if keys_in_front else len(columns)
    lines: list[list[object]] = []
    for row, own_keys in rows:
        cells = [_flat(row.get(column)) for column in columns]
        lines.append([*cells[:at], *map(own_keys.get, keys), *cells[at:]])
    return [*columns[:at], *keys.values(), *columns[at:]], lines


def _release_of(column: str, table: str) -> int:
    first = [*FIRST_COLUMNS.get(table, column).split(), "notes", "seed"]
    groups = [first, ["error"], SECOND_COLUMNS.split(), [column]]
    return next(position for position, group in enumerate(groups) if column in group)


def _key_columns(outcomes: Outcomes, taken: Sequence[str]) -> dict[str, str]:
    """Each column of --by, with a header that the table does not have already."""
    keys = dict.fromkeys(key for each in outcomes if each.origin for key in each.origin.keys)
    headers: dict[str, str] = {}
    for key in keys:
        if list(keys) == ["group"]:
            break
        header = key
        while header in taken or header in headers.values():
            header = f"by_{header}"
        headers[key] = header
    return headers


def _label(outcome: Outcome | Unreadable) -> Row:
    if outcome.origin is not None:
        return {"source": outcome.origin.source, "group": outcome.origin.group}
    assert isinstance(outcome, Outcome)
    return plain(outcome.details["scenario"])


def _rows(outcome: Outcome | Unreadable, name: str) -> list[Row]:
    if isinstance(outcome, Unreadable):
        return [{"error": outcome.message}]
    if name == "notes":
        return _note_rows(outcome)
    rows: Sequence[object]
    if name == "recommended":
        is_comparison = outcome.origin and outcome.origin.layout == ACROSS
        rows = [] if is_comparison else [_recommended_row(outcome)]
    else:
        rows = (outcome.estimates if name == "estimates" else outcome.tables.get(name)) or []
    # A row read alone must still carry the data set's warnings, and the seed that made it.
    general = [note.code for note in outcome.notes]
    seed = {"seed": outcome.details["seed"]} if "seed" in outcome.details else {}
    tidy = []
    for row in plain(list(rows)):
        codes = [*(note["code"] for note in row.get("notes", ())), *general]
        tidy.append(row | {"notes": list(dict.fromkeys(codes)), **seed, "error": None})
    return tidy


def _recommended_row(outcome: Outcome) -> Row:
    answer = outcome.answer
    own = answer.notes if answer else ()
    warnings = (note.code for note in (*own, *outcome.notes) if note.is_warning)
    return {
        "observed": outcome.origin and outcome.origin.observed,
        "quantity": outcome.quantity if outcome.estimates else None,
        **{key: value for key in ANSWER_IS_FOR if (value := getattr(answer, key, None))},
        **{key: getattr(answer, key, None) for key in OF_ANSWER},
        "warnings": list(dict.fromkeys(warnings)),
        "notes": own,
    }


def _note_rows(outcome: Outcome) -> list[Row]:
    notes: list[tuple[str | None, Note]] = [(None, note) for note in outcome.notes]
    notes += [(each.method, note) for each in outcome.estimates or () for note in each.notes]
    return [
        {"method": method, **plain(note), "error": None} for method, note in dict.fromkeys(notes)
    ]


def _flat(value: object) -> object:
    if isinstance(value, dict):
        value = [f"{name}={item}" for name, item in value.items()]
    return ";".join(map(str, value)) if isinstance(value, list) else value


def csv_text(columns: Sequence[str], rows: Iterable[Iterable[object]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, columns))
    quoting = csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_NONNUMERIC)
    for row in rows:
        cells = list(map(_cell, row))
        # Unquoted, such a row would be read back as a comment.
        (quoting if str(cells[0]).startswith("#") else writer).writerow(cells)
    return text.getvalue()


def _cell(value: object) -> object:
    if not isinstance(value, str):
        return value
    # A spreadsheet would run such text as a formula.
    return ("'" if value.lstrip().startswith(FORMULA_STARTS) else "") + printable(value)
