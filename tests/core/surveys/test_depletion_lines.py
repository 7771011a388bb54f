"""DeLury's estimate, each pass's chance, densities and the plot."""

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import minimize_scalar

import popcli as library

CATCHES, EFFORTS = np.array([120, 41, 54, 12, 19]), np.array([2, 1, 2, 1, 1.5])


def row(result, method, table="estimates"):
    return next(each for each in result.to_dict()[table] if each["method"] == method)


def test_delury_is_the_regression_with_the_delta_method():
    line = sm.OLS(np.log(CATCHES / EFFORTS), sm.add_constant(EFFORTS.cumsum() - EFFORTS)).fit()
    a, slope = line.params
    size = np.exp(a) / -slope
    gradient = np.array([size, size / -slope])
    found = row(library.removal(catches=CATCHES, efforts=EFFORTS, method="delury"), "delury")
    assert found["se"] == pytest.approx(np.sqrt(gradient @ line.cov_params() @ gradient))
    assert found["estimate"] == pytest.approx(max(size, CATCHES.sum()))


def test_delury_is_never_recommended():
    result = library.removal(catches=[131, 69, 99, 78, 56], method="delury")
    assert result.estimate > 433
    assert result.to_dict()["recommended"] is None
    assert "runs_low" in result.notes
    assert "not reliable" in str(result)


@pytest.mark.parametrize(
    ("catches", "status", "code"),
    [
        ([50, 20], "undefined", "few_passes"),
        ([50, 20, 0], "undefined", "empty_pass"),
        ([10, 20, 30], "unbounded", "no_depletion"),
        ([100, 11, 1], "boundary", "below_observed"),
    ],
)
def test_delurys_edges(catches, status, code):
    found = row(library.removal(catches=catches), "delury")
    assert found["status"] == status
    assert code in [note["code"] for note in found["notes"]]


def test_each_passes_chance_and_its_se_against_numeric_derivatives():
    def loglik(q):
        cells = -np.diff(np.exp(-q * np.r_[0, EFFORTS.cumsum()]))
        return CATCHES @ np.log(cells / cells.sum())

    q = minimize_scalar(lambda q: -loglik(q), bounds=(0.01, 2), method="bounded").x
    variance = -1e-8 / (loglik(q + 1e-4) - 2 * loglik(q) + loglik(q - 1e-4))
    passes = library.removal(catches=CATCHES, efforts=EFFORTS).to_frame("passes")
    assert passes.chance.tolist() == pytest.approx(1 - np.exp(-q * EFFORTS), rel=1e-3)
    expected = EFFORTS * np.exp(-q * EFFORTS) * np.sqrt(variance)
    assert passes.se.tolist() == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("catches", [[77, 50, 37], [10, 20, 30], [9, 0], [0, 0]])
def test_the_plot_shows_every_pass(catches):
    (axes,) = library.removal(catches=catches).plot().axes
    assert axes.lines[0].get_ydata().tolist() == catches
    assert "units" in axes.get_xlabel()


def test_delury_alone_can_be_compared_across_sites(tmp_path):
    path = tmp_path / "passes.csv"
    path.write_text("site,pass,catch\na,1,100\na,2,70\na,3,55\nb,1,50\nb,2,40\nb,3,28\n")
    first, second, across = library.removal(path, by="site", method="delury", across="site")
    ratio = across.to_dict()["coefficients"][-1]["ratio"]
    assert ratio == pytest.approx(second.estimate / first.estimate)
