"""One file of cells, whatever its format, and the way from the site's x and y to its cells."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError

if TYPE_CHECKING:
    from pyproj import Transformer

Array = NDArray[np.float64]
Cells = NDArray[np.float32]
FOOT = 0.3048  # m
_LARGEST_WINDOW = 2**22  # cells that are read at once to pick some of them


class Plane(NamedTuple):
    """The site's x and y on the map."""

    crs: str | None  # as pyproj reads it; None if the site has no position
    easting: float  # m, of the origin
    northing: float


@dataclass(frozen=True)
class Raster:
    """Cell (row, column) reaches from those two numbers to the next ones."""

    path: Path
    shape: tuple[int, int]  # rows, columns
    crs: str | None  # None for the site's own x and y
    affine: Array  # 2 by 3: from column, row and 1 to the two coordinates in `crs`
    read: Callable[[slice, slice], Cells]  # those rows and columns, with NaN for no data
    in_feet: bool = False  # its values, by its own account
    companions: tuple[Path, ...] = ()  # other files that were read with it

    def locate(self, plane: Plane, x: Array, y: Array) -> tuple[Array, Array]:
        """Return the row and the column, with their fractions, of points in the site's frame."""
        if self.crs is not None:
            if plane.crs is None:
                raise InputError(
                    self.path,
                    "it is tied to the map, and the site is not. Set site.longitude and "
                    "site.latitude, or site.crs with site.easting and site.northing.",
                )
            projection = _transformer(plane.crs, self.crs)
            x, y = projection.transform(x + plane.easting, y + plane.northing)
            x, y = np.nan_to_num([x, y], nan=1e12, posinf=1e12, neginf=1e12)  # off its map
            if projection.target_crs is not None and projection.target_crs.is_geographic:
                middle = self.corners()[0].mean()  # longitudes may run to 360°
                x = x - 360 * np.round((x - middle) / 360)
        (a, b), (c, d) = np.linalg.inv(self.affine[:, :2])
        east, north = x - self.affine[0, 2], y - self.affine[1, 2]
        return c * east + d * north, a * east + b * north

    def cell_size(self, plane: Plane, x: Array, y: Array) -> tuple[Array, Array]:
        """Return the distances between rows and between columns at some points [m]."""
        here = np.array(self.locate(plane, x, y))
        by_x, by_y = self.locate(plane, x + 1, y) - here, self.locate(plane, x, y + 1) - here
        between_rows, between_columns = 1 / np.maximum(np.hypot(by_x, by_y), 1e-9)
        return between_rows, between_columns

    def corners(self) -> Array:
        """Return the two coordinates, in its own system, of its four corners."""
        rows, columns = self.shape
        return np.asarray(
            self.affine @ np.array([[0, columns, columns, 0], [0, 0, rows, rows], [1, 1, 1, 1]])
        )

    def extent(self, plane: Plane) -> tuple[Array, Array]:
        """Return x and y of its corners in the site's frame."""
        x, y = self.corners()
        if self.crs is None or plane.crs is None:
            return x, y
        x, y = _transformer(self.crs, plane.crs).transform(x, y)
        return x - plane.easting, y - plane.northing

    def holds(self, row: Array, column: Array) -> NDArray[np.bool_]:
        """Return which of those places are on it. Its edges are, within rounding."""
        rows, columns = self.shape
        return (abs(row - rows / 2) <= rows / 2 + 1e-6) & (
            abs(column - columns / 2) <= columns / 2 + 1e-6
        )

    def pick(self, row: NDArray[np.intp], column: NDArray[np.intp]) -> Cells:
        """Return the values of some cells, reading little else."""
        if not row.size:
            return np.empty(0, np.float32)
        top, left = row.min(), column.min()
        rows, columns = row.max() + 1 - top, column.max() + 1 - left
        if rows * columns <= _LARGEST_WINDOW:
            window = self.read(slice(top, top + rows), slice(left, left + columns))
            return np.asarray(window[row - top, column - left])
        first = row < top + rows // 2 if rows > columns else column < left + columns // 2
        values = np.empty(row.shape, np.float32)
        for half in (first, ~first):
            values[half] = self.pick(row[half], column[half])
        return values


def flat_crs(text: str) -> tuple[str, bool]:
    """Return the horizontal part of a system, and whether its heights are in feet.

    Raises ValueError if it is not known, or is not tied to the Earth.
    """
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        crs = CRS.from_user_input(text)
    except CRSError:
        raise ValueError(text) from None
    if not (crs.is_projected or crs.is_geographic):
        raise ValueError(text)
    in_feet = any(axis.direction == "up" and "foot" in axis.unit_name for axis in crs.axis_info)
    return crs.to_2d().to_wkt(), in_feet


@lru_cache(maxsize=16)
def _transformer(source: str, target: str) -> "Transformer":
    from pyproj import Transformer

    return Transformer.from_crs(source, target, always_xy=True)
