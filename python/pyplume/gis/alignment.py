"""Which entries of several result files stand for the same thing, axis by axis."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.results.reader import Result

_SAME_PLACE = 1e-3  # m
_SITE = ("site_crs", "origin_longitude", "origin_latitude")
_GAS_STATE = ("reference_temperature", "reference_pressure")


@dataclass(frozen=True)
class Axis:
    """An axis of the combination."""

    values: NDArray[Any]
    places: list[NDArray[np.intp]]  # of each value in each run; -1 where it lacks it


def check_alike(runs: Sequence[Result], labels: Sequence[str]) -> None:
    """Raise InputError unless all runs have the first one's receptors, site and species."""
    first = runs[0]
    for run, label in zip(runs[1:], labels[1:], strict=True):
        if unlike := _difference(first, run):
            problem = f"{unlike} from {labels[0]}. Run both with the same, and combine them again."
            raise InputError(label, problem)


def _difference(first: Result, run: Result) -> str:
    def layout(result: Result) -> list[Any]:
        return [(p, result._file[f"{p}z"].shape) for p in result._prefixes]

    def differs(keys: Sequence[str]) -> bool:
        return any(first.provenance.get(key) != run.provenance.get(key) for key in keys)

    if layout(first) != layout(run) or not np.allclose(
        [first.x, first.y, first.z], [run.x, run.y, run.z], rtol=0, atol=_SAME_PLACE
    ):
        return "its grids or receptors differ"
    if first.named_receptors != run.named_receptors:
        return "the names of its receptors differ"
    if differs(_SITE):
        return "its [site] has an origin or a crs that differs"
    if set(map(str.casefold, first.species)) != set(map(str.casefold, run.species)):
        return f"its species ({', '.join(run.species)}) differ"
    if differs(_GAS_STATE):
        return "the reference state of its gases differs"
    if bool(first.accident) != bool(run.accident):
        return f"it is {'an accident' if run.accident else 'an hourly run'}, which differs"
    if differs(("step", "averaging_time")):
        return "its accident's step or averaging_time differs"
    return ""


def clock_shift(file: h5py.File, first: h5py.File) -> float:
    """Return what puts an accident's times on the first one's clock [s]; 0 for hourly runs."""
    return float(first.attrs.get("accident_start", 0) - file.attrs.get("accident_start", 0))


def align(files: Sequence[h5py.File], name: str) -> Axis:
    """Return the times of any run, or of another axis the entries that every run has."""
    own = [
        file[name].asstr()[...] if file[name].dtype == object else file[name][...] for file in files
    ]
    if name.startswith(("time", "moment")):
        own = [each + clock_shift(file, files[0]) for each, file in zip(own, files, strict=True)]
    if _is_of_receptors(name):  # `check_alike` has compared them
        return Axis(own[0], [np.arange(len(own[0]))] * len(files))
    places = [{_key(value): i for i, value in enumerate(each.tolist())} for each in own]
    if name.startswith("time"):
        values = np.unique(np.concatenate(own))
    else:
        values = own[0][[all(_key(v) in each for each in places) for v in own[0].tolist()]]
    keys = [_key(value) for value in values.tolist()]
    return Axis(values, [np.array([each.get(k, -1) for k in keys], np.intp) for each in places])


def gather(dataset: h5py.Dataset, places: Sequence[NDArray[np.intp]]) -> NDArray[np.float64]:
    """Return a variable at some places along each of its axes; NaN at times that it lacks."""
    rows, *others = places
    there = rows >= 0
    gathered = np.full([len(each) for each in places], np.nan)
    if there.any():
        low = rows[there].min()
        block = dataset[low : rows.max() + 1][rows[there] - low]
        for axis, own in enumerate(others, start=1):
            if not np.array_equal(own, np.arange(block.shape[axis])):
                block = block.take(own, axis)
        gathered[there] = block
    return gathered


def _is_of_receptors(name: str) -> bool:
    return name.rpartition("_")[2] in ("x", "y", "direction", "distance", "receptor")


def _key(value: Any) -> Any:
    return value.casefold() if isinstance(value, str) else value
