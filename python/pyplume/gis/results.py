"""A result as these functions take it: open or by its path, and grid by grid."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from pyplume.errors import InputError
from pyplume.results.layout import POINTS_PREFIX, ReceptorSet
from pyplume.results.netcdf import get_attributes
from pyplume.results.reader import Array, Result, open_result

PathLike = str | os.PathLike[str]
ResultLike = Result | PathLike


@dataclass(frozen=True)
class Field:
    """One statistic at every receptor, and what it is."""

    values: Array
    species: str
    group: str
    statistic: str
    unit: str

    @property
    def description(self) -> dict[str, str]:
        """What the values are, as a file's metadata."""
        return {key: getattr(self, key) for key in ("species", "group", "statistic", "unit")}


@contextmanager
def opened(result: ResultLike) -> Iterator[Result]:
    """Yield a result, and close it again only if it was opened here."""
    if isinstance(result, Result):
        yield result
    else:
        with open_result(result) as own:
            yield own


def read_field(
    result: Result, statistic: str | None, species: str | None, group: str, unit: str | None
) -> Field:
    """Return a statistic, by default the period mean or an accident's peak, if it has values."""
    from pyplume.maps.labels import unit_label

    statistic = (statistic or ("peak" if result.accident else "period_mean")).casefold()
    values = result.values(statistic, species, group=group, unit=unit)
    if np.isnan(values).all():
        problem = f"{statistic} has no value anywhere. Choose another, or make the run longer."
        raise InputError(result._origin, problem)
    species_number, group_number = result._channel(species, group)
    names = result.species[species_number], result.groups[group_number]
    return Field(values, *names, statistic, unit_label(statistic, unit))


def receptor_sets(result: Result) -> list[ReceptorSet]:
    """Return each grid, and then the single receptors, as the run had them."""
    file, sets, start = result._file, [], 0
    flat = result.x, result.y, result.z, result.elevation, result._hill_heights()
    for prefix in result._prefixes:
        heights = file[f"{prefix}z"]
        axes = {dimension[0].name[1:]: dimension[0][...] for dimension in heights.dims}
        own = (each[start : start + heights.size] for each in flat)
        sets.append(ReceptorSet(prefix, get_attributes(heights)["label"], axes, *own))
        start += heights.size
    return sets


def grids_of(result: Result, number: int | None = None) -> list[ReceptorSet]:
    """Return a result's grids, or only the one of that number."""
    grids = [each for each in receptor_sets(result) if each.prefix != POINTS_PREFIX]
    if not grids:
        fix = "Add a [grid] to the scenario, or make one with `pyplume interpolate`."
        raise InputError(result._origin, f"it has no grid. {fix}")
    if number is not None and not 1 <= number <= len(grids):
        raise InputError(result._origin, f"there is no grid {number}; it has {len(grids)}.")
    return grids if number is None else [grids[number - 1]]
