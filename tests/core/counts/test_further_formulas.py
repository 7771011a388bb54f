"""Covariates on alpha and omega, against the same models written with scipy's distributions."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special, stats

from popcli.core.counts.catalogue import MODELS
from popcli.core.counts.cells import Cells, Covariates
from popcli.core.counts.data import Design, Term
from popcli.core.counts.models.likelihood import Likelihood

FLAGS = {"alpha": "--dispersion-formula", "omega": "--inflation-formula"}
KEYS = {"alpha": "dispersion_coefficients", "omega": "inflation_coefficients"}


def drawn(seed=1, size=4000, alpha=(0.3, 1.0), omega=(0.1, 0.35)):
    """Two groups, each with its own alpha and share of extra singletons."""
    rng = np.random.default_rng(seed)
    g, x = rng.integers(0, 2, size), rng.integers(-2, 3, size)
    spread = np.maximum(np.take(alpha, g), 1e-9)
    y = rng.poisson(np.exp(0.9 + 0.2 * x - 0.3 * g) * rng.gamma(1 / spread, spread))
    y = np.where((y > 0) & (rng.random(size) < np.take(omega, g)), 1, y)
    return pd.DataFrame({"y": y, "g": np.take(["a", "b"], g), "x": x})[y > 0]


UNITS = drawn()


def by_scipy(method, varying, theta, cells):
    """Each cell's log-likelihood and contribution, with ~ g + x for the parameters that vary."""
    y, matrix = cells.y.to_numpy(), np.column_stack([cells.x * 0 + 1, cells.g == "b", cells.x])
    rest = list(theta)

    def linear(varies):
        return matrix[:, : 3 if varies else 1] @ [rest.pop(0) for _ in range(3 if varies else 1)]

    mean = np.exp(linear(True))
    alpha = np.exp(linear("alpha" in varying)) if "negbin" in method else 1
    omega = special.expit(linear("omega" in varying)) if "oi" in method else 0
    p0, p1, p = (stats.nbinom.pmf(k, 1 / alpha, 1 / (1 + alpha * mean)) for k in (0, 1, y))
    if method.startswith("zot"):
        return np.where(y > 1, np.log(p / (1 - p0 - p1)), 0), 1 + (y > 1) * p0 / (1 - p0 - p1)
    if method.startswith("ztoi"):
        seen = 1 - (1 - omega) * p0
        return np.log((omega * (y == 1) + (1 - omega) * p) / seen), 1 / seen
    return np.log(omega * (y == 1) + (1 - omega) * p / (1 - p0)), 1 / (1 - p0)


def slopes(function, at, step=1e-4):
    steps = step * np.eye(len(at))
    return np.array([(function(at + h) - function(at - h)) / (2 * step) for h in steps])


def fit(popcli, units, method, options, command="fit", formula="y ~ g + x"):
    line = f"{command} - --method {method} --formula '{formula}' {options}"
    return popcli(line, units.to_csv(index=False))


