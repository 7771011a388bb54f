"""Kraken's and Bracken's reports. Every rank counts the same reads, so only species are kept."""

import re

from popcli.readers.records.record import Grid, Traits, grid_of
from popcli.readers.records.source import Source

# Per cent, reads of the clade, its own reads, perhaps two counts of minimizers, rank, id, name.
TAXON = re.compile(r" *\d+\.\d+\t(\d+)\t\d+\t(?:\d+\t\d+\t)?([URDKPCOFGS]\d*|-)\t\d+\t(.*)")


def recognises(source: Source, start: str) -> bool:
    return bool(TAXON.match(start))


def read(source: Source, text: str) -> Grid:
    rows = []
    for line, each in enumerate(text.split("\n"), start=1):
        taxon = TAXON.match(each)
        if each.strip() and not taxon:
            raise source.refusal("this is not a line of a Kraken report, as the first is.", line)
        if taxon and taxon[2] == "S":
            rows.append((line, [taxon[3], taxon[1]]))
    if not rows:
        raise source.refusal("the Kraken report has no species: no line has the rank S.")
    return grid_of(["species", "reads"], rows, Traits("kraken"))
