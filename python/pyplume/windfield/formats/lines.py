"""A cursor over the lines of CALMET's text files, and the header that they share."""

import math
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from pyplume.errors import InputError
from pyplume.files import read_text
from pyplume.windfield.inputs import Array
from pyplume.windfield.projection import KINDS, Projection, read_angle

MOST_REPEATS = 100_000
_NUMBER = re.compile(
    r"(?:([1-9]\d{0,4})\*)?([-+]?(?:\d+\.?\d*|\.\d+)(?:[ED][-+]?\d+)?)", re.I | re.A
)
_ZONE = re.compile(r"UTC([-+])(\d\d):?([0-5]\d)", re.I | re.A)
_ANGLES = re.compile(r"[\d.]+\s*[NSEW]|\S+", re.I)


class Lines:
    """Reads forward, passing over blank lines. Its errors name the line that was read last."""

    def __init__(self, path: Path, lines: Iterable[str] | None = None) -> None:
        self.path = path
        if lines is None:
            lines = read_text(path).replace("\xa0", " ").split("\n")
        self._lines = iter(lines)
        self._ahead: tuple[int, str] | None = None
        self._taken = 0
        self.number = 0

    def error(self, text: str, line: int | None = None) -> InputError:
        return InputError(self.path, f"line {line or self.number}: {text}")

    def peek(self) -> str:
        """Return the next line that is not blank, or nothing at the end."""
        if self._ahead is None:
            for line in self._lines:
                self._taken += 1
                if line.strip():
                    self._ahead = (self._taken, line)
                    break
        return self._ahead[1] if self._ahead else ""

    def next(self, what: str) -> str:
        if not self.peek() or self._ahead is None:
            raise self.error(f"the file ends before {what}. Check that it was saved in full.")
        (self.number, line), self._ahead = self._ahead, None
        return line

    def version(self, versions: Sequence[str]) -> str:
        """Read the name and version, which must be one of `versions`, and the comments."""
        name, version, *_ = (*self.next("its name").split(), "")
        if version not in versions:
            raise self.error(
                f'pyplume reads {name} in versions {", ".join(versions)}, not "{version}". '
                "Make the file again in one of them."
            )
        (count,) = self.integers(1, "the number of comment lines")
        for _ in range(count):  # which may be blank
            if next(self._lines, None) is None:
                raise self.error(f"got {count} comment lines, but the file has fewer.")
            self._taken += 1
        return version

    def numbers(self, count: int, what: str, separators: str = ",") -> list[float]:
        """Read free-format numbers from as many lines as they take. Words may follow the last."""
        values: list[float] = []
        first = 0
        while len(values) < count:
            line = self.next(what)
            first = first or self.number
            for separator in separators:
                line = line.replace(separator, " ")
            try:
                found = list(map(float, line.split()))
            except ValueError:
                found = [math.nan]
            if not math.isfinite(sum(found)):
                found = self._unusual(line.split(), count - len(values), what)
            values += found
        if len(values) > count:
            span = f" from line {first} on" * (first < self.number)
            raise self.error(
                f"got {len(values)} numbers{span}, expected {count} for {what}. "
                "Look for a value or a line too many or too few."
            )
        return values

    def _unusual(self, fields: list[str], wanted: int, what: str) -> list[float]:
        values: list[float] = []
        for field in fields:
            found = _NUMBER.fullmatch(field)
            if found and math.isfinite(value := float(found[2].upper().replace("D", "E"))):
                values += [value] * int(found[1] or 1)
            elif len(values) < wanted:
                raise self.error(f'got "{field[:40]}", expected a number for {what}.')
            if len(values) >= wanted:
                break
        return values

    def integers(self, count: int, what: str) -> list[int]:
        return self.whole(self.numbers(count, what), what)

    def whole(self, values: Sequence[float], what: str) -> list[int]:
        for value in values:
            if value != int(value) or abs(value) > 2**31 - 1:
                raise self.error(f"got {value:g}, expected a whole number for {what}.")
        return [int(value) for value in values]

    def columns(self, line: str, start: int, widths: Sequence[int], what: str) -> list[float]:
        """Return numbers that stand in fixed columns, where they can touch."""
        values = []
        for width in widths:
            field = line[start : start + width].strip()
            if not _NUMBER.fullmatch(field) or not field.lstrip("-").replace(".", "").isdigit():
                place = f"columns {start + 1} to {start + width}"
                raise self.error(f'got "{field}" in {place}, expected a number for {what}.')
            values.append(float(field))
            start += width
        return values

    def utc_offset(self) -> float:
        """Read a line such as UTC+0800, and return its hours."""
        try:
            return read_utc_offset(self.next("the time zone"))
        except ValueError as error:
            raise self.error(str(error)) from None

    def projection(self) -> Projection:
        """Read the lines from the projection's name to the datum."""
        kind = self.next("the projection").split()[0].upper()
        if kind not in KINDS:
            raise self.error(f'got "{kind[:20]}", expected a projection: {", ".join(KINDS)}.')
        line = self.next("the projection's parameters").upper()
        if kind == "UTM":
            if not (zone := re.match(r"\s*(\d{1,2})\s*([NS])", line, re.ASCII)):
                raise self.error(f'got "{line.strip()}", expected a UTM zone such as 50N.')
            return Projection(kind, self._datum(), int(zone[1]), zone[2] == "S")
        needed = {"LCC": 4, "PS": 3, "EM": min(max(len(_ANGLES.findall(line)), 2), 3)}.get(kind, 2)
        texts = [*_ANGLES.findall(line), "", "", "", ""][:needed]
        try:
            angles = [read_angle(x, "EW" if n == 1 else "NS") for n, x in enumerate(texts)]
        except ValueError as error:
            raise self.error(str(error)) from None
        latitude, longitude, first, second, *_ = *angles, 0.0, 0.0
        east, north = (0.0, 0.0) if kind in ("PS", "EM") else self.numbers(2, "the false origin")
        origin = (1000 * east, 1000 * north)
        return Projection(
            kind, self._datum(), 0, False, latitude, longitude, (first, second), origin
        )

    def _datum(self) -> str:
        return self.next("the datum").split()[0][:8].upper()

    def require(
        self, values: Array, least: float, most: float, what: str, lines: Sequence[int]
    ) -> None:
        """Refuse values out of range; `lines` has the line of each along the first axis."""
        wrong = np.argwhere((values < least) | (values > most))
        if len(wrong):
            others = f" So are {len(wrong) - 1} more values." * (len(wrong) > 1)
            raise self.error(
                f"got {values[tuple(wrong[0])]:g} as {what}, which is outside {least:g} to "
                f"{most:g}.{others} Check the value and its unit.",
                lines[wrong[0][0]],
            )


def read_utc_offset(text: str) -> float:
    """Return the hours of a zone such as UTC-0500, or raise ValueError."""
    found = _ZONE.match("".join(text.split()))
    if not found or int(found[2]) > 14:
        raise ValueError(f'got "{text.strip()[:20]}", expected a time zone such as UTC+0800.')
    return (int(found[2]) + int(found[3]) / 60) * (1 if found[1] == "+" else -1)
