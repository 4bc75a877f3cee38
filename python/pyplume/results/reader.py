"""A finished result, as NumPy arrays and tables."""

import io
import os
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone
from functools import cached_property
from itertools import count, takewhile
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, cast

import h5py
import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError, suggest
from pyplume.results.accident_reader import AccidentClock, Threat, read_clock, read_threats
from pyplume.results.catalogue import Entry, catalogue
from pyplume.results.layout import (
    CONCENTRATION_UNIT,
    DOSE_UNIT,
    ERROR_SUFFIX,
    FORMAT,
    POINTS_PREFIX,
    grid_prefix,
)
from pyplume.results.netcdf import get_attributes, to_times
from pyplume.results.output_units import per_microgram
from pyplume.results.seal import seal_is_broken

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr
    from matplotlib.figure import Figure

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Maximum:
    """The highest value of a statistic over all receptors."""

    species: str
    group: str
    statistic: str
    value: float  # µg/m³ or the unit asked for, or a count
    x: float
    y: float
    z: float
    receptor: str | None  # its name, if it has one
    time: datetime | None  # the end of the averaging period, in local standard time
    relerr: float | None = None  # the sampling error of particles: one standard deviation / value


class Result:
    """What a run left. Get one from `pyplume.run` or `pyplume.open_result`.

    Concentrations are in µg/m³, or in a `unit` such as "ppb" or "mg/m3". Arrays run over all
    receptors: each grid row by row, then the single receptors. Names of species, groups and
    receptors ignore letter case, and `species` may be left out when there is only one. Times in
    arrays are UTC and mark the end of a period.
    """

    def __init__(self, stored: Path | io.BytesIO | h5py.File) -> None:
        self._stored = stored
        self._origin = stored if isinstance(stored, Path) else "result"
        is_open = isinstance(stored, h5py.File)
        self._file: h5py.File = stored if is_open else h5py.File(stored, "r", locking=False)

    def close(self) -> None:
        """Let go of the file."""
        self._file.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def __repr__(self) -> str:
        species = ", ".join(self.species)
        span = f"{self.accident.duration} s" if self.accident else f"{self.hours['total']} hours"
        return f"<pyplume result: {species} at {len(self.x)} receptors over {span}>"

    @cached_property
    def species(self) -> tuple[str, ...]:
        """The species' names."""
        return tuple(self._file["species"].asstr()[...])

    @cached_property
    def groups(self) -> tuple[str, ...]:
        """The names of the groups of sources; "all" is the first."""
        return tuple(self._file["group"].asstr()[...])

    @cached_property
    def x(self) -> Array:
        """Of each receptor [m]."""
        return self._position("x")

    @cached_property
    def y(self) -> Array:
        """Of each receptor [m]."""
        return self._position("y")

    @cached_property
    def z(self) -> Array:
        """Each receptor's height above the ground [m]."""
        return self._position("z")

    @cached_property
    def elevation(self) -> Array:
        """Of the ground at each receptor [m]."""
        return self._position("elevation")

    @cached_property
    def named_receptors(self) -> dict[str, int]:
        """The place of each named receptor in the arrays."""
        if "named_receptor" not in self._file:
            return {}
        points = list(self._file["receptor"].asstr()[...])
        places = {name: len(self.x) - len(points) + i for i, name in enumerate(points)}
        return {name: places[name] for name in self._file["named_receptor"].asstr()[...]}

    @property
    def hours(self) -> dict[str, int]:
        """The counts of total, valid, calm, missing, filled and out_of_range hours."""
        attributes = get_attributes(self._file).items()
        return {k.removeprefix("hours_"): n for k, n in attributes if k.startswith("hours_")}

    @property
    def mass_balance(self) -> dict[str, dict[str, float]]:
        """By species, the grams emitted and formed, and where they went. Plumes have none."""
        if "mass_balance" not in self._file:
            return {}
        fates, rows = self._file["fate"].asstr()[...], self._file["mass_balance"][...].tolist()
        by_species = zip(self.species, rows, strict=True)
        return {name: dict(zip(fates, row, strict=True)) for name, row in by_species}

    @cached_property
    def accident(self) -> AccidentClock | None:
        """An accident's start, duration, step, averaging_time and moments; None if it is none."""
        return read_clock(self._file)

    def threats(
        self, species: str | None = None, *, group: str = "all", unit: str | None = None
    ) -> list[Threat]:
        """Return the farthest distance and the area above each of an accident's thresholds."""
        return read_threats(self._file, *self._channel(species, group), self._scale(species, unit))

    @property
    def warnings(self) -> list[str]:
        """What the user should look into."""
        return self._text("warnings").splitlines()

    @property
    def assumptions(self) -> list[str]:
        """What was estimated or taken for granted in the inputs."""
        return self._text("assumptions").splitlines()

    @cached_property
    def provenance(self) -> dict[str, Any]:
        """The file's attributes, the resolved `scenario` as TOML, and the `input_hashes`."""
        lines = (line.split("  ", 1) for line in self._text("input_hashes").splitlines())
        hashes = {name: digest for digest, name in lines}
        texts = {"scenario": self._text("scenario"), "input_hashes": hashes}
        return get_attributes(self._file) | texts

    def statistics(self, species: str | None = None) -> tuple[str, ...]:
        """Return the names that `values` takes, such as "period_mean", "max_1h" and "p98_24h"."""
        return tuple(name for name, entry in self._catalogue(species).items() if not entry.is_error)

    def values(
        self,
        statistic: str | None = None,
        species: str | None = None,
        *,
        group: str = "all",
        unit: str | None = None,
    ) -> Array:
        """Return a statistic at each receptor; NaN where the run was too short for it.

        By default it is "period_mean", or an accident's "peak". With particles, "_relerr" after a
        name gives its relative sampling error.
        """
        entry = self._entry(statistic or ("peak" if self.accident else "period_mean"), species)
        values = self._read(entry.variable, (*entry.index, *self._channel(species, group)))
        stored = get_attributes(self._file[self._prefixes[0] + entry.variable]).get("units")
        scaled = stored in (CONCENTRATION_UNIT, DOSE_UNIT)
        return values * self._scale(species, unit) if scaled else values

    def times(
        self, statistic: str, species: str | None = None, *, group: str = "all"
    ) -> NDArray[np.datetime64]:
        """Return when a maximum or another rank came at each receptor; NaT where it is zero."""
        entry = self._entry(statistic, species)
        if not self._has_times(entry):
            raise InputError(self._origin, f"{statistic} has no times. Ask for a rank: max_1h.")
        index = (*entry.index, *self._channel(species, group))
        return to_times(self._read(f"{entry.variable}_time", index))

    def grid(
        self,
        statistic: str | None = None,
        species: str | None = None,
        *,
        group: str = "all",
        number: int = 1,
        unit: str | None = None,
    ) -> tuple[Array, Array, Array]:
        """Return x, y and a statistic on one of the grids, each in the grid's shape."""
        prefixes = [prefix for prefix in self._prefixes if prefix != POINTS_PREFIX]
        if not 1 <= number <= len(prefixes):
            raise InputError(self._origin, f"there is no grid {number}; it has {len(prefixes)}.")
        *before, own = (self._file[f"{prefix}z"] for prefix in prefixes[:number])
        start = sum(heights.size for heights in before)
        x, y, values = (
            flat[start : start + own.size].reshape(own.shape)
            for flat in (self.x, self.y, self.values(statistic, species, group=group, unit=unit))
        )
        return x, y, values

    def series(
        self,
        receptor: str,
        species: str | None = None,
        *,
        group: str = "all",
        unit: str | None = None,
        relerr: bool = False,
    ) -> tuple[NDArray[np.datetime64], Array]:
        """Return the times and each hour's or step's mean at a named receptor; NaN if not run.

        With `relerr`, return their relative sampling errors instead.
        """
        place = self._find("receptor", receptor, list(self.named_receptors))
        variable = self._errors_of("series") if relerr else "series"
        values = self._file[variable][(slice(None), *self._channel(species, group), place)]
        scale = 1 if relerr else self._scale(species, unit)
        return to_times(self._file["time"][...]), values.astype(float) * scale

    def fields(
        self,
        average: str | None = None,
        species: str | None = None,
        *,
        group: str = "all",
        unit: str | None = None,
        relerr: bool = False,
    ) -> tuple[NDArray[np.datetime64], Array]:
        """Return the times, and the values by time and receptor, of an average that was kept.

        By default that is "1h". An accident has its "moments" instead. With `relerr`, return the
        relative sampling errors in place of the values.
        """
        average = average or ("moments" if self.accident else "1h")
        axis, variable = f"time_{average}", f"mean_{average}"
        fix = "Set fields = true in that [[average]]."
        if self.accident:
            fix = 'An accident keeps its "moments", which accident.moments sets.'
            axis, variable = ("moment", "concentration") if average == "moments" else (axis, "")
        if axis not in self._file:
            raise InputError(self._origin, f"the {average} fields were not kept. {fix}")
        variable = self._errors_of(variable, self._prefixes[0]) if relerr else variable
        values = self._read(variable, (slice(None), *self._channel(species, group)))
        scale = 1 if relerr else self._scale(species, unit)
        return to_times(self._file[axis][...]), values * scale

    def maximum(
        self,
        statistic: str | None = None,
        species: str | None = None,
        *,
        group: str = "all",
        unit: str | None = None,
    ) -> Maximum | None:
        """Return the highest value of a statistic with its place and time, if it has any value.

        By default it is "max_1h", or an accident's "peak".
        """
        statistic = statistic or ("peak" if self.accident else "max_1h")
        values = self.values(statistic, species, group=group, unit=unit)
        if np.isnan(values).all():
            return None
        at = int(np.nanargmax(values))
        time = None
        if self._has_times(self._entry(statistic, species)):
            time = self._local(self.times(statistic, species, group=group)[at])
        name = next((name for name, place in self.named_receptors.items() if place == at), None)
        species_number, group_number = self._channel(species, group)
        numbers = (float(array[at]) for array in (values, self.x, self.y, self.z))
        value, x, y, z = numbers
        names = self.species[species_number], self.groups[group_number]
        relerr = None
        if (errors := statistic.casefold() + ERROR_SUFFIX) in self._catalogue(species):
            relerr = float(self.values(errors, species, group=group)[at])
        return Maximum(*names, statistic, value, x, y, z, name, time, relerr)

    def maxima(self) -> list[Maximum]:
        """Return the maximum of every statistic, for each species and group."""
        found = (
            self.maximum(statistic, species, group=group)
            for species in self.species
            for group in self.groups
            for statistic in self.statistics(species)
        )
        return [maximum for maximum in found if maximum]

    def table(
        self, species: str | None = None, *, group: str = "all", unit: str | None = None
    ) -> "pd.DataFrame":
        """Return a row for each receptor, with the columns of the CSV export."""
        return self._frame(self._columns(species, group, unit))

    def series_table(
        self, species: str | None = None, *, group: str = "all", unit: str | None = None
    ) -> "pd.DataFrame":
        """Return a row for each hour: its end, then a column for each named receptor."""
        if not self.named_receptors:
            raise InputError(self._origin, "it has no series. Give a [[receptor]] a name.")
        table = self._frame({"time": to_times(self._file["time"][...])})
        values = self._file["series"][(slice(None), *self._channel(species, group))].astype(float)
        values *= self._scale(species, unit)
        table = table.assign(unit=unit) if unit else table
        names = [f"{name}_" if name in table else name for name in self.named_receptors]
        if (errors := f"series{ERROR_SUFFIX}") in self._file:
            index = (slice(None), *self._channel(species, group))
            values = np.hstack([values, self._file[errors][index]])
            for name in self.named_receptors:
                column = name + ERROR_SUFFIX
                while column in names:
                    column += "_"
                names.append(column)
        return table.join(type(table)(values, columns=names))

    def plot(self, output: str | os.PathLike[str] | None = None, **options: Any) -> "Figure":
        """Return a map or a graph, and save it as `output`. `pyplume.plot` lists the options."""
        from pyplume.maps.plotting import plot

        return plot(self, output, **options)

    def to_xarray(self) -> "xr.Dataset":
        """Return the whole file as a Dataset. This needs xarray and netCDF4."""
        try:
            import netCDF4
            import xarray as xr
        except ImportError as error:
            raise ImportError("to_xarray needs: pip install xarray netCDF4") from error
        if isinstance(self._stored, Path):
            return xr.open_dataset(self._stored, engine="netcdf4")
        in_memory = netCDF4.Dataset("result.nc", memory=self._stored.getvalue())
        return xr.open_dataset(xr.backends.NetCDF4DataStore(in_memory))  # type: ignore[no-untyped-call]

    def _frame(self, columns: dict[str, NDArray[Any]]) -> "pd.DataFrame":
        import pandas as pd

        table = pd.DataFrame(columns)
        for name in table.select_dtypes("datetime") if self._zone else ():
            table[name] = table[name].dt.tz_localize(UTC).dt.tz_convert(self._zone)
        return table

    def _columns(
        self, species: str | None, group: str, unit: str | None
    ) -> dict[str, NDArray[Any]]:
        columns: dict[str, NDArray[Any]] = {"x": self.x, "y": self.y, "z": self.z}
        for statistic, entry in self._catalogue(species).items():
            values = self.values(statistic, species, group=group, unit=unit)
            columns[statistic] = values.astype(int) if entry.is_count else values
            if self._has_times(entry):
                columns[f"{statistic}_time"] = self.times(statistic, species, group=group)
        if unit:
            columns["unit"] = np.full(len(self.x), unit, dtype=object)
        names = np.full(len(self.x), "", dtype=object)
        names[list(self.named_receptors.values())] = list(self.named_receptors)
        return columns | {"elevation": self.elevation, **self._earth_positions(), "name": names}

    def _scale(self, species: str | None, unit: str | None) -> float:
        number = self._channel(species, "all")[0]
        try:
            return per_microgram(self._file, number, unit)
        except ValueError as error:
            raise InputError(self._origin, f"unit: {error}.") from None

    def _earth_positions(self) -> dict[str, Array]:
        positions: dict[str, Array] = {}
        if "site_crs" in self.provenance:
            positions["easting"] = self.x + self.provenance["origin_easting"]
            positions["northing"] = self.y + self.provenance["origin_northing"]
            crs, east, north = self.provenance["site_crs"], *positions.values()
        elif "crs" in self._file:
            origin = {"lon_0": "origin_longitude", "lat_0": "origin_latitude"}
            crs = {"proj": "tmerc", "datum": "WGS84"} | {
                k: self.provenance[origin[k]] for k in origin
            }
            east, north = self.x, self.y
        else:
            return positions
        from pyproj import Transformer

        to_earth = Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        positions["longitude"], positions["latitude"] = to_earth.transform(east, north)
        return positions

    @cached_property
    def _prefixes(self) -> list[str]:
        grids = takewhile(lambda prefix: f"{prefix}z" in self._file, map(grid_prefix, count()))
        return [*grids, *([POINTS_PREFIX] if "receptor" in self._file else [])]

    @cached_property
    def _zone(self) -> timezone | None:
        offset = self._file.attrs.get("utc_offset")
        return None if offset is None else timezone(timedelta(hours=float(offset)))

    def _local(self, time: np.datetime64) -> datetime | None:
        if np.isnat(time):
            return None
        moment = cast(datetime, time.item())
        return moment.replace(tzinfo=UTC).astimezone(self._zone) if self._zone else moment

    def _text(self, name: str) -> str:
        return str(self._file[name].asstr()[()])

    def _position(self, name: str) -> Array:
        parts = []
        for prefix in self._prefixes:
            values, shape = self._file[prefix + name][...], self._file[f"{prefix}z"].shape
            along_rows = name == "y" and values.ndim < len(shape)
            parts.append(np.broadcast_to(values[:, None] if along_rows else values, shape).ravel())
        return np.concatenate(parts)

    def _hill_heights(self) -> Array:
        stored = f"{self._prefixes[0]}hill_height" in self._file  # early releases have none
        return self._position("hill_height") if stored else self.elevation

    def _grid_labels(self) -> list[str]:
        """Return the name of each receptor's grid; a single receptor has none."""
        labels = []
        for prefix in self._prefixes:
            heights = self._file[f"{prefix}z"]
            label = "" if prefix == POINTS_PREFIX else get_attributes(heights)["label"]
            labels += [label] * heights.size
        return labels

    def _read(self, variable: str, index: tuple[int | slice, ...]) -> Array:
        parts = []
        for prefix in self._prefixes:
            part = self._file[prefix + variable][index]
            parts.append(part.reshape(*part.shape[: part.ndim - self._file[f"{prefix}z"].ndim], -1))
        return np.concatenate(parts, axis=-1, dtype=float)

    @cached_property
    def _catalogues(self) -> list[dict[str, Entry]]:
        return [catalogue(self._file, self._prefixes[0], i) for i in range(len(self.species))]

    def _catalogue(self, species: str | None) -> dict[str, Entry]:
        return self._catalogues[self._channel(species, "all")[0]]

    def _entry(self, statistic: str, species: str | None) -> Entry:
        entries = self._catalogue(species)
        return list(entries.values())[self._find("statistic", statistic, list(entries))]

    def _errors_of(self, variable: str, prefix: str = "") -> str:
        if prefix + variable + ERROR_SUFFIX not in self._file:
            raise InputError(self._origin, "it has no sampling errors. Only particles have them.")
        return variable + ERROR_SUFFIX

    def _has_times(self, entry: Entry) -> bool:
        return f"{self._prefixes[0]}{entry.variable}_time" in self._file

    def _channel(self, species: str | None, group: str) -> tuple[int, int]:
        if species is None and len(self.species) > 1:
            raise InputError(self._origin, f"name a species. It has: {', '.join(self.species)}.")
        number = self._find("species", species or self.species[0], self.species)
        return number, self._find("group", group, self.groups)

    def _find(self, kind: str, name: str, names: Sequence[str]) -> int:
        folded = [each.casefold() for each in names]
        if name.casefold() not in folded:
            raise InputError(self._origin, f'it has no {kind} "{name}". {suggest(name, names)}')
        return folded.index(name.casefold())


