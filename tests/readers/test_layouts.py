"""One small data set in the shapes that users bring, and the shapes that must be refused."""

import pytest

from popcli.errors import UsageError

TABLE = {1: 3, 2: 2, 4: 1}
COUNTS = [1, 1, 2, 1, 4, 2]
HISTORIES = ["1000", "0100", "0110", "0001", "1111", "1001"]
NAMES = ["Parus major", "NA", "007", "7", "Pica pica", "Sitta europaea"]


def rows(pattern, *columns):
    cells = zip(range(1, 7), *columns, strict=True)
    return "".join(pattern.format(*row) + "\n" for row in cells)


def occasions(separator):
    return [separator.join(history) for history in HISTORIES]


EVENTS = "".join(
    f"2020-01-0{day + 1},{n}\n" for n, y in zip(NAMES, COUNTS, strict=True) for day in range(y)
)

SAME = {
    "plain": "y,f\n1,3\n2,2\n4,1\n",
    "no header": "1 3\n2 2\n4 1",
    "unsorted, with an empty cell of the table": "y,f\n4,1\n1,3\n3,0\n2,2\n",
    "frequency first": "Frequency,Times seen\n3,1\n2,2\n1,4\n",
    "any name beside a frequency": "freq,arrests\n3,1\n2,2\n1,4\n",
    "unknown words": "Zatrzymania;Osoby\n1;3\n2;2\n4;1\n",
    "count second, in unknown company": "People,Times\n3,1\n2,2\n1,4\n",
    "numbers of things": "Number of captures,Number of species\n1,3\n2,2\n4,1\n",
    "abundance and species": "abundance,species\n1,3\n2,2\n4,1\n",
    "frequency of capture": "Frequency of capture,Number of animals\n1,3\n2,2\n4,1\n",
    "R table": '"","Var1","Freq"\n"1","1",3\n"2","2",2\n"3","4",1\n',
    "R write.table": '"y" "f"\n"1" 1 3\n"2" 2 2\n"3" 4 1\n',
    "R print": "  y f\n1 1 3\n2 2 2\n3 4 1\n",
    "R print of a table": "y\n1 2 4 \n3 2 1 \n",
    "dplyr count": "visits,n\n1,3\n2,2\n4,1\n",
    "pandas index": ",y,f\n0,1,3\n1,2,2\n2,4,1\n",
    "pandas index read back": "Unnamed: 0,seen,freq\n0,1,3\n1,2,2\n2,4,1\n",
    "pandas value_counts": "captures,count\n1,3\n2,2\n4,1\n",
    "pandas value_counts, any name": "visits,count\n1,3\n2,2\n4,1\n",
    "pandas series": ",frequency\n1,3\n2,2\n4,1\n",
    "numpy savetxt": "# y f\n1.0e+00 3.0e+00\n2.0e+00 2.0e+00\n4.0e+00 1.0e+00\n",
    "commented header, reversed": "# frequency,times\n3,1\n2,2\n1,4\n",
    "k-mer histogram": "# k=21\n1\t3\n2\t2\n3\t0\n4\t1\n5\t0\n",
    "derived columns": "y,f,%,Cumulative frequency\n1,3,50%,3\n2,2,33%,5\n4,1,17%,6\n",
    "percentages": "seen,freq,percent\n1,3,50\n2,2,33\n4,1,17\n",
    "f1 down the side": "f1,3\nf2,2\nf4,1\n",
    "sideways": "y,1,2,4\nf,3,2,1\n",
    "sideways, bare": "1 2 4\n3 2 1\n",
    "sideways, upside down": "frequency,3,2,1\ncount,1,2,4\n",
    "sideways, with a total": "Times seen,1,2,4,Total\nPeople,3,2,1,6\n",
    "sideways, with unknown zeros": "y,0,1,2,4\nf,?,3,2,1\n",
    "f columns": "F_1,F_2,F_3,F_4\n3,2,0,1\n",
    "f columns with a label": "study,f1,f2,f4,n\nA,3,2,1,6\n",
    "unknown zero row": "y,f\n0,?\n1,3\n2,2\n4,1\n",
    "empty zero row": "y,f\n0,\n1,3\n2,2\n4,1\n",
    "zero row without a header": "0 ?\n1 3\n2 2\n4 1\n",
    "title and total": "Table 2. Arrests, 1990;\n\nTimes;People\n1;3,0\n2;2,0\n4;1,0\nTotal;6\n",
    "title over no header": "Arrests in the city\n1 3\n2 2\n4 1\n",
    "title of two words": "Arrests 1990\n\ny f\n1 3\n2 2\n4 1\n",
    "details of the export": "Exported,2024-01-05\nRows,3\n\ny,f\n1,3\n2,2\n4,1\n",
    "two header rows": "Seen,Units\ny,f\n1,3\n2,2\n4,1\n",
    "unlabelled total": "y,f\n1,3\n2,2\n4,1\n,6\n",
    "total first": "y,f\nTotal,6\n1,3\n2,2\n4,1\n",
    "footnotes": "y,f\n1,3\n2,2\n4,1\nSum,6\n\nSource: police, 1990, p. 4\n* two were unsure\n",
    "unmarked footnote": "y f\n1 3\n2 2\n4 1\nCollected by the city police\n",
    "comments and gaps": "# a, b, c\ny,f\n1,3\n\n# 3,9\n2,2\n,\n  \n4,1\n",
    "comment after a row": "1 3  # most\n2 2\n4 1\n",
    "Excel's hint": "sep=;\ny;f\n1;3\n2;2\n4;1\n",
    "trailing delimiters": "y,f,\n1,3,\n2,2,\n4,1,\n",
    "trailing delimiters under the header": "y,f\n1,3,\n2,2,,\n4,1\n",
    "margins": ",,\n,y,f\n,1,3\n,2,2\n,4,1\n",
    "spaces after commas": "times seen, f\n1, 3\n2, 2\n4, 1\n",
    "hard spaces": "y\xa0,f\n1,\xa03\n2\xa0,2\n4,1\n",
    "aligned": "No. of people   Times seen\n            3            1\n  2  2\n  1  4\n",
    "ragged tabs": "y\tf\n1\t\t3\n2\t2\n4\t\t\t1\n",
    "Markdown": "| y | f |\n|--:|:--|\n| 1 | 3 |\n| 2 | 2 |\n| 4 | 1 |\n| **Total** | **6** |\n",
    "code fence": "```csv\ny,f\n1,3\n2,2\n4,1\n```\n",
    "psql": " y | f\n---+---\n 1 | 3\n 2 | 2\n 4 | 1\n(3 rows)\n",
    "full-width digits": "y,f\n１,３\n2,2\n4,1\n",
    "one column": rows("{1}", COUNTS),
    "one column with a name": "Number of visits\n" + rows("{1}", COUNTS),
    "one column under a title": "Clinic A, 2020\n\nvisits\n" + rows("{1}", COUNTS),
    "one column with decimal commas": "count\n" + rows('"{1},0"', COUNTS),
    "one column with a trailing comma": "count,\n" + rows("{1},", COUNTS),
    "id and count": "id,count\n" + rows("{0},{1}", COUNTS),
    "count and id": "count,PatientID\n" + rows("{1},{0}", COUNTS),
    "person and visits": "person,visits\n" + rows("{0},{1}", COUNTS),
    "names without a header": rows("{1},{2}", NAMES, COUNTS),
    "species and frequency": "species,frequency\n" + rows("{1},{2}", NAMES, COUNTS),
    "aligned names": "species   abundance\n" + rows("{1:16}  {2}", NAMES, COUNTS),
    "names with #": "tag,count\n" + rows("#{0},{1}", COUNTS),
    "quoted line breaks": "note,count\n" + rows('"a ""b"",\nc",{1}', COUNTS),
    "inch marks": "size,count\n" + rows('{0}" long,{1}', COUNTS),
    "hashtags": "tag,count\n" + rows("#{1},{2}", "abcdef", COUNTS),
    "a starred last name": "species,count\n" + rows("*Genus sp{0},{1}", COUNTS),
    "ranks": "rank,count\n" + rows("{0},{1}", sorted(COUNTS, reverse=True)),
    "details over units": "Year,1996\nSite,North\n\nspecies,count\n" + rows("s{0},{1}", COUNTS),
    "a year for a title": "2020\ny,f\n1,3\n2,2\n4,1\n",
    "occasions named by numbers": "1,2,3,4\n" + rows("{1}", occasions(",")),
    "R vector": '"","x"\n' + rows('"{0}",{1}', COUNTS),
    "pandas vector": ",0\n" + rows("{0},{1}", COUNTS),
    "covariates of 0 and 1": "capture,hiv,urban\n" + rows("{1},{2},1", COUNTS, "010110"),
    "the only whole numbers": "mass,visits,sex\n" + rows("{0}.5,{1},f", COUNTS),
    "units with a total": "species,n\n" + rows("{1},{2}", NAMES, COUNTS) + "Total,11\n",
    "histories": "id,t1,t2,t3,t4\n" + rows("{0},{1}", occasions(",")),
    "histories without a header": rows("{1}", occasions(" ")),
    "histories called a to f": "a,b,c,d,e,f\n" + rows("0,0,{1}", occasions(",")),
    "histories with traits": "sex,t1,t2,t3,t4,mass\n" + rows("1,{1},{0}.5", occasions(",")),
    "histories with totals": "id,a,b,c,d,total\n"
    + rows("{0},{1},{2}", occasions(","), COUNTS)
    + "Total,3,3,2,3,11\n",
    "histories of truth": "a,b,c,d\n"
    + rows("{1}", occasions(",")).replace("1", "TRUE").replace("0", "FALSE"),
    "histories with a count": "t1,t2,t3,t4,count\n1,0,0,0,3\n0,1,1,0,2\n1,1,1,1,1\n",
    "histories with a bare frequency": "1 0 0 0 3\n0 1 1 0 2\n1 1 1 1 1\n",
    "histories with an open zero row": "a,b,c,d,n\n0,0,0,0,NA\n1,0,0,0,3\n0,1,1,0,2\n1,1,1,1,1\n",
    "RMark": '"ch","sex"\n' + rows('"{1}","f"', HISTORIES),
    "RMark with frequencies": "ch,freq\n1000,3\n0110,-2\n1111,1\n",
    "bare strings": rows("{1}", HISTORIES),
    "strings and frequencies": "1000 3\n0110 2\n1111 1\n",
    "MARK": "/* four\nnights */\n1000 3;\n/* lost */ 0110 -2 ;\n1111 1; /* all */\n",
    "MARK groups": "1000 2 1;\n0110 0 2;\n1111 1 0;\n",
    "MARK animals": rows("/* {0} */ {1} {2} 2{0};", HISTORIES, ["1 0", "0 1"] * 3),
    "MARK covariates": rows("{1} 1 {0}.5;", HISTORIES),
    "QIIME": "# Constructed from biom file\n#OTU ID\t17\ttaxonomy\n"
    + rows("{0}\t{1}.0\tk__A; p__B", COUNTS),
    "mothur": "label\tGroup\tnumOtus\t"
    + "\t".join("ABCDEFG")
    + "\n0.03\tgut\t7\t1\t1\t2\t0\t1\t4\t2\n",
}

