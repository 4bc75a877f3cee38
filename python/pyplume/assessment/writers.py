"""A report as terminal text, Markdown, CSV or a workbook. Users' names stay text in each."""

import csv
import io
import os
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pyplume.assessment.report import Cell, Report, Table
from pyplume.assessment.wording import say
from pyplume.errors import InputError
from pyplume.files import replacing
from pyplume.results.csv_file import as_text
from pyplume.results.xlsx_cells import CONTROL, put
from pyplume.text_layout import aligned, width

_NUMBER_FORMATS = {"percent": "0.00", "metres": "0"}


def as_terminal_text(report: Report) -> str:
    """Return the tables in aligned columns, then the notes, and the verdict last."""
    lines = [report.title]
    for table in report.tables:
        # A unit goes below its heading, which keeps the columns narrow.
        headings = [re.split(r" ?(?=\([^()]*\)$)", c.label, maxsplit=1) for c in table.columns]
        top = [[each[0] for each in headings], ["".join(each[1:]) for each in headings]]
        rows = [[" ".join(cell.split()) for cell in row] for row in (*top, *table.shown())]
        lines += [
            "",
            table.title,
            *filter(None, aligned(rows, [c.kind != "text" for c in table.columns])),
        ]
    lines += ["", *(f"- {note}" for note in report.notes), "", *report.verdict]
    return CONTROL.sub("", "\n".join(lines))


def _markdown(report: Report) -> bytes:
    def plain(text: str) -> str:
        return re.sub(r"([\\`*_\[\]<>|&#~])", r"\\\1", " ".join(text.split()))

    lines = [f"# {plain(report.title.replace(chr(10), ': '))}", ""]
    lines += [f"- {plain(sentence)}" for sentence in report.verdict]
    for table in report.tables:
        rule = ["---" if column.kind == "text" else "---:" for column in table.columns]
        rows = [[plain(c.label) for c in table.columns], rule]
        rows += [list(map(plain, row)) for row in table.shown()]
        lines += ["", f"## {plain(table.title)}", "", *(f"| {' | '.join(row)} |" for row in rows)]
    lines += ["", f"## {say('notes').to(report.language)}", ""]
    return "\n".join([*lines, *(f"- {plain(note)}" for note in report.notes), ""]).encode()


def _csv(report: Report) -> bytes:
    """Return one rectangle, whose first column says which table a row is from."""

    def cell(value: Cell) -> str:
        return "" if value is None else as_text(value) if isinstance(value, str) else f"{value:.7g}"

    first, remarks, verdict, notes = (
        say(key).to(report.language) for key in ("table", "column_remarks", "verdict", "notes")
    )
    rows = [
        {first: table.title} | dict(zip((c.label for c in table.columns), row, strict=True))
        for table in report.tables
        for row in table.rows
    ]
    sentences = (*report.title.split("\n"), *report.verdict)
    rows += [{first: verdict, remarks: sentence} for sentence in sentences]
    rows += [{first: notes, remarks: note} for note in report.notes]
    labels = sorted(dict.fromkeys(key for row in rows for key in row), key=lambda k: k == remarks)
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerows([map(cell, labels), *([cell(row.get(k)) for k in labels] for row in rows)])
    return text.getvalue().encode("utf-8-sig")  # Excel reads UTF-8 only after the mark


def _workbook(report: Report) -> bytes:
    from openpyxl import Workbook
    from openpyxl.styles import Font

    book, bold = Workbook(), Font(bold=True)
    book.remove(book.worksheets[0])
    for table in report.tables:
        _add_sheet(book, table, bold)
    sheet = book.create_sheet(say("verdict").to(report.language))
    for row, line in enumerate(
        [*report.title.split("\n"), "", *report.verdict, "", *report.notes], 1
    ):
        _put(sheet, row, 1, line)
    sheet["A1"].font = bold
    content = io.BytesIO()
    book.save(content)
    return content.getvalue()


def _add_sheet(book: Any, table: Table, bold: Any) -> None:
    from openpyxl.utils import get_column_letter

    # A sheet's name has at most 31 characters, and none of these.
    name = re.sub(r"[\\/?*\[\]:'\x00-\x1f]", "", table.title)[:28].strip()
    sheet, shown = book.create_sheet(name), table.shown()
    for i, column in enumerate(table.columns):
        _put(sheet, 1, i + 1, column.label).font = bold
        for row, cells in enumerate(table.rows, 2):
            cell = _put(sheet, row, i + 1, cells[i])
            cell.number_format = _NUMBER_FORMATS.get(column.kind, "General")
        widest = max(map(width, [column.label, *(row[i] for row in shown)]))
        sheet.column_dimensions[get_column_letter(i + 1)].width = min(max(widest + 2, 10), 60)
    sheet.freeze_panes = "A2"


def _put(sheet: Any, row: int, column: int, value: Cell) -> Any:
    plain = value if value is None or isinstance(value, str) else float(f"{value:.7g}")
    return put(sheet, row, column, plain)


_FORMATS: dict[str, Callable[[Report], bytes]] = {
    ".csv": _csv,
    ".xlsx": _workbook,
    ".md": _markdown,
    ".txt": lambda report: f"{report}\n".encode(),
}


def check_extension(path: Path) -> None:
    """Refuse a file that no writer makes."""
    if path.suffix.lower() not in _FORMATS:
        raise InputError(
            path, f'no table has the extension "{path.suffix}". Use {", ".join(_FORMATS)}.'
        )


def write(report: Report, path: str | os.PathLike[str]) -> None:
    """Write a report in the format that the extension names."""
    path = Path(path)
    check_extension(path)
    with replacing(path) as temporary:
        temporary.write_bytes(_FORMATS[path.suffix.lower()](report))
