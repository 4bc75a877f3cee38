"""The dates of CALMET's files, as seconds since 1970."""

from calendar import isleap
from collections.abc import Sequence
from datetime import date

import numpy as np
from numpy.typing import NDArray

from pyplume.windfield.formats.lines import Lines
from pyplume.windfield.inputs import Array, Times

HOUR = 3600
LONGEST_RECORD = 50 * 8766 * HOUR
_EPOCH = date(1970, 1, 1).toordinal()


def seconds(year: float, month: float, day: float, hour: float, second: float = 0) -> int:
    """Return the time of a date, or raise ValueError. With month 0 the day is that of the year."""
    if 0 <= year < 100:
        year += 2000 if year < 50 else 1900
    if all(x % 1 == 0 and 0 <= x < 10_000 for x in (year, month, day, hour, second)):
        longest = 366 if isleap(int(year)) else 365
        if 1850 <= year <= 2200 and hour <= 24 and second <= HOUR and 1 <= day <= longest:
            try:
                first = date(int(year), int(month or 1), int(day) if month else 1).toordinal()
            except ValueError:
                pass
            else:
                days = first - _EPOCH + (0 if month else day - 1)
                return int((24 * days + hour) * HOUR + second)
    stated = f"year {year:g}, " + (f"month {month:g}, " if month else "") + f"day {day:g}"
    raise ValueError(f"{stated}, hour {hour:g} is not a time. Correct it.")


def day_of_year(lines: Lines, fields: Sequence[float]) -> int:
    """Return the time of a year, a day of the year, an hour and perhaps a second."""
    try:
        return seconds(fields[0], 0, *fields[1:])
    except ValueError as error:
        raise lines.error(str(error)) from None


def calendar(lines: Lines, fields: Sequence[float]) -> int:
    """Return the time of a year, month, day, hour and perhaps a second."""
    try:
        return seconds(fields[0], fields[1] or 13, *fields[2:])
    except ValueError as error:
        raise lines.error(str(error)) from None


def end_of_hour(lines: Lines, stamp: Sequence[float]) -> int:
    """Return the end of a record that has its end (3 fields), or its start and end (8)."""
    if len(stamp) == 3:
        return day_of_year(lines, stamp)
    start, end = day_of_year(lines, stamp[:4]), day_of_year(lines, stamp[4:])
    if end - start != HOUR or end % HOUR:
        raise lines.error(
            f"the record lasts {end - start} s and ends {end % HOUR} s past the hour. "
            "pyplume takes whole hours: make the file again with hourly records."
        )
    return end


def on_every_hour(
    lines: Lines, ends: Sequence[int], numbers: Sequence[int], rows: Array, utc_offset: float
) -> tuple[Times, Array]:
    """Return consecutive hours in UTC, and the rows of local times `ends` with NaN in the gaps."""
    if not ends:
        raise lines.error("the file holds no records. Check that it was saved in full.")
    local: NDArray[np.int64] = np.array(ends)
    for index in np.flatnonzero((np.diff(local) <= 0) | (local[1:] - local[0] > LONGEST_RECORD)):
        before, after = local[index : index + 2].astype("M8[s]").astype("M8[m]")
        raise lines.error(
            f"the hour ending {after} follows that ending {before}. "
            "Put the records in order, with each hour once.",
            numbers[int(index) + 1],
        )
    places = (local - local[0]) // HOUR
    spread = np.full((places[-1] + 1, *rows.shape[1:]), np.nan)
    spread[places] = rows
    utc = local[0] - round(utc_offset * HOUR) + HOUR * np.arange(len(spread))
    return utc.astype("M8[s]"), spread