@pytest.mark.parametrize(
    ("method", "varying"),
    [
        ("ztnegbin", ["alpha"]),
        ("zotnegbin", ["alpha"]),
        ("oiztgeom", ["omega"]),
        ("ztoigeom", ["omega"]),
        ("ztoinegbin", ["omega"]),
        ("ztoinegbin", ["alpha"]),
        ("oiztnegbin", ["alpha", "omega"]),
    ],
)
def test_the_fit_and_its_variance_are_scipys(popcli, method, varying):
    units = drawn(omega=(0, 0)) if method == "ztnegbin" else UNITS
    units = drawn(alpha=(1, 1), omega=(0.2, 0.35)) if "geom" in method else units
    options = " ".join(f"{FLAGS[name]} '~ g + x'" for name in varying)
    record = fit(popcli, units, method, f"{options} --strata g --json").json
    cells = units.value_counts().rename("w").reset_index()
    weights = cells.w.to_numpy()

    def loglik(theta):
        return weights @ by_scipy(method, varying, theta, cells)[0]

    constants = {each["name"]: each["estimate"] for each in record["parameters"]}
    ours = [(each["estimate"], each["se"]) for each in record["coefficients"]]
    for name, link in (("alpha", np.log), ("omega", special.logit)):
        ours += [(each["estimate"], each["se"]) for each in record[KEYS[name]]]
        ours += [(link(constants[name]), np.nan)] if name in constants else []
    theta, errors = np.transpose(ours)
    best = optimize.minimize(lambda at: -loglik(at), np.full(len(theta), -0.1), method="BFGS")
    (row,) = record["estimates"]
    assert row["loglik"] == pytest.approx(loglik(theta), abs=1e-6)
    assert row["loglik"] == pytest.approx(-best.fun, abs=1e-4)

    covariance = np.linalg.inv(-slopes(lambda at: slopes(loglik, at), theta, 1e-3))
    known = np.isfinite(errors)
    np.testing.assert_allclose(errors[known], np.sqrt(covariance.diagonal())[known], rtol=2e-3)
    for found, own in ((row, weights), (record["strata"][1], weights * (cells.g == "b"))):
        each = by_scipy(method, varying, theta, cells)[1]
        gradient = slopes(lambda at, own=own: own @ by_scipy(method, varying, at, cells)[1], theta)
        variance = gradient @ covariance @ gradient + own @ (each * (each - 1))
        assert found["estimate"] == pytest.approx(own @ each)
        assert found["se"] == pytest.approx(variance**0.5, rel=2e-3)


@pytest.mark.parametrize("name", ["zotnegbin", "oiztnegbin", "ztoinegbin"])
def test_derivatives_with_large_and_pooled_counts(name):
    rng = np.random.default_rng(1)

    def design(width):
        return Design("", rng.normal(size=(30, width)), ("a",) * width, (Term({}),))

    covariates = Covariates.of(replace(design(2), others={"alpha": design(3), "omega": design(2)}))
    counts = rng.choice([1.0, 2, 3, 7, 33, 34, 60, 70], 30)
    likelihood = Likelihood(MODELS[name], Cells(counts, np.ones((1, 30)), 70, covariates))
    theta = rng.normal(size=len(likelihood.names)) / 3

    def at(point):
        with np.errstate(all="ignore"):
            return likelihood(point[None], np.arange(1))

    _, gradient, hessian = at(theta)
    np.testing.assert_allclose(gradient[0], slopes(lambda x: at(x).value[0], theta), rtol=1e-5)
    np.testing.assert_allclose(hessian[0], slopes(lambda x: at(x).gradient[0], theta), atol=1e-4)


def levels(**tables):
    """Units from each level's frequencies of the counts 1, 2, ..."""
    rows = [(y, g) for g, f in tables.items() for y, n in enumerate(f, 1) for _ in range(n)]
    return pd.DataFrame(rows, columns=["y", "g"])


USUAL, EVEN, LONG = [120, 50, 25, 12, 6, 3, 2], [20, 60, 20], [200, 20, 8, 5, 4, 3, 3, 2, 2, 2]
BOTH = "--inflation-formula '~ g' --dispersion-formula '~ g'"


@pytest.mark.parametrize(
    ("method", "formula", "options", "b", "status", "words"),
    [
        ("ztnegbin", "g", "--dispersion-formula '~ g'", EVEN, "boundary", "alpha is 0 for g=b."),
        ("ztnegbin", "g", "--dispersion-formula '~ g'", LONG, "unbounded", "For g=b, the like"),
        ("oiztpoisson", "g", "--inflation-formula '~ g'", EVEN, "boundary", "omega is 0 for g=b."),
        ("oiztpoisson", "1", "--inflation-formula '~ g'", [40], "boundary", "omega is 1 for g=b."),
        ("ztoipoisson", "g", "--inflation-formula '~ g'", [40], "unbounded", "For g=b, no unit"),
        ("oiztnegbin", "1", BOTH, [40], "unbounded", "For g=b, no unit"),
    ],
)
def test_a_level_at_an_edge_is_named(popcli, method, formula, options, b, status, words):
    run = fit(popcli, levels(a=USUAL, b=b), method, f"{options} --json", formula=f"y ~ {formula}")
    row = run.estimates[method]
    assert row["status"] == status
    assert any(words in note["message"] for note in row["notes"])


