"""A file as rows of text cells, starting at the row that looks most like its header."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from pyplume.errors import InputError
from pyplume.files import decodings, read_bytes, read_text
from pyplume.tables.columns import TableOptions
from pyplume.tables.spreadsheet import is_spreadsheet, sheets

MOST_TITLE_ROWS = 100
BLANKS = " "
_SEPARATORS = (",", ";", "\t", "|", "，", BLANKS)
# A name and its unit in brackets stay together.
_WORD = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^)\]]*[)\]])?)')

Row = tuple[int, list[str]]  # its line, and its cells
Score = Callable[[Sequence[str]], int]  # how many wanted columns a row names


@dataclass
class Cells:
    header: list[str]
    rows: list[Row]
    separator: str | None  # None in a spreadsheet
    notes: list[str]


def read_cells(path: Path, options: TableOptions, score: Score) -> Cells:
    content = read_bytes(path)
    if is_spreadsheet(content):
        return _best_sheet(path, content, options, score)
    best = (-1, 0), 0, "", ""
    for text in _texts(path, content, options):
        for separator in _SEPARATORS:
            top = list(islice(_split(text[:200_000], separator, strict=False), MOST_TITLE_ROWS))
            merit, row = _find_header(top, score)
            if merit > best[0]:
                best = merit, row, text, separator
    _, row, text, separator = best
    if re.search("[\0-\x08]", text[:2000]):
        raise InputError(path, "is not a table or a text file. Save it as CSV or XLSX.")
    try:
        rows = list(islice(_split(text, separator, strict=True), row, None))
    except csv.Error as error:
        raise InputError(path, f"{error}. Close the quotation mark, or remove it.") from None
    if not rows:
        raise InputError(path, "is empty. Check that the file was saved in full.")
    return Cells(rows[0][1], rows[1:], separator, [])


def _texts(path: Path, content: bytes, options: TableOptions) -> list[str]:
    """Return what the bytes may say; the headers decide, and in a tie the first does."""
    if options.encoding:
        try:
            texts = [content.decode(options.encoding)]
        except (UnicodeError, LookupError):
            fix = f"Correct {options.key('encoding')}, or leave it out."
            raise InputError(path, f'is not in the encoding "{options.encoding}". {fix}') from None
    else:
        texts = [text for _, text in decodings(content)]
        if len(texts) > 1:
            texts.insert(0, read_text(path))
    plain = (t.replace("\r\n", "\n").replace("\r", "\n").strip("\ufeff\x1a\0") for t in texts)
    return list(dict.fromkeys(plain))


def _split(text: str, separator: str, *, strict: bool) -> Iterator[Row]:
    """Yield the rows that are not blank."""
    if separator == BLANKS:
        for number, line in enumerate(text.split("\n"), start=1):
            plain = '"' not in line and "(" not in line and "[" not in line
            if cells := line.split() if plain else list(map("".join, _WORD.findall(line))):
                yield number, cells
        return
    reader = csv.reader(io.StringIO(text + "\n\n\n"), delimiter=separator, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            # A quote that is never closed would swallow the rows after it without a word.
            if reader.line_num - number > 20 or (cells and cells[-1].endswith("\n\n\n")):
                raise csv.Error
            if any(map(str.strip, cells)):
                yield number, cells
            number = reader.line_num + 1
    except csv.Error:
        if strict:
            raise csv.Error(f"line {number}: a quoted cell has no end") from None


def _find_header(rows: list[Row], score: Score) -> tuple[tuple[int, int], int]:
    """Return the merit and the index of the first row that names most columns."""
    scores = [score(cells) for _, cells in rows] or [0]
    row = scores.index(max(scores))
    # Among separators that find as many names, the right one also splits the next row alike.
    widths = {len(cells) for _, cells in rows[row : row + 2]}
    return (scores[row], len(widths) == 1 and max(widths) > 1), row


def _best_sheet(path: Path, content: bytes, options: TableOptions, score: Score) -> Cells:
    found = {
        name: (*_find_header(rows[:MOST_TITLE_ROWS], score), rows)
        for name, rows in sheets(path, content, options)
        if rows
    }
    if not found:
        raise InputError(path, "is empty. Check that the file was saved in full.")
    most = max(merit[0] for merit, _, _ in found.values())
    names = [name for name, (merit, _, _) in found.items() if merit[0] == most]
    if most and len(names) > 1:
        listed = ", ".join(f'"{name}"' for name in names)
        fix = f"Choose one with {options.key('sheet')}, or put the rows on one sheet."
        raise InputError(path, f"the sheets {listed} could each be the table. {fix}")
    _, row, rows = found[names[0]]
    notes = [f'The sheet "{names[0]}" is read.'] * (len(found) > 1)
    return Cells(rows[row][1], rows[row + 1 :], None, notes)
