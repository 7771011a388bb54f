"""`fit`, `compare`, `ci`, `gof` and `simulate counts`, as a user meets them."""

import csv
import io

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from scipy import stats

from popcli.core.counts.catalogue import BOOTSTRAPS, COMPARED, METHODS, MODELS
from popcli.simulation.counts import probabilities

VANCOUVER = "sample_data/vancouver.csv"
REGIONS = "region,y,f\nNA,1,10\nNA,2,5\nEU,1,0\nAS,1,3\nAS,2,2\n"


def test_compare_leads_with_the_answer_and_its_warning(popcli):
    run = popcli(f"compare {VANCOUVER}")
    before_table = run.prose.split(" method estimate ")[0]
    for words in ("886 units", "541 once", "2,635", "1,571 to 11,691", "12%", "inflated", "1,190"):
        assert words in before_table
    assert len(run.out.splitlines()) <= 24
    assert list(popcli(f"compare {VANCOUVER} --json").estimates) == list(COMPARED)


def test_what_the_terminal_calls_unreliable_is_not_recommended(popcli):
    line = "compare sample_data/netherlands.csv --method combined"
    assert "from a poor fit and not reliable" in popcli(line).prose
    assert popcli(f"{line} --json").json["recommended"] is None
    assert popcli(f"compare {VANCOUVER} --method combined --json").json["recommended"] == "combined"


def test_only_models_of_all_counts_are_ranked(popcli):
    lines = popcli(f"compare {VANCOUVER} --all").out.splitlines()
    ranked = {line.split()[0] for line in lines if line.endswith("best") or "  +" in line}
    assert ranked == {name for name, model in MODELS.items() if str(model.window) == "all counts"}


def test_one_failure_spares_the_other_methods_and_sets_no_exit_code(popcli):
    run = popcli("compare --frequencies 30 --json")
    assert run.code == 0
    assert (run.estimates["chao"]["estimate"], run.estimates["ztgeom"]["estimate"]) == (465, None)
    assert popcli("fit --frequencies 30 --method mle").code == 3


def test_a_bad_group_spares_the_rest_and_keeps_its_place(popcli):
    run = popcli("fit - --by region --json", REGIONS)
    assert run.code == 1
    assert [each["dataset"]["group"] for each in run.objects] == ["NA", "EU", "AS"]
    assert run.objects[2]["estimates"][0]["estimate"] == pytest.approx(7.25)
    assert run.objects[1]["error"]["message"] in run.err


@pytest.mark.parametrize("command", ["fit", "compare", "ci --seed 1 --replicates 200", "gof"])
def test_several_files_give_what_each_gives_alone(popcli, command):
    files = [f"sample_data/grizzly_{year}.csv" for year in (1998, 1996)] + [VANCOUVER]
    together = popcli(f"{command} {' '.join(files)} --json").objects
    for path, found in zip(files, together, strict=True):
        alone = popcli(f"{command} {path} --json").json
        assert found["dataset"] == alone["dataset"]
        assert found["estimates"][0]["estimate"] > found["dataset"]["observed"]
        for key in ("estimate", "lower", "upper"):
            expected = [each[key] for each in alone["estimates"]]
            assert [each[key] for each in found["estimates"]] == pytest.approx(expected)
    assert "3 data sets" in popcli(f"{command} {' '.join(files)}").out


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (f"fit {VANCOUVER} --method choa", '"chao"'),
        (f"fit {VANCOUVER} --method lb --fix nu=1", "no parameters"),
        (f"fit {VANCOUVER} --method zcmp --fix lamda=1", '"lambda"'),
        (f"fit {VANCOUVER} --method zcmp --fix nu=-1", "nu must be"),
        (f"fit {VANCOUVER} --method zcmp --fix nu=0 --fix lambda=2", "below 1"),
        (f"fit {VANCOUVER} --method oiztgeom --solver em", "--solver em is for"),
        (f"fit {VANCOUVER} --select aic", "--formula"),
        (f"fit {VANCOUVER} --level 95", "0.95"),
        (f"fit {VANCOUVER} --frequencies 3,2", "no file"),
        ("fit --frequencies 3,-2", "-2"),
        ("fit --frequencies 0,0", "no unit"),
        (f"ci {VANCOUVER} --interval profile", "Use log, wald"),
        (f"ci {VANCOUVER} --method lb --interval parametric", "no single fitted model"),
        (f"ci {VANCOUVER} --replicates 1000001", "1,000,000"),
        (f"gof {VANCOUVER} --method lb", "no single distribution"),
        (f"compare {VANCOUVER} --plot figure.gif", ".png"),
        ("simulate counts", "--distribution"),
        ("simulate counts --distribution negbin --set k=2", "k and p, or mean and alpha"),
        ("simulate counts --distribution cmp --set lambda=2 --set nu=0", "limit"),
        ("simulate counts --study --size 5", "--size"),
    ],
)
def test_wrong_usage(popcli, line, words):
    assert words in popcli(line).refusal(2)


