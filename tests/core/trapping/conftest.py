import numpy as np
import pytest


@pytest.fixture(autouse=True)
def _infinities_are_ordinary():
    with np.errstate(all="ignore"):
        yield
