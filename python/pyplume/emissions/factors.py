"""Emission factors, looked up for a block of hours.

Each kind of factor is a small table and a row number for every hour, so nothing here has the
size of hours times sources.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyplume.scenario import EmissionFactors

Floats = NDArray[np.float64]
Rows = NDArray[np.int64]
WindAt = Callable[[float], Floats]
_KINDS = (
    *("hour", "weekday", "month", "weekday_hour", "month_hour", "season_hour", "day_season_hour"),
    *("weekday_month_hour", "class_speed", "temperature"),
)
_EPOCH_WEEKDAY = 3  # 1 January 1970 was a Thursday
_FRIDAY = 4


class _Bins(NamedTuple):
    edges: tuple[float, ...]
    height: float | None  # m, of the wind; None for the anemometer


class FactorTables:
    """The factors of all sources that vary in time. False if there are none."""

    def __init__(
        self,
        factors: Sequence[EmissionFactors | None],
        local_end_times: NDArray[np.datetime64],
        weather: Mapping[str, Floats],
        wind_at: WindAt,
    ) -> None:
        """`wind_at` gives each hour's wind speed at a height."""
        # Sources share a table unless their bins differ.
        tables: dict[tuple[str, _Bins | None], Floats] = {}
        for column, given in enumerate(factors):
            for kind in _KINDS:
                if given and (values := getattr(given, kind)):
                    key = kind, _bins(kind, given)
                    if key not in tables:
                        tables[key] = np.ones((len(values), len(factors)))
                    tables[key][:, column] = values
        calendar = _calendar_rows(local_end_times) if tables else {}
        self._lookups = [
            (table, _weather_rows(kind, bins, weather, wind_at) if bins else calendar[kind])
            for (kind, bins), table in tables.items()
        ]

    def __bool__(self) -> bool:
        return bool(self._lookups)

    def block(self, start: int, stop: int) -> Floats:
        """Return the product of the factors, by hour and source."""
        (table, rows), *others = self._lookups
        product = table.take(rows[start:stop], axis=0)
        for table, rows in others:
            product *= table.take(rows[start:stop], axis=0)
        return product


def _calendar_rows(end_times: NDArray[np.datetime64]) -> dict[str, Rows]:
    """An hour belongs to the day in which it starts: the one that ends at midnight is the last."""
    starts = end_times - np.timedelta64(1, "h")
    days, hour = np.divmod(starts.astype("datetime64[h]").astype(np.int64), 24)
    weekday = (days + _EPOCH_WEEKDAY) % 7
    month = starts.astype("datetime64[M]").astype(np.int64) % 12
    season_hour = 24 * ((month + 1) % 12 // 3) + hour
    return {
        "hour": hour,
        "weekday": weekday,
        "month": month,
        "weekday_hour": 24 * weekday + hour,
        "month_hour": 24 * month + hour,
        "weekday_month_hour": 288 * weekday + 24 * month + hour,
        "season_hour": season_hour,
        "day_season_hour": 96 * np.maximum(weekday - _FRIDAY, 0) + season_hour,
    }


def _bins(kind: str, given: EmissionFactors) -> _Bins | None:
    if kind == "class_speed":
        return _Bins(given.speed_edges, given.speed_height)
    return _Bins(given.temperature_edges, None) if kind == "temperature" else None


def _weather_rows(kind: str, bins: _Bins, weather: Mapping[str, Floats], wind_at: WindAt) -> Rows:
    """A value on an edge is in the lower bin. Missing hours get some row, which is never used."""
    if kind == "temperature":
        return np.searchsorted(bins.edges, np.nan_to_num(weather["temperature"]))
    speed = weather["wind_speed"] if bins.height is None else wind_at(bins.height)
    classes = np.nan_to_num(weather["stability_class"]).clip(1, 6).astype(np.int64) - 1
    rows: Rows = 6 * classes + np.searchsorted(bins.edges, np.nan_to_num(speed))
    return rows
