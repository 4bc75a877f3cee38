"""Faults in the rows of a file, gathered so that one message names them all."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError

MOST_OF_A_KIND = 5


class Problems:
    """The faults found so far in the rows that lie on `lines` of a file."""

    def __init__(self, path: str | Path, lines: NDArray[np.integer]) -> None:
        self._path = path
        self._lines = lines
        self._found: list[str] = []

    def add(self, faulty: NDArray[np.bool_], describe: Callable[[int], str]) -> None:
        """Note the rows that are `faulty`; `describe` says what is wrong with one, and the fix."""
        rows = np.flatnonzero(faulty)
        self._found += [f"line {self._lines[r]}: {describe(r)}" for r in rows[:MOST_OF_A_KIND]]
        if len(rows) > MOST_OF_A_KIND:
            more = len(rows) - MOST_OF_A_KIND
            self._found[-1] += f" Likewise {more} more, up to line {self._lines[rows[-1]]}."

    def raise_any(self) -> None:
        """Raise InputError if anything was noted."""
        if self._found:
            raise InputError(self._path, *self._found)
