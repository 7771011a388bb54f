"""Each command and its function agree, and each result is plain data."""

import doctest
import inspect
import io
import pickle
import types
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import chdir, redirect_stderr, redirect_stdout
from dataclasses import is_dataclass
from functools import partial
from pathlib import Path

import click
import pandas as pd
import pytest

import popcli as library
from popcli.cli.manual import contexts

VANCOUVER = "sample_data/vancouver.csv"
CLINIC = "sample_data/simulated_clinic.csv"
OVERDOSES = "sample_data/lists/simulated_overdoses.csv"
LAYOUTS = "sample_data/layouts/simulated"
SURVEYS = "sample_data/surveys/simulated"
SITES = [f"sample_data/communities/simulated_{site}.csv" for site in ("ridge", "valley")]
# Each command line, with the same call as a Python user would write it.
CALLS = {
    f"compare {VANCOUVER}": lambda: library.compare(VANCOUVER),
    f"compare {CLINIC} --count visits --by region --method chao --method MLE --level 0.9": lambda: (
        library.compare(CLINIC, count="visits", by="region", method=["chao", "MLE"], level=0.9)
    ),
    f"compare absent.csv {VANCOUVER} --method lb": lambda: library.compare(
        ["absent.csv", VANCOUVER], method="lb"
    ),
    "fit --frequencies 50,20,9 --method ztnegbin --fix alpha=1/2": lambda: library.fit(
        frequencies=[50, 20, 9], method="ztnegbin", fix={"alpha": 0.5}
    ),
    f"fit {CLINIC} --method ztgeom --formula 'visits ~ sex' --strata region --select aic": lambda: (
        library.fit(CLINIC, method="ztgeom", formula="visits ~ sex", strata="region", select="aic")
    ),
    f"ci {VANCOUVER} --method ztgeom --replicates 20 --seed 1": lambda: library.ci(
        VANCOUVER, method="ztgeom", replicates=20, seed=1
    ),
    f"gof {VANCOUVER} --method ztgeom": lambda: library.gof(VANCOUVER, method="ztgeom"),
    f"tabulate {LAYOUTS}_events.csv --id tag": lambda: library.tabulate(
        f"{LAYOUTS}_events.csv", id="tag"
    ),
    "simulate counts --distribution geom --set p=0.5 --method chao --replicates 5 --seed 1": (
        lambda: library.simulate_counts(
            distribution="geom", set={"p": 0.5}, method="chao", replicates=5, seed=1
        )
    ),
    f"extrapolate {VANCOUVER} --effort 1,2": lambda: library.extrapolate(VANCOUVER, effort=[1, 2]),
    f"diversity {LAYOUTS}_species_by_site.csv --layout samples-in-columns": lambda: (
        library.diversity(f"{LAYOUTS}_species_by_site.csv", layout="samples-in-columns")
    ),
    "simulate histories --size 100 --response -1 --method robust --replicates 3 --seed 1": lambda: (
        library.simulate_histories(size=100, response=-1, method="robust", replicates=3, seed=1)
    ),
    f"columns {CLINIC}": lambda: library.columns(CLINIC),
    f"lists {OVERDOSES}": lambda: library.lists(OVERDOSES),
    f"petersen {SURVEYS}_series.csv": lambda: library.petersen(f"{SURVEYS}_series.csv"),
    "removal --catches 77,50,37": lambda: library.removal(catches=[77, 50, 37]),
    "quadrat --counts 3,0,2,5 --quadrat-area 4": lambda: library.quadrat(
        counts=[3, 0, 2, 5], quadrat_area=4
    ),
    f"rr {SURVEYS}_answers.csv --design forced --forced-yes 1/6 --by region": lambda: library.rr(
        f"{SURVEYS}_answers.csv", design="forced", forced_yes=1 / 6, by="region"
    ),
    f"shared-species {' '.join(SITES)} --total-units 40,40": lambda: library.shared_species(
        SITES, total_units=(40, 40)
    ),
    "simulate shared --species 50,60 --shared 30 --replicates 5 --seed 1": lambda: (
        library.simulate_shared(species=[50, 60], shared=30, replicates=5, seed=1)
    ),
}
# What these flags do, a result's methods do.
FOR_OUTPUT = {"format", "json", "output", "plot", "table"}
COMMANDS = {
    context.command_path.removeprefix("popcli "): context.command
    for context in contexts()
    if not isinstance(context.command, click.Group)
}


def function_name(command):
    return command.replace("-", "_").replace(" ", "_")


def command_of(line):
    return next(name for name in COMMANDS if line.startswith(f"{name} "))


def each_of(result):
    return list(result) if isinstance(result, library.Results) else [result]


