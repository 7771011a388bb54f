"""Signs that there are too many units seen once, or too few. Every method leans on them."""

import numpy as np

from popcli.core.counts.catalogue import COMBINED, MODELS, ONE_INFLATED, are_few
from popcli.core.counts.cells import Cells
from popcli.core.counts.combinations.combined import lowest_aic
from popcli.core.counts.fits import Fits
from popcli.core.counts.notes import is_hidden
from popcli.core.results import Note
from popcli.wording import whole

INFLATION_AIC_GAP = 4


def one_inflation_notes(fits: Fits) -> dict[int, Note]:
    """For each table that a model with extra singletons describes clearly better."""
    cells = fits.cells
    if are_few(cells.occasions):
        return {}
    plain = [n for n in COMBINED if not cells.covariates or MODELS[n].family.takes_covariates]
    _, plain_aic = lowest_aic([fits[name].estimates for name in plain], finite_only=False)
    inflated = [fits[name].estimates for name in ONE_INFLATED]
    best, aic = lowest_aic(inflated, finite_only=True)
    notes = {}
    for table in np.flatnonzero(np.isfinite(plain_aic) & (aic <= plain_aic - INFLATION_AIC_GAP)):
        model = inflated[best[table]]
        notes[int(table)] = Note.warning(
            "one_inflation",
            "Singletons look inflated. If units avoid being seen again, or records of one unit "
            f"went unmatched, even the lower limit may be too high: {model.method} allows for "
            f"that, fits better, and estimates {whole(model.total[table])}.",
        )
    return notes


def few_singletons_notes(cells: Cells) -> dict[int, Note]:
    """For each table with clearly fewer than 2·f2²/(3·f3), the least that any mixture has."""
    if is_hidden(3, cells):
        return {}
    f1, f2, f3 = map(cells.frequency, (1, 2, 3))
    least = 2 * f2**2 / (3 * f3)
    margin = np.maximum(np.log(2), 2 * np.sqrt(1 / (f1 + 0.5) + 4 / f2 + 1 / f3))
    mean = cells.weights @ cells.counts / cells.observed
    variance = np.vecdot(cells.weights, (cells.counts - mean[:, None]) ** 2) / cells.observed
    return {
        int(table): Note.warning(
            "few_singletons",
            f"Singletons look missing: there are {whole(f1[table])}, where the other counts "
            f"imply {whole(least[table])} or more. They may have been filtered out, as by "
            "denoising. Only the lower limit holds.",
        )
        for table in np.flatnonzero((np.log(least / (f1 + 0.5)) > margin) & (variance > mean))
    }
