"""What is held of each release, and how it is compared.

To hold a release, or a further line, run this file with that release's own Python, from the
project's root: `PATH/TO/RELEASE/bin/python tests/released/promises.py`.
"""

import inspect
import io
import json
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

# Words for people, the choice of method, and the release itself may change.
FREE = {"message", "reading", "recommended", "version"}
DIGITS = 8

VANCOUVER = "sample_data/vancouver.csv"
CLINIC = "sample_data/simulated_clinic.csv"
LAYOUTS = "sample_data/layouts/simulated"
SURVEYS = "sample_data/surveys/simulated"
COMMUNITIES = "sample_data/communities/simulated"
FIRST_LINES = [
    f"compare {VANCOUVER}",
    f"compare {VANCOUVER} --all --level 0.9",
    "compare sample_data/grizzly_1996.csv absent.csv sample_data/netherlands.csv",
    "compare --frequencies 9 --all",
    "compare --frequencies 0,7,3",
    f"compare {CLINIC} --count visits --by region --method mle --method combined",
    f"compare {CLINIC} --formula 'visits ~ sex + age' --exposure months",
    f"compare {LAYOUTS}_histories.csv",
    f"fit {VANCOUVER}",
    f"fit {VANCOUVER} --method ztnegbin --solver em",
    f"fit {VANCOUVER} --method zcmp --fix nu=0.5",
    f"fit {VANCOUVER} --method oiztgeom --influence",
    "fit --frequencies 9 --method ztpoisson",
    f"fit {CLINIC} --method ztpoisson --formula 'visits ~ sex + age + region' --exposure months "
    "--select bic --strata sex --influence",
    f"fit {CLINIC} --method ztnegbin --formula 'visits ~ sex * log(age)' --drop-missing",
    f"fit {LAYOUTS}_frequencies.csv --count times_seen --weights frequency --delimiter comma "
    "--encoding utf-8 --decimal .",
    f"fit {LAYOUTS}_units.csv --count captures",
    f"fit {LAYOUTS}_events.csv --id tag",
    f"fit {LAYOUTS}_histories.inp",
    f"fit {LAYOUTS}_species_by_site.csv --layout samples-in-columns",
    f"ci {VANCOUVER} --method ztnegbin --replicates 20 --seed 1",
    f"ci {VANCOUVER} --method ztgeom --interval nonparametric --interval parametric "
    "--replicates 50 --seed 2",
    f"ci {VANCOUVER} --method combined --interval profile",
    f"gof {VANCOUVER}",
    f"gof {CLINIC} --formula 'visits ~ sex' --method ztgeom",
    "petersen --marked 200 --caught 120 --recaptured 24",
    "petersen --marked 200 --caught 120 --recaptured 24 --inverse",
    "petersen --marked 20 --caught 12 --recaptured 0",
    "petersen --sizes 1 --samples 2000 --distinct 1800",
    f"petersen {SURVEYS}_two_samples.csv --weights frequency",
    f"petersen {SURVEYS}_series.csv",
    f"petersen {LAYOUTS}_histories.csv",
    f"quadrat {SURVEYS}_quadrats.csv --quadrat-area 4 --total-area 2000",
    "quadrat --counts 3,0,2,5,1,0,4,1 --quadrat-area 4",
    "quadrat --quadrats 80 --empty 21 --quadrat-area 4 --total-area 2000",
    "rr --design warner --p 0.7 --yes 120 --total 300",
    "rr --design unrelated --p 0.7,0.3 --yes 120,150 --total 300,300",
    f"rr {SURVEYS}_answers.csv --design forced --forced-yes 1/6 --forced-no 1/6 --by region",
    f"shared-species {COMMUNITIES}_frequencies.csv --total-units 40,40",
    f"shared-species {COMMUNITIES}_ridge.csv {COMMUNITIES}_valley.csv",
    f"shared-species {COMMUNITIES}_abundances.csv --abundance",
    "simulate counts --distribution geom --set mean=0.8 --size 500 --replicates 10 --seed 1",
    "simulate shared --communities uniform,lognormal --species 120,140 --shared 90 --units 20,24 "
    "--total-units 40,40 --replicates 10 --seed 1",
    "fit absent.csv",
    f"fit {VANCOUVER} --method nothing",
    f"ci {VANCOUVER} --method chao --interval profile",
]
OVERDOSES = "sample_data/lists/simulated_overdoses.csv"
PLOTS = f"{SURVEYS}_plots.csv --id plot --area m2"
SECOND_LINES = [
    f"extrapolate {VANCOUVER}",
    f"extrapolate {LAYOUTS}_species_by_site.csv --layout samples-in-columns --sightings 40,400",
    f"extrapolate {LAYOUTS}_histories.csv --effort 0.5,3",
    f"tabulate {LAYOUTS}_events.csv --id tag",
    f"tabulate {LAYOUTS}_species_by_site.csv --layout samples-in-columns",
    f"compare {LAYOUTS}_species_by_site.csv --incidence --all",
    f"compare {LAYOUTS}_species_by_site.csv --pool",
    "compare --frequencies 40,18,9,4,2 --occasions 45 --method robust --method chao2",
    f"fit {VANCOUVER} --method robust --least-chance 0.2",
    f"fit {VANCOUVER} --method mixture",
    f"fit {VANCOUVER} --method ztlognormal",
    f"fit {CLINIC} --method robust --formula 'visits ~ sex' --strata region",
    f"fit {CLINIC} --method oiztnegbin --formula 'visits ~ age' --inflation-formula '~ sex' "
    "--dispersion-formula '~ sex'",
    f"ci {VANCOUVER} --method robust",
    f"lists {OVERDOSES}",
    f"lists {OVERDOSES} --model 'ambulance*hospital' --heterogeneity",
    f"lists {OVERDOSES} {OVERDOSES} --sum",
    f"lists {SURVEYS}_two_samples.csv",
    f"petersen {SURVEYS}_series.csv {SURVEYS}_two_samples.csv --sum",
    "removal --catches 77,50,37",
    "removal --catches 120,31,44,12 --efforts 2,1,2,1",
    "removal --catches 10,20,30",
    f"removal {SURVEYS}_passes.csv --by site --sum",
    f"removal {LAYOUTS}_histories.csv",
    f"quadrat {PLOTS} --by species --strata zone --stratum-area zone_m2 --fpc",
    f"rr {SURVEYS}_answers.csv --design warner --p 0.8 --formula 'answer ~ region'",
]
LINES = {"0.1.0": FIRST_LINES, "0.2.0": FIRST_LINES + SECOND_LINES}
# The library came with 0.2.0. `units` is the clinic's table as a DataFrame.
CALLS = [
    "popcli.compare({1: 541, 2: 169, 3: 95, 4: 37, 5: 21, '6+': 23})",
    "popcli.compare([1, 1, 1, 2, 1, 3, 2, 1, 0], method=['chao', 'lb'], level=0.9)",
    "popcli.compare(units, count='visits', by='region', method='robust')",
    f"popcli.compare(['absent.csv', '{VANCOUVER}'], method='chao')",
    "popcli.fit(units, method='ztnegbin', formula='visits ~ sex + age', strata=['sex'])",
    "popcli.fit(units.visits, method='ztnegbin', fix={'alpha': 1})",
    "popcli.fit(units.visits.value_counts())",
    "popcli.fit({1: 9}, method='ztpoisson')",
    "popcli.ci(frequencies=[50, 20, 9], interval=['wald', 'parametric'], replicates=20, seed=1)",
    "popcli.gof(io.StringIO('y,f\\n1,50\\n2,20\\n3,9'), method='ztgeom')",
    "popcli.tabulate([1, 1, 3, 1], occasions=5)",
    "popcli.extrapolate({1: 50, 2: 20, 3: 9}, effort=2)",
    "popcli.lists({'a': range(60), 'b': range(40, 90), 'c': range(20, 120, 2)})",
    "popcli.petersen(marked=200, caught=120, recaptured=24)",
    "popcli.petersen(sizes=[40, 50, 60], distinct=120)",
    "popcli.removal([77, 50, 37])",
    "popcli.quadrat([3, 0, 2, 5], quadrat_area=4, total_area=400)",
    "popcli.rr({'yes': 120, 'no': 180}, design='warner', p=0.7)",
    f"popcli.shared_species('{COMMUNITIES}_frequencies.csv')",
    "popcli.simulate_counts(distribution='poisson', set={'lambda': 1}, replicates=5, seed=1)",
    "popcli.simulate_shared(species=(50, 60), shared=30, replicates=5, seed=1)",
]


