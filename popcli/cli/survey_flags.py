"""The flags that `petersen` and `removal` share."""

from popcli.api.options import GROUPS, ID, LISTS, SEEN_IN, WEIGHTS
from popcli.cli.flags import flag, shared, together

histories = together(
    shared(WEIGHTS, ID, SEEN_IN, LISTS, GROUPS),
    flag("--drop-missing", None, "Leave out a log's rows that lack a value, and say so."),
)
sum_flag = flag("--sum", None, "Also give the total of the groups, or of the files.")
