"""Lists with covariates, and more lists than the models take."""

from benchmarks.common import COMPARE, popcli

MAKE_FILES = """
import numpy as np
import pandas as pd

rng = np.random.default_rng(28)


def listed(odds):
    on = rng.random(odds.shape) < 1 / (1 + np.exp(-odds))
    on[:, 1] |= on[:, 0] & (rng.random(len(on)) < 0.3)
    return pd.DataFrame(on.astype(int), columns=list("abcdefghijklmnopqrst"[: on.shape[1]]))


age, is_man = rng.normal(40, 12, 60_000), rng.random(60_000) < 0.5
odds = rng.normal(-1.5, 0.4, (60_000, 1)) + np.outer(is_man, [0.5, 0, -0.4, 0.3])
units = listed(odds + np.outer((age - 40) / 12, [0.4, -0.3, 0.2, 0]))
seen = units.any(axis=1)
units = units.assign(sex=np.where(is_man, "m", "f"), age=age)[seen][:30_000]
units.to_csv("lists_age.csv", index=False)
bands = np.array(["young", "middle", "old"])[np.digitize(units["age"], [30, 50])]
units.assign(age=bands)[:5000].value_counts().to_csv("lists_categories.csv")
units = listed(rng.normal(-2.5, 0.5, (5000, 1)) + np.linspace(1, -1.5, 20))
units[units.any(axis=1)].value_counts().to_csv("lists20.csv")
"""

FORMULA = "--lists a,b,c,d --formula '~ sex + age' --strata sex"
TARGETS = [
    ("four lists, two categories", popcli(f"lists lists_categories.csv {FORMULA}"), COMPARE, 3),
    ("four lists, 30,000 ages", popcli(f"lists lists_age.csv {FORMULA}"), COMPARE, 20),
    ("twenty lists", popcli("lists lists20.csv"), COMPARE, 15),
]
