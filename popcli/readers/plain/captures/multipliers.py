"""A table with a row for each multiplier: a service's list, and a survey's share that is on it."""

from functools import partial

from popcli.core.surveys.multiplier import Multiplier
from popcli.errors import UsageError
from popcli.readers.capture_specs import RecaptureSpec
from popcli.readers.plain.captures.roles import each_row, spare_columns
from popcli.readers.plain.plans import Plan, by_group, phrase
from popcli.readers.records.table import Column, Table

WORDS = {
    "marked_column": "marked",
    "caught_column": "caught",
    "recaptured_column": "recaptured",
    "design_effect_column": "design effect",
    "share_column": "share",
    "share_se_column": "share's SE",
}


def plan_multipliers(table: Table, spec: RecaptureSpec) -> Plan[Multiplier]:
    """A row has the survey's counts and design effect, or else its share and that share's SE."""
    for role in needed_roles(spec):
        spec.need(role)
    spare = spare_columns(table, [spec.by, *spec.own_columns])
    found = {
        word: table.column(name) for role, word in WORDS.items() if (name := getattr(spec, role))
    }
    details = [f"{word} {each.label}" for word, each in found.items() if each.name.lower() != word]
    read = partial(_read_row, found, spec.design_effect)
    reading = phrase(table, "a row for each multiplier", *details)
    plan = Plan("multipliers", reading, by_group(table, spec.by, read), spare)
    return plan if spec.by or len(table) == 1 else each_row(plan, table, read)


def needed_roles(spec: RecaptureSpec) -> list[str]:
    if spec.share_column or spec.share_se_column:
        return ["marked_column", "share_column", "share_se_column"]
    return ["marked_column", "caught_column", "recaptured_column"]


def _read_row(found: dict[str, Column], design_effect: float | None, row: Table) -> Multiplier:
    if len(row) > 1:
        advice = "Give --by all the columns that tell them apart, as in --by city:service."
        raise row.refusal(f"this is a second multiplier of the same name. {advice}", row=1)
    cells = {word: row[each] for word, each in found.items()}
    filled = {word for word, each in cells.items() if not each.missing[0]}

    def whole(word: str) -> int:
        return int(cells[word].whole_numbers(f"the number {word}")[0])

    def real(word: str) -> float:
        return float(cells[word].real_numbers(f"the {word}")[0])

    has_counts = {"caught", "recaptured", "design effect"} <= cells.keys()
    is_share = "share" in cells and ("share's SE" in filled or not has_counts)
    if is_share and "design effect" in filled and has_counts:
        cause = "the row has both a design effect and the share's SE, which may disagree."
        raise row.refusal(f"{cause} Leave one empty, or out with --skip-columns.", row=0)
    try:
        if is_share or ("share" in filled and "caught" not in filled):
            return Multiplier.of_share(whole("marked"), real("share"), real("share's SE"))
        marked, caught, recaptured = map(whole, ("marked", "caught", "recaptured"))
        effect = design_effect or real("design effect")
        return Multiplier.of_survey(marked, caught, recaptured, effect)
    except UsageError as error:
        raise row.refusal(str(error), row=0) from None
