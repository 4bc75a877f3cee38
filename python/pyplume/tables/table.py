"""A table, with the wanted columns found, converted and checked."""

import gc
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from pyplume.errors import InputError, suggest
from pyplume.tables.body import records, take_units
from pyplume.tables.cells import Cells, read_cells
from pyplume.tables.columns import Column, TableOptions
from pyplume.tables.header_units import convert
from pyplume.tables.headers import Header, Vocabulary, fold, parse_header
from pyplume.tables.numbers import (
    Floats,
    bare_unit,
    clean,
    decimal_mark,
    in_range,
    is_missing,
    parse_numbers,
)
from pyplume.tables.problems import Problems
from pyplume.tables.stamps import TIME_COLUMNS, StampReader, Stamps


def read_table(
    path: Path,
    columns: Sequence[Column],
    options: TableOptions | None = None,
    *,
    timed: bool = False,
) -> "Table":
    """Read a table and check its declared columns. With `timed`, every row needs a time."""
    # The collector would walk all the rows again and again as they pile up. They hold no cycles.
    collecting = gc.isenabled()
    gc.disable()
    try:
        table = Table(path, [*(TIME_COLUMNS if timed else ()), *columns], options or TableOptions())
        table.load(timed=timed)
    finally:
        if collecting:
            gc.enable()
    return table


