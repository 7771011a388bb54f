import numpy as np
import pytest
from scipy import optimize, special, stats

from popcli.core.surveys.designs import DESIGNS

WARNER = "rr --design warner --p 0.8"


def only(run):
    (estimate,) = run.json["estimates"]
    return estimate


@pytest.mark.parametrize(
    ("design", "share"),
    [
        ("warner --p 0.7", 0.25),
        ("warner --p 0.3", 0.75),
        ("unrelated --p 0.7 --innocuous 0.5", 5 / 14),
        ("forced --forced-yes 1/6 --forced-no 1/6", 0.35),
        ("forced --forced-yes 0.2", 0.25),
        ("crosswise --p 0.25", 0.7),
        ("triangular --p 0.25", 0.2),
        ("mangat --p 0.7", 1 / 7),
    ],
)
def test_each_design(popcli, design, share):
    found = only(popcli(f"rr --design {design} --yes 120 --total 300 --json"))
    assert found["lower"] < found["estimate"] == pytest.approx(share)


@pytest.mark.parametrize("yes", [0, 3, 40])
def test_a_direct_question_has_wilsons_interval(popcli, yes):
    run = popcli(f"rr --design warner --p 1 --yes {yes} --total 40 --json")
    expected = stats.binomtest(yes, 40).proportion_ci(method="wilson")
    assert (only(run)["lower"], only(run)["upper"]) == pytest.approx(tuple(expected))
    assert run.json["direct_answers"] == (40 if yes == 3 else None)


def test_a_share_out_of_range_is_clipped_and_one_at_the_edge_is_not(popcli):
    below, edge = (only(popcli(f"{WARNER} --yes {yes} --total 100 --json")) for yes in (14, 20))
    assert (below["estimate"], below["status"]) == (0, "boundary")
    assert "gives -0.1," in below["notes"][0]["message"]
    assert (edge["estimate"], edge["notes"]) == (0, [])
    assert "do not report it" in popcli(f"{WARNER} --yes 1 --total 100").prose


@pytest.mark.parametrize(
    ("options", "text", "blank"),
    [
        ("", "1\n0\n1\n0\n0\n", 0),
        ("", "Yes\nno\nYES\nNo\nno\n", 0),
        ("", "y\n1\n0\n1\n0\n0\n", 0),
        ("", "cheated\nTRUE\n\nfalse\nTrue\nNA\nFALSE\nfalse\n", 2),
        ("", "id,age,cheated\n1,30,y\n2,41,n\n3,25,\n4,33,Y\n5,60,N\n6,19,n\n", 1),
        ("", "smoker,answer\n1,1\n1,0\n1,1\n1,0\n0,0\n", 0),
        ("--answer q2", "q1,q2\n1,1\n1,0\n1,1\n1,0\n0,0\n", 0),
        ("", "answer,count\nyes,2\nno,3\n,4\n", 4),
        ("", "yes,total\n2,5\n", 0),
        ("", "class,yes,no\nA,1,1\nB,1,2\n", 0),
    ],
)
def test_every_way_to_write_answers_gives_the_same(popcli, options, text, blank):
    run = popcli(f"{WARNER} {options} --json", text)
    assert run.json["survey"]["answers"] == [{"yes": 2, "total": 5, "blank": blank}]
    assert [note["code"] for note in run.json["notes"]] == ["blank_answers"] * bool(blank)


def test_by_gives_a_result_for_each_group(popcli):
    run = popcli(f"{WARNER} --by sex --json", "sex,said\n0,1\n1,0\n0,0\n1,0\n1,1\n2,\n")
    assert [each["dataset"]["group"] for each in run.objects] == ["0", "1", "2"]
    shares = [each["estimates"][0]["estimate"] for each in run.objects[:2]]
    assert shares == pytest.approx([1 / 2, 2 / 9])
    assert 'group "2": there is no answer' in run.err


def test_two_groups_of_a_file_take_p_in_sorted_order(popcli):
    design = "rr --design unrelated --p 0.7,0.3 --json"
    run = popcli(f"{design} --group form", "form,answer,n\n10,1,150\n10,0,150\n9,1,120\n9,0,180\n")
    assert only(run) == only(popcli(f"{design} --yes 120,150 --total 300,300"))
    assert only(run)["estimate"] == pytest.approx(0.325)
    assert 'groups "9" then "10"' in run.json["dataset"]["reading"]


