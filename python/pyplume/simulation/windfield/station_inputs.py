"""A weather file of any format as one of the wind field's stations."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from pyplume.errors import InputError
from pyplume.scenario import Site, Weather
from pyplume.simulation.weather import prepare_weather
from pyplume.simulation.weather_schemes import apply
from pyplume.weather.formats import read_observations
from pyplume.weather.observations import HOUR
from pyplume.weather.series import HourlyWeather
from pyplume.windfield.inputs import Array, HourlyRecords

_LOW_CEILING = 1000.0  # m; as for a run without a wind field, where none is reported
_MOST_WITHOUT_CEILING = 5  # tenths of cloud


@dataclass(frozen=True)
class PreparedStation:
    """A station's records, and the series that a run at that station alone would use."""

    # Beside the usual keys, its values have all of `weather.values`: the station's own stability
    # class, mixing height, u*, L and the roughness that they belong to.
    records: HourlyRecords
    weather: HourlyWeather  # with the UTC offset and the hours that were filled
    notes: tuple[str, ...]  # assumptions, then warnings


def stated_position(weather: Weather, site: Site) -> tuple[float, float] | None:
    """Return the longitude and latitude that a station's first file states, if it does."""
    if not weather.file:
        return None
    station = read_observations(weather.file[0], weather, site).station
    if station.longitude is None or station.latitude is None:
        return None
    return station.longitude, station.latitude


def prepare_station(
    identifier: str, weather: Weather, site: Site, origin: str | Path
) -> PreparedStation:
    """Return consecutive hours, with short gaps filled and with cloud wherever there is a class.

    `site` gives the station's longitude, latitude, elevation and ground.
    """
    if site.longitude is None or site.latitude is None:
        problem = "the wind field needs the sun's position. Set site.longitude and site.latitude."
        raise InputError(origin, f"site: {problem}")
    hourly = prepare_weather(weather.model_copy(update={"days": ()}), site, origin)
    values = {name: np.array(column) for name, column in (hourly.extras | hourly.values).items()}
    unknown = np.full(len(hourly.end_times), np.nan)
    notes = list(hourly.assumptions)

    cloud = values.setdefault("cloud_cover", unknown.copy())
    if (wanted := np.isnan(cloud) & ~hourly.missing).any():
        sun = _sun(hourly, site.latitude, site.longitude)
        given = values["stability_class"], values["wind_speed"], sun
        cloud[wanted] = _cloud_of_class(*(column[wanted] for column in given))
        notes.append(
            f"In {wanted.sum()} hours, cloud is the amount with which Turner's method comes "
            "nearest to the stability class."
        )
    reported = values.pop("ceiling_height", unknown)
    usual = np.where(cloud > _MOST_WITHOUT_CEILING, _LOW_CEILING, np.inf)
    values["ceiling"] = np.where(np.isnan(reported), usual, reported)
    for name in ("relative_humidity", "pressure", "precipitation", "frozen_precipitation"):
        values.setdefault(name, unknown.copy())

    height = float(np.nanmedian(values["wind_height"]))
    notes += hourly.warnings
    records = HourlyRecords(identifier, hourly.end_times, values, wind_height=height)
    return PreparedStation(records, hourly, tuple(notes))


def _sun(hourly: HourlyWeather, latitude: float, longitude: float) -> Array:
    middles = hourly.end_times - HOUR // 2
    days = middles.astype("datetime64[D]")
    day = (days - days.astype("datetime64[Y]")).astype(float)
    return apply("sun_elevation", day, (middles - days) / HOUR, latitude, longitude)


def _cloud_of_class(given: Array, wind_speed: Array, sun: Array) -> Array:
    """Return the mean of the tenths of cloud that come nearest to giving each hour's class."""
    tenths, ceiling = np.arange(11), np.full(len(given), _LOW_CEILING)
    classes = [
        apply("turner_class", wind_speed, sun, np.full(len(given), amount / 10), ceiling)
        for amount in tenths
    ]
    miss = abs(np.array(classes) - given)
    fits = miss == miss.min(axis=0)
    cloud: Array = np.round(tenths @ fits / fits.sum(axis=0))
    return cloud
