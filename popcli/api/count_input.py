"""From a function's arguments to data sets of counts, and then, batch by batch, to results."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from typing import Any, Self, SupportsFloat, TypeAlias, cast

from popcli.api.function import arguments_of
from popcli.api.inputs import (
    Tables,
    is_batch,
    is_pandas,
    is_table,
    spec_of,
    tables,
)
from popcli.api.loop import Analyser, Found, read_each
from popcli.api.options import (
    COVARIATE_OPTIONS,
    LEAST_CHANCE,
    SHAPE_OPTIONS,
    checked,
    declared,
    flag_of,
)
from popcli.api.reading_options import CountKeywords, TableKeywords
from popcli.api.values import TEXT
from popcli.core.counts.catalogue import METHODS, MODELS, Combination
from popcli.core.counts.cells import Cells, in_batches
from popcli.core.counts.data import CountData
from popcli.core.counts.notes import notes_on_data
from popcli.core.results import Unreadable
from popcli.errors import InputError, UsageError
from popcli.readers.counts import TYPED, read_counts, typed_counts
from popcli.readers.spec import Spec
from popcli.report.outcome import Outcome
from popcli.wording import listed, quoted

Counts: TypeAlias = Tables | Mapping[Any, SupportsFloat] | Iterable[SupportsFloat]

MOST_TYPED_PATHS = 10
SHAPE_FORMULAS = {"inflation_formula": "omega", "dispersion_formula": "alpha"}
WITH_LEAST_CHANCE = [n for n, m in METHODS.items() if isinstance(m, Combination) and m.has_floor]


@dataclass(frozen=True)
class CountInput:
    """Where the counts are, and how to read them. Nothing has been read yet."""

    data: Any
    frequencies: Sequence[int] | None
    options: Spec

    @classmethod
    def of(cls, variables: Mapping[str, Any]) -> Self:
        """From a function's `locals()`, before it has changed any."""
        arguments = arguments_of(variables)
        covariates = checked([*COVARIATE_OPTIONS, *SHAPE_OPTIONS], arguments)
        strata = tuple(TEXT.each("--strata", arguments.get("strata")))
        spec = spec_of(Spec, CountKeywords, arguments, **covariates, strata=strata)
        frequencies = checked(declared(CountKeywords, but=TableKeywords), arguments).get(
            "frequencies"
        )
        return cls(_in_plain_types(arguments["data"]), frequencies, spec)

    @property
    def has_covariates(self) -> bool:
        options = (*COVARIATE_OPTIONS, *SHAPE_OPTIONS)
        return any(getattr(self.options, each.keyword) for each in options)

    @property
    def varying(self) -> dict[str, str]:
        """The parameters, the rate aside, that are given a formula, each with its flag."""
        given = (key for key in SHAPE_FORMULAS if getattr(self.options, key))
        return {SHAPE_FORMULAS[key]: flag_of(key) for key in given}

    def suited(self, methods: Iterable[str]) -> list[str]:
        """Those of the methods that have every parameter that is given a formula."""
        needed = self.varying.keys()
        return [m for m in methods if needed <= set(MODELS[m].parameters if m in MODELS else ())]

    def check_formulas(self, methods: Iterable[str]) -> None:
        for method in methods:
            if not self.suited([method]):
                raise UsageError(
                    f"with {listed(list(self.varying.values()))} the method must have "
                    f"{listed(list(self.varying))}, and {method} does not. "
                    f"Use --method {listed(self.suited(MODELS), 'or')}."
                )

    def least_chance(self, given: object, methods: Iterable[str]) -> float | None:
        if given is None:
            return None
        chance = LEAST_CHANCE.of(given)
        if self.has_covariates or not set(methods) & set(WITH_LEAST_CHANCE):
            raise UsageError(
                f"--least-chance is for {listed(WITH_LEAST_CHANCE)}, without covariates."
            )
        return chance

    def read(self) -> Found[CountData]:
        datasets = [self._typed()] if self._is_typed else self._from_tables()
        noted = [
            replace(data, notes=(*data.notes, *notes_on_data(data)))
            if isinstance(data, CountData)
            else data
            for data in datasets
        ]
        return Found(noted, self.is_batch)

    @property
    def is_batch(self) -> bool:
        return not self._is_typed and is_batch(self.data)

    @property
    def _is_typed(self) -> bool:
        """Whether the numbers themselves were given, and no table."""
        data = self.data
        are_counts = isinstance(data, list) and not (data and is_table(data[0]))
        return self.frequencies is not None or isinstance(data, Mapping) or are_counts

    def _typed(self) -> CountData:
        rest = replace(self.options, occasions=None, encoding=None, decimal=None)
        rest = replace(rest, delimiter=None, sheet=None)
        for_tables = bool(rest.arguments() or self.options.occasions_column)
        if self.frequencies is not None:
            if self.data is not None or for_tables:
                raise UsageError(
                    "--frequencies stands in for a file: give no file or column with it."
                )
            if not any(self.frequencies):
                raise UsageError("--frequencies are all 0, so no unit was seen.")
            table = dict(enumerate(self.frequencies, start=1))
            return typed_counts(TYPED, "frequencies f1, f2 and so on", table, self.options)
        is_mapping = isinstance(self.data, Mapping)
        source = "mapping" if is_mapping else "sequence"
        if for_tables:
            raise UsageError(f"a {source} has no layout or columns. Give a DataFrame or a file.")
        entries = self.data.values() if is_mapping else self.data
        if any(issubclass(kind, Iterable) and kind is not str for kind in set(map(type, entries))):
            raise UsageError(f"this {source} holds more than numbers. Give a table as a DataFrame.")
        reading = "each count and its frequency" if is_mapping else "each unit's count"
        return typed_counts(f"the {source}", reading, self.data, self.options)

    def _from_tables(self) -> list[CountData | Unreadable]:
        sources = tables(self.data, " or --frequencies")
        return read_each(sources, lambda each: read_counts(each, self.options))


def by_batch(analyse: Callable[[list[CountData], Cells], list[Outcome]]) -> Analyser[CountData]:
    """For an analysis that takes many tables at once: some data sets, and their cells."""

    def analyser(datasets: Sequence[CountData]) -> Iterator[tuple[int, Outcome]]:
        for positions, cells in in_batches(datasets):
            members = [datasets[position] for position in positions]
            yield from zip(positions, analyse(members, cells), strict=True)

    return analyser


def _in_plain_types(data: Any) -> Any:
    """A Series, an array or an iterator as a list or a mapping. Anything else stays as it is."""
    if is_table(data) or not isinstance(data, Iterable) or isinstance(data, Mapping | Set | bytes):
        return data
    entries = data.tolist() if hasattr(data, "tolist") else list(data)
    texts = [each for each in entries if isinstance(each, str)] if isinstance(entries, list) else []
    is_column = hasattr(data, "tolist") or len(texts) > max(len(set(texts)), MOST_TYPED_PATHS)
    if texts and is_column and not any(map(os.path.exists, texts[:MOST_TYPED_PATHS])):
        cause = f"{quoted(texts[0])} is neither a number nor a file."
        advice = "If each entry names the unit that was seen, give their value_counts()."
        raise InputError("the sequence", f"{cause} {advice}")
    if is_pandas(data, "Series"):
        from popcli.api.series import counts_in

        return counts_in(cast(Any, data))
    return entries
