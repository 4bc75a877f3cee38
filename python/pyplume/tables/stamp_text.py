"""Dates and times of day, as people and spreadsheets write them."""

import math
import re
from collections.abc import Sequence
from datetime import datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyplume.tables.numbers import Floats, clean
from pyplume.tables.zones import fixed_offset

_MONTHS = "january february march april may june july august september october november december"
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
    r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)? ?([-/.年 ]) ?(\d\d?|[a-z]{3,9})(?:st|nd|rd|th)?"
    r"[-/.月, ] ?(\d{4}|\d\d?)(?!\d)日?[-t_., ]*(.*)"
)
_FULL_DATE = re.compile(r"(?:\d{4}[-/.]\d\d[-/.]\d\d|\d\d[-/.]\d\d[-/.]\d{4})[ T]")
_COMPACT = re.compile(r"((?:19|2[01])\d\d)(\d\d)(\d\d)(?:\.0)?[t:_ -]?(.*)")
_CLOCK = re.compile(
    r"(上午|下午)? ?(\d\d?)(?:[:h时点.]?(\d\d)(?:[:分]?(\d\d(?:[.,]\d+)?))?)?[时点分秒h]? ?"
    r"(?:([ap])\.?m\.?)? ?(z|(?:utc|gmt)?(?:[-+]\d\d?(?::?\d\d)?)?)"
)
_EXCEL_START = datetime(1899, 12, 30)
_UNIX_START = datetime(1970, 1, 1)


class Clock(NamedTuple):
    hour: float = math.nan  # with its fraction; NaN if no time of day is written
    offset: float = math.nan  # h; NaN if no zone is written


class Stamp(NamedTuple):
    first: int
    second: int
    third: int
    order: str  # "ymd", "dmy" or "mdy" if the text shows it; "??y" or "???" if not
    hour: float
    offset: float


_NO_STAMP = Stamp(0, 0, 0, "", math.nan, math.nan)


def month_number(text: str) -> float | None:
    """Return the number of a month's English name, in full or cut short."""
    names = [name.startswith(text) for name in _MONTHS.split()]
    return names.index(True) + 1 if len(text) >= 3 and any(names) else None


@lru_cache(maxsize=4096)
def parse_clock(text: str) -> Clock | None:
    """Return a cleaned time of day such as "24:00", "1:30 pm" or "08:00+08:00"."""
    if not text:
        return Clock()
    if not (found := _CLOCK.fullmatch(text)):
        return None
    chinese, hours, minutes, seconds, half, zone = found.groups()
    hour, minute, second = int(hours), int(minutes or 0), float((seconds or "0").replace(",", "."))
    if half or chinese:
        hour = hour % 12 + 12 * (half == "p" or chinese == "下午") if hour <= 12 else hour
    offset = fixed_offset(zone) if zone else math.nan
    if minute > 59 or second > 60 or offset is None:
        return None
    # A spreadsheet's sums of 1/24 fall a moment short of the hour.
    return Clock(hour + minute / 60 + (60 if second >= 59 else round(second)) / 3600, offset)


def parse_stamp(cell: str) -> Stamp | None:
    """Return a date, with or without a time of day."""
    text = cell.strip().lower() if cell.isascii() and cell[:1] != "'" else clean(cell)
    if found := _DATE.fullmatch(text):
        first, mark, second, third, rest = found.groups()
        date, clock = _date(first, mark, second, third), parse_clock(rest)
        return Stamp(*date, *clock) if date and clock else None
    if (found := _COMPACT.fullmatch(text)) and (clock := parse_clock(found[4].removesuffix(".0"))):
        return Stamp(int(found[1]), int(found[2]), int(found[3]), "ymd", *clock)
    if re.fullmatch(r"[1-7]\d{4}(?:[.,]\d+)?", text):  # a spreadsheet's count of days
        time = _EXCEL_START + timedelta(minutes=round(float(text.replace(",", ".")) * 1440))
        offset = math.nan
    elif re.fullmatch(r"1[0-8]\d{8}(?:000)?", text):  # Unix time
        time, offset = _UNIX_START + timedelta(seconds=int(text[:10])), 0
    else:
        return None
    hour = time.hour + time.minute / 60 + time.second / 3600
    return Stamp(time.year, time.month, time.day, "ymd", hour, offset)


def parse_stamps(cells: Sequence[str]) -> tuple[Floats, NDArray[np.str_], Floats, Floats]:
    """Return the three numbers, the order ("" if it is no date), hour and offset of each cell."""
    dates, clocks = [cell[:11] for cell in cells], [cell[11:] for cell in cells]
    if not all(map(_FULL_DATE.fullmatch, set(dates))):
        return _parse_each(cells)
    # Far fewer dates and times of day than rows have to be parsed.
    parts, orders, _, _ = _parse_each(dates)
    _, known, hour, offset = _parse_each(clocks, "2000-01-01 ")
    return parts, np.where(known == "", "", orders), hour, offset


def _parse_each(
    cells: Sequence[str], prefix: str = ""
) -> tuple[Floats, NDArray[np.str_], Floats, Floats]:
    places = {cell: place for place, cell in enumerate(dict.fromkeys(cells))}
    rows = np.fromiter(map(places.__getitem__, cells), np.intp, len(cells))
    stamps = [parse_stamp(prefix + cell) or _NO_STAMP for cell in places]
    *numbers, orders, hour, offset = (np.array(part)[rows] for part in zip(*stamps, strict=True))
    return np.array(numbers, float), orders, hour, offset


@lru_cache(maxsize=4096)
def _date(first: str, mark: str, second: str, third: str) -> tuple[int, int, int, str] | None:
    numbers = [int(part) if part.isdecimal() else month_number(part) for part in (first, second)]
    if numbers[0] is None or numbers[1] is None:
        return None
    if not first.isdecimal():
        order = "mdy"
    elif len(first) == 4 or mark == "年":
        order = "ymd"
    elif not second.isdecimal() or (mark == "." and len(third) == 4):
        order = "dmy"
    else:
        order = "??y" if len(third) == 4 else "???"
    return int(numbers[0]), int(numbers[1]), int(third), order
