"""Cells of a workbook, in which users' names stay text."""

import re
from typing import Any

from pyplume.results.csv_file import as_text

CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f\ufffe\uffff]")


def put(sheet: Any, row: int, column: int, value: str | float | None) -> Any:
    """Fill and return a cell of an openpyxl sheet."""
    if not isinstance(value, str):
        return sheet.cell(row, column, value)
    cell = sheet.cell(row, column, CONTROL.sub("", value) or None)
    if cell.value:
        cell.data_type = "s"  # openpyxl takes a leading "=" for a formula
        cell.quotePrefix = as_text(value) != value  # and so would Excel, once the cell is edited
    return cell
