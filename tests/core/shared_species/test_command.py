import csv
import io
import pickle

import pandas as pd
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from popcli.api.shared_species import shared_species

SAMPLES = "sample_data/communities/simulated_"
RIDGE = "species,p1,p2,p3\noak,1,0,0\nash,1,1,0\nelm,1,1,1\nyew,0,0,1\n"
VALLEY = "species,p1,p2\nfir,1,0\nelm,0,1\nash,1,1\noak,1,0\n"
FREQUENCIES = "species,a,b\noak,1,1\nash,2,2\nelm,3,1\nyew,1,0\nfir,0,1\n"
LONG = (
    "site,species,count\na,oak,1\na,ash,2\na,elm,3\na,yew,1\nb,oak,1\nb,ash,2\nb,elm,1\nb,fir,1\n"
)


@pytest.fixture
def two_files(popcli, tmp_path):
    def run(first, second, options="--json"):
        (tmp_path / "a.csv").write_text(first)
        (tmp_path / "b.csv").write_text(second)
        return popcli(f"shared-species {tmp_path}/a.csv {tmp_path}/b.csv {options}")

    return run


@pytest.fixture
def expected(popcli):
    found = popcli("shared-species - --units 3,2 --json", FREQUENCIES).estimates
    # D = 3, with Q1+ = Q2+ = Q+2 = Q11 = Q22 = 1, Q+1 = 2, and K of 2/3 and 1/2.
    assert found["pan"]["estimate"] == pytest.approx(3 + 1 / 3 + 1 + 1 / 12)
    return found


def transposed(text):
    columns = zip(*(line.split(",") for line in text.splitlines()), strict=True)
    return "".join(",".join(column) + "\n" for column in columns)


def codes(record):
    return {note["code"] for note in record["notes"]}


def test_spader_values_for_the_bird_race(popcli, shared):
    run = popcli(f"shared-species {shared}/data/birds_2015.csv {shared}/data/birds_2016.csv --json")
    pan = [run.estimates["pan"][key] for key in ("estimate", "se", "lower", "upper")]
    assert pan == pytest.approx([215.7475, 12.0003, 202.5814, 255.2526], rel=1e-5)


def test_spader_value_for_abundances(popcli, shared):
    run = popcli(f"shared-species {shared}/data/birds_abundance.csv --abundance --json")
    # K is exactly 1 here, which leaves us 0.0005 above SpadeR.
    assert run.estimates["pan"]["estimate"] == pytest.approx(142.1245, rel=1e-5)
    assert run.json["recommended"] == "pan"


def test_json_describes_the_samples(popcli):
    record = popcli("shared-species - --units 3,2 --total-units 6,9 --json", FREQUENCIES).json
    first = record["communities"][0]
    assert record["dataset"]["observed"] == 3
    assert (first["name"], first["units"], first["total_units"], first["species"]) == ("a", 3, 6, 4)
    assert first["coverage"] == pytest.approx(5 / 7)
    assert {name: count for name, count in record["q"].items() if count} == {
        **dict.fromkeys(["q11", "q22", "q1_plus", "q2_plus", "q3_plus", "q_plus2"], 1),
        "q_plus1": 2,
    }


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (FREQUENCIES.replace("oak", "T,3,2\noak"), ""),
        (FREQUENCIES.replace("oak", "T,3,2\noak"), "--units 3,2"),
        ("T,3,2\n" + FREQUENCIES.partition("\n")[2], ""),
        (FREQUENCIES.replace("a,b", "2015,2016"), "--units 3,2"),
        (FREQUENCIES.replace(",0", ","), "--units 3,2"),
        (FREQUENCIES + "Total,7,5\n", "--units 3,2"),
        ("1 1\n2 2\n3 1\n1 0\n0 1\n", "--units 3,2"),
        ("id,a,b\n1,1,1\n2,2,2\n3,3,1\n4,1,0\n5,0,1\n", "--units 3,2"),
        (transposed(FREQUENCIES), "--units 3,2 --layout samples-in-rows"),
        (LONG, "--units 3,2"),
        (LONG + "Total,,12\n", "--units 3,2"),
    ],
)
def test_one_file_in_many_shapes(popcli, expected, text, options):
    assert popcli(f"shared-species - {options} --json", text).estimates == expected


