"""A community's sample, and how many units it is of."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

from popcli.core.arrays import Array
from popcli.errors import InputError, UsageError
from popcli.readers.choices import IN_ROWS
from popcli.readers.records.table import Table
from popcli.readers.spec import NO_FLAG, Spec
from popcli.wording import counted, listed, quoted

# Refuses a cause at the place of a sample's species, by its position.
Faulting = Callable[[int, str], InputError]
MOST_COMMUNITIES = 100
FREQUENCIES = "the number of units that held each species"
NEEDS_UNITS = "the numbers of units sampled are needed. Give --units A,B or a first row named T."


@dataclass(frozen=True, kw_only=True)
class SpeciesSpec(Spec):
    """With a file for each community, `side` is this file's place among them."""

    PATTERNS = (
        ("If a row is a record", "--id COL --by COL, and --seen-in COL or --abundance"),
        ("If each column is a species", f"--layout {IN_ROWS}"),
    )

    abundance: bool = False
    units: tuple[int, ...] = ()
    side: int | None = field(default=None, metadata=NO_FLAG)

    @property
    def named(self) -> list[str]:
        return [*super().named, *filter(None, [self.names, self.occasions_column])]

    def check(self) -> None:
        super().check()
        if self.abundance and (self.units or self.occasions):
            flag = "--units" if self.units else "--occasions"
            raise UsageError(f"{flag} does not go with --abundance, which counts individuals.")
        if self.id and (self.layout or self.names):
            raise UsageError("--id is for a long table, and takes no --layout or --names.")
        if self.occasions_column and not self.id:
            raise UsageError("--occasions takes a column only in a long table, with --id.")

    def units_of(self, communities: Sequence[str]) -> list[int | None]:
        """What the flags say of each of this table's communities."""
        if not self.units:
            return [self.occasions if isinstance(self.occasions, int) else None] * len(communities)
        if self.side is not None:
            return [self.units[self.side]]
        check_one_each("--units", self.units, communities)
        return list(self.units)


@dataclass(frozen=True)
class Sample:
    """One community as it was read. `units` is None for abundances."""

    name: str
    species: list[str] | None
    frequencies: Array
    units: int | None


def check_one_each(flag: str, values: Sequence[int], communities: Sequence[str]) -> None:
    if values and len(values) != len(communities):
        names = listed(list(map(quoted, communities)), most=4)
        raise UsageError(
            f"{flag} has {counted(len(values), 'value')}, and needs one for each of the "
            f"{len(communities):,} communities: {names}."
        )


def check_communities(table: Table, number: int) -> None:
    if number > MOST_COMMUNITIES:
        raise table.refusal(
            f"there are {number:,} communities, and the limit is {MOST_COMMUNITIES}, since every "
            "pair is compared. Keep some with --where or --skip-columns."
        )


def out_of(sample: Sample, units: int, fault: Faulting) -> Sample:
    """The sample's frequencies are of so many units."""
    if (above := sample.frequencies > units).any():
        row = int(above.argmax())
        name = quoted(sample.species[row]) if sample.species else "the species"
        raise fault(
            row,
            f"{name} is in {sample.frequencies[row]:,.0f} units of {sample.name}, but only "
            f"{units:,} were sampled. For counts of individuals, give --abundance.",
        )
    return replace(sample, units=units)


def check_stated(what: str, stated: list[int], given: list[int | None], fault: Faulting) -> None:
    """`what` is the row or column that has `stated` the numbers of units."""
    if min(stated) < 2:
        fewest = counted(min(stated), "unit")
        raise fault(0, f"{what} gives {fewest}, and a sample needs at least two.")
    if any(given) and given != stated:
        own, asked = (listed([f"{size:,}" for size in sizes]) for sizes in (stated, given))
        raise fault(0, f"{what} gives {own} units, but --units says {asked}. Keep one of them.")
