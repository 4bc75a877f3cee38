"""What typical years share: months that were taken from different years."""

import calendar

import numpy as np

from pyplume.weather.observations import Observations

_MOMENT = np.timedelta64(1, "s")


def make_one_year(observations: Observations) -> None:
    """Give all records one year, if their years do not follow on from each other."""
    within = observations.times - _MOMENT  # 24:00 belongs to the day that it ends
    months = within.astype("datetime64[M]")
    steps = np.diff(months.astype(int))
    if (np.abs(steps) <= 1).all():
        return
    month, into_month = months.astype(int) % 12, within - months
    leap = bool(((month == 1) & (into_month >= np.timedelta64(28, "D"))).any())
    year = int(months[0].astype(int)) // 12 + 1970
    while calendar.isleap(year) != leap:
        year += 1
    observations.times = (np.datetime64(str(year), "M") + month) + into_month + _MOMENT
    observations.assumptions.append(f"The typical year's months are all relabelled {year}.")
