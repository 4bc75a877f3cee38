"""Hourly emissions in AUSTAL's series, whose columns are named like ``01.so2`` and ``01.vq``."""

from pathlib import Path

import numpy as np

from pyplume.emissions.records import Floats, HourlyValues, Records, RunHours, over_run
from pyplume.errors import InputError
from pyplume.scenario.sources import EXIT_TEMPERATURE, EXIT_VELOCITY, CoolingTower, Outlet, Source
from pyplume.tables.dmna_series import DmnaSeries
from pyplume.tables.problems import Problems

_ZERO_CELSIUS = 273.15  # K
_AIR = 10.0  # °C; AUSTAL takes a stack that is no warmer for a cold jet


class SeriesFile:
    """Such a series, read once for all its sources."""

    def __init__(self, text: str, path: Path, hours: RunHours) -> None:
        self._hours = hours
        self._series = DmnaSeries(text, path)
        self._records = Records(path, self._series.lines, self._series.times, None)

    def values_of(self, source: Source) -> HourlyValues:
        """Return a source's hourly values."""
        columns = {
            name: self._column(source, name, source.rate_quantity.most) for name in source.rates
        }
        rates = {name: values for name, values in columns.items() if values is not None}
        velocity = celsius = None
        if isinstance(source, Outlet):
            velocity = self._column(source, "vq", EXIT_VELOCITY.most)
            celsius = self._column(source, "tq", EXIT_TEMPERATURE.most - _ZERO_CELSIUS)
        if celsius is not None:
            own = (celsius > _AIR) | isinstance(source, CoolingTower)
            kelvin = np.where(own, celsius + _ZERO_CELSIUS, np.nan)
            return HourlyValues(rates, velocity, kelvin, np.where(own, np.nan, 0.0))
        if not rates and velocity is None:
            example = f"{source.name}.{next(iter(source.rates))}".lower()
            problem = f'it has no column for source "{source.name}". Add one such as "{example}".'
            raise InputError(self._series.path, problem)
        return HourlyValues(rates, velocity)

    def _column(self, source: Source, key: str, most: float) -> Floats | None:
        if (name := f"{source.name}.{key}".lower()) not in self._series.names:
            return None
        rows = self._records.rows_of(source.name, self._hours)
        values = self._series[name][rows]
        problems = Problems(self._series.path, self._series.lines[rows])
        problems.add(
            (values < 0) | (values > most),
            lambda at: f"{name} is {values[at]:g}. Give 0 to {most:g}.",
        )
        problems.raise_any()
        return over_run(values, self._hours)
