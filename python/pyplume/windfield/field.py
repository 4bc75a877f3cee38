"""Gridded weather, as the Fortran types `field_grid` and `field_hour` hold it."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

LAYERED = ("u", "v", "w", "temperature")  # by hour, layer, row and column
SURFACE = (  # by hour, row and column
    "friction_velocity",
    "convective_velocity",
    "obukhov_length",
    "mixing_height",
    "stability_class",
    "surface_temperature",
    "pressure",
    "relative_humidity",
    "solar_radiation",
    "precipitation",
    "frozen_precipitation",
)

# All of LAYERED and SURFACE for consecutive hours, in the units of `field_hour`; NaN if unknown.
FieldBlock = dict[str, NDArray[np.float32]]


@dataclass(frozen=True)
class FieldGrid:
    """Square cells. Arrays are by row and column, with the south row first."""

    crs: str | None  # as pyproj reads it; None if x and y are tied to no map
    corner: tuple[float, float]  # m, in `crs`: the south-west corner
    spacing: float  # m
    faces: NDArray[np.float64]  # m above the ground, from 0
    elevation: NDArray[np.float64]  # m
    roughness: NDArray[np.float64]  # m
    leaf_area: NDArray[np.float64]
    land_use: NDArray[np.int32]


class WindField(Protocol):
    """Hours of gridded weather, whether they are computed or read."""

    @property
    def grid(self) -> FieldGrid: ...

    @property
    def end_times(self) -> NDArray[np.datetime64]:
        """Of consecutive hours, in UTC and in seconds."""

    @property
    def utc_offset(self) -> float:
        """Of local standard time [h]."""

    @property
    def files(self) -> tuple[Path, ...]:
        """All that it is read or made from."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What is assumed, for the user."""

    @property
    def warnings(self) -> tuple[str, ...]:
        """What the user should look into."""

    @property
    def missing(self) -> NDArray[np.bool_]:
        """The hours that have no usable field."""

    def blocks(self, first: int, stop: int, length: int) -> Iterator[FieldBlock]:
        """Yield the hours from index `first` up to `stop`, at most `length` at a time."""