WITH_OPTIONS = [
    ("1 3 2 2\n4 1\n", {"layout": "pairs"}),
    ('"x"\n1\n3\n2\n2\n4\n1\n', {"layout": "pairs"}),
    ("3 1\n2 2\n1 4\n", {"count": "2", "weights": "1"}),
    ("      3 1\n      2 2\n      1 4\n", {"layout": "frequencies", "weights": "1"}),
    ("a,b,c\n9,1,3\n9,2,2\n9,4,1\n", {"count": "B", "weights": "c"}),
    ("y,f\n1,3\n2,2\n4,1\n", {"count": "y"}),
    ("y,sex,n\n1,f,2\n1,m,1\n2,f,2\n4,m,1\n", {"weights": "n"}),
    ("y:f\n1:3\n2:2\n4:1\n", {"delimiter": ":"}),
    ("y;f\n1;3,000\n2;2,000\n4;1,000\n", {"decimal": ","}),
    ("name,2015,2016\n" + rows("{1},9,{2}", NAMES, COUNTS), {"count": "2016"}),
    ("id,frequency\n" + rows("{0},{1}", COUNTS), {"layout": "units"}),
    ("who,y\n" + rows("{0},{1}", COUNTS), {"id": "who", "count": "y"}),
    ("date,person\n" + EVENTS, {"id": "Person"}),
    ("Visits, all\n\ndate,person\n" + EVENTS + "Total,11\n", {"id": "person"}),
    (EVENTS, {"id": "2"}),
    (rows("{1}", ["a\n", "b\n", "c\nc", "d\n", "e\ne\ne\ne", "g\ng"]), {"id": "1"}),
    (
        "full name\n" + "".join(f"Ann {n}\n" * y for n, y in zip("ABCDEG", COUNTS, strict=True)),
        {"id": "full name"},
    ),
    ("person\n" + "".join(f"Bear {unit}\n" * y for unit, y in enumerate(COUNTS)), {"id": "person"}),
    (
        "who,n\n"
        + rows(
            "{0},1",
        )
        + "3,1\n5,3\n6,1\n",
        {"id": "who", "weights": "n"},
    ),
    ("who,a,b,c,d\n" + rows("{0},{1}", occasions(",")), {"layout": "histories", "id": "who"}),
    ("1 1 2 0 1 4 2\n", {"layout": "samples-in-rows"}),
    ("plot,a,b,c,d,e,f,g,Total\n17,1,1,2,,1,4,2,11\n", {"layout": "samples-in-rows"}),
]

