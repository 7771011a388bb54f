"""Every standard error of counts, against numeric derivatives of formulas that are written here."""

import numpy as np
import pytest
from reference import evaluate, model_terms, table
from statsmodels.tools.numdiff import approx_fprime, approx_hess3

from popcli.core.counts.analysis import Analysis
from popcli.core.counts.catalogue import METHODS, MODELS, ClosedForm
from popcli.core.counts.cells import Cells
from popcli.core.counts.models.parameters import parameters

pytestmark = pytest.mark.usefixtures("engine")
SPREAD = np.array([420, 260, 150, 80, 38, 17, 7, 3, 1.0])
INFLATED = np.array([900, 260, 150, 80, 38, 17, 7, 3, 1.0])
OCCASIONS = 12


@pytest.mark.parametrize("name", MODELS)
def test_a_models_standard_errors(name):
    model = MODELS[name]
    frequencies = INFLATED if model.is_inflated else SPREAD
    analysis = Analysis(table(frequencies), 0.95)
    (row,), (fitted,) = analysis.rows(name), parameters(analysis.fit(name))
    assert row.status == "ok"
    keys = ["rate", *["shape"] * bool(model.family.shape), *["omega"] * model.is_inflated]
    theta = np.array([each.estimate for each in fitted])

    def named(values):
        rate = np.exp(values[0]) if model.family.on_log_scale else values[0]
        return dict(zip(keys, [rate, *values[1:]], strict=True))

    hessian = approx_hess3(theta, lambda x: evaluate(name, frequencies, **named(x))[0], 2e-4)
    slopes = approx_fprime(
        theta, lambda x: evaluate(name, frequencies, **named(x))[1], centered=True
    )
    covariance, slopes = np.linalg.inv(-hessian), np.ravel(slopes)
    each = model_terms(name, **named(theta))[1][1 : len(frequencies) + 1]
    variance = slopes @ covariance @ slopes + frequencies @ (each * (each - 1))
    assert row.se == pytest.approx(np.sqrt(variance), rel=1e-3)
    assert [each.se for each in fitted] == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)


def closed_form(name, frequencies):
    f, y, t = np.append(0, frequencies), np.arange(len(frequencies) + 1), OCCASIONS
    n, sightings, chao = f.sum(), f @ y, f[1] ** 2 / (2 * f[2])

    def improvement(outer, inner):
        return outer * f[3] / (4 * f[4]) * max(f[1] - inner * f[2] * f[3] / (2 * f[4]), 0)

    def by_coverage(coverage, factor):
        spread = factor * n * (f @ (y * (y - 1))) / (coverage * sightings * (sightings - 1)) - 1
        return (n + f[1] * max(spread, 0)) / coverage

    weights = 1 / (1 / f[1:-1] + 1 / f[2:])
    line = np.polyfit(np.log(y[2:]), np.log(y[2:] * f[2:] / f[1:-1]), 1, w=np.sqrt(weights))
    discount = (t - 1) * f[1] / ((t - 1) * f[1] + 2 * f[2])
    return {
        "chao-bc": n + f[1] * (f[1] - 1) / (2 * (f[2] + 1)),
        "ichao": n + chao + improvement(1, 1),
        "chao2": n + (t - 1) / t * chao,
        "ichao2": n + (t - 1) / t * chao + improvement((t - 3) / t, (t - 3) / (t - 1)),
        "lb": n + 3 * f[1] ** 3 * f[3] / (4 * f[2] ** 3),
        "lcmp": n + f[1] * np.exp(-line[1]),
        "turing": n / (1 - f[1] / sightings),
        "ace": by_coverage(1 - f[1] / sightings, 1),
        "ice": by_coverage(1 - f[1] / sightings * discount, t / (t - 1)),
        "jackknife1": n + f[1] * (t - 1) / t,
        "jackknife2": n + f[1] * (2 * t - 3) / t - f[2] * (t - 2) ** 2 / (t * (t - 1)),
    }[name]


@pytest.mark.parametrize("name", [n for n, each in METHODS.items() if isinstance(each, ClosedForm)])
def test_a_closed_forms_estimate_and_standard_error(name):
    cells = Cells(np.arange(1.0, 10), SPREAD[None], occasions=OCCASIONS)
    (row,) = Analysis(cells, 0.95).rows(name)
    size = closed_form(name, SPREAD)
    slopes = np.ravel(approx_fprime(SPREAD, lambda f: closed_form(name, f), centered=True))
    variance = slopes**2 @ SPREAD - (slopes @ SPREAD) ** 2 / size
    assert (row.estimate, row.se) == pytest.approx((size, np.sqrt(variance)), rel=1e-5)


@pytest.mark.parametrize("name", ["chao", "zelterman", "ztpoisson", "ztgeom", "ztnegbin"])
def test_a_regression_and_its_strata(popcli, name):
    by_dose = {0: [300, 110, 40, 14, 5], 1: [210, 120, 60, 30, 19], 2: [90, 70, 50, 30, 22, 14, 9]}
    text = "y,dose,arm,n\n" + "".join(
        f"{y},{dose},{'ab'[dose > 0]},{f}\n"
        for dose, frequencies in by_dose.items()
        for y, f in enumerate(frequencies, start=1)
    )
    line = f"fit - --formula 'y ~ dose' --weights n --strata arm --method {name} --json"
    found = popcli(line, text).json
    fitted = found["coefficients"] + found["parameters"]
    theta = np.array([each["estimate"] for each in fitted])

    def named(x, dose):
        return {"rate": np.exp(x[0] + x[1] * dose), "shape": x[2] if x[2:].size else 0}

    def total(x, doses, part):
        return sum(evaluate(name, by_dose[dose], **named(x, dose))[part] for dose in doses)

    covariance = np.linalg.inv(-approx_hess3(theta, lambda x: total(x, by_dose, 0), 2e-4))
    assert [each["se"] for each in fitted] == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-3)
    rows = found["estimates"] + found["strata"]
    for row, doses in zip(rows, ([0, 1, 2], [0], [1, 2]), strict=True):
        slopes = np.ravel(approx_fprime(theta, total, args=(doses, 1), centered=True))
        variance = slopes @ covariance @ slopes
        for dose in doses:
            each = model_terms(name, **named(theta, dose))[1][1 : len(by_dose[dose]) + 1]
            variance += by_dose[dose] @ (each * (each - 1))
        assert row["se"] == pytest.approx(np.sqrt(variance), rel=1e-3)
