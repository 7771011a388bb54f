"""Moved. This name stays only until its last user has switched."""

from popcli.readers.spec import *  # noqa: F403
