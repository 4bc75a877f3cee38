"""SEA.DAT: the weather at one buoy."""

from pathlib import Path

import numpy as np

from pyplume.errors import InputError
from pyplume.windfield.formats import times
from pyplume.windfield.formats.lines import Lines
from pyplume.windfield.formats.station_file import MISSING
from pyplume.windfield.inputs import Array, HourlyRecords

# By version: the columns of the anemometer's height, the thermometer's and the first time, and
# how many a record has. Version 2.0 begins with a longitude; the later ones end with the waves.
_LAYOUTS = {"2.0": (3, 3, 4, 18), "2.1": (2, 2, 3, 19), "2.11": (2, 3, 5, 21)}
_LIMITS = {  # in the file's order
    "air_sea_difference": (-50, 50),
    "temperature": (180, 340),
    "relative_humidity": (0, 105),
    "mixing_height": (0, 9000),
    "gradient_below": (-1, 1),
    "gradient_above": (-1, 1),
    "wind_speed": (0, 120),
    "wind_direction": (0, 360),
}
_LONGEST_SPAN = 367 * 24 * times.HOUR
_MOST_DRIFT = 1.0  # km; a moored buoy swings about its anchor


def read(path: Path, utc_offset: float | None) -> tuple[HourlyRecords, ...]:
    lines = Lines(path)
    version = lines.version(tuple(_LAYOUTS))
    anemometer, thermometer, start, width = _LAYOUTS[version]
    lines.projection()
    if (units := lines.next("the units").split()[0].upper()) != "KM":
        raise lines.error(f'got "{units[:20]}" as the units, expected KM.')
    if version == "2.11":
        utc_offset = lines.utc_offset()
        lines.numbers(6, "the first and last hour")
    if utc_offset is None:
        raise InputError(path, f"SEA.DAT {version} has no time zone. Give the site's utc_offset.")
    identifier = lines.next("the buoy's id and name").replace(",", " ").replace("'", " ").split()
    ends: list[int] = []
    numbers, rows = [], []
    while lines.peek():
        row = lines.numbers(width, f"a record of SEA.DAT {version}")
        first, last = (times.day_of_year(lines, row[at : at + 3]) for at in (start, start + 3))
        if not 0 <= last - first <= _LONGEST_SPAN:
            raise lines.error("the record ends before it starts, or over a year later. Correct it.")
        covered = range(first, last + 1, times.HOUR)
        ends += covered
        numbers += [lines.number] * len(covered)
        rows += [row] * len(covered)
    table = np.array(rows).reshape(len(rows), width)
    measured = table[:, start + 6 : start + 6 + len(_LIMITS)]
    measured[measured >= MISSING] = np.nan
    for column, (name, limits) in zip(measured.T, _LIMITS.items(), strict=True):
        lines.require(column, *limits, f"the {name.replace('_', ' ')}", numbers)
    end_times, hourly = times.on_every_hour(lines, ends, numbers, measured, utc_offset)
    position = np.median(table[:, :2], axis=0)
    for index in np.flatnonzero(np.hypot(*(table[:, :2] - position).T) > _MOST_DRIFT):
        text = "pyplume lacks stations that move. Give each position a file of its own."
        raise lines.error(text, numbers[index])
    buoy = HourlyRecords(
        identifier=identifier[0] if identifier else path.stem,
        end_times=end_times,
        values=dict(zip(_LIMITS, hourly.T.copy(), strict=True)),
        position=(round(1000 * float(position[0]), 6), round(1000 * float(position[1]), 6)),
        wind_height=_height(lines, table[:, anemometer], numbers),
        temperature_height=_height(lines, table[:, thermometer], numbers),
        southern_in_calmet=version == "2.0",
    )
    return (buoy,)


def _height(lines: Lines, heights: Array, numbers: list[int]) -> float | None:
    known = heights < MISSING
    lines.require(np.where(known, heights, np.nan), 0.1, 500, "a sensor's height (m)", numbers)
    if not known.any():
        return None
    for index in np.flatnonzero(known & (heights != heights[known][0])):
        text = "pyplume lacks sensors whose height changes. Give each height a file of its own."
        raise lines.error(text, numbers[index])
    return float(heights[known][0])
