"""CALMET's land-use codes, and the properties that it gives them by default."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyplume.scenario.land_use import LAND_USES


class Cover(NamedTuple):
    """A kind of surface. The fields are named as those of `Ground`."""

    roughness: float  # m
    albedo: float
    bowen_ratio: float
    soil_heat_factor: float
    anthropogenic_heat: float  # W/m2
    leaf_area: float


# By the name in LAND_USES: the codes (the usual one first), the soil heat factor and the leaf area.
_KINDS = {
    "urban": ((10,), 0.25, 0.2),
    "farmland": ((20,), 0.15, 3.0),
    "irrigated": ((-20,), 0.15, 3.0),
    "rangeland": ((30,), 0.15, 0.5),
    "forest": ((40,), 0.15, 7.0),
    "water": ((55, 50, 51, 54), 1.0, 0.0),
    "forested_wetland": ((61, 60), 0.25, 2.0),
    "wetland": ((62,), 0.25, 1.0),
    "barren": ((70,), 0.15, 0.05),
    "tundra": ((80,), 0.15, 0.0),
    "snow": ((90,), 0.15, 0.0),
}
CODES = {name: codes[0] for name, (codes, _, _) in _KINDS.items()}
COVERS = {
    code: Cover(*LAND_USES[name], soil_heat_factor, 0.0, leaf_area)
    for name, (codes, soil_heat_factor, leaf_area) in _KINDS.items()
    for code in codes
}
OPEN_WATER = 55  # the only code that is water unless a file says otherwise


def default_property(name: str, land_use: NDArray[np.int32]) -> NDArray[np.float64]:
    """Return a field of `Cover` for each cell, and NaN where the code is not in COVERS."""
    values = np.full(land_use.shape, np.nan)
    for code, cover in COVERS.items():
        values[land_use == code] = getattr(cover, name)
    return values
