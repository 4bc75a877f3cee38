"""Writes a result file. Fields arrive with species, group and receptor as their last axes."""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, BinaryIO, Self

import h5py
import numpy as np
from numpy.typing import ArrayLike, NDArray

from pyplume.gases import Air
from pyplume.results.layout import (
    BALANCE_ENTRIES,
    CONCENTRATION_UNIT,
    ERROR_SUFFIX,
    FORMAT,
    HOUR_STATUSES,
    ReceptorSet,
)
from pyplume.results.netcdf import TIME, add_dimension, add_variable, set_attributes, to_seconds
from pyplume.results.new_file import NewFile
from pyplume.results.reader import Result

_VALUES_AT_ONCE = 2**21
_NO_COUNT = np.int32(-1)
_CONCENTRATION: dict[str, Any] = {"units": CONCENTRATION_UNIT, "_FillValue": np.float32("nan")}
_ERROR: dict[str, Any] = {
    "long_name": "relative sampling error, one standard deviation",
    "units": "1",
    "_FillValue": np.float32("nan"),
}
_AXES: dict[str, dict[str, str]] = {
    "x": {"units": "m", "standard_name": "projection_x_coordinate", "axis": "X"},
    "y": {"units": "m", "standard_name": "projection_y_coordinate", "axis": "Y"},
    "direction": {"units": "degree", "long_name": "direction from the centre, clockwise from y"},
    "distance": {"units": "m", "long_name": "distance from the centre"},
    "receptor": {"long_name": "name of the receptor"},
}
_POSITIONS = {
    "x": "east of the origin",
    "y": "north of the origin",
    "z": "height above the ground",
    "elevation": "elevation of the ground",
}
_WEATHER_UNITS = {
    "wind_speed": "m s-1",
    "wind_direction": "degree",
    "temperature": "K",
    "stability_class": "1",
    "mixing_height": "m",
}


