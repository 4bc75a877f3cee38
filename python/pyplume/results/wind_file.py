"""The file of a saved wind field, written and read: NetCDF-4, with CF attributes."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from importlib import metadata
from pathlib import Path

import h5py
import numpy as np
from numpy.typing import ArrayLike

from pyplume.errors import InputError
from pyplume.results import netcdf
from pyplume.results.new_file import NewFile
from pyplume.results.seal import seal_is_broken
from pyplume.windfield.field import LAYERED, SURFACE, FieldBlock, FieldGrid, WindField

FORMAT = 1
_WINDS = ("u", "v", "w")
_GROUND = ("elevation", "roughness", "leaf_area", "land_use")
_AGAIN = "Make it again with `pyplume windfield`."
_VARIABLES = {  # units and long names
    "u": ("m s-1", "wind toward x"),
    "v": ("m s-1", "wind toward y"),
    "w": ("m s-1", "terrain-following vertical wind at the layer's top face"),
    "temperature": ("K", "air temperature"),
    "friction_velocity": ("m s-1", "friction velocity"),
    "convective_velocity": ("m s-1", "convective velocity scale"),
    "obukhov_length": ("m", "Obukhov length"),
    "mixing_height": ("m", "mixing height"),
    "stability_class": ("1", "Pasquill class, 1 to 6 for A to F"),
    "surface_temperature": ("K", "air temperature near the ground"),
    "pressure": ("Pa", "pressure at the ground"),
    "relative_humidity": ("%", "relative humidity near the ground"),
    "solar_radiation": ("W m-2", "global radiation on the horizontal"),
    "precipitation": ("mm h-1", "precipitation rate"),
    "frozen_precipitation": ("1", "1 if precipitation is frozen, 0 if it is liquid"),
    "elevation": ("m", "ground above sea level"),
    "roughness": ("m", "roughness length"),
    "leaf_area": ("1", "leaf area index"),
    "land_use": ("1", "USGS level 1 land use code"),
}


def write_wind_file(
    path: Path,
    field: WindField,
    title: str,
    figures: Callable[[], Mapping[str, object]],
    progress: Callable[[int, int], object] | None,
    *,
    in_background: bool = False,
) -> None:
    """Write every hour; those that are missing hold NaN. `figures` are known only at the end.

    With `in_background`, a second thread writes each hour while the next is computed.
    """
    total = len(field.end_times)
    with (output := NewFile(path)) as file, ThreadPoolExecutor(1) as scribe:
        writers = {name: _HourWriter(each) for name, each in _lay_out(file, field, title).items()}

        def write(hour: int, block: FieldBlock) -> None:
            for name, writer in writers.items():
                writer.write(hour, np.nan if field.missing[hour] else block[name])

        last: Future[None] | None = None
        for hour, block in enumerate(field.blocks(0, total, 1)):
            if last:
                last.result()
            if in_background:
                last = scribe.submit(write, hour, block)
            else:
                write(hour, block)
            output.check_disk()
            if progress:
                progress(hour + 1, total)
        if last:
            last.result()
        netcdf.set_attributes(file, figures())


class _HourWriter:
    """Assigns a variable's hours, without the cost of h5py's general indexing each time."""

    def __init__(self, variable: h5py.Dataset) -> None:
        self._id, self._shape = variable.id, (1, *variable.shape[1:])
        self._in_memory, self._in_file = h5py.h5s.create_simple(self._shape), self._id.get_space()

    def write(self, hour: int, values: ArrayLike) -> None:
        start = (hour,) + (0,) * (len(self._shape) - 1)
        self._in_file.select_hyperslab(start, self._shape)
        whole = np.ascontiguousarray(np.broadcast_to(values, self._shape), np.float32)
        self._id.write(self._in_memory, self._in_file, whole, h5py.h5t.NATIVE_FLOAT)


def _lay_out(file: h5py.File, field: WindField, title: str) -> dict[str, h5py.Dataset]:
    grid = field.grid
    netcdf.set_attributes(
        file,
        {
            "Conventions": "CF-1.8",
            "title": title,
            "pyplume_windfield_format": FORMAT,
            "pyplume_version": metadata.version("pyplume"),
            "utc_offset": float(field.utc_offset),
            "map": grid.crs,
            "corner": np.array(grid.corner, float),
            "spacing": float(grid.spacing),
        },
    )
    ends = netcdf.to_seconds(field.end_times)
    netcdf.add_dimension(file, "time", ends, long_name="end of the hour, UTC", **netcdf.TIME)
    upward = {"units": "m", "positive": "up"}
    middles = (grid.faces[1:] + grid.faces[:-1]) / 2
    netcdf.add_dimension(file, "z", middles, standard_name="height", axis="Z", **upward)
    netcdf.add_dimension(file, "z_face", grid.faces, long_name="faces of the layers", **upward)
    for axis, count, edge in zip("yx", grid.elevation.shape, grid.corner[::-1], strict=True):
        centres = edge + grid.spacing * (np.arange(count) + 0.5)
        name = f"projection_{axis}_coordinate"
        netcdf.add_dimension(file, axis, centres, units="m", standard_name=name, axis=axis.upper())
    if grid.crs:
        from pyproj import CRS

        mapping = file.create_dataset("crs", data=np.int32(0), track_order=True)
        netcdf.set_attributes(mapping, CRS.from_user_input(grid.crs).to_cf())
    for name in ("notes", "warnings"):
        file.create_dataset(name, data="\n".join(getattr(field, name)), dtype=h5py.string_dtype())
    meaning = "1 in the hours that have no field"
    netcdf.add_variable(file, "missing", ["time"], "i1", long_name=meaning)[:] = field.missing

    def add(name: str, dimensions: list[str], dtype: str) -> h5py.Dataset:
        units, long_name = _VARIABLES[name]
        about = {"units": units, "long_name": long_name, "grid_mapping": grid.crs and "crs"}
        return netcdf.add_variable(file, name, [*dimensions, "y", "x"], dtype, **about)

    for name in _GROUND:
        add(name, [], "i4" if name == "land_use" else "f8")[:] = getattr(grid, name)
    layered = {name: add(name, ["time", "z"], "f4") for name in LAYERED}
    return layered | {name: add(name, ["time"], "f4") for name in SURFACE}


class SavedField:
    """A `WindField` whose hours are read as they are asked for."""

    def __init__(self, path: Path) -> None:
        self._path, self.files = path, (path,)
        if path.is_file() and seal_is_broken(path):
            raise InputError(path, f"is cut short or damaged: its checksum fails. {_AGAIN}")
        with self._open() as file:
            about = netcdf.get_attributes(file)
            if (version := about.get("pyplume_windfield_format")) is None:
                raise InputError(
                    path,
                    "is no saved wind field. Give a file from `pyplume windfield`; a weather "
                    "model's output goes in windfield.model_file.",
                )
            if version != FORMAT:
                raise InputError(path, f"has format {version}, which needs a newer pyplume.")
            west, south = about["corner"]
            ground = (file[name][...] for name in ("z_face", *_GROUND))
            self.grid = FieldGrid(about.get("map"), (west, south), about["spacing"], *ground)
            self.utc_offset = float(about["utc_offset"])
            self.end_times = netcdf.to_times(file["time"][...])
            self.missing = file["missing"][...].astype(bool)
            self.notes = tuple(file["notes"].asstr()[()].splitlines())
            self.warnings = tuple(file["warnings"].asstr()[()].splitlines())
            for name in (*LAYERED, *SURFACE):
                layers = (len(self.grid.faces) - 1,) * (name in LAYERED)
                if file[name].shape != (len(self.missing), *layers, *self.grid.elevation.shape):
                    raise InputError(path, f"is damaged: {name} has another shape. {_AGAIN}")

    def blocks(self, first: int, stop: int, length: int) -> Iterator[FieldBlock]:
        """Yield the hours from index `first` up to `stop`, at most `length` at a time."""
        for start in range(first, stop, length):
            hours = slice(start, min(start + length, stop))
            with self._open() as file:
                block = {name: file[name][hours] for name in (*LAYERED, *SURFACE)}
            for name in _WINDS:
                block[name][self.missing[hours]] = 0
            yield block

    @contextmanager
    def _open(self) -> Iterator[h5py.File]:
        try:
            with h5py.File(self._path, "r") as file:
                yield file
        except InputError:
            raise
        except (OSError, KeyError, ValueError, TypeError, RuntimeError):
            problem = f"is cut short or damaged, or is no saved wind field. {_AGAIN}"
            raise InputError(self._path, problem) from None
