"""The covariates of groups that are pooled."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from popcli.core.counts.data import Category, Design, Numbers, Term

# These take their origin or scale from the data, so a value means another thing in each group.
SET_BY_THE_DATA = ("scale(", "center(", "poly(")


def stacked(designs: Sequence[Design | None]) -> Design | None:
    """One group's rows below another's. None unless each column means the same in all."""
    known = [design for design in designs if design]
    if len(known) < len(designs) or not all(_is_alike(each, known[0]) for each in known):
        return None
    terms = tuple(
        Term({name: _stacked([term.variables[name] for term in own]) for name in own[0].variables})
        for own in zip(*(design.terms for design in known), strict=True)
    )
    exposures = [design.log_exposure for design in known if design.log_exposure is not None]
    return replace(
        known[0],
        matrix=np.concatenate([design.matrix for design in known]),
        terms=terms,
        log_exposure=np.concatenate(exposures) if exposures else None,
    )


def _is_alike(one: Design, other: Design) -> bool:
    is_local = any(name.startswith(SET_BY_THE_DATA) for name, _ in _variables(one))
    is_same = one.columns == other.columns and _variables(one) == _variables(other)
    return is_same and not is_local and not one.others


def _variables(design: Design) -> list[tuple[str, tuple[str, ...]]]:
    return [(name, own.labels) for term in design.terms for name, own in term.variables.items()]


def _stacked(variables: Sequence[Category | Numbers]) -> Category | Numbers:
    if isinstance(first := variables[0], Category):
        codes = [each.codes for each in variables if isinstance(each, Category)]
        return replace(first, codes=np.concatenate(codes))
    matrices = [each.matrix for each in variables if isinstance(each, Numbers)]
    return replace(first, matrix=np.concatenate(matrices))
