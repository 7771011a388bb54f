"""`petersen --design-effect`, and `--share`."""

import pytest
from statsmodels.stats.proportion import proportion_confint

SURVEY = "petersen --marked 1200 --caught 400 --recaptured"
NUMBERS = ("estimate", "se", "lower", "upper")


def numbers(run):
    assert run.json["recommended"] == "multiplier"
    return [run.estimates["multiplier"][key] for key in NUMBERS]


def codes(result):
    return [note["code"] for note in result["notes"]]


def test_a_design_effect_and_a_share_give_the_same(popcli):
    least, most = proportion_confint(24, 160, 0.1, "wilson")
    se = (0.15 * 0.85 / 160) ** 0.5
    expected = pytest.approx([8000, 1200 * se / 0.15**2, 1200 / most, 1200 / least])
    run = popcli(f"{SURVEY} 60 --design-effect 2.5 --level 0.9 --json")
    assert numbers(run) == expected
    assert list(run.estimates) == ["petersen", "chapman", "bailey", "multiplier"]
    assert codes(run.estimates["chapman"]) == ["no_design_effect"]
    line = f"petersen --marked 1200 --share 0.15 --share-se {se} --level 0.9 --json"
    assert numbers(popcli(line)) == expected


def test_files_of_multipliers(popcli):
    typed = numbers(popcli(f"{SURVEY} 60 --design-effect 2.5 --json"))
    text = "marked,caught,recaptured\n1200,400,60\n"
    assert numbers(popcli("petersen --design-effect 2.5 --json", text)) == typed
    path = "sample_data/surveys/simulated_multipliers.csv"
    clinic, *others = popcli(f"petersen {path} --json").objects
    assert [clinic["estimates"][-1][key] for key in NUMBERS] == typed
    assert [each["dataset"]["group"] for each in others] == ["exchange", "outreach"]
    flagged = popcli(f"petersen {path} --design-effect 2 --json").objects
    assert [each["survey"]["effective_size"] for each in flagged] == [200] * 3


def test_nobody_on_the_list(popcli):
    row = popcli(f"{SURVEY} 0 --design-effect 2 --json").estimates["multiplier"]
    assert (row["status"], row["estimate"], row["upper"]) == ("unbounded", None, None)
    assert row["lower"] == pytest.approx(1200 / proportion_confint(0, 200, method="wilson")[1])
    run = popcli("petersen --marked 1200 --share 0 --share-se 0.01")
    assert (run.code, "at least 1,200" in run.prose) == (3, True)


def test_everybody_on_the_list(popcli):
    row = popcli(f"{SURVEY} 400 --design-effect 2 --json").estimates["multiplier"]
    assert (row["status"], row["estimate"]) == ("boundary", 1200)
    assert row["upper"] == pytest.approx(1200 / proportion_confint(200, 200, method="wilson")[0])


@pytest.mark.parametrize(("listed", "notes"), [(13, ["few_recaptures"]), (14, [])])
def test_few_effective_answers(popcli, listed, notes):
    assert codes(popcli(f"{SURVEY} {listed} --design-effect 2 --json").json) == notes


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--marked 9 --share 0.2", "also give --share-se"),
        ("--marked 9 --share-se 0.2", "also give --share"),
        ("--marked 9 --share 15 --share-se 0.03", "share must be from 0 to 1"),
        ("--marked 9 --share 0.15 --share-se 3", "cannot have an SE of 3"),
        ("--marked 9 --share 0.15 --share-se 0", "must be above 0"),
        ("--marked 0 --share 0.15 --share-se 0.1", "none were marked"),
        ("--marked 9 --share 0.15 --share-se 0.1 --caught 5", "not both"),
        ("--marked 9 --share 0.15 --share-se 0.1 --design-effect 2", "not both"),
        ("--marked 9 --caught 5 --recaptured 2 --design-effect 0", "--design-effect"),
        ("--marked 9 --caught 5 --recaptured 2 --design-effect 6", "less than one answer"),
        ("--marked 9 --caught 5 --recaptured 2 --design-effect 2 --inverse", "not both"),
        ("--sizes 5,5,5 --distinct 9 --design-effect 2", "not for a series"),
    ],
)
def test_what_cannot_be_is_refused(popcli, options, cause):
    assert cause in popcli(f"petersen {options}").refusal(2)
