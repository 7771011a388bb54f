"""Moved. This name stays only until its last user has switched."""

from popcli.readers.plain.covariates.design import *  # noqa: F403