def test_a_level_at_an_edge_is_the_simpler_model(popcli):
    units = levels(a=USUAL, b=EVEN)
    options = "--dispersion-formula '~ g' --strata g --json"
    record = fit(popcli, units, "ztnegbin", options, formula="y ~ g").json
    assert [each["estimate"] is None for each in record["dispersion_coefficients"]] == [False, True]
    for stratum, method, own in zip(record["strata"], ("ztnegbin", "ztpoisson"), "ab", strict=True):
        alone = fit(popcli, units[units.g == own], method, "--json", formula="y ~ 1")
        for key in ("estimate", "se"):
            assert stratum[key] == pytest.approx(alone.estimates[method][key], rel=1e-5)


def test_the_bootstraps_agree_with_the_standard_error(popcli):
    options = "--inflation-formula '~ g' --replicates 150 --seed 1 --json"
    kinds = " --interval log --interval semiparametric --interval parametric"
    log, *drawn_again = fit(popcli, UNITS, "ztoipoisson", options + kinds, "ci").json["estimates"]
    assert [row["se"] for row in drawn_again] == pytest.approx([log["se"]] * 2, rel=0.2)


def test_gof_expects_what_scipy_does(popcli):
    options = "--dispersion-formula '~ g + x' --json"
    units = drawn(omega=(0, 0))
    record = fit(popcli, units, "ztnegbin", options).json
    theta = [each["estimate"] for each in record["coefficients"] + record[KEYS["alpha"]]]
    singletons = np.exp(by_scipy("ztnegbin", ["alpha"], theta, units.assign(y=1))[0]).sum()
    assert f"{singletons:.4f}"[:-1] in fit(popcli, units, "ztnegbin", options, "gof").out


def test_selection_and_influence_keep_the_further_formula(popcli):
    units = UNITS.assign(z=np.arange(len(UNITS)) % 2).reset_index(drop=True)
    options = "--inflation-formula '~ g' --json"
    chosen = f"{options} --select bic --influence"
    record = fit(popcli, units, "oiztpoisson", chosen, formula="y ~ x + z").json
    assert (record["formula"], record["inflation_formula"]) == ("y ~ x", "~ g")
    first = record["influence"][0]
    rest = fit(popcli, units.drop(first["line"] - 2), "oiztpoisson", options, formula="y ~ x").json
    change = rest["estimates"][0]["estimate"] - record["estimates"][0]["estimate"]
    assert first["change"] == pytest.approx(change, rel=1e-5)
    assert first["levels"].startswith("g=")


def test_the_farms_agree_with_single_rcapture(popcli, shared):
    run = popcli(
        f"fit {shared}/data/farms.csv --formula 'TOTAL_SUB ~ .' --method ztnegbin "
        "--dispersion-formula '~ log_size + C_TYPE'"
    )
    assert "log-likelihood -17,233.8" in run.prose and "133," in run.out
    assert "Coefficients of ln alpha" in run.out


def test_robust_has_strata_and_influential_units(popcli):
    units = levels(a=USUAL, b=EVEN)
    record = fit(popcli, units, "robust", "--strata g --influence --json", formula="y ~ g").json
    assert [each["name"] for each in record["strata"]] == ["g=a", "g=b"]
    first = record["influence"][0]
    rest = fit(popcli, units.drop(first["line"] - 2), "robust", "--json", formula="y ~ g")
    change = rest.estimates["robust"]["estimate"] - record["estimates"][0]["estimate"]
    assert first["change"] == pytest.approx(change, rel=1e-5)
