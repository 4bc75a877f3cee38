"""Every source's rates and exit conditions, a block of hours at a time."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pyplume.emissions.factors import FactorTables, WindAt
from pyplume.emissions.hourly import read_hourly
from pyplume.emissions.records import Floats, RunHours
from pyplume.scenario import Scenario


@dataclass(frozen=True)
class EmissionBlock:
    """C-ordered arrays for some hours. They may be shared with other blocks: do not write."""

    rate: Floats  # [hour, source, species], in the unit of each source's `rate_key`
    exit_velocity: Floats  # [hour, source], m/s
    exit_temperature: Floats  # [hour, source], K; NaN where it is an excess
    exit_temperature_excess: Floats  # [hour, source], K; NaN where it is fixed


class _Series:
    """An array by hour, of which most elements never change."""

    def __init__(self, constant: Floats, varying: dict[int, Floats]) -> None:
        """`varying` has the hourly values of some elements, by their flat index."""
        self._constant = constant
        self._repeated = constant[np.newaxis][:0]
        self._indices = np.array(list(varying), dtype=np.intp)
        self._values = np.column_stack(list(varying.values())) if varying else None

    def block(self, start: int, stop: int) -> Floats:
        count = stop - start
        if len(self._repeated) < count:
            self._repeated = np.repeat(self._constant[np.newaxis], count, axis=0)
            self._repeated.flags.writeable = False
        if self._values is None:
            return self._repeated[:count]
        block = self._repeated[:count].copy()
        block.reshape(count, self._constant.size)[:, self._indices] = self._values[start:stop]
        return block


class EmissionSchedule:
    """The emissions of a scenario over the hours of a run.

    Parameters
    ----------
    local_end_times, runnable : array
        By hour. Hourly files must cover the `runnable` hours; other hours have unspecified rates.
    weather : mapping of arrays
        The wind speed, class and temperature of each hour, for the factors that depend on them.
    wind_at : callable
        Gives each hour's wind speed at a height.
    utc_offset : float or None
        Local standard time less UTC [h], for files whose times carry an offset.

    Attributes
    ----------
    files : tuple of Path
        The hourly files that were read.

    Raises InputError for a file that is faulty or incomplete.
    """

    def __init__(
        self,
        scenario: Scenario,
        local_end_times: NDArray[np.datetime64],
        runnable: NDArray[np.bool_],
        weather: Mapping[str, Floats],
        wind_at: WindAt,
        utc_offset: float | None,
    ) -> None:
        sources = scenario.source
        self.files: tuple[Path, ...] = tuple(dict.fromkeys(s.hourly for s in sources if s.hourly))
        self._hours = len(local_end_times)
        factors = [source.factors for source in sources]
        self._factors = FactorTables(factors, local_end_times, weather, wind_at)
        hourly = read_hourly(sources, RunHours(local_end_times, runnable, utc_offset))

        columns = {name.casefold(): index for index, name in enumerate(scenario.species_names)}
        rates = np.zeros((len(sources), len(columns)))
        varying = {}
        for index, source in enumerate(sources):
            scale = source.factors.constant if source.factors else 1.0
            scale = -scale if source.subtract else scale
            for name, rate in source.rates.items():
                rates[index, columns[name.casefold()]] = scale * rate
            for name, values in hourly[index].rates.items() if index in hourly else ():
                varying[index * len(columns) + columns[name.casefold()]] = scale * values
        self._rate = _Series(rates, varying)

        def exit_series(key: str, without_exit: float) -> _Series:
            constant = [getattr(source, key, without_exit) for source in sources]
            by_hour = {index: getattr(values, key) for index, values in hourly.items()}
            given = {index: values for index, values in by_hour.items() if values is not None}
            return _Series(np.array(constant, dtype=np.float64), given)  # None becomes NaN

        self._velocity = exit_series("exit_velocity", 0.0)
        self._temperature = exit_series("exit_temperature", np.nan)
        self._excess = exit_series("exit_temperature_excess", 0.0)

    def block(self, start: int, stop: int) -> EmissionBlock:
        """Return the hours from `start` up to `stop`, or up to the end of the run."""
        stop = min(stop, self._hours)
        rate = self._rate.block(start, stop)
        if self._factors:
            rate = rate * self._factors.block(start, stop)[:, :, np.newaxis]
        return EmissionBlock(
            rate,
            self._velocity.block(start, stop),
            self._temperature.block(start, stop),
            self._excess.block(start, stop),
        )
