"""Weather that is typed in the scenario."""

from datetime import datetime
from pathlib import Path

import numpy as np

from pyplume.errors import InputError
from pyplume.limits import MOST_HOURS
from pyplume.scenario import Weather
from pyplume.scenario.weather import class_number
from pyplume.weather.observations import HOUR, Observations, Station

_KEYS = (
    "wind_speed",
    "wind_direction",
    "temperature",
    "mixing_height",
    "relative_humidity",
    "pressure",
    "cloud_cover",
    "precipitation",
    "solar_radiation",
    "friction_velocity",
    "obukhov_length",
    "sigma_v",
    "sigma_w",
    "sigma_theta",
)
_ANY_DAY = datetime(2000, 1, 1)


def typed_values(weather: Weather) -> dict[str, float]:
    """Return the quantities that the scenario gives as constants."""
    values = {key: getattr(weather, key) for key in _KEYS if getattr(weather, key) is not None}
    if weather.stability_class is not None:
        values["stability_class"] = class_number(weather.stability_class)
    return values


def steady_observations(weather: Weather, origin: str | Path) -> Observations:
    """Return the same record for every hour of the condition."""
    count = weather.hours or 1
    stated = weather.start or weather.end or _ANY_DAY
    start = np.datetime64(stated.replace(tzinfo=None), "h").astype("datetime64[s]")
    if weather.end and not weather.start:
        start -= count * HOUR
    elif weather.end and not weather.hours:
        count = max(1, int((np.datetime64(weather.end.replace(tzinfo=None)) - start) / HOUR))
    if count > MOST_HOURS:
        problem = f"{count:,} hours are more than the limit of {MOST_HOURS:,}. Correct the year."
        raise InputError(origin, f"weather, start and end: {problem}")
    offset = stated.utcoffset()
    zone = None if offset is None else offset.total_seconds() / 3600
    numbers = np.arange(1, count + 1)
    return Observations(
        origin,
        "steady condition",
        start + numbers * HOUR,
        {name: np.full(count, value) for name, value in typed_values(weather).items()},
        numbers,
        time_zone=zone,
        station=Station(utc_offset=zone or None),
        model_ready=True,
    )