@pytest.mark.parametrize("method", ["oiztnegbin", "ztoinegbin", "zcmp"])
def test_fixing_any_parameter_at_its_estimate_keeps_the_fit(popcli, method):
    line = f"fit --frequencies 70,21,16,9,3,0,2 --method {method} --json"
    free = popcli(line).json
    for position, parameter in enumerate(free["parameters"]):
        held = popcli(f"{line} --fix {parameter['name']}={parameter['estimate']}").json
        assert held["parameters"][position] == parameter | {"se": None}
        assert held["estimates"][0]["estimate"] == pytest.approx(free["estimates"][0]["estimate"])
        assert held["estimates"][0]["aic"] == pytest.approx(free["estimates"][0]["aic"] - 2)


def test_a_drawn_seed_repeats_the_run(popcli):
    line = f"ci {VANCOUVER} --replicates 200 --json"
    first = popcli(line)
    assert popcli(f"{line} --seed {first.json['seed']}").out == first.out
    assert (
        popcli(f"{line} --seed {first.json['seed'] + 1}").json["estimates"]
        != first.json["estimates"]
    )


def test_saved_replicates_give_the_limits(popcli, tmp_path):
    path = tmp_path / "replicates.csv"
    run = popcli(f"ci {VANCOUVER} --interval semiparametric --save-replicates {path} --json")
    values = sorted(float(row["estimate"]) for row in csv.DictReader(io.StringIO(path.read_text())))
    assert len(values) == 2000
    assert (run.estimates["chao"]["lower"], run.estimates["chao"]["upper"]) == (
        values[49],
        values[-50],
    )


def test_gof_accounts_for_every_unit_and_does_not_test_a_window(popcli):
    result = popcli(f"gof {VANCOUVER} --method ztpoisson --method chao --json").json
    assert sum(row["expected"] for row in result["frequencies"]) == pytest.approx(2 * 886)
    assert [test["p"] is None for test in result["tests"]] == [False, False, True, True]
    assert result["ratios"][0]["ratio"] == pytest.approx(2 * 169 / 541)
    assert popcli(f"gof {VANCOUVER} --format csv").out.startswith(
        "source,group,method,name,statistic"
    )


@pytest.mark.parametrize(
    ("command", "ending", "start"),
    [
        ("compare", "png", b"\x89PNG"),
        ("gof", "pdf", b"%PDF"),
        ("ci --method zcmp", "svg", b"<?xml"),
    ],
)
@pytest.mark.parametrize("table", ["1,40\n2,9\n3,4\n9,1\n", "1,3\n2,30\n"])
def test_plots(popcli, tmp_path, command, ending, start, table):
    source, path = tmp_path / "$^{x$ 熊.csv", tmp_path / f"plot.{ending}"
    source.write_text("y,f\n" + table)
    run = popcli(f"{command} '{source}' --plot {path}")
    assert (run.code, run.err) == (0, "")
    assert path.read_bytes().startswith(start)


def test_a_plot_without_matplotlib_says_how_to_get_it(popcli, monkeypatch):
    monkeypatch.setattr("popcli.api.options.find_spec", lambda name: None)
    assert "pip install" in popcli(f"gof {VANCOUVER} --plot plot.png").refusal(2)


@pytest.mark.parametrize(
    ("name", "parameters", "peer"),
    [
        ("poisson", {"lambda": 2}, stats.poisson(2)),
        ("geom", {"p": 0.3}, stats.geom(0.3, loc=-1)),
        ("negbin", {"k": 3, "p": 0.4}, stats.nbinom(3, 0.4)),
        ("negbin", {"mean": 3, "alpha": 0.5}, stats.nbinom(2, 0.4)),
        ("binomial", {"occasions": 5, "p": 0.2}, stats.binom(5, 0.2)),
    ],
)
@pytest.mark.usefixtures("engine")
def test_simulated_distributions(name, parameters, peer):
    assert probabilities(name, parameters)[:30] == pytest.approx(peer.pmf(np.arange(30)))


