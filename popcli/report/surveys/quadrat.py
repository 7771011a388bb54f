"""The result of `quadrat`."""

from popcli.core.results import Origin
from popcli.core.surveys.quadrat import QuadratFindings
from popcli.report.blocks import Grid, estimate_cells, interval_header, with_interval
from popcli.report.outcome import Outcome
from popcli.report.surveys.survey import answer_line, result_of, survey_outcome, tests_of
from popcli.wording import counted, figure, whole

PLACED = (
    "This assumes that the quadrats were placed at random{} and that no unit in them was missed"
)
SCATTERED = ", and also that the units lie at random. If they cluster, "
ASSUMPTIONS = {
    "sample": f"{PLACED}. The units may be clustered.",
    "poisson": f"{PLACED}{SCATTERED}the interval is too narrow.",
    "stocked": f"{PLACED}{SCATTERED}the estimate is too low.",
}
ESTIMATORS = {
    "sample": "the mean count",
    "poisson": "the mean count",
    "stocked": "the share of quadrats that were empty, taken as the Poisson chance of a zero",
}
INTERVALS = {
    "sample": "a t interval from the variance among the quadrats",
    "poisson": "the exact Poisson interval for the number counted",
    "stocked": "Clopper and Pearson's interval for that share, transformed",
}
STRATIFIED_INTERVALS = {
    "sample": "a t interval from the variances within the strata, with Satterthwaite's degrees of "
    "freedom",
    "poisson": "a gamma interval for the weighted sum of the strata's Poisson counts",
}


def quadrat_outcome(origin: Origin, findings: QuadratFindings) -> Outcome:
    data, region, strata = findings.data, findings.region, findings.strata
    density = "Density per unit of area" if region.quadrat_area else "Density per quadrat"
    assumes = ASSUMPTIONS[findings.leading].format(" in each stratum" if strata else "")
    remarks = [assumes]
    (leading,) = (each for each in findings.densities if each.method == findings.leading)
    if region.room and leading.estimate is not None:
        remarks.insert(0, f"{density}: {with_interval(leading, figure)}.")
    if test := findings.test:
        ratio = figure(test.statistic / test.df, 3)
        remarks.append(f"Test for clustering: variance/mean {ratio}, {result_of(test)}.")
    quantity, number = ("Total in the region", whole) if region.room else (density, figure)
    return survey_outcome(
        origin,
        findings,
        observed=data.seen if data.counts else None,
        seen=_described(findings),
        headline=answer_line(quantity, findings.answer, number),
        number=number,
        remarks=remarks,
        more=[_strata_grid(findings)] if strata else [],
        quantity="total" if region.room else "density",
        # A table of several data sets has no headline to say what is estimated.
        assumes=f"The estimate is the {quantity.lower()}. {assumes}",
        methods=_methods(findings, assumes),
        details={"survey": {"quadrats": data.number, "empty": data.empty, **vars(region)}},
        tables={
            "densities": findings.densities,
            "tests": tests_of(findings),
            "strata": [
                {"name": name, "observed": part.data.seen, "quadrats": part.data.number}
                | {"area": part.region.total_area, **vars(part.answer)}
                for name, part in strata.items()
            ],
        },
    )


def _methods(findings: QuadratFindings, assumes: str) -> str:
    data, region, method = findings.data, findings.region, findings.leading
    recorded = "Units were counted in" if data.counts else "Presence was recorded in"
    basis = "the units counted over the area searched" if data.areas[1:] else ESTIMATORS[method]
    searched = counted(data.number, "quadrat")
    if findings.strata:
        sentences = [
            f"{recorded} {searched} in {counted(len(findings.strata), 'stratum', 'strata')}.",
            f"Each stratum's density was estimated from {basis} and multiplied by its area, and "
            "these totals were added.",
        ]
    else:
        scaled = f", and multiplied by the region's area of {region.total_area or 0:,.12g}"
        sentences = [
            f"{recorded} {searched}, of which {data.empty:,} held none.",
            f"The density was estimated from {basis}{scaled if region.room else ''}.",
        ]
    if (answer := findings.answer).level and answer.lower is not None:
        interval = (STRATIFIED_INTERVALS if findings.strata else INTERVALS)[method]
        sentences.append(f"The {100 * answer.level:.10g}% interval was {interval}.")
    if region.fpc and method == "sample":
        sentences.append("The variance was reduced by the share of the area that was searched.")
    if findings.test:
        sentences.append("Clustering was tested by the index of dispersion, against chi-squared.")
    return " ".join([*sentences, assumes])


def _described(findings: QuadratFindings) -> str:
    data, region = findings.data, findings.region
    area = f" of area {region.quadrat_area:,.12g}" if region.quadrat_area else ""
    if data.areas[1:]:
        area = f" of areas from {data.areas[0]:,.12g} to {data.areas[-1]:,.12g}"
    if findings.strata:
        area += f" in {counted(len(findings.strata), 'stratum', 'strata')}"
    units = f", with {counted(data.seen, 'unit')} in all" if data.counts else ""
    sentences = [f"{counted(data.number, 'quadrat')}{area}, {data.empty:,} empty{units}."]
    if region.room:
        share = figure(100 * data.number / region.room, 3)
        sentences.append(f"They cover {share}% of a region of {region.total_area:,.12g}.")
    if region.fpc:
        which = "each stratum's" if findings.strata else "that"
        sentences.append(f"The variances of poisson and sample are reduced by {which} share.")
    return " ".join(sentences)


def _strata_grid(findings: QuadratFindings) -> Grid:
    rows = [
        [
            name,
            f"{part.region.total_area:,.12g}",
            whole(part.data.number),
            part.leading,
            *estimate_cells(part.answer),
        ]
        for name, part in findings.strata.items()
    ]
    headers = ["stratum", "area", "quadrats", "method", "total", "SE"]
    return Grid([*headers, interval_header(findings.estimates)], rows, "lrrlrrr", "By stratum")