REFUSED = [
    ("", "empty"),
    ("\n# nothing\n", "empty"),
    ("y,f\n", "no row under it"),
    ("y,f\n1,5\n2,-3\n", 'line 3: the frequency is "-3", and cannot be negative'),
    ("y,f\n-1,5\n2,3\n", 'line 2: the count is "-1"'),
    ("y,f\n1,0.6\n2,0.4\n", 'line 2: the frequency is "0.6", not a whole number'),
    ("y,f\n1.5,6\n2.5,4\n", 'line 2: the count is "1.5", not a whole number'),
    ("y,f\n1,many\n2,3\n", 'line 2: the frequency is "many"'),
    ("y,f\none,many\n2,3\n3,1\n", 'line 2: the count is "one"'),
    ("y,f\none,5\ntwo,3\n", 'line 2: the count is "one"'),
    ("1,many\n2,3\n3,1\n", 'line 1: the frequency is "many"'),
    ("one,9\n2,4\n3,4\n", 'line 1: the count is "one"'),
    ("1\n2,3\n3,1\n", "line 1: the frequency is empty"),
    ("y,f\n1,5\n2,\n3,1\n", "line 3: the frequency is empty"),
    ("y,f\n1,5\n2\n", "line 3: the frequency is empty"),
    ("y,f\n1,5\n,3\n", "line 3: the count is empty"),
    ("y,f\n1,5\n2,NA\n", 'line 3: the frequency is "NA"'),
    ("y,f\n1,5\n2,inf\n", "line 3"),
    ("y,f\n1,5\n2,1e999\n", "line 3"),
    ("y,f\n1,5\n2,1_000\n", "line 3"),
    ("y,f\n1,5\n2-3,4\n", "line 3"),
    (
        "y,f\n1,5\n2,3\n1,4\n",
        'line 4: the count "1" is there twice. If the file has groups, give --by',
    ),
    ("y,f\n1,5\n2,3\n\ny,f\n1,4\n2,2\n", "line 6"),
    ("y,f\n1,4,210\n2,1,300\n", "line 2: there are 3 cells"),
    ("y,f\n1,4,210\n2,300\n3,20\n", "line 2: there are 3 cells"),
    ("1,4,210\n2,300\n3,20\n", "line 1: there are 3 cells"),
    ('name,y\n"a,1\nb,2\nc,1\n', "line 2: a quotation mark is never closed"),
    ('name,y\n"a,1\n"b",2\n"c",1\n', "line 2"),
    ("y,f\n1,5\n2,3\nTotal,9\n", "line 4: the total is 9, but the other rows add up to 8"),
    ("y,f\n1,0\n0,5\n", "no unit was seen"),
    ("y,f\n1,5\n2+,3\n3,1\n", "line 4"),
    ("y,f\n1,5\n2,3\n2+,1\n", "overlaps"),
    ("y,f\n1,5\n1000000000001,1\n", "limit of 1,000,000,000,000"),
    ("y,f\n1,1000000000000001\n", "limit of 1,000,000,000,000,000"),
    ("y,f\n1,1e15\n2,1e15\n", "more units than the limit"),
    ("name,a,b\nx,1,7\ny,2,9\nz,1,4\n", "--count"),
    ("50 1\n8 2\n4 3\n2 4\n", "--count"),
    ("id,frequency\n1,5\n2,3\n3,3\n", "--layout units"),
    ("f\n50\n8\n4\n", "--"),
    ("".join(f"{unit},{1 + unit % 7 // 5}\n" for unit in range(1, 60)), "--count COL"),
    ("Kennung,Besuche\n1001,1\n1002,2\n1003,1\n", "--count"),
    ("y,1996,1997\n1,15,13\n2,10,7\n3,2,4\n", "--weights"),
    ("y,sex,n\n1,f,10\n2,f,5\n1,m,6\n", "--weights"),
    ("y,f,f\n1,5,4\n2,3,2\n", "--weights"),
    ("date,person\n2020-01-01,17\n2020-01-02,18\n2020-01-02,17\n", "--id"),
    ("1 50 2 8 3 4\n", "--layout pairs"),
    ("visits,hiv,urban\n1,0,0\n2,1,0\n1,1,1\n3,0,0\n", "--layout histories"),
    ("t1,t2,t3\n1,0,0\n0,1,2\n1,1,0\n", 'line 3, column "t3": an occasion is "2"'),
    ("a,b,c\n1,0,0\n0,1,\n1,1,0\n", 'line 3, column "c"'),
    ("a,b,Anzahl\n1,0,50\n0,1,40\n1,1,8\n", "--weights"),
    ("a,b,count\n1,0,\n0,1,\n", "line 2: the frequency is empty"),
    ("ch,freq\n1000,3\n110,2\n", "line 3"),
    ("species,count\na,many\nb,2\nc,1\n", 'line 2: the count is "many"'),
    ("species,count\na,1\nb,2\nParus major,\n", "line 4: the count is empty"),
    ("y,1,2,3\nf,5,,1\n", "line 2"),
    ("t1,t2,hiv\n1,0,1\n1,1,0\n", "an occasion or a covariate"),
    ("species,count,frequency\na,5,2\nb,3,1\n", "--count"),
    ("1 5\n2 3\n1 4\n", "--count"),
    ("y,1,2,3-9\nf,5,2,1\n", 'the count is "3-9"'),
    ("frequency,count\n1,50\n2,8\n3,4\n", "--count"),
    (",count\n1,50\n2,8\n3,4\n", "--count"),
    ('"","Var1","Freq"\n"1","1",\n"2","2",\n', "line 2: the frequency is empty"),
    ("g,y,n_people\na,1,5\na,2,3\nb,1,4\n", "--weights"),
    ("when,who\nMay,48213\nMay,51007\nJune,48213\n", "--id"),
    ("id y age\n1 2 30\n2 41\n3 1 28\n", "line 3: there are 2 cells"),
    ("1000 1 23;\n1000 2 31;\n", "--groups 1"),
    ("y,1,2,3,Total\nf,5,2,1,9\n", "add up to 8"),
]


