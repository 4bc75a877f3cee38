"""A column of text as numbers in a unit."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from pyplume.tables.columns import Column
from pyplume.tables.header_units import convert

Floats = NDArray[np.float64]

MISSING_WORDS = frozenset(
    [
        "na",
        "n/a",
        "n.a.",
        "n.a",
        "nan",
        "null",
        "none",
        "nil",
        "missing",
        "m",
        "nd",
        "#n/a",
        "#value!",
        "#div/0!",
        "缺测",
        "缺失",
        "缺",
        "无",
        "欠測",
    ]
)
_MISSING_SIGNS = re.compile(r"[-—–/\\*?×x#. ]*")
# These mean "missing" only where the quantity could not have such a value.
_MISSING_CODES = re.compile(r"-?(?:9{2,}(?:\.9+)?|9{4,}8|3276[67]|32744|8888+|6999|7999)")
_PLAIN = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?")
_GROUPED = r"[-+]?[1-9]\d{{0,2}}(?:[{0} '’]\d{{3}})+(?:[{1}]\d*)?"
_GROUPS = {".": re.compile(_GROUPED.format(",", ".")), ",": re.compile(_GROUPED.format(".", ","))}


def decimal_mark(columns: Iterable[Sequence[str]], separator: str | None) -> str | None:
    """Return "." or ",", as the cells show; None if "1,234" could be read in either way."""
    text = "\n".join("\n".join(cells) for cells in columns)
    if "," not in text:
        return "."

    def shows(mark: str, other: str) -> bool:
        digits = rf"[\d{other}]*[{mark}](?:\d\d?|\d{{4,}})|(?:0|[\d{other}]{{4,}})[{mark}]\d+"
        return bool(re.search(rf"^ *[-+−]?(?:{digits})(?:[eE][-+]?\d+)? *$", text, re.MULTILINE))

    if shows(",", "."):
        return ","
    if shows(".", ",") or separator == ",":
        return "."
    return "," if separator == ";" else None


def clean(cell: str) -> str:
    """Return a cell in plain characters and lower case."""
    return unicodedata.normalize("NFKC", cell).replace("−", "-").strip().lstrip("'").casefold()


def parse_numbers(cells: Sequence[str], mark: str | None) -> Floats:
    """Return the cells as they stand, with NaN for whatever is not a number."""
    if mark != "," and "_" not in "".join(cells):  # Python would read 1_0 as 10
        try:
            return np.array(cells, float)
        except ValueError:
            pass
    distinct = {cell: clean(cell) for cell in set(cells)}
    if mark == "," and any("." in t and not _GROUPS[","].fullmatch(t) for t in distinct.values()):
        mark = "both"  # this column was written with points, whatever the others have
    known = {cell: _number(text, mark) for cell, text in distinct.items()}
    return np.fromiter(map(known.__getitem__, cells), float, len(cells))


def _number(text: str, mark: str | None) -> float:
    if mark in _GROUPS and _GROUPS[mark].fullmatch(text):
        text = re.sub(rf"[^-+\d{mark}]", "", text)
    if mark in (",", "both"):
        text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) else math.nan


def in_range(values: Floats, column: Column) -> NDArray[np.bool_]:
    slack = 1e-9  # of a conversion's rounding
    return np.isfinite(values) & (values >= column.least - slack) & (values <= column.most + slack)


def bare_unit(values: Floats, column: Column) -> str:
    """Return the unit of a column whose header names none: the one that most values suit."""
    units = column.bare_units or (column.unit,)
    suited = [in_range(convert(values, unit, column.unit), column).sum() for unit in units]
    return units[int(np.argmax(suited))]


def is_missing(text: str, value: float) -> bool:
    """Tell whether a cleaned cell, with the number that it holds, marks a missing value."""
    code = f"{value:.10g}"
    return bool(
        text in MISSING_WORDS or _MISSING_SIGNS.fullmatch(text) or _MISSING_CODES.fullmatch(code)
    )
