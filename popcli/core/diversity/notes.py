"""Why a diversity is missing, or is not to be trusted."""

import shlex
from collections.abc import Sequence

from popcli.core.counts.cells import in_batches
from popcli.core.counts.data import CountData
from popcli.core.counts.diagnostics.singletons import few_singletons_notes
from popcli.core.counts.effort.curve import NO_OCCASIONS
from popcli.core.diversity.catalogue import FARTHEST
from popcli.core.diversity.standard import Standard
from popcli.core.results import Note, Origin
from popcli.wording import chance, listed

BEYOND_REACH = Note(
    "too_far",
    f"The standard needs over {FARTHEST} times the effort made, which these formulas cannot "
    "foresee. Choose a lower one, or see popcli extrapolate for the richness.",
)
BELOW_ONE_DRAW = Note(
    "too_far",
    "A single sighting or sample already has a higher coverage than the standard, so no part of "
    "the data matches it. Choose a higher --coverage, or compare at one size.",
)
HAS_OCCASIONS = Note(
    "has_occasions",
    "--sightings is for counts of individuals, and these are presences in samples. Use --samples.",
)
POOLED = Note(
    "pooled_tail",
    "The pooled last row hides the counts of the common species, which coverage and diversity "
    "need. Give the counts in full.",
)
EMPTY = Note("nothing_caught", "No species was seen in this sample.")
NO_DOUBLETONS = Note(
    "bias_corrected",
    "No species was seen exactly twice, so the number missed is in its bias-corrected form, which "
    "is 0 for a lone singleton. The coverage is then rough.",
)
ONE_DRAW = Note(
    "no_repeats", "A single sighting or sample cannot show how complete it is, or what it missed."
)
NO_PAIRS = Note("no_repeats", "No species was seen twice, so any number could be equally common.")
FAILED_REPLICATES = Note(
    "failed_replicates", "Too many bootstrap samples have no finite value to give an interval."
)
ONLY_SINGLETONS = Note.warning(
    "no_repeats",
    "No species was seen twice, so the coverage is all but 0, and the numbers say only how much "
    "was collected. Sample more.",
)
ONE_SPECIES = Note(
    "one_species", "Only one species was seen, so nothing shows how many rare ones were missed."
)
NO_SINGLETONS = Note.warning(
    "no_singletons",
    "No species was seen exactly once, so the coverage is taken as 100%. If singletons were "
    "filtered out, as by denoising, that is false: compare at one size, by Shannon or Simpson.",
)
FEW_SINGLETONS = Note.warning(
    "few_singletons",
    "Fewer species were seen once than the other counts imply. If singletons were filtered out, "
    "the coverage is too high: compare at one size, by Shannon or Simpson.",
)
EXTRAPOLATED = Note(
    "extrapolated",
    "The standard lies beyond the effort made. The richness is then a forecast, which tends to "
    "run low.",
)
UNEQUAL_COVERAGE = Note.warning(
    "unequal_coverage",
    "No sample that still has singletons reaches a coverage of 100%. The numbers are those of the "
    "sample as it is, so they depend on its effort.",
)


# The reader's notes that are about the methods of `compare`.
NOT_FOR_DIVERSITY = ("few_occasions", "unequal_occasions", "pooled_tail")


def unsuited(standard: Standard) -> Note:
    return NO_OCCASIONS if standard.kind == "samples" else HAS_OCCASIONS


def on_reading(data: CountData) -> list[Note]:
    return [note for note in data.notes if note.code not in NOT_FOR_DIVERSITY]


def on_samples(datasets: Sequence[CountData]) -> list[list[Note]]:
    lack_singletons = {
        positions[table]
        for positions, cells in in_batches(datasets)
        for table in few_singletons_notes(cells)
    }
    return [
        [*on_reading(data), *_on_counts(data, position in lack_singletons)]
        for position, data in enumerate(datasets)
    ]


def _on_counts(data: CountData, lacks_singletons: bool) -> list[Note]:
    if data.counts.max() == 1:
        return [ONLY_SINGLETONS]
    if data.weights.sum() == 1:
        return [ONE_SPECIES]
    if data.counts.min() > 1:
        return [NO_SINGLETONS]
    if 2 not in data.counts:
        return [NO_DOUBLETONS]
    return [FEW_SINGLETONS] if lacks_singletons else []


def on_standard(standard: Standard, effort: float, coverage: float) -> list[Note]:
    """`effort` is the multiple of the effort made that the standard takes."""
    if standard.is_as_observed and coverage < 1:
        return [UNEQUAL_COVERAGE]
    return [EXTRAPOLATED] if effort > 1 else []


def on_poor_samples(standard: Standard) -> list[Note]:
    if standard.without_poor is None:
        return []
    names = listed([origin.group or origin.source for origin in standard.poor])
    is_one = len(standard.poor) == 1
    message = (
        f"{names} {'drags' if is_one else 'drag'} the standard down to a coverage of "
        f"{as_coverage(standard.value)}, from {as_coverage(standard.without_poor)}, so the others "
        f"lose much of their data. To leave {'it' if is_one else 'them'} out, "
        f"{_leaving_out(standard.poor)}."
    )
    return [Note.warning("low_standard", message)]


def as_coverage(share: float) -> str:
    """A percentage of one decimal, or as many as show that it is neither 0 nor 100."""
    return chance(share) if 0 < min(share, 1 - share) < 0.001 else f"{share:.1%}"


def _leaving_out(origins: Sequence[Origin]) -> str:
    flags = [_flag_to_leave_out(origin) for origin in origins]
    if all(flags) and flags[0].startswith("--where"):
        return f"add {' '.join(flags)}"
    if all(flags):
        return f"add --skip-columns {shlex.quote(','.join(e.group or '' for e in origins))}"
    if all(origin.group is None for origin in origins):
        return "give only the other files"
    return "name its rows with --skip-lines, or keep the others with --where"


def _flag_to_leave_out(origin: Origin) -> str:
    """Empty where no one flag does it. A comma would part the name."""
    if origin.group is None or "," in origin.group:
        return ""
    if origin.layout == "samples-in-columns" and not origin.keys:
        return "--skip-columns"
    columns = list(origin.keys)
    if not columns and "--names" in origin.flags:
        columns = [origin.flags[origin.flags.index("--names") + 1]]
    return f"--where {shlex.quote(f'{columns[0]}!={origin.group}')}" if len(columns) == 1 else ""
