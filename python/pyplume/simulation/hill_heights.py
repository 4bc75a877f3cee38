"""Receptors' hill heights from the terrain files, by AERMAP's rule."""

import numpy as np

from pyplume.simulation.library import checked
from pyplume.terrain.elevations import Elevations
from pyplume.terrain.raster import Array


def hill_heights(terrain: Elevations, x: Array, y: Array, elevation: Array) -> Array:
    """Return the highest ground above a slope of 10 % from each point, or else its elevation."""
    heights = np.array(elevation, dtype=float)
    for patch in terrain.surroundings(x, y):
        places = patch.column, patch.row, patch.column_spacing, patch.row_spacing, elevation
        checked("hill_heights", patch.elevation.T, np.column_stack(places).T, heights)
    return heights
