"""Formulas, checked against formulaic's own matrices for the same units written out."""

import pickle

import formulaic
import numpy as np
import pandas as pd
import pytest
from formulaic import model_matrix
from hypothesis import given
from hypothesis import strategies as st

from popcli.core.counts.coding import with_terms
from popcli.errors import UsageError
from popcli.readers.plain.covariates.formula import column_products, parse_formula
from popcli.readers.plain.covariates.wanted import wanted_covariates
from popcli.readers.spec import Spec

random = np.random.default_rng(4)
UNITS = pd.DataFrame(
    {
        "y": random.integers(1, 3, 400),
        "a": random.choice(["p", "q", "r"], 400),
        "b": random.choice(["u", "v"], 400),
        "x": random.integers(1, 6, 400),
    }
)
WRITTEN_OUT = UNITS.to_csv(index=False)
WEIGHTED = UNITS.value_counts().rename("w").to_csv()


def by_row(data):
    return data.design.matrix[data.rows.cells]


@pytest.mark.parametrize(
    "terms",
    [
        "1",
        "a + b + x",
        "a + b - 1",
        "a*x + b",
        "a/x",
        "C(x) + a",
        "log(x) + sqrt(x)",
        "log(x + 1):b",
        "scale(x)",
        "center(log(x))",
        "poly(x, 3)",
        "poly(x, degree=2, raw=True)",
    ],
)
def test_the_matrix_is_formulaics(read, terms):
    expected = model_matrix(terms, UNITS, context={"sqrt": np.sqrt}).to_numpy()
    data = read.one(WRITTEN_OUT, formula=f"y ~ {terms}")
    np.testing.assert_allclose(by_row(data), expected, atol=1e-12)
    assert data.counts[data.rows.cells].tolist() == UNITS.y.tolist()
    assert len(data.counts) <= 60


@pytest.mark.parametrize(
    "terms", ["a*b", "a:b", "a/b", "a:b - 1", "(a + b + x)^2", "a:b:x + x", "a*b*x - a:b"]
)
def test_interactions_span_what_formulaics_do(read, terms):
    expected = model_matrix(terms, UNITS).to_numpy()
    ours = by_row(read.one(WRITTEN_OUT, formula=f"y ~ {terms}"))
    ranks = map(np.linalg.matrix_rank, (ours, expected, np.hstack([ours, expected])))
    assert set(ranks) == {ours.shape[1]}


@pytest.mark.parametrize("terms", ["scale(x)", "center(x)", "poly(x, 2)"])
def test_weighted_rows_are_their_units(read, terms):
    def cells(data):
        return sorted(zip(data.counts, data.weights, *data.design.matrix.round(10).T, strict=True))

    formula = f"y ~ a + {terms}"
    weighted = read.one(WEIGHTED, formula=formula, weights="w")
    assert cells(weighted) == cells(read.one(WRITTEN_OUT, formula=formula))


def test_names_levels_and_smaller_designs(read):
    data = read.one(WRITTEN_OUT, formula="Y ~ a*b + x", strata=("b",))
    design = data.design
    assert design.columns == ("Intercept", "a=q", "a=r", "b=v", "x", "a=q:b=v", "a=r:b=v")
    assert design.references == {"a": "p", "b": "u"}
    *_, x, both = design.terms
    assert (x.levels, both.name, both.factors) == (None, "a:b", {"a", "b"})
    labels = np.take(both.levels.labels, both.levels.codes[data.rows.cells])
    assert labels.tolist() == ("a=" + UNITS.a + ", b=" + UNITS.b).tolist()
    assert data.strata[0].labels == ("b=u", "b=v")
    smaller = with_terms(design, ["x", "b"])
    assert (smaller.formula, smaller.columns) == ("Y ~ b + x", ("Intercept", "b=v", "x"))
    assert with_terms(design, []).matrix.tolist() == [[1]] * len(data.counts)


def test_a_data_set_can_be_pickled(read):
    data = read.one(WRITTEN_OUT, formula="y ~ a*b + log(x)")
    copy = pickle.loads(pickle.dumps(data))
    assert with_terms(copy.design, ["a", "log(x)"]).formula == "y ~ a + log(x)"


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        (".", "a + b + x"),
        (". - B", "a + x"),
        (". - x + log(x)", "a + b + log(x)"),
        (".^2 - 1", "0 + a + b + x + a:b + a:x + b:x"),
    ],
)
def test_a_dot_is_every_other_column(read, terms, expected):
    labels = {"id": range(900, 500, -1), "row": range(400), "who": [f"n{i}" for i in range(400)]}
    text = UNITS.assign(**labels, days=2).to_csv()
    data = read.one(text, formula=f"y ~ {terms}", exposure="days")
    assert data.design.formula == f"y ~ {expected}"
    assert (
        read.one(WEIGHTED, formula=f"y ~ {terms}", weights="w").design.formula == f"y ~ {expected}"
    )


def test_a_dot_needs_columns_that_exist(read):
    assert 'no column "z"' in read.refusal(WRITTEN_OUT, formula="y ~ . - z")
    assert "no other column" in read.refusal("y\n1\n2\n1\n", formula="y ~ .")


