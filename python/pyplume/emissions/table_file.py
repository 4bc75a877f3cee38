"""Hourly emissions in a plain table: a time, a source, a column a species, and exit conditions."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pyplume.emissions.records import Floats, HourlyValues, Records, Rows, RunHours, over_run
from pyplume.errors import InputError, suggest
from pyplume.scenario.sources import EXIT_TEMPERATURE, EXIT_VELOCITY, Outlet, Source
from pyplume.scenario.table_settings import TableSettings
from pyplume.tables import Column, Problems, read_table
from pyplume.tables.headers import fold

_SETTINGS = "source.hourly_table"
_NUMBER = re.compile(r"[-+]?[.,]?\d")
_SOURCE = Column("source", ("source id", "source name", "stack", "污染源", "排放源"), text=True)
_VELOCITY = Column(
    "exit_velocity",
    ("velocity", "烟气流速", "出口流速"),
    EXIT_VELOCITY.unit,
    EXIT_VELOCITY.least,
    EXIT_VELOCITY.most,
    gaps=True,
)
# Its range is checked only in hours with emissions: an idle stack is often logged as 0.
_TEMPERATURE = Column(
    "exit_temperature", ("temperature", "烟气温度", "出口温度"), EXIT_TEMPERATURE.unit, gaps=True
)


class TableFile:
    """Such a table, read once for all its sources."""

    def __init__(self, path: Path, sources: Sequence[Source], hours: RunHours) -> None:
        self._hours = hours
        self._species = {name.casefold(): name for source in sources for name in source.rates}
        settings = [s.hourly_table for s in sources if s.hourly_table] or [TableSettings()]
        if any(other != settings[0] for other in settings):
            raise InputError(path, f"its sources differ in {_SETTINGS}. Give it for one of them.")
        options = settings[0].table_options(_SETTINGS)
        # As text, because the unit that a species is wanted in depends on the source.
        wanted = [Column(name, text=True) for name in self._species.values()]
        wanted += [_SOURCE, _VELOCITY, _TEMPERATURE]
        self._table = table = read_table(path, wanted, options, timed=True)
        if problems := self._header_problems([column.name for column in wanted]):
            raise InputError(path, *problems)
        names = table.text("source") if "source" in table else None
        unnamed = Problems(path, table.lines)
        _refuse_blanks("source", np.array([not name for name in names or ()], bool), unnamed)
        unnamed.raise_any()
        self._records = Records(path, table.lines, table.stamps.local(hours.utc_offset), names)
        self._rates = cache(self._read_rates)
        self._cells = cache(table.text)

    def _header_problems(self, known: list[str]) -> list[str]:
        table = self._table
        problems = [
            f'column {header.index + 1}, "{header.text.strip()}": unknown, or a species that no '
            f"source of this file emits. Remove or rename it. {suggest(header.label, known)}"
            for header in table.others
            if any(map(_NUMBER.match, table.text(header)))  # remarks and flags do no harm
        ]
        if not problems and not any(name in table for name in known if name != "source"):
            problems.append(table.absent(known[0]))
        if table.stamps.utc and not table.stamps.offset and self._hours.utc_offset is None:
            problems.append("its times are UTC, but local time is not known. Set site.utc_offset.")
        for name in self._species.values():  # headers ignore punctuation: PM1.0 is PM10
            twins = [other for other in self._species.values() if fold(other) == fold(name)]
            if len(twins) > 1 and name not in table.options.columns:
                fix = f"Name its column with {_SETTINGS}.columns."
                problems.append(f"{name} is ambiguous among {', '.join(twins)}. {fix}")
        return problems

    def _read_rates(self, name: str, unit: str, most: float) -> Floats:
        column = Column(name, unit=unit, least=0, most=most, gaps=True)
        return self._table.numbers(self._table.headers[name], column)

    def values_of(self, source: Source) -> HourlyValues:
        """Return a source's hourly values."""
        rows = self._records.rows_of(source.name, self._hours)
        problems = Problems(self._table.path, self._table.lines[rows])
        rates = self._rates_of(source, rows, problems)
        emitting = np.zeros(len(rows), bool)
        for name, constant in source.rates.items():
            emitting |= rates.get(name, constant) != 0
        velocity = temperature = None
        if isinstance(source, Outlet):
            velocity = self._exit_values("exit_velocity", rows, emitting, problems)
            temperature = self._exit_values("exit_temperature", rows, emitting, problems)
        if temperature is not None:
            _check_temperature(temperature, problems)
        problems.raise_any()
        hourly = {name: over_run(values, self._hours) for name, values in rates.items()}
        if velocity is not None:
            velocity = over_run(np.nan_to_num(velocity), self._hours)
        if temperature is None:
            return HourlyValues(hourly, velocity)
        temperature = over_run(temperature, self._hours, np.nan)
        return HourlyValues(hourly, velocity, temperature, np.where(temperature > 0, np.nan, 0.0))

    def _rates_of(self, source: Source, rows: Rows, problems: Problems) -> dict[str, Floats]:
        own = {name.casefold(): name for name in source.rates}
        quantity = source.rate_quantity
        rates = {}
        for folded, name in self._species.items():
            if name not in self._table or not self._any_cell(name, rows):
                continue
            if folded in own:
                rates[own[folded]] = self._rates(name, quantity.unit, quantity.most)[rows]
                _refuse_blanks(name, np.isnan(rates[own[folded]]), problems)
            elif "source" in self._table:
                stray = self._rates(name, quantity.unit, quantity.most)[rows] > 0
                fault = f'source "{source.name}" has no {name}. Add it to its {source.rate_key}.'
                _refuse(stray, fault, problems)
        return rates

    def _any_cell(self, name: str, rows: Rows) -> bool:
        cells = self._cells(name)
        return any(cells[row] for row in rows)

    def _exit_values(
        self, name: str, rows: Rows, emitting: NDArray[np.bool_], problems: Problems
    ) -> Floats | None:
        """Return a column with NaN in the idle hours, or None if the source has no value in it."""
        if name not in self._table or not self._any_cell(name, rows):
            return None
        values = self._table[name][rows]
        _refuse_blanks(name, np.isnan(values) & emitting, problems)
        return np.where(emitting, values, np.nan)


def _refuse(faulty: NDArray[np.bool_], text: str, problems: Problems) -> None:
    problems.add(faulty, lambda _: text)


def _refuse_blanks(name: str, blank: NDArray[np.bool_], problems: Problems) -> None:
    _refuse(blank, f"{name} is blank or marked as missing. Give its value.", problems)


def _check_temperature(values: Floats, problems: Problems) -> None:
    problems.add(
        (values < EXIT_TEMPERATURE.least) | (values > EXIT_TEMPERATURE.most),
        lambda at: (
            f"exit_temperature is {values[at]:g} K, expected {EXIT_TEMPERATURE.allowed}. "
            'If it is in °C, head the column "exit_temperature (degC)".'
        ),
    )
