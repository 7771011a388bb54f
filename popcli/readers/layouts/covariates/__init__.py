"""Moved. This name stays only until its last user has switched."""
