"""SURF.DAT: hourly weather at surface stations."""

from pathlib import Path

import numpy as np

from pyplume.windfield.formats.station_file import Limits, read_station_file
from pyplume.windfield.inputs import Array, HourlyRecords

NO_CEILING = 999
CEILING_UNIT = 30.48  # m
FIRST_FROZEN_CODE = 19
_LIMITS: Limits = {
    "wind speed (m/s)": (0, 120),
    "wind direction": (0, 360),
    "ceiling (100 ft)": (0, NO_CEILING),
    "cloud cover (tenths)": (0, 10),
    "temperature (K)": (180, 340),
    "relative humidity (%)": (0, 105),
    "pressure (hPa)": (400, 1100),
    "precipitation code": (0, 99),
}


def read(path: Path) -> tuple[HourlyRecords, ...]:
    stations, end_times, table = read_station_file(path, _LIMITS)
    pairs = zip(stations, table, strict=True)
    return tuple(station.records(end_times, _values(columns)) for station, columns in pairs)


def _values(columns: Array) -> dict[str, Array]:
    speed, direction, ceiling, cloud, temperature, humidity, pressure, code = columns
    return {
        "wind_speed": speed,
        "wind_direction": direction,
        "ceiling": np.where(ceiling == NO_CEILING, np.inf, ceiling * CEILING_UNIT),
        "cloud_cover": cloud,
        "temperature": temperature,
        "relative_humidity": np.minimum(humidity, 100),
        "pressure": 100 * pressure,
        # Code 0 reports no precipitation, and so says nothing of what a gauge nearby catches.
        "frozen_precipitation": np.where(code > 0, code >= FIRST_FROZEN_CODE, np.nan),
    }
