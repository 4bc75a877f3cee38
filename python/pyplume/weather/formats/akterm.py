"""The German Weather Service's AKTerm: hourly wind and Klug/Manier class, in UTC."""

import re

import numpy as np

from pyplume.errors import InputError
from pyplume.scenario import Site, Weather
from pyplume.tables.calendar import compose_times
from pyplume.tables.problems import Problems
from pyplume.weather.formats.akterm_preparation import KNOT, prepare
from pyplume.weather.formats.file import WeatherFile
from pyplume.weather.observations import Observations, Station, where_valid

_RECORD = re.compile(r"\s*AK(\s+-?\d+){12}", re.IGNORECASE)
_ABSENT = 9  # as a quality flag


def recognises(file: WeatherFile) -> bool:
    return any(_RECORD.match(line) for line in file.head)


def read(file: WeatherFile, weather: Weather, site: Site) -> Observations:
    rows = []
    heights: tuple[float, ...] = ()
    for number, line in file.numbered_lines():
        if line.lstrip().startswith("+"):
            heights = _heights(file, number, line)
        elif not line.lstrip().startswith("*"):
            rows.append((number, line.split()[2:]))
    lines, table = file.numbers(rows, 11, 16)
    year, month, day, hour, minute, direction_flag, speed_flag, direction, speed = table[:9]
    code, rain, rain_flag = table[10], table[14], table[15]
    direction = where_valid(
        np.where(direction_flag == 0, 10, 1) * direction, direction_flag != _ABSENT
    )
    values = {
        "wind_speed": where_valid(
            np.where(speed_flag == 0, speed * KNOT, speed / 10), speed_flag != _ABSENT
        ),
        "wind_direction": where_valid(direction, direction <= 360),  # above that it is variable
        "klug_manier_class": where_valid(np.where(code == 7, 3, code), (code >= 1) & (code <= 7)),
        "precipitation": where_valid(
            np.where(rain >= 990, (rain - 990) / 10, rain), rain_flag == 1
        ),
    }
    times = compose_times(year, month, day, hour + minute / 60, Problems(file.path, lines))
    notes = ["The times are UTC, and local standard time is UTC+1 (site.utc_offset)."]
    observations = Observations(
        file.path,
        "AKTerm",
        times,
        values,
        lines,
        time_zone=0,
        station=Station(utc_offset=1, wind_heights=heights),
        ta_luft=True,
        assumptions=notes * (site.utc_offset is None),
    )
    if weather.prepare_akterm:
        prepare(observations, direction_flag, speed_flag, variable=direction > 360)
    return observations


def _heights(file: WeatherFile, number: int, line: str) -> tuple[float, ...]:
    words = line.rpartition(":")[2].split()
    if len(words) != 9 or not all(re.fullmatch(r"0{0,4}[1-9]\d{0,4}", word) for word in words):
        problem = f"line {number}: expected nine anemometer heights in 0.1 m after the colon."
        raise InputError(file.path, problem)
    return tuple(int(word) / 10 for word in words)
