"""A table of lists' results, as every output format takes them."""

from collections.abc import Sequence
from dataclasses import fields, replace
from functools import partial
from itertools import combinations

from popcli.core.lists.findings import Completeness, ListFindings, ListStratum
from popcli.core.results import Estimate, Note, Origin
from popcli.report.counts.species import quantity, worded, worded_notes
from popcli.report.lists.statements import assumptions, methods_paragraph
from popcli.report.lists.view import lists_view
from popcli.report.outcome import Outcome


def lists_outcome(origin: Origin, findings: ListFindings, read: Sequence[Note]) -> Outcome:
    """`read` are the notes on how the data were read."""
    rows = [replace(e, notes=tuple(worded_notes(e.notes, origin))) for e in findings.estimates]
    findings = replace(findings, estimates=rows)
    overlaps, notes = findings.overlaps, (*read, *worded_notes(findings.notes, origin))
    names, analysis = overlaps.names, findings.analysis
    design, size = analysis.histories.design, findings.denominator
    details = {
        "formula": design.formula if design else None,
        **Completeness.of(overlaps.observed, size)._asdict(),
    }
    tables: dict[str, Sequence[object]] = {
        "lists": [
            {"name": name, "size": int(units), "alone": int(alone)}
            | Completeness.of(units, size)._asdict()
            | {"sources": analysis.merged.sources[name]}
            for name, units, alone in zip(names, overlaps.sizes, overlaps.alone, strict=True)
        ],
        "overlaps": [
            {"lists": [names[one], names[other]], "units": int(overlaps.shared[one, other])}
            for one, other in combinations(range(len(names)), 2)
        ],
        "models": findings.models,
        "ingredients": findings.ingredients,
        "coefficients": findings.coefficients,
        "strata": [_stratum_row(each) for each in findings.strata],
    }
    return Outcome(
        partial(lists_view, origin, findings, notes),
        origin,
        findings.estimates,
        findings.preferred,
        notes,
        details,
        tables,
        quantity=quantity(origin),
        assumes=worded(assumptions(findings), origin),
        methods=partial(methods_paragraph, origin, findings),
        data=analysis,
    )


def _stratum_row(stratum: ListStratum) -> dict[str, object]:
    observed, result = stratum.overlaps.observed, stratum.result
    return {
        "name": stratum.name,
        "observed": int(observed),
        **{each.name: getattr(result, each.name) for each in fields(Estimate)},
        **{key: getattr(result, key, None) for key in ("lower_from", "upper_from")},
        **Completeness.of(observed, result)._asdict(),
    }
