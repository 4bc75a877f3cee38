"""One averaging time's streamed statistics, in the Fortran library."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyplume.simulation.library import Handle, call, checked
from pyplume.simulation.periods import CLOSING, Periods


def percentile_rank(percent: float, count: int) -> int:
    """Return which of `count` values, from the highest down, is a percentile."""
    return int(call("percentile_rank", percent, count))


class Means(NamedTuple):
    """Means, one a row, by cell."""

    values: NDArray[np.float32]
    errors: NDArray[np.float32] | None  # relative, of sampled fields


class Averager:
    """Means of hourly fields. A cell is one species, group and receptor."""

    def __init__(
        self,
        periods: Periods,
        cells: int,
        *,
        short_term: bool,
        sampled: bool,
        depth: int = 0,
        thresholds: NDArray[np.float64] | None = None,
    ) -> None:
        """Keep the `depth` highest means, and count those above `thresholds` (one a row)."""
        self._roles, self._cells, self._sampled = periods.roles, cells, sampled
        self._thresholds = 0 if thresholds is None else len(thresholds)
        limits = np.empty((0, cells)) if thresholds is None else thresholds
        self.handle = Handle(
            "averager_create", periods.window, short_term, sampled, depth, limits.T
        )

    def add(
        self,
        first_hour: int,
        fields: NDArray[np.float64],
        variances: NDArray[np.float64] | None,
        valid: NDArray[np.intc],
        threads: int,
        *,
        keep: bool,
    ) -> Means:
        """Add a block of hours. With `keep`, return the means that end in it."""
        roles = self._roles[first_hour : first_hour + len(fields)]
        kept = np.count_nonzero(roles == CLOSING) if keep else 0
        by_cell = fields.reshape(len(fields), self._cells).T
        # f2py takes no empty array.
        noise = (
            np.zeros((1, len(fields)))
            if variances is None
            else variances.reshape(len(fields), -1).T
        )
        means, errors = checked(
            "averager_add", self.handle.number, by_cell, noise, valid, roles, threads, kept
        )
        return Means(means.T, errors.T if self._sampled else None)

    def ranked(self, ranks: Sequence[int]) -> tuple[Means, NDArray[np.intc]]:
        """Return the means of these ranks by rank and cell, and their numbers from 1 (or 0)."""
        values, numbers, errors = checked(
            "averager_ranked", self.handle.number, ranks, self._cells, len(ranks) * self._sampled
        )
        return Means(values, errors if self._sampled else None), numbers

    def counts(self) -> tuple[int, NDArray[np.intc]]:
        """Return how many means had a valid hour, and the exceedances by threshold and cell."""
        counted, above = checked(
            "averager_counts", self.handle.number, self._cells, self._thresholds
        )
        return counted, above.T
