"""WRF's `wrfout` files, NetCDF-4 or classic. A time is read when it is asked for."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from pyplume.errors import InputError
from pyplume.windfield.formats import times
from pyplume.windfield.inputs import Array, ModelColumns, ModelRecord

_NEEDED = ("Times", "XLAT", "XLONG", "HGT", "U", "V", "P", "PB", "PH", "PHB", "T")
_RAIN = ("RAINC", "RAINNC", "RAINSH")  # mm since the run began
# The constants by which WRF's variables are defined.
_GRAVITY = 9.81  # m/s2
_BASE_THETA = 300.0  # K
_BASE_PRESSURE = 1e5  # Pa
_KAPPA = 287.04 / 1004
_SAME_PLACE = 2e-4  # degrees; the positions are single precision
_FILL = 1e30  # and above: never written
_CUT_SHORT = "is cut short. Copy it again in full."

Window = tuple[slice, slice]  # rows and columns


def read(path: Path) -> ModelColumns:
    with _opened(path) as (variables, _):
        if lacking := [name for name in _NEEDED if name not in variables]:
            raise InputError(path, f"lacks the variables {', '.join(lacking)}. Give a wrfout file.")
        stamps = [_time(path, bytes(row)) for row in np.asarray(variables["Times"][:])]
        if not stamps or (np.diff(stamps) <= 0).any():
            raise InputError(path, "its Times are empty or out of order. Check the run of WRF.")
        windows = _common_windows(path, variables, len(stamps))
        longitude, latitude, elevation = (
            _plane(variables, name, 0)[windows[0]].ravel() for name in ("XLONG", "XLAT", "HGT")
        )

    def record(index: int) -> ModelRecord:
        with _opened(path) as (variables, attributes):
            rain = _rain_rate(variables, attributes, stamps, windows, index)
            return _record(path, variables, index, windows[index], rain)

    record(len(stamps) - 1)  # a file that was cut short fails here
    return ModelColumns(longitude, latitude, elevation, np.array(stamps, "M8[s]"), record)


@contextmanager
def _opened(path: Path) -> Iterator[tuple[Any, Any]]:
    """Yield the variables and the global attributes, and word what goes wrong in reading them."""
    try:
        with path.open("rb") as raw:
            classic = raw.read(3) == b"CDF"
        if classic:
            with _classic(path) as dataset:
                dataset.set_auto_maskandscale(False)
                dataset.set_auto_chartostring(False)
                _require_whole(path, dataset.variables.values())
                yield dataset.variables, dataset.__dict__
        else:
            import h5py

            with h5py.File(path, "r") as file:
                yield file, file.attrs
    except InputError:
        raise
    except (OSError, RuntimeError, KeyError, IndexError, TypeError, ValueError) as error:
        problem = f"is damaged, cut short or not as WRF writes it ({error}). Copy it again in full."
        raise InputError(path, problem) from None


def _classic(path: Path) -> Any:
    try:
        import netCDF4
    except ImportError:
        raise InputError(
            path,
            "is classic NetCDF, which needs the netCDF4 package. Run `pip install netCDF4`, or "
            "convert the file with `nccopy -k nc4`.",
        ) from None
    # Past the end of a file the library reads zeros, but past the end of memory it fails.
    try:
        return netCDF4.Dataset(path.name, memory=np.memmap(path, mode="r").data)
    except PermissionError:  # its word for that
        raise InputError(path, _CUT_SHORT) from None


def _require_whole(path: Path, variables: Iterable[Any]) -> None:
    try:
        for variable in variables:
            if variable.size:
                variable[(-1,) * variable.ndim]
    except RuntimeError:
        raise InputError(path, _CUT_SHORT) from None


def _time(path: Path, stamp: bytes) -> int:
    text = stamp.decode("latin-1")
    try:
        year, month, day, hour, minute, second = map(int, re.findall(r"\d+", text))
        return times.seconds(year, month or 13, day, hour, 60 * minute + second)
    except ValueError:
        problem = f"got {text!r} in Times, expected such as 2021-06-15_00:00:00. Is the file whole?"
        raise InputError(path, problem) from None


def _plane(variables: Any, name: str, index: int) -> Array:
    """Return a field on the ground, which tools that trim files may have stripped of its time."""
    variable = variables[name]
    return np.asarray(variable[index] if variable.ndim == 3 else variable[:], np.float64)


def _common_windows(path: Path, variables: Any, count: int) -> list[Window]:
    """Return where each time has the columns that all times share. A nest moves by whole cells."""
    shifts = [np.zeros(2, int)]
    before = np.array([_plane(variables, name, 0) for name in ("XLAT", "XLONG")])
    shape = np.array(before.shape[1:])
    if not ((np.abs(before[0]) <= 90) & (np.abs(before[1]) <= 360)).all() or shape.min() < 2:
        raise InputError(path, "XLAT and XLONG are not a grid on the globe. Is the file whole?")
    middle = shape // 2
    for index in range(1, count):
        now = np.array([_plane(variables, name, index) for name in ("XLAT", "XLONG")])
        distance = np.abs(before - now[:, *middle, None, None]).max(axis=0)
        if not distance.min() < _SAME_PLACE:
            raise InputError(path, f"its grid at time {index + 1} is another. Give a fixed domain.")
        shifts.append(shifts[-1] + np.unravel_index(distance.argmin(), distance.shape) - middle)
        before = now
    starts = np.max(shifts, axis=0) - shifts
    rows, columns = shape - np.ptp(shifts, axis=0)
    if min(rows, columns) < 2:
        raise InputError(path, "its nest moves, and leaves all its columns. Give a fixed domain.")
    return [(slice(j, j + rows), slice(i, i + columns)) for j, i in starts]


def _record(path: Path, variables: Any, index: int, window: Window, rain: Array) -> ModelRecord:
    def field(name: str) -> Array:
        values = np.asarray(variables[name][index], np.float64)
        if not (np.abs(values) < _FILL).all():
            problem = f"{name} has no values at time {index + 1}. Check that the run of WRF ended."
            raise InputError(path, problem)
        return values

    def by_column(values: Array) -> Array:
        return np.ascontiguousarray(values[:, *window].reshape(len(values), -1).T)

    pressure = field("P") + field("PB")
    if not (pressure > 0).all():
        raise InputError(path, f"P + PB is not above 0 at time {index + 1}. Is the file whole?")
    temperature = (field("T") + _BASE_THETA) * (pressure / _BASE_PRESSURE) ** _KAPPA
    faces = (field("PH") + field("PHB")) / _GRAVITY
    u, v = field("U"), field("V")
    u, v = (u[..., 1:] + u[..., :-1]) / 2, (v[:, 1:] + v[:, :-1]) / 2
    direction = np.degrees(np.arctan2(-u, -v) + _bearing_of_y(variables, index)) % 360
    humidity = np.full(pressure.shape, np.nan)
    if "QVAPOR" in variables:
        humidity = _relative_humidity(field("QVAPOR"), pressure, temperature)
    fields = (
        (faces[1:] + faces[:-1]) / 2,
        pressure,
        temperature,
        np.hypot(u, v),
        direction,
        humidity,
    )
    return ModelRecord(*map(by_column, fields), rain)  # type: ignore[call-arg]


def _bearing_of_y(variables: Any, index: int) -> Array:
    """Return the angle from true north, clockwise, to the grid's y axis [rad].

    It is taken from the positions, as these hold in any projection and in a trimmed file.
    """
    latitude, longitude = (np.radians(_plane(variables, name, index)) for name in ("XLAT", "XLONG"))
    east = np.gradient(np.unwrap(longitude, axis=0), axis=0) * np.cos(latitude)
    return np.asarray(np.arctan2(east, np.gradient(latitude, axis=0)))


def _relative_humidity(mixing_ratio: Array, pressure: Array, temperature: Array) -> Array:
    """Return it over water [%], with the saturation pressure that WRF uses (Bolton 1980)."""
    saturation = 611.2 * np.exp(17.67 * (temperature - 273.15) / (temperature - 29.65))
    return np.clip(100 * pressure * mixing_ratio / (0.622 + mixing_ratio) / saturation, 0, 100)


def _rain_rate(
    variables: Any, attributes: Any, stamps: list[int], windows: list[Window], index: int
) -> Array:
    """Return the mean since the time before [mm/h]; for a file's first time, until the next."""
    unknown = np.full(_plane(variables, "HGT", index)[windows[index]].size, np.nan)
    if len(stamps) < 2 or "RAINNC" not in variables:
        return unknown
    bucket = max(float(np.ravel(attributes.get("BUCKET_MM", 0))[0]), 0)  # emptied when it is full
    weights = dict.fromkeys(_RAIN, 1.0) | {f"I_{name}": bucket for name in _RAIN}
    later = max(index, 1)
    before, after = (
        sum(w * _plane(variables, x, at)[windows[at]] for x, w in weights.items() if x in variables)
        for at in (later - 1, later)
    )
    hours = (stamps[later] - stamps[later - 1]) / times.HOUR
    return np.asarray(np.maximum(np.ravel(after - before), 0) / hours)