def functions_in(value, seen):
    """Every function that can be reached from a value."""
    if id(value) in seen:
        return
    seen[id(value)] = value
    if isinstance(value, types.FunctionType):
        yield value
    elif isinstance(value, partial):
        yield from functions_in([value.func, value.args, value.keywords], seen)
    elif isinstance(value, list | tuple | dict) or is_dataclass(value):
        fields = vars(value) if is_dataclass(value) else value
        for item in fields.values() if isinstance(fields, dict) else fields:
            yield from functions_in(item, seen)


def test_every_command_is_exported_and_tried():
    assert set(map(command_of, CALLS)) == set(COMMANDS)
    functions = {name for name in library.__all__ if name.islower()}
    assert functions == set(map(function_name, COMMANDS))


@pytest.mark.parametrize("name", COMMANDS)
def test_each_flag_is_a_typed_and_documented_keyword(name):
    function = getattr(library, function_name(name))
    keywords = inspect.signature(function).parameters
    flags = {each.opts[-1].lstrip("-").replace("-", "_") for each in COMMANDS[name].params}
    assert set(keywords) == {"data" if flag == "files" else flag for flag in flags - FOR_OUTPUT}
    assert all(each.annotation is not each.empty for each in keywords.values())
    explained = {
        word
        for line in function.__doc__.splitlines()
        if ":" in line
        for word in line.partition(":")[0].split(", ")
    }
    assert set(keywords) - explained == set()


@pytest.mark.parametrize("name", COMMANDS)
def test_the_docstrings_example_runs(popcli, name):
    text = getattr(library, function_name(name)).__doc__
    examples = doctest.DocTestParser().get_doctest(text, {"popcli": library}, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(examples)
    assert (failed, tried > 0) == (0, True)


@pytest.fixture(scope="module")
def returned():
    """Every call's result. They are made from several threads, and must print and warn nothing."""
    with (
        chdir(Path(__file__).parents[2]),
        warnings.catch_warnings(action="error"),
        redirect_stdout(io.StringIO()) as printed,
        redirect_stderr(printed),
        ThreadPoolExecutor(4) as pool,
    ):
        calls = {line: pool.submit(call) for line, call in CALLS.items()}
    assert printed.getvalue() == ""
    return calls


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("line", CALLS)
def test_a_function_gives_what_its_command_gives(popcli, returned, line):
    result = returned[line].result()
    copy = pickle.loads(pickle.dumps(result))
    objects = popcli(f"{line} --json").objects
    assert objects
    assert [each.to_dict() for each in each_of(copy)] == objects
    assert str(copy).startswith(popcli(line).out.rstrip())
    assert [each for each in functions_in(result, {}) if "<" in each.__qualname__] == []

    assert "<h2>Methods</h2>\n<p>The computations" not in copy.to_html() or line[:3] in (
        "tab",
        "col",
    )

    written = popcli(f"{line} --format csv").out
    frame = pd.read_csv(io.StringIO(result.to_frame().to_csv(index=False)))
    pd.testing.assert_frame_equal(frame, pd.read_csv(io.StringIO(written)), check_dtype=False)

    last = each_of(copy)[-1]
    if "plot" in [each.name for each in COMMANDS[command_of(line)].params]:
        assert last.plot().axes
    else:
        with pytest.raises(library.UsageError, match="has no plot"):
            last.plot()


@pytest.mark.parametrize(
    ("line", "call"),
    [
        ("fit absent.csv", lambda: library.fit("absent.csv")),
        (f"fit {CLINIC} --count nothing", lambda: library.fit(CLINIC, count="nothing")),
        (f"fit {VANCOUVER} --method chow", lambda: library.fit(VANCOUVER, method="chow")),
        (f"fit {VANCOUVER} --level 95", lambda: library.fit(VANCOUVER, level=95)),
        (f"fit {VANCOUVER} --select aic", lambda: library.fit(VANCOUVER, select="aic")),
        (f"fit {VANCOUVER} --fix nu=1", lambda: library.fit(VANCOUVER, fix={"nu": 1})),
        ("fit --frequencies 5,-2", lambda: library.fit(frequencies=[5, -2])),
        (
            "fit --frequencies 5,2 --occasions 1",
            lambda: library.fit(frequencies=[5, 2], occasions=1),
        ),
        (f"gof {VANCOUVER} --method lb", lambda: library.gof(VANCOUVER, method="lb")),
        ("simulate counts --study --size 9", lambda: library.simulate_counts(study=True, size=9)),
    ],
)
def test_a_refusal_is_the_commands(popcli, line, call):
    with pytest.raises(ValueError) as caught:
        call()
    error = pickle.loads(pickle.dumps(caught.value))
    code = {library.InputError: 1, library.UsageError: 2}[type(error)]
    assert popcli(line).refusal(code) == f"popcli: {error}"
