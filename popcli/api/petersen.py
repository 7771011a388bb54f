"""`popcli.petersen`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import partial
from typing import Unpack

from popcli.api.capture_input import read_recaptures, recapture_input
from popcli.api.capture_options import RecaptureKeywords
from popcli.api.function import public
from popcli.api.group_options import SumKeywords
from popcli.api.inputs import Tables
from popcli.api.loop import analysed, one_by_one
from popcli.api.results import OneOrMany
from popcli.api.spanning import Spanning
from popcli.api.survey_input import Read, typed
from popcli.api.values import SWITCH, several, whole_number
from popcli.core.results import DataSet
from popcli.core.surveys import recapture
from popcli.core.surveys.captures import Captures, tested
from popcli.core.surveys.samples import Series, TwoSamples
from popcli.core.surveys.series import estimate_series
from popcli.errors import UsageError
from popcli.readers.layouts.surveys.recapture import (
    Recaptures,
)
from popcli.report.outcome import Outcome
from popcli.report.surveys.recapture import recapture_outcome

PAIR = ("marked", "caught", "recaptured")


class Keywords(RecaptureKeywords, SumKeywords):
    pass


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
    level: float = 0.95,
    **shared: Unpack[Keywords],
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
    """
    source = recapture_input(locals(), [PAIR, ("sizes", "distinct")])
    spanning = Spanning.of(locals())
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
        found = read_recaptures(source)
    return analysed("petersen", found, one_by_one(analyse), spanning)


def _samples(data: Recaptures) -> TwoSamples | Series:
    return data.samples if isinstance(data, Captures) else data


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
