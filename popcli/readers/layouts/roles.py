"""Which column has which role, for every command, and how a doubt about that is put.

EFFORT = Role("the effort", "effort", {"effort", "hours"}, holds_numbers)
columns = Resolver(table, options, [GROUP, CATCH, EFFORT])    # takes the flagged columns
catch = columns.need(CATCH)
effort = columns.find(EFFORT)
"""

import shlex
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from popcli.core.results import Note
from popcli.errors import InputError, UsageError
from popcli.readers import names
from popcli.readers.layouts.values import holds_wholes, is_label
from popcli.readers.tables.table import Column, Table
from popcli.wording import listed

MOST_LISTED = 4
Flags = Mapping[str, str | int | tuple[str, ...] | None]


@dataclass(frozen=True, eq=False)
class Role:
    """`flag` is the field of the options that names its column. `names` are in lower case."""

    what: str
    flag: str
    names: Collection[str] = ()
    fits: Callable[[Column], bool] = holds_wholes


GROUP = Role("the group", "by")
IDENTIFIER = Role("the unit", "id")
OCCASION = Role("the occasion", "seen_in")
FREQUENCY = Role("the frequency", "weights", names.FREQUENCY)


@dataclass(frozen=True)
class Reading:
    """One way to read a file: when it is right, as in "If a row is one unit", and its flags.

    A flag of None is one that the user gave, and must leave out.
    """

    condition: str
    flags: Flags

    def advice(self, outcome: str = "") -> str:
        flags = " ".join(as_flag(name, value) for name, value in self.flags.items() if value)
        return f"{self.condition}, give {flags}{outcome and f' ({outcome})'}."


class Unsettled(InputError):
    """A refusal that flags can settle. `plans.data_sets` tries them, and says what each gives."""

    def __init__(
        self, source: str, cause: str, readings: Sequence[Reading], place: str | None = None
    ) -> None:
        super().__init__(source, " ".join([cause, *map(Reading.advice, readings)]), place)
        self.cause, self.readings, self.place = cause, readings, place


@dataclass(frozen=True)
class Doubt:
    """Something left over that speaks against a reading, and the readings that explain it."""

    code: str
    cause: str
    readings: Sequence[Reading]

    def warning(self) -> Note:
        advice = map(Reading.advice, self.readings[:2])
        return Note(self.code, " ".join([self.cause[0].upper() + self.cause[1:], *advice]))


def weigh(table: Table, doubts: Iterable[Doubt], guess: Reading | None) -> list[Note]:
    """A doubt refuses a guess. Where flags settled the reading, it is a warning."""
    notes = []
    for doubt in doubts:
        if guess:
            raise Unsettled(table.source, doubt.cause, [*doubt.readings, guess])
        notes.append(doubt.warning())
    return notes


class Resolver:
    """A role goes to the flagged column, else the one with a usual name, else the only candidate.

    `free` has the columns that nothing explains yet. `spare` has those without a role, among them
    the `covariates` that the user named.
    """

    def __init__(
        self, table: Table, options: object, roles: Iterable[Role], covariates: Iterable[str] = ()
    ) -> None:
        self.table = self.spare = table
        self.free = table.without(*map(table.column, covariates))
        self._found: dict[str, Column] = {}
        for role in roles:
            name = getattr(options, role.flag, None)
            # MARK's groups have no column of their own, but a column of frequencies each.
            if name and not (role is GROUP and (table.format, name.lower()) == ("mark", "group")):
                self.assign(role, table.column(name))

    def assign(self, role: Role, column: Column) -> Column:
        self.take(column.position)
        self._found[role.flag] = column
        return column

    def reassign(self, old: Role, new: Role) -> Column:
        self._found[new.flag] = self._found.pop(old.flag)
        return self._found[new.flag]

    def take(self, *positions: int) -> None:
        """Mark these columns as having a role."""
        for position in set(positions) - self.spare.header.keys():
            label = self.table.label(position)
            raise UsageError(f"{label} is given two roles. It can have only one.")
        self.spare = self.spare.only(self.spare.header.keys() - set(positions))
        self.free = self.free.only(self.free.header.keys() - set(positions))

    def holder(self, role: Role) -> Column | None:
        return self._found.get(role.flag)

    def usual(self, role: Role) -> list[Column]:
        """A name beats a word in a longer name. Values that do not fit it are refused later."""
        squeezed, header = set(map(names.plain, role.names)), self.free.header.items()
        exact = [self.table.at(at) for at, name in header if names.plain(name) in squeezed]
        longer = (self.table.at(at) for at, name in header if names.is_usual(name, role.names))
        return list(filter(role.fits, exact)) or list(filter(role.fits, longer)) or exact

    def candidates(self, role: Role) -> list[Column]:
        """The free columns whose values fit, other than labels and row numbers."""
        named = (each for each in self.free.columns if each.name or not self.table.has_header)
        return [each for each in named if not is_label(each) and role.fits(each)]

    def find(self, role: Role, *, guess: bool = False) -> Column | None:
        """Only with `guess` will a column do that has neither the flag nor a usual name."""
        if column := self.holder(role):
            return column
        found = self.usual(role) or (self.candidates(role) if guess else [])
        if len(found) > 1:
            raise self.choice(role, found)
        return self.assign(role, found[0]) if found else None

    def need(self, role: Role) -> Column:
        if column := self.find(role, guess=True):
            return column
        cause = f"no column looks like {role.what}. Name it with {as_flag(role.flag)}."
        raise InputError(self.table.source, cause)

    def reference(self, position: int) -> str:
        """The column as a flag's value: its name if that is safe to paste, and else its number."""
        name = self.table.header[position]
        is_plain = 0 < len(name) <= names.LONGEST_QUOTE and name.isprintable() and "," not in name
        is_unique = self.table.names.count(name) == 1
        return name if is_plain and is_unique else str(position + 1)

    def choice(self, role: Role, found: Sequence[Column]) -> Unsettled:
        labels = listed([each.label for each in found], "or", most=MOST_LISTED)
        readings = [
            Reading(f"If {role.what} is {each.label}", {role.flag: self.reference(each.position)})
            for each in found[:MOST_LISTED]
        ]
        return Unsettled(self.table.source, f"{role.what} may be {labels}.", readings)


def as_flag(name: str, value: str | int | tuple[str, ...] = True) -> str:
    flag = "--" + name.replace("_", "-")
    text = ",".join(value) if isinstance(value, tuple) else str(value)
    return flag if value is True else f"{flag} {shlex.quote(text)}"