def test_strata_can_be_crossed(read):
    data = read.one(WRITTEN_OUT, count="y", strata=("b:a", "b"))
    labels = np.take(data.strata[0].labels, data.strata[0].codes[data.rows.cells])
    assert labels.tolist() == ("b=" + UNITS.b + ", a=" + UNITS.a).tolist()
    assert data.strata[1].labels == ("b=u", "b=v")
    assert read.one("y,a:b\n1,p\n2,q\n", strata=("a:b",)).strata[0].labels == ("a:b=p", "a:b=q")


def test_other_parameters_have_designs_on_the_same_cells(read):
    data = read.one(WRITTEN_OUT, formula="y ~ a", dispersion_formula="~ x", inflation_formula="~b")
    for name, terms in {"alpha": "x", "omega": "b"}.items():
        matrix = data.design.others[name].matrix[data.rows.cells]
        np.testing.assert_array_equal(matrix, model_matrix(terms, UNITS))
    for wrong in ("~ y", "y ~ a", "a"):
        with pytest.raises(UsageError, match="the dispersion formula"):
            wanted_covariates(Spec(formula="y ~ a", dispersion_formula=wrong))


def test_a_model_of_lists_has_only_names():
    assert column_products("a*`b 2` + c", "model") == [("a",), ("b 2",), ("c",), ("a", "b 2")]
    for wrong in ("log(a)", "y ~ a", "a - 1", "."):
        with pytest.raises(UsageError, match="the model"):
            column_products(wrong, "model")


def test_the_reference_level_can_be_chosen(read):
    design = read.one(WRITTEN_OUT, formula="y ~ C(a, levels=['r'])").design
    assert design.columns == ("Intercept", "a=p", "a=q")


def test_strata_and_exposure_need_no_formula(read):
    text = "y,g,days\n1,10,2\n1,9,4\n1,9,4\n"
    data = read.one(text, strata=("g",))
    assert (data.design, data.strata[0].labels) == (None, ("g=9", "g=10"))
    assert data.weights.tolist() == [1, 2]
    design = read.one(text, exposure="days").design
    assert design.columns == ("Intercept",)
    np.testing.assert_allclose(design.log_exposure, np.log([2, 4]))
    assert "line 5: the exposure" in read.refusal(text + "1,9,0\n", exposure="days")


def test_odd_names_can_be_written(read):
    text = "times seen,body.mass,class,a:b\n1,1,x,5\n2,2,y,3\n1,4,y,9\n1,7,x,2\n"
    design = read.one(text, formula="`times seen` ~ log(body.mass) + C(class) + `a:b`").design
    assert design.columns == ("Intercept", "log(body.mass)", "class=y", "a:b")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("who,sex\n1,f\n2,m\n1,f\n", {"id": "who", "formula": "~ sex"}),
        ("who,sex\n1,f\n2,m\n1,f\n", {"id": "who", "formula": "times ~ sex"}),
        ("t1,t2,sex\n1,1,f\n0,1,m\n", {"formula": "~ sex"}),
        ("ch,sex\n11,f\n01,m\n", {"formula": "ch ~ sex"}),
        ("v,sex\n2,f\n1,m\n", {"count": "v", "formula": "~ sex"}),
        ("y,sex\n2,f\n0,\n1,m\n", {"formula": "y ~ sex"}),
    ],
)
def test_the_count_may_come_from_any_layout(read, text, options):
    data = read.one(text, **options)
    assert (data.counts.tolist(), data.design.matrix.tolist()) == ([2, 1], [[1, 0], [1, 1]])


def test_a_covariate_of_events_is_one_for_each_unit(read):
    refusal = read.refusal("who,sex\n1,f\n2,m\n1,m\n", id="who", formula="~ sex")
    assert 'line 4: "sex" is "m", unlike on line 2' in refusal


def test_missing_covariates_are_refused_or_counted(read):
    text = "y,x,g,n\n1,1,NA,1\n1,NA,b,5\n2,2,,2\n2,3,b,1\n1,5,b,1\n"
    options = {"formula": "y ~ x + g", "weights": "n"}
    refusal = read.refusal(text, **options)
    assert "lines 3 and 4" in refusal and "--drop-missing" in refusal
    data = read.one(text, drop_missing=True, **options)
    assert data.origin.observed == 3
    assert data.design.references == {"g": "b"}
    assert [note.code for note in data.notes] == ["dropped_missing", "doubtful_name"]
    assert data.notes[0].message.startswith("7 units")


def test_a_combination_without_units_is_left_out(read):
    data = read.one("y,a,b\n1,p,u\n1,p,v\n2,q,u\n", formula="y ~ a*b")
    assert data.design.columns == ("Intercept", "a=q", "b=v")
    assert [note.code for note in data.notes] == ["empty_combinations"]


