"""Soundings of NOAA's Integrated Global Radiosonde Archive, version 2."""

from pathlib import Path

import numpy as np

from pyplume.errors import InputError
from pyplume.weather.formats.file import WeatherFile
from pyplume.weather.formats.fixed_width import Field, FixedLines
from pyplume.windfield.formats import ascents, times
from pyplume.windfield.inputs import Array, SoundingSeries

_HEADING = {
    "year": Field(13, 4),
    "month": Field(18, 2),
    "day": Field(21, 2),
    "hour": Field(24, 2),
    "release time": Field(27, 4),
    "number of levels": Field(32, 4),
    "latitude": Field(55, 7, 4),
    "longitude": Field(63, 8, 4),
}
_LEVEL = {
    "height": Field(16, 5),
    "pressure": Field(9, 6),
    "temperature": Field(22, 5),
    "wind speed": Field(46, 5),
    "wind direction": Field(40, 5),
}
_MISSING = (-9999, -8888)  # never there; removed by the archive's checks
_NO_HOUR = 99


def read(path: Path) -> SoundingSeries:
    text = WeatherFile(path).ascii
    headings, lines = FixedLines(text), FixedLines(text)
    is_heading = lines.characters(0) == ord("#")
    is_level = ~is_heading & (lines.lengths > 0)
    for row in np.flatnonzero(is_level & (lines.characters(0) <= ord(" "))).tolist():
        is_level[row] = bool(lines.line(row).strip())
    headings.keep(is_heading)
    lines.keep(is_level)
    *stamps, counts, latitude, longitude = _read(path, headings, _HEADING)
    if not len(counts):
        raise InputError(path, "no line begins with #. Remove the blanks before each.")
    starts = np.searchsorted(lines.numbers, headings.numbers)
    for row, found in enumerate(np.diff(starts, append=len(lines.numbers))):
        line, name = headings.numbers[row], headings.line(row)[1:12]
        if found != counts[row]:
            problem = f"the sounding has {found} of {counts[row]:g} levels. Fetch the file again."
            raise InputError(path, f"line {line}: {problem}")
        if name != headings.line(0)[1:12]:
            raise InputError(
                path, f"line {line}: {name} is a second station. Give it its own file."
            )
    table = _read(path, lines, _LEVEL)
    height, pressure, celsius, speed, direction = np.where(np.isin(table, _MISSING), np.nan, table)
    levels = np.column_stack([height, pressure, celsius / 10 + 273.15, speed / 10, direction])
    when = [_time(path, *row) for row in zip(headings.numbers, *stamps, strict=True)]
    surface = lines.characters(1) == ord("1")
    soundings = ascents.in_order(path, ascents.from_archive(when, starts.tolist(), levels, surface))
    placed = abs(latitude[-1]) <= 90 and abs(longitude[-1]) <= 180
    place = (float(longitude[-1]), float(latitude[-1])) if placed else (None, None)
    return SoundingSeries(headings.line(0)[1:12], soundings, *place)


def _read(path: Path, lines: FixedLines, fields: dict[str, Field]) -> Array:
    table = np.array([lines.read(field) for field in fields.values()])
    for values, (name, field) in zip(table, fields.items(), strict=True):
        stop = field.start + field.width
        for row in np.flatnonzero(~np.isfinite(values) | (lines.lengths < stop)).tolist():
            given = lines.line(row)[field.start : stop]
            raise InputError(
                path,
                f'line {lines.numbers[row]}: got "{given}" in columns '
                f"{field.start + 1} to {stop}, expected the {name} of IGRA 2's sounding data.",
            )
    return table


def _time(
    path: Path, line: int, year: float, month: float, day: float, hour: float, release: float
) -> int:
    """Return the nominal time, or failing that the hour nearest to the release."""
    if hour == _NO_HOUR:
        hour, minute = divmod(release, 100)
        if hour == _NO_HOUR:
            return ascents.NO_TIME
        hour += 30 <= minute < 60
    try:
        return times.seconds(year, month or 13, day, hour)
    except ValueError as error:
        raise InputError(path, f"line {line}: {error}") from None
