"""Refuses an XLSX file that would fill the memory, before its reader sees it."""

import io
import re
import zipfile
import zlib
from pathlib import Path
from typing import IO

from pyplume.errors import InputError
from pyplume.files import too_much_unpacked
from pyplume.limits import MOST_SHEET_CELLS, largest_unpacked

# The column and row of a cell that has content. One that only has a style closes itself.
_CELL = re.compile(rb"""<(?:\w{1,20}:)?c\s[^<>]*?\br=["']([A-Za-z]{1,9})(\d{1,12})[^<>]*(?<!/)>""")
_OVERLAP = 1000  # bytes, for a cell that lies across two pieces


def check_workbook_size(path: Path, content: bytes) -> None:
    """Raise InputError if a zip archive unpacks to too much, or has a sheet too wide and long."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            most = largest_unpacked(len(content))
            if sum(member.file_size for member in archive.infolist()) > most:
                raise too_much_unpacked(path, most)
            for member in archive.infolist():
                with archive.open(member) as stream:  # which fails if the stated size is untrue
                    rows, columns = _extent(stream)
                if rows * columns > MOST_SHEET_CELLS:
                    raise InputError(
                        path,
                        f"a sheet spans {rows:,} rows and {columns:,} columns, and the limit is "
                        f"{MOST_SHEET_CELLS:,} cells. Delete stray cells, or save it as CSV.",
                    )
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        fix = "Save it again as XLSX or CSV, without a password."
        raise InputError(path, f"cannot be opened as a spreadsheet ({error}). {fix}") from None


def _extent(stream: IO[bytes]) -> tuple[int, int]:
    """Return the last row and column with content. The reader allocates all cells up to them."""
    rows, names, text = 0, set(), b""
    while piece := stream.read(2**20):
        text = text[-_OVERLAP:] + piece
        if cells := _CELL.findall(text):
            names |= {column for column, _ in cells}
            rows = max(rows, *(int(row) for _, row in cells))
    numbers = (sum((c - 64) * 26**i for i, c in enumerate(name.upper()[::-1])) for name in names)
    return rows, max(numbers, default=0)
