"""Ordinary kriging and inverse-distance weighting of points, which are rows of x and y."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from pyplume.gis.variogram import Variogram

Array = NDArray[np.float64]
VARIANCE_POINTS = 200  # the nearest, from which the variance comes; its cost grows as their square
_BLOCK = 2**14  # distances at a time, to stay in the cache
_TILE = 2**20  # distances in memory


def distances_between(targets: Array, points: Array) -> Array:
    """Return a row for each target."""
    east, north = (targets[:, None, axis] - points[:, axis] for axis in (0, 1))
    return np.asarray(np.sqrt(east * east + north * north))


class Kriging:
    """Ordinary kriging from all the points. Raises LinAlgError if its equations are singular."""

    def __init__(self, points: Array, values: Array, variogram: Variogram) -> None:
        self.variogram, self._points = variogram, points
        # With a sill of 1, the row that makes the weights add to 1 is of the same size as the rest.
        self._unit = replace(variogram, nugget=variogram.nugget / variogram.sill, sill=1.0)
        self._system = np.ones((len(points) + 1,) * 2)
        self._system[:-1, :-1] = self._unit(distances_between(points, points))
        self._system[-1, -1] = 0
        self._inverse = np.linalg.inv(self._system)
        if np.linalg.norm(self._system, 1) * np.linalg.norm(self._inverse, 1) > 1e13:
            raise np.linalg.LinAlgError
        self._dual = self._inverse[:, :-1] @ values
        # Leaving out each point in turn needs no new solution (Dubrule, 1983).
        diagonal = np.diag(self._inverse)[:-1]
        self.left_out: Array = values - self._dual[:-1] / diagonal
        self.left_out_variance: Array = -variogram.sill / diagonal

    def on_grid(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Return the estimate and its variance, by row and column."""
        estimate, variance = np.empty((2, len(y), len(x)))
        for tile, distances in _tiles(x, y, self._points):
            near, shape = distances.min(axis=0).argsort()[:VARIANCE_POINTS], estimate[tile].shape
            semivariances = distances  # which are overwritten, since new arrays would cost more
            for block in _blocks(semivariances):
                block[...] = self._unit(block)
            estimate[tile] = (semivariances @ self._dual[:-1] + self._dual[-1]).reshape(shape)
            inverse = self._inverse
            if len(self._points) > VARIANCE_POINTS:
                kept = np.append(near, -1)
                inverse = np.linalg.inv(self._system[np.ix_(kept, kept)])
                semivariances = semivariances.take(near, axis=1)
            sides = np.column_stack([semivariances, np.ones(len(semivariances))])
            variance[tile] = np.einsum("ij,ij->i", sides @ inverse, sides).reshape(shape)
        return estimate, self.variogram.sill * np.maximum(variance, 0)


class InverseDistance:
    """Shepard's weighted mean of all the points, or of the nearest `neighbours`."""

    def __init__(self, points: Array, values: Array, power: float, neighbours: int | None) -> None:
        self._points, self._values = points, values
        self._power, self._neighbours = power, neighbours or len(points)
        self.left_out = np.empty(len(points))
        for start in range(0, len(points), step := max(1, _BLOCK // len(points))):
            distances = distances_between(points[start : start + step], points)
            distances[distances == 0] = np.inf
            self.left_out[start : start + step] = self._mean(distances)

    def on_grid(self, x: Array, y: Array) -> Array:
        """Return the estimate by row and column."""
        estimate = np.empty((len(y), len(x)))
        for tile, distances in _tiles(x, y, self._points):
            means = np.concatenate([self._mean(block) for block in _blocks(distances)])
            estimate[tile] = means.reshape(estimate[tile].shape)
        return estimate

    def _mean(self, distances: Array) -> Array:
        distances = np.maximum(distances, 1e-12)
        weights = (distances.min(axis=1, keepdims=True) / distances) ** self._power
        if (last := self._neighbours - 1) < len(self._points) - 1:
            # Points as far as the last neighbour all count, so that their order does not matter.
            weights[distances > np.partition(distances, last)[:, [last]]] = 0
        return np.asarray(weights @ self._values / weights.sum(axis=1))


def _blocks(rows: Array) -> Iterator[Array]:
    step = max(1, _BLOCK // rows.shape[1])
    return (rows[start : start + step] for start in range(0, len(rows), step))


def _tiles(x: Array, y: Array, points: Array) -> Iterator[tuple[tuple[slice, slice], Array]]:
    """Yield squares of a grid, each around a few points, with its nodes' distances to all."""
    side = math.sqrt(min(len(x) * len(y) * VARIANCE_POINTS / 16, _TILE) / len(points))
    side = int(np.clip(side, 1, 32))
    for row in range(0, len(y), side):
        north = (y[row : row + side, None, None] - points[:, 1]) ** 2
        for column in range(0, len(x), side):
            squares = north + (x[column : column + side, None] - points[:, 0]) ** 2
            tile = slice(row, row + side), slice(column, column + side)
            yield tile, np.sqrt(squares, out=squares).reshape(-1, len(points))