@pytest.mark.parametrize(
    ("first", "second", "options"),
    [
        (RIDGE, VALLEY, ""),
        (RIDGE, VALLEY, "--units 3,2"),
        (RIDGE, "plot,species,n\n1,fir,4\n2,elm,1\n1,ash,2\n2,ash,1\n1,oak,9\n", ""),
        (RIDGE.replace(",1", ",0.25"), VALLEY.replace(",1", ",17"), ""),
        (RIDGE.replace(",0", ","), VALLEY + "box,0,0\n", ""),
        (transposed(RIDGE), transposed(VALLEY), "--layout samples-in-rows"),
        ("oak,1\nash,2\nelm,3\nyew,1\n", "fir,1\nelm,1\nash,2\noak,1\n", "--units 3,2"),
        ("T,3\noak,1\nash,2\nelm,3\nyew,1\n", VALLEY, ""),
        (RIDGE, "label,Group,numOtus,fir,elm,ash,oak\n1,A,4,1,0,1,1\n1,B,4,0,1,1,0\n", ""),
    ],
)
def test_two_files_in_many_shapes(two_files, expected, first, second, options):
    assert two_files(first, second, f"{options} --json").estimates == expected


@pytest.mark.parametrize("header", ["id", "No.", ""])
def test_row_numbers_are_neither_names_nor_a_unit(two_files, expected, header):
    def numbered(text):
        return "".join(f"{row or header},{line}\n" for row, line in enumerate(text.splitlines()))

    assert two_files(numbered(RIDGE), numbered(VALLEY)).estimates == expected


def test_two_data_frames_are_told_apart(expected):
    frames = [pd.read_csv(io.StringIO(text)) for text in (RIDGE, VALLEY)]
    record = pickle.loads(pickle.dumps(shared_species(frames))).to_dict()
    assert {each["method"]: each for each in record["estimates"]} == expected
    assert len({each["name"] for each in record["communities"]}) == 2


def test_abundance_tables_are_summed(popcli, two_files):
    summed = popcli("shared-species - --abundance --json", FREQUENCIES)
    assert two_files(RIDGE, VALLEY, "--abundance --json").estimates == summed.estimates
    assert summed.estimates["pan"]["estimate"] == pytest.approx(3 + 1 / 2 + 2 + 1 / 4)
    assert "species: at least 6 (" in popcli("shared-species - --abundance", FREQUENCIES).prose


def test_a_lower_limit_that_may_fail_is_warned_of_above_the_table(popcli):
    prose = popcli(f"shared-species {SAMPLES}frequencies.csv --total-units 100,34").prose
    warning = prose.index("Warning: Over 40%")
    assert prose.index("by the robust method") < warning < prose.index("method estimate")


def test_the_sample_files_agree_and_hold_their_true_overlap(popcli):
    options = "--total-units 40,40 --json"
    tables = popcli(f"shared-species {SAMPLES}ridge.csv {SAMPLES}valley.csv {options}").estimates
    assert tables == popcli(f"shared-species {SAMPLES}frequencies.csv {options}").estimates
    assert tables["wbb1"]["lower"] < 90 < tables["wbb1"]["upper"]


@pytest.mark.parametrize(
    ("options", "recommended"),
    [
        ("", "robust"),
        ("--total-units 49,59", "wbb1"),
        ("--total-units 50,60", "robust"),
        ("--total-units 99,30", "wbb1"),
        ("--total-units 100,30", "robust"),
        ("--total-units 20,600", "robust"),
        ("--method pan", None),
    ],
)
def test_the_recommendation(popcli, options, recommended):
    line = f"shared-species {SAMPLES}frequencies.csv {options}"
    assert popcli(f"{line} --json").json["recommended"] == recommended
    view = popcli(line)
    assert f"{recommended or 'robust'} is recommended, because" in view.prose
    assert max(map(len, view.out.splitlines())) <= 80


