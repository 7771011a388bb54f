"""The rows that --skip-lines and --where keep, chosen block by block before they are held."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from popcli.core.arrays import Integers, Mask
from popcli.errors import did_you_mean
from popcli.readers.choices import Lines
from popcli.readers.conditions import DATE, NUMBER, Condition
from popcli.readers.names import all_quoted, label
from popcli.readers.records.lexicon import Lexicon
from popcli.readers.records.numbering import Vocabulary
from popcli.readers.records.record import Spans
from popcli.readers.records.source import Source
from popcli.readers.records.table.codes import missing_in, recoded, spellings
from popcli.readers.spec import as_flag
from popcli.wording import counted, quoted

COMPARISONS = {"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal}
# So many of a column's values are remembered, and so many shown if one is absent.
MOST_REMEMBERED, MOST_SHOWN = 1_000, 12


def among(lines: Integers, runs: Sequence[Lines]) -> Mask:
    """`runs` are in order, and apart."""
    edges = [edge for run in runs for edge in (run.first, run.last + 1)]
    return np.asarray(np.searchsorted(edges, lines, side="right") % 2 == 1)


@dataclass
class Test:
    """A condition on the column at `position`, with what it has met there so far."""

    condition: Condition
    position: int
    met: dict[str, None] = field(default_factory=dict)
    found: set[str] = field(default_factory=set)
    blank_rows: int = 0

    def passes(self, lexicon: Lexicon, name: str) -> tuple[Mask, Mask]:
        """Which texts pass, and which cannot be compared."""
        operator, values = self.condition.operator, self.condition.values
        if operator in COMPARISONS:
            passed, known = self._compared(lexicon)
            wrong = ~known & ~lexicon.missing
            # Files that were joined have their header again.
            if wrong.any() and (header := lexicon.find(name)) >= 0:
                wrong[header] = False
            return passed & known, wrong
        if "~" in operator:
            sought = values[0].casefold()
            passed = np.array([sought in text.casefold() for text in lexicon.texts], dtype=bool)
        else:
            wanted = spellings(values)
            passed = np.array([text in wanted for text in lexicon.texts], dtype=bool)
            self.found.update(map(lexicon.__getitem__, np.flatnonzero(passed).tolist()))
            if len(self.met) < MOST_REMEMBERED:
                self.met.update(dict.fromkeys(lexicon.texts[:MOST_REMEMBERED]))
        return ~passed if operator.startswith("!") else passed, np.zeros_like(passed)

    @property
    def absent(self) -> list[str]:
        values = self.condition.values if self.condition.operator in ("=", "!=") else ()
        return [each for each in values if self.found.isdisjoint(spellings([each]))]

    def _compared(self, lexicon: Lexicon) -> tuple[Mask, Mask]:
        compare, bound = COMPARISONS[self.condition.operator], self.condition.values[0]
        passed, known = np.zeros((2, len(lexicon)), dtype=bool)
        if NUMBER.fullmatch(bound):
            numbers = lexicon.reals
            passed = compare(numbers.values, float(bound))
            known = ~np.isnan(numbers.values) & ~numbers.unsure
            if not (len(bound) == 4 and bound.isdecimal()):
                return passed, known
        # A date is compared only as far as the bound goes, so 2021-05 takes in the whole month.
        others, texts = np.flatnonzero(~known), lexicon.texts
        dates = [at for at in others.tolist() if DATE.match(texts[at])]
        starts = np.array([texts[at][: len(bound)].replace("T", " ") for at in dates], dtype=str)
        passed[dates], known[dates] = compare(starts, bound.replace("T", " ")), True
        return passed, known


@dataclass
class Sieve:
    source: Source
    tests: list[Test]
    rows: int = 0
    kept: int = 0

    def keeps(self, spans: Spans, positions: list[int]) -> Mask:
        """`spans` has the columns at `positions`."""
        source = self.source
        read = ~among(spans.lines, source.options.skip_lines)
        kept, results = read.copy(), []
        for test in self.tests if read.any() else []:
            at, vocabulary = positions.index(test.position), Vocabulary()
            codes = vocabulary.encode(spans.data, spans.starts[:, at], spans.ends[:, at])
            vocabulary.close()
            spelt, codes = vocabulary.decode(codes)
            lexicon = Lexicon(spelt, source.decimal, source.delimiter, source.exact)
            lexicon, codes = recoded(*lexicon.tidied(codes), missing_in(source, [test.position]))
            passed, wrong = test.passes(lexicon, source.names[test.position])
            kept &= (passed | wrong | _unknown(test, lexicon))[codes]
            results.append((test, lexicon, codes, wrong))
        # A cell that cannot be compared matters only in a row that would otherwise be kept.
        for test, lexicon, codes, wrong in results:
            if (unknown := _unknown(test, lexicon)).any():
                test.blank_rows += int(np.count_nonzero(kept & unknown[codes]))
                kept &= ~unknown[codes]
            if wrong.any() and (rows := np.flatnonzero(kept & wrong[codes])).size:
                cause = (
                    f"{self._label(test)} is {quoted(lexicon[codes[rows[0]]])}, which "
                    f"{as_flag('where', test.condition.text)} cannot compare. It takes numbers, "
                    "and dates as 2021-05-31. See --missing, --decimal and --skip-lines."
                )
                raise source.refusal(cause, source.place(spans.lines[rows[0]]))
        self.rows += int(np.count_nonzero(read))
        self.kept += int(np.count_nonzero(kept))
        return kept

    def finish(self) -> None:
        """Say how many rows are left, and which values were sought in vain."""
        source = self.source
        if not (self.tests and self.rows):
            return
        for test in self.tests:
            for value in test.absent[:1]:
                values = sorted(test.met)
                cause = f"no row has {quoted(value)} in {self._label(test)}, which has"
                cause += f" {all_quoted(values, MOST_SHOWN)}.{did_you_mean(value, values)}"
                if any("," in each and value in each for each in values):
                    cause += " Put double quotes around a value that holds a comma."
                if test.condition.operator == "=":
                    raise source.refusal(cause)
                named = [
                    each
                    for each in (value, *values)
                    if quoted(each) in cause or f'"{each}"' in cause
                ]
                source.warn("value_not_found", f"For --where, {cause}", *filter(None, named))
            if test.blank_rows:
                rows, condition = counted(test.blank_rows, "row"), quoted(test.condition.text)
                message = f"Left out by {condition}: {rows} with no value in {self._label(test)}."
                source.warn("where_missing", message)
        flags = " ".join(as_flag("where", test.condition.text) for test in self.tests)
        if not self.kept:
            raise source.refusal(f"{flags} keeps none of the {counted(self.rows, 'row')}.")
        share = f"{self.kept:,} of {counted(self.rows, 'row')}"
        source.remarks.append(share)
        source.note("rows_kept", f"{flags} keeps {share}.")

    def _label(self, test: Test) -> str:
        return label(self.source.names[test.position], test.position)


def _unknown(test: Test, lexicon: Lexicon) -> Mask:
    """The texts that are neither above a bound nor below it."""
    return lexicon.missing & (test.condition.operator in COMPARISONS)
