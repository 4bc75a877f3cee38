"""The calendar of each averaging time: which hours make a mean, and when it ends."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyplume.scenario import Average

OUTSIDE, INSIDE, CLOSING, COMPETING = 0, 1, 2, 3  # as in fortran/statistics/averager.f90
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
    periods = _means(average, local_end_times, partial)
    return _daily_maxima(periods, average, local_end_times) if average.daily_max else periods


def days_of(average: Average, local_end_times: NDArray[np.datetime64]) -> NDArray[np.datetime64]:
    """Return the day on which each mean of an average counts."""
    by_start = average.running and average.daily_max and average.running_day == "from_7"
    back = average.hours if by_start and average.hours else 1
    return (local_end_times - back * HOUR).astype("datetime64[D]")


def years_of(days: NDArray[np.datetime64]) -> NDArray[np.int64]:
    """Return the numbers of their calendar years."""
    return days.astype("datetime64[Y]").astype(np.int64) + 1970


def split_by_year(
    periods: Periods, average: Average, local_end_times: NDArray[np.datetime64]
) -> dict[int, Periods]:
    """Return the means of each calendar year apart."""
    ends = periods.last_hours
    years, parts, start = years_of(days_of(average, local_end_times[ends])), {}, 0
    for year in np.unique(years).tolist():
        stop = ends[years == year][-1] + 1
        roles = np.full_like(periods.roles, OUTSIDE)
        roles[max(start - periods.window, 0) : start] = INSIDE  # which fills the window
        roles[start:stop] = periods.roles[start:stop]
        parts[year], start = Periods(roles, periods.window), stop
    return parts


def _daily_maxima(
    periods: Periods, average: Average, local_end_times: NDArray[np.datetime64]
) -> Periods:
    roles, ends = periods.roles.copy(), periods.last_hours
    moments = local_end_times[ends] - HOUR  # in the last hour of each mean
    days = moments.astype("datetime64[D]")
    if average.running and average.running_day != "ending":
        starts = local_end_times[ends] - periods.window * HOUR
        first_days = starts.astype("datetime64[D]")
        from_7 = average.running_day == "from_7"
        counts = starts - first_days >= 7 * HOUR if from_7 else first_days == days
        roles[ends[~counts]] = INSIDE
        ends, days = ends[counts], first_days[counts]
    roles[ends[:-1][days[:-1] == days[1:]]] = COMPETING
    return Periods(roles, periods.window)


def _means(average: Average, local_end_times: NDArray[np.datetime64], partial: str) -> Periods:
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
