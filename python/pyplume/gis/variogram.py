"""Variograms: the three usual models, and their fit to the points."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
_LAGS = 15
_LEAST_PAIRS = 30  # within half the largest distance; with fewer, all distances are used
_GAUSSIAN_NUGGET = 1e-4  # of the sill, at least: without one its equations are nearly singular


def _spherical(ratio: Array) -> Array:
    ratio = np.minimum(ratio, 1)
    return ratio * (1.5 - 0.5 * ratio * ratio)


# Of distance over range. The last two reach 95 % at the range.
MODELS: dict[str, Callable[[Array], Array]] = {
    "spherical": _spherical,
    "exponential": lambda ratio: 1 - np.exp(-3 * ratio),
    "gaussian": lambda ratio: 1 - np.exp(-3 * ratio * ratio),
}


@dataclass(frozen=True)
class Variogram:
    """Half the mean squared difference between two values, against their distance."""

    model: str
    nugget: float
    sill: float  # with the nugget
    range: float  # m

    def __call__(self, distances: Array) -> Array:
        values = MODELS[self.model](distances / self.range)
        values *= self.sill - self.nugget
        values += self.nugget
        values[distances < 1e-6] = 0
        return values


def empirical(distances: Array, values: Array) -> tuple[Array, Array, Array]:
    """Return each lag's mean distance, semivariance and number of pairs (Matheron's estimator)."""
    first, second = np.triu_indices(len(values), 1)
    apart, halves = distances[first, second], (values[first] - values[second]) ** 2 / 2
    near = apart <= apart.max() / 2
    if near.sum() >= _LEAST_PAIRS and halves[near].any():
        apart, halves = apart[near], halves[near]
    lag = np.minimum((apart / apart.max() * _LAGS).astype(int), _LAGS - 1)
    pairs, lengths, sums = (np.bincount(lag, weights) for weights in (None, apart, halves))
    used = pairs > 0
    return lengths[used] / pairs[used], sums[used] / pairs[used], pairs[used].astype(float)


def fit(model: str, lags: Array, semivariances: Array, pairs: Array) -> Variogram:
    """Return the least-squares fit, weighted by pairs over distance squared.

    At a given range the nugget and the sill enter linearly, so only the range is searched.
    """
    weights = np.sqrt(pairs) / lags
    scale = semivariances.max()
    wanted = weights * semivariances / scale
    best = math.inf, 0.0, 1.0, 1.0
    for reach in np.geomspace(lags[0], 4 * lags[-1], 200):
        terms = np.column_stack([weights, weights * MODELS[model](lags / reach)])
        alone = terms.T @ wanted / (terms**2).sum(axis=0)
        for parts in (np.linalg.lstsq(terms, wanted)[0], (0, alone[1]), (alone[0], 0)):
            misfit = float(((terms @ parts - wanted) ** 2).sum())
            if min(parts) >= 0 and misfit < best[0]:
                best = misfit, float(parts[0] * scale), float(sum(parts) * scale), float(reach)
    _, nugget, sill, reach = best
    least = _GAUSSIAN_NUGGET * sill if model == "gaussian" else 0
    return Variogram(model, max(nugget, least), sill, reach)
