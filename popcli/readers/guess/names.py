"""The names that people give their columns."""

import re

from popcli.readers.names import all_quoted as all_quoted
from popcli.readers.names import is_just as is_just
from popcli.readers.names import is_usual as is_usual
from popcli.readers.names import label as label
from popcli.readers.names import plain as plain
from popcli.readers.names import words as words
from popcli.wording import quoted as quoted

LETTERS = frozenset({"x", "y", "k"})
SIGHTINGS = frozenset({"times", "capture", "captures", "abundance"})
COUNT = LETTERS | SIGHTINGS | {"count", "counts", "var1"}
FREQUENCY = frozenset(
    {"f", "fy", "fk", "fx", "nk", "freq", "freqs", "frequency", "frequencies"}
    | {"f y", "f k", "f x", "n k", "n y", "n x"}
    | {"häufigkeit", "fréquence", "effectif", "frecuencia", "frequência", "frequenza", "frequentie"}
    | {"częstość", "liczebność", "частота", "频数", "度数", "빈도"}
)
TAXON = frozenset({"species", "taxon", "taxa", "otu", "asv", "scientific name"})
SPECIES = {"sp", "spp", "spcode", "speciescode", "commonname", "scientificname", "vernacularname"}
ONE_TAXON = re.compile(rf"(?:{'|'.join(TAXON)}) (?:\d+|.)")
IDENTIFIER = TAXON | {"id", "unit", "name", "unnamed"}
UNIT = frozenset({"person", "patient", "subject", "individual", "animal", "tag", "ring", "band"})
UNIT |= {"ear tag", "eartag", "pit tag", "pittag", "client", "participant", "offender", "mrn"}
# What units belong to. Its identifier repeats among rows that are units.
HOME = frozenset(
    {"nest", "litter", "brood", "colony", "herd", "family", "household", "clinic", "hospital"}
    | {"ward", "school", "village", "district", "county", "region", "observer"}
)
# Names that may, or may not, say how many units a row stands for.
HOW_MANY = frozenset({"n", "count", "counts", "number", "cases", "units", "people", "weights"})
# Those that say how many detections a row of a log stands for.
AMOUNT = HOW_MANY | {"individual count", "abundance", "individuals", "quantity", "reads"}
PRESENCE = frozenset({"occurrence status", "present", "presence", "detected"})
TIME = frozenset(
    {"occasion", "occ", "visit", "session", "survey", "period", "pass", "run", "round", "sweep"}
    | {"haul", "year", "month", "week", "day", "night", "date", "hour"}
)
PLACE = frozenset(
    {"site", "plot", "quadrat", "station", "transect", "sample", "location", "trap", "detector"}
    | {"lake", "pond", "island", "stream", "reef", "locality"}
)
VISIT = TIME | PLACE
LIST = frozenset({"list", "source", "register"})
OCCASION = VISIT | LIST
# Numbers that label or describe a unit, and are not taken for its count unless the user says so.
NO_COUNT = (UNIT | VISIT).union(
    {"code", "row", "rownames", "age", "sex", "gender", "zip", "postcode", "dbh", "diameter"},
    {"rank", "no", "nr", "idx", "case", "record", "key", "pid", "uid", "serial"},
)
# Columns of 0 and 1 that describe the unit, and are neither an occasion nor an answer.
TRAITS = frozenset(
    {"sex", "gender", "male", "female", "adult", "juvenile", "age", "group", "dead", "treated"}
)
COORDINATES = frozenset({"lat", "lon", "latitude", "longitude", "easting", "northing"})
# Words in the names of columns that were worked out from the frequencies.
DERIVED = frozenset(
    {"cum", "cumulative", "rel", "relative", "percent", "percentage", "pct", "proportion"}
    | {"expected", "fitted"}
)
NUMBER_OF = frozenset({"number of", "no of", "n", "num"})
HISTORY = frozenset({"ch", "history", "histories"})
TOTAL = frozenset(
    {"total", "totals", "grand total", "subtotal", "totaal", "totale", "totalt", "gesamt"}
    | {"insgesamt", "summe", "razem", "ogółem", "итого", "всего", "合计", "总计", "合計"}
    | {"합계", "รวม"}
)
# These may also be somebody's name, so they mean a total only where the numbers add up.
PERHAPS_TOTAL = frozenset({"sum", "suma", "all", "overall", "n", "σ", ""})
# The words of a first row that says how many plots were searched, as in SpadeR's "T".
SIZE_OF = frozenset({"no", "num", "number", "of", "total", "sampling", "size", "n", "t"})
SEARCHED = frozenset({"effort", "occasions", "plots", "units", "samples", "sites", "quadrats"})
SEARCHED |= {"traps", "plot", "unit", "sample"}


def is_identifier(name: str) -> bool:
    """An empty header marks R's and pandas' row names. "Number of species" and "OTU 7" count."""
    counts_them = is_usual(name, COUNT | FREQUENCY | NUMBER_OF | {"per"})
    counts_them = counts_them or bool(ONE_TAXON.fullmatch(" ".join(words(name))))
    is_id = is_usual(name, {"id"}) and not is_usual(name, {"count of", "number of"})
    return not name or is_id or (is_usual(name, IDENTIFIER) and not counts_them)


def is_species(name: str) -> bool:
    """Only as the whole name: "Carex sp." heads one species, and "sp" a column of them."""
    return is_just(name, TAXON | SPECIES)


def is_amount(name: str) -> bool:
    return " ".join(words(name)) in AMOUNT | PRESENCE


def is_derived(name: str) -> bool:
    return name.startswith("%") or is_usual(name, DERIVED)


def is_total(text: str) -> bool:
    """ "Total", "Total:" or "Total (n)", but not "Total Energies"."""
    first, *rest = words(text) or [""]
    qualifiers = {"n", "all", "seen", "observed", "number", "count", "units"}
    return " ".join([first, *rest]) in TOTAL or (first in TOTAL and set(rest) <= qualifiers)


def may_be_total(text: str) -> bool:
    return is_total(text) or plain(text) in PERHAPS_TOTAL or is_usual(text, {"total", "all"})


def may_be_size(text: str) -> bool:
    said = set(words(text) or [text])
    return not is_total(text) and said <= SIZE_OF | SEARCHED and not said <= {"of", "no"}


def is_size(text: str) -> bool:
    """As "T", "plots" and "plot.no" are. "number" or "size" alone may be a word in a list."""
    said = words(text)
    is_whole = said in (("t",), ("n",)) or len(said) > 1 or plain(text).endswith(("s", "effort"))
    return may_be_size(text) and is_whole
