"""Everything that `petersen` says of the histories of a closed population."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from popcli.core.counts.data import CountData
from popcli.core.counts.notes import notes_on_data
from popcli.core.envelope import Ingredient
from popcli.core.histories import Histories
from popcli.core.results import Estimate, Note
from popcli.core.surveys.captures import with_test
from popcli.core.surveys.findings import Findings, Test
from popcli.core.surveys.samples import Series
from popcli.core.surveys.series import estimate_series
from popcli.core.trapping.advice import own_warnings
from popcli.core.trapping.catalogue import MODELS, MOST_OCCASIONS
from popcli.core.trapping.chances import Chance, Effect, chances, effects
from popcli.core.trapping.robust import as_counts, robust
from popcli.core.trapping.rows import ClosedEstimate, model_row
from popcli.core.trapping.study import Study
from popcli.core.trapping.timing import Timing
from popcli.wording import listed, quoted, whole

UNORDERED = Note.warning(
    "unordered_occasions",
    "The file does not tell in which order the occasions came, so closure and trap response are "
    "not tested, and mb, mtb and mbh are left out. Give the order with --lists. Until then, "
    "schnabel, schnabel-chapman and schumacher take the occasions as they first appear.",
)
TOO_MANY = Note.warning(
    "too_many_occasions",
    f"With over {MOST_OCCASIONS} occasions, closure and trap response are not tested, and mt, mtb "
    "and mth are left out. So long a study is seldom closed: see --open, or take a part of it.",
)
NOT_TESTED = Note(
    "not_tested",
    "Closure was not tested. That takes recaptures, and three occasions with a catch.",
)
# What the series says of these does not hold for the closed models.
SERIES_ONLY = ("empty_samples", "not_all_released")


@dataclass(frozen=True)
class NormalTest:
    """A test whose `statistic` is standard normal. The fields are the JSON keys of any test."""

    method: str
    name: str
    statistic: float
    df: None
    p: float


@dataclass(frozen=True)
class ClosedFindings:
    """`series` has the formulas for a series of samples. `responds` says what `robust` rests on."""

    counts: CountData
    series: Sequence[Estimate]
    models: Sequence[ClosedEstimate]
    robust: Estimate
    ingredients: Sequence[Ingredient]
    fit_test: Test | None
    timing_tests: Sequence[NormalTest]
    chances: Sequence[Chance]
    effects: Sequence[Effect]
    is_open: bool
    responds: bool
    notes: Sequence[Note]

    @property
    def estimates(self) -> list[Estimate]:
        return [*self.series, *self.models, self.robust]


def analyse_closed(histories: Histories, series: Series, level: float) -> ClosedFindings:
    formulas = with_test(estimate_series(series, level), histories, series)
    study, counts = Study(histories), as_counts(histories)
    with np.errstate(all="ignore"):
        answer, ingredients, of_counts = robust(study, level)
        warnings = own_warnings(study, answer, of_counts) or _unequal_occasions(study, counts)
        return ClosedFindings(
            counts,
            formulas.estimates,
            [model_row(study, name, level) for name in study.models],
            answer,
            ingredients,
            formulas.test,
            _tests(study.timing) if study.timing else [],
            [each for name in study.models for each in chances(study, name)],
            [each for name in study.models for each in effects(study, name)],
            study.is_open,
            study.response is not None,
            [*warnings, *_left_out(study), *_on_samples(study, formulas)],
        )


def _tests(timing: Timing) -> list[NormalTest]:
    """Only early last captures speak against closure, so that test has one side."""
    first, last = timing
    return [
        NormalTest("robust", "first_capture", first, None, math.erfc(abs(first) / math.sqrt(2))),
        NormalTest("robust", "last_capture", last, None, math.erfc(-last / math.sqrt(2)) / 2),
    ]


def _unequal_occasions(study: Study, counts: CountData) -> list[Note]:
    totals = study.histories.caught
    counts = replace(counts, occasion_totals=totals)
    if all(note.code != "unequal_occasions" for note in notes_on_data(counts)):
        return []
    message = (
        f"The occasions differ: they caught from {whole(totals.min())} to {whole(totals.max())} "
        "units. robust takes them as alike, so even its lower limit may be too high."
    )
    if "mt" in study.models:
        message += " Look also at mt and mth, which do not."
    return [Note.warning("unequal_occasions", message)]


def _left_out(study: Study) -> Iterator[Note]:
    histories = study.histories
    if not histories.in_order:
        yield UNORDERED
    if histories.occasions > MOST_OCCASIONS:
        yield TOO_MANY
    elif histories.in_order and study.timing is None:
        yield NOT_TESTED


def _on_samples(study: Study, formulas: Findings) -> Iterator[Note]:
    histories = study.histories
    for note in formulas.notes:
        if note.code not in SERIES_ONLY:
            yield note
    if empty := [quoted(histories.names[at]) for at in np.flatnonzero(histories.caught == 0)]:
        alike = [name for name in study.models if MODELS[name].own_chance != "each"]
        yield Note(
            "empty_samples",
            f"Nothing was caught on {listed(empty, most=4)}. {listed([*alike, 'robust'])} count "
            "that as an occasion like any other: if no traps were set, leave it out with --lists.",
        )
    if formulas.leading != "darroch":
        yield Note(
            "not_all_released",
            f"Of the units caught, {whole(study.lost_early)} did not go back, and they count in "
            "the size. czen-dzan, chapman-ml and darroch assume that all do.",
        )
