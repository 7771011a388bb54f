"""Files that could be read in several ways. They are refused, and flags then read them rightly."""

import random
import re
import shlex
from collections import Counter

import pytest

TABLE = {1: 30, 2: 12, 3: 5, 4: 2, 7: 1}
ADVICE = re.compile(r"give (--(?!by\.)[^.]*)\.")

draw = random.Random(1)
RANKED = sorted(Counter(TABLE).elements(), reverse=True)
COUNTS = draw.sample(RANKED, len(RANKED))
SEEN = [draw.sample(range(1, 8), count) for count in COUNTS]
EVENTS = [(unit, day) for day in range(1, 8) for unit, days in enumerate(SEEN, 1) if day in days]
TICKS = [[int(day in days) for day in range(1, 8)] for days in SEEN]
SPECIES = [f"Aus {one}{other}" for one in "abcde" for other in "klmnopqrst"]
PATTERNS = Counter(map(tuple, TICKS))
STRINGS = [("".join(map(str, ticks)), units) for ticks, units in PATTERNS.items()]


def csv(header, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in [*filter(None, [header]), *rows])


def log(header, row):
    return csv(header.split(",") if header else [], (row(*each) for each in EVENTS))


def long(header, absences=False):
    """A row for each species in each plot. One individual in a plot is also one presence."""
    rows = ((SPECIES[at], day, n) for at, row in enumerate(TICKS) for day, n in enumerate(row, 1))
    return csv(header.split(","), (row for row in rows if row[-1] or absences))


def plots(first, name, species=SPECIES):
    return csv(
        [first, *species], ([name(at), *row] for at, row in enumerate(zip(*TICKS, strict=True)))
    )


