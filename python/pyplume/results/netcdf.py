"""The few conventions that make an HDF5 file, written by h5py, a NetCDF-4 file too."""

from collections.abc import Mapping, Sequence
from typing import Any

import h5py
import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyplume.results.layout import TIME_UNIT

TIME: dict[str, Any] = {"units": TIME_UNIT, "calendar": "proleptic_gregorian"}


def set_attributes(owner: h5py.HLObject, attributes: Mapping[str, Any]) -> None:
    """Set those that have a value. Text is stored as characters, which every reader knows."""
    for name, value in attributes.items():
        if isinstance(value, str):
            value = np.bytes_(value.encode()) if value else None
        if value is not None:
            owner.attrs[name] = value


def get_attributes(owner: h5py.HLObject) -> dict[str, Any]:
    """Return the attributes as plain Python values."""
    plain = {
        name: value.tolist() if isinstance(value, np.generic | np.ndarray) else value
        for name, value in owner.attrs.items()
    }
    return {k: value.decode() if isinstance(value, bytes) else value for k, value in plain.items()}


def add_dimension(file: h5py.File, name: str, values: ArrayLike, **attributes: Any) -> None:
    """Add a dimension with its coordinate variable."""
    array = np.asarray(values)
    if array.dtype.kind in "OU":
        array = array.astype(h5py.string_dtype())
    dataset = file.create_dataset(name, data=array, track_order=True)
    dataset.make_scale(name)
    set_attributes(dataset, attributes)


def add_variable(
    file: h5py.File, name: str, dimensions: Sequence[str], dtype: str, **attributes: Any
) -> h5py.Dataset:
    """Add a variable, whose values are then assigned to it."""
    scales = [file[dimension] for dimension in dimensions]
    shape = tuple(len(scale) for scale in scales)
    dataset = file.create_dataset(name, shape, dtype, track_order=True)
    for axis, scale in zip(dataset.dims, scales, strict=True):
        axis.attach_scale(scale)
    set_attributes(dataset, attributes)
    return dataset


def to_seconds(times: NDArray[np.datetime64]) -> NDArray[np.float64]:
    """Return times in TIME_UNIT, with NaN for none."""
    return np.asarray((times - np.datetime64(0, "s")) / np.timedelta64(1, "s"))


def to_times(seconds: NDArray[np.float64]) -> NDArray[np.datetime64]:
    """Return the times that `to_seconds` stored."""
    return np.asarray(np.datetime64(0, "s") + seconds.astype("timedelta64[s]"))
