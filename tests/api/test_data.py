"""What the functions take as data and as options."""

import io
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import popcli
from popcli import InputError, Result, Results, UsageError

SAMPLES = Path(__file__).parents[2] / "sample_data"
CLINIC = SAMPLES / "simulated_clinic.csv"
VANCOUVER = {1: 541, 2: 169, 3: 95, 4: 37, 5: 21, 6: 23}
UNITS = np.random.default_rng(1).permutation(np.repeat([*VANCOUVER], [*VANCOUVER.values()]))
LOG = pd.Series(np.repeat(np.arange(1, len(UNITS) + 1), UNITS), name="person")
TEXT = (SAMPLES / "vancouver.csv").read_text()
FORMS = {
    "mapping": lambda: VANCOUVER,
    "mapping with zeros": lambda: {0: 99, **VANCOUVER, 7: 0},
    "Counter": lambda: Counter(UNITS),
    "list": UNITS.tolist,
    "floats": lambda: UNITS.astype(float),
    "iterator": lambda: iter(UNITS),
    "Series": lambda: pd.Series(UNITS, dtype="Int64"),
    "value_counts": lambda: pd.Series(UNITS).value_counts(),
    "value_counts, sorted": lambda: pd.Series(UNITS).value_counts().sort_index(),
    "value_counts of a DataFrame": lambda: pd.DataFrame({"y": UNITS}).value_counts(),
    "value_counts of numbered units": LOG.value_counts,
    "value_counts of named units": LOG.astype(str).value_counts,
    "some rows of a column named count": lambda: pd.Series(UNITS, 3 * np.arange(886), name="count"),
    "path": lambda: SAMPLES / "vancouver.csv",
    "text file": lambda: io.StringIO(TEXT),
    "binary file": lambda: io.BytesIO(TEXT.encode()),
    "DataFrame": lambda: pd.DataFrame({"count": UNITS}),
}


def table(result):
    return {row["count"]: row["frequency"] for row in result.to_dict()["frequencies"]}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_the_same_data(form):
    assert table(popcli.tabulate(FORMS[form]())) == VANCOUVER


def test_high_counts_are_no_identifiers():
    counts = np.random.default_rng(1).poisson(60, 2000).tolist()
    assert (
        table(popcli.tabulate(counts)) == table(popcli.tabulate(Counter(counts))) == Counter(counts)
    )


def test_the_name_of_a_series_says_what_was_counted():
    entries = [1, 1, 1, 2, 2, 3, 4]
    for name, expected in (("tag", {1: 2, 2: 1, 3: 1}), ("captures", {1: 3, 2: 2, 3: 1, 4: 1})):
        assert table(popcli.tabulate(pd.Series(entries, name=name).value_counts())) == expected


def test_a_series_is_never_misread():
    rng = np.random.default_rng(1)
    read = 0
    for _ in range(30):
        rates = rng.uniform(0.5, 3) * rng.lognormal(0, rng.uniform(0, 1.5), rng.integers(60, 900))
        counts = rng.poisson(rates)
        counts = rng.choice([counts, np.sort(counts)[::-1]])
        counts = counts[counts > 0]
        log = pd.Series(np.repeat(np.arange(1, len(counts) + 1), counts))
        for series in (pd.Series(counts).value_counts(), log.value_counts()):
            try:
                assert table(popcli.tabulate(series)) == Counter(counts.tolist())
                read += 1
            except InputError as error:
                assert ".to_list()" in str(error)
    assert read > 52


