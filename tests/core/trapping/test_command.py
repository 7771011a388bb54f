"""`petersen` on the histories of a closed population, and `simulate histories`."""

import pickle

import pytest

import popcli as library
from popcli.core.trapping import study

VOLES = "sample_data/trapping/simulated_voles.csv"
BIRDS = "sample_data/trapping/simulated_birds.csv"
PLAIN = "sample_data/layouts/simulated_histories.csv"
SERIES = ["czen-dzan", "chapman-ml", "darroch", "schnabel", "schnabel-chapman", "schumacher"]


def warnings(result):
    return {n["code"]: n["message"] for n in result["notes"] if n["severity"] == "warning"}


def test_the_rows_and_their_view(popcli):
    run = popcli(f"petersen {PLAIN} --json")
    assert list(run.estimates) == [*SERIES, "m0", "mt", "mb", "mtb", "mbh", "mh", "mth", "robust"]
    assert run.estimates["mt"]["estimate"] == pytest.approx(run.estimates["darroch"]["estimate"])
    short, long = (popcli(f"petersen {PLAIN} {flag}").out for flag in ("", "--all"))
    assert ("schumacher" in short, "schumacher" in long) == (False, True)
    assert max(map(len, long.splitlines())) <= 80


def test_without_trap_response_the_answer_is_that_of_compare(popcli):
    text = "ch,freq\n100,40\n010,38\n001,41\n110,12\n101,13\n011,11\n111,6\n"
    own, counts = (popcli(f"{command} --json", text) for command in ("petersen", "compare"))
    assert (own.json["recommended"], warnings(own.json)) == ("robust", {})
    assert own.estimates["robust"] == counts.estimates["robust"]


@pytest.mark.parametrize("formula", ["", "--formula '~ sex + grams'"])
def test_shy_animals(popcli, formula):
    """There are 200."""
    own, counts = (popcli(f"{name} {VOLES} {formula} --json") for name in ("petersen", "compare"))
    answer, unaware = own.estimates["robust"], counts.estimates["robust"]
    assert answer["lower"] < 200 < unaware["lower"]
    assert answer["estimate"] == pytest.approx(200, rel=0.1)
    assert (answer["lower_from"], answer["upper"]) == ("models", pytest.approx(unaware["upper"]))
    assert "trap-shy" in warnings(own.json)["trap_response"]
    assert {each["method"] for each in own.json["ingredients"]} == {"mb", "mtb", "mbh"}
    plain = popcli(f"petersen {VOLES} --json").estimates["robust"]["estimate"]
    assert f"gives {round(plain)} (" in warnings(counts.json)["trap_response"]


def test_the_effects_of_covariates_are_shown(popcli):
    result = library.petersen(VOLES, formula="~ sex + grams")
    effects = result.to_frame(table="coefficients").query("method == 'mb'")
    assert list(abs(effects.estimate - [-1.3, 0.6, 0.08]) < 2 * effects.se) == [True] * 3
    assert "Effects on the logit of capture in" in str(pickle.loads(pickle.dumps(result)))
    assert "intercept" in popcli(f"petersen {VOLES} --formula '~ 0 + sex'").refusal(2)


def test_an_open_population_is_sent_to_open(popcli):
    for command in ("petersen", "compare"):
        found = warnings(popcli(f"{command} {BIRDS} --json").json)
        assert "--open" in found["not_closed"]
        assert "trap_response" not in found
    assert "Number present at some time:" in popcli(f"petersen {BIRDS}").prose


def test_an_unknown_order_leaves_out_what_needs_it(popcli):
    catches = {"reeds": "abcdef", "oak": "abgh", "pond": "acgij"}
    rows = sorted(f"{tag},{at}\n" for at, tags in catches.items() for tag in tags)
    log = "".join(["tag,place\n", *rows])
    line = "petersen --id tag --seen-in place"
    run = popcli(f"{line} --json", log)
    assert list(run.estimates)[6:] == ["m0", "mt", "mh", "mth", "robust"]
    assert "left out" in warnings(run.json)["unordered_occasions"]
    assert not {"first_capture", "last_capture"} & {test["name"] for test in run.json["tests"]}
    assert "order" in popcli(f"{line} --open", log).refusal(2)
    assert "mb" in popcli(f"{line} --lists oak,reeds,pond --json", log).estimates


