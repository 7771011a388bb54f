"""From a table to its data sets, for every command: guess what is open, and then obey the Spec."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

import numpy as np

from popcli.core.results import DataSet, Origin, Unreadable
from popcli.errors import InputError
from popcli.readers.guess.captures.places import with_known_order
from popcli.readers.guess.groups import may_end_in_total
from popcli.readers.guess.names import is_species
from popcli.readers.guess.roles import Unsettled, reference
from popcli.readers.plain.groups import Groups, complete_groups, group_column
from popcli.readers.plain.keys import has_repeats
from popcli.readers.plain.missing import NothingSeen
from popcli.readers.plain.plans import Data, Plan
from popcli.readers.plain.tables import narrowed
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import Spec

Flags = TypeVar("Flags", bound=Spec)


def read_data(
    table: Table,
    spec: Flags,
    guess: Callable[[Table, Flags], Flags],
    read: Callable[[Table, Flags], Plan[Data]],
    doubt: Callable[[Data], None] | None = None,
) -> list[DataSet[Data] | Unreadable]:
    """A group that cannot be read is reported in its place. Any other refusal is raised.

    `doubt` may warn of what shows only in a finished data set.
    """
    source = table.source
    spec = spec.with_table_of(source.found)
    if is_species((spec.id or "").rpartition(":")[2]):
        source.unit = "species"
    try:
        table = narrowed(table, spec)
        if spec.exact or not may_end_in_total(table, spec):
            table = complete_groups(table, spec)
        if not spec.exact:
            spec = guess(table, spec)
            table = narrowed(table, spec)
        plan = read(table, spec)
        _check_faults(table, plan)
        return list(_data_sets(table, _with_hidden(table, spec), plan, doubt))
    except InputError as error:
        for fault in source.faults:
            raise source.refusal(fault.cause, fault.address) from None
        if not isinstance(error, Unsettled):
            raise error from None
        from popcli.readers.guess.overview import showing_columns

        raise showing_columns(error, table, spec) from None


def _check_faults(table: Table, plan: Plan[Data]) -> None:
    """A cell of a workbook that has no value stops only a column that has a role."""
    source, spare = table.source, plan.spare.header if plan.spare else {}
    faults, source.faults = [each for each in source.faults if each.position in table.header], []
    for fault in faults:
        if fault.position not in spare:
            raise source.refusal(fault.cause, fault.address)
    for fault in faults[:1]:
        column = table.labels([fault.position])
        source.warn("rival_column", f"{column} is not read, and has no value in {fault.address}.")


def _with_hidden(table: Table, spec: Flags) -> Flags:
    """What describes the groups is left out of the reading, and so must be in its flags."""
    hidden = [at for at in table.source.traits.values() if at not in table.header]
    is_tally = table.contents.repeats is not None
    return spec if is_tally else spec.without_columns(reference(table.at(at)) for at in hidden)


def _data_sets(
    table: Table, spec: Spec, plan: Plan[Data], doubt: Callable[[Data], None] | None
) -> Iterator[DataSet[Data] | Unreadable]:
    """The notes so far hold for every part. Those made in reading a part are its own."""
    source, shared, flags = table.source, table.source.notes, spec.arguments()
    if plan.layout == "histories" and plan.spare and not spec.id:
        # With a history each, the species are the units. If they repeat, they describe animals.
        by = group_column(table, spec)
        if any(
            not has_repeats(each, by and plan.spare[by]) for each in plan.spare.named(is_species)
        ):
            plan = replace(plan, unit="species")
    if plan.unit or is_species(spec.names or ""):
        source.unit = plan.unit or "species"
    groups = Groups(table, spec, plan.rows)
    for at, (name, read) in enumerate(plan.parts):
        origin = Origin(source.name, name, plan.layout, None, plan.reading, flags=flags)
        origin = replace(origin, keys=groups.keys(at, name), traits=groups.traits(at, name))
        source.notes, source.seen = [*shared, *source.group_notes.get(name, ())], None
        try:
            if name in source.group_errors:
                raise source.group_errors[name]
            data = read()
            if doubt:
                doubt(data)
        except InputError as error:
            if name is None:
                raise
            observed = 0 if isinstance(error, NothingSeen) else None
            yield Unreadable(replace(origin, observed=observed), error.in_group(name))
        else:
            origin = _with_units(origin, plan, source.seen, spec)
            data = with_known_order(data, table, spec, origin.unit)
            yield DataSet(origin, data, tuple(dict.fromkeys(source.notes)))


def _with_units(origin: Origin, plan: Plan[Data], seen: Column | None, spec: Spec) -> Origin:
    names = seen.name.split(":") if seen else []
    unit = plan.unit or ("species" if any(map(is_species, names[-1:])) else "unit")
    if not (seen and spec.keep_identifiers):
        return replace(origin, unit=unit)
    texts = map(seen.texts.__getitem__, np.unique(seen.codes).tolist())
    return replace(origin, unit=unit, identifiers=frozenset(texts) - {""})
