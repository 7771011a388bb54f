"""Tables of samples that their header gives away, whatever file they came in."""

import re

from popcli.readers.names import plain
from popcli.readers.records.source import Source

MOTHUR = re.compile(r"label,group,num\w+")


def mothur_columns(source: Source) -> list[int]:
    """The positions of the label, the sample and the number of OTUs, if this is mothur's table."""
    first = [at for at, name in enumerate(source.names[:9]) if name][:3]
    return first if MOTHUR.fullmatch(",".join(plain(source.names[at]) for at in first)) else []
