"""Capture histories as a series of samples, and the test of what a series assumes."""

from dataclasses import replace

from popcli.core.histories import Histories
from popcli.core.lists.catalogue import MOST_LISTS
from popcli.core.results import Note
from popcli.core.surveys.findings import Findings, Test
from popcli.core.surveys.independence import independence_test
from popcli.core.surveys.samples import Series, TwoSamples, series_of
from popcli.wording import p_value

# Units that were not released could not be seen again, which the test does not allow for.
MOST_LOST = 0.02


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
    if histories.occasions <= MOST_LISTS:
        message += " If these are separate sources, and not occasions in time, use `popcli lists`."
    return replace(findings, notes=(*findings.notes, Note("poor_fit", message)))