def test_the_help_has_one_line_on_the_probability_of_each_design(popcli):
    section = popcli("rr --help").out.split("Designs:\n")[1].split("\n\n")[0]
    assert [line.split()[0] for line in section.splitlines()] == list(DESIGNS)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("answer\nyes\nmaybe\nno\n", 'line 3: the answer is "maybe"'),
        ("answer\n1\n2\n", 'line 3: the answer is "2"'),
        ("q1,q2\n1,0\n0,1\n", "give --answer q2"),
        ("yes,total\n6,5\n", "less than the number of yes"),
    ],
)
def test_doubtful_files_are_refused(popcli, text, cause):
    assert cause in popcli(WARNER, text).refusal()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("warner --p 0.5", "the answers say nothing"),
        ("forced --forced-yes 1/3 --forced-no 2/3", "the answers say nothing"),
        ("forced --forced-yes 0.6 --forced-no 0.6", "more than 1"),
        ("forced --p 0.7", "not --p"),
        ("forced", "needs --forced-yes"),
        ("warner --p 70", "between 0 and 1"),
        ("warner --p 0.7,0.3", "takes one value"),
        ("unrelated --p 0.7", "needs --innocuous"),
        ("unrelated --p 0.7,0.7", "must differ"),
        ("unrelated --p 0.7,0.3 --innocuous 0.5", "not both"),
        ("unrelated --p 0.7,0.3", "2 values each"),
        ("warner --p 0.7 --by sex", "--by is for a file"),
        ("warner --p 0.7 --yes 11", "more said yes"),
        ("warnr --p 0.7", 'Did you mean "warner"'),
    ],
)
def test_impossible_options_are_refused(popcli, options, cause):
    assert cause in popcli(f"rr --yes 2 --total 10 --design {options}").refusal(2)


TALLY = "answer,sex,n\nred,f,130\nblack,f,170\nred,m,180\nblack,m,120\n"
BY_SEX = f"{WARNER} --yes-value red --formula 'answer ~ sex'"


def test_answers_that_the_design_cannot_give_are_no_share(popcli):
    line = "rr --design mangat --p 2/12 --yes 373 --total 564"
    assert "No share to report: these answers cannot come" in popcli(line).prose
    run = popcli(f"{line} --json")
    assert (run.json["recommended"], only(run)["notes"][1]["code"]) == (None, "poor_fit")


@pytest.mark.parametrize(
    ("value", "text"),
    [("Ja", "q\nja\nnee\nJA\nnee\nnee\n"), ("2", "id,q\n7,2\n8,1\n9,2\n4,1\n5,1\n")],
)
def test_answers_in_other_words(popcli, value, text):
    run = popcli(f"{WARNER} --yes-value {value} --json", text)
    assert run.json["survey"]["answers"] == [{"yes": 2, "total": 5, "blank": 0}]


def test_a_third_word_or_a_misspelt_yes_is_refused(popcli):
    assert 'line 6: the answer is "blue"' in popcli(BY_SEX, TALLY + "blue,m,2\n").refusal()
    assert '"black"' in popcli(f"{WARNER} --yes-value rde", TALLY).refusal()


def test_one_category_has_a_closed_form(popcli):
    run = popcli(f"{BY_SEX} --json", TALLY)
    yes = np.array([130, 180]) / 300
    shares, variances = (yes - 0.2) / 0.6, yes * (1 - yes) / 300 / 0.36
    log_ratio = np.diff(special.logit(shares))[0]
    se = np.sqrt((variances / (shares * (1 - shares)) ** 2).sum())
    men = run.json["coefficients"][1]
    assert (men["name"], men["odds_ratio"], men["se"]) == pytest.approx(
        ("sex=m", np.exp(log_ratio), se)
    )
    assert (men["odds_lower"], men["odds_upper"]) == pytest.approx(
        np.exp(stats.norm.interval(0.95, log_ratio, se))
    )
    assert (only(run)["estimate"], only(run)["se"]) == pytest.approx(
        (shares.mean(), np.sqrt(variances.sum()) / 2)
    )
    totals = popcli(f"{WARNER} --formula '~ sex' --json", "sex,yes,total\nf,130,300\nm,180,300\n")
    assert totals.json["coefficients"][1] == pytest.approx(men)


@pytest.mark.parametrize("p", [0.8, 0.25, 1])
def test_regression_against_a_general_optimiser(popcli, p):
    rng = np.random.default_rng(3)
    age = rng.integers(18, 70, 600)
    yes = (rng.random(600) < special.expit((age - 45) / 20)) == (rng.random(600) < p)

    def minus_loglik(beta):
        chance = 1 - p + (2 * p - 1) * special.expit(beta[0] + beta[1] * (age - 45) / 20)
        return -stats.bernoulli.logpmf(yes, chance).sum()

    start, slope = optimize.minimize(minus_loglik, [0, 0]).x
    text = "said,age\n" + "".join(f"{y:d},{x}\n" for y, x in zip(yes * 1, age, strict=True))
    run = popcli(f"rr --design warner --p {p} --formula 'said ~ .' --json", text)
    found = [each["estimate"] for each in run.json["coefficients"]]
    assert found == pytest.approx([start - slope * 45 / 20, slope / 20], rel=1e-4)


def test_a_level_whose_share_is_0_has_no_odds_ratio(popcli):
    run = popcli(f"{BY_SEX} --json", TALLY + "red,x,5\nblack,x,45\n")
    found = [each["estimate"] for each in run.json["coefficients"]]
    assert found == pytest.approx([special.logit(7 / 18), np.log(22 / 7), None])
    assert (only(run)["status"], only(run)["notes"][0]["code"]) == ("boundary", "at_boundary")


def test_a_missing_covariate_is_refused_or_dropped_with_a_note(popcli):
    text = TALLY + "red,,7\n"
    assert "line 6" in popcli(BY_SEX, text).refusal()
    run = popcli(f"{BY_SEX} --drop-missing --json", text)
    assert only(run) == only(popcli(f"{BY_SEX} --json", TALLY))
    assert "7 answers" in run.json["notes"][0]["message"]
