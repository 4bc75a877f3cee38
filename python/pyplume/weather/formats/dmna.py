"""AUSTAL's hourly series (series.dmna, zeitreihe.dmna): wind and Obukhov length."""

import numpy as np

from pyplume.errors import InputError
from pyplume.scenario import Site, Weather
from pyplume.tables.dmna_series import DmnaSeries, is_dmna
from pyplume.weather.formats.file import WeatherFile
from pyplume.weather.observations import Observations, Station, where_valid


def recognises(file: WeatherFile) -> bool:
    return is_dmna("\n".join(file.head))


def read(file: WeatherFile, weather: Weather, site: Site) -> Observations:
    series = DmnaSeries(file.ascii.decode(), file.path)
    direction, length = series["ra"], series["lm"]
    values = {
        "wind_speed": where_valid(series["ua"], length != 0),
        "wind_direction": where_valid(direction, direction <= 360),
        "obukhov_length": where_valid(length, length != 0),
    }
    if "hm" in series.names:
        values["mixing_height"] = where_valid(mixing := series["hm"], mixing > 0)
    variable = np.count_nonzero(direction > 360)
    return Observations(
        file.path,
        "DMNA series",
        series.times,
        values,
        series.lines,
        station=_station(file, series.header),
        model_ready=True,
        ta_luft=True,
        warnings=[f"{variable} hours have no direction and count as missing."] * bool(variable),
    )


def _station(file: WeatherFile, header: dict[str, list[str]]) -> Station:
    try:
        heights = tuple(map(float, header.get("ha", [])))
        roughness = float(header["z0"][0]) if header.get("z0") else None
        return Station(
            wind_heights=heights * 9 if len(heights) == 1 else heights, roughness=roughness
        ).checked()
    except ValueError:
        problem = (
            "ha must be one or nine heights and z0 one length, all above 0. Correct the header."
        )
        raise InputError(file.path, problem) from None
