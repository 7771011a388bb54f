"""Moved. This name stays only until its last user has switched."""

from popcli.readers.datasets import *  # noqa: F403
from popcli.readers.plain.plans import *  # noqa: F403
