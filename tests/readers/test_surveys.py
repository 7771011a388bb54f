"""The readers of `quadrat`, `rr` and `shared-species`: their flags, and what they doubt."""

import json
import shlex

import pytest
from hypothesis import given
from hypothesis import strategies as st

RR = "rr --design warner --p 0.7"


def notes(found):
    return {note["code"]: note["message"] for note in found["notes"]}


def means(run):
    """Each group's number of quadrats and mean count."""
    return {
        each["dataset"]["group"]: (each["survey"]["quadrats"], each["estimates"][1]["estimate"])
        for each in run.objects
    }


def numbers(found):
    """A result without its notes and its words about the reading."""
    dataset = {key: found["dataset"][key] for key in ("group", "layout", "observed", "keys")}
    return found | {"dataset": dataset, "notes": None}


def assert_replays(popcli, command, options, text):
    first = popcli(f"{command} {options} --json", text)
    assert first.code in (0, 3), first
    flags = shlex.join(first.objects[0]["dataset"]["flags"])
    again = popcli(f"{command} {flags} --exact --json", text)
    assert again.code == first.code, (flags, again)
    assert list(map(numbers, again.objects)) == list(map(numbers, first.objects)), flags


@st.composite
def dressed(draw, header, rows, summed):
    """The table as people save it: with any delimiter, and perhaps a title, a total or a note."""
    lines = [header, *rows]
    if draw(st.booleans()):
        sums = [sum(row[at] for row in rows) if at in summed else "" for at in range(len(header))]
        lines.append(["Total", *sums[1:]])
    mark = draw(st.sampled_from(",;\t"))
    text = "".join(mark.join(map(str, line)) + "\n" for line in lines)
    above, below = draw(st.sampled_from([("", ""), ("Survey\n\n", ""), ("", "\nSource: us\n")]))
    return above + text + below


@st.composite
def surveys(draw):
    """A command, its options for reading, and a table."""
    n = draw(st.lists(st.integers(0, 9), min_size=8, max_size=8).map(lambda n: [2, *n[1:]]))
    sites, kinds, plots = "NNNNSSSS", "ababacbc", "11221123"
    layouts = [
        ("quadrat", "", ["plot", "count"], zip("abcdefgh", n, strict=True), [1]),
        (
            "quadrat",
            "--by site",
            ["plot", "site", "count", "area"],
            zip("abcdefgh", sites, n, [1, 2] * 4, strict=True),
            [2],
        ),
        *(
            (
                "quadrat",
                options,
                ["site", "plot", "species", "count"],
                zip(sites, plots, kinds, n, strict=True),
                [3],
            )
            for options in ("--by species", "--id plot", "--by site:species", "--id plot --by site")
        ),
        ("quadrat", "--by site", ["site", "q1", "q2"], [("N", *n[:2]), ("S", *n[2:4])], [1, 2]),
        (RR, "", ["answer", "n"], [("yes", n[0]), ("no", n[1] + 1)], [1]),
        (RR, "--by site", ["site", "yes", "total"], [("N", n[0], 9), ("S", n[1], 12)], [1, 2]),
        (
            "shared-species",
            "--abundance",
            ["species", "A", "B", "C"],
            zip("abcdefgh", n, n[::-1], [1, 3] * 4, strict=True),
            [1, 2, 3],
        ),
        (
            "shared-species",
            "--abundance",
            ["species", "site", "count"],
            zip("abcdabce", sites, n, strict=True),
            [2],
        ),
    ]
    command, options, header, rows, summed = draw(st.sampled_from(layouts))
    return command, options, draw(dressed(header, list(rows), summed))


@given(surveys())
def test_the_flags_repeat_the_reading(popcli, survey):
    assert_replays(popcli, *survey)


@pytest.mark.parametrize(
    ("command", "options", "text"),
    [
        ("quadrat", "", "3,0,2,5\n"),
        ("quadrat", "", "yes\nno\nyes\nno\n"),
        ("quadrat", "", "count,quadrats\n0,5\n1,3\n2,1\n"),
        ("quadrat", "--by species", "plot,species,count\n1,a,4\n2,,0\n3,b,1\n"),
        ("quadrat", "--one seen --zero ''", "plot,found\n1,seen\n2,\n3,seen\n"),
        (
            "quadrat --quadrat-area 1",
            "--strata z --stratum-area a",
            "z,a,count\nx,9,1\nx,9,3\ny,8,0\ny,8,4\n",
        ),
        (RR, "", "yes\nno\nno\nyes\nyes\n"),
        (RR, "--yes-value red", "red\nblue\nred\n"),
        (RR, "--formula '~ .'", "id,answer,g\n1,1,a\n2,0,a\n3,1,b\n4,0,b\n"),
        ("shared-species", "", "species,A,B\nT,5,6\nx,1,2\ny,2,1\nz,,3\n"),
        ("shared-species", "", "species,site,n\nT,A,5\nT,B,6\nx,A,1\nx,B,2\n"),
    ],
)
def test_other_layouts_are_repeated_too(popcli, command, options, text):
    assert_replays(popcli, command, options, text)


