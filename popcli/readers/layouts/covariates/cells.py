"""Moved. This name stays only until its last user has switched."""

from popcli.readers.plain.covariates.cells import *  # noqa: F403
