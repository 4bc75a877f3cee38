"""Small weather files for the tests, and the series that they give."""

from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from pyplume.scenario import Site, Weather
from pyplume.simulation.weather import prepare_weather

DEMO_YEAR = Path(__file__).resolve().parents[1] / "data/examples/weather/greensboro.csv"
GREENSBORO = {"latitude": 36.1, "longitude": -79.95, "utc_offset": -5}
TIANJIN = {"latitude": 39.1, "longitude": 117.2, "utc_offset": 8}
HEADER = "time,wind_speed,wind_direction,temperature,cloud_cover"


def prepare(file=(), site=TIANJIN, **settings):
    return prepare_weather(Weather(file=file, **settings), Site(**site), "case.toml")


def write(folder, *lines, name="weather.csv", encoding="utf-8"):
    (folder / name).write_bytes("\n".join([*lines, ""]).encode(encoding))
    return folder / name


def records(count=30):
    """Return (time, m/s, degrees, °C, tenths) from 13 July, each exact in many units."""
    start = datetime(2021, 7, 13, 1)
    return [
        (start + timedelta(hours=i), 0.5 + i % 7, 22.5 * (i * 3 % 16), 20.0 + i % 9, 5 * (i % 3))
        for i in range(count)
    ]


def plain(rows):
    return [HEADER, *(f"{t:%Y-%m-%d %H:%M},{u},{d},{c},{n}" for t, u, d, c, n in rows)]


def assert_same(found, expected):
    np.testing.assert_array_equal(found.end_times, expected.end_times)
    np.testing.assert_array_equal(found.missing, expected.missing)
    np.testing.assert_array_equal(found.filled, expected.filled)
    assert found.utc_offset == expected.utc_offset
    assert found.values.keys() == expected.values.keys()
    valid = ~expected.missing
    for name, values in expected.values.items():
        np.testing.assert_allclose(
            found.values[name][valid], values[valid], rtol=1e-7, atol=1e-7, err_msg=name
        )
