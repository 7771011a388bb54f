"""Signs that there are too many units seen once, or too few. Every method leans on them."""

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.catalogue import COMBINED, MODELS, ONE_INFLATED, are_few
from popcli.core.counts.cells import Cells
from popcli.core.counts.combinations.combined import lowest_aic
from popcli.core.counts.combinations.mixture import best_frequencies
from popcli.core.counts.fits import Fits
from popcli.core.counts.notes import is_hidden
from popcli.core.numerics.array_functions import weighted_log
from popcli.core.results import Note
from popcli.wording import whole

INFLATION_AIC_GAP = 4
# The mixture that judges the singletons has rates from here up.
LOWEST_RATE = 0.01
# Chi-squared's 95% point.
THINNED_DEVIANCE = 3.84
# Among many millions of units, a smaller shortfall can come from the grid of rates alone.
LEAST_SHORTFALL = 0.005


def one_inflation_notes(fits: Fits) -> dict[int, Note]:
    """For each table that a model with extra singletons describes clearly better.

    With covariates, the counts are tried without them too.
    """
    notes = _inflated(fits, "")
    if fits.cells.covariates and len(notes) < len(fits.cells):
        notes = _inflated(Fits(fits.cells.merged()), " without the covariates") | notes
    return notes


def _inflated(fits: Fits, aside: str) -> dict[int, Note]:
    cells = fits.cells
    # The models know no limit to the counts, so they are no guide where counts come near one.
    is_testable = cells.extremes()[1] <= (cells.occasions or np.inf) / 2
    if are_few(cells.occasions) or not is_testable.any():
        return {}
    plain = [n for n in COMBINED if not cells.covariates or MODELS[n].family.takes_covariates]
    _, plain_aic = lowest_aic([fits[name].estimates for name in plain], finite_only=False)
    inflated = [fits[name].estimates for name in ONE_INFLATED]
    best, aic = lowest_aic(inflated, finite_only=True)
    is_better = np.isfinite(plain_aic) & (aic <= plain_aic - INFLATION_AIC_GAP)
    notes = {}
    for table in np.flatnonzero(is_testable & is_better):
        model = inflated[best[table]]
        notes[int(table)] = Note.warning(
            "one_inflation",
            "Singletons look inflated. If units avoid being seen again, or records of one unit "
            f"went unmatched, even the lower limit may be too high: {model.method} allows for "
            f"that, fits better{aside}, and estimates {whole(model.total[table])}.",
        )
    return notes


def few_singletons_notes(cells: Cells) -> dict[int, Note]:
    """For each table of spread-out counts with clearly fewer than any mixture of rates has."""
    if is_hidden(3, cells):
        return {}
    f1, f2, f3 = map(cells.frequency, (1, 2, 3))
    mean = cells.weights @ cells.counts / cells.observed
    variance = np.vecdot(cells.weights, (cells.counts - mean[:, None]) ** 2) / cells.observed
    is_spread = variance > mean * (1 + 1e-9)

    least = 2 * f2**2 / (3 * f3)
    margin = np.maximum(np.log(2), 2 * np.sqrt(1 / (f1 + 0.5) + 4 / f2 + 1 / f3))
    is_short = is_spread & (np.log(least / (f1 + 0.5)) > margin)
    implied = {int(table): f"{whole(least[table])} or more" for table in np.flatnonzero(is_short)}
    if len(tables := np.flatnonzero(is_spread & ~is_short & (f1 < f2))):
        deviance, expected = singleton_deviance(cells.weighted(cells.weights[tables]))
        is_thinned = (deviance > THINNED_DEVIANCE) & (f1[tables] < (1 - LEAST_SHORTFALL) * expected)
        for table, number in zip(tables[is_thinned].tolist(), expected[is_thinned], strict=True):
            implied[table] = f"about {whole(number)} or more"
    return {
        table: Note.warning(
            "few_singletons",
            f"Singletons look missing: there are {whole(f1[table])}, where the other counts "
            f"imply {number}. They may have been filtered out, as by denoising. Only the lower "
            "limit holds.",
        )
        for table, number in implied.items()
    }


def singleton_deviance(cells: Cells) -> tuple[Array, Array]:
    """What the best mixture gains if the singletons are fitted apart, and how many it expects."""
    seen, fitted = best_frequencies(cells, LOWEST_RATE, lowest_count=1)
    _, repeats = best_frequencies(cells, LOWEST_RATE, lowest_count=2)
    apart = np.column_stack([seen[:, 0], repeats])
    return 2 * weighted_log(seen, apart / fitted).sum(axis=1), fitted[:, 0]
