"""EnergyPlus weather (EPW): hours 1 to 24 in local standard time."""

import numpy as np

from pyplume.errors import InputError
from pyplume.scenario import Site, Weather
from pyplume.tables.calendar import compose_times
from pyplume.tables.problems import Problems
from pyplume.weather.formats.file import WeatherFile
from pyplume.weather.formats.typical_year import make_one_year
from pyplume.weather.observations import Observations, Station, where_valid

# The field counted from 0, and the least value that means missing.
_FIELDS = {
    "temperature": (6, 99.9),
    "dew_point": (7, 99.9),
    "relative_humidity": (8, 999),
    "pressure": (9, 999_999),
    "solar_radiation": (13, 9999),
    "wind_direction": (20, 999),
    "wind_speed": (21, 99),
    "cloud_cover": (22, 99),
    "ceiling_height": (25, 99_999),
    "precipitation": (33, 999),
}
_FLAGS, _RAIN_HOURS = 5, 34


def recognises(file: WeatherFile) -> bool:
    starts = [line.lstrip('"').upper() for line in file.head[:12]]
    return starts[0].startswith("LOCATION,") and any(s.startswith("DATA PERIODS") for s in starts)


def read(file: WeatherFile, weather: Weather, site: Site) -> Observations:
    rows = [(n, line.replace('"', "").strip().split(",")) for n, line in file.numbered_lines()]
    start = 1 + next(i for i, (_, row) in enumerate(rows) if "DATA PERIODS" in row[0].upper())
    records = [(n, [*row[:_FLAGS], "", *row[_FLAGS + 1 :]]) for n, row in rows[start:] if any(row)]
    lines, table = file.numbers(records, 23, 35)
    values = {name: where_valid(table[i], table[i] < mark) for name, (i, mark) in _FIELDS.items()}
    values["temperature"] += 273.15
    values["dew_point"] += 273.15
    values["precipitation"] = where_valid(values["precipitation"], table[_RAIN_HOURS] == 1)
    if len(np.unique(values["ceiling_height"])) == 1:  # a filler, not an observation
        del values["ceiling_height"]
    year, month, day, hour, minute = table[:5]
    if len(np.unique(minute)) > 1:  # several records an hour
        hour = hour - 1 + np.where(minute == 0, 1, minute / 60)
    times = compose_times(year, month, day, hour, Problems(file.path, lines), weather.first_year)
    try:
        north, east, offset, elevation = map(float, [cell for cell in rows[0][1] if cell][-4:])
        station = Station(north, east, elevation, offset).checked()
    except ValueError:
        problem = "line 1: LOCATION must end with latitude, longitude, time zone and elevation."
        raise InputError(file.path, problem) from None
    observations = Observations(file.path, "EPW", times, values, lines, offset, station)
    make_one_year(observations)
    return observations
