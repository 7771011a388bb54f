"""One model, named by its terms."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from popcli.core.lists.data import Overlaps
from popcli.core.lists.fits import ListFits
from popcli.core.lists.loglinear import Terms
from popcli.core.results import Note


@dataclass(frozen=True)
class ChosenModel:
    """Each term is a set of lists. Every list has a term of its own, whether named or not."""

    terms: tuple[frozenset[str], ...]
    heterogeneity: bool = False

    @classmethod
    def of(cls, fits: ListFits, at: int) -> "ChosenModel":
        """The model of one of the fits."""
        terms, model = fits.terms, fits.models[at]
        sets = (frozenset(terms.overlaps.named(each)) for each in terms.sets[model[:-1]][1:])
        return cls(tuple(sets), bool(model[-1]))

    def excess(self, lists: int) -> str | None:
        """Why no table of this many lists can identify the model, if none can.

        Among the histories that can be seen, the terms have just two dependencies: all of them
        together make the empty history, and all the pairs make the heterogeneity term.
        """
        pairs = sum(len(term) == 2 for term in self.terms)
        higher = sum(len(term) > 2 for term in self.terms)
        all_pairs = pairs == math.comb(lists, 2)
        all_higher = higher == 2**lists - 1 - lists - math.comb(lists, 2)
        if lists == 2 and (all_pairs or self.heterogeneity):
            return "two lists cannot show whether they depend on each other, or units differ"
        if all_higher and (all_pairs or self.heterogeneity):
            return (
                f"with the term of all {lists} lists together, any number unseen fits as well as "
                "any other. Leave that term out"
            )
        if all_pairs and self.heterogeneity:
            return "every pair of lists has a term, and they add up to heterogeneity. Leave one out"
        return None

    def renamed(self, lists: Mapping[str, str]) -> "ChosenModel":
        """With each source replaced by the list that it was merged into."""
        terms = (frozenset(lists.get(name, name) for name in term) for term in self.terms)
        return ChosenModel(tuple(dict.fromkeys(terms)), self.heterogeneity)

    def fit(self, overlaps: Overlaps) -> ListFits | Note:
        """The fit, or why there is none. A term of a list that is not in the table is dropped."""
        bits = {name: 1 << at for at, name in enumerate(overlaps.names)}
        kept = tuple(term for term in self.terms if len(term) > 1 and term <= bits.keys())
        if reason := ChosenModel(kept, self.heterogeneity).excess(len(bits)):
            return Note.warning("not_identified", f"The model cannot be fitted: {reason}.")
        terms = Terms(overlaps, [sum(bits[name] for name in term) for term in kept])
        return ListFits.of(terms, terms.models([[True] * len(kept) + [self.heterogeneity]]))
