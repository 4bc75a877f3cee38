"""AERMET's profile file (.PFL): one line for each level of each hour."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from pyplume.scenario import Site, Weather
from pyplume.tables.calendar import compose_times
from pyplume.tables.problems import Problems
from pyplume.weather.formats.file import WeatherFile
from pyplume.weather.observations import (
    LEVEL_COLUMNS,
    Flags,
    Floats,
    Observations,
    Times,
    where_valid,
)

DESCRIPTION = "AERMET profile"
_RECORD = re.compile(r"\s*(\d+\s+){4}[\d.]+\s+[01](\s+-?[\d.]+){5}\s*")


@dataclass(frozen=True)
class Profile:
    """Every line of a profile file, with NaN for what is missing."""

    lines: NDArray[np.int64]
    end_times: Times  # local standard time
    height: Floats  # m
    wind_direction: Floats  # degrees, from
    wind_speed: Floats  # m/s; 0 with a direction of 0 is no measurement
    temperature: Floats  # K
    sigma_theta: Floats  # degrees
    sigma_w: Floats  # m/s


def recognises(file: WeatherFile) -> bool:
    return bool(_RECORD.fullmatch(file.head[0]))


def read_profile(file: WeatherFile, first_year: int) -> Profile:
    rows = ((n, line.split()) for n, line in file.numbered_lines())
    lines, table = file.plain_numbers(11) or file.numbers(list(rows), 11, 11)
    year, month, day, hour, height, _, direction, speed, celsius, theta, w = table
    return Profile(
        lines,
        compose_times(year, month, day, hour, Problems(file.path, lines), first_year),
        height,
        where_valid(direction, (direction >= 0) & (direction <= 900)),
        where_valid(speed, (speed >= 0) & (speed <= 90)),
        where_valid(celsius + 273.15, np.abs(celsius) < 90),
        where_valid(theta, (theta >= 0) & (theta < 99)),
        where_valid(w, (w >= 0) & (w <= 90)),
    )


def read(file: WeatherFile, weather: Weather, site: Site) -> Observations:
    """Return each hour's wind and turbulence nearest to 10 m, and temperature nearest to 2 m."""
    profile = read_profile(file, weather.first_year)

    def nearest(height: float, usable: Flags) -> NDArray[np.intp]:
        order = np.lexsort((np.abs(profile.height - height), ~usable, profile.end_times))
        return order[np.unique(profile.end_times[order], return_index=True)[1]]

    wind = nearest(10, (profile.wind_speed > 0) & ~np.isnan(profile.wind_direction))
    vane = nearest(10, (profile.wind_speed > 0) & ~np.isnan(profile.sigma_theta))
    values = {
        "sigma_theta": profile.sigma_theta[vane],
        "vane_wind_speed": where_valid(profile.wind_speed, ~np.isnan(profile.sigma_theta))[vane],
        "sigma_w": profile.sigma_w[nearest(10, ~np.isnan(profile.sigma_w))],
        "wind_speed": profile.wind_speed[wind],
        "wind_direction": profile.wind_direction[wind],
        "wind_height": where_valid(profile.height, profile.height > 0)[wind],
        "temperature": profile.temperature[nearest(2, ~np.isnan(profile.temperature))],
    }
    heights = sorted(set(profile.height.tolist()))
    note = (
        f"Of the profile's {len(heights)} levels ({heights[0]:g} to {heights[-1]:g} m), each hour "
        "takes the wind nearest to 10 m. The surface file (.SFC) is the better input for a run."
    )
    times, lines = profile.end_times[wind], profile.lines[wind]
    observations = Observations(
        file.path, DESCRIPTION, times, values, lines, model_ready=True, assumptions=[note]
    )
    observations.levels = _by_level(profile)
    return observations


def _by_level(profile: Profile) -> Floats:
    """Return the values by hour, level and LEVEL_COLUMNS, from the ground up."""
    order = np.lexsort((profile.height, profile.end_times))
    _, first, hour = np.unique(profile.end_times[order], return_index=True, return_inverse=True)
    level = np.arange(len(order)) - first[hour]
    columns = {name: getattr(profile, name) for name in LEVEL_COLUMNS}
    unmeasured = (profile.wind_speed == 0) & (profile.wind_direction == 0)
    for name in ("wind_speed", "wind_direction"):
        columns[name] = where_valid(columns[name], ~unmeasured)
    levels = np.full((len(first), level.max() + 1, len(columns)), np.nan)
    levels[hour, level] = np.column_stack(list(columns.values()))[order]
    return levels
