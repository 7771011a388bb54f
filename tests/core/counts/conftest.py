import numpy as np
import pytest


@pytest.fixture
def engine():
    """The engine treats infinities as ordinary values; the commands set this up in the same way."""
    with np.errstate(all="ignore"):
        yield
