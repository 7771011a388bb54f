"""The standard errors of `rr`'s regression, against numeric derivatives of its likelihood."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit
from statsmodels.tools.numdiff import approx_fprime, approx_hess3

import popcli


@pytest.mark.parametrize(
    ("design", "without", "having"),
    [
        ({"design": "warner", "p": 0.8}, 0.2, 0.8),
        ({"design": "crosswise", "p": 0.25}, 0.75, 0.25),
        ({"design": "forced", "forced_yes": 0.25, "forced_no": 0.1}, 0.25, 0.9),
    ],
)
def test_standard_errors_are_those_of_the_observed_information(design, without, having):
    """The truth is curved, so the observed and the expected information differ."""
    random = np.random.default_rng(5)
    age, male = random.integers(18, 70, 1500), random.integers(0, 2, 1500)
    shares = expit(0.6 * male - 1 + ((age - 35) / 25) ** 2)
    said = random.random(1500) < without + (having - without) * shares
    people = pd.DataFrame({"answer": said, "decades": age / 10, "male": male})
    found = popcli.rr(people, formula="answer ~ decades + male", **design).to_dict()
    matrix = np.column_stack([np.ones(1500), age / 10, male])

    def loglik(beta):
        yes = without + (having - without) * expit(matrix @ beta)
        return np.log(np.where(said, yes, 1 - yes)).sum()

    beta = np.array([each["estimate"] for each in found["coefficients"]])
    assert approx_fprime(beta, loglik, centered=True) == pytest.approx(np.zeros(3), abs=1e-4)
    covariance = np.linalg.inv(-approx_hess3(beta, loglik, epsilon=1e-3))
    errors = [each["se"] for each in found["coefficients"]]
    assert errors == pytest.approx(np.sqrt(np.diag(covariance)), rel=1e-4)
    slope = approx_fprime(beta, lambda each: expit(matrix @ each).mean(), centered=True)
    (share,) = found["estimates"]
    assert share["se"] == pytest.approx(np.sqrt(slope @ covariance @ slope), rel=1e-4)
    assert share["loglik"] == pytest.approx(loglik(beta))
