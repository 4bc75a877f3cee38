"""Several rasters as one surface over the site's x and y."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.terrain import geotiff
from pyplume.terrain.ascii_grid import read_ascii_grid
from pyplume.terrain.raster import Array, Plane, Raster, flat_crs

Places = list[tuple[Array, Array]]  # for each raster, the rows and columns of the same points
_MOST_SAMPLES = 16  # along the side of a model cell
_SAMPLES_AT_ONCE = 2**18


def open_rasters(paths: Sequence[Path], crs: str | None, origin: str | Path) -> list[Raster]:
    """Return the files, told apart by content. `crs` is for those that state no system."""
    try:
        stated = flat_crs(crs)[0] if crs else None
    except ValueError:
        problem = f'got "{crs}", but it is not known. Give a code such as "EPSG:32650".'
        raise InputError(origin, f"terrain, crs: {problem}") from None
    rasters = []
    for path in paths:
        try:
            with path.open("rb") as file:
                is_tiff = file.read(4) in geotiff.MARKS
        except OSError as error:
            raise InputError(path, f"cannot be read: {error.strerror}.") from None
        rasters.append((geotiff.read_geotiff if is_tiff else read_ascii_grid)(path, stated))
    return rasters


class Mosaic:
    """Tiles, which may differ in system and cell size. The first with a value gives it."""

    def __init__(self, rasters: Sequence[Raster], plane: Plane) -> None:
        self.rasters, self.plane = rasters, plane

    @property
    def files(self) -> tuple[Path, ...]:
        """All that it is read from."""
        return tuple(path for each in self.rasters for path in (each.path, *each.companions))

    def locate(self, x: Array, y: Array) -> Places:
        """Return where points of the site's frame are."""
        return [raster.locate(self.plane, x, y) for raster in self.rasters]

    def resolution(self, x: float, y: float) -> float:
        """Return the smallest side of a cell near a point [m]."""
        point = np.array([x]), np.array([y])
        return min(float(np.min(each.cell_size(self.plane, *point))) for each in self.rasters)

    def samples(
        self, corner: tuple[float, float], spacing: float, shape: tuple[int, int]
    ) -> Iterator[tuple[slice, Places]]:
        """Yield some rows of a grid, and points spread evenly over each of their cells.

        The points go by row, column and number. Only the cells' corners are projected.
        """
        rows, columns = shape
        x = corner[0] + spacing * np.arange(columns + 1)
        y = corner[1] + spacing * np.arange(rows + 1)
        across = int(
            np.clip(np.ceil(spacing / self.resolution(x.mean(), y.mean()) - 1e-3), 1, _MOST_SAMPLES)
        )
        steps = (np.arange(across) + 0.5) / across
        east, north = (part.ravel() for part in np.meshgrid(steps, steps))
        weights = np.array(
            [(1 - east) * (1 - north), east * (1 - north), (1 - east) * north, east * north]
        )

        def spread(at: Array) -> Array:
            corners = np.stack([at[:-1, :-1], at[:-1, 1:], at[1:, :-1], at[1:, 1:]], axis=-1)
            return np.asarray(corners @ weights)

        length = max(1, _SAMPLES_AT_ONCE // (columns * across**2))
        for first in range(0, rows, length):
            corners = self.locate(*np.meshgrid(x, y[first : first + length + 1]))
            yield slice(first, first + length), [(spread(r), spread(c)) for r, c in corners]

    def holds(self, places: Places) -> NDArray[np.bool_]:
        """Return which points lie on a tile, whether or not it has a value there."""
        on_each = [each.holds(*at) for each, at in zip(self.rasters, places, strict=True)]
        return np.array(np.any(on_each, axis=0))

    def nearest(self, places: Places) -> Array:
        """Return the value of the cell that each point is in; NaN if there is none."""
        values = np.full(places[0][0].shape, np.nan)
        for raster, (row, column) in zip(self.rasters, places, strict=True):
            wanted = np.isnan(values) & raster.holds(row, column)
            values[wanted] = raster.pick(
                np.minimum(row[wanted].astype(np.intp), raster.shape[0] - 1),
                np.minimum(column[wanted].astype(np.intp), raster.shape[1] - 1),
            )
        return values

    def bilinear(self, places: Places) -> Array:
        """Return values between the cells' centres, across seams too; NaN where `nearest` is."""
        shape = places[0][0].shape
        total, weight, known = np.zeros(shape), np.zeros(shape), np.zeros(shape, bool)
        for raster, (row, column) in zip(self.rasters, places, strict=True):
            rows, columns = raster.shape
            near = (abs(row - rows / 2) < (rows + 1) / 2) & (
                abs(column - columns / 2) < (columns + 1) / 2
            )
            near &= weight < 1 - 1e-9
            part, share, inside = _four_cells(raster, row[near], column[near])
            # A tile adds only the weight that those before it have left over.
            taken = np.minimum(share, 1 - weight[near])
            total[near] += part * taken / np.maximum(share, 1e-300)
            weight[near] += taken
            known[near] |= inside
        return np.asarray(np.divide(total, weight, out=np.full(shape, np.nan), where=known))


def _four_cells(
    raster: Raster, row: Array, column: Array
) -> tuple[Array, Array, NDArray[np.bool_]]:
    """Return the weighted sum of the values around points, its weight, and which have a value."""
    offsets = np.array([[0], [1]])
    indices, weights = [], []
    for place, count in zip((row, column), raster.shape, strict=True):
        index = np.floor(place - 0.5).astype(np.intp) + offsets
        weights.append((1 - abs(place - 0.5 - index)) * ((index >= 0) & (index < count)))
        indices.append(np.clip(index, 0, count - 1))
    rows, columns = np.repeat(indices[0], 2, axis=0), np.tile(indices[1], (2, 1))
    values = raster.pick(rows.ravel(), columns.ravel()).reshape(rows.shape)
    valid = ~np.isnan(values)
    shares = np.repeat(weights[0], 2, axis=0) * np.tile(weights[1], (2, 1))
    own = valid & (shares >= shares.max(axis=0) - 1e-6) & (shares > 0)
    shares *= valid
    total = (shares * np.where(valid, values, 0)).sum(axis=0)
    return total, shares.sum(axis=0), own.any(axis=0) & raster.holds(row, column)
