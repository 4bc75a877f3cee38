"""A release's rates in a table: the time since its start, and a column for each species."""

import re
from pathlib import Path

import numpy as np

from pyplume.errors import InputError
from pyplume.scenario.release import ELAPSED, RATE
from pyplume.scenario.table_settings import TableSettings
from pyplume.tables import Column, Problems, read_table

_NUMBER = re.compile(r"[-+]?[.,]?\d")
_TIME = Column(
    "time",
    ("t", "elapsed", "elapsed time", "seconds", "minutes", "时间", "时刻", "泄漏时间"),
    ELAPSED.unit,
    ELAPSED.least,
    ELAPSED.most,
    required=True,
    implied_units={"minutes": "min"},
)


def read_rates(
    path: Path, settings: TableSettings | None
) -> tuple[tuple[float, ...], dict[str, tuple[float, ...]]]:
    """Return the times [s] and each species' rates [g/s]. Raises InputError."""
    options = (settings or TableSettings()).table_options("source.emission_table")
    table = read_table(path, [_TIME], options)
    times = table["time"]
    problems = Problems(path, table.lines)
    problems.add(
        np.diff(times, prepend=-1) <= 0,
        lambda row: f"{times[row]:g} s is not after {times[row - 1]:g} s. Put the rows in order.",
    )
    problems.raise_any()
    rates = {}
    for header in table.others:
        if not header.unit and not any(map(_NUMBER.match, table.text(header))):
            continue  # remarks do no harm
        if header.label in rates:
            raise InputError(path, f'two columns are "{header.label}". Keep one.')
        column = Column(header.label, unit=RATE.unit, least=RATE.least, most=RATE.most)
        rates[header.label] = tuple(table.numbers(header, column).tolist())
    if not rates:
        raise InputError(path, 'it has no rates. Add a column such as "Cl2 (kg/s)".')
    return tuple(times.tolist()), rates
