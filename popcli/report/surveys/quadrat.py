"""The result of `quadrat`."""

from popcli.core.results import Origin
from popcli.core.surveys.quadrat import QuadratFindings, Quadrats, Region
from popcli.report.blocks import with_interval
from popcli.report.outcome import Outcome
from popcli.report.surveys.survey import survey_outcome
from popcli.wording import counted, figure, p_value, whole

PLACED = "This assumes that the quadrats were placed at random and that no unit in them was missed"
SCATTERED = ", and also that the units lie at random. If they cluster, "
ASSUMPTIONS = {
    "sample": f"{PLACED}. The units may be clustered.",
    "poisson": f"{PLACED}{SCATTERED}the interval is too narrow.",
    "stocked": f"{PLACED}{SCATTERED}the estimate is too low.",
}


def quadrat_outcome(
    origin: Origin, data: Quadrats, region: Region, findings: QuadratFindings
) -> Outcome:
    density = "Density per unit of area" if region.quadrat_area else "Density per quadrat"
    remarks = [ASSUMPTIONS[findings.recommended]]
    (recommended,) = (each for each in findings.densities if each.method == findings.recommended)
    if region.room and recommended.estimate is not None:
        remarks.insert(0, f"{density}: {with_interval(recommended, figure)}.")
    if test := findings.dispersion:
        remarks.append(
            f"Test for clustering: variance/mean {figure(test.statistic / test.df, 3)}, "
            f"chi-squared {figure(test.statistic, 3)} on {test.df:,} df, p {p_value(test.p)}."
        )
    return survey_outcome(
        origin,
        findings,
        observed=data.seen if data.counts else None,
        seen=_described(data, region),
        quantity="Total in the region" if region.room else density,
        number=whole if region.room else figure,
        remarks=remarks,
        details={
            "quantity": "total" if region.room else "density",
            "survey": {"quadrats": data.number, "empty": data.empty, **vars(region)},
            "densities": findings.densities,
            "tests": [test] if test else [],
        },
    )


def _described(data: Quadrats, region: Region) -> str:
    area = f" of area {region.quadrat_area:,.12g}" if region.quadrat_area else ""
    units = f", with {counted(data.seen, 'unit')} in all" if data.counts else ""
    sentences = [f"{counted(data.number, 'quadrat')}{area}, {data.empty:,} empty{units}."]
    if region.room:
        share = figure(100 * data.number / region.room, 3)
        sentences.append(f"They cover {share}% of a region of {region.total_area:,.12g}.")
    if region.fpc:
        sentences.append("The variances of poisson and sample are reduced by that share.")
    return " ".join(sentences)
