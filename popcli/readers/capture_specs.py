"""The flags that `lists`, `petersen` and `removal` add to a Spec. Free of numpy."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

from popcli.errors import UsageError
from popcli.readers.spec import Spec, as_flag

Patterns = tuple[tuple[str, str], ...]
SAMPLE_COLUMNS = ("caught_column", "new_column", "recaptured_column", "marked_column")
# Of a sample they are numbers, and of a capture or a history yes or no.
FATE_COLUMNS = ("released", "not_released")
MULTIPLIER_COLUMNS = ("design_effect_column", "share_column", "share_se_column")
FOR_HISTORIES = ("id", "alias", "lists", "history", "groups")


@dataclass(frozen=True, kw_only=True)
class ListsSpec(Spec):
    PATTERNS: ClassVar[Patterns] = (
        ("If a row is a unit, with a column for each list", "--lists A,B,C"),
        ("If the lists have words for yes and no", "--one WORD --zero WORD"),
        ("If a row is one record", "--id COL --seen-in COL"),
    )


@dataclass(frozen=True, kw_only=True)
class RecaptureSpec(Spec):
    PATTERNS: ClassVar[Patterns] = (
        ("If a row is a sample", "--caught-column COL --recaptured-column COL"),
        ("If a row is a unit, with a column for each occasion", "--lists A,B,C"),
        ("If a row is one capture", "--seen-in COL, with --id COL or --recaptured-column COL"),
    )

    caught_column: str | None = None
    new_column: str | None = None
    recaptured_column: str | None = None
    marked_column: str | None = None
    released: str | None = None
    not_released: str | None = None
    design_effect: float | None = None
    design_effect_column: str | None = None
    share_column: str | None = None
    share_se_column: str | None = None

    @property
    def own_columns(self) -> list[str]:
        """Those of a table of samples or of multipliers."""
        given = (getattr(self, name) for name in (*SAMPLE_COLUMNS, *MULTIPLIER_COLUMNS))
        return list(filter(None, given))

    @property
    def fate(self) -> str | None:
        return self.released or self.not_released

    @property
    def named(self) -> list[str]:
        return [*super().named, *self.own_columns, *filter(None, [self.fate])]

    @property
    def labels(self) -> list[str]:
        given = (getattr(self, name) for name in MULTIPLIER_COLUMNS)
        return [*super().labels, *filter(None, given)]

    @property
    def has_samples(self) -> bool:
        """Whether the flags say that the rows are samples, or parts of them, and name no unit."""
        return bool(self.own_columns or (self.seen_in and not self.id))

    @property
    def has_multipliers(self) -> bool:
        is_named = any(getattr(self, name) for name in MULTIPLIER_COLUMNS)
        return is_named or bool(self.design_effect and self.marked_column and not self.seen_in)

    def check(self) -> None:
        Spec.check(replace(self, seen_in=None))
        for_samples = [*SAMPLE_COLUMNS, *MULTIPLIER_COLUMNS]
        _refuse_both(self, for_samples, [*FOR_HISTORIES, "formula"])
        _refuse_both(self, MULTIPLIER_COLUMNS, ["seen_in", "new_column", *FATE_COLUMNS])
        _refuse_both(self, ["released"], ["not_released"])
        _refuse_both(self, ["design_effect"], ["design_effect_column", "share_column"])
        if self.seen_in and not self.id:
            _refuse_without_id(self, [*FOR_HISTORIES, "formula"])
            _refuse_both(self, ["caught_column", "new_column"], ["weights"])
        else:
            _refuse_both(self, for_samples, ["weights"])


@dataclass(frozen=True, kw_only=True)
class RemovalSpec(Spec):
    """With a column for each pass, `catch` and `effort` name them all, with commas between."""

    PATTERNS: ClassVar[Patterns] = (
        ("If a row is a pass", "--catch COL, and --effort COL if the efforts differ"),
        ("If a column is a pass", "--catch A,B,C"),
        ("If a row is a unit or a batch", "--pass-column COL, and --catch COL for a batch"),
    )

    catch: str | None = None
    pass_column: str | None = None
    effort: str | None = None
    efforts: tuple[float, ...] = ()
    # A number, or a column.
    area: float | str | None = None

    @property
    def area_column(self) -> str | None:
        return self.area if isinstance(self.area, str) else None

    @property
    def named(self) -> list[str]:
        own = [*(self.catch or "").split(","), *(self.effort or "").split(",")]
        return [
            *super().named,
            *filter(None, [*own, self.pass_column, self.area_column, self.occasions_column]),
        ]

    @property
    def labels(self) -> list[str]:
        own = [*(self.effort or "").split(","), self.pass_column, self.area_column]
        return [*super().labels, *filter(None, own)]

    @property
    def order(self) -> str | None:
        """The column that says of which pass a row is, where the rows name no unit."""
        return None if self.id else self.pass_column or self.seen_in

    def check(self) -> None:
        Spec.check(replace(self, seen_in=None))
        _refuse_both(self, ["catch", "effort"], [*FOR_HISTORIES, "weights"])
        _refuse_both(self, ["effort"], ["efforts"])
        _refuse_both(self, ["pass_column"], [*FOR_HISTORIES, "seen_in"])
        if self.occasions and not self.order:
            raise UsageError("--occasions goes with --pass-column, where a pass may have no row.")
        if self.order:
            _refuse_without_id(self, FOR_HISTORIES)


def _given(spec: Spec, names: Sequence[str]) -> list[str]:
    return [as_flag(name) for name in names if getattr(spec, name) not in (None, ())]


def _refuse_both(spec: Spec, first: Sequence[str], second: Sequence[str]) -> None:
    if (one := _given(spec, first)) and (other := _given(spec, second)):
        raise UsageError(f"give either {one[0]} or {other[0]}, not both.")


def _refuse_without_id(spec: Spec, names: Sequence[str]) -> None:
    for flag in _given(spec, names):
        raise UsageError(f"{flag} is for histories, and a log of them needs --id.")