# Each holds TABLE, and has the flags that read it, or the end of the advice that does.
FILES = [
    (log("Tier,Nacht", lambda unit, day: (f"M{unit}", day)), "--id Tier"),
    (log("Tier,Nacht", lambda unit, day: (unit, day)), "--id Tier"),
    (log("", lambda unit, day: (unit, day)), "--id 1"),
    (log("mouse,occasion", lambda unit, day: (unit, day)), "--id mouse --seen-in occasion"),
    (log("date,tag,mass", lambda unit, day: (f"May {day}", unit, 20 + unit % 9)), "--id tag"),
    (
        csv(
            ["gbifID", "scientificName", "individualCount"],
            [(at, SPECIES[unit - 1], 1) for at, (unit, _) in enumerate(EVENTS)],
        ),
        "--id scientificName --weights individualCount",
    ),
    (
        log("site,common name,count", lambda unit, day: (f"P{day}", SPECIES[unit - 1], 3)),
        "--id 'common name' --seen-in site --weights count",
    ),
    (csv(["k", "f", "type"], zip(range(1, 51), RANKED, SPECIES, strict=True)), "--count f"),
    (csv(["rank", "freq"], enumerate(RANKED, 1)), "--count freq"),
    (csv([], enumerate(RANKED, 1)), "--count 2"),
    (csv(["plot", "count"], enumerate(COUNTS, 1)), "--count count"),
    (csv([], ((units, count) for count, units in TABLE.items())), "--count 2 --weights 1"),
    (
        csv(["sex", "captures", "animals"], [("f", 1, 20), ("f", 2, 12), ("f", 3, 5), ("m", 1, 10)])
        + "m,4,2\nm,7,1\n",
        "--count captures --weights animals",
    ),
    ("y,f\n1,20\n2,12\n3,5\n1,10\n4,2\n7,1\n", "--count y --weights f"),
    ("7\n1\n30\n2\n12\n3\n5\n4\n2\n7\n1\n", "--layout pairs --occasions first"),
    (plots("site", "s{}".format, [f"taxon{at}" for at in range(50)]), "--incidence"),
    (plots("island", "ABCDEFG".__getitem__), "--incidence"),
    (plots("", str), "--incidence"),
    (
        csv(["species", "A", "B"], zip(SPECIES, [1] * 50, (n - 1 for n in COUNTS), strict=True)),
        "--pool",
    ),
    (
        csv([*"abcdefg", "Anzahl"], ([*ticks, n] for ticks, n in PATTERNS.items())),
        "--weights Anzahl",
    ),
    (
        csv([*(f"t{day}" for day in range(7)), "hiv"], ([*row, row[0]] for row in TICKS)),
        "--lists t0,t1,t2,t3,t4,t5,t6",
    ),
    (
        log("tag,a,b,c,d,e,f,g", lambda unit, day: (unit, *(int(day == at) for at in range(1, 8)))),
        "--id tag --lists a,b,c,d,e,f,g",
    ),
    ("".join(f"{text} {n} {40 + len(text) + n};\n" for text, n in STRINGS), "--groups 1"),
    (long("Species,Plot,Count", absences=True), "--seen-in Plot --weights Count"),
    (long("Var1,Var2,Freq", absences=True), "--id Var1 --weights Freq"),
    (
        log("Patient ID,Agency", lambda unit, day: (f"P{unit}", "ABCDEFG"[day - 1])),
        "--id 'Patient ID' --seen-in Agency",
    ),
    (log("Ear tag,weight,Recap", lambda unit, day: (unit, 20 + day, day % 2)), "--id 'Ear tag'"),
    (log("tag,date", lambda unit, day: (unit, day)) + ",3\n", "--id tag --drop-missing"),
    (log("", lambda unit, day: (f"Plot {day}\t1\t{SPECIES[unit - 1]}",)), "--id 3"),
    (plots("Plot", "P{}".format).replace(",1", ",4"), "--incidence"),
    (plots("", str, range(1, 51)), "--incidence"),
    (csv([], zip(*TICKS, strict=True)), "--incidence"),
    (
        csv(["X", "seen", "Freq"], ((at, *row) for at, row in enumerate(TABLE.items(), 1))),
        "--count seen --weights Freq",
    ),
    (csv(["X", "x"], enumerate(COUNTS, 1)), "--count x"),
    (csv(["Var1", "Freq"], enumerate(COUNTS, 1)), "--count Freq"),
    (csv(["x", "freq"], ((1001 + 3 * at, n) for at, n in enumerate(COUNTS))), "--count freq"),
    (log("Tag,Antenna", lambda unit, day: (f"3DD.003BC{unit:05X}", day % 4 + 1)), "--id Tag"),
    (log("PNC,day", lambda unit, day: (f"19/{unit:05}K", day)), "--id PNC"),
    (log("Offender,day,count", lambda unit, day: (unit, day, COUNTS[unit - 1])), "--id Offender"),
    (
        csv(["Visits", "M", "F", "Total"], ((y, f // 2, f - f // 2, f) for y, f in TABLE.items())),
        "--count Visits --weights Total",
    ),
    (
        "year,arrests,persons\n2021,1,20\n2021,2,7\n2021,3,3\n2021,4,2\n"
        "2022,1,10\n2022,2,5\n2022,3,2\n2022,7,1\n",
        "--count arrests --weights persons",
    ),
    (
        log("scientificName,occurrenceStatus", lambda unit, _: (SPECIES[unit - 1], "present"))
        + "".join(f"{name},absent\n" for name in SPECIES[::2]),
        "--weights occurrenceStatus",
    ),
    (
        csv(["a", "b", "c", "d", "e", "f2", "g", "any"], ([*row, 1] for row in TICKS)),
        "--lists a,b,c,d,e,f2,g",
    ),
]


@pytest.mark.parametrize(("text", "right"), FILES, ids=range(len(FILES)))
def test_a_file_that_is_refused_is_read_by_flags(popcli, read, text, right):
    refusal, path = read.refusal(text), read.write(text)
    offered = [flags for flags in ADVICE.findall(refusal) if "COL" not in flags]
    # Without usual names there is no advice, and the refusal has the patterns of flags.
    ways = [flags for flags in offered if flags.endswith(right)] or [right]
    assert offered or "--id COL" in refusal
    found = popcli(f"tabulate {shlex.quote(path)} --format json {ways[0]}").json
    assert {row["count"]: row["frequency"] for row in found["frequencies"]} == TABLE


@pytest.mark.parametrize("header", ["Species,Plot,Count", "taxon,site,present"])
@pytest.mark.parametrize(
    "options", [{}, {"incidence": True}, {"layout": "samples-in-rows", "pool": True}], ids=str
)
def test_no_flag_and_no_advice_misreads_a_long_table(read, header, options):
    text = long(header, absences=True)
    ways = [shlex.split(flags) for flags in ADVICE.findall(read.refusal(text, **options))]
    assert ["--seen-in" in way for way in ways] == [False, True]
    for way in ways:
        flags = {f[2:].replace("-", "_"): v for f, v in zip(way[::2], way[1::2], strict=True)}
        assert read.frequencies(text, **flags) == TABLE


def test_a_species_that_is_there_twice_is_no_new_one(read):
    text = csv(["species", *"abcdefg"], ([n, *row] for n, row in zip(SPECIES, TICKS, strict=True)))
    assert read.frequencies(text, incidence=True) == TABLE
    text += text.splitlines()[1]
    assert 'the same "species"' in read.refusal(text, incidence=True)
    assert read.one(text, pool=True, layout="samples-in-columns").notes[0].code == "repeated_id"


@pytest.mark.parametrize(
    ("name", "value", "codes"),
    [
        ("Soil moisture", lambda row: 20 + row[0], []),
        ("Canopy %", lambda row: row[0], []),
        ("Total", lambda row: 99, []),
        ("S", sum, ["total_column"]),
        ("WatrCont", lambda row: 500, ["rival_column"]),
    ],
)
def test_what_describes_a_plot_is_no_species(read, name, value, codes):
    rows = ([f"P{at}", *row, value(row)] for at, row in enumerate([*zip(*TICKS, strict=True)] * 2))
    data = read.one(csv(["Plot", *SPECIES, name], rows), incidence=True)
    assert [note.code for note in data.notes] == codes
    assert data.origin.observed == 50 + (codes == ["rival_column"])
    assert name in data.origin.reading + "".join(note.message for note in data.notes)


@pytest.mark.parametrize(
    ("text", "wrong"),
    [
        (FILES[0][0], "--count Nacht"),
        (FILES[3][0], "--count occasion"),
        (FILES[8][0], "--count rank"),
    ],
    ids=["night", "occasion", "rank"],
)
def test_an_occasion_or_a_rank_is_not_offered_as_the_count(read, text, wrong):
    assert wrong not in read.refusal(text)


@pytest.mark.parametrize(
    "text",
    ["pass,catch\n1,12\n2,7\n3,3\n", "site,pass1,pass2\na,12,7\n", "catch,effort\n9,2\n4,1\n"],
)
def test_removal_passes_are_sent_to_their_command(read, text):
    assert read.refusal(text).endswith("for popcli removal. If not, give --count.")


def test_groups_are_advised_for_counts_that_repeat(read):
    refusal = read.refusal("group,count,frequency\na,1,5\na,2+,3\nb,1,4\nb,2,2\nb,3+,1\n")
    assert "give --by g" in read.refusal("g,y,f\na,1,5\nb,1,4\nb,2,1\nSum,,10\n")
    assert "give --by group." in refusal


@pytest.mark.parametrize(
    ("text", "options", "code"),
    [
        (FILES[5][0], {"count": "individualCount"}, "repeated_id"),
        (FILES[5][0], {"id": "scientificName"}, "rival_column"),
        (FILES[7][0], {"layout": "frequencies"}, "rival_column"),
        (FILES[19][0], {"lists": tuple("abcdefg")}, "rival_column"),
    ],
    ids=range(4),
)
def test_flags_turn_a_doubt_into_a_warning(read, text, options, code):
    assert [note.code for note in read.one(text, **options).notes] == [code]


def test_a_bad_cell_does_not_leave_only_the_wrong_reading(read):
    refusal = read.refusal("visits,patients\nn/a,50\n2,18\n3,7\n4,2\n6,1\n")
    assert "--count patients" not in refusal
