"""How the upper limit of `robust` turns on the least chance of being seen."""

from dataclasses import dataclass, replace

import numpy as np

from popcli.core.arrays import Array
from popcli.core.counts.analysis import Analysis
from popcli.core.counts.combinations.floor import FlooredEstimate
from popcli.core.results import Estimate, Note
from popcli.wording import chance

# Round chances are tried from this share of the one in use, up to those that the counts rule out.
LOWEST_SHARE = 1 / 12
MOST_ROWS = 7
CURVE_POINTS = 40
HIGHEST_CHANCE = 0.99


@dataclass(frozen=True)
class ChanceCurve:
    """The upper limit at each least chance that the counts allow."""

    chances: Array
    uppers: Array


def at_round_chances(analysis: Analysis, point: Estimate) -> list[Estimate]:
    """The result itself, then one at each round least chance that the counts allow."""
    if not isinstance(point, FlooredEstimate) or not point.least_chance or point.upper is None:
        return [point]
    ladder = [float(f"{digit}e{power}") for power in range(-16, 0) for digit in (1, 2, 5)]
    tried = [each for each in (*ladder, 0.8) if each >= LOWEST_SHARE * point.least_chance]
    tried = [each for each in tried if each != point.least_chance][:MOST_ROWS]
    rows = _allowed(analysis, np.array(tried))
    if ruled_out := [each for each in tried if each not in rows]:
        message = f"The counts rule out a least chance of {chance(ruled_out[0])} or more."
        point = point.noting(Note("least_chance_limit", message))
    return [point, *rows.values()]


def chance_curve(analysis: Analysis, point: Estimate) -> ChanceCurve | None:
    if not isinstance(point, FlooredEstimate) or not point.least_chance or point.upper is None:
        return None
    ends = LOWEST_SHARE * point.least_chance, min(10 * point.least_chance, HIGHEST_CHANCE)
    rows = _allowed(analysis, np.geomspace(*ends, CURVE_POINTS))
    return ChanceCurve(np.array(list(rows)), np.array([row.upper for row in rows.values()], float))


def _allowed(analysis: Analysis, chances: Array) -> dict[float, Estimate]:
    """For an analysis of one table: the results at those of the chances that it does not reject."""
    copies = analysis.cells.weighted(np.repeat(analysis.cells.weights, len(chances), axis=0))
    options = replace(analysis.options, least_chance=chances)
    rows = Analysis(copies, analysis.level, options).rows("robust")
    return {
        asked: row
        for asked, row in zip(chances.tolist(), rows, strict=True)
        if isinstance(row, FlooredEstimate) and row.least_chance == asked
    }
