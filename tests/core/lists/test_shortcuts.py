"""What spares a sparse table's fits must not change its result."""

import numpy as np
import pandas as pd
import pytest

import popcli
from popcli.core.lists import fits, limits, robust


def sparse(seed, lists):
    rng = np.random.default_rng(seed)
    seen = rng.random((150, lists)) < 0.1
    return pd.DataFrame(seen[seen.sum(axis=1) < 3].astype(int), columns=list("abcde"[:lists]))


@pytest.mark.parametrize(("seed", "lists"), [(1, 3), (2, 4), (3, 4)])
def test_the_long_way_gives_the_same(monkeypatch, seed, lists):
    def numbers():
        result = popcli.lists(sparse(seed, lists), method="robust")
        return result.estimate, result.lower, result.upper

    quick = numbers()
    never = property(lambda self: np.zeros(len(self), dtype=bool))
    monkeypatch.setattr(fits.ListFits, "_must_vanish", never)
    monkeypatch.setattr(robust, "limits_of_all", lambda *given: limits.limits_of_all(*given[:2]))
    assert None not in quick
    assert quick == pytest.approx(numbers(), rel=1e-5)
