"""AERMET's surface file (.SFC), of any version."""

import re
from itertools import takewhile

import numpy as np

from pyplume.scenario import Site, Weather
from pyplume.tables.calendar import compose_times
from pyplume.tables.problems import Problems
from pyplume.weather.formats.file import WeatherFile
from pyplume.weather.observations import Observations, Station, where_valid

_POSITION = re.compile(r"\s*(-?\d+\.?\d*)([NS]?)\s+(-?\d+\.?\d*)([EW]?)\s", re.IGNORECASE)


def _is_header(line: str) -> bool:
    return "_ID:" in line.upper()


def recognises(file: WeatherFile) -> bool:
    return _is_header(file.head[0]) and "UA_ID" in file.head[0].upper()


def read(file: WeatherFile, weather: Weather, site: Site) -> Observations:
    lines, table = file.plain_numbers(25, skip=1) or file.numbers(_rows(file), 20, 25)
    year, month, day, _, hour, flux, friction, convective, aloft, grown, stirred = table[:11]
    length, roughness, _, _, speed, direction, height, temperature, thermometer = table[11:20]
    rain, humidity, pressure, cloud = table[21:]
    values = {
        "wind_speed": where_valid(speed, (speed >= 0) & (speed < 90)),
        "wind_direction": where_valid(direction, (direction > -9) & (direction <= 900)),
        "temperature": where_valid(temperature, (temperature > 0) & (temperature <= 900)),
        "obukhov_length": where_valid(length, (length >= -99990) & (length != 0)),
        "friction_velocity": where_valid(friction, (friction >= 0) & (friction < 9)),
        "mixing_height": where_valid(
            np.maximum(np.where(length < 0, np.maximum(grown, stirred), stirred), 1),
            (stirred >= 0) & (stirred <= 90_000) & ((length > 0) | (grown >= 0)),
        ),
        "convective_velocity": np.where(length > 0, 0, where_valid(convective, convective >= 0)),
    }
    # As in AERMOD, an hour that lacks any of these is missing, unless it is calm.
    incomplete = np.isnan(list(values.values())).any(axis=0)
    values["wind_speed"][incomplete & (speed != 0)] = np.nan
    values |= {
        "wind_height": where_valid(height, height > 0),
        "convective_height": where_valid(grown, (grown >= 0) & (grown <= 90_000) & (length < 0)),
        "mechanical_height": where_valid(stirred, (stirred >= 0) & (stirred <= 90_000)),
        "gradient_aloft": where_valid(aloft, (aloft >= 0) & (aloft <= 1)),
        "temperature_height": where_valid(thermometer, (thermometer > 0) & (thermometer < 900)),
        "roughness": where_valid(np.maximum(roughness, 1e-4), roughness >= 0),
        "heat_flux": where_valid(flux, flux > -999),
        "precipitation": where_valid(rain, (rain >= 0) & (rain < 900)),
        "relative_humidity": where_valid(humidity, (humidity >= 0) & (humidity < 999)),
        "pressure": where_valid(100 * pressure, (pressure > 0) & (pressure < 9999)),
        "cloud_cover": where_valid(cloud, (cloud >= 0) & (cloud < 99)),
    }
    if "ADJ_U*" in file.head[0].upper():
        values["adjusted_friction"] = np.ones(len(lines))
    times = compose_times(year, month, day, hour, Problems(file.path, lines), weather.first_year)
    observations = Observations(file.path, "AERMET surface", times, values, lines, model_ready=True)
    if found := _POSITION.match(file.head[0].upper()):
        north = float(found[1]) * (-1 if found[2] == "S" else 1)
        east = float(found[3]) if found[4] == "E" else -abs(float(found[3]))
        observations.station = Station(north, east)
        if not found[4] and site.longitude is None:
            observations.assumptions.append("The longitude has no letter and is taken as west.")
    return observations


def _rows(file: WeatherFile) -> list[tuple[int, list[str]]]:
    return [
        (number, (words := line.split())[:20] + list(takewhile(_is_no_flag, words[20:])))
        for number, line in file.numbered_lines()
        if not _is_header(line)
    ]


def _is_no_flag(word: str) -> bool:
    return not word[0].isalpha()
