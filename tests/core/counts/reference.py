"""The models again, slowly and plainly, from scipy's distributions and a general optimiser."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from popcli.core.counts.catalogue import CMP, GEOMETRIC, MODELS, POISSON, Rule
from popcli.core.counts.cells import Cells

Y = np.arange(1500)
LOG_FACTORIAL = special.gammaln(Y + 1)


def table(frequencies, counts=None, pooled_from=None):
    weights = np.atleast_2d(np.array(frequencies, dtype=float))
    counts = np.arange(1, weights.shape[1] + 1) if counts is None else counts
    return Cells(np.array(counts, dtype=float), weights, pooled_from)


LOGNORMAL = MODELS["ztlognormal"].family
Z = np.linspace(-9, 9, 361)[:, None]


def pmf(family, rate, shape):
    if family is LOGNORMAL:
        log_rates = np.log(rate) + shape * Z
        terms = np.exp(Y[:40] * log_rates - np.exp(log_rates) - LOG_FACTORIAL[:40])
        head = special.softmax(-(Z[:, 0] ** 2) / 2) @ terms
        return np.concatenate([head, [max(1 - head.sum(), 0)], np.zeros(len(Y) - 41)])
    if family is GEOMETRIC:
        return stats.geom.pmf(Y + 1, 1 / (1 + rate))
    if family is CMP:
        return special.softmax(Y * np.log(rate) - shape * LOG_FACTORIAL)
    if family is POISSON or shape < 1e-7:
        return stats.poisson.pmf(Y, rate)
    return stats.nbinom.pmf(Y, 1 / shape, 1 / (1 + shape * rate))


def model_terms(name, rate, shape=0.0, omega=0.0):
    """P(y | window) and the contribution c, for each count."""
    model = MODELS[name]
    p = pmf(model.family, rate, shape)
    inside = (model.window.lowest <= Y) & (model.window.highest >= Y)
    mass = p[inside].sum()
    if model.rule is Rule.INFLATED_BEFORE:
        seen = omega + (1 - omega) * mass
        return (omega * (Y == 1) + (1 - omega) * p * inside) / seen, np.full(len(Y), 1 / seen)
    shares = omega * (Y == 1) + (1 - omega) * p * inside / mass
    if model.rule is Rule.WINDOW:
        return shares, 1 + inside * p[0] / mass
    return shares, np.full(len(Y), 1 / p[1:].sum())


def evaluate(name, frequencies, pooled=False, **parameters):
    """The log-likelihood and the estimate."""
    f = np.append(0, frequencies)
    shares, contributions = model_terms(name, **parameters)
    own = shares[: len(f)].copy()
    if pooled:
        own[-1] = shares[len(f) - 1 :].sum()
    window = MODELS[name].window
    used = (Y[: len(f)] >= window.lowest) & (Y[: len(f)] <= window.highest) & (f > 0)
    return f[used] @ np.log(own[used]), f @ contributions[: len(f)]


def best_loglik(name, frequencies, pooled=False):
    """The highest log-likelihood that a simplex search finds from several starts."""
    model = MODELS[name]

    def loss(x):
        parameters = {"rate": np.exp(x[0])}
        if model.family.shape:
            parameters["shape"] = min(x[1] ** 2, 20)
        if model.is_inflated:
            parameters["omega"] = np.sin(x[-1]) ** 2
        value = evaluate(name, frequencies, pooled, **parameters)[0]
        return -value if np.isfinite(value) else 1e12

    size = len(model.parameters)
    starts = [[-0.5, 0.9, 0.2][:size], [1.0, 0.4, 0.7][:size]]
    return -min(optimize.minimize(loss, start, method="Nelder-Mead").fun for start in starts)


def profile(family, frequencies, unseen):
    """The profile log-likelihood at one number unseen."""
    f = np.append(unseen, frequencies)
    total = f.sum()
    mean = f @ Y[: len(f)] / total

    def loglik(rate, shape):
        return special.xlogy(f, pmf(family, rate, shape)[: len(f)]).sum()

    def best_over(function, low, high):
        options = {"xatol": 1e-9}
        found = optimize.minimize_scalar(
            lambda x: -function(x), bounds=(low, high), options=options
        )
        return max(-found.fun, function(low))

    if family is CMP:
        best = best_over(lambda nu: best_over(lambda x: loglik(np.exp(x), nu), -14, 2 * nu), 0, 12)
    elif family is LOGNORMAL:
        best = best_over(lambda s: best_over(lambda x: loglik(np.exp(x), s), -12, 2), 0, 4)
    elif family.shape:
        best = best_over(lambda x: loglik(mean, np.expm1(x)), 0, 14)
    else:
        best = loglik(mean, 0)
    return (
        best - special.xlogy(unseen, unseen / total) - (total - unseen) * np.log(1 - unseen / total)
    )


def close(*numbers, rel):
    """pytest.approx, for numbers of which some may be None."""
    return tuple(x if x is None else pytest.approx(x, rel=rel) for x in numbers)
