"""An assessment in words and tables, ready for any writer."""

import os
from dataclasses import dataclass
from typing import Literal

Cell = str | float | int | None


@dataclass(frozen=True)
class Column:
    """The heading of a column, and how its numbers are shown."""

    key: str  # the same in every language
    label: str
    kind: Literal["text", "amount", "percent", "count", "metres"] = "text"

    def show(self, cell: Cell) -> str:
        """Return a cell as people read it."""
        if cell is None or isinstance(cell, str):
            return cell or ""
        if self.kind == "percent":
            return f"{cell:.2f}"
        if self.kind == "metres" or cell == round(cell) or abs(cell) >= 1000:
            return f"{round(cell):d}" if abs(cell) < 1e10 else f"{cell:.3g}"
        return f"{cell:.1f}" if self.kind == "count" else f"{cell:.4g}"


@dataclass(frozen=True)
class Table:
    """Rows of plain values; None is an empty cell."""

    key: str  # the same in every language
    title: str
    columns: tuple[Column, ...]
    rows: tuple[tuple[Cell, ...], ...]

    def shown(self) -> list[list[str]]:
        """Return the rows as people read them."""
        return [
            [c.show(cell) for c, cell in zip(self.columns, row, strict=True)] for row in self.rows
        ]

    def records(self) -> list[dict[str, Cell]]:
        """Return the rows by the columns' keys, as `pandas.DataFrame` takes them."""
        return [dict(zip((c.key for c in self.columns), row, strict=True)) for row in self.rows]


@dataclass(frozen=True)
class Report:
    """All that is said, in one language."""

    language: str
    title: str
    complies: bool | None  # None if the result cannot tell
    verdict: tuple[str, ...]  # sentences
    tables: tuple[Table, ...]
    notes: tuple[str, ...]

    def write(self, path: str | os.PathLike[str]) -> None:
        """Write it as CSV, XLSX or Markdown, as the extension says."""
        from pyplume.assessment.writers import write

        write(self, path)

    def __str__(self) -> str:
        from pyplume.assessment.writers import as_terminal_text

        return as_terminal_text(self)
