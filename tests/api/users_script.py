"""A user's script, which `mypy --strict` must accept with only the installed wheel to go by.

Each `type: ignore` marks a mistake that mypy must catch: under --strict, an unused one is an error.
"""

from pathlib import Path
from typing import Any, assert_type

import numpy as np

import popcli

result = popcli.compare({1: 541, 2: 169, 3: 95}, method=["robust", "chao"], level=0.9)
assert_type(result.estimate, float | None)
assert_type(result.to_dict(), dict[str, Any])
assert_type(result.notes, dict[str, str])
popcli.fit(np.array([1, 1, 2]), method="ztnegbin", fix={"alpha": 1}).to_frame()
popcli.tabulate([1, 1, 2], occasions=5)


def by_region(log: Path) -> dict[str | None, float | None]:
    try:
        results: popcli.Results = popcli.compare(log, id="person", by="region")
    except (popcli.InputError, popcli.UsageError):
        return {}
    return {each.group: each.lower for each in results}


def first_of(path: str) -> popcli.Result:
    with open(path) as file:
        return popcli.gof([file, Path(path), path])[0]


def mistakes() -> None:
    popcli.compare("a.csv", metod="chao")  # type: ignore[call-arg]
    popcli.compare("a.csv", level="high")  # type: ignore[arg-type]
    popcli.compair("a.csv")  # type: ignore[attr-defined]
    print(result.estimat)  # type: ignore[attr-defined]
    print(result.upper + 1)  # type: ignore[operator]
