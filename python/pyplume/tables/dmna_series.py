"""AUSTAL's hourly series in DMNA text: weather, then what its sources do hour by hour."""

import re
from functools import cached_property
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.tables.calendar import compose_times
from pyplume.tables.problems import Problems

_FORM = re.compile(r'^\s*form[\s;]+"?[\w.-]*[%\[]', re.MULTILINE | re.IGNORECASE)
# A name, then perhaps the factor with which its values are printed: "ua%(*10)5.0f".
_FIELD = re.compile(r"([\w.-]*)%(?:\(\*([1-9][\d.]*(?:e[-+]?\d+)?|0\.0*[1-9]\d*)\))?")
_TIME = re.compile(r"(\d{4})-(\d\d?)-(\d\d?)[.T](\d\d?):(\d\d)\S*")
_NEEDED = ("te", "ra", "ua", "lm")


def is_dmna(text: str) -> bool:
    """Tell whether the text begins with a DMNA header."""
    return _FORM.search(text[:16384]) is not None


class DmnaSeries:
    """The header and the rows of a series. Names of columns are in small letters."""

    def __init__(self, text: str, path: Path) -> None:
        self.path = path
        self.header: dict[str, list[str]] = {}
        self._numbered = enumerate(text.replace(",", ".").replace(";", " ").split("\n"), start=1)
        for _, line in self._numbered:
            if line.lstrip().startswith("*"):
                break
            key, *words = line.partition("'")[0].replace('"', " ").lower().split() or [""]
            self.header.setdefault(key, []).extend(words)
        fields = _FIELD.findall(" ".join(self.header.get("form", [])))
        self.names = [name for name, _ in fields]
        self._factors = [factor or "1" for _, factor in fields]
        if not set(_NEEDED) <= set(self.names) or self.header.get("mode", ["text"]) != ["text"]:
            raise InputError(
                path,
                "is a DMNA file but no text series of te, ra, ua and lm. Give the hourly series.",
            )

    @cached_property
    def _rows(self) -> dict[int, list[str]]:
        rows = {}
        for number, line in self._numbered:
            if line.lstrip().startswith("***"):
                break
            if words := line.partition("'")[0].split():
                rows[number] = words
        if not rows:
            raise InputError(self.path, "holds no records. Check that the file is complete.")
        counts = np.array([len(words) for words in rows.values()])
        problems = Problems(self.path, np.array(list(rows)))
        expected = f"expected {len(self.names)}. Complete the line or delete it."
        problems.add(counts < len(self.names), lambda at: f"has {counts[at]} fields, {expected}")
        problems.raise_any()
        return rows

    @cached_property
    def lines(self) -> NDArray[np.int64]:
        """The line number of each row."""
        return np.array(list(self._rows))

    @cached_property
    def times(self) -> NDArray[np.datetime64]:
        """The end of each row's hour, in local standard time."""
        cells = self._cells("te")
        found = [_TIME.fullmatch(cell) for cell in cells]
        problems = Problems(self.path, self.lines)
        problems.add(
            np.array([match is None for match in found]),
            lambda at: f'"{cells[at]}" is not a time such as 2000-01-01.01:00:00. Correct it.',
        )
        problems.raise_any()
        year, month, day, hour, minute = np.array([m.groups() for m in found if m], float).T
        return compose_times(year, month, day, hour + minute / 60, problems)

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        """Return a column of finite numbers."""
        cells = self._cells(name)
        values = np.array([_number(cell) for cell in cells])
        values /= _number(self._factors[self.names.index(name)])
        problems = Problems(self.path, self.lines)
        problems.add(
            ~np.isfinite(values), lambda at: f"{name} '{cells[at]}' is not a number. Correct it."
        )
        problems.raise_any()
        return values

    def _cells(self, name: str) -> list[str]:
        index = self.names.index(name)
        return [words[index] for words in self._rows.values()]


def _number(cell: str) -> float:
    try:
        return float(cell)
    except ValueError:
        return np.nan
