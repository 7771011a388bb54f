"""`lists` from end to end."""

import pickle
import re

import pandas as pd
import pytest

from popcli.api.lists import lists
from popcli.report.lists.words import model_names

SAMPLE = "sample_data/lists/simulated_overdoses.csv"
COUNTS = {"100": 60, "010": 50, "001": 40, "110": 22, "101": 9, "011": 8, "111": 4}
NAMES = ["police", "clinic", "shelter"]
UNITS = [history for history, count in COUNTS.items() for _ in range(count)]
RECORDS = [
    (f"p{at}", name)
    for at, history in enumerate(UNITS)
    for name, mark in zip(NAMES, history, strict=True)
    if mark == "1"
]
TABLE = "police,clinic,shelter,n\n" + "".join(f"{','.join(h)},{n}\n" for h, n in COUNTS.items())
TICKS = "a,b,c\n" + "".join(",".join("x" * int(m) for m in h) + "\n" for h in UNITS)
LOG = "--id person --seen-in source"


def log(records=RECORDS):
    return "person,source\n" + "".join(f"{unit},{name}\n" for unit, name in records)


def answer(run):
    robust = run.estimates["robust"]
    return run.json["dataset"]["observed"], robust["estimate"], robust["lower"], robust["upper"]


def codes(run):
    return [note["code"] for note in run.json["notes"]]


@pytest.fixture
def expected(popcli):
    found = answer(popcli("lists - --json", TABLE))
    assert found[0] == 193 < found[2] < found[1] < found[3]
    return pytest.approx(found)


@pytest.fixture
def files(tmp_path):
    """A file for each list, with every record twice."""
    for name in NAMES:
        rows = [f"seen,{unit},{int(unit[1:]) % 2}\n" for unit, own in RECORDS if own == name]
        (tmp_path / f"{name}.csv").write_text("note,person,half\n" + "".join(rows * 2))
    return " ".join((tmp_path / f"{name}.csv").as_posix() for name in NAMES)


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("a,b,c\n" + "".join(",".join("ny"[int(m)] for m in h) + "\n" for h in UNITS), ""),
        ("history\n" + "\n".join(UNITS), ""),
        ("".join(f"{history} {count};\n" for history, count in COUNTS.items()), ""),
        (log(), LOG),
        (log([*RECORDS, ("p0", "x"), ("q", "x")]), f"{LOG} --lists Police,clinic,shelter"),
        (TABLE.replace("\n", ",1\n"), "--lists shelter,police,clinic"),
        (TICKS, "--lists a,b,c"),
        (
            "ch\n" + "".join(f"1{history}{'0' * 9}\n" for history in [*UNITS, "000"]),
            "--lists 2,3,4",
        ),
        ("".join(f"{history}1 {count};\n" for history, count in COUNTS.items()), "--lists 1,2,3"),
    ],
    ids=[
        "yes-no",
        "strings",
        "mark",
        "records",
        "chosen records",
        "chosen columns",
        "ticks",
        "chosen in strings",
        "chosen in mark",
    ],
)
def test_every_form_gives_the_same_answer(popcli, expected, text, flags):
    assert answer(popcli(f"lists - {flags} --json", text)) == expected


def test_a_file_for_each_list(popcli, expected, files):
    run = popcli(f"lists {files} --id person --json")
    assert answer(run) == expected
    assert run.json["lists"][0].items() >= {"name": "police", "size": 95, "alone": 60}.items()
    assert run.json["overlaps"][0] == {"lists": ["police", "clinic"], "units": 26}
    assert codes(run) == []
    assert answer(popcli(f"lists {files} --id person --lists police,clinic --json"))[0] == 153


def test_a_fault_in_one_of_the_files_names_it(popcli, files, tmp_path):
    (tmp_path / "clinic.csv").write_text("person,age\np1,3\n,4\n")
    assert "clinic.csv, line 3" in popcli(f"lists {files} --id person").refusal()
    assert "twice" in popcli(f"lists {files} {files} --id person").refusal(2)


