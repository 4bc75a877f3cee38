"""NOAA's ISD-Lite: twelve whole numbers a line, in UTC."""

import re

import numpy as np

from pyplume.scenario import Site, Weather
from pyplume.tables.calendar import compose_times
from pyplume.tables.problems import Problems
from pyplume.weather.formats.file import WeatherFile
from pyplume.weather.formats.noaa_sky import tenths
from pyplume.weather.observations import Observations, where_valid

_RECORD = re.compile(r"\s*\d{4}(\s+\d\d?){3}(\s+-?\d+){8}\s*")


def recognises(file: WeatherFile) -> bool:
    return bool(_RECORD.fullmatch(file.head[0]))


def read(file: WeatherFile, weather: Weather, site: Site) -> Observations:
    lines, table = file.numbers([(n, line.split()) for n, line in file.numbered_lines()], 12, 12)
    year, month, day, hour = table[:4]
    celsius, dew, pressure, direction, speed, sky, rain, _ = where_valid(table, table != -9999)[4:]
    # North is 360. A direction of 0 is a calm, whose speed is often left out.
    values = {
        "wind_speed": np.where((direction == 0) & np.isnan(speed), 0, speed / 10),
        "wind_direction": where_valid(direction, direction != 0),
        "temperature": celsius / 10 + 273.15,
        "dew_point": dew / 10 + 273.15,
        "sea_level_pressure": pressure * 10,
        "cloud_cover": tenths(sky),
        "precipitation": np.where(rain == -1, 0, rain / 10),  # -1 is a trace
    }
    times = compose_times(year, month, day, hour, Problems(file.path, lines))
    return Observations(file.path, "NOAA ISD-Lite", times, values, lines, time_zone=0)
