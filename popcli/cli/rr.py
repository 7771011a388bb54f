"""`popcli rr`: the share with a sensitive trait, from randomised responses."""

from collections.abc import Sequence
from fractions import Fraction
from functools import partial

import click

from popcli.cli.command import Command
from popcli.cli.options import Output, file_options, output_options
from popcli.cli.survey import (
    by_option,
    check_one_input,
    flags,
    from_files,
    given,
    typed,
    weights_option,
)
from popcli.cli.values import PROBABILITY, Name, several, whole_number
from popcli.core.surveys.designs import DESIGNS
from popcli.errors import UsageError
from popcli.readers.options import FileOptions
from popcli.wording import counted

# The design's probabilities by the name of their option, each with a value for every group.
Chances = dict[str, list[Fraction]]

CHANCES = ("p", "innocuous", "forced_yes", "forced_no")
# Enough to recover 1/6 and 0.7 from their floats, so that 1 - 0.7 is exactly 0.3.
LARGEST_DENOMINATOR = 10**12
MEANINGS = [
    (name, design.meaning.format(**{each: flags([each]) for each in CHANCES}))
    for name, design in DESIGNS.items()
]
EXAMPLES = [
    ("From totals", "popcli rr --design warner --p 0.7 --yes 120 --total 300"),
    ("From a file, for each region", "popcli rr poll.csv --design crosswise --p 1/4 --by region"),
    (
        "A die forces some answers",
        "popcli rr poll.csv --design forced --forced-yes 1/6 --forced-no 1/6",
    ),
    (
        "Two groups, with the innocuous share unknown",
        "popcli rr --design unrelated --p 0.7,0.3 --yes 120,150 --total 300,300",
    ),
]


@click.command("rr", cls=Command, examples=EXAMPLES, sections=[("Designs", MEANINGS)])
@click.option(
    "--design",
    type=Name("design", DESIGNS),
    metavar="NAME",
    help="How the answers were masked: see Designs, below.",
)
@click.option(
    "--p",
    type=several(PROBABILITY),
    metavar="P",
    help="The design's probability, as 0.7 or 1/6. For unrelated in two groups: P1,P2.",
)
@click.option(
    "--innocuous",
    type=PROBABILITY,
    metavar="P",
    help="For unrelated: the chance of yes to the innocuous question.",
)
@click.option(
    "--forced-yes",
    type=PROBABILITY,
    metavar="P",
    help="For forced: the chance of being told to say yes. Default: 0.",
)
@click.option(
    "--forced-no",
    type=PROBABILITY,
    metavar="P",
    help="For forced: the chance of being told to say no. Default: 0.",
)
@click.option(
    "--yes",
    type=several(whole_number()),
    metavar="N",
    help="How many said yes; for two groups, N1,N2.",
)
@click.option(
    "--total",
    type=several(whole_number(1)),
    metavar="N",
    help="How many answered; for two groups, N1,N2.",
)
@click.option("--answer", metavar="COL", help="The column of answers.")
@click.option(
    "--group",
    metavar="COL",
    help="With two values of --p: the column that tells the groups apart. "
    "P1 is for the one that sorts first.",
)
@by_option
@weights_option
@file_options
@output_options
def command(
    design: str | None,
    yes: Sequence[int] | None,
    total: Sequence[int],
    answer: str | None,
    group: str | None,
    by: str | None,
    weights: str | None,
    files: Sequence[str],
    file_options: FileOptions,
    output: Output,
    **probabilities: float | tuple[float, ...] | None,
) -> int:
    """Estimate a sensitive share from randomised responses.

    Give --yes and --total, or files with a row for each person: 0/1, yes/no or true/false. Blank
    answers are counted and left out. Check what --p means in your design: its opposite can reverse
    the answer.
    """
    if design is None:
        raise UsageError(f"give --design: one of {', '.join(DESIGNS)}.")
    check_one_input(files, ("yes", "total"))
    chances = _chances(design, probabilities)
    in_two = len(chances.get("p", ())) == 2
    _check_groups(2 if in_two else 1, yes, total, group)
    line = None if in_two else _line(design, chances)

    from popcli.cli.publish import publish
    from popcli.core.results import Note, Origin
    from popcli.core.surveys.randomised import Answers, one_group, two_groups
    from popcli.report.outcome import Outcome
    from popcli.report.surveys.randomised import share_outcome

    def analyse(origin: Origin, groups: list[Answers], notes: Sequence[Note] = ()) -> Outcome:
        if line:
            findings = one_group(design, *line, groups[0], output.level)
        else:
            findings = two_groups(chances["p"], groups, output.level)
        return share_outcome(origin, groups, chances, findings.after(notes))

    if yes:
        return publish([analyse(typed("totals", "totals"), list(map(Answers, yes, total)))], output)

    from popcli.readers.layouts.surveys.answers import find_answers

    find = partial(find_answers, answer=answer, weights=weights, group=group)
    columns, otherwise = [answer, weights, group], "--yes and --total"
    outcomes = from_files(
        files, file_options, find, analyse, by=by, columns=columns, otherwise=otherwise
    )
    return publish(outcomes, output)