def test_groups_and_their_sum(popcli, files):
    *groups, total = popcli(f"lists {files} --id person --by half --sum --json").objects
    assert [each["dataset"]["observed"] for each in (*groups, total)] == [97, 96, 193]
    for key in ("estimate", "lower", "upper"):
        parts = sum(each["estimates"][0][key] for each in groups)
        assert total["estimates"][0][key] == pytest.approx(parts)
    assert "--by" in popcli("lists - --sum", TABLE).refusal(2)


def test_a_unit_in_two_groups_is_pointed_out(popcli):
    text = "person,source,area\na,x,N\na,y,S\nb,x,N\nb,y,N\nc,x,S\nc,y,S\n"
    assert "more than one group: 1 identifier" in popcli(f"lists - {LOG} --by area", text).prose


@pytest.mark.parametrize("respelt", [str.upper, lambda unit: f"p {unit[1:]}", "00{}".format])
def test_identifiers_that_nearly_match_are_a_warning(popcli, respelt):
    records = [(respelt(unit) if name == "shelter" else unit, name) for unit, name in RECORDS]
    prose = popcli(f"lists - {LOG}", log(records)).prose
    assert "214 units" in prose
    assert "Warning: Identifiers must match exactly, but 21 of them" in prose


def test_lists_that_nearly_match_are_a_warning(popcli):
    run = popcli(f"lists - {LOG} --json", log([*RECORDS, ("p1", "Police")]))
    assert codes(run) == ["similar_lists"]


def advised(run):
    """The flags of a refusal's first advice."""
    return re.search(r"(?:give|lists` with) (--[^(.]+)(?:\.| \(\d)", run.refusal())[1]


WITH_TRAIT = "police,clinic,shelter,HIV positive\n" + "".join(
    f"{','.join(history)},{int(at % 5 == 0)}\n" for at, history in enumerate(UNITS)
)


@pytest.mark.parametrize(
    "text",
    [
        WITH_TRAIT,
        TABLE.replace("clinic", "sex_worker_clinic"),
        TABLE.replace("clinic", "stroke unit"),
        TABLE.replace("clinic", "dead"),
        TICKS,
        log(),
    ],
    ids=["a trait", "named like a trait", "named like a unit", "deaths", "ticks", "records"],
)
def test_a_guess_that_the_data_deny_is_refused_with_the_right_flags(popcli, expected, text):
    flags = advised(popcli("lists -", text))
    assert answer(popcli(f"lists - {flags} --json", text)) == expected
    assert advised(popcli("petersen -", text)) == flags


@pytest.mark.parametrize("command", ["tabulate", "petersen"])
def test_every_command_doubts_and_chooses_lists_alike(popcli, command):
    assert advised(popcli(f"{command} -", WITH_TRAIT)) == "--lists police,clinic,shelter"
    assert "rival_column" in codes(popcli(f"{command} - --lists 1,2,3,4 --json", WITH_TRAIT))
    run = popcli(f"{command} - {LOG} --lists police,clinic --json", log())
    assert run.json["dataset"]["observed"] == 193 - 40


def test_any_amount_above_0_is_a_record(popcli, expected):
    text = log().replace("\n", ",0.5\n").replace("0.5", "cover", 1) + "p0,clinic,0\n"
    assert answer(popcli(f"lists - {LOG} --weights cover --json", text)) == expected


def test_a_small_list_may_have_no_unit_of_its_own(popcli):
    text = "police,clinic,shelter,n\n1,0,0,60\n0,1,0,50\n1,1,0,22\n1,0,1,2\n"
    assert codes(popcli("lists - --method chao --json", text)) == []


@pytest.mark.parametrize("name", ["count", "Number of people"])
def test_blank_frequencies_are_refused(popcli, name):
    assert "frequency is empty" in popcli("lists -", f"a,b,{name}\n1,0,\n1,1,\n").refusal()


