"""The closed models, by name. Free of numpy, for `--help`."""

from dataclasses import dataclass
from typing import Literal

FEWEST_OCCASIONS = 3
# A model with a parameter for each occasion costs the cube of their number.
MOST_OCCASIONS = 400
OPEN = "jolly-seber"


@dataclass(frozen=True)
class Model:
    """`own_chance` names the occasions that have one. With `responds`, a first capture alters it.

    With `heterogeneous`, units differ in ways that no covariate shows.
    """

    allows_for: str
    own_chance: Literal["none", "first", "each"]
    responds: bool = False
    heterogeneous: bool = False

    def parameters(self, occasions: int) -> int:
        levels = {"none": 1, "first": 2, "each": occasions}[self.own_chance]
        return levels + self.responds + self.heterogeneous


MODELS = {
    "m0": Model("nothing", "none"),
    "mt": Model("time", "each"),
    "mb": Model("response", "none", responds=True),
    "mtb": Model("time, response", "each", responds=True),
    "mbh": Model("response, units", "first", responds=True),
    "mh": Model("units", "none", heterogeneous=True),
    "mth": Model("time, units", "each", heterogeneous=True),
}
RESPONDING = tuple(name for name, model in MODELS.items() if model.responds)
# In a simulation: `robust` as `compare` gives it, which takes no trap response into account.
COUNTS_ALONE = "counts"
SIMULATED = ("robust", *MODELS, COUNTS_ALONE, OPEN)
USUALLY_SIMULATED = ("robust", "mt", "mb", "mth")
