"""The files that a wind field is made from or stored in: one reader a format, told by content."""

from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from pyplume.errors import InputError
from pyplume.windfield.field import WindField
from pyplume.windfield.formats import fsl, geo, igra, model_3d, precip, sea, surf, up, wrf
from pyplume.windfield.formats.calmet_dat import CalmetDat
from pyplume.windfield.formats.kinds import TABLE, expect, kind_of
from pyplume.windfield.inputs import (
    Ground,
    HourlyRecords,
    ModelColumns,
    ModelRecord,
    SoundingSeries,
)

if TYPE_CHECKING:
    from pyplume.tables import TableOptions

__all__ = [
    "STATION_KINDS",
    "kind_of",
    "open_calmet_dat",
    "read_ground",
    "read_model_columns",
    "read_soundings",
    "read_stations",
]

STATION_KINDS = ("SURF.DAT", "SEA.DAT", "PRECIP.DAT")
_SAME_PLACE = 1e-3  # degrees


def read_ground(path: Path) -> Ground:
    """Read a GEO.DAT file."""
    expect(path, ("GEO.DAT",))
    return geo.read(path)


def read_stations(path: Path, utc_offset: float | None = None) -> tuple[HourlyRecords, ...]:
    """Read the stations of a SURF.DAT, SEA.DAT or PRECIP.DAT file, in its order.

    `utc_offset` [h] is needed for a SEA.DAT before version 2.11, which names no time zone.
    """
    kind = expect(path, STATION_KINDS)
    if kind == "SEA.DAT":
        return sea.read(path, utc_offset)
    return surf.read(path) if kind == "SURF.DAT" else precip.read(path)


def read_soundings(path: Path, options: "TableOptions | None" = None) -> SoundingSeries:
    """Read one station's soundings from UP.DAT, FSL, IGRA 2, or a table with `options`."""
    readers = {"UP.DAT": up.read, "FSL": fsl.read, "IGRA 2": igra.read}
    if (kind := expect(path, (*readers, TABLE))) in readers:
        return readers[kind](path)
    from pyplume.windfield.formats import sounding_table

    return sounding_table.read(path, options)


def open_calmet_dat(path: Path) -> WindField:
    """Check a CALMET.DAT file and its length. Its hours are read as they are asked for."""
    expect(path, ("CALMET.DAT",))
    return CalmetDat(path)


def read_model_columns(paths: Iterable[Path]) -> ModelColumns:
    """Read 3D.DAT or wrfout files of one grid. Where they overlap, the earlier run is used."""
    files = sorted(((_model_file(path), path) for path in paths), key=lambda x: x[0].times[0])
    first, first_path = files[0]
    sources: dict[np.datetime64, tuple[ModelColumns, int]] = {}
    for columns, path in files:
        if (
            columns.latitude.shape != first.latitude.shape
            or max(
                np.abs(columns.latitude - first.latitude).max(),
                np.abs(columns.longitude - first.longitude).max(),
            )
            > _SAME_PLACE
        ):
            raise InputError(
                path, f"its columns are not those of {first_path.name}. Use one domain."
            )
        for index, time in enumerate(columns.times):
            sources.setdefault(time, (columns, index))
    times = np.array(sorted(sources))

    def record(index: int) -> ModelRecord:
        columns, own_index = sources[times[index]]
        return columns.record(own_index)

    return ModelColumns(first.longitude, first.latitude, first.elevation, times, record)


def _model_file(path: Path) -> ModelColumns:
    is_text = expect(path, ("3D.DAT", "NetCDF")) == "3D.DAT"
    return model_3d.read(path) if is_text else wrf.read(path)