@pytest.mark.parametrize("name", SAME)
def test_every_shape_gives_the_same_table(read, name):
    assert read.frequencies(SAME[name]) == TABLE


@pytest.mark.parametrize(("text", "options"), WITH_OPTIONS)
def test_options_settle_the_rest(read, text, options):
    assert read.frequencies(text, **options) == TABLE


@pytest.mark.parametrize(("text", "expected"), REFUSED)
def test_bad_or_twofold_input_is_refused(read, text, expected):
    assert expected in read.refusal(text)


@pytest.mark.parametrize("last", ["3+", "≥3", ">= 3", ">2", "3 or more", "more than 2"])
@pytest.mark.parametrize(
    "pattern", ["y,f\n1,5\n2,3\n{},2\n", "y,1,2,{}\nf,5,3,2\n", "1 5\n2 3\n{} 2\n"]
)
def test_a_pooled_last_row_is_marked(read, pattern, last):
    data = read.one(pattern.format(last))
    assert (read.as_dict(data), data.pooled_from) == ({1: 5, 2: 3, 3: 2}, 3)


def test_an_empty_pooled_row_hides_nothing(read):
    assert read.one("y,f\n1,5\n2,3\n3+,0\n").pooled_from is None


def test_what_is_left_out_is_said_and_the_rest_keeps_its_lines(read):
    data = read.one("Title\n\ny,f\n0,7\n2,3\n\n1,5\nTotal,15\nSource: us\n")
    codes = {note.code for note in data.notes}
    assert codes == {"zeros_set_aside", "total_row", "footnote_skipped"}
    assert (data.rows.lines.tolist(), data.rows.cells.tolist()) == ([5, 7], [1, 0])
    assert (data.origin.layout, data.origin.observed) == ("frequencies", 8)
    assert data.origin.reading == 'a frequency table (count "y", frequency "f")'


