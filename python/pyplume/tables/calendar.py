"""Times from their parts."""

import numpy as np
from numpy.typing import NDArray

from pyplume.tables.problems import Problems

Floats = NDArray[np.float64]


def compose_times(
    year: Floats,
    month: Floats,
    day: Floats,
    hour: Floats,
    problems: Problems,
    first_year: int = 1950,
) -> NDArray[np.datetime64]:
    """Return times in seconds, or raise the `problems` with each impossible one among them.

    Hours run from 0 to 24 and may have a fraction. Two-digit years fall in the hundred years that
    start with `first_year`.
    """
    full_year = year
    if (year < 100).any():
        full_year = np.where(year < 100, first_year + (year - first_year) % 100, year)
    valid = (year >= 0) & (full_year >= 1000) & (full_year <= 9999) & (hour >= 0) & (hour <= 24)
    valid &= (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    for part in (year, month, day):
        valid &= part == np.floor(part)
    months = np.where(valid, (full_year - 1970) * 12 + month - 1, 0).astype("datetime64[M]")
    days = months.astype("datetime64[D]") + np.where(valid, day - 1, 0).astype(np.int64)
    valid &= days < months + 1
    problems.add(
        ~valid,
        lambda row: (
            f"year {year[row]:g}, month {month[row]:g}, day {day[row]:g}, hour {hour[row]:g} "
            "is not a time. Correct it; hours run from 0 to 24."
        ),
    )
    problems.raise_any()
    times: NDArray[np.datetime64] = days + np.rint(hour * 3600).astype("timedelta64[s]")
    return times
