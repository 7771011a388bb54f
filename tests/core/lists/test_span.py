import numpy as np
import pytest

from popcli.core.lists.span import span_by_aic
from popcli.core.numerics.normal_limits import log_interval

Z2 = 1.959963985**2


def span(*models):
    """Each model is its number unseen, its variance and its AIC."""
    least, most = span_by_aic(*np.array(models, dtype=float).T[:, :, None], 0.95)
    return least[0], most[0]


def test_one_model_gives_its_log_interval():
    assert span((100, 400, 7)) == pytest.approx(log_interval(0, np.array(100), 400, 0.95))


def test_a_model_reaches_less_far_the_higher_its_aic():
    factor = np.exp(np.sqrt((Z2 - 2) * np.log(1.01)))
    assert span((100, 400, 7), (500, 2500, 9))[1] == pytest.approx(500 * factor)
    assert span((100, 400, 0), (500, 2500, Z2 - 1e-6))[1] == pytest.approx(500, rel=1e-3)
    assert span((100, 400, 0), (500, 2500, Z2 + 1e-6)) == span((100, 400, 0))


def test_edges():
    alone = span((100, 400, 7))
    assert span((100, 400, 7), (np.inf, np.nan, 8)) == (alone[0], np.inf)
    assert span((100, 400, 7), (0, 0, 8)) == (0, alone[1])
    assert span((100, 400, 7), (np.nan, np.nan, 1), (900, 1, np.nan)) == alone
    assert np.isnan(span((np.nan, np.nan, 1))).all()
