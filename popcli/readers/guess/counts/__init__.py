"""Which layout a table of counts has, and which columns have its roles."""