GROUPS = {"NA": {1: 2, 2: 1}, "007": {1: 1}}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("g,y,f\nNA,1,2\n007,1,1\nNA,2,1\n", {"by": "g"}),
        ("g,seen,people\nNA,1,2\nNA,2,1\n007,1,1\nTotal,,4\n", {"by": "g"}),
        ("g,y,f\nNA,1,2\nNA,2,1\nNA,Total,3\n007,1,1\n007,Total,1\n", {"by": "g"}),
        ("count,G\n1,NA\n1,007\n2,NA\n1,NA\n", {"by": "g"}),
        ("g,f1,f2\nNA,2,1\n007,1,\n", {"by": "g"}),
        ("g,f1,f2\nNA,2,1\n007,1,0\nTotal,3,1\n", {}),
        ("g,1,2,3\nNA,2,1,0\n007,1,0,0\n", {"by": "g"}),
        ("g,who\nNA,a\n007,a\nNA,b\nNA,c\nNA,a\n", {"by": "g", "id": "who"}),
        ("g,t1,t2\nNA,1,0\n007,0,1\nNA,1,1\nNA,0,1\n", {"by": "g"}),
        ("ch,freq,g\n10,2,NA\n01,1,007\n11,1,NA\n", {"by": "g"}),
        ("species,NA,007\na,1,0\nb,2,0\nc,1,1\n", {"layout": "samples-in-columns"}),
        ('"","a","b","c"\n"NA",1,2,1\n"007",0,0,1\n', {"layout": "samples-in-rows"}),
        ("g,a,b,c\nNA,1,1,0\n007,0,0,1\nNA,0,1,1\n", {"layout": "samples-in-rows", "by": "g"}),
    ],
)
def test_groups_come_in_order_and_keep_their_names(read, text, options):
    assert list(read.groups(text, **options).items()) == list(GROUPS.items())


