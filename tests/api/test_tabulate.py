"""`tabulate` shows what was read, and its CSV is read back as the same."""

import pytest

LOG = "tag,site\n" + "a,x\nb,x\na,x\nc,x\nd,y\nd,y\nd,y\n"


def tables(run):
    return [(each["frequencies"], each["pooled_from"]) for each in run.objects]


def test_the_table_is_ascending_and_has_no_empty_cell(popcli):
    text = "count,frequency\n7,1\n2,0\n1,6\n3,1\n"
    assert popcli("tabulate - --format csv", text).out == "count,frequency\n1,6\n3,1\n7,1\n"
    assert "1 6 75.0% 3 1 12.5% 7 1 12.5%" in popcli("tabulate -", text).prose


def test_groups_stand_side_by_side(popcli):
    assert "x 3 2 1 0 0 0 y 1 0 0 1 0 0" in popcli("tabulate - --id tag --by site", LOG).prose


@pytest.mark.parametrize(
    ("options", "text", "again"),
    [
        ("- --id tag", LOG, ""),
        ("- --id tag --by site", LOG, "--by group"),
        ("--frequencies 1", "", ""),
        ("--frequencies 1,1,1,1", "", ""),
        ("-", "y,f\n1,50\n2,20\n3+,9\n", ""),
        ("- --by g", 'g,y,f\n"a, b",1,50\n"a, b",2+,20\n007,1,9\n007,4,2\n', "--by group"),
        ("- --by g", "g,y,f\n#1,1,4\n#1,2,1\nTotal,1,5\n", "--by group"),
        ("sample_data/vancouver.csv sample_data/vancouver.csv", "", "--by group"),
    ],
)
def test_the_csv_is_read_back(popcli, options, text, again):
    first = tables(popcli(f"tabulate {options} --json", text))
    written = popcli(f"tabulate {options} --format csv", text).out
    assert tables(popcli(f"tabulate - {again} --json", written)) == first != []
