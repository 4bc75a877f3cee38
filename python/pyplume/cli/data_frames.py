"""A command's table on the terminal, or in a CSV or XLSX file where names stay text."""

import io
from pathlib import Path
from typing import TYPE_CHECKING

from pyplume.errors import InputError
from pyplume.files import replacing

if TYPE_CHECKING:
    import pandas as pd


def check_table_name(path: Path | None, *inputs: Path | None) -> None:
    """Refuse a name that is neither CSV nor XLSX, or that is an input's."""
    if path and path.resolve() in [each.resolve() for each in inputs if each]:
        raise InputError(path, "is an input too. Give the output a new name.")
    if path and path.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(path, f'no table has the extension "{path.suffix}". Use .csv or .xlsx.')


def write_table(table: "pd.DataFrame", path: Path) -> None:
    """Write the format that the name asks for."""
    from pyplume.results.csv_file import write_csv

    if path.suffix.lower() == ".csv":
        write_csv(table, path)
        return
    from openpyxl import Workbook

    from pyplume.results.xlsx_cells import put

    book = Workbook()
    cells = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    for row, values in enumerate([list(map(str, table)), *cells], start=1):
        for column, value in enumerate(values, start=1):
            put(book.active, row, column, value)
    book.save(content := io.BytesIO())  # on a full disk it would leave its archive open
    with replacing(path) as temporary:
        temporary.write_bytes(content.getvalue())
