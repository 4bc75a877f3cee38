"""ESRI's ASCII grid: a header of keys and values, then the rows from north to south."""

import math
import re
from pathlib import Path

import numpy as np

from pyplume.errors import InputError
from pyplume.files import locate, read_text
from pyplume.terrain.raster import Cells, Raster, flat_crs

# dx and dy are GDAL's words for cells that are not square.
_KEY = re.compile(
    r"""["']?(ncols|nrows|[xy]ll(?:corner|center|centre)|cellsize|d[xy]|nodata(?:_value)?)\b""",
    re.I,
)
_NO_DATA = -9999.0  # the format's default
_SEPARATORS = str.maketrans(dict.fromkeys(";\"'", " ") | {"−": "-"})


def read_ascii_grid(path: Path, crs: str | None) -> Raster:
    """Return the grid. `crs` stands in for a .prj file that is absent or cannot be understood."""
    numbered = enumerate(read_text(path).split("\n"), start=1)
    lines = [(n, text) for n, line in numbered if (text := line.strip().strip(",;\ufeff\0"))]
    lines = [(number, line) for number, line in lines if not line.startswith("#")]
    header = _Header(path, lines)
    shape = header.count("nrows"), header.count("ncols")
    width, height = (header.size(key if key in header else "cellsize") for key in ("dx", "dy"))
    west, south = header.edge("x", width), header.edge("y", height)
    affine = np.array([[width, 0, west], [0, -height, south + shape[0] * height]])
    body = _Body(path, lines[header.length :], shape, header.no_data)

    stem = Path(path.name.removesuffix(".gz")).stem
    projection = locate(f"{stem}.prj", path.parent)
    if not projection.is_file():
        return Raster(path, shape, crs, affine, body.read)
    try:
        crs, in_feet = flat_crs(read_text(projection).strip())
    except ValueError:
        if crs is None:
            problem = 'it names no known map system. Set terrain.crs, such as "EPSG:32650".'
            raise InputError(projection, problem) from None
        in_feet = False
    return Raster(path, shape, crs, affine, body.read, in_feet, (projection,))


class _Header(dict[str, tuple[int, str]]):
    """The line and the text of each key's value."""

    def __init__(self, path: Path, lines: list[tuple[int, str]]) -> None:
        self._path, self.length = path, 0
        for number, line in lines:
            if not (found := _KEY.match(line)):
                break
            key = found[1].lower().replace("centre", "center").removesuffix("_value")
            if key in self:
                raise InputError(path, f"line {number}: {key} is given twice. Keep one.")
            self[key] = number, line[found.end() :].translate(_SEPARATORS).strip().lstrip(",=: ")
            self.length += 1
        if not self:
            raise InputError(
                path,
                "it is neither a GeoTIFF nor an ESRI ASCII grid, which begins with ncols and "
                "nrows. Unpack it if it is an archive, or convert it with QGIS or gdal_translate.",
            )

    def count(self, key: str) -> int:
        value = self._number(key)
        if value < 1 or value % 1:
            raise self._refusal(key, "a whole number above 0")
        return int(value)

    def size(self, key: str) -> float:
        if not 1e-9 < (value := self._number(key)) < 1e9:
            raise self._refusal(key, "a size above 0")
        return value

    def edge(self, axis: str, size: float) -> float:
        if f"{axis}llcenter" in self:
            return self._number(f"{axis}llcenter") - size / 2
        return self._number(f"{axis}llcorner")

    @property
    def no_data(self) -> float:
        return self._number("nodata", finite=False) if "nodata" in self else _NO_DATA

    def _number(self, key: str, *, finite: bool = True) -> float:
        if key not in self:
            raise InputError(self._path, f"its header lacks {key}. Add that line.")
        try:
            value = float(self[key][1].replace(",", "."))
        except ValueError:
            raise self._refusal(key, "one number") from None
        if finite and not math.isfinite(value):
            raise self._refusal(key, "one number")
        return value

    def _refusal(self, key: str, expected: str) -> InputError:
        number, text = self[key]
        return InputError(self._path, f'line {number}: {key} is "{text[:40]}". Give {expected}.')


class _Body:
    """The values. Where each row has a line of its own, it is parsed when first asked for."""

    def __init__(
        self, path: Path, lines: list[tuple[int, str]], shape: tuple[int, int], no_data: float
    ) -> None:
        self._path, self._lines, self._columns = path, lines, shape[1]
        with np.errstate(over="ignore"):
            self._no_data = np.float32(no_data)
        self._rows: dict[int, Cells] = {}
        if len(lines) == shape[0] and len(self._parse(*lines[0])) == shape[1]:
            self._row(shape[0] - 1)  # so that a file that was cut short is noticed
            return
        values = np.concatenate([np.empty(0, np.float32), *(self._parse(*line) for line in lines)])
        if values.size != math.prod(shape):
            raise InputError(
                path,
                f"it has {values.size} values, but its header promises {shape[0]} rows of "
                f"{shape[1]}. If it was cut short, fetch it again; or else mend nrows and ncols.",
            )
        self._rows = dict(enumerate(values.reshape(shape)))

    def read(self, rows: slice, columns: slice) -> Cells:
        return np.array([self._row(row)[columns] for row in range(rows.start, rows.stop)])

    def _row(self, row: int) -> Cells:
        if row not in self._rows:
            values = self._parse(*self._lines[row])
            if len(values) != self._columns:
                raise InputError(
                    self._path,
                    f"line {self._lines[row][0]}: it has {len(values)} values, but ncols is "
                    f"{self._columns}. Mend the row, or fetch the file again if it was cut short.",
                )
            self._rows[row] = values
        return self._rows[row]

    def _parse(self, number: int, line: str) -> Cells:
        line = line.translate(_SEPARATORS)
        if "," in line:  # between digits and beside blanks, it is a decimal mark
            decimal = "." not in line and ", " not in line and len(line.split(maxsplit=1)) > 1
            line = line.replace(",", "." if decimal else " ")
        words = line.split()
        try:
            with np.errstate(over="ignore"):
                values = np.array(words, dtype=np.float32)
        except ValueError:
            word = next(word for word in words if not _is_number(word))
            problem = f'"{word[:40]}" is not a number. Give one, or the header\'s NODATA_value.'
            raise InputError(self._path, f"line {number}: {problem}") from None
        values[(values == self._no_data) | np.isinf(values)] = np.nan
        return values


def _is_number(word: str) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True