def test_the_groups_of_a_mark_file_can_be_kept_apart(read):
    assert read.groups("10 2 1;\n11 0 3;\n", by="group") == {"1": {1: 2}, "2": {1: 1, 2: 3}}


def test_a_table_as_tabulate_writes_it_is_never_in_doubt(read):
    text = "group,count,frequency\na,7,1\nb,1,2\nb,3,4\n"
    assert read.groups(text, by="group") == {"a": {7: 1}, "b": {1: 2, 3: 4}}


def test_the_counts_themselves_are_no_groups(read):
    assert "no column of counts" in read.refusal("a\n1\n", by="a", layout="samples-in-rows")
    assert read.groups("f1,f2\n3,2\n", by="f2") == {"2": {3: 1}}


def test_samples_may_be_named_by_years(read):
    text = "Art,2015,2016\na,1,0\nb,2,3\n"
    assert read.groups(text, layout="samples-in-columns") == {"2015": {1: 1, 2: 1}, "2016": {3: 1}}


def test_one_bad_group_spares_the_rest(read):
    groups = read.groups("g,y,f\na,1,x\nb,1,4\nc,1,0\n", by="g")
    assert groups["a"].endswith(
        'data.csv, group "a", line 2: the frequency is "x", not a whole number.'
    )
    assert groups["b"] == {1: 4}
    assert 'group "c": no unit was seen' in groups["c"]


