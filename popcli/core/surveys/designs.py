"""The randomised-response designs. Free of numpy, so that `--help` can list them."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction


@dataclass(frozen=True)
class Randomiser:
    """P(yes) = a + b·π, where `line` gives a and b from the probabilities named in `needs`.

    `meaning` says what they are the probabilities of, with a place for each one's value.
    """

    needs: tuple[str, ...]
    line: Callable[..., tuple[Fraction, Fraction]]
    meaning: str


CHANCES = ("p", "innocuous", "forced_yes", "forced_no")
DESIGNS = {
    "warner": Randomiser(
        ("p",),
        lambda p: (1 - p, 2 * p - 1),
        '{p} is the chance of "I have the trait", not of its opposite',
    ),
    "unrelated": Randomiser(
        ("p", "innocuous"),
        lambda p, innocuous: ((1 - p) * innocuous, p),
        "{p} is the chance of getting the sensitive question",
    ),
    "forced": Randomiser(
        ("forced_yes", "forced_no"),
        lambda yes, no: (yes, 1 - yes - no),
        "{forced_yes} is the chance of a forced yes, {forced_no} of a no",
    ),
    "crosswise": Randomiser(
        ("p",),
        lambda p: (1 - p, 2 * p - 1),
        '{p} is the chance of an innocuous yes; yes = "both or neither"',
    ),
    "triangular": Randomiser(
        ("p",),
        lambda p: (p, 1 - p),
        '{p} is the chance of an innocuous yes; yes = "at least one"',
    ),
    "mangat": Randomiser(
        ("p",),
        lambda p: (1 - p, p),
        "{p} is the chance that one without the trait must say no",
    ),
}
