"""What the functions return: one data set's result, or a sequence of them."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, TypeAlias, overload

import numpy as np

from popcli.api.caller import CALLER
from popcli.api.options import plot_format
from popcli.api.values import TEXT
from popcli.core.results import Unreadable, messages_by_code
from popcli.errors import InputError, UsageError
from popcli.report.batch import batch_view
from popcli.report.blocks import Block, Bullets
from popcli.report.failures import failures
from popcli.report.files import check_targets
from popcli.report.outcome import Outcome, Outcomes
from popcli.report.provenance import Call
from popcli.report.records import record
from popcli.report.tables import Table, main_table, named_table

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame


@dataclass(frozen=True)
class Report:
    """A call's outcomes, and how they are shown. The command line writes this.

    `overview` is the view of several outcomes, and `usual_table` gives the CSV's columns and
    rows. `together` draws several outcomes in one figure, or one that has no `plot` of its own.
    """

    command: str
    outcomes: Outcomes
    overview: Callable[[Outcomes], Sequence[Block]] = batch_view
    usual_table: Callable[[Outcomes], Table] = main_table
    together: Callable[[Sequence[Outcome]], "Figure"] | None = None
    call: Call | None = None

    def table(self, name: str | None = None) -> Table:
        return named_table(self.outcomes, name) if name else self.usual_table(self.outcomes)

    @np.errstate(all="ignore")
    def view(self) -> Sequence[Block]:
        if len(self.outcomes) == 1 and isinstance(self.outcomes[0], Outcome):
            return self.outcomes[0].view()
        return self.overview(self.outcomes) if self.outcomes else []

    @np.errstate(all="ignore")
    def figure(self) -> "Figure":
        read = [each for each in self.outcomes if isinstance(each, Outcome)]
        if not read:
            errors = (each.error for each in self.outcomes if isinstance(each, Unreadable))
            raise next(errors, InputError("the results", "there is no data set."))
        if len(self.outcomes) == 1 and read[0].plot:
            return read[0].plot(read[0])
        if self.together:
            return self.together(read)
        if read[0].plot is None:
            raise UsageError(f"{self.command} has no plot.")
        raise too_many_for("--plot", len(self.outcomes))

    @np.errstate(all="ignore")
    def html(self) -> str:
        from popcli.report.page import Page

        read = [each for each in self.outcomes if isinstance(each, Outcome)]
        has_figure = read and (self.together or (len(self.outcomes) == 1 and read[0].plot))
        figure = self.figure if has_figure else None
        return Page(self.command, self.outcomes, self.view(), figure, self.call).html()

    def part(self, outcomes: Outcomes) -> "Report":
        return replace(self, outcomes=outcomes)


@dataclass(frozen=True, repr=False, eq=False)
class Shown:
    _report: Report

    def to_frame(self, table: str | None = None) -> "DataFrame":
        """The rows of the command's CSV, as a pandas DataFrame.

        `table` names another, such as "recommended" (a row for each data set) or "strata".
        """
        from pandas import DataFrame

        columns, rows = self._report.table(TEXT.optional("--table", table))
        frame = DataFrame(rows, columns=columns)
        return frame.astype(dict.fromkeys(frame.columns[frame.isna().all()], float))

    def to_html(self, path: str | os.PathLike[str] | None = None) -> str:
        """The report of --format html, as one page. It is also saved if `path` is given."""
        page = self._report.html()
        if path is not None:
            inputs = self._report.call.inputs if self._report.call else ()
            check_targets([os.fspath(path)], [each.path for each in inputs if each.path])
            CALLER.get().write({os.fspath(path): page.encode()})
        return page

    def plot(self, path: str | os.PathLike[str] | None = None) -> "Figure":
        """The figure of the command's --plot, also saved if `path` names a .png, .svg or .pdf."""
        path = None if path is None else os.fspath(path)
        file_format = plot_format(path)
        figure = self._report.figure()
        if path:
            from popcli.report.plots.canvas import as_bytes

            CALLER.get().write({path: as_bytes(figure, file_format)})
        return figure

    def _blocks(self) -> list[Block]:
        # A command says these on standard error.
        return [*self._report.view(), Bullets("Not read", failures(self._report.outcomes))]

    def __repr__(self) -> str:
        from popcli.report.terminal import render

        return render(self._blocks(), styled=False).removesuffix("\n")

    def _repr_html_(self) -> str:
        from popcli.report.html import render

        return render(self._blocks())

    def _records(self) -> list[dict[str, Any]]:
        return [record(self._report.command, each) for each in self._report.outcomes]

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and self._records() == other._records()