def test_robust_for_the_bird_race(popcli, shared):
    robust = popcli(f"shared-species {shared}/data/birds_frequencies.csv --json").estimates[
        "robust"
    ]
    found = [robust[key] for key in ("estimate", "se", "lower", "upper", "interval")]
    assert found == [pytest.approx(221.8713), None, 202, pytest.approx(337.38576), "envelope"]


def test_bb_stands_in_when_robust_is_not_asked_for(popcli):
    run = popcli(f"shared-species {SAMPLES}frequencies.csv --method pan --method bb --json")
    assert run.json["recommended"] == "bb"


def test_csv_has_the_methods_asked_for(popcli):
    run = popcli(f"shared-species {SAMPLES}frequencies.csv --method bb --method pan --format csv")
    assert [row["method"] for row in csv.DictReader(io.StringIO(run.out))] == ["bb", "pan"]


@pytest.mark.parametrize(
    ("text", "options", "code", "cause"),
    [
        (FREQUENCIES, "--units 2,2", 1, 'line 4: "elm" is in 3 units of a, but only 2'),
        ("1,1\n9,1\n", "--units 5,5", 1, "line 2: the species is in 9 units of column 1"),
        (FREQUENCIES + "ash,1,1\n", "--units 3,2", 1, 'line 7: the species "ash" is repeated'),
        (FREQUENCIES + ",1,1\n", "--units 3,2", 1, "line 7: the species has no name"),
        (FREQUENCIES + "box,,1\n", "--units 3,2", 1, "the frequency is empty"),
        (FREQUENCIES + "box,1.5,1\n", "--units 3,2", 1, "not a whole number"),
        (FREQUENCIES, "", 1, "Give --units A,B"),
        (FREQUENCIES, "", 1, "individuals, give --abundance"),
        (transposed(FREQUENCIES), "--units 3,2", 1, "give --layout samples-in-rows"),
        ("species,a,b\nT,1,5\noak,1,1\n", "", 1, "line 2: T gives 1 unit"),
        ("species,a,b\nT,4,5\noak,1,1\n", "--units 5,5", 1, "T gives 4 and 5 units"),
        ("species,a,b\nT,4,5\noak,1,1\n", "--abundance", 1, "Leave out --abundance"),
        ("species,a,b\nT,4,5\n", "", 1, "no species was seen"),
        (RIDGE, "--units 3,2", 1, "two columns of numbers, one for each community, and this has 3"),
        (FREQUENCIES, "--units 3,1", 2, "--units"),
        (FREQUENCIES, "--units 3,4 --total-units 9,3", 2, "b has 4 sampled units"),
        (FREQUENCIES, "--units 3,2 --method wbb1", 2, "wbb1 needs"),
        (FREQUENCIES, "--abundance --total-units 9,9", 2, "--total-units does not go with"),
    ],
)
def test_refusals_of_one_file(popcli, text, options, code, cause):
    assert cause in popcli(f"shared-species - {options}", text).refusal(code)


@pytest.mark.parametrize(
    ("second", "options", "cause"),
    [
        (VALLEY + "box,-1,0\n", "", 'b.csv, line 6, column "p1": the entry is "-1"'),
        (VALLEY + "box,NA,0\n", "", 'the entry is "NA", not a number'),
        (VALLEY + "box,,1\n", "", "the entry is empty"),
        (VALLEY, "--units 3,5", "the table has 2 units, but --units says 5"),
        ("species,p1\noak,1\n", "", "fewer than two units"),
        ("species,count,mass\noak,2,1\nash,1,7\n", "", '"count" is named like a species'),
        ("1,0\n1,1\n", "", "no species names"),
        ("plot,oak,ash,elm\n1,1,0,1\n2,1,1,0\n", "", "--layout samples-in-rows"),
        ("plot,oak,oak\n1,1,0\n2,1,1\n", "--layout samples-in-rows", 'column 3: the species "oak"'),
        ("label,Group,numOtus,oak\n1,A,1,1\n2,A,1,1\n", "", "Keep one, as with --where"),
    ],
)
def test_refusals_of_two_files(two_files, second, options, cause):
    assert cause in two_files(RIDGE, second, options).refusal()


