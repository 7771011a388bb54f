"""`popcli.petersen`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import partial

from popcli.api.function import public
from popcli.api.inputs import Tables
from popcli.api.results import OneOrMany
from popcli.api.survey_input import FOR_HISTORIES, HISTORY_COLUMNS, Read, SurveyInput, typed
from popcli.api.values import SWITCH, Names, several, whole_number
from popcli.core.results import DataSet
from popcli.core.surveys import recapture
from popcli.core.surveys.captures import Captures, tested
from popcli.core.surveys.samples import Series, TwoSamples
from popcli.core.surveys.series import estimate_series
from popcli.errors import UsageError
from popcli.readers.layouts.captures.lists import refuse_list_files
from popcli.readers.layouts.surveys.recapture import (
    ROLES,
    RecaptureOptions,
    Recaptures,
    plan_recaptures,
)
from popcli.report.outcome import Outcome
from popcli.report.surveys.recapture import recapture_outcome
from popcli.wording import counted

PAIR = ("marked", "caught", "recaptured")
SAMPLE_COLUMNS = [role.flag for role in ROLES]


@public
def petersen(
    data: Tables | None = None,
    *,
    marked: int | None = None,
    caught: int | None = None,
    recaptured: int | None = None,
    inverse: bool = False,
    sizes: int | Iterable[int] | None = None,
    samples: int | None = None,
    distinct: int | None = None,
    caught_column: str | None = None,
    recaptured_column: str | None = None,
    marked_column: str | None = None,
    released: str | None = None,
    weights: str | None = None,
    id: str | None = None,
    seen_in: str | None = None,
    lists: Names = None,
    groups: int | None = None,
    drop_missing: bool = False,
    by: str | None = None,
    sum: bool = False,
    encoding: str | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    sheet: str | int | None = None,
    level: float = 0.95,
) -> OneOrMany:
    """Estimate a population's size by marking and recapture.

    >>> result = popcli.petersen(marked=200, caught=120, recaptured=24)
    >>> round(result.estimate), result.lower, result.upper
    (972, 725, 1480)

    data: A path, an open file, a DataFrame or a list of them, with a row for each sample
        or with capture histories.
    marked, caught, recaptured: In place of data: two samples.
    inverse: The second sample went on until that many were recaptured.
    sizes, samples, distinct: In place of data: each sample's size, or one size and the
        number of samples; and the number of different units in all of them.
    caught_column, recaptured_column, marked_column, released: The columns of a table of
        samples, if their names are not the usual ones.
    sum: Add a last result, with the total of the groups.
    """
    columns = [*SAMPLE_COLUMNS, *HISTORY_COLUMNS]
    source = SurveyInput(locals(), columns, [PAIR, ("sizes", "distinct")])
    source.refuse_both(SAMPLE_COLUMNS, FOR_HISTORIES)
    analyse = partial(_analysed, SWITCH.of("--inverse", inverse), source.level)
    if samples is not None and sizes is None:
        raise UsageError("--samples goes with --sizes and --distinct.")
    found: Read[Recaptures]
    if marked is not None:
        numbers = (whole_number().of(f"--{key}", source.arguments[key]) for key in PAIR)
        found = typed("totals", "two samples", TwoSamples(*numbers))
    elif sizes is not None:
        series = Series(_tallied(sizes, samples), whole_number().of("--distinct", distinct))
        found = typed("totals", "a series", series)
    else:
        options = source.for_histories(RecaptureOptions)
        found = source.read(options, plan_recaptures, _size, options.lists, refuse_list_files)
    return source.results("petersen", found, analyse)


def _samples(data: Recaptures) -> TwoSamples | Series:
    return data.samples if isinstance(data, Captures) else data


def _size(data: Recaptures) -> str:
    return counted(_samples(data).distinct, "unit")


def _analysed(inverse: bool, level: float, found: DataSet[Recaptures]) -> Outcome:
    if isinstance(data := _samples(found.data), TwoSamples):
        findings = (recapture.inverse if inverse else recapture.direct)(data, level)
    elif inverse:
        raise UsageError("--inverse is for two samples, not for a series.")
    else:
        findings = estimate_series(data, level)
    if isinstance(found.data, Captures):
        findings = tested(findings, found.data)
    return recapture_outcome(found.origin, found.data, findings.after(found.notes), inverse)


def _tallied(given_sizes: object, given_samples: object) -> dict[int, int]:
    """How many samples there are of each size."""
    sizes = several(whole_number(1)).of("--sizes", given_sizes)
    samples = whole_number(2).optional("--samples", given_samples)
    if len(sizes) == 1:
        if samples is None:
            raise UsageError("give --sizes for two or more samples, or one size and --samples.")
        return {sizes[0]: samples}
    if samples not in (None, len(sizes)):
        raise UsageError(f"--sizes lists {len(sizes):,} samples, but --samples says {samples:,}.")
    return Counter(sizes)
