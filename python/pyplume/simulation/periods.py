"""The calendar of each averaging time: which hours make a mean, and when it ends."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyplume.scenario import Average

OUTSIDE, INSIDE, CLOSING = 0, 1, 2  # as in fortran/statistics/averager.f90
HOUR = np.timedelta64(3600, "s")
_LEAST_COVER = 0.75  # of a block's hours that must lie within the run


@dataclass(frozen=True)
class Periods:
    """The means of one averaging time."""

    roles: NDArray[np.intc]  # by hour of the run
    window: int = 0  # the hours of a running mean

    @property
    def last_hours(self) -> NDArray[np.intp]:
        """The hour of the run with which each mean ends."""
        return np.flatnonzero(self.roles == CLOSING)


def periods_of(average: Average, local_end_times: NDArray[np.datetime64], partial: str) -> Periods:
    """Return the means of an average; `partial` is the setting physics.partial_blocks."""
    starts = local_end_times - HOUR
    hours = (starts - starts[0].astype("datetime64[D]")) // HOUR
    if not average.running:
        if average.hours is None:
            labels, following = (
                times.astype("datetime64[M]") for times in (starts, local_end_times)
            )
            length = ((labels + 1).astype(starts.dtype) - labels.astype(starts.dtype)) // HOUR
        else:
            labels, following = hours // average.hours, (hours + 1) // average.hours
            length = average.hours
        if partial == "ending_in_run":
            return _blocks(
                labels, np.where(np.isin(labels, labels[following != labels]), 0, np.inf)
            )
        return _blocks(labels, _LEAST_COVER * length)
    assert average.hours is not None
    roles = np.full(len(hours), INSIDE, dtype=np.intc)
    back = average.hours - 1
    roles[back:][hours[back:] - hours[: max(len(hours) - back, 0)] == back] = CLOSING
    return Periods(roles, average.hours)


def calendar_years(local_end_times: NDArray[np.datetime64]) -> Periods:
    """Return a mean for each calendar year that the run touches."""
    return _blocks((local_end_times - HOUR).astype("datetime64[Y]"), 0)


def whole_run(hours: int) -> Periods:
    """Return the one mean of all hours."""
    return _blocks(np.zeros(hours, dtype=np.int8), 0)


def _blocks(labels: NDArray[np.generic], least_hours: NDArray[np.float64] | float) -> Periods:
    last = np.append(labels[1:] != labels[:-1], True)
    lengths = np.diff(np.flatnonzero(last), prepend=-1)
    roles = np.where(last, np.intc(CLOSING), np.intc(INSIDE))
    roles[np.repeat(lengths, lengths) < least_hours] = OUTSIDE
    return Periods(roles)
