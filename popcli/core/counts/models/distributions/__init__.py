"""A module for each distribution, which its row in the catalogue names."""

from functools import cache
from pkgutil import resolve_name

from popcli.core.counts.catalogue import Family
from popcli.core.counts.models.distributions.base import Distribution


@cache
def distribution_of(family: Family) -> type[Distribution]:
    return resolve_name(f"{__name__}.{family.code}")
