"""`popcli.petersen`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Unpack

from popcli.api.capture_input import DESIGN_EFFECT, read_recaptures, recapture_input
from popcli.api.capture_options import RecaptureKeywords
from popcli.api.function import public
from popcli.api.group_options import SumKeywords
from popcli.api.inputs import Tables
from popcli.api.loop import analysed, one_by_one
from popcli.api.results import OneOrMany
from popcli.api.spanning import Spanning
from popcli.api.survey_input import Read, SurveyInput, typed
from popcli.api.values import SWITCH, number, several, whole_number
from popcli.core.histories import Histories
from popcli.core.results import DataSet
from popcli.core.surveys import recapture
from popcli.core.surveys.captures import samples_of
from popcli.core.surveys.multiplier import Multiplier, estimate_multiplier
from popcli.core.surveys.samples import Series, TwoSamples
from popcli.core.surveys.series import estimate_series
from popcli.core.trapping.catalogue import FEWEST_OCCASIONS
from popcli.core.trapping.jolly_seber import jolly_seber
from popcli.errors import UsageError
from popcli.readers.plain.captures.recapture import Recaptures
from popcli.report.outcome import Outcome
from popcli.report.surveys.recapture import multiplier_outcome, recapture_outcome
from popcli.report.trapping.open_population import open_outcome, open_overview, plot_together

PAIR = ("marked", "caught", "recaptured")
SHARE = ("marked", "share", "share_se")
SIZES = ("sizes", "distinct")
# The multiplier says which shares cannot be, in the same words as for a file.
NUMBER = number(lambda value: True, "a number")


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
    design_effect: float | None = None,
    share: float | None = None,
    share_se: float | None = None,
    sizes: int | Iterable[int] | None = None,
    samples: int | None = None,
    distinct: int | None = None,
    formula: str | None = None,
    open: bool = False,
    all: bool = False,
    level: float = 0.95,
    **shared: Unpack[Keywords],
) -> OneOrMany:
    """Estimate a population's size by marking and recapture.

    >>> result = popcli.petersen(marked=200, caught=120, recaptured=24)
    >>> round(result.estimate), result.lower, result.upper
    (972, 725, 1480)

    data: A path, an open file, a DataFrame or a list of them, with capture histories, or with
        a row for each sample or each multiplier.
    marked, caught, recaptured: In place of data: two samples.
    inverse: The second sample went on until that many were recaptured.
    design_effect: The second sample is a survey with this design effect, for a multiplier.
    share, share_se: With `marked` alone: a survey's share on that list, and its SE.
    sizes, samples, distinct: In place of data: each sample's size, or one size and the
        number of samples; and the number of different units in all of them.
    formula: For histories: let the chance of capture depend on covariates, as in "~ sex".
    open: For histories: units come and go. Give each occasion's size, survival and arrivals.
    all: For histories: also print what robust is made of, and the formulas for a series.
    """
    has_share = share is not None or share_se is not None
    source = recapture_input(locals(), [SHARE, PAIR[1:], SIZES] if has_share else [PAIR, SIZES])
    request = Request(
        source.level,
        SWITCH.of("--inverse", inverse),
        DESIGN_EFFECT.optional("--design-effect", design_effect),
        SWITCH.of("--open", open),
        SWITCH.of("--all", all),
    )
    source.refuse_both(["design_effect"], ["inverse", "open", "formula", "share"])
    source.refuse_both(["open"], ["inverse", "formula", "sum", "across"])
    spanning = Spanning.of(locals())
    if samples is not None and sizes is None:
        raise UsageError("--samples goes with --sizes and --distinct.")
    showing = {"overview": open_overview, "together": plot_together} if request.is_open else {}
    return analysed("petersen", _read(source), one_by_one(request.outcome), spanning, **showing)


def _read(source: SurveyInput) -> Read[Recaptures]:
    given = source.arguments
    if source.given("share"):
        share = NUMBER.of("--share", given["share"]), NUMBER.of("--share-se", given["share_se"])
        marked = whole_number().of("--marked", given["marked"])
        return typed("totals", "a multiplier", Multiplier.of_share(marked, *share))
    if source.given("marked"):
        numbers = (whole_number().of(f"--{key}", given[key]) for key in PAIR)
        return typed("totals", "two samples", TwoSamples(*numbers))
    if source.given("sizes"):
        distinct = whole_number().of("--distinct", given["distinct"])
        return typed(
            "totals", "a series", Series(_tallied(given["sizes"], given["samples"]), distinct)
        )
    return read_recaptures(source)


@dataclass(frozen=True)
class Request:
    level: float
    inverse: bool
    design_effect: float | None
    is_open: bool
    show_all: bool

    def outcome(self, found: DataSet[Recaptures]) -> Outcome:
        data = found.data
        if self.is_open:
            return self._of_open_population(found)
        samples = samples_of(data) if isinstance(data, Histories) else data
        if self.inverse and not isinstance(samples, TwoSamples):
            kind = "series" if isinstance(samples, Series) else "multiplier"
            raise UsageError(f"--inverse is for two samples, not for a {kind}.")
        if isinstance(data, Histories) and data.design and data.occasions < FEWEST_OCCASIONS:
            raise UsageError("--formula needs three occasions or more. For two, use popcli lists.")
        if self.design_effect is not None:
            samples = _as_multiplier(samples, self.design_effect)

        if isinstance(samples, Multiplier):
            findings = estimate_multiplier(samples, self.level).after(found.notes)
            return multiplier_outcome(found.origin, samples, findings)
        histories = data if isinstance(data, Histories) else None
        if isinstance(samples, TwoSamples):
            findings = (recapture.inverse if self.inverse else recapture.direct)(
                samples, self.level
            )
        elif histories and histories.occasions >= FEWEST_OCCASIONS:
            return self._of_closed_population(found, histories, samples)
        else:
            findings = estimate_series(samples, self.level)
        findings = findings.after(found.notes)
        return recapture_outcome(found.origin, samples, findings, self.inverse, histories)

    def _of_closed_population(
        self, found: DataSet[Recaptures], histories: Histories, series: Series
    ) -> Outcome:
        # Two samples and a series need none of the models, which take a while to load.
        from popcli.core.trapping.analysis import analyse_closed
        from popcli.report.trapping.closed import closed_outcome

        if histories.design and not histories.design.has_intercept:
            raise UsageError("--formula: every model has an intercept. Leave out the 0 or -1.")
        findings = analyse_closed(histories, series, self.level)
        findings = replace(findings, notes=[*found.notes, *findings.notes])
        return closed_outcome(found.origin, histories, series, findings, self.show_all)

    def _of_open_population(self, found: DataSet[Recaptures]) -> Outcome:
        histories = found.data
        if not isinstance(histories, Histories) or histories.occasions < FEWEST_OCCASIONS:
            raise UsageError(
                "--open needs each unit's captures on three occasions or more: histories, or a "
                "log with --id and --seen-in."
            )
        if not histories.in_order:
            raise UsageError(
                "--open needs the order of the occasions, which their names do not tell. Give it "
                "with --lists."
            )
        findings = jolly_seber(histories, self.level)
        return open_outcome(found.origin, histories, findings, found.notes, self.level)


def _as_multiplier(data: TwoSamples | Series | Multiplier, design_effect: float) -> Multiplier:
    if isinstance(data, Multiplier):
        # It was read with this design effect.
        return data
    if isinstance(data, Series):
        raise UsageError("--design-effect is for two samples, not for a series.")
    return Multiplier.of_survey(data.marked, data.caught, data.recaptured, design_effect)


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
