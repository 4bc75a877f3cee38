"""3D.DAT: columns of MM5 or WRF output as text. The file is indexed, and read a time at a time."""

import io
import re
from collections import deque
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import BinaryIO

import numpy as np

from pyplume.errors import InputError
from pyplume.files import read_text
from pyplume.weather.formats.fixed_width import Field, FixedLines
from pyplume.windfield.formats import times
from pyplume.windfield.formats.lines import Lines
from pyplume.windfield.inputs import Array, ModelColumns, ModelRecord

_VERSIONS = ("2.0", "2.1", "2.11", "2.12")
_LEVEL = {
    "the pressure (hPa)": (Field(0, 4), 0, 1150),
    "the height (m)": (Field(4, 6), -1000, 100_000),
    "the temperature (K)": (Field(10, 6), 150, 345),
    "the wind direction": (Field(16, 4), 0, 360),
    "the wind speed (m/s)": (Field(20, 5), 0, 250),
}
_LEVEL_WIDTH, _W_WIDTH, _POINT = 25, 6, 14
_PLAIN = re.compile(r"-?\d+\.?\d*")
_RAIN = re.compile(r"\s*-?\d*\.\d+")  # some writers give it more than its five columns


def read(path: Path) -> ModelColumns:
    file = _File(path)
    latitude, longitude, elevation = np.array(file.columns).T
    return ModelColumns(longitude, latitude, elevation, np.array(file.times, "M8[s]"), file.record)


