"""What the user asked for, checked for contradictions before any file is opened."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from popcli.errors import UsageError
from popcli.readers.names import plain
from popcli.readers.options import CountOptions

if TYPE_CHECKING:
    from popcli.readers.layouts.covariates.formula import Formula

WITH_COVARIATES = ("formula", "exposure", "strata")
# For each layout, the options that have no meaning in it.
MEANINGLESS = {
    "frequencies": ("id",),
    "events": ("count",),
    "histories": ("count",),
    "samples-in-columns": ("count", "weights", "id", *WITH_COVARIATES),
    "samples-in-rows": ("count", "weights", "id", *WITH_COVARIATES),
    "pairs": ("count", "weights", "id", "by", *WITH_COVARIATES),
}


@dataclass(frozen=True)
class Request:
    options: CountOptions
    formula: "Formula | None"

    @property
    def response(self) -> str | None:
        return self.formula.response if self.formula else None

    @property
    def covariates(self) -> list[str]:
        """The columns that describe a unit."""
        in_formula = self.formula.columns if self.formula else []
        return list(filter(None, [*in_formula, self.options.exposure, *self.options.strata]))

    @property
    def is_event_log(self) -> bool:
        """Whether that is certain before the file is opened."""
        options = self.options
        may_have_count = options.count or self.response or options.layout
        return options.layout == "events" or bool(options.id and not may_have_count)

    @property
    def named(self) -> list[str]:
        """The columns that must be in the file."""
        options = self.options
        roles = [options.count, options.weights, options.id, options.by]
        return [*filter(None, roles), *self.covariates]


def make_request(options: CountOptions) -> Request:
    for name in MEANINGLESS.get(options.layout or "", ()):
        if getattr(options, name):
            raise UsageError(f"--{name} has no meaning with --layout {options.layout}.")
    if options.layout == "events" and not options.id:
        raise UsageError("--layout events needs --id, the column that says who was detected.")
    for role in ("count", "weights", "id", "by", "exposure"):
        if getattr(options, role) == "":
            raise UsageError(f"--{role} needs the name of a column.")
    if options.formula is None:
        return Request(options, None)
    from popcli.readers.layouts.covariates.formula import parse_formula

    formula = parse_formula(options.formula)
    if formula.response and options.count and plain(formula.response) != plain(options.count):
        raise UsageError(
            f'the formula\'s count is "{formula.response}", but --count is "{options.count}".'
        )
    return Request(options, formula)
