"""NREL's TMY3: a line about the station, then a table."""

import re

from pyplume.errors import InputError
from pyplume.scenario import Site, Weather
from pyplume.weather.formats.file import WeatherFile
from pyplume.weather.formats.typical_year import make_one_year
from pyplume.weather.observations import Observations, Station


def recognises(file: WeatherFile) -> bool:
    header = "".join(file.head[1:2]).casefold()
    return bool(re.match(r'"?\d{6}"?,', file.head[0])) and "etrn" in header and "totcld" in header


def read(file: WeatherFile, weather: Weather, site: Site) -> Observations:
    from pyplume.weather.formats.table import observations_of, open_table

    try:
        cells = file.head[0].replace('"', "").rstrip(", ").split(",")
        offset, north, east, elevation = map(float, cells[-4:])
        station = Station(north, east, elevation, offset).checked()
    except ValueError:
        problem = "line 1: it must end with time zone, latitude, longitude and elevation."
        raise InputError(file.path, problem) from None
    weather = weather.model_copy(update={"missing": (*weather.missing, "-9900")})
    observations = observations_of(open_table(file, weather), weather, "TMY3")
    observations.station = station
    if observations.time_zone is None:
        observations.time_zone = offset
    make_one_year(observations)
    return observations
