"""Capture histories as a series of samples, and the test of what a series assumes."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.core.histories import Histories
from popcli.core.lists.catalogue import MOST_LISTS
from popcli.core.results import Note
from popcli.core.surveys.findings import Findings, Test
from popcli.core.surveys.independence import independence_test
from popcli.core.surveys.samples import Series, TwoSamples, series_of
from popcli.wording import p_value

# Units that were not released could not be seen again, which the test does not allow for.
MOST_LOST = 0.02


@dataclass(frozen=True, eq=False)
class Captures:
    """`seen` is (rows, occasions in order of time), and a row stands for `weights` units.

    Each was seen, and `lost` of them were not released after their last capture.
    """

    seen: Mask
    weights: Integers
    lost: Integers

    @property
    def occasions(self) -> int:
        return int(self.seen.shape[1])

    def seen_exactly(self, times: int) -> int:
        return int(self.weights[self.seen.sum(axis=1) == times].sum())

    def first_captures(self) -> Integers:
        return self._by_occasion(self.seen.argmax(axis=1), self.weights)

    @cached_property
    def samples(self) -> TwoSamples | Series:
        caught = np.einsum("i,ij->j", self.weights, self.seen)
        last = self.occasions - 1 - self.seen[:, ::-1].argmax(axis=1)
        released = caught - self._by_occasion(last, self.lost)
        recaptured = caught - self.first_captures()
        series = series_of(caught.tolist(), recaptured.tolist(), released.tolist())
        if self.occasions == 2 and not series.lost:
            return TwoSamples(int(caught[0]), int(caught[1]), series.recaptures)
        return series

    @property
    def other_command(self) -> str:
        """The one that allows for units that differ, on these histories."""
        return "lists" if self.occasions <= MOST_LISTS else "compare"

    def _by_occasion(self, occasions: Integers, weights: Integers) -> Integers:
        return np.bincount(occasions, weights, self.occasions).astype(np.int64)


def tested(findings: Findings, captures: Captures) -> Findings:
    """With a test that the samples are independent and the units alike, where there can be one."""
    series = captures.samples
    if not isinstance(series, Series) or series.length < 3:
        return findings
    if series.lost > MOST_LOST * series.distinct:
        message = "So many units did not go back that the histories cannot test the model."
        return replace(findings, notes=(*findings.notes, Note("not_tested", message)))
    total = findings.by("darroch").estimate
    fit = (
        independence_test(
            Histories.of(
                list(map(str, range(captures.occasions))), captures.seen, captures.weights
            ),
            total,
        )
        if total
        else None
    )
    if fit is None:
        return findings
    findings = replace(findings, test=Test("darroch", "deviance", fit.deviance, fit.df, fit.p))
    if not fit.is_poor:
        return findings
    message = (
        f"The model fails to describe {fit.of} (p {p_value(fit.p)}): the samples depend on each "
        "other, or some units are easier to catch. No estimate or interval here is reliable. Give "
        f"the same file to `popcli {captures.other_command}`, which allows for that."
    )
    return replace(
        findings, notes=(*findings.notes, Note.warning("poor_fit", message)), reliable=False
    )


def samples_of(histories: Histories) -> TwoSamples | Series:
    caught = histories.caught
    released = caught - histories.by_occasion(histories.last, histories.lost)
    recaptured = caught - histories.first_caught
    series = series_of(caught.tolist(), recaptured.tolist(), released.tolist())
    if histories.occasions == 2 and not series.lost:
        return TwoSamples(int(caught[0]), int(caught[1]), series.recaptures)
    return series


def with_test(findings: Findings, histories: Histories, series: Series) -> Findings:
    """With a test that the samples are independent and the units alike, where there can be one."""
    if series.length < 3:
        return findings
    if series.lost > MOST_LOST * series.distinct:
        message = "So many units did not go back that the histories cannot test darroch's model."
        return replace(findings, notes=(*findings.notes, Note("not_tested", message)))
    total = findings.by("darroch").estimate
    fit = independence_test(histories, total) if total else None
    if fit is None:
        return findings
    findings = replace(findings, test=Test("darroch", "deviance", fit.deviance, fit.df, fit.p))
    if not fit.is_poor:
        return findings
    message = (
        f"Like units and independent occasions fail to describe {fit.of} (p {p_value(fit.p)}). "
        "Do not report m0, mt, darroch or the other formulas for a series, which assume them."
    )
    return replace(findings, notes=(*findings.notes, Note("poor_fit", message)))
