"""Hourly emissions in the EPA layout: ``SO HOUREMIS yy mm dd hh id rate [T_s v]``."""

import math
import re
from pathlib import Path

import numpy as np

from pyplume.emissions.records import Floats, HourlyValues, Records, RunHours, over_run
from pyplume.errors import InputError
from pyplume.scenario.sources import EXIT_TEMPERATURE, EXIT_VELOCITY, Outlet, Source
from pyplume.tables.calendar import compose_times
from pyplume.tables.problems import Problems

_RECORD = re.compile(r"^[ \t]*(?:SO[ \t]+)?HOUREMIS[ \t]", re.IGNORECASE | re.MULTILINE)
_LAYOUT = "SO HOUREMIS year month day hour source rate [exit temperature, exit velocity]"
# K: what AERMOD makes of an exit temperature of 0. Its rise of a jet depends on this buoyancy.
AMBIENT_EXCESS = 1e-5


def is_epa_layout(text: str) -> bool:
    """Tell this layout from a plain table."""
    return _RECORD.search(text[:65536]) is not None


class EpaFile:
    """Such a file, read once for all its sources.

    As in ISCST3, what a record leaves off is 0: no emission, or the air's temperature and no
    exit velocity.
    """

    def __init__(self, text: str, path: Path, hours: RunHours) -> None:
        self._path = path
        self._hours = hours
        kept = [
            (number, line)
            for number, line in enumerate(text.upper().split("\n"), start=1)
            if line.strip() and not line.lstrip().startswith("**")
        ]
        lines = np.array([number for number, _ in kept])
        parsed = [_parse(line) for _, line in kept]
        numbers = np.array([values for _, values in parsed])
        problems = Problems(path, lines)
        problems.add(
            ~np.isfinite(numbers).all(axis=1),
            lambda row: f'got "{kept[row][1].strip()[:100]}", expected {_LAYOUT}.',
        )
        problems.raise_any()
        year, month, day, hour, self._rate, self._temperature, self._velocity = numbers.T
        run_year = 1970 + int(hours.local_end_times[0].astype("datetime64[Y]").astype(np.int64))
        times = compose_times(year, month, day, hour, problems, first_year=run_year - 50)
        self._records = Records(path, lines, times, [name for name, _ in parsed])

    def values_of(self, source: Source) -> HourlyValues:
        """Return a source's hourly values."""
        if len(source.rates) > 1:
            raise InputError(
                self._path,
                f'this layout has one rate an hour, but source "{source.name}" emits '
                f"{', '.join(source.rates)}. Use a table with a column for each species.",
            )
        rows = self._records.rows_of(source.name, self._hours)
        problems = Problems(self._path, self._records.lines[rows])
        rate, temperature, velocity = (
            self._rate[rows],
            self._temperature[rows],
            self._velocity[rows],
        )
        # The file's signs are meant, so they must agree with the source's.
        if source.subtract:
            fix = "the source is subtracted. Make its rates negative or 0"
            problems.add(rate > 0, lambda at: f"the rate is {rate[at]:g}, but {fix}.")
        else:
            fix = "Give 0 or more, or make the source's own rate negative to subtract it"
            problems.add(rate < 0, lambda at: f"the rate is {rate[at]:g}. {fix}.")
        _refuse_above(np.abs(rate), source.rate_quantity.most, "rate", problems)
        rates = dict.fromkeys(source.rates, over_run(np.abs(rate), self._hours))
        if not isinstance(source, Outlet):
            problems.raise_any()
            return HourlyValues(rates)
        _refuse_above(np.abs(temperature), EXIT_TEMPERATURE.most, "exit temperature", problems)
        _refuse_above(velocity, EXIT_VELOCITY.most, "exit velocity", problems)
        problems.add(
            velocity < 0, lambda at: f"the exit velocity is {velocity[at]:g}. Give 0 or more."
        )
        problems.add(
            (temperature > 0) & (temperature < EXIT_TEMPERATURE.least) & (rate != 0),
            lambda at: f"the exit temperature is {temperature[at]:g}. Give it in K.",
        )
        problems.raise_any()
        fixed = temperature >= EXIT_TEMPERATURE.least  # 0 or less is an excess over the air's
        excess = np.where(temperature == 0, AMBIENT_EXCESS, np.maximum(-temperature, 0))
        return HourlyValues(
            rates,
            over_run(velocity, self._hours),
            over_run(np.where(fixed, temperature, np.nan), self._hours, np.nan),
            over_run(np.where(fixed, np.nan, excess), self._hours),
        )


def _parse(line: str) -> tuple[str, list[float]]:
    """Return a record's source and its seven numbers, which are NaN if it is faulty."""
    fields = line.split()
    if fields[0] == "SO":
        del fields[0]
    if len(fields) in (6, 7, 9) and fields[0] == "HOUREMIS":
        try:
            numbers = [float(field) for field in fields[1:5] + fields[6:]]
        except ValueError:
            pass
        else:
            return fields[5], numbers + [0.0] * (7 - len(numbers))
    return "", [math.nan] * 7


def _refuse_above(values: Floats, most: float, meaning: str, problems: Problems) -> None:
    problems.add(
        values > most, lambda at: f"the {meaning} is {values[at]:g}. Give at most {most:g}."
    )
