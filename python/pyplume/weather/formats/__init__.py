"""One reader a format, told apart by content.

A reader is a module with `recognises(file) -> bool` and
`read(file, weather, site) -> Observations`.
"""

from importlib import import_module
from pathlib import Path

from pyplume.errors import InputError
from pyplume.scenario import Site, Weather
from pyplume.weather.formats.file import WeatherFile
from pyplume.weather.observations import Observations

# Asked in this order, and imported only when asked.
FORMATS = (
    "isc",
    "table",  # last: it takes whatever is left
)


def read_observations(path: Path, weather: Weather, site: Site) -> Observations:
    """Return the checked records of a file in any known format."""
    file = WeatherFile(path)
    for name in ("isc",) if weather.record_format else FORMATS:
        reader = import_module(f"{__name__}.{name}")
        if weather.record_format or reader.recognises(file):
            observations: Observations = reader.read(file, weather, site)
            observations.check()
            return observations
    raise InputError(path, "is in no known weather format.")
