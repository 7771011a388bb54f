"""What the user asked for, checked for contradictions before any file is opened."""

from itertools import combinations

from popcli.errors import UsageError
from popcli.readers.choices import COUNTS_LAST, IN_COLUMNS, IN_ROWS, LAYOUTS, SIDEWAYS
from popcli.readers.spec import Spec, as_flag

SAMPLES = frozenset({IN_COLUMNS, IN_ROWS})
SIDEWAYS_LAYOUTS = frozenset({SIDEWAYS, COUNTS_LAST})
ROWS = frozenset({"frequencies", "units", "events", "histories"})
# The layouts in which each option has a meaning.
MEANINGFUL = {
    "count": {"frequencies", "units"},
    "id": {"units", "events", "histories"},
    "seen_in": {"events", "histories"},
    "alias": {"events", "histories"},
    "by": ROWS | SAMPLES | SIDEWAYS_LAYOUTS,
    "names": {"units", *SAMPLES, *SIDEWAYS_LAYOUTS},
    "history": {"histories"},
    "lists": {"histories"},
    "groups": {"histories"},
    **dict.fromkeys(["incidence", "pool"], SAMPLES),
    **dict.fromkeys(["weights", "exposure", "strata"], ROWS),
    **dict.fromkeys(["formula", "inflation_formula", "dispersion_formula"], ROWS),
}


def possible_layouts(options: Spec) -> set[str]:
    """Those in which every option that was given has a meaning."""
    for role in ("count", "weights", "id", "by", "seen_in", "exposure", "names", "history"):
        if getattr(options, role) == "":
            raise UsageError(f"{as_flag(role)} needs the name of a column.")
    given = {as_flag(name): each for name, each in MEANINGFUL.items() if getattr(options, name)}
    if options.occasions == "first":
        given["--occasions first"] = {"units", "pairs", *SAMPLES}
    if options.layout:
        given[f"--layout {options.layout}"] = {options.layout}
    for one, other in combinations(given, 2):
        if not given[one] & given[other]:
            is_long = {one, other} == {"--id", "--incidence"}
            advice = " In a long table, name the sample with --seen-in instead." if is_long else ""
            raise UsageError(f"{one} has no meaning with {other}.{advice}")
    if options.incidence and (options.pool or options.occasions == "first"):
        raise UsageError("--incidence counts the samples: leave out --pool and --occasions first.")
    if options.layout == "events" and not options.id:
        raise UsageError("--layout events needs --id, the column that says who was detected.")
    options.check()
    return set(LAYOUTS).intersection(*given.values())


def stated_layout(spec: Spec, response: str | None) -> str:
    """The layout that --layout names, or that the columns' roles leave no doubt about."""
    layouts = possible_layouts(spec)
    if len(layouts) == 1:
        return layouts.pop()
    if spec.id and "events" in layouts:
        return "events"
    if spec.count or response:
        return "units"
    raise UsageError(
        "--exact guesses nothing: give --layout, and the columns that it needs, as in --layout "
        "frequencies --count COL --weights COL."
    )