@pytest.mark.parametrize("scale", [1e-9, 1, 1e12])
def test_collinearity_does_not_depend_on_scale(read, scale):
    units = UNITS.assign(z=(UNITS.x + 1e4) * scale, w=(UNITS.x**2 + 1e4) * scale)
    text = units.to_csv(index=False)
    assert '"z" follows from "x"' in read.refusal(text, formula="y ~ a + x + z")
    assert read.one(text, formula="y ~ a + x + w").design.matrix.shape[1] == 5


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ("same", '"same" is constant'),
        ("one", '"one" is constant'),
        ("scale(one)", '"scale(one)" is constant'),
        ("g + twin", '"twin=B" follows from "g=b"'),
        ("log(x)", 'line 3: "x" is "0", for which log(x) has no finite value'),
        ("scale(sqrt(x - 1))", "line 3"),
        ("log(g)", 'line 2: "g" is "a", not a number'),
        ("stray", 'line 4: "stray" is "old", not a number'),
        ("poly(x, 3)", "needs more than 3 distinct values"),
        ("twn", 'Did you mean "twin"?'),
    ],
)
def test_unusable_covariates_are_named(read, terms, expected):
    text = "y,g,twin,same,one,x,stray\n1,a,A,s,1,2,20\n2,b,B,s,1,0,30\n1,b,B,s,1,5,old\n"
    assert expected in read.refusal(text, formula=f"y ~ {terms}")


def test_a_name_for_each_unit_is_no_covariate(read):
    text = "y,name\n" + "".join(f"1,n{at}\n" for at in range(600))
    assert '599 of them for "name"' in read.refusal(text, formula="y ~ name")


@pytest.mark.parametrize(
    "formula",
    [
        *("y", "y ~", "y ~ 0", "y ~ a +", "y ~ (a", "y ~ a b", "y ~ a ~ b", "y + z ~ a", "y ~ y"),
        *("y ~ print(1)", "y ~ {a}", "y ~ I(a)", "y ~ np.log(a)", "y ~ a | b", "y ~ 2:a"),
        *("y ~ log(open('f'))", "y ~ log(a[0])", "y ~ log(2)", "y ~ log(a, 2)", "log(y) ~ a"),
        *("y ~ C(a, Sum)", "y ~ poly(a, b)", "y ~ poly(a, 0)", "y ~ log(poly(a))", "y ~ 'a'"),
        *("y ~ " + "*".join("abcdefghijklmnopqrstuvw"), "y ~ (a + b)^999999"),
        *("y ~ 1*a", "y ~ a:1", "y ~ -a:b", "y ~ (a - a)/b", "y ~ a^0", "y ~ (a + b)^2^3"),
        *("y ~ a %in%", "y ~ " + "(" * 2000 + "a" + ")" * 2000),
    ],
)
def test_anything_else_is_wrong_usage(formula):
    with pytest.raises(UsageError):
        wanted_covariates(Spec(formula=formula))


@given(
    st.lists(st.sampled_from([*"ab01 2+-*/:^()`,.='", "log(", "C(", "poly(", "%in%"]), max_size=12)
)
def test_any_formula_is_parsed_or_refused(pieces):
    try:
        formula = parse_formula("y ~ " + "".join(pieces))
    except UsageError as error:
        assert "\n" not in str(error)
    else:
        assert formula.intercept or formula.terms or formula.is_open


def test_usual_formulas_expand_as_formulaic_expands_them():
    rng = np.random.default_rng(1)
    for _ in range(150):
        names, signs = rng.choice(list("abcd"), 6), rng.choice(list("++:*"), 6)
        pieces = [f"{name} {sign}" for name, sign in zip(names, signs, strict=True)]
        terms = " ".join(pieces[: rng.integers(1, 7)])[:-2]
        text = rng.choice(["{}", "0 + {}", "{} - 1", "({})"]).format(terms)
        found = parse_formula(f"~ {text}")
        ours = ["1"] * found.intercept + [":".join(v.name for v in term) for term in found.terms]
        assert ours == list(map(str, formulaic.Formula(text))), text


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a %in% b", "1 a:b"),
        ("(a + b) %in% (c + d)", "1 a:c:d b:c:d"),
        ("a*b %in% c", "1 a b:c a:b:c"),
        ("(a + b)/c", "1 a b a:b:c"),
        ("a/b/c", "1 a a:b a:b:c"),
        ("(a - 1)*b", "a b a:b"),
        ("(0 + a):b", "a:b"),
        ("(a + 1):b", "1 a:b"),
        ("(a + b - 1)^2", "a b a:b"),
        ("a + (b - 1)", "a b"),
        ("a - 1 + 1", "1 a"),
        ("a - (b - 1)", "1 a"),
        ("0 + a - 0", "1 a"),
        ("-1 + a", "a"),
        ("a*b - b:a", "1 a b"),
        ("a - b + b", "1 a b"),
        ("a:b^2", "1 a:b"),
    ],
)
def test_operators_mean_what_they_do_in_r(text, expected):
    """As `terms` gives them in R 4.6.1."""
    found = parse_formula(f"~ {text}")
    ours = ["1"] * found.intercept + [":".join(v.name for v in term) for term in found.terms]
    assert " ".join(ours) == expected
