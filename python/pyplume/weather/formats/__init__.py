"""One reader a format, told apart by content.

A reader is a module with `recognises(file) -> bool` and
`read(file, weather, site) -> Observations`.
"""

from importlib import import_module
from pathlib import Path

import numpy as np

from pyplume.scenario import Site, Weather
from pyplume.weather.formats.file import WeatherFile
from pyplume.weather.observations import Observations

# Asked in this order, and imported only when asked.
FORMATS = (
    "isc",
    "aermet_surface",
    "aermet_profile",
    "isd",
    "isd_lite",
    "epw",
    "tmy3",
    "akterm",
    "dmna",
    "table",  # last: it takes whatever is left
)


def read_observations(path: Path, weather: Weather, site: Site) -> Observations:
    """Return the checked records of a file in any known format."""
    file = WeatherFile(path)
    readers = (import_module(f"{__name__}.{name}") for name in FORMATS)
    # Only an ISC file has a record format, and with one it may look like anything.
    reader = next(found for found in readers if weather.record_format or found.recognises(file))
    observations: Observations = reader.read(file, weather, site)
    observations.check()
    for name in set(observations.values) - {"wind_speed", "wind_direction"}:
        if np.isnan(observations.values[name]).all():
            del observations.values[name]
    return observations
