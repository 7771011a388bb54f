"""What the columns of a named format mean, as the flags that a user would give."""

from dataclasses import fields, replace
from typing import TypeVar

from popcli.readers.records.table import Table
from popcli.readers.spec import Flag, Spec

Options = TypeVar("Options", bound=Spec)

FLAGS: dict[str | None, dict[str, Flag]] = {
    "secr": {"id": "2", "seen_in": "3", "by": "1"},
    "uniq-c": {"layout": "units", "count": "1"},
    "kraken": {"layout": "units", "count": "reads"},
    "mothur-rabund": {"layout": "units", "count": "count", "by": "label"},
    "mothur-sabund": {"count": "count", "weights": "frequency", "by": "label"},
}


def preset(table: Table, options: Options) -> Options:
    """The options with the format's flags, unless the user says otherwise what its columns are."""
    flags = dict(FLAGS.get(table.source.format, {}))
    if not flags or not flags.keys() <= {field.name for field in fields(options)}:
        return options
    if any(getattr(options, name, None) for name in ("layout", "count", "id")):
        return options
    # A file of one session or one label is one data set, and needs no name.
    if "by" in flags and (options.by or len(table.column(str(flags["by"])).lexicon) == 1):
        del flags["by"]
    return replace(options, **flags)  # type: ignore[arg-type]
