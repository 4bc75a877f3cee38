"""The names in a result file, shared by its writer and its reader. docs/results.md has them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

FORMAT = 1
CONCENTRATION_UNIT = "ug m-3"
DOSE_UNIT = "ug m-3 s"
MICROGRAMS_PER_GRAM = 1e6
TIME_UNIT = "seconds since 1970-01-01 00:00:00"
POINTS_PREFIX = "receptor_"
ERROR_SUFFIX = "_relerr"  # of the relative sampling error that goes with a variable
# As in fortran/engines/mass_balance.f90: the first two add up to the rest.
BALANCE_ENTRIES = (
    "emitted",
    "formed",
    "airborne",
    "dry_deposited",
    "wet_deposited",
    "transformed",
    "departed",
)
HOUR_STATUSES = ("valid", "calm", "missing")


def grid_prefix(index: int) -> str:
    """Return what the variables of a grid begin with: nothing for the first."""
    return f"grid{index + 1}_" if index else ""


@dataclass(frozen=True)
class ReceptorSet:
    """A grid, or all the single receptors. Positions are flat, with the last axis fastest."""

    prefix: str
    label: str
    axes: dict[str, NDArray[np.generic]]  # the values along each dimension, by its name
    x: NDArray[np.float64]
    y: NDArray[np.float64]
    z: NDArray[np.float64]
    elevation: NDArray[np.float64]
    hill_height: NDArray[np.float64]  # above sea level

    @property
    def shape(self) -> tuple[int, ...]:
        """The length of each axis."""
        return tuple(len(values) for values in self.axes.values())
