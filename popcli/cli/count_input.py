"""From the input options to count data sets, and from those, batch by batch, to outcomes."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from popcli.cli.options import paths_or_stdin
from popcli.cli.progress import progress
from popcli.core.counts.cells import Cells, in_batches
from popcli.core.counts.data import CountData
from popcli.core.counts.notes import notes_on_data
from popcli.core.results import Origin, Unreadable
from popcli.errors import InputError, UsageError
from popcli.readers.options import CountOptions, FileOptions
from popcli.report.outcome import Outcome

Datasets = Sequence[CountData | Unreadable]


def load(
    files: Sequence[str],
    frequencies: Sequence[int] | None,
    file_options: FileOptions,
    count_options: CountOptions,
) -> Datasets:
    if frequencies is not None:
        if files or count_options != CountOptions():
            raise UsageError("--frequencies stands in for a file: give no file or column with it.")
        return [_typed_in(frequencies)]
    from popcli.readers.layouts.counts.datasets import read_counts
    from popcli.readers.records.source import source_name

    datasets: list[CountData | Unreadable] = []
    paths = paths_or_stdin(files, " or --frequencies")
    with progress("Reading", len(paths)) as advance:
        for path in paths:
            try:
                datasets += map(_noted, read_counts(path, file_options, count_options))
            except InputError as error:
                datasets.append(Unreadable(Origin(source_name(path)), str(error)))
            advance(1)
    return datasets


def only_one(datasets: Datasets, flag: str) -> None:
    if len(datasets) > 1:
        raise UsageError(f"{flag} takes one data set, and the input has {len(datasets):,}.")


def analysed(
    datasets: Datasets, analyse: Callable[[list[CountData], Cells], list[Outcome]]
) -> list[Outcome | Unreadable]:
    """An outcome for each data set, in the input's order."""
    readable = [data for data in datasets if isinstance(data, CountData)]
    outcomes: dict[int, Outcome] = {}
    with np.errstate(all="ignore"), progress("Estimating", len(readable)) as advance:
        for positions, cells in in_batches(readable):
            members = [readable[position] for position in positions]
            outcomes.update(zip(positions, analyse(members, cells), strict=True))
            advance(len(positions))
    in_order = (outcomes[position] for position in range(len(readable)))
    return [next(in_order) if isinstance(data, CountData) else data for data in datasets]


def _typed_in(frequencies: Sequence[int]) -> CountData:
    if not any(frequencies):
        raise UsageError("--frequencies are all 0, so no unit was seen.")
    weights = np.array(frequencies, dtype=float)
    reading = "frequencies f1, f2 and so on"
    origin = Origin("command line", None, "frequencies", sum(frequencies), reading)
    return CountData(origin, np.flatnonzero(weights) + 1, weights[weights > 0])


def _noted(data: CountData | Unreadable) -> CountData | Unreadable:
    if isinstance(data, Unreadable):
        return data
    return replace(data, notes=(*data.notes, *notes_on_data(data)))
