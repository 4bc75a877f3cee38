"""AUSTAL's hourly series (series.dmna, zeitreihe.dmna): wind and Obukhov length."""

import re

import numpy as np

from pyplume.errors import InputError
from pyplume.scenario import Site, Weather
from pyplume.tables.calendar import compose_times
from pyplume.tables.problems import Problems
from pyplume.weather.formats.file import WeatherFile
from pyplume.weather.observations import Observations, Station, where_valid

_NEEDED = ("te", "ra", "ua", "lm")


def recognises(file: WeatherFile) -> bool:
    return any(re.match(r'\s*form\s+"?\w*[%\[]', line) for line in file.head)


def read(file: WeatherFile, weather: Weather, site: Site) -> Observations:
    header: dict[str, list[str]] = {}
    lines = iter(file.numbered_lines())
    for _, line in lines:
        if line.startswith("*"):
            break
        key, *words = line.replace('"', " ").replace(",", ".").split() or [""]
        header.setdefault(key, []).extend(words)
    names = re.findall(r"([\w.-]*)%", " ".join(header.get("form", [])).lower())
    if not set(_NEEDED) <= set(names) or header.get("mode", ["text"]) != ["text"]:
        problem = "is a DMNA file but no text series of te, ra, ua and lm. Give the hourly series."
        raise InputError(file.path, problem)
    wanted = [names.index(name) for name in (*_NEEDED, "hm") if name in names]
    rows = []
    for number, line in lines:
        if line.startswith("***"):
            break
        words = line.partition("'")[0].replace(",", ".").split()
        time, *others = [words[index] for index in wanted if index < len(words)] or [""]
        rows.append((number, [*re.split("[-.:T]", time)[:5], *others]))
    numbers, table = file.numbers(rows, 8, 9)
    year, month, day, hour, minute, direction, speed, length, mixing = table
    values = {
        "wind_speed": where_valid(speed, length != 0),
        "wind_direction": where_valid(direction, direction <= 360),
        "obukhov_length": where_valid(length, length != 0),
        "mixing_height": where_valid(mixing, mixing > 0),
    }
    times = compose_times(year, month, day, hour + minute / 60, Problems(file.path, numbers))
    variable = np.count_nonzero(direction > 360)
    return Observations(
        file.path,
        "DMNA series",
        times,
        values,
        numbers,
        station=_station(file, header),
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
