"""The statistics, series and fields of a combination, variable by variable."""

import math
import re
from collections.abc import Sequence
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from pyplume.gis.alignment import Axis, align, clock_shift, gather
from pyplume.results.layout import ERROR_SUFFIX
from pyplume.results.netcdf import add_dimension, add_variable, get_attributes

Array = NDArray[np.float64]
_SET_PREFIX = re.compile(r"^(grid\d+|receptor)_")
# Peaks do not add, but their weighted mean is the expected peak, and an accident needs one.
_ADDS = re.compile(r"period_mean|annual_mean|mean_\w+|series|(dry|wet)_dep|dose|concentration|peak")
_STRUCTURAL = ("CLASS", "NAME", "DIMENSION_LIST", "REFERENCE_LIST")
_SLAB = 2**21  # values of one run in memory at a time


class Merger:
    """Writes variables of several runs into one file, with the axes that they need."""

    def __init__(
        self, files: Sequence[h5py.File], target: h5py.File, weights: Sequence[float] | None
    ) -> None:
        self.files, self.target, self.weights = files, target, weights
        self._axes: dict[str, Axis] = {}

    def axis(self, name: str) -> Axis:
        """Return how the runs line up along a dimension."""
        if name not in self._axes:
            self._axes[name] = align(self.files, name)
        return self._axes[name]

    def add_axis(self, name: str) -> None:
        """Write a dimension, unless it is there."""
        if name not in self.target:
            attributes = _attributes(self.files[0][name])
            add_dimension(self.target, name, self.axis(name).values, **attributes)

    def declare(self, name: str) -> h5py.Dataset:
        """Add an empty variable like the first run's."""
        model = self.files[0][name]
        for dimension in _dimensions(model):
            self.add_axis(dimension)
        attributes = _attributes(model)
        if "_FillValue" in attributes:
            attributes["_FillValue"] = model.dtype.type(attributes["_FillValue"])
        return add_variable(self.target, name, _dimensions(model), model.dtype, **attributes)

    def copy(self, name: str) -> None:
        """Write a variable as the first run has it."""
        model = self.files[0][name]
        if not model.shape:
            self.files[0].copy(name, self.target)
        elif model.is_scale:
            self.add_axis(name)
        else:
            places = (self.axis(dimension).places[0] for dimension in _dimensions(model))
            self.declare(name)[...] = model[...][np.ix_(*places)]

    def stack(self, name: str, rows: slice = slice(None)) -> Array:
        """Return a variable of every run, lined up, with the runs along a new first axis."""
        first, *others = (self.axis(each) for each in _dimensions(self.files[0][name]))
        return np.array(
            [
                gather(file[name], [first.places[run][rows], *(a.places[run] for a in others)])
                for run, file in enumerate(self.files)
            ]
        )

    def fields(self) -> list[str]:
        """Write all that runs over receptors, and return the names of what cannot be combined."""
        left_out = []
        for name in dict.fromkeys(name for file in self.files for name in _fields(file)):
            if self._combines(name):
                self._field(name)
            else:
                left_out.append(_SET_PREFIX.sub("", name))
        return list(dict.fromkeys(left_out))

    def _everywhere(self, name: str) -> bool:
        return all(name in file for file in self.files)

    def _combines(self, name: str) -> bool:
        bare = _SET_PREFIX.sub("", name)
        if not self._everywhere(name) or (self.weights and not _ADDS.fullmatch(bare)):
            return False
        leading = _dimensions(self.files[0][name])[0]
        if leading.startswith("level"):  # numbered, so the same only if the thresholds are
            thresholds = leading.replace("level", "threshold")
            if len({len(file[leading]) for file in self.files}) > 1:
                return False
            levels = self.stack(thresholds)
            if not np.allclose(levels, levels[0], equal_nan=True, atol=0):
                return False
            for each in (thresholds, f"{thresholds}_name"):
                if each in self.files[0] and each not in self.target:
                    self.copy(each)
        return bool(len(self.axis(leading).values))

    def _field(self, name: str) -> None:
        errors, times = name + ERROR_SUFFIX, f"{name}_time"
        twins = [errors] if self.weights else [times, errors]
        written = {each: self.declare(each) for each in (name, *filter(self._everywhere, twins))}
        length, *rest = written[name].shape
        step = max(1, _SLAB // math.prod(rest))
        for start in range(0, length, step):
            stacks = {each: self.stack(each, slice(start, start + step)) for each in written}
            if times in stacks:
                stacks[times] += self._by_run(
                    [clock_shift(f, self.files[0]) for f in self.files], rest
                )
            merged = self._sum(name, stacks) if self.weights else _envelope(name, stacks)
            for each, values in merged.items():
                written[each][start : start + step] = values

    def _sum(self, name: str, stacks: dict[str, Array]) -> dict[str, Array]:
        shares = stacks[name] * self._by_run(self.weights or (), stacks[name].shape[2:])
        merged = {name: shares.sum(axis=0)}
        if (errors := name + ERROR_SUFFIX) in stacks:
            # Runs with one seed share their noise, so errors are added as if fully correlated.
            spread, size = np.abs(shares * stacks[errors]).sum(axis=0), np.abs(merged[name])
            merged[errors] = np.divide(spread, size, out=np.zeros_like(size), where=size != 0)
        return merged

    @staticmethod
    def _by_run(values: Sequence[float], trailing: Sequence[int]) -> Array:
        return np.reshape(values, (-1, 1, *(1 for _ in trailing)))


def _envelope(name: str, stacks: dict[str, Array]) -> dict[str, Array]:
    """Return the worst run's value everywhere, with that run's time and sampling error."""
    badness = -stacks[name] if name.endswith("arrival") else stacks[name]
    worst = np.where(np.isnan(badness), -np.inf, badness).argmax(axis=0)[np.newaxis]
    return {each: np.take_along_axis(stack, worst, 0)[0] for each, stack in stacks.items()}


def _fields(file: h5py.File) -> list[str]:
    """Return the variables by species, group and receptor, without their times and errors."""
    return [
        name
        for name, dataset in file.items()
        if ("coordinates" in dataset.attrs or name == "series")
        and not name.endswith((ERROR_SUFFIX, "_time"))
    ]


def _dimensions(dataset: h5py.Dataset) -> list[str]:
    return [dimension[0].name[1:] for dimension in dataset.dims]


def _attributes(dataset: h5py.Dataset) -> dict[str, Any]:
    return {k: v for k, v in get_attributes(dataset).items() if k not in _STRUCTURAL}
