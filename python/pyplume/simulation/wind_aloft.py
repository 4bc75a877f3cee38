"""The wind above the anemometer, for emission factors that depend on it."""

import numpy as np

from pyplume.simulation import library
from pyplume.weather.observations import Floats
from pyplume.weather.series import HourlyWeather


def wind_aloft(weather: HourlyWeather, profile: str, height: float) -> Floats:
    """Return each hour's speed at a height [m/s]; that of a missing hour means nothing."""
    needed = ("wind_speed", "wind_height", "stability_class")
    given = [np.nan_to_num(weather.values[name], nan=1) for name in needed]
    exponent = weather.values.get("wind_exponent", np.full(len(weather.missing), np.nan))
    speed: Floats = library.checked("wind_aloft", profile, height, *given, exponent)[0]
    return speed
