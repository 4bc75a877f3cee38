"""What SURF.DAT and PRECIP.DAT share: a list of stations, and all their values hour by hour."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pyplume.windfield.formats import times
from pyplume.windfield.formats.lines import Lines
from pyplume.windfield.inputs import Array, HourlyRecords, Times
from pyplume.windfield.projection import read_angle

MISSING = 9998  # and above; files write 9999
_PLACED = re.compile(
    r"\s*(\S+)\s.*?([\d.]+\s*[NS])[\s,]+([\d.]+\s*[EW])(?:[\s,]+(\d+\.?\d*))?", re.I | re.A
)

Limits = dict[str, tuple[float, float]]  # of each of a station's values, in the file's order


@dataclass(frozen=True)
class Station:
    identifier: str
    longitude: float | None = None
    latitude: float | None = None
    wind_height: float | None = None

    def records(self, end_times: Times, values: dict[str, Array]) -> HourlyRecords:
        return HourlyRecords(end_times=end_times, values=values, **vars(self))


def read_station_file(path: Path, limits: Limits) -> tuple[list[Station], Times, Array]:
    """Return the stations, the hours, and the values by station, quantity and hour."""
    lines = Lines(path)
    with_seconds = lines.version(("2.0", "2.1")) == "2.1"
    stations, utc_offset = _header(lines, with_seconds=with_seconds)
    stamp = 8 if with_seconds else 3
    ends, numbers, rows = [], [], []
    while lines.peek():
        first = lines.number + 1
        row = lines.numbers(stamp + len(stations) * len(limits), "an hour's time and values")
        last, lines.number = lines.number, first
        ends.append(times.end_of_hour(lines, row[:stamp]))
        lines.number = last
        numbers.append(first)
        rows.append(np.array(row[stamp:]))
    table = np.array(rows).reshape(len(rows), len(stations), len(limits))
    table[table >= MISSING] = np.nan
    for index, (what, (least, most)) in enumerate(limits.items()):
        for place, station in enumerate(stations):
            where = f"the {what} at station {station.identifier} in this hour"
            lines.require(table[:, place, index], least, most, where, numbers)
    end_times, table = times.on_every_hour(lines, ends, numbers, table, utc_offset)
    return stations, end_times, np.ascontiguousarray(table.transpose(1, 2, 0))


def _header(lines: Lines, *, with_seconds: bool) -> tuple[list[Station], float]:
    kind = lines.next("the projection").split()[0].upper()
    if kind not in ("NONE", "LL"):
        raise lines.error(f'got "{kind[:20]}" as the projection, expected NONE or LL.')
    if kind == "LL":
        lines.next("the datum")
        lines.next("the units")
    if with_seconds:
        utc_offset = lines.utc_offset()
        count = lines.integers(9, "the start, the end and the number of stations")[-1]
    else:
        *_, behind, count = lines.integers(8, "the start, end, time zone and number of stations")
        if abs(behind) > 14:
            raise lines.error(f"got {behind} as the time zone, expected hours behind UTC.")
        utc_offset = -behind
    if count < 1:
        raise lines.error(f"got {count} as the number of stations, expected 1 or more.")
    if kind == "NONE":
        return [Station(str(x)) for x in lines.integers(count, "the stations' ids")], utc_offset
    return [_placed_station(lines) for _ in range(count)], utc_offset


def _placed_station(lines: Lines) -> Station:
    line = lines.next("the last station")
    found = _PLACED.match(line)
    try:
        if not found:
            example = "54527 Tianjin 39.1N 117.2E 10"
            raise ValueError(f'got "{line.strip()[:60]}", expected a station such as "{example}".')
        latitude, longitude = read_angle(found[2], "NS"), read_angle(found[3], "EW")
    except ValueError as error:
        raise lines.error(str(error)) from None
    return Station(found[1], longitude, latitude, float(found[4] or 0) or None)
