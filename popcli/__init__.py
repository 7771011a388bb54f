"""Estimate how many were never seen, from how often the others were seen.

    >>> import popcli
    >>> result = popcli.compare({1: 541, 2: 169, 3: 95, 4: 37, 5: 21, 6: 23})
    >>> result.lower < result.estimate
    True

Each command is a function of the same name, and each flag a keyword. Only the names here are
public. They load on first use, so that importing popcli takes no time.
"""

# Nothing is imported here, not even typing: the command cannot handle Ctrl-C until this has run.
TYPE_CHECKING = False

__version__ = "0.3.0"
__all__ = [
    "InputError",
    "Result",
    "Results",
    "UsageError",
    "ci",
    "columns",
    "compare",
    "diversity",
    "extrapolate",
    "fit",
    "gof",
    "lists",
    "petersen",
    "quadrat",
    "removal",
    "rr",
    "shared_species",
    "simulate_counts",
    "simulate_histories",
    "simulate_shared",
    "tabulate",
]

if TYPE_CHECKING:
    from popcli.api.ci import ci
    from popcli.api.columns import columns
    from popcli.api.compare import compare
    from popcli.api.diversity import diversity
    from popcli.api.extrapolate import extrapolate
    from popcli.api.fit import fit
    from popcli.api.gof import gof
    from popcli.api.lists import lists
    from popcli.api.petersen import petersen
    from popcli.api.quadrat import quadrat
    from popcli.api.removal import removal
    from popcli.api.results import Result, Results
    from popcli.api.rr import rr
    from popcli.api.shared_species import shared_species
    from popcli.api.simulate_counts import simulate_counts
    from popcli.api.simulate_histories import simulate_histories
    from popcli.api.simulate_shared import simulate_shared
    from popcli.api.tabulate import tabulate
    from popcli.errors import InputError, UsageError
else:

    def __getattr__(name: str) -> object:
        if name not in __all__:
            raise AttributeError(f"module 'popcli' has no attribute '{name}'")
        from importlib import import_module

        if name.endswith("Error"):
            return getattr(import_module("popcli.errors"), name)
        module = "results" if name.startswith("Result") else name
        return getattr(import_module(f"popcli.api.{module}"), name)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
