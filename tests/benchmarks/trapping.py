"""Capture histories in time."""

from benchmarks.common import COMPARE, REFERENCE, popcli

MAKE_FILES = """
import numpy as np, pandas as pd
from popcli.simulation.histories import Scenario, draw
rng = np.random.default_rng(1)
shy = draw(Scenario(10_000, 100, 0.04, time=0.3, heterogeneity=0.7, response=-0.5), rng)
nights = pd.DataFrame(shy.as_matrix().astype(int), columns=[f"night{n}" for n in shy.names])
nights.to_csv("nights100.csv", index=False)
year = draw(Scenario(200_000, 365, 0.0041), rng)
pd.DataFrame({"tag": year.rows, "day": year.columns + 1}).to_csv("captures300000.csv", index=False)
"""
LOG = "captures300000.csv --id tag --seen-in day"

TARGETS = [
    ("petersen on the hares", popcli(f"petersen {REFERENCE / 'hare.csv'}"), COMPARE, 2),
    ("petersen, 100 occasions, 10,000 animals", popcli("petersen nights100.csv"), COMPARE, 10),
    ("petersen, a year's log of 300,000 captures", popcli(f"petersen {LOG}"), COMPARE, 20),
    ("the same with --open", popcli(f"petersen {LOG} --open"), COMPARE, 5),
]
