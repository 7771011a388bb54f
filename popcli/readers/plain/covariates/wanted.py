"""What the user wants to know of each unit, beside its count."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from popcli.errors import UsageError
from popcli.readers.names import plain
from popcli.readers.plain.covariates.formula import Formula, parse_formula
from popcli.readers.records.table import Table
from popcli.readers.spec import Spec
from popcli.wording import quoted


@dataclass(frozen=True)
class Wanted:
    """`others` has the formulas of "alpha" and "omega". Each of `strata` crosses some columns.

    While it `is_open`, it takes the table to say which columns are meant: see `settled`.
    """

    formula: Formula | None = None
    others: Mapping[str, Formula] = field(default_factory=dict)
    exposure: str | None = None
    strata: tuple[tuple[str, ...], ...] = ()
    is_open: bool = False

    @property
    def formulas(self) -> list[Formula]:
        return list(filter(None, [self.formula, *self.others.values()]))

    @property
    def response(self) -> str | None:
        return self.formula.response if self.formula else None

    @property
    def dividers(self) -> list[str]:
        return [name for names in self.strata if not (self.is_open and names[1:]) for name in names]

    @property
    def columns(self) -> list[str]:
        """Those that describe a unit, as far as they are known."""
        names = [name for each in self.formulas for name in each.columns]
        return list(dict.fromkeys(filter(None, [*names, self.exposure, *self.dividers])))

    def settled(self, table: Table, spare: Table) -> "Wanted":
        """A dot becomes the columns of `spare`, which have no role."""
        if not self.is_open:
            return self

        def filled(formula: Formula) -> Formula:
            if not formula.is_open:
                return formula
            spelt = {table.column(name).position: name for name in formula.mentioned}
            rest = spare.without(table.column(self.exposure)) if self.exposure else spare
            dot = [spelt.get(c.position, c.name) for c in rest.columns]
            if not dot:
                cause = f"there is no other column for the . in the {formula.title}."
                raise table.refusal(cause)
            return parse_formula(formula.text, formula.title, dot)

        names = set(map(str.casefold, table.names))
        whole = [":".join(each) for each in self.strata]
        return replace(
            self,
            formula=self.formula and filled(self.formula),
            others={name: filled(each) for name, each in self.others.items()},
            strata=tuple(
                (name,) if name.casefold() in names else parts
                for name, parts in zip(whole, self.strata, strict=True)
            ),
            is_open=False,
        )


def wanted_covariates(options: Spec) -> Wanted | None:
    """Checked before any file is opened. None if the counts are all that is wanted."""
    texts = {
        ("rate", "formula"): options.formula,
        ("alpha", "dispersion formula"): options.dispersion_formula,
        ("omega", "inflation formula"): options.inflation_formula,
    }
    others = {
        name: parse_formula(text, title)
        for (name, title), text in texts.items()
        if text is not None
    }
    is_open = any(each.is_open for each in others.values()) or ":" in "".join(options.strata)
    formula = others.pop("rate", None)
    strata = tuple(tuple(each.split(":")) for each in options.strata)
    wanted = Wanted(formula, others, options.exposure, strata, is_open)
    count = wanted.response or options.count
    if count and options.count and plain(count) != plain(options.count):
        raise UsageError(f'the formula\'s count is "{count}", but --count is "{options.count}".')
    for each in wanted.formulas:
        if each is not formula and each.response:
            raise UsageError(f"the {each.title} takes nothing before the ~, as in '~ age + sex'.")
        if count and plain(count) in set(map(plain, each.columns)) - {""}:
            raise UsageError(f"the {each.title} has the count {quoted(count)} as a covariate.")
    return wanted if wanted.formulas or wanted.exposure or strata else None