@pytest.mark.parametrize(
    ("data", "error", "words"),
    [
        ({1: 50, 2: -20}, InputError, "negative"),
        ({1: 50, 2.5: 20}, InputError, "whole number"),
        ({0: 5}, InputError, "no unit was seen"),
        ([], InputError, "no counts"),
        ([1, 2, np.nan], InputError, "the sequence"),
        (pd.Series([1, None], dtype="Int64"), InputError, "the sequence"),
        (pd.Series(VANCOUVER), InputError, "counts of 6 units, or the frequencies of 886"),
        (pd.Series(UNITS).value_counts(normalize=True), InputError, "shares"),
        (pd.DataFrame({"count": [1, 2, None], "id": [*"abc"]}), InputError, "row 3"),
        (LOG, InputError, "identifiers.*value_counts"),
        ((7 * LOG).tolist(), InputError, "identifiers.*value_counts"),
        (LOG.map("P{}".format), InputError, "nor a file.*value_counts"),
        (Counter(LOG), InputError, "identifiers.*values"),
        (Counter(3 * LOG), InputError, "identifiers.*values"),
        (Counter("abca"), InputError, "identifiers.*values"),
        (pd.Series([1, 1, 1, 2, 2, 3, 4, 5]).value_counts(), InputError, "counts of 5 units"),
        (pd.DataFrame({"a": UNITS % 2, "y": UNITS}).value_counts(), InputError, "reset_index"),
        (np.ones((3, 2)), UsageError, "DataFrame"),
        ({"count": [1, 2]}, UsageError, "DataFrame"),
        ({1, 2}, UsageError, "set"),
        (7, UsageError, "int"),
        (None, UsageError, "give a file"),
    ],
)
def test_bad_data_are_refused(data, error, words):
    with pytest.raises(error, match=words):
        popcli.fit(data)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"by": "region"}, "no layout or columns"),
        ({"frequencies": [5, 2]}, "stands in for a file"),
        ({"method": ["chao", "lb"]}, "one value"),
        ({"influence": "no"}, "neither True nor False"),
        ({"level": float("nan")}, "not a number"),
        ({"occasions": 7.5}, "not a whole number"),
        ({"occasions": "first"}, "needs a file"),
        ({"least_chance": 0.1}, "robust and mixture"),
        ({"method": "robust", "formula": "y ~ x", "select": "aic"}, "single model"),
        ({"least_chance": 1}, "between 0 and 1"),
        ({"inflation_formula": "~ x", "method": "ztnegbin"}, "omega, and ztnegbin does not"),
        ({"dispersion_formula": "~ x", "method": "oiztgeom"}, "alpha, and oiztgeom does not"),
        ({"dispersion_formula": "~ x", "method": "ztnegbin", "solver": "em"}, "without covariates"),
        ({"dispersion_formula": "~ x", "method": "ztnegbin", "fix": {"alpha": 1}}, "--fix"),
    ],
)
def test_bad_options_are_refused(options, words):
    with pytest.raises(UsageError, match=words):
        popcli.fit(VANCOUVER, **options)


def test_occasions_go_with_a_mapping():
    assert popcli.fit(VANCOUVER, occasions=np.int64(6)).to_dict()["dataset"]["occasions"] == 6
    with pytest.raises(InputError, match="6 times"):
        popcli.fit(VANCOUVER, occasions=5)


def coefficients(data):
    fitted = popcli.fit(data, method="ztpoisson", formula="visits ~ sex + age").to_dict()
    return {each["name"]: each["estimate"] for each in fitted["coefficients"]}


@pytest.mark.parametrize("backend", ["numpy_nullable", "pyarrow"])
def test_a_dataframe_is_read_as_its_file_and_left_as_it_was(backend):
    if backend == "pyarrow":
        pytest.importorskip("pyarrow")
    units = pd.read_csv(CLINIC, dtype_backend=backend)
    before = units.copy(deep=True)
    assert coefficients(units) == pytest.approx(coefficients(CLINIC))
    pd.testing.assert_frame_equal(units, before)


def test_the_first_category_is_the_reference():
    units = pd.read_csv(CLINIC)
    for levels in (["male", "female"], ["female", "male"]):
        units["sex"] = pd.Categorical(units["sex"], levels)
        fitted = popcli.fit(units, method="ztpoisson", formula="visits ~ sex").to_dict()
        assert fitted["references"] == {"sex": levels[0]}


def test_a_call_that_can_give_several_always_gives_a_sequence():
    one_group = pd.DataFrame({"count": UNITS, "site": "a"})
    assert type(popcli.fit(one_group, count="count")) is Result
    assert [each.group for each in popcli.fit(one_group, count="count", by="site")] == ["a"]
    assert type(popcli.fit([SAMPLES / "vancouver.csv"])) is Results
    samples = SAMPLES / "layouts/simulated_species_by_site.csv"
    assert len(popcli.fit(samples, layout="samples-in-columns")) == 3
