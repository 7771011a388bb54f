"""Moved. This name stays only until its last user has switched."""

from popcli.readers.plain.covariates.formula import *  # noqa: F403
