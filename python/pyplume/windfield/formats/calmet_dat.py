"""CALMET.DAT 2.0 and 2.1: finished winds, in Fortran's sequential binary of either byte order."""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.windfield.field import LAYERED, SURFACE, FieldBlock, FieldGrid
from pyplume.windfield.formats import times
from pyplume.windfield.formats.lines import read_utc_offset
from pyplume.windfield.formats.surf import FIRST_FROZEN_CODE
from pyplume.windfield.projection import Projection

_FIRST_RECORD = 96  # bytes: the name, version and title
_MISSING = 9998  # and above
_DENSITY_FACTOR = 0.003484321  # CALMET stores density, which it takes as this times p [Pa] / T
# By version: the times in the run's record, and the integers of time in every later one.
_VERSIONS = {"2.0": ("5i", 1), "2.1": ("10i8s", 4)}
_RUN = "5i3f9i8s8s12s2f4si4f"
_LAYERED = {"U-LEV": "u", "V-LEV": "v", "WFACE": "w", "T-LEV": "temperature"}
_SURFACE = {
    "IPGT": "stability_class",
    "USTAR": "friction_velocity",
    "ZI": "mixing_height",
    "EL": "obukhov_length",
    "WSTAR": "convective_velocity",
    "RMM": "precipitation",
    "TEMPK": "surface_temperature",
    "RHO": "pressure",
    "QSW": "solar_radiation",
    "IRH": "relative_humidity",
    "IPCODE": "frozen_precipitation",
}
_LIMITS = {  # of what the engines cannot do without
    "u": (-300, 300),
    "v": (-300, 300),
    "stability_class": (1, 7),
    "friction_velocity": (0, 50),
    "mixing_height": (0, 50_000),
    "obukhov_length": (-1e38, 1e38),
    "surface_temperature": (150, 350),
}
_AGAIN = "Copy it again in binary mode, or run CALMET again."


