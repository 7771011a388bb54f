"""Moved. This name stays only until its last user has switched."""

from popcli.readers.counts import *  # noqa: F403
