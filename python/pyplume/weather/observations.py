"""What every reader returns: records as they were stamped, in the same names and units."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from pyplume.tables.problems import Problems

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]
Times = NDArray[np.datetime64]
HOUR = np.timedelta64(3600, "s")
DRY_LAPSE_RATE = 0.0098  # K/m: dθ/dz less dT/dz
# What a tower gives at each level, in the order of the Fortran type `tower_level`.
LEVEL_COLUMNS = ("height", "wind_speed", "wind_direction", "temperature", "sigma_theta", "sigma_w")


class Range(NamedTuple):
    """A quantity's unit, and the values that it can have on Earth."""

    unit: str
    least: float
    most: float


QUANTITIES = {
    "wind_speed": Range("m/s", 0, 90),
    "wind_direction": Range("degree", 0, 360),
    "wind_height": Range("m", 0.1, 1000),
    "temperature": Range("K", 183.15, 335.15),
    "dew_point": Range("K", 173.15, 315.15),
    "wet_bulb": Range("K", 183.15, 318.15),
    "relative_humidity": Range("%", 0, 110),  # sensors in fog read a little over 100
    "pressure": Range("Pa", 30_000, 110_000),
    "sea_level_pressure": Range("Pa", 85_000, 110_000),
    "cloud_cover": Range("tenths", 0, 10),
    "low_cloud": Range("tenths", 0, 10),
    "ceiling_height": Range("m", 0, 100_000),
    "solar_radiation": Range("W/m2", -50, 1600),  # pyranometers read below 0 at night
    "precipitation": Range("mm/h", 0, 500),
    "frozen_precipitation": Range("", 0, 1),
    "sigma_v": Range("m/s", 0, 20),
    "sigma_w": Range("m/s", 0, 20),
    "sigma_theta": Range("degree", 0, 104),  # a direction that is wholly random has 103.9
    "vane_wind_speed": Range("m/s", 0, 90),  # where sigma_theta was measured, if not at wind_height
    "stability_class": Range("", 1, 6),
    "klug_manier_class": Range("", 1, 6),
    "mixing_height": Range("m", -90, 100_000),  # in an ISC file, 0 or less switches the hour off
    "convective_height": Range("m", 0, 100_000),
    "mechanical_height": Range("m", 0, 100_000),
    "gradient_aloft": Range("K/m", 0, 1),
    "temperature_height": Range("m", 0, 1000),
    "adjusted_friction": Range("", 0, 1),
    "heat_flux": Range("W/m2", -990, 1500),
    "friction_velocity": Range("m/s", 0, 20),
    "obukhov_length": Range("m", -1e12, 1e12),
    "convective_velocity": Range("m/s", 0, 20),
    "roughness": Range("m", 1e-6, 10),
    "albedo": Range("", 0, 1),
    "bowen_ratio": Range("", 0, 100),
    "wind_exponent": Range("", 0, 1),
    "temperature_gradient": Range("K/m", -0.1, 0.5),
}


@dataclass(frozen=True)
class Station:
    """What a file says of the place."""

    latitude: float | None = None
    longitude: float | None = None
    elevation: float | None = None  # m
    utc_offset: float | None = None  # h, of local standard time
    wind_heights: tuple[float, ...] = ()  # m, for each of TA Luft's nine roughness lengths
    roughness: float | None = None  # m

    def checked(self) -> Self:
        """Return the station, or raise ValueError if no place could be like it."""
        limits: list[tuple[float | None, float, float]] = [
            (self.latitude, -90, 90),
            (self.longitude, -180, 360),
            (self.utc_offset, -12, 14),
        ]
        limits += [(self.elevation, -1000, 9999), (self.roughness, 1e-6, 10)]
        limits += [(height, 0.1, 1000) for height in self.wind_heights]
        possible = all(value is None or least <= value <= most for value, least, most in limits)
        if not possible or len(self.wind_heights) not in (0, 9):
            raise ValueError(self)
        return self


@dataclass
class Observations:
    """The records of one file, in its order. A time is the end of what its record stands for."""

    path: str | Path
    description: str
    times: Times
    values: dict[str, Floats]  # under the names of QUANTITIES; NaN where missing
    lines: NDArray[np.integer]
    time_zone: float | None = None  # h, of `times`; None for local standard time
    station: Station = field(default_factory=Station)
    model_ready: bool = False  # hourly and made for a model: its gaps are meant, and stay
    filled: Flags | None = None  # records that the file itself marks as interpolated
    levels: Floats | None = None  # of a tower: by record, level and LEVEL_COLUMNS
    ta_luft: bool = False  # its classes and lengths follow TA Luft
    assumptions: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def check(self) -> None:
        """Refuse impossible values, each with its line."""
        problems = Problems(self.path, self.lines)
        for name, values in self.values.items():
            _, least, most = QUANTITIES[name]
            problems.add((values < least) | (values > most), partial(self._impossible, name))
        if (classes := self.values.get("stability_class")) is not None:
            problems.add(classes % 0.5 > 0, lambda row: f"{classes[row]:g} is not a class, A to F.")
        problems.raise_any()

    def _impossible(self, name: str, row: int) -> str:
        unit, least, most = QUANTITIES[name]
        expected = f"expected {least:g} to {most:g} {unit}".rstrip()
        return (
            f"{name} is {self.values[name][row]:g}, {expected}. Correct it or mark it as missing."
        )


def shift(hours: float) -> np.timedelta64:
    """Return a time difference in seconds."""
    return np.timedelta64(round(hours * 3600), "s")


def where_valid(values: Floats, valid: Flags) -> Floats:
    """Return `values` with NaN in place of those that are not valid."""
    return np.where(valid, values, np.nan)
