"""The commands. Each calls readers, then core, then report, and imports them only when run."""
