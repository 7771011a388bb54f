"""The values that a distribution's parameters may be given. Free of numpy, for `--help`."""

from collections.abc import Callable, Mapping, Sequence

from popcli.errors import UsageError

Range = tuple[Callable[[float], bool], str]

RATE: Range = (lambda value: 1e-12 <= value <= 1e12, "from 1e-12 to 1e12")
SHAPE: Range = (lambda value: 0 <= value <= 1e6, "from 0 to 1e6")


def checked_settings(
    settings: Sequence[tuple[str, float]], flag: str, ranges: Mapping[str, Range]
) -> dict[str, float]:
    """Refuse a name given twice, or a value out of its range. Unknown names are the caller's."""
    checked: dict[str, float] = {}
    for name, value in settings:
        if name in checked:
            raise UsageError(f"{flag}: {name} is given twice.")
        if name in ranges and not ranges[name][0](value):
            raise UsageError(f"{flag}: {name} must be {ranges[name][1]}, not {value:g}.")
        checked[name] = value
    return checked
