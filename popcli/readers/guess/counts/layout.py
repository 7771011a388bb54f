"""Which layout a table of counts has. This is the way in.

The readers of logs and histories load only when needed, since start-up is most of a small run.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from popcli.readers.guess import names
from popcli.readers.guess.counts.amounts import doubt_amount
from popcli.readers.guess.counts.by_row import guess_rows
from popcli.readers.guess.counts.by_sample import guess_samples
from popcli.readers.guess.counts.sideways import guess_sideways
from popcli.readers.guess.counts.ticks import are_histories
from popcli.readers.guess.covariates import without_labels
from popcli.readers.guess.presets import preset
from popcli.readers.guess.roles import LOG_ROLES, Resolver
from popcli.readers.guess.samples import is_mothur, is_qiime
from popcli.readers.plain.counts.data import plan_layout, without_occasions
from popcli.readers.plain.counts.request import SAMPLES, SIDEWAYS_LAYOUTS, possible_layouts
from popcli.readers.plain.tables import narrowed
from popcli.readers.records.table import Table
from popcli.readers.spec import Spec

if TYPE_CHECKING:
    from popcli.readers.plain.covariates.wanted import Wanted


def guess_counts(wanted: "Wanted | None", table: Table, given: Spec) -> Spec:
    covariates = wanted.columns if wanted else []
    table = without_occasions(table, given, covariates)
    spec = _with_response(table, given, wanted.response if wanted else None)
    has_response = spec.count != given.count
    spec = preset(table, spec)
    if wanted and wanted.is_open:
        spec, covariates = _settled(table, spec, wanted)
        table = narrowed(table, spec)
    spec = _layout(table.verbatim(covariates), spec, covariates)
    # The formula goes on naming its count itself.
    return replace(spec, count=given.count) if has_response else spec


def _with_response(table: Table, spec: Spec, response: str | None) -> Spec:
    """Events and histories have no count column, so a formula may call the count anything."""
    if not response or "units" not in possible_layouts(spec):
        return spec
    if names.plain(response) in map(names.plain, table.names):
        is_count = names.plain(response) not in names.HISTORY
    else:
        is_count = bool(spec.layout or not spec.id)
    return replace(spec, count=response) if is_count else spec


def _settled(table: Table, spec: Spec, wanted: "Wanted") -> tuple[Spec, list[str]]:
    """A trial tells which columns have no role, and so what a dot means. Its notes do not count."""
    source, notes = table.source, list(table.source.notes)
    trial = _layout(table, spec, wanted.columns)
    spare = plan_layout(narrowed(table, trial), trial, wanted.columns).spare or table
    source.notes, source.group_notes, source.group_errors = notes, {}, {}
    if any(each.is_open for each in wanted.formulas):
        mentioned = [name for each in wanted.formulas for name in each.mentioned]
        strata = [name for each in spec.strata for name in (each, *each.split(":"))]
        spec = without_labels(spec, spare, [*wanted.columns, *mentioned, *strata])
        spec = replace(spec, names=trial.names)
        spare = spare.only(spare.header.keys() & narrowed(table, spec).header.keys())
    return spec, wanted.settled(table, spare).columns


def _layout(table: Table, spec: Spec, covariates: Sequence[str]) -> Spec:
    layouts = possible_layouts(spec)
    if layouts == {"pairs"} or layouts <= SIDEWAYS_LAYOUTS:
        return spec if layouts == {"pairs"} else guess_sideways(table, spec) or spec
    if spec.id and "events" in layouts:
        if spec.weights and not spec.seen_in:
            doubt_amount(table.column(spec.weights), is_flagged=True)
        from popcli.readers.guess.captures.log import guess_log

        return replace(guess_log(table, spec, covariates), layout="events")
    has_count = any(len(name) > 1 and names.plain(name) in names.COUNT for name in table.names)
    is_known = is_mothur(table) or (is_qiime(table) and not has_count)
    if layouts <= SAMPLES or (layouts > SAMPLES and is_known):
        return guess_samples(table, spec)
    may_be_table = "frequencies" in layouts or "sideways" in layouts
    is_bare = may_be_table and not (spec.count or spec.weights or table.source.format)
    if is_bare and (sideways := guess_sideways(table, spec)):
        if covariates or spec.formula:
            raise table.refusal("a sideways table cannot have covariates or a formula.")
        return sideways
    sure = layouts == {"histories"}
    if "histories" in layouts and (
        sure
        or table.source.format == "mark"
        or are_histories(Resolver(table, spec, LOG_ROLES, covariates))
    ):
        from popcli.readers.guess.captures.histories import guess_histories

        return replace(guess_histories(table, spec, covariates, sure=sure), layout="histories")
    return guess_rows(table, spec, covariates)
