"""A weather file before its format is known."""

from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.files import decodings, read_bytes, read_text
from pyplume.weather.observations import Floats


class WeatherFile:
    """A file's content, in the forms that the readers of fixed layouts need."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.content = read_bytes(path)

    @cached_property
    def head(self) -> list[str]:
        """The first lines that are not blank, by which a format is recognised."""
        text = next(decodings(self.content[:16384]))[1]
        return [line for line in text.splitlines() if line.strip()][:60] or [""]

    @cached_property
    def ascii(self) -> bytes:
        """The text with one byte a character and plain line ends."""
        if self.content.isascii() and b"\0" not in self.content[:64]:
            return self.content.replace(b"\r\n", b"\n").replace(b"\r", b"\n").rstrip(b"\x1a")
        return read_text(self.path).replace("\xa0", " ").encode("ascii", errors="replace")

    def numbered_lines(self) -> list[tuple[int, str]]:
        """Return the lines that are not blank, each with its number."""
        lines = enumerate(self.ascii.decode().split("\n"), start=1)
        return [(number, line) for number, line in lines if line.strip()]

    def plain_numbers(self, count: int, skip: int = 0) -> tuple[NDArray[np.int64], Floats] | None:
        """Read at speed a file whose every line, after `skip`, starts with `count` numbers.

        Return what `numbers` would, or None for any other file.
        """
        lines = self.ascii.rstrip().split(b"\n")[skip:]
        if not (lines and lines[-1]):
            return None
        try:
            table = np.loadtxt(lines, usecols=range(count), comments=None, ndmin=2)
        except ValueError:
            return None
        if len(table) < len(lines):  # some are blank
            return None
        return np.arange(len(lines)) + skip + 1, np.ascontiguousarray(table.T)

    def numbers(
        self, rows: list[tuple[int, list[str]]], least: int, most: int
    ) -> tuple[NDArray[np.int64], Floats]:
        """Return the line numbers, and `most` columns of numbers, of rows split into fields.

        A row needs `least` fields. Those that it lacks after them, or leaves empty, are NaN.
        """
        if not rows:
            raise InputError(self.path, "holds no records. Check that the file is complete.")
        table = np.full((most, len(rows)), np.nan)
        problems = []
        for row, (line, fields) in enumerate(rows):
            try:
                table[: len(fields), row] = [float(field or "nan") for field in fields[:most]]
            except ValueError as error:
                given = str(error).partition(": ")[2]
                problems.append(f"line {line}: {given} is not a number. Correct it.")
            if len(fields) < least:
                found = f"has {len(fields)} fields, expected {least}"
                problems.append(f"line {line}: {found}. Complete the line or delete it.")
        if problems:
            raise InputError(self.path, *problems)
        return np.array([line for line, _ in rows]), table