def test_simulation_reaches_the_limit_that_theory_gives(popcli):
    line = "simulate counts --distribution geom --set p=0.5 --size 10000 --seed 1 --method chao"
    (result,) = popcli(f"{line} --json").json["results"]
    # Chao's formula finds half of a geometric population's zeros.
    assert result["relative_bias"] == pytest.approx(-0.25, abs=0.002)
    assert (result["coverage"], result["failures"]) == (0, 0)
    assert result["mean_se"] == pytest.approx(result["sd"], rel=0.1)


@pytest.mark.parametrize(
    ("name", "share_seen"),
    [
        ("mixture", 1 - 0.7 * np.exp(-0.5) - 0.3 * np.exp(-3)),
        ("lognormal", stats.lognorm(1, scale=np.exp(-0.5)).expect(lambda rate: -np.expm1(-rate))),
    ],
)
def test_outside_distributions(popcli, name, share_seen):
    run = popcli(
        f"simulate counts --distribution {name} --replicates 200 --seed 1 --method chao --json"
    )
    assert run.json["samples"]["observed"] == pytest.approx(1000 * share_seen, rel=0.01)


def test_the_study_has_72_scenarios(popcli):
    line = "simulate counts --study --replicates 5 --seed 1 --method chao --method lb"
    assert len({str(each["scenario"]) for each in popcli(f"{line} --json").objects}) == 72
    assert max(map(len, popcli(line).out.splitlines())) <= 80


counts = st.one_of(st.integers(1, 6), st.integers(1, 60), st.integers(1, 10**12))
frequencies = st.one_of(st.integers(1, 5), st.integers(1, 500), st.integers(1, 10**13))
methods, models = st.sampled_from(list(METHODS)), st.sampled_from(list(MODELS))
commands = st.one_of(
    st.just("compare --all"),
    st.builds("fit --influence --method {}".format, methods),
    st.builds("fit --solver em --method {}".format, models),
    st.builds(
        "fit --method {} --fix {}={}".format,
        models,
        st.sampled_from(["lambda", "mean", "nu", "alpha", "omega"]),
        st.sampled_from([0, 1e-9, 0.5, 3, 1e5]),
    ),
    st.builds("gof --method ztgeom --method {}".format, models),
    st.builds("ci --replicates 5 --seed 1 --method {}".format, methods),
    st.builds(
        "ci --replicates 5 --seed 1 --method {} --interval {}".format,
        models,
        st.sampled_from(BOOTSTRAPS),
    ),
)


def exit_code(popcli, line, text):
    """Of a run that gives a sound result, or one line of refusal."""
    run = popcli(f"{line} --json", text)
    if run.code in (1, 2):
        run.refusal(run.code)
        return run.code
    assert (run.code == 0) == any(each["estimate"] is not None for each in run.json["estimates"])
    shown = popcli(line, text)
    assert (shown.code, shown.err) == (run.code, "")
    assert not {"nan", "inf", "None"} & set(shown.out.split())
    return run.code


@given(st.dictionaries(counts, frequencies, min_size=1, max_size=7), st.booleans(), commands)
def test_any_table_gives_a_result_or_a_refusal(popcli, table, pooled, command):
    rows = (f"{y}{'+' * (pooled and y == max(table))},{f}\n" for y, f in sorted(table.items()))
    code = exit_code(popcli, f"{command} -", "y,f\n" + "".join(rows))
    # Every table here is valid but one that pools all units. Only --fix and --solver can be wrong.
    if not (pooled and max(table) == 1):
        assert code in ((0, 2, 3) if "--fix" in command or "--solver" in command else (0, 3))


@example([(1, "a", 0, 9), (2, "b", 1, 4)], "1", "compare --all")
@given(
    st.lists(
        st.tuples(st.integers(1, 5), st.sampled_from("abc"), st.integers(-3, 9), frequencies),
        min_size=1,
        max_size=14,
    ),
    st.sampled_from(["g", "x", "g + x", "g * x", "0 + x", "0 + g", "1"]),
    st.one_of(commands, st.builds("fit --select aic --strata g --method {}".format, models)),
)
def test_any_covariates_give_a_result_or_a_refusal(popcli, rows, terms, command):
    text = "y,g,x,n\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)
    code = exit_code(popcli, f"{command} - --formula 'y ~ {terms}' --weights n", text)
    if command == "compare --all" and terms == "1":
        assert code == 0
