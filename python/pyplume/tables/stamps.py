"""The time of each row, from one column or several."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.tables.calendar import compose_times
from pyplume.tables.columns import Column, TableOptions
from pyplume.tables.headers import Header
from pyplume.tables.numbers import Floats, clean, parse_numbers
from pyplume.tables.problems import Problems
from pyplume.tables.stamp_text import month_number, parse_clock, parse_stamp, parse_stamps
from pyplume.tables.zones import offsets_in, parse_zone


def _column(name: str, aliases: str, fallbacks: str = "") -> Column:
    return Column(name, tuple(aliases.split()), text=True, fallbacks=tuple(fallbacks.split()))


TIME_COLUMNS = (
    _column(
        "time",
        "datetime timestamp valid validtime obstime observationtime endtime timeend hourending "
        "zeit uhrzeit 时间 時間 时刻 時刻 日期时间 观测时间 资料时间 监测时间 年月日时 年月日時",
        "utc localtime hhmm 北京时间 北京时 世界时",
    ),
    _column("date", "datum 日期 日付 年月日 观测日期"),
    _column("year", "yr yyyy yy jahr 年 年份"),
    _column("month", "mon mo monat 月 月份", "mm"),
    _column("day", "dy dayofmonth tag 日 天"),
    _column("day_of_year", "doy jday julianday"),
    _column("hour", "hr hh hourofday stunde 时 時 小时 时次"),
    _column("minute", "分 分钟", "min mi"),
)
_ORDERS = {"ymd": (0, 1, 2), "dmy": (2, 1, 0), "mdy": (2, 0, 1)}  # where year, month and day are


@dataclass(frozen=True)
class Stamps:
    """The rows' times, in the file's order."""

    times: NDArray[np.datetime64]  # in seconds: UTC if `utc`, or else local standard time
    utc: bool = False  # the stamps, their header or the settings named a zone
    offset: float | None = None  # h, of that zone's standard time

    def local(self, utc_offset: float | None) -> NDArray[np.datetime64]:
        """Return the times in local standard time, by default that of their own zone."""
        hours = (self.offset or 0) if utc_offset is None else utc_offset
        return self.times + np.timedelta64(round(hours * 3600) if self.utc else 0, "s")


class StampReader:
    """Reads the time columns that a table was found to have."""

    def __init__(
        self,
        path: Path,
        lines: NDArray[np.integer],
        columns: Mapping[str, tuple[Header, Sequence[str]]],
        options: TableOptions,
    ) -> None:
        self._path, self._columns, self._options = path, columns, options
        self._problems = Problems(path, lines)
        self._used: list[Header] = []

    def read(self) -> Stamps:
        year, month, day, hour, offsets = self._parts()
        clock = next((name for name in ("hour", "time") if self._unused(name)), None)
        if clock and not (hour > 0).any() and not self._holds_dates(clock):
            hour, offsets = self._clock(clock)
        if np.isnan(hour).all() and not self._options.daily:
            fix = f"Add an hour column, or name it with {self._options.key('columns.hour')}."
            raise InputError(self._path, f"the dates have no time of day. {fix}")
        hour = np.nan_to_num(hour)  # spreadsheets leave midnight out
        if "minute" in self._columns and not (hour % 1).any():
            hour = hour + self._whole("minute") / 60
        by_number = "month" not in self._columns and "day_of_year" in self._columns
        later = self._whole("day_of_year") - 1 if by_number and not self._dated else 0 * day
        self._problems.add((later < 0) | (later > 365), lambda _: "the day must be 1 to 366.")
        self._problems.raise_any()
        times = compose_times(year, month, day, hour, self._problems, self._options.first_year)
        return self._zoned(times + later.astype("timedelta64[D]"), offsets)

    def _unused(self, name: str) -> bool:
        return name in self._columns and self._columns[name][0] not in self._used

    def _holds_dates(self, name: str) -> bool:
        cells = self._columns[name][1][:20]
        return any(parse_stamp(cell) and not parse_clock(clean(cell)) for cell in cells)

    def _cells(self, name: str) -> Sequence[str]:
        self._used.append(self._columns[name][0])
        return self._columns[name][1]

    def _refuse(self, name: str, faulty: NDArray[np.bool_], expected: str) -> None:
        header, cells = self._columns[name]
        self._problems.add(faulty, lambda row: f'{header.text} is "{cells[row]}", {expected}.')

    def _parts(self) -> Sequence[Floats]:
        """Return the year, month, day, hour and offset; the last two may be NaN."""
        has = self._columns.keys()
        apart = "year" in has and ({"month", "day"} <= has or "day_of_year" in has)
        dated = [
            name for name in ("time", "date", "day") if name in has and self._holds_dates(name)
        ]
        dated = dated or [name for name in ("date", "time") if name in has and not apart]
        self._dated = bool(dated)
        if dated:
            return self._dates(dated[0])
        if not apart:
            fix = f"Name it with {self._options.key('columns.time')}."
            problem = 'no time column: expected "time", or "year", "month", "day" and "hour".'
            raise InputError(self._path, f"{problem} {fix}")
        year = self._whole("year")
        month, day = (self._whole(n) if "month" in has else 0 * year + 1 for n in ("month", "day"))
        return year, month, day, np.nan * year, np.nan * year

    def _whole(self, name: str) -> Floats:
        cells = self._cells(name)
        values = parse_numbers(cells, ",")
        for row in np.flatnonzero(np.isnan(values)).tolist():
            text = clean(cells[row]).rstrip("年月日分")
            number = month_number(text) if name == "month" else None
            values[row] = float(text) if text.isdecimal() else number or np.nan
        self._refuse(name, np.isnan(values), "expected a whole number")
        return values

    def _dates(self, name: str) -> Sequence[Floats]:
        cells = self._cells(name)
        parts, orders, hour, offset = parse_stamps(cells)
        self._refuse(name, orders == "", "expected a date and time such as 2021-07-15 14:00")
        self._problems.raise_any()
        if (unclear := np.isin(orders, ("??y", "???"))).any():
            short_year = bool((orders == "???").any())
            orders[unclear] = self._order(
                name, parts[:, unclear], np.flatnonzero(unclear), short_year
            )
        date = np.empty_like(parts)
        for order, places in _ORDERS.items():
            date[:, orders == order] = parts[list(places)][:, orders == order]
        return *date, hour, offset

    def _order(self, name: str, parts: Floats, rows: NDArray[np.intp], short_year: bool) -> str:
        """Return the order of day, month and year, if the settings or the dates leave only one."""
        header, cells = self._columns[name]
        if self._options.date_order:
            return self._options.date_order
        shown = re.search(r"(d|m|y)\1+\W(d|m)\2\W(d|y)\3", header.text.casefold())
        if shown and (order := "".join(shown.groups())) in _ORDERS:
            return order
        readings = {o: parts[list(p)] for o, p in _ORDERS.items() if short_year or o != "ymd"}
        faults = {o: np.sum((d[1] > 12) | (d[2] > 31) | (d[2] < 1)) for o, d in readings.items()}
        best = [order for order in readings if faults[order] == min(faults.values())]
        if short_year and len(best) > 1:
            # A day that is taken for the year would spread the records over many years.
            years = {order: len(np.unique(readings[order][0])) for order in best}
            best = [order for order in best if years[order] < min(years.values()) + 12]
        differ = np.any([readings[order] != readings[best[0]] for order in best], axis=(0, 1))
        if differ.any():
            choices = " or ".join(f'"{order}"' for order in best)
            self._refuse(
                name,
                np.arange(len(cells)) == rows[np.argmax(differ)],
                "in which the order of day and month is ambiguous. "
                f"Set {self._options.key('date_order')} to {choices}",
            )
            self._problems.raise_any()
        return best[0]

    def _clock(self, name: str) -> tuple[Floats, Floats]:
        """Return the hours and offsets of a column of times of day."""
        cells = self._cells(name)
        hours, offsets = parse_numbers(cells, ","), np.full(len(cells), np.nan)
        if not np.isnan(hours).any():
            if np.median(hours) >= 100 or all(len(cell.strip()) == 4 for cell in cells[:50]):
                if not (hours % 1).any():  # 1430 for 14:30
                    hours = np.where(hours % 100 < 60, hours // 100 + hours % 100 / 60, 99)
            elif hours.max() <= 1 and (hours % 1).any():  # a spreadsheet's fraction of a day
                hours = np.round(hours * 1440) / 60
        else:
            # A spreadsheet may keep a time of day, and 24:00 above all, on its own first days.
            texts = {cell: clean(cell) for cell in set(cells)}
            texts = {c: re.sub(r"^1900-01-01( 00:00:00)?$", "24", t) for c, t in texts.items()}
            known = {c: parse_clock(t.removeprefix("1899-12-31 ")) for c, t in texts.items()}
            hours, offsets = np.array([known[cell] or (np.nan, np.nan) for cell in cells]).T
        self._refuse(name, ~((hours >= 0) & (hours <= 24)), "expected an hour from 0 to 24")
        self._problems.raise_any()
        return hours, offsets

    def _zoned(self, times: NDArray[np.datetime64], offsets: Floats) -> Stamps:
        unknown = np.isnan(offsets)
        standard = None if unknown.all() else float(np.nanmin(offsets))
        if unknown.any():
            named = [header.zone for header in self._used if header.zone]
            try:
                zone = parse_zone(self._options.time_zone or (named[0] if named else "local"))
            except ValueError as error:
                fix = f"Set {self._options.key('time_zone')}."
                raise InputError(
                    self._path, f"the header's zone is unknown: {error}. {fix}"
                ) from None
            if zone is None and unknown.all():
                return Stamps(times)
            if zone is None:
                fix = f"Give it one, or set {self._options.key('time_zone')}."
                self._problems.add(
                    unknown, lambda _: f"its time has no offset, but others do. {fix}"
                )
                self._problems.raise_any()
            else:
                by_zone, standard = offsets_in(zone, times)
                offsets = np.where(unknown, by_zone, offsets)
        return Stamps(times - np.rint(offsets * 3600).astype("timedelta64[s]"), True, standard)
