"""Observations and weather-model output, in SI units and with NaN for what is missing.

Times are UTC in seconds. Directions are where the wind comes from, from true north.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Times = NDArray[np.datetime64]


@dataclass(frozen=True)
class Ground:
    """The surface of the model's cells, by row and column, with the south row first."""

    crs: str | None  # as pyproj reads it
    corner: tuple[float, float]  # m, in `crs`: the south-west corner
    spacing: float  # m
    elevation: Array  # m
    land_use: NDArray[np.int32]
    water: NDArray[np.bool_]
    roughness: Array  # m
    albedo: Array
    bowen_ratio: Array
    soil_heat_factor: Array
    anthropogenic_heat: Array  # W/m2
    leaf_area: Array


@dataclass(frozen=True)
class HourlyRecords:
    """One surface station, buoy or rain gauge.

    Keys of `values`: wind_speed, wind_direction, temperature, relative_humidity (%), pressure,
    cloud_cover (tenths), ceiling (m; inf for none), precipitation (mm/h), frozen_precipitation;
    at a buoy also air_sea_difference, mixing_height, gradient_below and gradient_above (dT/dz).
    """

    identifier: str
    end_times: Times  # of consecutive hours
    values: dict[str, Array]
    position: tuple[float, float] | None = None  # m, in the grid's system, if the file has it
    wind_height: float | None = None  # m
    temperature_height: float | None = None  # m
    longitude: float | None = None  # if the file has it
    latitude: float | None = None
    southern_in_calmet: bool = False  # it finds no latitude for a buoy of SEA.DAT 2.0


@dataclass(frozen=True)
class Sounding:
    """One ascent, from the ground up."""

    time: np.datetime64
    height: Array  # m above sea level
    pressure: Array
    temperature: Array
    wind_speed: Array
    wind_direction: Array


@dataclass(frozen=True)
class SoundingSeries:
    """One station's ascents, in order of time."""

    identifier: str
    soundings: tuple[Sounding, ...]
    longitude: float | None = None
    latitude: float | None = None


@dataclass(frozen=True)
class ModelRecord:
    """A weather model at one time, by column and level, the lowest level first."""

    height: Array  # m above sea level
    pressure: Array
    temperature: Array
    wind_speed: Array
    wind_direction: Array
    relative_humidity: Array  # %
    precipitation: Array  # mm/h, by column


@dataclass(frozen=True)
class ModelColumns:
    """The columns of MM5 or WRF output. Records are read on demand, as files can be huge."""

    longitude: Array  # by column
    latitude: Array
    elevation: Array  # m, of the model's own ground
    times: Times
    record: Callable[[int], ModelRecord]  # by index in `times`