@dataclass(frozen=True, repr=False, eq=False)
class Result(Shown):
    """One data set's result. It prints as the command's table, and shows as HTML in a notebook.

    `estimate`, `lower` and `upper` are those of the recommended method, or of the only one. None
    is missing: a `lower` without an `upper` means that the data give no upper limit.
    """

    @property
    def estimate(self) -> float | None:
        """The number to report. None where the data give none: the notes say why."""
        return self._of_answer("estimate")

    @property
    def lower(self) -> float | None:
        """The lower limit of the estimate's interval."""
        return self._of_answer("lower")

    @property
    def upper(self) -> float | None:
        """The upper limit of the estimate's interval."""
        return self._of_answer("upper")

    @property
    def method(self) -> str | None:
        """The method that gave the estimate."""
        return self._of_answer("method")

    @property
    def group(self) -> str | None:
        """The data set's group or sample, if its table has several."""
        return self._outcome.origin.group if self._outcome.origin else None

    @property
    def notes(self) -> dict[str, str]:
        """The warnings and remarks on the estimate and its data: each code, with its message."""
        if isinstance(self._outcome, Unreadable):
            return {}
        notes = (*self._outcome.notes, *(self._of_answer("notes") or ()))
        return messages_by_code(notes)

    @property
    def error(self) -> str | None:
        """Why this data set of a batch could not be read, if it could not."""
        return self._outcome.message if isinstance(self._outcome, Unreadable) else None

    def to_dict(self) -> dict[str, Any]:
        """Exactly the command's JSON."""
        return self._records()[0]

    @property
    def _outcome(self) -> Outcome | Unreadable:
        return self._report.outcomes[0]

    def _of_answer(self, name: str) -> Any:
        answer = self._outcome.answer if isinstance(self._outcome, Outcome) else None
        return answer and getattr(answer, name)


@dataclass(frozen=True, repr=False, eq=False)
class Results(Shown, Sequence[Result]):
    """A result for each data set, in the input's order. One that was not read has an `error`.

    A group's name picks its result, as a position does.
    """

    def __len__(self) -> int:
        return len(self._report.outcomes)

    @overload
    def __getitem__(self, position: int | str) -> Result: ...
    @overload
    def __getitem__(self, position: slice) -> "Results": ...
    def __getitem__(self, position: int | str | slice) -> "Result | Results":
        if isinstance(position, str):
            return {each.group: each for each in self}[position]
        if isinstance(position, slice):
            return Results(self._report.part(self._report.outcomes[position]))
        if not -len(self) <= position < len(self):
            advice = f'A group is picked by its name as text, as in results["{position}"].'
            raise IndexError(f"there are only {len(self):,} results. {advice}")
        return Result(self._report.part((self._report.outcomes[position],)))


if TYPE_CHECKING:

    class OneOrMany(Result, Results):
        """Only a file can tell whether it holds several data sets, so either use type-checks."""

else:
    OneOrMany: TypeAlias = Result | Results


def results(command: str, outcomes: Outcomes, *, batch: bool = False, **showing: Any) -> OneOrMany:
    """One result, or a sequence for a `batch` or for groups. `showing` is as in `Report`."""
    first, *others = outcomes
    if isinstance(first, Unreadable) and not others:
        raise first.error
    several = batch or others or (first.origin and first.origin.group is not None)
    kind: Any = Results if several else Result
    return kind(Report(command, tuple(outcomes), **showing))


def report_of(shown: Shown) -> Report:
    return shown._report


def made_by(call: Call, shown: Shown) -> Shown:
    return replace(shown, _report=replace(shown._report, call=call))


def too_many_for(flag: str, datasets: int) -> UsageError:
    advice = "Leave out --by, or give one file or group at a time."
    return UsageError(f"{flag} takes one data set, and the input has {datasets:,}. {advice}")