@pytest.mark.parametrize(
    ("command", "flag"), [("quadrat", "--count"), (RR, "--answer"), ("shared-species", "--layout")]
)
def test_exact_guesses_no_column(popcli, command, flag):
    assert flag in popcli(f"{command} --exact", "count,answer\n1,1\n2,0\n").refusal(2)


@pytest.mark.parametrize("command", ["quadrat", RR, "shared-species --id a"])
def test_a_refusal_shows_the_columns(popcli, command):
    run = popcli(command, "a,b\nred,oak\nblue,elm\n")
    assert (run.code, run.out) == (1, "")
    assert "red, blue" in run.err and "oak, elm" in run.err


LONG = "site,plot,species,count\nN,1,a,4\nN,2,,0\nN,3,b,1\nS,1,a,6\nS,2,a,2\nS,2,b,3\n"


def test_an_empty_plot_counts_for_every_group_that_could_be_there(popcli):
    assert means(popcli("quadrat --id plot --by species --json", LONG)) == {
        "a": (5, pytest.approx(12 / 5)),
        "b": (5, pytest.approx(4 / 5)),
    }
    assert means(popcli("quadrat --id plot --by site:species --json", LONG)) == {
        "N:a": (3, pytest.approx(4 / 3)),
        "N:b": (3, pytest.approx(1 / 3)),
        "S:a": (2, 4),
        "S:b": (2, 1.5),
    }
    across_sites = popcli("quadrat --id plot --by species --within plot --json", LONG)
    assert means(across_sites)["a"] == (3, 4)


def test_units_without_a_group_are_refused_or_dropped_with_a_warning(popcli):
    text = LONG.replace("N,2,,0", "N,2,,7")
    assert "line 3: the group" in popcli("quadrat --id plot --by species", text).refusal()
    run = popcli("quadrat --id plot --by species --drop-missing --json", text)
    assert means(run)["b"] == (5, pytest.approx(4 / 5))
    assert "line 3" in notes(run.objects[0])["dropped_missing"]


def test_a_variable_of_the_groups_is_no_count_and_no_area(popcli):
    rows = [(site, x, x * 4 + extra) for x, site in enumerate("abcd", 1) for extra in (0, 1, 3)]
    text = "site,size,hares\n" + "".join(f"{site},{x},{count}\n" for site, x, count in rows)
    *groups, across = popcli("quadrat --by site --across size --json", text).objects
    assert [each["dataset"]["observed"] for each in groups] == [16, 28, 40, 52]
    assert across["coefficients"][1]["name"] == "size"
    assert across["coefficients"][1]["ratio"] > 1


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("id,question,answer\n1,q1,1\n1,q2,0\n2,q1,0\n2,q2,1\n", '"question"'),
        ("arm,answer\n1,1\n1,0\n2,0\n2,1\n", '"arm"'),
        ("wie,answer\ndirect,1\ndirect,0\nRRT,0\nRRT,1\n", '"wie"'),
        ("frage,answer\nEver?,1\nEver?,0\nOften?,0\nOften?,1\n", '"frage"'),
        ("id,vraag,answer\n1,a,1\n1,b,0\n2,a,0\n2,b,1\n", '"vraag"'),
        ("item,yes,no\ntheft,10,12\nfraud,9,14\n", '"item"'),
        ("id,answer\n1,1\n1,0\n2,0\n3,1\n", '"id" repeats'),
        ("id,question,answer\n1,q1,1\n2,q1,0\n3,q1,0\n", None),
        ("household_id,id,region,answer\n1,1,N,1\n1,2,N,0\n2,3,S,0\n3,4,S,1\n", None),
        ("region,yes,no\nN,10,12\nS,9,14\n", None),
    ],
)
def test_questions_and_arms_are_not_pooled_in_silence(popcli, text, named):
    warning = notes(popcli(f"{RR} --json", text).json).get("pooled_answers")
    assert named in warning if named else warning is None


