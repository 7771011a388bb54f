"""Start-up, counts, plain lists, surveys and large files."""

from benchmarks.common import COMPARE, REFERENCE, ROOT, VANCOUVER, popcli, python

FARMS, NETHERLANDS = REFERENCE / "farms.csv", REFERENCE / "netherlands.csv"
FARMS_FORMULA = "TOTAL_SUB ~ log_size + log_distance + C_TYPE"

MAKE_FILES = """
import numpy as np, pandas as pd
rng = np.random.default_rng(1)
for groups in (1, 100, 1000, 10000):
    with open(f"groups{groups}.csv", "w") as file:
        file.write("site,y,f\\n")
        for group in range(groups):
            f = np.bincount(rng.negative_binomial(2, rng.uniform(0.4, 0.8), 1000))
            file.writelines(f"s{group},{y},{n}\\n" for y, n in enumerate(f) if y and n)
for rows in (500_000, 5_000_000):
    numbers = rng.integers(0, rows // 5, rows)
    log = {"date": "2020-01-01", "name": np.char.add("p", numbers.astype(str)), "number": numbers}
    pd.DataFrame(log).to_csv(f"events{rows}.csv", index=False)
for lists in (4, 5, 12):
    odds = rng.normal(-1.5, 0.5, (5000, 1)) + np.linspace(-1, 0.5, lists)
    on = rng.random(odds.shape) < 1 / (1 + np.exp(-odds))
    on[:, 1] |= on[:, 0] & (rng.random(5000) < 0.3)
    frame = pd.DataFrame(on[on.any(axis=1)].astype(int), columns=list("abcdefghijkl"[:lists]))
    frame.value_counts().to_csv(f"lists{lists}.csv")
for rows in (100_000, 1_000_000):
    x = rng.normal(size=(3 * rows, 10)).round(6)
    units = pd.DataFrame(x, columns=[f"x{i}" for i in range(10)])
    units["y"] = rng.negative_binomial(2, 2 / (2 + np.exp(x.sum(axis=1) / 10)))
    units[units.y > 0].head(rows).to_csv(f"units{rows}.csv", index=False)
"""
STATSMODELS = f"""
import time, pandas as pd
from statsmodels.discrete.truncated_model import TruncatedLFNegativeBinomialP
model = TruncatedLFNegativeBinomialP.from_formula({FARMS_FORMULA!r}, pd.read_csv({str(FARMS)!r}))
start = time.perf_counter()
model.fit(disp=0, maxiter=200).bse
print(time.perf_counter() - start)
"""
PANDAS = """
import pandas as pd
pd.read_csv("events5000000.csv", usecols=["{0}"])["{0}"].value_counts()
"""
PANDAS_WHERE = """
import pandas as pd
log = pd.read_csv("events5000000.csv", usecols=["date", "name"])
log["name"][log["date"] >= "2020-01"].value_counts()
"""
OUR_FIT = f"""
import time, numpy as np
from popcli.core.counts.analysis import Analysis
from popcli.core.counts.cells import Cells
from popcli.readers.counts import read_counts
from popcli.readers.spec import Spec
(data,) = read_counts({str(FARMS)!r}, Spec(formula={FARMS_FORMULA!r}))
np.seterr(all="ignore")
start = time.perf_counter()
Analysis(Cells.of(data), 0.95).estimates("ztnegbin")
print(time.perf_counter() - start)
"""


LIBRARY = """
import time, pandas as pd, popcli
data = {0}
popcli.compare({{1: 5, 2: 3}})
start = time.perf_counter()
popcli.compare(data{1})
print(time.perf_counter() - start)
"""


def bootstrap(model, replicates=2000):
    return popcli(f"ci {model} --interval semiparametric --seed 1 --replicates {replicates}")


def groups(number, command="compare"):
    return popcli(f"{command} groups{number}.csv --by site")


def events(rows, column="name"):
    return popcli(f"fit events{rows}.csv --id {column}")


def regression(rows):
    terms = " + ".join(f"x{i}" for i in range(10))
    return popcli(f"fit units{rows}.csv --method ztnegbin --formula 'y ~ {terms}'")


