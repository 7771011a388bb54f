"""The files of other programs, each known by its signature and made a plain table."""
