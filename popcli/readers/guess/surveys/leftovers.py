"""What the other columns of a long table of species say against its reading."""

from popcli.readers.conditions import Condition
from popcli.readers.guess import names
from popcli.readers.guess.roles import Reading, Unsettled, reference, warn
from popcli.readers.guess.surveys.plots import AROUND
from popcli.readers.plain.keys import varies
from popcli.readers.plain.surveys.plots import parts_of
from popcli.readers.plain.surveys.samples import SpeciesSpec
from popcli.readers.records.table import Column, Table
from popcli.readers.records.table.table import sought
from popcli.readers.spec import Spec

# Units of these names are often numbered from 1 in each site.
SMALL_UNITS = frozenset({"plot", "quadrat", "quad", "subplot", "trap", "point", "rep", "replicate"})
KINDS = names.TAXON | {"genus", "family", "order", "common name", "vernacular name", "guild", "sp"}


def doubt_records(table: Table, spec: SpeciesSpec) -> None:
    """Of a table that was read by a few columns, only the first rows can be judged."""
    if not (whole := table if table.contents.repeats is None else table.source.sample):
        return
    taken = {at for name in spec.named for at in parts_of(table.column(name))}
    free = whole.only(at for at in whole.header if at not in taken and at not in table.source.parts)
    for each in () if spec.weights else free.named(names.is_amount):
        if (is_absent := each.marks == 0).any() and each.mentions(names.PRESENCE):
            raise Unsettled(
                table,
                f"{each.label} is {names.quoted(each.cell(int(is_absent.argmax())))} in some rows, "
                "but every row would count as a species found.",
                Reading("To leave those out", where=f"{reference(each)}={_present(each)}"),
            )
        if (each.marks != 1).any():
            cause = f"{each.label} is not read, and each row counts as one record."
            warn(table, cause, Reading("If it says how many were found", weights=each))
    if spec.seen_in and not spec.abundance:
        _doubt_units(table, whole, free, spec)


def _present(column: Column) -> str:
    return ",".join(dict.fromkeys(column.take(column.marks > 0).text())) or "present"


def _doubt_units(table: Table, whole: Table, free: Table, spec: Spec) -> None:
    unit = table.column(spec.need("seen_in"))
    keys = [at for name in (spec.seen_in, spec.by) if name for at in parts_of(table.column(name))]
    if not (unit.mentions(SMALL_UNITS) and whole.contents.places.keys() >= {*keys}):
        return
    for each in free.called(AROUND):
        if varies(each, *map(whole.written, keys)):
            cause = f"rows of one {unit.label} but of another {each.label} are read as one unit."
            apart = Reading("If they are several", seen_in=f"{reference(each)}:{spec.seen_in}")
            warn(table, cause, apart, code="repeated_quadrats")


def doubt_conditions(table: Table, spec: Spec, counts: Column) -> None:
    """A condition on the species, or on the count, also takes away the plots that lack it."""
    source = table.source
    for condition in map(Condition.of, spec.where):
        at = sought(source, dict(enumerate(source.names)), condition.column)[0]
        is_kind = names.is_usual(source.names[at], KINDS) or names.is_species(source.names[at])
        # A table that writes out its zeros loses no plot with a species.
        is_zero = table[counts].marks == 0
        if is_kind and at in table.contents.places:
            is_zero &= ~table.written(at).blank
        if (is_kind or at == counts.position) and not is_zero.any():
            advice = "Leave the condition out"
            if is_kind:
                advice += f", and give --id for the plot and --by {condition.column}"
            warn(
                table,
                f"after --where {condition.text}, a plot without such a find has no row "
                f"left. It does not count as 0, so the estimate may be far too high. {advice}.",
                code="absent_quadrats",
            )