def test_files_with_no_name_in_common(two_files):
    run = two_files(RIDGE, VALLEY.upper())
    assert codes(run.json) == {"no_common_names", "similar_names", "no_shared_species"}
    found = [(e["estimate"], e["se"], e["upper"]) for e in run.estimates.values()]
    assert found == [(0, 0, 0)] * 3 + [(0, None, 3)]


@pytest.mark.parametrize("spelling", ["Red oak", "red  oak", "red_oak", "red.oak"])
def test_names_that_differ_only_in_case_or_spacing_stay_apart(two_files, spelling):
    run = two_files(RIDGE.replace("oak", "red oak"), VALLEY.replace("oak", spelling), "")
    assert '"red oak" / ' in run.prose
    assert "2 species seen in both" in run.prose


def test_a_column_of_words_is_named_as_left_out(two_files):
    second = "species,family,p1,p2\noak,Fagaceae,1,0\nash,Oleaceae,1,1\n"
    assert 'leaving out "family"' in two_files(RIDGE, second, "").prose


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ("1,1\n1,2\n2,2\n3,0\n", "nested_samples"),
        ("1,0\n2,0\n", "no_shared_species"),
        ("5,5\n1,2\n", "first_row_equals_units"),
        ("1,1\n" * 20, "low_coverage"),
        ("4,4\n" * 20, "few_rare_species"),
        ("1,2\n" * 301, "many_species"),
    ],
)
def test_notes_on_the_data(popcli, rows, code):
    run = popcli("shared-species - --units 5,5 --json", rows)
    assert code in codes(run.json)
    assert run.code == 0


def test_a_good_survey_has_no_notes(popcli):
    rows = "1,1\n1,2\n2,1\n2,2\n3,3\n4,0\n0,4\n" + "4,4\n" * 20
    record = popcli("shared-species - --units 5,5 --json", rows).json
    assert not codes(record).union(*map(codes, record["estimates"]))


def test_each_change_of_formula_has_a_note(popcli):
    run = popcli("shared-species - --units 5,5 --total-units 10,50 --json", "1,1\n1,4\n4,1\n")
    assert {method: codes(estimate) for method, estimate in run.estimates.items()} == {
        "pan": {"large_fraction", "bias_corrected"},
        "pan-bc": {"large_fraction"},
        "bb": {"large_fraction", "bias_corrected", "empty_cells"},
        "wbb1": {"small_fraction", "empty_cells"},
        "wbb2": {"small_fraction", "empty_cells", "marginal_ratios"},
        "wchao2": {"empty_cells"},
        "robust": {"large_fraction", "bias_corrected", "empty_cells"},
    }


cells = st.sampled_from([*"0011223", "T", "oak", "Oak", "plot", "Total", "", "NA", "-1", "1e12"])
cells |= st.text(max_size=3)
tables = st.integers(1, 4).flatmap(
    lambda width: st.lists(st.lists(cells, min_size=width, max_size=width), max_size=6)
)
contents = st.binary(max_size=60) | tables.map(lambda rows: "\n".join(map(",".join, rows)).encode())
flags = st.tuples(
    st.sampled_from(["", "--abundance", "--units 3,3", "--units 3,2 --total-units 3,999999999"]),
    st.sampled_from(["", "--layout samples-in-rows"]),
    st.sampled_from(["", "--json"]),
    st.sampled_from(["", f"{SAMPLES}ridge.csv"]),
)


@given(contents, flags)
@example(FREQUENCIES, ("--abundance", "--json"))
def test_any_input_gives_a_result_or_one_line(popcli, content, flags):
    run = popcli(f"shared-species - {' '.join(flags)}", content)
    if content == FREQUENCIES:
        assert run.estimates["pan"]["estimate"] == pytest.approx(5.75)
    if run.code:
        assert run.code in (1, 2)
        run.refusal(run.code)
    elif "--json" in flags:
        seen = run.json["dataset"]["observed"]
        assert all(seen <= e["lower"] <= e["upper"] for e in run.estimates.values())
    else:
        assert "Shared species:" in run.out


def test_each_community_says_how_many_were_seen_once_and_twice(two_files):
    prose = two_files(RIDGE, VALLEY, "").prose
    assert "a.csv 3 4 2 1 " in prose
    assert "b.csv 2 4 3 1 " in prose
