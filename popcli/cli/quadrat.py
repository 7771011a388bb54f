"""`popcli quadrat`: density and total from plots of equal area."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

import click

from popcli.cli.command import Command
from popcli.cli.options import Output, file_options, output_options
from popcli.cli.survey import by_option, check_one_input, from_files, typed, weights_option
from popcli.cli.values import number, several, whole_number
from popcli.errors import UsageError
from popcli.readers.options import FileOptions

# Wide enough for any unit, and narrow enough that no total overflows.
AREA = number(lambda area: 1e-30 <= area <= 1e30, "an area above 0, from 1e-30 to 1e30")
METHODS = [
    ("sample", "the mean count, with the counts' own variance; recommended"),
    ("poisson", "the mean count, with an exact interval if units lie at random"),
    ("stocked", "from the share of empty quadrats, if units lie at random"),
]
EXAMPLES = [
    (
        "The total, from a file of counts",
        "popcli quadrat plots.csv --quadrat-area 4 --total-area 400",
    ),
    ("The density alone", "popcli quadrat --counts 3,0,2,5,1,0,4,1 --quadrat-area 4"),
    ("From presence and absence", "popcli quadrat --quadrats 80 --empty 21 --quadrat-area 4"),
]


@click.command("quadrat", cls=Command, examples=EXAMPLES, sections=[("Methods", METHODS)])
@click.option(
    "--counts", type=several(whole_number()), metavar="A,B,...", help="The count in each quadrat."
)
@click.option(
    "--quadrats", type=whole_number(1), metavar="K", help="The number of quadrats searched."
)
@click.option("--empty", type=whole_number(), metavar="Q", help="How many of them were empty.")
@click.option(
    "--quadrat-area",
    type=AREA,
    metavar="AREA",
    help="The area of one quadrat. Without it, the density is per quadrat.",
)
@click.option(
    "--total-area",
    type=AREA,
    metavar="AREA",
    help="The region's area, in the same unit. Without it, there is only the density.",
)
@click.option(
    "--fpc", is_flag=True, help="Reduce the variances by the share of the region that was searched."
)
@click.option("--count", metavar="COL", help="The column of counts.")
@click.option("--presence", metavar="COL", help="The column of presence: 0/1 or yes/no.")
@by_option
@weights_option
@file_options
@output_options
def command(
    counts: Sequence[int] | None,
    quadrats: int | None,
    empty: int,
    quadrat_area: float | None,
    total_area: float | None,
    fpc: bool,
    count: str | None,
    presence: str | None,
    by: str | None,
    weights: str | None,
    files: Sequence[str],
    file_options: FileOptions,
    output: Output,
) -> int:
    """Estimate a density and a total from quadrats.

    A file has a row for each quadrat, the empty ones too, with its count or with presence (0/1,
    yes/no). Or give --counts, or --quadrats and --empty. Counts are also tested for clustering.
    """
    check_one_input(files, ("counts",), ("quadrats", "empty"))
    if count and presence:
        raise UsageError("give either --count or --presence, not both.")
    if total_area and not quadrat_area:
        raise UsageError("with --total-area, also give --quadrat-area, in the same unit.")
    if fpc and not total_area:
        raise UsageError("--fpc needs the share that was searched: give --total-area.")

    from popcli.cli.publish import publish
    from popcli.core.results import Note, Origin
    from popcli.core.surveys.quadrat import Quadrats, Region, estimate_quadrats
    from popcli.report.outcome import Outcome
    from popcli.report.surveys.quadrat import quadrat_outcome

    region = Region(quadrat_area, total_area, fpc)

    def analyse(origin: Origin, data: Quadrats, notes: Sequence[Note] = ()) -> Outcome:
        findings = estimate_quadrats(data, region, output.level)
        return quadrat_outcome(origin, data, region, findings.after(notes))

    if counts:
        return publish(
            [analyse(typed("counts", "counts"), Quadrats.counted(Counter(counts)))], output
        )
    if quadrats:
        origin = typed("presence", "presence and absence")
        return publish([analyse(origin, Quadrats(quadrats, empty))], output)

    from popcli.readers.layouts.surveys.quadrats import find_quadrats

    find = partial(find_quadrats, count=count, presence=presence, weights=weights)
    columns, otherwise = [count, presence, weights], "--counts, or --quadrats and --empty"
    outcomes = from_files(
        files, file_options, find, analyse, by=by, columns=columns, otherwise=otherwise
    )
    return publish(outcomes, output)
