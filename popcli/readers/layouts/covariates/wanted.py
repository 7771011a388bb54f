"""Moved. This name stays only until its last user has switched."""

from popcli.readers.plain.covariates.wanted import *  # noqa: F403
