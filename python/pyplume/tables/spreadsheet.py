"""The sheets of XLSX and XLS files, as the text that a CSV file would hold."""

import io
from collections.abc import Iterator
from datetime import time, timedelta
from pathlib import Path
from typing import Any

from pyplume.errors import InputError, suggest
from pyplume.tables.columns import TableOptions
from pyplume.tables.workbook_size import check_workbook_size


def is_spreadsheet(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheets(
    path: Path, content: bytes, options: TableOptions
) -> Iterator[tuple[str, list[tuple[int, list[str]]]]]:
    """Yield the name and the numbered rows, without blank ones, of each sheet or the chosen one."""
    from python_calamine import CalamineError, CalamineWorkbook

    if content.startswith(b"PK"):
        check_workbook_size(path, content)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names
        if options.sheet is not None:
            names = [name for name in names if name.casefold() == options.sheet.casefold()]
            if not names:
                hint = suggest(options.sheet, book.sheet_names)
                raise InputError(
                    path, f'{options.key("sheet")}: no sheet "{options.sheet}". {hint}'
                )
        for name in names:
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
            texts = enumerate(([_text(value) for value in row] for row in rows), start=1)
            yield name, [(number, cells) for number, cells in texts if any(map(str.strip, cells))]
    except BaseException as error:
        # A panic of its Rust code has a class that cannot be imported.
        if not isinstance(error, CalamineError) and type(error).__name__ != "PanicException":
            raise
        fix = "Unpack it if it is an archive, or save it again as XLSX or CSV without a password."
        raise InputError(path, f"cannot be opened as a spreadsheet ({error}). {fix}") from None


def _text(value: Any) -> str:
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, timedelta):  # how 24:00 is kept
        minutes = round(value.total_seconds() / 60)
        return f"{minutes // 60}:{minutes % 60:02}"
    return value.isoformat() if isinstance(value, time) else str(value)
