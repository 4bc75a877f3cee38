"""Classes by distance: each begins at the highest value on a ring about the sources."""

from collections.abc import Sequence

import numpy as np

from pyplume.errors import InputError
from pyplume.maps.contours import Surface, sample
from pyplume.results.reader import Array

_POINTS = 2880  # on a ring


def ring(centre: Array, radius: float) -> tuple[Array, Array]:
    """Return x and y of a closed circle, clockwise from the y axis."""
    angles = np.linspace(0, 2 * np.pi, _POINTS + 1)
    return centre[0] + radius * np.sin(angles), centre[1] + radius * np.cos(angles)


def ring_levels(grids: Sequence[Surface], centre: Array, radii: Sequence[float]) -> list[float]:
    """Return the highest value on each ring, to three digits. They must fall outwards."""
    levels: list[float] = []
    for radius in radii:
        values = sample(grids, *ring(centre, radius))
        if not (values > 0).any():
            problem = f"no grid has a value above zero at {radius:g} m. Give a ring nearer in."
            raise InputError("rings", problem)
        levels.append(float(f"{np.nanmax(values):.3g}"))
        if len(levels) > 1 and levels[-1] >= levels[-2]:
            raise InputError(
                "rings",
                f"the values still rise at {radius:g} m, so they give no classes by distance. "
                "Give rings beyond the maximum, or other classes.",
            )
    return levels
