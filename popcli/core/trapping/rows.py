"""Each closed model's row of results, with the reason for any edge that it is at."""

from dataclasses import dataclass, replace

import numpy as np

from popcli.core.estimates import Estimates, Limits, Verdicts
from popcli.core.numerics.profile import joint_limits
from popcli.core.results import Estimate, Note, Status, finite
from popcli.core.surveys.recapture import NO_RECAPTURES
from popcli.core.trapping.catalogue import MODELS
from popcli.core.trapping.chances import mean_chances
from popcli.core.trapping.fits import Fit
from popcli.core.trapping.study import Study
from popcli.wording import listed

NOT_CONVERGED = Note("not_converged", "The fit did not converge, so it gives no number.")
NOT_IDENTIFIED = Note.warning(
    "not_identified", "Any number unseen fits this model equally well, so it gives none."
)
NO_DEPLETION = Note.warning(
    "no_depletion",
    "This model learns the size from how first captures fall off, and they do not fall enough. "
    "It gives a lower limit at most.",
)
RUNS_OFF = Note.warning(
    "runs_off", "The fit keeps improving as the population grows, so it has no estimate."
)
NONE_UNSEEN = Note.warning(
    "at_boundary",
    "The best fit has no unit unseen. That is no evidence that none were missed: go by the "
    "interval.",
)
AT_AN_END = Note.warning(
    "at_boundary",
    "Some best chance of capture is 0 or 1. The estimate stays finite, but its standard error "
    "ignores the doubt about that.",
)
EMPTY_OCCASION = Note(
    "empty_occasion", "An occasion without a catch has a chance of 0, and adds nothing to the fit."
)
NO_COVARIATES = Note(
    "no_covariates", "Fitted without the covariates, which this model cannot take."
)
LOSSES_ADDED = Note(
    "losses_added",
    "Fitted to the units that went back, with the others added. So it has no AIC to compare.",
)


@dataclass(frozen=True)
class ClosedEstimate(Estimate):
    """The chances of `capture` and of `recapture` on one occasion are means over the occasions."""

    parameters: int | None = None
    capture: float | None = None
    recapture: float | None = None


def model_row(study: Study, name: str, level: float) -> ClosedEstimate:
    fit, observed = study.fit(name), np.array([float(study.histories.observed)])
    unseen, variance = np.array([[fit.unseen], [fit.variance]])
    estimates = Estimates.settled(name, observed, unseen, variance, _verdicts(study, name))
    if not fit.is_plain:
        limits = estimates.limits(level)
    else:
        least, most = joint_limits([fit.profile], level)
        # The limits hold the estimate, even one that runs off. A flat profile sets none.
        least, most = np.minimum(least, unseen), np.maximum(most, unseen)
        limits = Limits("profile", level, observed + least, observed + most)
    capture, recapture = mean_chances(study, name)
    row = ClosedEstimate(
        **vars(estimates.rows(limits)[0]),
        parameters=fit.parameters,
        capture=capture,
        recapture=recapture,
    )
    if MODELS[name].heterogeneous and study.histories.design:
        row = replace(row, notes=(*row.notes, NO_COVARIATES))
    if MODELS[name].heterogeneous and study.lost_early:
        return replace(row, notes=(*row.notes, LOSSES_ADDED))
    # A fit that runs off still has the likelihood of its limit, by which it is ranked.
    return replace(row, loglik=finite(fit.loglik), aic=finite(fit.aic), bic=finite(fit.bic))


def _verdicts(study: Study, name: str) -> Verdicts:
    fit, model, histories = study.fit(name), MODELS[name], study.histories
    verdicts = Verdicts(1)
    verdicts.rule(not fit.converged, Status.FAILED, NOT_CONVERGED)
    verdicts.rule(fit.is_flat, Status.UNDEFINED, NOT_IDENTIFIED)
    if fit.unseen == np.inf:
        verdicts.rule(True, Status.UNBOUNDED, _why_unbounded(study, name))
    elif fit.unseen == 0:
        verdicts.rule(True, Status.BOUNDARY, NONE_UNSEEN)
    elif fit.drifts:
        verdicts.rule(True, Status.BOUNDARY, AT_AN_END)
    own = {"none": 0, "first": 1, "each": histories.occasions}[model.own_chance]
    verdicts.rule(not histories.caught[:own].all(), Status.BOUNDARY, EMPTY_OCCASION)
    return verdicts


def _why_unbounded(study: Study, name: str) -> Note:
    fit, histories = study.fit(name), study.histories
    if not fit.hidden.all():
        return _separation(study, fit)
    if MODELS[name].responds:
        return NO_DEPLETION
    return NO_RECAPTURES if histories.seen_exactly(1) == histories.observed else RUNS_OFF


def _separation(study: Study, fit: Fit) -> Note:
    design, names = study.histories.design, []
    for term in design.terms if design else ():
        if term.levels:
            codes = term.levels.codes[study.spells.rows]
            hidden = np.setdiff1d(codes[fit.hidden], codes[~fit.hidden])
            names += [term.levels.labels[code] for code in hidden]
    return Note(
        "separation",
        f"For {listed(names, most=4) or 'some values of the covariates'}, no unit was caught "
        "again, so any number of such units could be hidden. Merge levels, or drop the term.",
    )
