"""The rules of HJ 2.2 that turn percentages of a limit into a grade and a domain."""

import math

import numpy as np
from numpy.typing import NDArray

from pyplume.standards import Standard

GUIDELINES = (2018, 2008)
_LARGEST_SIDE = 50_000  # m
# HJ 2.2-2018 (unconfirmed): what stands in for an hourly limit, in the order tried.
_HOURLY_MULTIPLES = {"1h": 1, "8h_running": 2, "8h": 2, "24h": 3, "year": 6}


def hourly_limit(standard: Standard, species: str) -> tuple[float, str] | None:
    """Return C0 [µg/m³] and the average that it comes from, if the species has a limit."""
    for average, multiple in _HOURLY_MULTIPLES.items():
        if limit := standard.limit(species, average):
            return multiple * limit.level, average
    return None


def farthest_above(
    distances: NDArray[np.float64], values: NDArray[np.float64], level: float
) -> float | None:
    """Return where the values last fall to a level: None if always below, inf if they never do."""
    above = np.flatnonzero(values >= level)
    if not above.size:
        return None
    if (last := above[-1]) == len(values) - 1:
        return math.inf
    return float(np.interp(level, values[[last + 1, last]], distances[[last + 1, last]]))


def grade(percent: float, d10: float | None, guideline: int, boundary_distance: float) -> int:
    """Return 1, 2 or 3. `d10`, and the distance to the site's edge, are in metres."""
    if guideline == 2018:
        return 1 if percent >= 10 else 2 if percent >= 1 else 3
    if d10 is None or d10 < boundary_distance:
        return 3
    return 1 if percent >= 80 and d10 >= 5000 else 2


def domain_side(rank: int, d10: float | None, guideline: int, farthest: float) -> float | None:
    """Return the side of the square to assess [m].

    It is None if the grade needs none, or if the rings end at `farthest` too soon to tell.
    """
    if (rank == 3 and guideline == 2018) or (d10 == math.inf and 2 * farthest < _LARGEST_SIDE):
        return None
    return min(max(2 * (d10 or 0), 5000), _LARGEST_SIDE)