def open_result(path: str | os.PathLike[str]) -> Result:
    """Open a result file. Raises InputError if it is none, is damaged, or is too new."""
    path = Path(path)
    if not path.is_file():
        raise InputError(path, "no such file. Give the file that `pyplume run` wrote.")
    again = "Copy it again, or run the scenario again."
    try:
        if seal_is_broken(path):
            raise InputError(path, f"is damaged: its checksum does not match. {again}")
        with ExitStack() as on_failure:
            result = on_failure.enter_context(Result(path))
            _check_contents(result, path)
            on_failure.pop_all()
    except InputError:
        raise
    except PermissionError as error:
        raise InputError(path, f"cannot be read: {error.strerror}.") from None
    except (OSError, LookupError, ValueError, TypeError, RuntimeError):
        raise InputError(path, f"not a result file, or damaged. {again}") from None
    return result


def _check_contents(result: Result, path: Path) -> None:
    """Read what every use needs, so that a file that lacks it fails here."""
    version = result._file.attrs.get("pyplume_format")
    if version is None:
        raise InputError(path, "not a result of `pyplume run`.")
    if version != FORMAT:
        problem = f"has format {version}, and this pyplume reads format {FORMAT}. Upgrade pyplume."
        raise InputError(path, problem)
    for name in ("species", "groups", "provenance", "warnings", "assumptions", "_catalogues"):
        getattr(result, name)