def test_a_question_and_an_arm_can_be_chosen(popcli):
    rows = [(1, "dq", 0, 0), (2, "rr", 1, 0), (3, "rr", 1, 1), (4, "rr", 0, 0)]
    text = "id,arm,item,answer\n" + "".join(
        f"{who},{arm},a,{a}\n{who},{arm},b,{b}\n" for who, arm, a, b in rows
    )
    found = popcli(f"{RR} --where arm=rr --by item --json", text).objects
    assert [each["survey"]["answers"][0]["yes"] for each in found] == [2, 1]
    assert [(each["dataset"]["observed"], *notes(each)) for each in found] == [(3, "rows_kept")] * 2


def test_totals_and_codes_by_their_flags(popcli):
    for options, text in [
        ("--yes-column ja --no-column nee", "ja,nee\n3,1\n1,3\n"),
        ("--yes-column ja --total-column alle", "ja,alle\n4,8\n"),
        ("--answer q --weights w --zero 2 --missing 9", "q,w\n1,2\n1,2\n2,2\n2,2\n9,2\n"),
    ]:
        (answers,) = popcli(f"{RR} {options} --json", text).json["survey"]["answers"]
        assert (answers["yes"], answers["total"]) == (4, 8)
    assert "--no-column" in popcli(f"{RR} --yes-column ja", "ja\n1\n").refusal(2)


PLOTS = {
    "A": {"x": [1, 0, 2], "y": [0, 0, 1], "z": [3, 0, 0]},
    "B": {"x": [1, 1, 0, 0], "y": [0, 4, 0, 0], "w": [0, 1, 1, 0]},
    "C": {"y": [2, 1], "z": [0, 1], "w": [5, 0]},
}
RECORDS = "wood,plot,bird,pairs\nA,1,,0\nB,3,,\n" + "".join(
    f"{wood},{plot},{bird},{count}\n"
    for wood, birds in PLOTS.items()
    for bird, counts in birds.items()
    for plot, count in enumerate(counts)
    if count
)
BY_WOOD = "shared-species --id bird --by wood"


def statistics(found):
    for each in found["communities"]:
        del each["name"]
    return json.loads(
        json.dumps([found[key] for key in ("estimates", "communities")]),
        parse_float=lambda text: round(float(text), 8),
    )


@pytest.mark.parametrize("kind", ["", "--abundance"])
def test_a_long_table_gives_what_each_pair_of_files_does(popcli, tmp_path, kind):
    by_unit = "wood,plot,x,y,z,w\n"
    for wood, birds in PLOTS.items():
        units = range(len(birds["y"]))
        lines = [["species", *(f"p{each}" for each in units)], *([b, *n] for b, n in birds.items())]
        (tmp_path / wood).write_text("".join(",".join(map(str, e)) + "\n" for e in lines))
        for unit in units:
            counts = (birds[bird][unit] if bird in birds else 0 for bird in "xyzw")
            by_unit += f"{wood},p{unit},{','.join(map(str, counts))}\n"
    expected = [
        statistics(popcli(f"shared-species {tmp_path / a} {tmp_path / b} {kind} --json").json)
        for a, b in ("AB", "AC", "BC")
    ]
    for line, text in [
        (f"{BY_WOOD} --seen-in plot --weights pairs", RECORDS),
        (f"shared-species {tmp_path}/A {tmp_path}/B {tmp_path}/C", ""),
        ("shared-species --layout samples-in-rows --by wood", by_unit),
    ]:
        found = popcli(f"{line} {kind} --json", text).objects
        assert [each["dataset"]["group"] for each in found] == ["A and B", "A and C", "B and C"]
        assert list(map(statistics, found)) == expected


def test_records_without_numbers_count_one_each(popcli):
    text = "wood,plot,bird,count\nA,1,x,2\nA,1,x,1\nA,2,x,1\nA,2,y,1\nB,1,x,1\nB,2,y,3\n"
    for kind, detections in (("--abundance", [4, 2]), ("--seen-in plot", [3, 2])):
        found = popcli(f"{BY_WOOD} {kind} --json", text).json
        assert [each["detections"] for each in found["communities"]] == detections
        assert "--weights count" in notes(found)["rival_column"]


