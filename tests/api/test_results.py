"""What a result gives, and that making one changes nothing else."""

import dataclasses
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from html.parser import HTMLParser
from pathlib import Path

import matplotlib
import numpy as np
import pandas as pd
import pytest

import popcli

SAMPLES = Path(__file__).parents[2] / "sample_data"
VANCOUVER = {1: 541, 2: 169, 3: 95, 4: 37, 5: 21, 6: 23}


def test_the_estimate_is_the_recommended_methods():
    result = popcli.compare(VANCOUVER)
    record = result.to_dict()
    (row,) = [each for each in record["estimates"] if each["method"] == record["recommended"]]
    for key in ("method", "estimate", "lower", "upper"):
        assert getattr(result, key) == row[key] is not None
    assert "one_inflation" in result.notes


def test_without_a_recommendation_only_a_lone_method_is_the_answer():
    assert popcli.fit(VANCOUVER).estimate == pytest.approx(886 + 541**2 / (2 * 169))
    assert popcli.compare(VANCOUVER, method=["lb", "turing"]).estimate is None
    robust = popcli.ci(VANCOUVER, method="robust")
    assert robust.upper == robust.to_dict()["estimates"][0]["upper"] is not None
    wald = popcli.ci(VANCOUVER, interval=["wald", "log"])
    assert wald.upper - wald.estimate == pytest.approx(wald.estimate - wald.lower)


def test_no_estimate_is_a_result_with_a_reason():
    result = popcli.fit({1: 9}, method="ztpoisson")
    assert (result.estimate, result.upper, result.error) == (None, None, None)
    assert result.notes


def test_a_batch_goes_on_past_a_bad_data_set_and_shows_it():
    results = popcli.fit(["absent.csv", SAMPLES / "vancouver.csv"])
    bad, good = results
    assert (bad.estimate, bad.error) == (None, "absent.csv: there is no such file.")
    assert (round(good.estimate), good.error) == (1752, None)
    assert bad.error in str(results) and bad.error in results._repr_html_()
    assert results.to_frame()["error"][0] == bad.error
    with pytest.raises(popcli.UsageError, match="takes one data set"):
        popcli.gof([SAMPLES / "vancouver.csv"] * 2).plot()
    assert list(results[1:]) == [results[-1]] != [bad]


def test_a_result_is_frozen():
    result = popcli.fit(VANCOUVER)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.estimate = 1
    result.to_dict()["estimates"].clear()
    assert result.to_dict()["estimates"]


def test_users_text_stays_text():
    names = ["<script>alert(1)</script>", '"><img src=x>', "a &amp; b", "=1+1"]
    units = pd.DataFrame({"<b>": [1, 1, 2] * 4, "g": np.repeat(names, 3)})
    results = popcli.fit(units, count="<b>", by="g")
    tags, texts = set(), []
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda tag, _: tags.add(tag), texts.append
    parser.feed(results._repr_html_() + results[0]._repr_html_())
    assert tags <= {"div", "p", "ul", "li", "table", "thead", "tbody", "tr", "th", "td"}
    assert set(names) <= set(texts)
    assert results.to_frame()["group"].tolist() == names


def test_plots_from_several_threads_ignore_and_keep_the_users_style(tmp_path):
    result = popcli.compare(VANCOUVER, method="chao")
    paths = [tmp_path / f"{number}.svg" for number in range(4)]
    result.plot(paths[0])
    with matplotlib.rc_context({"font.size": 30}), ThreadPoolExecutor(3) as pool:
        before = dict(matplotlib.rcParams.copy())
        list(pool.map(result.plot, paths[1:]))
        assert dict(matplotlib.rcParams.copy()) == before
    assert len({path.read_bytes() for path in paths}) == 1


def test_saved_replicates_never_replace_the_input(tmp_path):
    source, target = tmp_path / "in.csv", tmp_path / "out.csv"
    source.write_text("y,f\n1,50\n2,20\n")
    with pytest.raises(popcli.UsageError, match="an input"):
        popcli.ci(source, save_replicates=source)
    popcli.ci(source, replicates=5, save_replicates=target)
    assert len(pd.read_csv(target)) == 5


NOTHING_GLOBAL = """
import sys
import popcli
assert not {"numpy", "click", "rich"} & set(sys.modules)

import csv, gc, logging, os, warnings
import numpy, scipy.special

def settings():
    return (
        csv.field_size_limit(), numpy.geterr(), numpy.get_printoptions(), list(warnings.filters),
        numpy.random.get_state()[1].tolist(), dict(os.environ), gc.get_threshold(),
        sys.getrecursionlimit(), logging.getLogger("matplotlib").level, logging.root.handlers[:],
    )

before = settings()
for name in popcli.__all__:
    getattr(popcli, name)
str(popcli.compare(sys.argv[1])), str(popcli.gof({1: 9})), popcli.ci([1, 1, 2], replicates=5)
assert settings() == before
assert not {"pandas", "matplotlib", "click"} & set(sys.modules)
"""


def test_nothing_is_printed_or_changed_or_loaded_without_need():
    command = [sys.executable, "-c", NOTHING_GLOBAL, SAMPLES / "vancouver.csv"]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (run.returncode, run.stdout, run.stderr) == (0, "", "")
