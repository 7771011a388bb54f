"""Moved. This name stays only until its last user has switched."""

from popcli.readers.loading import *  # noqa: F403
from popcli.readers.records.table import *  # noqa: F403
