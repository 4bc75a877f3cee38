"""The rows under a header, without the units, comments and footers that lie among them."""

import re
from pathlib import Path

from pyplume.errors import InputError
from pyplume.tables.cells import BLANKS, Cells, Row
from pyplume.tables.header_units import is_usual_unit
from pyplume.tables.stamp_text import parse_stamp

_NUMBER = re.compile(r"\s*[-+−]?[\d.,]+(?:[eE][-+]?\d+)?\s*")
_CLOCK = re.compile(r"\d\d?:\d\d\S*")
_SUMS = ("total", "totals", "sum", "mean", "average", "summe", "合计", "总计", "平均", "平均值")


def take_units(cells: Cells) -> list[str]:
    """Remove a row of units from under the header, and return it."""
    if not cells.rows or any(map(_is_value, cells.rows[0][1])):
        return []
    units = [re.sub(r"^[(\[（](.*)[)\]）]$", r"\1", cell.strip()) for cell in cells.rows[0][1]]
    bracketed = units != [cell.strip() for cell in cells.rows[0][1]]
    if not (bracketed or any(map(is_usual_unit, units)) or not "".join(units).strip("-=")):
        return []
    del cells.rows[0]
    if cells.rows and {"Avg", "Smp"} & set(cells.rows[0][1]):  # a logger's row of methods
        del cells.rows[0]
    return [unit if unit.strip("-=") else "" for unit in units]


def _is_value(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or parse_stamp(cell))


def records(path: Path, cells: Cells) -> list[Row]:
    """Return the rows of data, each as wide as the header."""
    width = len(cells.header)
    rows = [row for row in cells.rows if row[1] != cells.header and not _is_comment(row[1], width)]
    while rows and width > 1 and _is_footer(rows[-1][1], width):
        cells.notes.append(f"Line {rows.pop()[0]} is a footnote or a total, not a record.")
    problems, short = [], []
    for line, row in rows:
        if len(row) == width:
            continue
        if cells.separator == BLANKS and len(row) == width + 1:
            _join_date_and_time(row)
        if any(map(str.strip, row[width:])) or (cells.separator == BLANKS and len(row) < width):
            problems.append(
                f"line {line}: has {len(row)} cells, but the header has {width}. Mark empty cells, "
                "and put quotes round any that holds the separator."
            )
        short += [line] * (len(row) < width)
        row[width:] = []
        row += [""] * (width - len(row))
    if problems:
        raise InputError(path, *problems)
    if short:
        which = f"Line {short[0]}" + f" and {len(short) - 1} more" * (len(short) > 1)
        cells.notes.append(f"{which}: fewer cells than the header, so the last count as empty.")
    if not rows:
        raise InputError(path, "has a header but no rows. Check that the file is complete.")
    return rows


def _is_comment(row: list[str], width: int) -> bool:
    """A name such as "#1" starts a record; a comment has a blank after its mark, or no cells."""
    first = row[0]
    if not first.startswith("#"):
        return False
    return first[1:2] in ("", " ", "#") or (width > 1 and not any(row[1:]))


def _is_footer(row: list[str], width: int) -> bool:
    filled = [cell for cell in row if cell.strip()]
    if filled[0].strip().rstrip(":：").casefold() in _SUMS:
        return True
    return len(filled) <= (width - 1) // 2 and not any(cell.strip()[0].isdigit() for cell in filled)


def _join_date_and_time(row: list[str]) -> None:
    for index in range(1, len(row)):
        if _CLOCK.fullmatch(row[index]) and parse_stamp(row[index - 1]):
            row[index - 1 : index + 1] = [f"{row[index - 1]} {row[index]}"]
            return
