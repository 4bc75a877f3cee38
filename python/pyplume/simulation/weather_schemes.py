"""Calling the Fortran boundary-layer schemes on hours that may lack something."""

from typing import Any

import numpy as np

from pyplume.simulation import library
from pyplume.weather.observations import Floats


def apply_all(name: str, *arguments: Any) -> list[Floats]:
    """Return a scheme's results for the hours that have all its arrays, and NaN for the rest."""
    arrays = [argument for argument in arguments if isinstance(argument, np.ndarray)]
    known = np.ones(len(arrays[0]), bool)
    for array in arrays:
        known &= ~np.isnan(array)
    if known.all():
        return _results(name, arguments)

    def chosen(array: Floats) -> Floats:
        return array[known] if known.any() else np.ones(1)  # f2py takes no empty array

    results = _results(name, [chosen(a) if isinstance(a, np.ndarray) else a for a in arguments])
    spread = np.full((len(results), len(known)), np.nan)
    spread[:, known] = results
    return list(spread)


def apply(name: str, *arguments: Any) -> Floats:
    """The same, for a scheme with one result."""
    return apply_all(name, *arguments)[0]


def _results(name: str, arguments: Any) -> list[Floats]:
    found = library.call(name, *arguments)
    return list(found) if isinstance(found, tuple) else [found]
