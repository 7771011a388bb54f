"""The one loop of every command that reads: tables to data sets, and those to results."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Generic, Protocol, TypeVar

from popcli.api.caller import CALLER, progress
from popcli.api.results import OneOrMany, results, too_many_for
from popcli.core.results import DataSet, Origin, Unreadable
from popcli.errors import InputError, UsageError
from popcli.readers.records.source import Input, source_name
from popcli.report.outcome import Outcome

if TYPE_CHECKING:
    from popcli.api.spanning import Spanning


class HasOrigin(Protocol):
    @property
    def origin(self) -> Origin: ...


Data = TypeVar("Data", bound=HasOrigin)
# Takes the data sets, and gives each one's position and outcome, in the order that suits it.
Analyser = Callable[[Sequence[Data]], Iterable[tuple[int, Outcome | Unreadable]]]


@dataclass(frozen=True)
class Found(Generic[Data]):
    """The data sets in the input's order. A batch is a list of tables, however short."""

    datasets: Sequence[Data | Unreadable]
    is_batch: bool = False

    @property
    def readable(self) -> list[Data]:
        return [each for each in self.datasets if not isinstance(each, Unreadable)]


def read_each(
    sources: Sequence[Input], read: Callable[[Input], Iterable[Data | Unreadable]]
) -> list[Data | Unreadable]:
    """A table that cannot be read is reported in its place, and the rest go on."""
    datasets: list[Data | Unreadable] = []
    with progress("Reading", len(sources)) as advance:
        for source in sources:
            try:
                datasets += list(read(source))
            except InputError as error:
                datasets.append(Unreadable(Origin(source_name(source)), error))
            advance(1)
    return datasets


def one_by_one(analyse: Callable[[Data], Outcome]) -> Analyser[Data]:
    """For an analysis that gains nothing from batches."""

    def analyser(datasets: Sequence[Data]) -> Iterator[tuple[int, Outcome | Unreadable]]:
        for position, each in enumerate(datasets):
            try:
                yield position, analyse(each)
            except UsageError as error:
                # The options do not suit this data set. They may suit the others.
                if len(datasets) == 1:
                    raise
                failure = InputError(each.origin.source, str(error), group=each.origin.group)
                yield position, Unreadable(each.origin, failure)

    return analyser


def analysed(
    command: str,
    found: Found[Data],
    analyser: Analyser[Data],
    spanning: "Spanning | None" = None,
    **showing: Any,
) -> OneOrMany:
    """A result for each data set, and then those that span them. `showing` is as in `Report`."""
    if spanning:
        spanning.check(found.datasets, found.is_batch)
        showing = spanning.showing | showing
    if (flag := CALLER.get().wants_one) and len(found.datasets) > 1 and "together" not in showing:
        raise too_many_for(flag, len(found.datasets))
    readable = found.readable
    done: dict[int, Outcome | Unreadable] = {}
    with progress("Estimating", len(readable)) as advance:
        for position, outcome in analyser(readable):
            done[position] = _with_data(outcome, readable[position])
            advance(1)
    in_order = (done[position] for position in range(len(readable)))
    outcomes = [e if isinstance(e, Unreadable) else next(in_order) for e in found.datasets]
    if spanning:
        outcomes = spanning.added_to(outcomes)
    return results(command, outcomes, batch=found.is_batch, **showing)


def _with_data(outcome: Outcome | Unreadable, dataset: object) -> Outcome | Unreadable:
    if isinstance(outcome, Unreadable) or outcome.data is not None:
        return outcome
    return replace(outcome, data=dataset.data if isinstance(dataset, DataSet) else dataset)