@pytest.mark.parametrize(("most", "is_whole"), [(5, False), (6, True)])
def test_too_many_occasions_for_a_parameter_each(popcli, monkeypatch, most, is_whole):
    for module in (study.__name__, "popcli.core.trapping.analysis"):
        monkeypatch.setattr(f"{module}.MOST_OCCASIONS", most)
    run = popcli(f"petersen {VOLES} --json")
    assert ("mth" in run.estimates, "mb" in run.estimates) == (is_whole, True)
    assert ("too_many_occasions" in warnings(run.json)) != is_whole


def scores(result):
    return {each["method"]: each for each in result["results"]}


@pytest.mark.parametrize("response", [-1.3, 1.1])
def test_the_interval_holds_under_trap_response(popcli, response):
    line = f"--size 1200 --response {response} --method robust --method mt --replicates 12 --seed 1"
    result = popcli(f"simulate histories {line} --json").json
    assert scores(result)["robust"]["coverage"] >= 0.8
    assert scores(result)["mt"]["coverage"] == 0
    assert result["samples"]["trap_response"] >= 0.8


def test_turnover_is_found_and_closure_is_not_doubted(popcli):
    line = "simulate histories --size 1200 --time 0.5 --method m0 --seed 1 --json --replicates"
    assert popcli(f"{line} 20 --heterogeneity 0.7").json["samples"]["not_closed"] <= 0.05
    result = popcli(f"{line} 10 --turnover 0.25 --method jolly-seber").json
    assert (result["samples"]["not_closed"], result["samples"]["ever_present"]) == (1, 2700)
    assert scores(result)["jolly-seber"]["coverage"] >= 0.8


def test_more_nights_catch_more_and_narrow_the_interval(popcli):
    line = "simulate histories --occasions 3,9 --chance 0.2 --method m0 --replicates 8 --seed 1"
    few, many = popcli(f"{line} --json").objects
    caught = [each["samples"]["observed"] for each in (few, many)]
    assert caught == pytest.approx([200 * (1 - 0.8**3), 200 * (1 - 0.8**9)], rel=0.06)
    assert scores(few)["m0"]["median_width"] > scores(many)["m0"]["median_width"]
    assert popcli(f"{line.replace('3,9', '9')} --json").json == many
    assert "occasions caught method" in popcli(line).prose


def test_a_sample_that_caught_nothing_is_a_miss(popcli):
    result = popcli("simulate histories --size 1 --chance 1e-9 --replicates 2 --json").json
    assert {(each["coverage"], each["failures"]) for each in result["results"]} == {(0, 2)}


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--occasions 2", "--occasions"),
        ("--chance 1", "--chance"),
        ("--turnover 20", "--turnover"),
        ("--time -1", "--time"),
        ("--size 9000000", "above the limit"),
        ("--study --size 10", "Leave out --size"),
    ],
)
def test_impossible_simulations_are_refused(popcli, options, cause):
    assert cause in popcli(f"simulate histories {options}").refusal(2)


def test_a_fit_with_covariates_that_nothing_holds_gives_no_number(popcli, tmp_path):
    path = tmp_path / "units.csv"
    path.write_text("a,b,c,d,freq,sex\n0,0,1,0,15,m\n0,1,0,0,14,f\n")
    row = popcli(f"petersen {path} --lists a,b,c,d --formula ~sex --json").estimates["mtb"]
    assert (row["status"], row["estimate"]) == ("undefined", None)
    assert [note["code"] for note in row["notes"]] == ["not_identified"]
