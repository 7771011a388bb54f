"""`popcli petersen`: population size from marking and recapture."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

import click

from popcli.cli.command import Command
from popcli.cli.options import Output, file_options, output_options
from popcli.cli.survey import by_option, check_one_input, from_files, typed, weights_option
from popcli.cli.values import several, whole_number
from popcli.errors import UsageError
from popcli.readers.options import FileOptions

FILES = [
    ("series", "a row a sample: caught, recaptured, perhaps released (or n, m, R)"),
    ("histories", "a row a unit: 0 or 1 for each sample, perhaps with a frequency"),
]
METHODS = [
    ("petersen", "two samples: MC/R; recommended with --inverse"),
    ("chapman", "two samples: nearly unbiased; recommended"),
    ("bailey", "two samples: for a second sample drawn with replacement"),
    ("darroch", "a series: recommended, with the exact interval"),
    ("czen-dzan, chapman-ml", "a series that catches little of the population"),
    ("schnabel", "a series, by the marks at large before each sample"),
    ("schnabel-chapman", "the same, less biased; recommended if some were kept"),
    ("schumacher", "a series, by a line through the shares marked"),
]
EXAMPLES = [
    ("Two samples", "popcli petersen --marked 200 --caught 120 --recaptured 24"),
    ("A series of samples, or capture histories", "popcli petersen catches.csv"),
    ("2,000 single draws", "popcli petersen --sizes 1 --samples 2000 --distinct 1800"),
]


@click.command(
    "petersen", cls=Command, examples=EXAMPLES, sections=[("Files", FILES), ("Methods", METHODS)]
)
@click.option("--marked", type=whole_number(), metavar="M", help="Marked in the first sample.")
@click.option("--caught", type=whole_number(), metavar="C", help="Caught in the second sample.")
@click.option("--recaptured", type=whole_number(), metavar="R", help="Of those caught, the marked.")
@click.option("--inverse", is_flag=True, help="The second sample went on until R were recaptured.")
@click.option(
    "--sizes", type=several(whole_number(1)), metavar="A,B,...", help="The size of each sample."
)
@click.option(
    "--samples", type=whole_number(2), metavar="K", help="The number of samples, if of one size."
)
@click.option(
    "--distinct", type=whole_number(), metavar="V", help="Different units in all the samples."
)
@by_option
@weights_option
@file_options
@output_options
def command(
    marked: int | None,
    caught: int,
    recaptured: int,
    inverse: bool,
    sizes: Sequence[int] | None,
    samples: int | None,
    distinct: int,
    by: str | None,
    weights: str | None,
    files: Sequence[str],
    file_options: FileOptions,
    output: Output,
) -> int:
    """Estimate a population's size by marking and recapture.

    Give two samples as --marked, --caught and --recaptured; a series as --sizes and --distinct; or
    files of either. With no recaptures there is a lower limit and no upper one.
    """
    check_one_input(files, ("marked", "caught", "recaptured"), ("sizes", "distinct"))
    if samples and not sizes:
        raise UsageError("--samples goes with --sizes and --distinct.")

    from popcli.cli.publish import publish
    from popcli.core.results import Note, Origin
    from popcli.core.surveys import recapture
    from popcli.core.surveys.samples import Series, TwoSamples
    from popcli.core.surveys.series import estimate_series
    from popcli.report.outcome import Outcome
    from popcli.report.surveys.recapture import recapture_outcome

    def analyse(origin: Origin, data: TwoSamples | Series, notes: Sequence[Note] = ()) -> Outcome:
        if isinstance(data, TwoSamples):
            findings = (recapture.inverse if inverse else recapture.direct)(data, output.level)
        elif inverse:
            raise UsageError("--inverse is for two samples, not for a series.")
        else:
            findings = estimate_series(data, output.level)
        return recapture_outcome(origin, data, findings.after(notes), inverse)

    if marked is not None:
        pair = TwoSamples(marked, caught, recaptured)
        return publish([analyse(typed("totals", "two samples"), pair)], output)
    if sizes:
        series = Series(_tallied(sizes, samples), distinct)
        return publish([analyse(typed("totals", "a series"), series)], output)

    from popcli.readers.layouts.surveys.recapture import find_recaptures

    find = partial(find_recaptures, weights=weights)
    otherwise = "--marked, --caught and --recaptured"
    outcomes = from_files(
        files, file_options, find, analyse, by=by, columns=[weights], otherwise=otherwise
    )
    return publish(outcomes, output)


def _tallied(sizes: Sequence[int], samples: int | None) -> dict[int, int]:
    """How many samples there are of each size."""
    if len(sizes) == 1:
        if samples is None:
            raise UsageError("give --sizes for two or more samples, or one size and --samples.")
        return {sizes[0]: samples}
    if samples not in (None, len(sizes)):
        raise UsageError(f"--sizes lists {len(sizes):,} samples, but --samples says {samples:,}.")
    return Counter(sizes)
