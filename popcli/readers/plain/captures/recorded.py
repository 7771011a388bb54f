"""Histories beside the rows that they came from, and the covariates that those rows give."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Self

from popcli.core.arrays import Mask
from popcli.core.histories import Histories
from popcli.errors import UsageError
from popcli.readers.plain.missing import complete_rows
from popcli.readers.records.table import Column, Table
from popcli.readers.spec import Spec

if TYPE_CHECKING:
    from popcli.readers.plain.covariates.wanted import Wanted


@dataclass(frozen=True)
class Recorded:
    """`table` has a row for each row of `histories`."""

    table: Table
    histories: Histories

    def take(self, kept: Mask) -> Self:
        if kept.all():
            return self
        return replace(self, table=self.table.take(kept), histories=self.histories.take(kept))

    def described(self, wanted: "Wanted", drop_missing: bool) -> "Recorded":
        """With a row for each distinct history and set of covariates."""
        from popcli.readers.plain.covariates.cells import described, gaps

        missing = gaps(self.table, wanted)
        kept = self.take(complete_rows(missing, self.histories.weights, drop_missing))
        own = kept.histories
        found = described(kept.table, own.patterns, own.weights, wanted)
        # Those that were dropped are not in the population that is estimated.
        documented = own.documented and own.documented - (self.histories.observed - own.observed)
        cells = own.merged(found.cells)
        cells = replace(cells, design=found.design, strata=found.strata, documented=documented)
        return Recorded(kept.table.take(found.firsts), cells)


def gaps_in(covariate: Column) -> Mask:
    """Among words, NA may be a name."""
    return covariate.missing if covariate.is_mostly_numeric else covariate.blank


def wanted_of(spec: Spec) -> "Wanted | None":
    """The covariates that --formula and --strata ask for, if any."""
    if spec.formula is None and not spec.strata:
        return None
    # Only they are worth the time that the formula reader takes to load.
    from popcli.readers.plain.covariates.wanted import wanted_covariates

    wanted = wanted_covariates(spec)
    if wanted and wanted.response:
        raise UsageError("the formula takes nothing before the ~, as in '~ age + sex'.")
    if wanted and wanted.formula and not wanted.formula.intercept:
        raise UsageError("the formula needs its intercept here: leave out the 0 or the -1.")
    return wanted
