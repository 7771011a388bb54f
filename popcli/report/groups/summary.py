"""What a result that spans data sets adds to the view of its batch."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from popcli.core.results import Note, warnings_among
from popcli.report.blocks import Block, Hint, Paragraph, notes_list, warning_paragraphs
from popcli.report.outcome import Outcome

if TYPE_CHECKING:
    from popcli.report.groups.across import Study

# The layouts of their origins.
TOTAL, ACROSS = "sum", "across"


@dataclass(frozen=True)
class Summary:
    """Such an outcome's `data`. `cells` has further cells of the table, by the group's name."""

    headline: str
    assumes: str
    tables: Sequence[Block] = ()
    cells: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    study: "Study | None" = None
    hints: Sequence[str] = ()

    @property
    def answer(self) -> list[Block]:
        assumes = [Paragraph(self.assumes)] if self.assumes else []
        hints = [Hint(" ".join(self.hints))] if self.hints else []
        return [Paragraph(self.headline, "bold"), *assumes, *hints]

    def view(self, notes: Sequence[Note]) -> list[Block]:
        """When it is shown alone."""
        warnings = warnings_among(notes)
        rest = notes_list(notes, said=warnings)
        return [*self.answer, *warning_paragraphs(warnings), *self.tables, rest]


def summary_of(outcome: Outcome) -> Summary | None:
    return outcome.data if isinstance(outcome.data, Summary) else None