def store_of(release):
    return Path(__file__).with_name(f"{release}.jsonl")


def has_csv(line, lines):
    """Columns vary with the command, with a seed, and with a data set that fails."""
    is_first = line == next(each for each in lines if each.split()[0] == line.split()[0])
    return is_first or "absent.csv" in line or line.startswith(("ci", "simulate"))


def packed(value):
    """What is promised of some JSON. A list of objects becomes a list for each key."""
    if isinstance(value, dict):
        return {key: packed_field(key, item) for key, item in value.items()}
    if isinstance(value, list):
        items = list(map(packed, value))
        if items and all(isinstance(item, dict) for item in items):
            keys = dict.fromkeys(key for item in items for key in item)
            return {key: [item.get(key, "absent") for item in items] for key in keys}
        return items
    return float(f"{value:.{DIGITS}g}") if isinstance(value, float) else value


def packed_field(key, value):
    if key == "notes":
        return " ".join(note["code"] for note in value)
    return "any" if key in FREE else packed(value)


def of_line(run, line):
    """`run` takes a command line, and gives its exit code and its output."""
    code, text = run(f"{line} --json")
    table = run(f"{line} --format csv")[1] if has_csv(line, LINES["0.2.0"]) else ""
    columns = table.partition("\n")[0].split(",") if table else []
    objects = [packed(json.loads(each)) for each in text.splitlines()]
    return {"code": code, "data sets": len(objects), "csv": columns, "json": objects}


