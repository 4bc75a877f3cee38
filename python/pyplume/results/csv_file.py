"""Tables as CSV files that spreadsheets open safely."""

from pathlib import Path
from typing import TYPE_CHECKING

from pyplume.files import replacing

if TYPE_CHECKING:
    import pandas as pd

# Enough decimals for a millimetre; everything else gets the digits of single precision.
_DECIMALS = dict.fromkeys(["x", "y", "z", "elevation", "easting", "northing"], 3)
_DECIMALS |= {"longitude": 8, "latitude": 8}


def as_text(name: str) -> str:
    """Return a name that a spreadsheet will not take for a formula."""
    return f"'{name}" if name.startswith(("=", "+", "-", "@", "\t", "\r")) else name


def write_csv(table: "pd.DataFrame", path: Path) -> None:
    """Write a table, with empty cells for what is unknown and times in ISO 8601."""
    import pandas as pd

    written = {}
    for name, column in table.items():
        if name in _DECIMALS:
            column = (column.round(_DECIMALS[str(name)]) + 0.0).map("{:.15g}".format, "ignore")
        elif column.dtype.kind == "M":
            detail = "seconds" if column.dt.second.any() else "minutes"
            column = column.map({t: t.isoformat(timespec=detail) for t in column.dropna().unique()})
        elif pd.api.types.is_string_dtype(column):
            column = column.map(as_text)
        written[as_text(str(name))] = column
    frame = pd.DataFrame(written)
    save_csv(frame.to_csv(index=False, float_format="%.7g", lineterminator="\n"), path)


def save_csv(content: str, path: Path) -> None:
    """Write text that is CSV already."""
    with replacing(path) as temporary:
        # Excel reads a file as UTF-8 only if it begins with the mark.
        temporary.write_bytes(content.encode("ascii" if content.isascii() else "utf-8-sig"))