def _chances(design: str, probabilities: dict[str, float | tuple[float, ...] | None]) -> Chances:
    """Exactly those that the design needs."""
    chances = {
        name: [_exact(each) for each in (value if isinstance(value, tuple) else [value])]
        for name, value in probabilities.items()
        if value is not None
    }
    needs = DESIGNS[design].needs
    if foreign := [name for name in given(*CHANCES) if name not in needs]:
        raise UsageError(f"{design} takes {flags(needs)}, not {flags(foreign)}.")
    if len(chances.get("p", ())) > 1:
        _check_two_values(design, chances)
        return chances
    if design == "forced" and chances:
        return {name: chances.get(name, [Fraction(0)]) for name in needs}
    if missing := [name for name in needs if name not in chances]:
        other_way = " If that share is unknown, give --p for two groups." * ("p" in chances)
        raise UsageError(f"{design} needs {flags(missing)}.{other_way}")
    return {name: chances[name] for name in needs}


def _exact(probability: float) -> Fraction:
    return Fraction(probability).limit_denominator(LARGEST_DENOMINATOR)


def _check_two_values(design: str, chances: Chances) -> None:
    p = chances["p"]
    if design != "unrelated" or len(p) > 2:
        raise UsageError("--p takes one value, or two for the design unrelated in two groups.")
    if "innocuous" in chances:
        raise UsageError("give either --innocuous or two values of --p, not both.")
    if p[0] == p[1]:
        raise UsageError(f"--p is {float(p[0]):g} in both groups, and must differ between them.")


def _check_groups(
    groups: int, yes: Sequence[int] | None, total: Sequence[int], group: str | None
) -> None:
    if yes and not len(yes) == len(total) == groups:
        raise UsageError(
            f"the design is for {counted(groups, 'group')}, so give --yes and --total "
            f"{counted(groups, 'value')} each."
        )
    if not yes and groups == 2 and not group:
        raise UsageError("with two values of --p, name the column of the groups with --group.")
    if group and groups == 1:
        raise UsageError("--group goes with two values of --p. For a result a group, use --by.")


def _line(design: str, chances: Chances) -> tuple[Fraction, Fraction]:
    """The a and b of P(yes) = a + b·π."""
    values = {name: value for name, (value,) in chances.items()}
    a, b = DESIGNS[design].line(*values.values())
    setting = " and ".join(f"{flags([name])} {float(value):g}" for name, value in values.items())
    if design == "forced" and b < 0:
        raise UsageError(f"{setting} add up to more than 1.")
    if b == 0:
        raise UsageError(
            f"with {setting}, yes is as likely with the trait as without: the answers say nothing."
        )
    return a, b