NEGBIN = f"{VANCOUVER} --method ztnegbin"
POISSON = f"{NETHERLANDS} --method ztpoisson --formula 'capture ~ gender + age + nation'"
FARMS_MODEL = f"{FARMS} --formula '{FARMS_FORMULA}'"
FIT = popcli(f"fit {VANCOUVER}")
BILLIONS = "--frequencies 4100000000,1300000000,520000000,230000000,110000000,56000000"
SURVEYS = ROOT / "sample_data/surveys"
PLOTS = f"{SURVEYS}/simulated_plots.csv --id plot --area m2"
ANSWERS = f"{SURVEYS}/simulated_answers.csv --design warner --p 0.8"
# Name, work, baseline, the highest ratio allowed.
TARGETS = [
    ("--help", popcli("--help"), python("import click"), 2),
    (
        "compare on Vancouver",
        COMPARE,
        python("import click, numpy, scipy.special, rich.table"),
        1.3,
    ),
    ("1,000 tables by group", groups(1000), groups(1), 15),
    ("bootstrap, Vancouver", bootstrap(NEGBIN), popcli(f"fit {NEGBIN}"), 2),
    ("bootstrap, Netherlands", bootstrap(POISSON), popcli(f"fit {POISSON}"), 3),
    (
        "farms, whole command",
        popcli(f"fit {FARMS_MODEL} --method ztnegbin"),
        python(STATSMODELS),
        0.7,
    ),
    ("farms, fit alone", python(OUR_FIT), python(STATSMODELS), 0.2),
    ("farms, compare", popcli(f"compare {FARMS_MODEL}"), python(STATSMODELS), 1),
    (
        "farms, dispersion formula",
        popcli(f"fit {FARMS_MODEL} --method ztnegbin --dispersion-formula '~ log_size + C_TYPE'"),
        popcli(f"fit {FARMS_MODEL} --method ztnegbin"),
        2,
    ),
    ("library, Vancouver", python(LIBRARY.format(repr(str(VANCOUVER)), "")), COMPARE, 0.33),
    (
        "library, 1,000 groups",
        python(LIBRARY.format("pd.read_csv('groups1000.csv')", ", by='site'")),
        groups(1000),
        1,
    ),
    ("extrapolate", popcli(f"extrapolate {VANCOUVER}"), COMPARE, 2),
    ("extrapolate, billions", popcli(f"extrapolate {BILLIONS}"), popcli(f"compare {BILLIONS}"), 2),
    ("extrapolate, 100 samples", groups(100, "extrapolate"), groups(1, "extrapolate"), 10),
    ("four lists", popcli("lists lists4.csv"), COMPARE, 2),
    ("five lists", popcli("lists lists5.csv"), COMPARE, 4),
    ("eight lists, New Orleans", popcli(f"lists {REFERENCE}/lists/new_orleans_8.csv"), COMPARE, 10),
    ("twelve lists", popcli("lists lists12.csv"), COMPARE, 40),
    ("removal", popcli(f"removal {SURVEYS}/simulated_passes.csv --by site --sum"), COMPARE, 1.5),
    (
        "quadrat, strata",
        popcli(f"quadrat {PLOTS} --strata zone --stratum-area zone_m2"),
        COMPARE,
        1.5,
    ),
    ("petersen", popcli(f"petersen {SURVEYS}/simulated_series.csv"), COMPARE, 1.5),
    ("rr, a plain formula", popcli(f"rr {ANSWERS} --formula '~ region'"), COMPARE, 1.5),
    ("rr, brackets in a formula", popcli(f"rr {ANSWERS} --formula '~ (region)^2'"), COMPARE, 1.5),
    ("5 million events, names", events(5_000_000), python(PANDAS.format("name")), 1.5),
    (
        "5 million events, numbers",
        events(5_000_000, "number"),
        python(PANDAS.format("number")),
        1.5,
    ),
    (
        "5 million events, --where",
        popcli("fit events5000000.csv --id name --where 'date>=2020-01'"),
        python(PANDAS_WHERE),
        1.5,
    ),
    ("10x the events", events(5_000_000), events(500_000), 12),
    ("10x the regression rows", regression(1_000_000), regression(100_000), 12),
    ("10x the groups", groups(10000), groups(1000), 12),
    ("10x the replicates", bootstrap(NEGBIN, 200_000), bootstrap(NEGBIN, 20_000), 12),
    ("exact, 2,000 draws", popcli("petersen --sizes 1 --samples 2000 --distinct 1800"), FIT, 5),
    (
        "simulate shared",
        popcli("simulate shared --seed 1"),
        popcli(f"shared-species {ROOT}/sample_data/communities/simulated_frequencies.csv"),
        3,
    ),
]
