"""Survey files that invite a misreading."""

import pytest

RR = "rr - --design warner --p 0.7"


def estimate(run):
    return run.json["estimates"][0]["estimate"]


@pytest.mark.parametrize(
    "text",
    ["answer,students\nyes,40\nno,60\n", "yes,40\nno,60\n", "odp,osoby\n1,40\n0,60\n"],
)
def test_a_tally_of_answers_may_have_any_name(popcli, text):
    assert estimate(popcli(f"{RR} --json", text)) == pytest.approx((0.4 - 0.3) / 0.4)


@pytest.mark.parametrize(
    "text", ["answer,percent\nyes,40\nno,60\n", "answer,male,female\nyes,20,20\nno,30,30\n"]
)
def test_an_unclear_tally_of_answers_is_refused(popcli, text):
    assert "--weights" in popcli(RR, text).refusal()


def test_a_trait_is_not_taken_for_the_answers_in_silence(popcli):
    rows = "0,1\n1,2\n1,1\n0,2\n"
    assert "--answer" in popcli(RR, "male,q7\n" + rows).refusal()
    assert "--answer q7 --yes-value 1" in popcli(RR, "smoker,q7\n" + rows).refusal()


@pytest.mark.parametrize(
    "text", ["n1,n2,m2\n200,120,24\n", "a,b,freq\nyes,yes,24\nyes,no,176\nno,yes,96\n"]
)
def test_two_samples_in_other_words(popcli, text):
    numbers = popcli("petersen - --json", "M,C,R\n200,120,24\n")
    assert popcli("petersen - --json", text).estimates == numbers.estimates


def test_marks_so_far_agree_with_no_losses(popcli):
    plain = popcli("petersen - --json", "caught,recaptured\n50,0\n60,10\n55,20\n")
    text = "caught,recaptured,marked\n50,0,50\n60,10,100\n55,20,135\n"
    assert popcli("petersen - --json", text).estimates == plain.estimates
    assert "line 3" in popcli("petersen -", text.replace("100", "90")).refusal()


def test_a_trait_is_no_third_sample(popcli):
    text = "id,a,b,hiv\n1,1,1,0\n2,1,0,1\n3,0,1,1\n"
    assert '"hiv" may be an occasion or a covariate' in popcli("petersen -", text).refusal()


def test_a_count_beside_0_1_2_may_be_of_quadrats(popcli):
    text = "plants,count\n0,2\n1,2\n2,1\n3,1\n4,1\n5,1\n"
    assert "--weights" in popcli("quadrat -", text).refusal()
    assert estimate(popcli("quadrat - --count plants --weights count --json", text)) == 2


def test_a_total_and_a_mean_are_no_quadrats(popcli):
    text = "plot,count\n1,3\n2,0\n3,2\n4,3\nTotal,8\nMean,2\n"
    assert estimate(popcli("quadrat - --json", text)) == 2


@pytest.mark.parametrize(
    "text",
    [
        "2015,2016\n1,1\n2,2\n1,2\n0,3\n",
        "species,A,B\na,1,1\nb,2,2\nc,1,2\nd,0,3\nTotal,4,8\nRichness,3,4\n",
    ],
)
def test_years_and_summaries_are_no_shared_species(popcli, text):
    assert popcli("shared-species - --abundance --json", text).json["dataset"]["observed"] == 3


@pytest.mark.parametrize("options", ["", "--formula '~ bmi'"])
def test_people_who_all_differ_are_no_tally(popcli, options):
    rows = "".join(f"{i % 3 > 0:d},{20 + i / 7:.2f},{i % 5},{i % 8},{900 + i}\n" for i in range(30))
    run = popcli(f"{RR} {options} --json", f"answer,bmi,a,b,income\n{rows}")
    assert run.json["dataset"]["observed"] == 30


def test_a_tally_by_a_category_is_one(popcli):
    text = "answer,sex,pupils\nyes,f,130\nno,f,170\nyes,m,180\nno,m,120\nTotal,,600\n"
    assert popcli(f"{RR} --json", text).json["dataset"]["observed"] == 600


@pytest.mark.parametrize("command", ["petersen", "removal"])
def test_the_groups_of_a_mark_file(popcli, command):
    run = popcli(f"{command} --by group --json", "110 5 3;\n101 2 4;\n011 3 1;\n100 9 8;\n")
    assert [each["dataset"]["observed"] for each in run.objects] == [19, 16]


@pytest.mark.parametrize(
    "text",
    [
        "day,new,recaptures\n1,10,0\n2,24,3\n3,12,5\n",
        "t,Ct,Rt,Mt\n1,10,0,0\n2,27,3,10\n3,17,5,34\n",
    ],
)
def test_a_series_in_other_words(popcli, text):
    found = popcli("petersen --json", text).estimates["schnabel"]["estimate"]
    assert found == pytest.approx((27 * 10 + 17 * 34) / 8)


@pytest.mark.parametrize(
    ("options", "text", "density"),
    [
        ("", "plot,Area (m2),count\n1,10 m2,27\n2,2 m2,9\n", 3),
        ("--by species", "species,Q1,Q2,Q3\ndaisy,3,0,9\n", 4),
    ],
)
def test_quadrats_as_people_write_them(popcli, options, text, density):
    assert popcli(f"quadrat {options} --json", text).estimates["sample"]["estimate"] == density


@pytest.mark.parametrize(
    ("options", "text", "cause"),
    [
        ("", "area,count\n1 ha,27\n200 m2,9\n", 'line 2: the area is "1 ha"'),
        ("", "count,length,width\n27,10,2\n9,1,2\n", "Add a column of each quadrat's area"),
        ("--area length", "count,length,width\n27,10,2\n9,1,2\n", "no area"),
        ("", "count,plot size\n27,large\n9,small\n", "may be an area"),
        ("", "plot,Cover (%)\n1,35\n2,10\n", "need counts"),
    ],
)
def test_what_is_no_area_or_no_count_is_refused(popcli, options, text, cause):
    refusal = popcli(f"quadrat {options}", text).refusal()
    assert cause in refusal and "--area length" not in refusal


def test_a_total_from_a_row_of_quadrats_needs_their_area(popcli):
    assert "--quadrat-area" in popcli("quadrat --total-area 99", "Q1,Q2\n3,9\n").refusal(2)


def test_chances_that_vary_are_a_warning(popcli):
    run = popcli("rr --design crosswise --p 0.2", "answer,p\n1,0.2\n0,0.8\n1,0.2\n")
    assert 'Warning: "p" varies' in run.prose
