"""Which column has which role, for every command, and how a doubt about that is put."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from popcli.errors import InputError, UsageError
from popcli.readers.guess import names
from popcli.readers.guess.keys import is_label
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import Flag, Spec, as_flag
from popcli.wording import LONGEST_QUOTE

MOST_LISTED = 4
Flags = TypeVar("Flags", bound=Spec)


@dataclass(frozen=True, eq=False)
class Role:
    """`flag` is the field of the options that names its column. `names` are in lower case."""

    what: str
    flag: str
    names: Collection[str] = ()
    fits: Callable[[Column], bool] = lambda column: column.holds_wholes


GROUP = Role("the group", "by")
IDENTIFIER = Role("the unit", "id")
OCCASION = Role("the occasion", "seen_in")
FREQUENCY = Role("the frequency", "weights", names.FREQUENCY)
LOG_ROLES = (GROUP, IDENTIFIER, OCCASION, FREQUENCY)


class Reading:
    """One way to read a file: when it is right, as in "If a row is one unit", and its flags.

    A flag of None must be left out.
    """

    def __init__(self, condition: str, **flags: Flag | Column) -> None:
        self.condition = condition
        self.flags = {k: reference(v) if isinstance(v, Column) else v for k, v in flags.items()}

    def advice(self) -> str:
        flags = " ".join(as_flag(name, value) for name, value in self.flags.items() if value)
        return f"{self.condition}, give {flags}."


class Unsettled(InputError):
    """A refusal that flags can settle. It is shown with the table's columns."""

    def __init__(
        self,
        table: Table | Column,
        cause: str,
        *readings: Reading,
        row: int | None = None,
    ):
        place = None if row is None else table.place(row)
        super().__init__(table.source.name, cause, place, [each.advice() for each in readings])


def warn(table: Table, cause: str, *readings: Reading, code: str = "rival_column") -> None:
    advice = map(Reading.advice, readings[:2])
    table.source.warn(code, " ".join([cause[0].upper() + cause[1:], *advice]))


class Resolver:
    """A role goes to the flagged column, else the one with a usual name, else the only candidate.

    `free` has the columns that nothing explains yet. `spare` has those without a role, among them
    the `covariates` that the user named. `guess` is the reading at hand, unless flags settled it.
    """

    guess: Reading | None = None

    def __init__(
        self, table: Table, options: object, roles: Iterable[Role], covariates: Iterable[str] = ()
    ) -> None:
        self.table = self.spare = table
        self.free = table.without(*map(table.column, covariates))
        self.found: dict[str, Column] = {}
        for role in roles:
            name = getattr(options, role.flag, None) or ""
            # MARK's groups have no column of their own, but a column of frequencies each.
            if name and (table.source.format, role, name.lower()) != ("mark", GROUP, "group"):
                self.assign(role, table.column(name))
        self.by = self[GROUP]

    def __getitem__(self, role: Role) -> Column | None:
        return self.found.get(role.flag)

    def assign(self, role: Role, column: Column) -> Column:
        self.take(column.position)
        self.found[role.flag] = column
        return column

    def reassign(self, old: Role, new: Role) -> Column:
        self.found[new.flag] = self.found.pop(old.flag)
        return self.found[new.flag]

    def take(self, *positions: int) -> None:
        """Mark these columns as having a role."""
        for at in set(positions) - self.spare.header.keys():
            raise UsageError(f"{self.table.labels([at])} is given two roles. It can have only one.")
        self.spare = self.spare.only(self.spare.header.keys() - set(positions))
        self.free = self.free.only(self.free.header.keys() - set(positions))

    def usual(self, role: Role) -> list[Column]:
        return self.free.usual(role.names, role.fits)

    def candidates(self, role: Role) -> list[Column]:
        """The free columns whose values fit, other than labels and row numbers."""
        named = self.free.named(lambda name: name or not self.table.has_header)
        return [each for each in named if not is_label(each) and role.fits(each)]

    def find(self, role: Role, *, guess: bool = False) -> Column | None:
        """Only with `guess` will a column do that has neither the flag nor a usual name."""
        if column := self[role]:
            return column
        return self.pick(role, self.usual(role) or (self.candidates(role) if guess else []))

    def need(self, role: Role) -> Column:
        if column := self.find(role, guess=True):
            return column
        cause = f"no column looks like {role.what}. Name it with {as_flag(role.flag)}."
        raise self.table.refusal(cause)

    def pick(self, role: Role, found: Sequence[Column]) -> Column | None:
        """The role goes to the only one of these."""
        if found[1:]:
            labels = self.table.labels((each.position for each in found), "or")
            ways = [Reading(f"If {role.what} is {c.label}", **{role.flag: c}) for c in found]
            raise Unsettled(self.table, f"{role.what} may be {labels}.", *ways[:MOST_LISTED])
        return self.assign(role, found[0]) if found else None

    def doubt(self, cause: str, *readings: Reading, code: str = "rival_column") -> None:
        """Something left over refuses a guess. Where flags settled the reading, it is a warning."""
        if self.guess:
            raise Unsettled(self.table, cause, *readings, self.guess)
        warn(self.table, cause, *readings, code=code)

    def rival(self, role: Role, column: Column) -> None:
        self.doubt(f"{column.label} may be {role.what}.", Reading("If so", **{role.flag: column}))

    def filled(self, spec: Flags) -> Flags:
        """The Spec with a column for each role that was found."""
        open_roles = (role for role in self.found if not getattr(spec, role))
        found: dict[str, Any] = {role: reference(self.found[role]) for role in open_roles}
        return replace(spec, **found)

    def details(self, *roles: Role) -> list[str]:
        """As in 'effort "hours"', for each role that has a column."""
        return [f"{r.what.removeprefix('the ')} {c.label}" for r in roles if (c := self[r])]


def reference(column: Column) -> str:
    """The column as a flag's value: its name if that is safe to paste, and else its number."""
    name, source, number = column.name, column.source, str(column.position + 1)
    is_plain = 0 < len(name) <= LONGEST_QUOTE and name.isprintable() and not {",", "`"} & {*name}
    if column.position in source.parts or (is_plain and len(source.positions(name)) == 1):
        return name
    return f"#{number}" if source.positions(number, names.plain) else number


def reference_to(column: Column | None) -> str | None:
    return reference(column) if column else None
