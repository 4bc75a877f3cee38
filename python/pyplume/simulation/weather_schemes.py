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
    if whole := known.all():
        found = library.call(name, *arguments)
    else:
        found = library.call(
            name, *(a[known] if isinstance(a, np.ndarray) else a for a in arguments)
        )
    results = list(found) if isinstance(found, tuple) else [found]
    if not whole:
        for index, result in enumerate(results):
            results[index] = np.full(len(known), np.nan)
            results[index][known] = result
    return results


def apply(name: str, *arguments: Any) -> Floats:
    """The same, for a scheme with one result."""
    return apply_all(name, *arguments)[0]
