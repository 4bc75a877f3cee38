"""NOAA's FSL soundings: the original format in whole hPa, and the new one in tenths."""

import re
from pathlib import Path

import numpy as np

from pyplume.windfield.formats import ascents, times
from pyplume.windfield.formats.lines import Lines
from pyplume.windfield.inputs import SoundingSeries

_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_MISSING = (32767, 99999)
_SPEED_UNITS = {"ms": 0.1, "kt": 1852 / 3600}  # m/s
_HEADING_LINES = 4
_SURFACE = 9
_HIGHEST_PRESSURE = 1150  # hPa; a sounding that has more is in tenths
_TIME = re.compile(rf"\s*254\s+(\d+)\s+(\d+)\s+({'|'.join(_MONTHS)})\s+(\d+)", re.I | re.A)
_STATION = re.compile(
    r"\s*1\s+(\d+)\s+(\d+)\s+(\d+\.\d\d)([NS]?)\s*(\d+\.\d\d)([EW]?)", re.I | re.A
)


def read(path: Path) -> SoundingSeries:
    lines = Lines(path)
    stamps, starts = [], []
    rows: list[list[float]] = []
    units: list[tuple[float, float]] = []
    station: tuple[str, float | None, float | None] | None = None
    while lines.peek():
        stamps.append(_time(lines))
        previous, station = station, _station(lines)
        if previous and previous[0] != station[0]:
            raise lines.error(f"{station[0]} is a second station. Give it a file of its own.")
        count = lines.integers(7, "a sounding's third line, of type 2")[4] - _HEADING_LINES
        unit = lines.next("the unit of the wind speed").split()[-1].lower()
        if unit not in _SPEED_UNITS:
            raise lines.error(
                f'got "{unit[:20]}" as the unit of the wind speed, expected ms or kt.'
            )
        levels = [_level(lines) for _ in range(count)]
        tenths = any(x[1] > _HIGHEST_PRESSURE and x[1] not in _MISSING for x in levels)
        starts.append(len(rows))
        rows += levels
        units += [(10 if tenths else 100, _SPEED_UNITS[unit])] * len(levels)
    table = np.reshape(rows, (-1, 7))
    kind, pressure, height, celsius, _, direction, speed = np.where(
        np.isin(table, _MISSING), np.nan, table
    ).T
    pascals, metres_a_second = np.reshape(units, (-1, 2)).T
    si = [height, pressure * pascals, celsius / 10 + 273.15, speed * metres_a_second, direction]
    found = ascents.from_archive(stamps, starts, np.column_stack(si), kind == _SURFACE)
    soundings = ascents.in_order(path, found)
    identifier, longitude, latitude = station or ("", None, None)
    return SoundingSeries(identifier, soundings, longitude, latitude)


def _time(lines: Lines) -> int:
    line = lines.next("a sounding")
    if not (found := _TIME.match(line)):
        raise lines.error(
            f'got "{line.strip()[:40]}", expected 254 and the time of a sounding. '
            "Check the number of lines that the sounding before it states."
        )
    month = _MONTHS.index(found[3].upper()) + 1
    return times.calendar(lines, [float(found[4]), month, float(found[2]), float(found[1])])


def _station(lines: Lines) -> tuple[str, float | None, float | None]:
    line = lines.next("a sounding's station")
    if not (found := _STATION.match(line)):
        raise lines.error(f'got "{line.strip()[:50]}", expected 1, two ids and a position.')
    identifier = found[1] if found[2] in map(str, _MISSING) else found[2]
    # The original format has no letters, and is for North America.
    latitude = float(found[3]) * (-1 if found[4].upper() == "S" else 1)
    longitude = float(found[5]) * (1 if found[6].upper() == "E" else -1)
    if abs(latitude) > 90 or abs(longitude) > 360:
        return identifier, None, None
    return identifier, longitude, latitude


def _level(lines: Lines) -> list[float]:
    level = lines.numbers(7, "a level of the sounding")
    if not 4 <= level[0] <= _SURFACE:
        raise lines.error(f"got {level[0]:g} as the type of a level, expected 4 to 9.")
    return level