class _File:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.recoded: bytes | None = None
        with self._open() as stream:
            start = stream.read(4096)
        if b"\0" in start or b"\n" not in start or start.startswith(b"\x1f\x8b"):
            self.recoded = read_text(path).encode()
        self.times: list[int] = []
        self.offsets: list[int] = []
        with self._open() as stream:
            self._read_header(Lines(path, (x.decode("utf-8-sig", "replace") for x in stream)))
            self._index(stream)
        for index in {0, len(self.times) - 1}:  # a cut within the last line shows only here
            self.record(index)

    def _open(self) -> BinaryIO:
        try:
            return self.path.open("rb") if self.recoded is None else io.BytesIO(self.recoded)
        except OSError as error:
            raise InputError(self.path, f"cannot be read: {error.strerror}.") from None

    def _read_header(self, lines: Lines) -> None:
        if lines.peek().upper().split()[0] == "3D.DAT":
            lines.version(_VERSIONS)
        else:
            while not lines.next("its name").upper().lstrip().startswith("MM53D.DAT"):
                pass
        flags = lines.columns(lines.next("the flags"), 0, (3, 3), "the flags")
        self.has_w, self.has_humidity = (flag == 1 for flag in flags)
        lines.next("the projection")
        lines.next("the physics codes")
        what = "the numbers of columns and levels"
        nx, ny, self.levels = map(int, lines.columns(lines.next(what), 15, (4, 4, 4), what))
        if min(nx, ny, self.levels) < 1:
            raise lines.error(f"got {nx}, {ny} and {self.levels} as {what}, expected 1 or more.")
        lines.next("the extent")
        for _ in range(self.levels):
            lines.numbers(1, "a sigma level")
        self.columns, self.cells = [], []
        for _ in range(nx * ny):
            what = "a column's indices, latitude, longitude and ground height"
            i, j, *column = lines.columns(lines.next(what), 0, (4, 4, 9, 10, 5), what)
            if abs(column[0]) > 90 or abs(column[1]) > 360:
                raise lines.error(f"{column[0]:g} N, {column[1]:g} E is not on the globe.")
            self.columns.append(column)
            self.cells.append((i, j))

    def _index(self, stream: BinaryIO) -> None:
        length = len(self.columns) * (self.levels + 1)
        filled: Iterator[bytes] = (line for line in stream if len(line) > 2 and not line.isspace())
        self.offsets.append(stream.tell())
        for heading in filled:
            stamp = heading[:10].decode("latin-1")
            try:
                if not re.fullmatch(r"[ \d]{2}\d\d[ \d]\d[ \d]\d[ \d]\d", stamp, re.ASCII):
                    raise ValueError(f'got "{stamp}", expected a time. Look for a lost line.')
                time = times.seconds(
                    int(stamp[:4]), int(stamp[4:6]) or 13, int(stamp[6:8]), int(stamp[8:])
                )
                if self.times and time <= self.times[-1]:
                    raise ValueError(
                        f"{stamp} is not after the time before it. Look for a lost line."
                    )
                last = deque(enumerate(islice(filled, length - 1), start=2), maxlen=1)
                if not last or last[0][0] < length:
                    raise ValueError(
                        f"the file ends within the time {stamp}. Copy it again in full."
                    )
            except ValueError as error:
                raise self._error(len(self.times), 1, str(error)) from None
            self.times.append(time)
            self.offsets.append(stream.tell())
        if not self.times:
            raise InputError(self.path, "holds no times. Check that it was saved in full.")

    def _error(self, index: int, line: int, text: str) -> InputError:
        """Return the error for a line, counted from the start of a time's record."""
        with self._open() as stream:
            while (left := self.offsets[index] - stream.tell()) and (
                piece := stream.read(min(left, 2**24))
            ):
                line += piece.count(b"\n")
        return InputError(self.path, f"line {line}: {text}")

    def record(self, index: int) -> ModelRecord:
        with self._open() as stream:
            stream.seek(self.offsets[index])
            content = stream.read(self.offsets[index + 1] - self.offsets[index])
        content = content.replace(b"\r", b"").decode("ascii", "replace").encode("ascii", "replace")
        lines = FixedLines(re.sub(rb"(?m)^[ \t]+$", b"", content))
        lines.keep(lines.lengths > 1)
        shape = (len(self.columns), self.levels)
        if len(lines.numbers) != shape[0] * (shape[1] + 1):
            raise self._error(index, 1, "this time lacks lines. Copy the file again in full.")
        rain = np.array([self._rain(lines, index, column) for column in range(shape[0])])
        lines.keep(np.arange(len(lines.numbers)) % (self.levels + 1) > 0)
        table = self._levels(lines, index).reshape(-1, *shape)
        pressure, height, temperature, direction, speed, humidity = table
        humidity = np.where((humidity >= 0) & (humidity < 110), np.minimum(humidity, 100), np.nan)
        return ModelRecord(height, 100 * pressure, temperature, speed, direction, humidity, rain)

    def _rain(self, lines: FixedLines, index: int, column: int) -> float:
        """Check a column's first line, and return its rain [mm/h]."""
        row = column * (self.levels + 1)
        line, (i, j) = lines.line(row), self.cells[column]
        found = _RAIN.match(line, 23)
        if not found or line[:16] != f"{lines.line(0)[:10]}{i:3.0f}{j:3.0f}":
            text = (
                f'got "{line[:30]}", expected the time, pressure and rain of column {i:g}, {j:g}.'
            )
            raise self._error(index, lines.numbers[row], text)
        return 10 * float(found[0]) if float(found[0]) >= 0 else np.nan

    def _levels(self, lines: FixedLines, index: int) -> Array:
        """Return the fields of _LEVEL and the humidity, each for all lines."""
        table = np.full((len(_LEVEL) + 1, len(lines.numbers)), np.nan)
        table[:-1] = [lines.read(field) for field, _, _ in _LEVEL.values()]
        table[-2, lines.lengths < _LEVEL_WIDTH] = np.nan
        if self.has_humidity:
            table[-1] = lines.read(Field(_LEVEL_WIDTH + _W_WIDTH * self.has_w, 3))
        # Where the temperature's point is out of place, the fields have left their columns.
        for row in np.flatnonzero(lines.characters(_POINT) != ord(".")).tolist():
            fields = [*re.sub(r"(?<=\d)-", " -", lines.line(row)).split(), *[""] * 7]
            fields = [*fields[:5], fields[5 + self.has_w] if self.has_humidity else ""]
            table[:, row] = [float(x) if _PLAIN.fullmatch(x) else np.nan for x in fields]
        for values, (what, (_, least, most)) in zip(table, _LEVEL.items(), strict=False):
            for row in np.flatnonzero(~((values >= least) & (values <= most))).tolist():
                text = f'got "{lines.line(row)[:40]}", where {what} must be {least} to {most}.'
                raise self._error(index, lines.numbers[row], text)
        return table