def test_files_that_are_a_list_each_are_told_so_once(popcli, expected, files, tmp_path):
    assert "`popcli lists`" in popcli(f"petersen {files} --id person").refusal()
    clinic = tmp_path / "clinic.csv"
    clinic.write_text(clinic.read_text().replace("person", "patient"))
    assert "--id person,NAME,person" in popcli(f"lists {files} --id person").refusal()
    flags = advised(popcli(f"lists {files}"))
    assert answer(popcli(f"lists {files} {flags} --json")) == expected


def test_the_library_takes_sets_but_no_row_numbers(expected):
    result = lists({name: {unit for unit, own in RECORDS if own == name} for name in NAMES})
    assert (193, result.estimate, result.lower, result.upper) == expected
    with pytest.raises(ValueError, match="row numbers"):
        lists({"police": range(1, 96), "clinic": range(1, 85)})
    with pytest.raises(ValueError, match="DataFrame"):
        lists({"police": [1, 0, 1], "clinic": [1, 1, 0]})


def test_long_models_are_named_by_how_they_differ():
    shared = ("ambulance:hospital", "ambulance:police", "hospital:outreach")
    models = [shared, (*shared, "a:b"), ()]
    assert model_names(models) == [", ".join(shared), "the first, with a:b", "independence"]


def test_the_view(popcli):
    run = popcli(f"lists {SAMPLE}")
    assert max(map(len, run.out.splitlines())) <= 80
    for words in (
        "by the robust method",
        "closed population",
        "ambulance and hospital go together",
    ):
        assert words in run.prose


def test_one_model(popcli):
    # With the shelter independent of the other two, it is Lincoln and Petersen's against them both.
    run = popcli("lists - --model 'Police*clinic' --json", TABLE)
    assert (run.json["recommended"], codes(run)) == ("model", ["list_not_in_model"])
    assert run.estimates["model"]["estimate"] == pytest.approx(153 * 61 / 21)
    assert run.estimates["model"]["terms"] == ["police:clinic"]


def test_a_model_that_fits_poorly_is_not_recommended(popcli):
    line = f"lists {SAMPLE} --model police*outreach"
    assert popcli(f"{line} --json").json["recommended"] is None
    assert popcli(f"{line} --method robust --json").json["recommended"] == "robust"
    assert "not reliable" in popcli(line).prose


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--model police*clinic*shelter", "all 3 lists together"),
        ("--model (police+clinic+shelter)^2 --heterogeneity", "add up to heterogeneity"),
        ("--model police*clinik", 'Did you mean "clinic"'),
        ("--model log(police)", "only names and operators"),
        ("--model 2019*2020", "back quotes"),
        ("--method model", "needs its terms"),
    ],
)
def test_a_model_is_refused_with_the_reason(popcli, flags, cause):
    assert cause in popcli(f"lists - {flags}", TABLE).refusal(2)


def test_a_model_that_runs_off_is_unbounded(popcli):
    text = TABLE.replace("0,1,1,8", "0,1,1,0")
    run = popcli("lists - --model police*(clinic+shelter) --json", text)
    row = run.estimates["model"]
    assert (run.code, row["status"], row["estimate"], row["upper"]) == (3, "unbounded", None, None)
    assert row["lower"] > 185


def test_the_library_takes_named_frames(expected):
    frame = pd.DataFrame(RECORDS, columns=["person", "source"])
    result = pickle.loads(pickle.dumps(lists(dict(list(frame.groupby("source"))), id="person")))
    assert (193, result.estimate, result.lower, result.upper) == expected
    assert " terms deviance df lower_from upper_from" in " ".join(result.to_frame().columns)
    labels = [label.get_text() for label in result.plot().axes[-1].get_yticklabels()]
    assert labels[0] == "robust (recommended)" and labels[4].startswith("1. ")


def test_the_first_lines_say_how_many_were_seen_once_and_twice(popcli):
    assert "193 units on 3 lists: 150 seen once and 39 twice." in popcli("lists -", TABLE).prose