def test_the_units_of_a_long_table(popcli):
    def units(options, text=RECORDS):
        first, _, last = popcli(f"{BY_WOOD} --seen-in plot {options} --json", text).objects
        return [each["units"] for each in (*first["communities"], last["communities"][1])]

    assert units("") == [3, 4, 2]
    assert units("--units 9,8,7") == [9, 8, 7]
    assert units("--occasions 6") == [6, 6, 6]
    sized = "wood,plot,bird,T\nA,1,x,5\nB,1,x,6\nC,1,x,7\n"
    assert units("--occasions T", sized) == [5, 6, 7]
    assert "rows of 4 units" in popcli(f"{BY_WOOD} --seen-in plot --units 3,3,3", RECORDS).refusal()
    assert "3 communities" in popcli(f"{BY_WOOD} --seen-in plot --units 9,9", RECORDS).refusal(2)


@pytest.mark.parametrize(
    ("row", "gap"), [("A,1,,2", "bird"), ("A,,x,2", "plot"), ("A,1,x,", "pairs")]
)
def test_a_record_that_lacks_something_is_refused_or_dropped(popcli, row, gap):
    line = f"{BY_WOOD} --seen-in plot --weights pairs --where wood!=C"
    assert f'"{gap}" is missing' in popcli(line, f"{RECORDS}{row}\n").refusal()
    found = popcli(f"{line} --drop-missing --json", f"{RECORDS}{row}\n").json
    assert found["dataset"]["observed"] == 2 and gap in notes(found)["dropped_missing"]


def test_many_columns_are_not_taken_for_communities_unasked(popcli):
    run = popcli("shared-species --abundance", "wood,x,y,z\nA,1,0,2\nB,3,1,1\n")
    assert run.code == 1 and "--layout samples-in-rows" in run.err
    wide = "".join(
        ",".join([name, *[f"{name}{at}" if name == "s" else "1" for at in range(101)]]) + "\n"
        for name in "sab"
    )
    assert (
        "the limit is 100"
        in popcli("shared-species --abundance --layout samples-in-columns", wide).refusal()
    )


@pytest.mark.parametrize(("command", "flag"), [("quadrat", "--presence"), (RR, "--answer")])
def test_a_very_wide_table_is_refused_with_its_columns_or_read_by_a_flag(popcli, command, flag):
    rows = [[f"c{at}" for at in range(1_100)], *(["1", "0"] * 550 for _ in range(2)), "01" * 550]
    text = "".join(",".join(row) + "\n" for row in rows)
    assert "many columns may be" in popcli(command, text).refusal()
    assert popcli(f"{command} {flag} c1050 --json", text).json["estimates"][0]["status"] == "ok"


@pytest.mark.parametrize(
    ("options", "text", "is_warned"),
    [
        ("--id site:plot --where species=a", LONG, True),
        ("--id plot --by site --where species!=a", LONG, True),
        ("--id site:plot --by species --where species=b", LONG, True),
        ("--id site:plot --where 'count>0'", LONG, True),
        ("--id plot --by species --where site=S", LONG, False),
        ("--id site:plot --where species=a", f"{LONG}N,2,a,0\nN,3,a,0\n", False),
    ],
)
def test_a_condition_that_takes_away_empty_plots_is_warned_of(popcli, options, text, is_warned):
    found = popcli(f"quadrat --count count {options} --json", text).objects[0]
    assert ("absent_quadrats" in notes(found)) == is_warned


def test_records_of_absence_are_no_presences(popcli):
    rows = ["A,1,x,present", "A,2,x,present", "A,2,y,absent", "B,1,x,present", "B,2,y,present"]
    text = "\n".join(["wood,plot,bird,occurrenceStatus", *rows, ""])
    assert "--where occurrenceStatus=present" in popcli(f"{BY_WOOD} --seen-in plot", text).refusal()
    for flag in ("--where occurrenceStatus=present", "--weights occurrenceStatus"):
        assert (
            popcli(f"{BY_WOOD} --seen-in plot {flag} --json", text).json["dataset"]["observed"] == 1
        )


def test_plots_that_are_numbered_afresh_are_not_merged_in_silence(popcli):
    rows = (f"{wood},{wood}{site},{plot},x\n" for wood in "AB" for site in "12" for plot in "12")
    text = "wood,site,plot,bird\n" + "".join(rows)
    merged, apart = (
        popcli(f"{BY_WOOD} --seen-in {unit} --json", text).json for unit in ("plot", "site:plot")
    )
    assert "--seen-in site:plot" in notes(merged)["repeated_quadrats"]
    assert "repeated_quadrats" not in notes(apart) and apart["communities"][0]["units"] == 4
