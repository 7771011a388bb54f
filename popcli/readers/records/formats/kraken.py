"""Kraken's and Bracken's reports. Every rank counts the same reads, so only species are kept."""

import re

from popcli.readers.records.record import Grid, grid_of, matched_lines
from popcli.readers.records.source import Source

# Per cent, reads of the clade, its own reads, perhaps two counts of minimizers, rank, id, name.
TAXON = re.compile(r" *\d+\.\d+\t(\d+)\t\d+\t(?:\d+\t\d+\t)?([URDKPCOFGS]\d*|-)\t\d+\t(.*)")


def recognises(source: Source, start: str) -> bool:
    return bool(TAXON.match(start))


def read(source: Source, text: str) -> Grid:
    source.format, taxa = "kraken", matched_lines(source, text, TAXON, "a Kraken report")
    rows = [(line, [taxon[3], taxon[1]]) for line, taxon in taxa if taxon[2] == "S"]
    if not rows:
        raise source.refusal("the Kraken report has no species: no line has the rank S.")
    return grid_of(["species", "reads"], rows)
