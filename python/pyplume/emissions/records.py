"""The rows of an hourly emission file, and their place among the hours of a run."""

import unicodedata
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError, suggest
from pyplume.tables.problems import Problems

Floats = NDArray[np.float64]
Rows = NDArray[np.intp]
Times = NDArray[np.datetime64]
MOST_GAPS_NAMED = 5


@dataclass(frozen=True)
class HourlyValues:
    """What a file says of one source, by hour of the run. What it leaves out stays constant."""

    rates: dict[str, Floats] = field(default_factory=dict)  # by species, without their sign
    exit_velocity: Floats | None = None
    exit_temperature: Floats | None = None  # NaN in the hours that have an excess
    exit_temperature_excess: Floats | None = None


@dataclass(frozen=True)
class RunHours:
    """The hours of a run."""

    local_end_times: Times
    runnable: NDArray[np.bool_]
    utc_offset: float | None  # h


class Records:
    """Finds each source's row for each hour. Rows for other hours or sources are not used."""

    def __init__(
        self, path: Path, lines: NDArray[np.integer], times: Times, sources: list[str] | None
    ) -> None:
        """`times` are local ends of hours. Without `sources`, every row is for every source."""
        self.path = path
        self.lines = lines
        self.times = times.astype("datetime64[s]")
        self._names = None if sources is None else list(dict.fromkeys(sources))
        self._rows_by_name: dict[str, list[int]] = {}
        for row, name in enumerate(sources or ()):
            self._rows_by_name.setdefault(_folded(name), []).append(row)

    def rows_of(self, source: str, hours: RunHours) -> Rows:
        """Return the row of each runnable hour, or raise InputError if one has none or two."""
        rows = self._own_rows(source)
        rows = rows[np.argsort(self.times[rows], kind="stable")]
        times = self.times[rows]
        repeated = np.append(False, times[1:] == times[:-1])
        problems = Problems(self.path, self.lines[rows])
        fix = ', or add a "source" column' if self._names is None else ""
        problems.add(
            repeated,
            lambda at: (
                f'source "{source}" already has the hour ending {_stamp(times[at])} on line '
                f"{self.lines[rows[at - 1]]}. Keep one{fix}."
            ),
        )
        all_times = hours.local_end_times.astype("datetime64[s]")
        problems.add(
            (times - all_times[0]).astype(np.int64) % 3600 != 0,
            lambda at: f"{_stamp(times[at])} is not the end of an hour. Give hourly means.",
        )
        problems.raise_any()
        wanted = all_times[hours.runnable]
        at = np.searchsorted(times, wanted).clip(max=len(times) - 1)
        if (absent := times[at] != wanted).any():
            raise InputError(self.path, *self._gaps(source, wanted, absent, rows[at], times))
        found: Rows = rows[at]
        return found

    def _own_rows(self, source: str) -> Rows:
        if not len(self.times):
            raise InputError(self.path, "it has no rows. Give one for each hour.")
        if self._names is None:
            return np.arange(len(self.times))
        if _folded(source) not in self._rows_by_name:
            hint = suggest(source, self._names[:100])
            raise InputError(self.path, f'there is no row for source "{source}". {hint}')
        return np.array(self._rows_by_name[_folded(source)], dtype=np.intp)

    def _gaps(
        self, source: str, wanted: Times, absent: NDArray[np.bool_], near: Rows, times: Times
    ) -> list[str]:
        edges = np.flatnonzero(np.diff(np.concatenate(([False], absent, [False]))))
        gaps = list(zip(edges[::2], edges[1::2] - 1, strict=True))
        problems = []
        for first, last in gaps[:MOST_GAPS_NAMED]:
            span = f"hour ending {_stamp(wanted[first])}"
            if last > first:
                span = f"hours ending {_stamp(wanted[first])} to {_stamp(wanted[last])}"
            side = "after" if wanted[first] > times[-1] else "before"
            problems.append(
                f'{side} line {self.lines[near[first]]}: source "{source}" lacks the {span}. '
                "Give every hour of the weather, with 0 where nothing is emitted."
            )
        if len(gaps) > MOST_GAPS_NAMED:
            problems[-1] += f" In all, {absent.sum()} hours are absent in {len(gaps)} gaps."
        return problems


def over_run(values: Floats, hours: RunHours, fill: float = 0.0) -> Floats:
    """Spread the values of the runnable hours over all hours."""
    spread = np.full(len(hours.runnable), fill)
    spread[hours.runnable] = values
    return spread


def _folded(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def _stamp(time: np.datetime64) -> str:
    return str(time.astype("datetime64[m]")).replace("T", " ")
