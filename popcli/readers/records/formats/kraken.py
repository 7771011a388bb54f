"""Kraken's and Bracken's reports. Every rank counts the same reads, so only species are kept."""

import re

from popcli.readers.records.record import Grid, grid_of, matched_lines
from popcli.readers.records.source import Source

# Per cent, reads of the clade, its own reads, perhaps two counts of minimizers, rank, id, name.
TAXON = re.compile(r" *\d+\.\d+\t(\d+)\t\d+\t(?:\d+\t\d+\t)?([URDKPCOFGS]\d*|-)\t\d+\t(.*)")
# KrakenUniq has comments and a header, three figures on k-mers, and the id before the rank.
UNIQ_HEADER = re.compile(r"(?:(?:#.*)?\n)*%\treads\ttaxReads\tkmers\tdup\tcov\ttaxID\trank\t.*")
UNIQ_TAXON = re.compile(r"[^\t]+\t(\d+)\t(?:[^\t]*\t){5}([^\t]*)\t(.*)")


def recognises(source: Source, start: str) -> bool:
    return bool(TAXON.match(start) or UNIQ_HEADER.match(start))


def read(source: Source, text: str) -> Grid:
    pattern, species = TAXON, "S"
    if header := UNIQ_HEADER.match(text):
        pattern, species = UNIQ_TAXON, "species"
        text = "\n" * header[0].count("\n") + text[header.end() :]
    source.format, taxa = "kraken", matched_lines(source, text, pattern, "a Kraken report")
    rows = [(line, [taxon[3], taxon[1]]) for line, taxon in taxa if taxon[2] == species]
    if not rows:
        raise source.refusal(f"the Kraken report has no species: no line has the rank {species}.")
    source.remarks.append("species only")
    return grid_of(["species", "reads"], rows)