class CalmetDat:
    """A `WindField` that is read from a file, an hour at a time."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.files = (path,)
        self.notes: tuple[str, ...] = ()
        self.warnings: tuple[str, ...] = ()
        with self._open() as file:
            self._size = path.stat().st_size
            self._order = "<" if file.read(4) == struct.pack("<i", _FIRST_RECORD) else ">"
            file.seek(0)
            hours = self._read_header(file)
            self._start = file.tell()
            self._require_hours(hours)
            self._first = self._end_of(self._hour(file, 0))
            self._checked(file, hours - 1)
        utc = self._first - round(self.utc_offset * times.HOUR) + times.HOUR * np.arange(hours)
        self.end_times: NDArray[np.datetime64] = utc.astype("M8[s]")
        self.missing = np.zeros(hours, bool)

    def blocks(self, first: int, stop: int, length: int) -> Iterator[FieldBlock]:
        shape = self.grid.elevation.shape
        with self._open() as file:
            for start in range(first, stop, length):
                count = min(length, stop - start)
                layered = (count, len(self.grid.faces) - 1, *shape)
                block = {name: np.full(layered, np.nan, np.float32) for name in LAYERED}
                block |= {name: np.full((count, *shape), np.nan, np.float32) for name in SURFACE}
                for hour in range(count):
                    self._fill({name: x[hour] for name, x in block.items()}, file, start + hour)
                yield block

    def _open(self) -> BinaryIO:
        try:
            return self._path.open("rb")
        except OSError as error:
            raise InputError(self._path, f"cannot be read: {error.strerror}.") from None

    def _error(self, text: str) -> InputError:
        return InputError(self._path, text)

    def _record(self, file: BinaryIO, what: str, size: int | None = None) -> bytes:
        mark = file.read(4)
        length = struct.unpack(f"{self._order}I", mark)[0] if len(mark) == 4 else self._size
        if file.tell() + length + 4 > self._size:
            raise self._error(f"is cut short or damaged at {what}. {_AGAIN}")
        content = file.read(length)
        if file.read(4) != mark or size not in (None, length):
            raise self._error(f"is damaged at {what}. {_AGAIN}")
        return content

    def _fixed(self, file: BinaryIO, label: str, count: int) -> NDArray[Any]:
        skipped = 8 + 4 * self._stamp_size
        content = self._record(file, label, skipped + 4 * count)
        kind = "i4" if label in ("ILANDU", "NEARS") else "f4"
        values = np.frombuffer(content, self._order + kind, offset=skipped)
        if _text(content[:8]) != label or not np.isfinite(values).all():
            raise self._error(f"is damaged at {label}. {_AGAIN}")
        return values.astype(np.int32 if kind == "i4" else np.float64)

    def _read_header(self, file: BinaryIO) -> int:
        """Read all that comes before the first hour, and return the number of hours."""
        version = _text(self._record(file, "its first record", _FIRST_RECORD)[16:32])
        if version not in _VERSIONS:
            raise self._error(f'pyplume reads CALMET.DAT 2.0 and 2.1, not version "{version}".')
        span, self._stamp_size = _VERSIONS[version]
        for _ in range(struct.unpack(f"{self._order}i", self._record(file, "its comments", 4))[0]):
            self._record(file, "its comments")
        layout = struct.Struct(self._order + span + _RUN)
        fields = layout.unpack(self._record(file, "the run's record", layout.size))
        run = fields[-28:]
        hours, run_type, columns, rows, layers, spacing, x, y, _ = run[:9]
        surface, upper, gauges, _, _, _, _, has_w = run[9:17]
        try:
            self.utc_offset = float(
                -fields[4] if version == "2.0" else read_utc_offset(_text(fields[10]))
            )
        except ValueError as error:
            raise self._error(str(error)) from None
        sound = 0 < spacing < 1e7 and abs(x) + abs(y) < 1e9 and abs(self.utc_offset) <= 14
        if min(hours, columns, rows, layers) < 1 or not sound:
            raise self._error(f"is damaged at the run's record. {_AGAIN}")
        if run_type == 0:
            raise self._error("holds winds but no boundary layer. Run CALMET with IRTYPE = 1.")
        faces = self._fixed(file, "ZFACE", layers + 1)
        for kind, count in (("S", surface), ("U", upper), ("P", gauges)):
            for axis in "XY" * (count > 0):
                self._fixed(file, f"{axis}{kind}STA", count)
        roughness, land_use, elevation, leaf_area = (
            self._fixed(file, label, rows * columns).reshape(rows, columns)
            for label in ("Z0", "ILANDU", "ELEV", "XLAI")
        )
        if surface > 0:
            self._fixed(file, "NEARS", rows * columns)
        if faces[0] != 0 or (np.diff(faces) <= 0).any() or (roughness <= 0).any():
            raise self._error(f"is damaged at ZFACE or Z0. {_AGAIN}")
        if (leaf_area < 0).any():
            raise self._error(f"is damaged at XLAI. {_AGAIN}")
        crs = self._crs(*run[17:])
        self.grid = FieldGrid(
            crs, (x, y), spacing, faces, elevation, roughness, leaf_area, land_use
        )
        self._lay_out_hour(has_w=bool(has_w), has_rain=gauges != 0)
        return int(hours)

    def _crs(self, kind: bytes, datum: bytes, _: bytes, *more: Any) -> str | None:
        east, north, hemisphere, zone, *angles = more
        # Single precision has seven digits; the rest would be noise in the projection's text.
        latitude, longitude, first, second = (float(f"{angle:.7g}") for angle in angles)
        south, origin = (
            _text(hemisphere) == "S",
            (1000 * float(f"{east:.7g}"), 1000 * float(f"{north:.7g}")),
        )
        try:
            return Projection(
                _text(kind), _text(datum), zone, south, latitude, longitude, (first, second), origin
            ).crs()
        except ValueError as error:
            self.notes += (f"{self._path.name} is tied to no map: {error}",)
            return None

    def _lay_out_hour(self, *, has_w: bool, has_rain: bool) -> None:
        layers = range(1, len(self.grid.faces))
        winds = ("U-LEV", "V-LEV", "WFACE")[: 2 + has_w]
        labels = [f"{name}{layer}" for layer in layers for name in winds]
        labels += [f"T-LEV{layer}" for layer in layers if has_w]
        labels += [name for name in _SURFACE if has_rain or name not in ("RMM", "IPCODE")]
        self._labels = labels
        self._layout = np.dtype(
            [
                ("before", self._order + "i4"),
                ("label", "S8"),
                ("time", self._order + "i4", (self._stamp_size,)),
                ("values", self._order + "f4", self.grid.elevation.shape),
                ("after", self._order + "i4"),
            ]
        )
        self._hour_size = len(labels) * self._layout.itemsize

    def _require_hours(self, hours: int) -> None:
        whole = (self._size - self._start) // self._hour_size
        if whole < hours:
            raise self._error(f"is cut short: it holds {whole} of its {hours} hours. {_AGAIN}")

    def _hour(self, file: BinaryIO, index: int) -> NDArray[np.void]:
        file.seek(self._start + index * self._hour_size)
        content = file.read(self._hour_size)
        if len(content) < self._hour_size:
            raise self._error(f"is cut short in hour {index + 1}. {_AGAIN}")
        records = np.frombuffer(content, self._layout)
        labels = [_text(label).replace(" ", "") for label in records["label"]]
        if labels != self._labels or (records["after"] != self._layout.itemsize - 8).any():
            raise self._error(f"is damaged in hour {index + 1}. {_AGAIN}")
        return records

    def _end_of(self, records: NDArray[np.void]) -> int:
        """Return the local time at which an hour's records end."""
        stamps = [*records["time"][0].tolist(), 0]
        try:
            found = [
                times.seconds(stamp // 100_000, 0, stamp // 100 % 1000, stamp % 100, second)
                for stamp, second in zip(stamps[::2], stamps[1::2], strict=False)
            ]
        except ValueError:
            raise self._error(f"is damaged: {stamps[0]} is not a time. {_AGAIN}") from None
        if len(found) == 2 and (found[1] - found[0] != times.HOUR or found[1] % times.HOUR):
            raise self._error(
                f"its steps last {found[1] - found[0]} s, and pyplume takes whole hours. "
                "Run CALMET with NSECDT = 3600."
            )
        return found[-1]

    def _checked(self, file: BinaryIO, index: int) -> NDArray[np.void]:
        records = self._hour(file, index)
        if self._end_of(records) != self._first + index * times.HOUR:
            raise self._error(f"its hour {index + 1} does not follow the one before. {_AGAIN}")
        return records

    def _fill(self, hour: FieldBlock, file: BinaryIO, index: int) -> None:
        records = self._checked(file, index)
        for label, values in zip(self._labels, records["values"], strict=True):
            if label in _SURFACE:
                whole = label.startswith("I")
                hour[_SURFACE[label]][:] = values.view(self._order + "i4") if whole else values
            else:
                hour[_LAYERED[label[:5]]][int(label[5:]) - 1] = values
        for name, (least, most) in _LIMITS.items():
            if not least <= hour[name].min() <= hour[name].max() <= most:
                raise self._error(f"its {name} in hour {index + 1} is not possible. {_AGAIN}")
        for name in ("relative_humidity", "precipitation", "frozen_precipitation", "pressure"):
            hour[name][~(np.abs(hour[name]) < _MISSING)] = np.nan
        hour["pressure"] *= hour["surface_temperature"] / np.float32(_DENSITY_FACTOR)
        np.minimum(hour["stability_class"], 6, out=hour["stability_class"])
        code = hour["frozen_precipitation"]
        code[:] = np.where(code > 0, code >= FIRST_FROZEN_CODE, np.nan)


def _text(raw: bytes) -> str:
    return raw.decode("latin-1").strip(" \0").upper()