class Table:
    """The rows of a file, in its order. `read_table` makes one.

    Attributes
    ----------
    lines : array of int
        Each row's line in the file, or its row in the sheet.
    headers : dict
        The header of each declared column that is there.
    others : list of Header
        The remaining columns that have a header.
    units : dict
        The unit in which each column of numbers was read.
    stamps : Stamps
        The rows' times, if they were asked for.
    notes : list of str
        What was taken for granted, for the user to see.
    """

    stamps: Stamps

    def __init__(
        self,
        path: Path,
        columns: Sequence[Column],
        options: TableOptions,
        cells: Cells | None = None,
    ) -> None:
        """`cells` stand for the file's, if it is no table itself."""
        self.path, self.options = path, options
        self._columns = {column.name: column for column in columns}
        vocabulary = Vocabulary(columns)
        named = {fold(header) for header in options.columns.values() if isinstance(header, str)}

        def score(row: Sequence[str]) -> int:
            mapped = sum(fold(parse_header(0, c).label) in named for c in row) if named else 0
            return len(vocabulary.match(row)) + mapped

        cells = cells or read_cells(path, options, score)
        cells.header[:] = cells.header[1:] if cells.header[0] == "#" else cells.header
        self._unit_row = take_units(cells)
        self._all = [self._with_unit(parse_header(*cell)) for cell in enumerate(cells.header)]
        candidates = vocabulary.match(cells.header)
        if not candidates and not options.columns:
            wanted = [c for c in columns if c not in TIME_COLUMNS] or columns
            raise InputError(path, self.absent(max(wanted, key=lambda c: c.required).name))
        lines, rows = zip(*records(path, cells), strict=True)
        self.lines = np.array(lines)
        self._cells: list[tuple[str, ...]] = list(zip(*rows, strict=True))
        self._mark = decimal_mark(self._cells, cells.separator)
        self.notes = cells.notes
        self.headers: dict[str, Header] = {}
        if problems := [*self._map(), *self._choose(candidates)]:
            raise InputError(path, *problems)
        taken = {header.index for header in self.headers.values()}
        self.others = [h for h in self._all if h.index not in taken and h.text.strip()]
        self.units: dict[str, str] = {}
        self._values: dict[str, Floats] = {}

    def __contains__(self, name: str) -> bool:
        return name in self.headers

    def __len__(self) -> int:
        return len(self.lines)

    def __getitem__(self, name: str) -> Floats:
        """Return a declared column of numbers, in its unit."""
        if name not in self._values:
            self._values[name] = self.numbers(self.headers[name], self._columns[name])
        return self._values[name]

    def text(self, column: str | Header) -> list[str]:
        """Return the cells of a declared column, or of any header, without their padding."""
        header = self.headers[column] if isinstance(column, str) else column
        return [cell.strip() for cell in self._cells[header.index]]

    def load(self, *, timed: bool) -> None:
        """Read the times and every declared column of numbers, and raise all their faults."""
        problems: list[str] = []
        try:
            if timed:
                found = {c.name: self.headers[c.name] for c in TIME_COLUMNS if c.name in self}
                parts = {name: (head, self._cells[head.index]) for name, head in found.items()}
                self.stamps = StampReader(self.path, self.lines, parts, self.options).read()
        except InputError as error:
            problems += error.problems
        for name in self.headers:
            try:
                if not self._columns[name].text:
                    self[name]
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(self.path, *problems)

    def numbers(self, header: Header, column: Column) -> Floats:
        """Return the cells under any header in the unit, and within the range, of `column`."""
        cells, label = self._cells[header.index], header.text.strip() or column.name
        raw = parse_numbers(cells, self._mark)
        unit = self._unit(header, column, raw)
        setting = self.options.key(f"units.{column.name}")
        try:  # words, such as compass points, need no unit
            values: Floats = np.array(
                raw if np.isnan(raw).all() else convert(raw, unit, column.unit)
            )
        except ValueError as error:
            raise InputError(self.path, f'"{label}": {error}. Set {setting}.') from None
        odd = ~in_range(values, column)
        values = np.clip(values, column.least, column.most)
        marks = {clean(mark) for mark in self.options.missing}
        if marks:
            odd |= np.isin(raw, parse_numbers(list(marks), "."))
        faulty = np.zeros(len(cells), bool)
        meanings: dict[str, float | None] = {}
        for row in np.flatnonzero(odd).tolist():
            if (cell := cells[row]) not in meanings:
                text = clean(cell)
                marked = text in marks or f"{raw[row]:.10g}" in marks
                meaning = column.read_word(text) if column.read_word and not marked else None
                if meaning is None and column.gaps and (marked or is_missing(text, raw[row])):
                    meaning = np.nan
                meanings[cell] = meaning
            faulty[row] = meanings[cell] is None
            values[row] = meanings[cell]

        def describe(row: int) -> str:
            cell = cells[row].strip()
            if not cell:
                return f"{label} is empty. Fill it in."
            if np.isnan(raw[row]) and self._mark is None and "," in cell:
                return f'{label} is "{cell}", which may be a decimal or thousands. Use a point.'
            if np.isnan(raw[row]):
                mark = f", or add it to {self.options.key('missing')}" * column.gaps
                return f'{label} is "{cell}", expected a number. Correct it{mark}.'
            fix = f"Correct it, or set {setting} if the unit is another." if unit else "Correct it."
            return f"{label} is {cell}, expected {_allowed(column, unit)}. {fix}"

        problems = Problems(self.path, self.lines)
        problems.add(faulty, describe)
        problems.raise_any()
        return values

    def _unit(self, header: Header, column: Column, raw: Floats) -> str:
        given = {fold(name): unit for name, unit in self.options.units.items()}
        implied = {fold(name): unit for name, unit in column.implied_units.items()}
        unit = given.get(fold(column.name)) or given.get(fold(header.text)) or header.unit
        unit = unit or implied.get(fold(header.label))
        if not unit:
            unit = bare_unit(raw, column)
            if unit != (*column.bare_units, column.unit)[0]:
                self.notes.append(f'"{header.text}" has no unit; its values show it to be {unit}.')
        self.units[column.name] = unit
        return unit

    def _with_unit(self, header: Header) -> Header:
        below = self._unit_row[header.index] if header.index < len(self._unit_row) else ""
        stated = parse_header(0, f"x ({below})")
        return replace(header, unit=header.unit or stated.unit, zone=header.zone or stated.zone)

    def _map(self) -> Iterator[str]:
        """Take the headers that the settings name."""
        texts = [header.text.strip() for header in self._all]
        for name, wanted in self.options.columns.items():
            key = self.options.key(f"columns.{name}")
            if isinstance(wanted, int):
                found = self._all[wanted - 1 : wanted]
            else:
                found = [h for h in self._all if h.text.strip() == wanted.strip()]
                found = found or [
                    h for h in self._all if fold(wanted) in map(fold, (h.text, h.label))
                ]
            if name not in self._columns:
                yield f"{key}: not a quantity of this table. {suggest(name, self._columns)}"
            elif len(found) > 1:
                yield f'{key}: several columns are "{wanted}". Give its number, counted from 1.'
            elif found:
                self.headers[name] = found[0]
            elif wanted != "":  # which says that the table has no such column
                yield f'{key}: there is no column "{wanted}". {suggest(str(wanted), texts)}'
        known = {fold(name) for h in self._all for name in (h.text, h.label)}
        for name in self.options.units:
            if name not in self._columns and fold(name) not in known:
                key = self.options.key(f"units.{name}")
                yield f"{key}: there is no such column. {suggest(name, self._columns)}"

    def _choose(self, candidates: dict[str, list[Header]]) -> Iterator[str]:
        """Take the headers that have a known name."""
        mapped = {header.index for header in self.headers.values()}
        for name, column in self._columns.items():
            if name in self.options.columns:
                continue
            found = [h for h in candidates.get(name, []) if h.index not in mapped]
            found = [h for h in found if any(self._cells[h.index])] or found
            if len({(h.unit, self._cells[h.index]) for h in found}) > 1:
                listed = " and ".join(f'"{h.text}" (column {h.index + 1})' for h in found)
                fix = f"Choose one with {self.options.key(f'columns.{name}')}."
                yield f"{name} is ambiguous: it could be {listed}. {fix}"
            elif found:
                self.headers[name] = self._with_unit(found[0])
            elif column.required:
                yield self.absent(name)

    def absent(self, name: str) -> str:
        """Say that a column is lacking, and how to name it."""
        texts = ", ".join(f'"{header.text.strip()[:30]}"' for header in self._all[:20])
        fix = f'Head it "{name}", or name it with {self.options.key(f"columns.{name}")}.'
        return f"no column for {name} among {texts}. {fix}"


def _allowed(column: Column, unit: str) -> str:
    """Return a column's range in the unit that the file uses."""
    zero, one = convert(np.array([0.0, 1.0]), unit, column.unit)
    least, most = ((limit - zero) / (one - zero) for limit in (column.least, column.most))
    if np.isinf(most):
        return f"at least {least:.6g} {unit}".strip() if np.isfinite(least) else "a finite number"
    return f"{least:.6g} to {most:.6g} {unit}".strip()