def test_one_bad_sample_spares_the_rest(read):
    groups = read.groups("#OTU ID\ta\tb\nx\t1\t0.5\ny\t2\t0\n")
    assert groups["a"] == {1: 1, 2: 1}
    assert "line 2" in groups["b"]


def test_an_event_needs_its_unit(read):
    text = "day,who\n1,a\n2,\n3,a\n4,b\n"
    assert "line 3" in read.refusal(text, id="who")
    data = read.one(text, id="who", drop_missing=True)
    assert read.as_dict(data) == {1: 1, 2: 1}
    assert data.rows.lines.tolist() == [2, 5]
    assert [note.code for note in data.notes] == ["dropped_missing"]


def test_an_event_log_of_unit_rows_is_doubted(read):
    notes = read.one("id,count\n1,4\n2,1\n", id="id").notes
    assert [note.code for note in notes] == ["rival_column", "no_repeated_id"]


@pytest.mark.parametrize(
    "options",
    [
        {"layout": "events"},
        {"layout": "pairs", "by": "g"},
        {"layout": "samples-in-rows", "formula": "y ~ x"},
        {"count": "y", "weights": "Y"},
        {"count": "y", "by": "1"},
        {"count": "a", "formula": "b ~ c"},
    ],
)
def test_contradictory_options_are_wrong_usage(read, options):
    with pytest.raises(UsageError):
        read.all("y,f\n1,2\n", **options)


def test_the_reference_inputs_hold_one_data_set(read, shared):
    flags = {"events.csv": {"id": "person"}, "flat_pairs.txt": {"layout": "pairs"}}
    others = ("soil", "error_cell", "hidden_sheet", "zipped")
    for path in (each for each in (shared / "inputs").iterdir() if each.stem not in others):
        first, *_ = read.all(path.read_bytes(), **flags.get(path.name, {}))
        assert read.as_dict(first) == {1: 50, 2: 8, 3: 4, 4: 2}, path.name
