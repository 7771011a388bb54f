"""What `gof` says in the terminal."""

VANCOUVER = "sample_data/vancouver.csv"


def test_the_verdict_follows_the_tests(popcli):
    assert "rejects ztpoisson at the 5%" in popcli(f"gof {VANCOUVER} --method ztpoisson").prose
    assert "does not reject ztnegbin at the 5%" in popcli(f"gof {VANCOUVER}").prose


def test_a_rootograms_bar_points_the_way_of_the_miss(popcli):
    # The Poisson expects 443.5 of the 541 singletons, and 278.2 of the 169 doubletons.
    shown = popcli(f"gof {VANCOUVER} --method ztpoisson").prose
    assert "1 +2.20 |####### 2 -3.68 ############|" in shown