def of_call(call):
    import pandas as pd

    import popcli

    returned = eval(call, {"popcli": popcli, "io": io, "units": pd.read_csv(CLINIC)})
    results = list(returned) if isinstance(returned, popcli.Results) else [returned]
    attributes = ("estimate", "lower", "upper", "method", "group", "error")
    return {
        "type": type(returned).__name__,
        "columns": list(returned.to_frame().columns),
        "attributes": [packed({key: getattr(e, key) for key in attributes}) for e in results],
        "notes": [" ".join(each.notes) for each in results],
        "json": [packed(each.to_dict()) for each in results],
    }


def of_exports():
    """Each function's keywords with their defaults, and each class's public names."""
    import popcli

    exports = {}
    for name in popcli.__all__:
        if inspect.isclass(value := getattr(popcli, name)):
            exports[name] = {key: True for key in dir(value) if not key.startswith("_")}
        else:
            keywords = inspect.signature(value).parameters.values()
            exports[name] = {each.name: f"{each.kind.name} {each.default!r}" for each in keywords}
    return exports


def changes(old, new, place=""):
    """Where `new` does more than add keys, note codes, or items at the end of a list."""
    if old == []:
        return
    if isinstance(old, dict) and isinstance(new, dict):
        for key, item in old.items():
            yield from changes(item, new.get(key, "absent"), f"{place}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(new) >= len(old):
        for position, item in enumerate(old):
            yield from changes(item, new[position], f"{place}[{position}]")
    elif place.rpartition(".")[2].startswith("notes") and isinstance(new, str):
        if new == "absent" != old or not set(old.split()) <= set(new.split()):
            yield f"{place} was {old!r}, and is {new!r}"
    elif new != (pytest.approx(old, rel=1e-5, abs=1e-8) if isinstance(old, float) else old):
        yield f"{place} was {old!r}, and is {new!r}"


def run_installed(line):
    command = [Path(sys.executable).with_name("popcli"), *shlex.split(line)]
    run = subprocess.run(command, capture_output=True, check=False)
    return run.returncode, run.stdout.decode()


if __name__ == "__main__":
    release = run_installed("--version")[1].split()[-1]
    answers = [[line, of_line(run_installed, line)] for line in LINES[release]]
    if release != "0.1.0":
        answers += [*([call, of_call(call)] for call in CALLS), ["exports", of_exports()]]
    text = "".join(json.dumps(each, separators=(",", ":")) + "\n" for each in answers)
    store_of(release).write_text(text, "utf-8")