class Stream:
    """One quantity at every set of receptors, filled in along its first axis."""

    def __init__(self, datasets: Sequence[h5py.Dataset], *, single: bool = False) -> None:
        """With `single` the datasets have no such axis, and take one field."""
        self._datasets, self._single, self._length = datasets, single, 0
        self.errors: Stream | None = None

    def append(self, fields: NDArray[Any], errors: NDArray[Any] | None = None) -> None:
        """Add fields by the first axis, species, group and receptor, and any relative errors."""
        if self.errors and errors is not None:
            self.errors.append(np.where(fields.astype(np.float32) == 0, 0, errors))
        start = 0
        for dataset in self._datasets:
            shape = dataset.shape if self._single else dataset.shape[1:]
            stop = start + math.prod(shape[2:])
            part = fields[..., start:stop].reshape(len(fields), *shape)
            if self._single:
                dataset[...] = part[0]
            else:
                dataset[self._length : self._length + len(fields)] = part
            start = stop
        self._length += len(fields)

    def written(self, first: int) -> Iterator[NDArray[Any]]:
        """Yield the fields from number `first` on as they were appended, without their errors."""
        size = sum(each.size if self._single else each.size // len(each) for each in self._datasets)
        step = max(_VALUES_AT_ONCE // size, 1)
        for start in range(first, self._length, step):
            rows = slice(start, min(start + step, self._length))
            parts = [each[...][None] if self._single else each[rows] for each in self._datasets]
            yield np.concatenate([part.reshape(*part.shape[:3], -1) for part in parts], axis=-1)


class ResultWriter:
    """A result file that is being written."""

    def __init__(
        self,
        target: Path | BinaryIO,
        *,
        species: Sequence[str],
        groups: Sequence[str],
        receptor_sets: Sequence[ReceptorSet],
        end_times: NDArray[np.datetime64],
        grid_mapping: Mapping[str, Any] | None,
        sampled: bool = False,
    ) -> None:
        """With `sampled`, every mean and maximum has a second variable for its error."""
        self.sampled = sampled
        self.output = NewFile(target)
        self._file = file = self.output.file
        self._sets = receptor_sets
        self._grid_mapping = "crs" if grid_mapping else None
        self.attributes(Conventions="CF-1.8", pyplume_format=FORMAT)
        add_dimension(file, "species", species, long_name="species")
        add_dimension(file, "group", groups, long_name="group of sources")
        self._add_times("time", end_times, "end of the hour")
        if grid_mapping:
            set_attributes(file.create_dataset("crs", data=np.int32(0)), grid_mapping)
        for receptors in receptor_sets:
            self._add_receptors(receptors)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.output.__exit__(*error)

    def attributes(self, **values: Any) -> None:
        """Set attributes of the whole file; those that are None are left out."""
        set_attributes(self._file, values)

    def so_far(self) -> Result:
        """Return what has been written until now, to read."""
        return Result(self._file)

    def texts(self, **texts: str) -> None:
        """Store texts of any length."""
        for name, text in texts.items():
            self._file.create_dataset(name, data=text, dtype=h5py.string_dtype())

    def text(self, name: str) -> str:
        """Return a text that has been stored."""
        return str(self._file[name].asstr()[()])

    def sources(self, names: Sequence[str], **positions: ArrayLike) -> None:
        """Store where the sources are [m]."""
        add_dimension(self._file, "source", names, long_name="name of the source")
        for name, values in positions.items():
            add_variable(self._file, f"source_{name}", ["source"], "f8", units="m")[...] = values

    def gases(self, molar_masses: Sequence[float | None], air: Air) -> None:
        """Store what turns a concentration into a mixing ratio; NaN where no mass is known."""
        variable = add_variable(self._file, "molar_mass", ["species"], "f8", units="g mol-1")
        variable[...] = np.array(molar_masses, dtype=np.float64)
        self.attributes(reference_temperature=air.temperature, reference_pressure=air.pressure)

    def hours(self, status: ArrayLike, weather: Mapping[str, ArrayLike]) -> None:
        """Store each hour's place in HOUR_STATUSES, and its weather."""
        flags = {"flag_values": np.arange(len(HOUR_STATUSES), dtype="i1")}
        meanings = " ".join(HOUR_STATUSES)
        variable = add_variable(self._file, "hour_status", ["time"], "i1", flag_meanings=meanings)
        set_attributes(variable, flags)
        variable[...] = status
        for name, unit in _WEATHER_UNITS.items():
            add_variable(self._file, name, ["time"], "f4", units=unit)[...] = weather[name]

    def deposition(self, kind: str, flux: NDArray[np.float64], errors: NDArray[Any] | None) -> None:
        """Store the run's mean "dry" or "wet" flux to the ground [g/m2/s]."""
        attributes = {"long_name": f"mean {kind} deposition", "units": "g m-2 s-1"}
        stream = self._estimate(f"{kind}_dep", None, **attributes)
        stream.append(flux[np.newaxis], None if errors is None else errors[np.newaxis])

    def mass_balance(self, masses: NDArray[np.float64]) -> None:
        """Store where the mass went, by species and BALANCE_ENTRIES [g]."""
        add_dimension(self._file, "fate", BALANCE_ENTRIES, long_name="entry of the mass balance")
        add_variable(self._file, "mass_balance", ["species", "fate"], "f8", units="g")[...] = masses

    def period_mean(self) -> Stream:
        """Begin the mean of all valid hours."""
        return self._estimate("period_mean", None, long_name="mean of the run", **_CONCENTRATION)

    def annual_means(self, years: ArrayLike) -> Stream:
        """Begin the means of calendar years."""
        add_dimension(self._file, "year", years, long_name="calendar year")
        return self._estimate("annual_mean", "year", long_name="annual mean", **_CONCENTRATION)

    def means(self, label: str, end_times: NDArray[np.datetime64]) -> Stream:
        """Begin every mean of an averaging time."""
        self._add_times(f"time_{label}", end_times, f"end of the {label} mean")
        name = f"mean_{label}"
        return self._estimate(name, f"time_{label}", long_name=f"{label} mean", **_CONCENTRATION)

    def series(self, names: Sequence[str]) -> Stream:
        """Begin the hourly values at the named receptors."""
        add_dimension(self._file, "named_receptor", names, **_AXES["receptor"])
        dimensions = ["time", "species", "group", "named_receptor"]
        attributes = {"long_name": "hourly mean", **_CONCENTRATION}
        stream = Stream([add_variable(self._file, "series", dimensions, "f4", **attributes)])
        if self.sampled:
            name = f"series{ERROR_SUFFIX}"
            stream.errors = Stream([add_variable(self._file, name, dimensions, "f4", **_ERROR)])
        return stream

    def highest(
        self,
        label: str,
        values: NDArray[Any],
        errors: NDArray[Any] | None,
        times: NDArray[np.datetime64],
    ) -> None:
        """Store the maximum of an averaging time and, if there are more, all ranks."""
        forms: list[tuple[str, str | None]] = [("max", None)]
        if len(values) > 1:
            add_dimension(self._file, f"rank_{label}", range(1, len(values) + 1), long_name="rank")
            forms.append(("highest", f"rank_{label}"))
        for start, axis in forms:
            name, meaning = f"{start}_{label}", f"highest {label} mean"
            self._estimate(name, axis, long_name=meaning, **_CONCENTRATION).append(values, errors)
            when = {"long_name": f"end of the {meaning}", "_FillValue": np.nan, **TIME}
            self._field(f"{name}_time", axis, "f8", **when).append(to_seconds(times))

    def percentiles(
        self, label: str, percents: ArrayLike, values: NDArray[Any], errors: NDArray[Any] | None
    ) -> None:
        """Store the percentiles of an averaging time."""
        add_dimension(self._file, f"percent_{label}", percents, units="percent")
        attributes = {"long_name": f"percentile of the {label} means", **_CONCENTRATION}
        stream = self._estimate(f"percentile_{label}", f"percent_{label}", **attributes)
        stream.append(values, errors)

    def exceedances(
        self, label: str, levels: NDArray[np.float64], counts: NDArray[Any], means: int
    ) -> None:
        """Store how many of the `means` were above the levels, by threshold and species."""
        axis = f"level_{label}"
        add_dimension(self._file, axis, range(1, len(levels) + 1), long_name="threshold number")
        name, unit = f"threshold_{label}", CONCENTRATION_UNIT
        add_variable(self._file, name, [axis, "species"], "f8", units=unit)[...] = levels
        attributes = {"long_name": f"{label} means above the threshold", "_FillValue": _NO_COUNT}
        stream = self._field(
            f"exceedances_{label}", axis, "i4", units="1", means=means, **attributes
        )
        stream.append(np.where(np.isnan(levels)[..., None, None], _NO_COUNT, counts))

    def _estimate(self, name: str, axis: str | None, /, **attributes: Any) -> Stream:
        stream = self._field(name, axis, **attributes)
        if self.sampled:
            stream.errors = self._field(name + ERROR_SUFFIX, axis, **_ERROR)
        return stream

    def _field(
        self, name: str, axis: str | None, dtype: str = "f4", /, **attributes: Any
    ) -> Stream:
        datasets = []
        for receptors in self._sets:
            dimensions = [*([axis] if axis else []), "species", "group", *receptors.axes]
            others = [receptors.prefix + key for key in _POSITIONS]
            datasets.append(
                add_variable(
                    self._file,
                    receptors.prefix + name,
                    dimensions,
                    dtype,
                    coordinates=" ".join(key for key in others if key not in receptors.axes),
                    grid_mapping=self._grid_mapping,
                    **attributes,
                )
            )
        return Stream(datasets, single=axis is None)

    def _add_times(self, name: str, times: NDArray[np.datetime64], meaning: str) -> None:
        add_dimension(self._file, name, to_seconds(times), long_name=meaning, **TIME)

    def _add_receptors(self, receptors: ReceptorSet) -> None:
        for name, values in receptors.axes.items():
            add_dimension(self._file, name, values, **_AXES[name.removeprefix(receptors.prefix)])
        for key, meaning in (_POSITIONS | {"hill_height": "top of the governing hill"}).items():
            if (name := receptors.prefix + key) not in receptors.axes:
                variable = add_variable(
                    self._file, name, list(receptors.axes), "f8", units="m", long_name=meaning
                )
                variable[...] = getattr(receptors, key).reshape(receptors.shape)
        set_attributes(self._file[f"{receptors.prefix}z"], {"label": receptors.label})
