"""A closed model's chances of capture and recapture, and its coefficients, as users know them."""

import math
from dataclasses import dataclass

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.parts import Coefficient
from popcli.core.results import finite
from popcli.core.trapping.catalogue import MODELS
from popcli.core.trapping.fits import DRIFTING_STEP, Fit
from popcli.core.trapping.logistic import Logistic
from popcli.core.trapping.study import Study

RESPONSE = "caught before"


@dataclass(frozen=True)
class Chance:
    """On one occasion, for a unit not yet caught and for one caught before.

    With covariates, it is for a unit at the mean of those caught. Where units differ unseen, it is
    the mean over the population, and nothing is said of recapture.
    """

    method: str
    occasion: str
    capture: float | None
    capture_se: float | None
    recapture: float | None
    recapture_se: float | None


@dataclass(frozen=True)
class Effect(Coefficient):
    """On the logit of the chance, in one model."""

    method: str


def chances(study: Study, name: str) -> list[Chance]:
    if not np.isfinite(study.fit(name).unseen):
        return []
    rows = zip(study.histories.names, _by_occasion(study, name).T.tolist(), strict=True)
    return [Chance(name, occasion, *map(finite, numbers)) for occasion, numbers in rows]


def mean_chances(study: Study, name: str) -> tuple[float | None, float | None]:
    if not np.isfinite(study.fit(name).unseen):
        return None, None
    capture, _, recapture, _ = _by_occasion(study, name)
    return finite(capture.mean()), finite(recapture[1:].mean())


def _by_occasion(study: Study, name: str) -> Array:
    """The fields of `Chance` as (fields, occasions), with NaN for None."""
    fit, occasions = study.fit(name), study.histories.occasions
    likelihood, found = fit.likelihood, np.full((4, occasions), np.nan)
    if not isinstance(likelihood, Logistic):
        caught = study.plain.histories.caught
        each = caught if MODELS[name].own_chance == "each" else caught.mean()
        found[0] = each / (fit.observed + fit.unseen)
        return found
    # The occasions that are in no period caught nothing.
    found[[0, 2]] = 0
    periods = zip(likelihood.starts, likelihood.lengths, strict=True)
    for period, (start, length) in enumerate(periods):
        again = [period, likelihood.periods] if likelihood.responds else [period]
        found[:, start : start + length] = np.c_[[*_chance(fit, [period]), *_chance(fit, again)]]
    found[2:, 0] = np.nan
    return found


def _chance(fit: Fit, terms: list[int]) -> tuple[float, float]:
    """The chance whose logit is the sum of these parameters, and its SE."""
    logit = fit.theta[terms].sum()
    if abs(fit.last_step[terms].sum()) > DRIFTING_STEP:
        return float(logit > 0), np.nan
    chance = 1 / (1 + np.exp(-logit))
    return chance, chance * (1 - chance) * np.sqrt(fit.covariance[np.ix_(terms, terms)].sum())


def effects(study: Study, name: str) -> list[Effect]:
    """That of having been caught before, and the covariates'."""
    fit, spells = study.fit(name), study.spells
    likelihood = fit.likelihood
    if not isinstance(likelihood, Logistic) or not np.isfinite(fit.unseen):
        return []
    names = [RESPONSE, *spells.columns] if likelihood.responds else spells.columns
    transform = np.zeros((len(names), len(fit.theta)))
    transform[int(likelihood.responds) :, likelihood.covariates] = spells.to_coefficients
    if likelihood.responds:
        transform[0, likelihood.periods] = 1
    # A step counts by how far it moves the logit, whatever the covariate's scale.
    is_loose = np.abs(transform @ fit.last_step) > DRIFTING_STEP * np.linalg.norm(transform, axis=1)
    errors = np.sqrt(np.vecdot(transform @ fit.covariance, transform))
    values, errors = np.where(is_loose, np.nan, [transform @ fit.theta, errors])
    p = [math.erfc(abs(z) / math.sqrt(2)) for z in values / errors]
    rows = zip(names, values, errors, values / errors, p, strict=True)
    return [
        Effect(term, finite(value), finite(se), finite(z), finite(p), name)
        for term, value, se, z, p in rows
    ]
