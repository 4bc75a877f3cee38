"""Which kind of file this is, told from its first bytes."""

import gzip
import re
import zlib
from collections.abc import Collection
from pathlib import Path

from pyplume.errors import InputError
from pyplume.files import decodings

TABLE = "table"
_HEAD = 4096
_BINARY = {
    "NetCDF": re.compile(rb"\x89HDF\r\n|CDF[\x01\x02\x05]"),
    "CALMET.DAT": re.compile(rb"(?s).{4}CALMET\.DAT"),
    "zipped IGRA 2": re.compile(rb"(?s)PK\x03\x04.{26}\w{11}-data"),
}
_TEXT = {
    "3D.DAT": re.compile(r"\s*3D\.DAT\b|(?:.*\n){0,2}\s*MM53D\.DAT", re.I),
    "FSL": re.compile(r"\s*254\s+\d+\s+\d+\s+[A-Z]{3}\s+\d{4}", re.I),
    "IGRA 2": re.compile(r"\s*#[A-Z]{2}\w{9} \d{4} \d\d \d\d \d\d "),
}
_NAMED = re.compile(
    r"\s*((?:GEO|SURF|SEA|PRECIP|UP|2D|CLOUD|WT|DIAG|PROG)\.DAT|CALMET\.INP)\b", re.I
)
_HOLDS = {
    "GEO.DAT": "terrain and land use",
    "SURF.DAT": "surface stations",
    "SEA.DAT": "a buoy",
    "PRECIP.DAT": "rain gauges",
    "UP.DAT": "soundings",
    "FSL": "soundings",
    "IGRA 2": "soundings",
    "3D.DAT": "a weather model's columns",
    "2D.DAT": "a weather model's surface fields but no winds aloft",
    "CALMET.DAT": "finished winds",
}


def kind_of(path: Path) -> str:
    """Return the format's name, such as "SURF.DAT", or TABLE for anything else."""
    head = _head(path)
    for name, pattern in _BINARY.items():
        if pattern.match(head):
            return name
    text = next(decodings(head))[1].replace("\r\n", "\n").replace("\r", "\n").replace("\xa0", " ")
    if not text.strip():
        raise InputError(path, "is empty. Check that the file was saved in full.")
    if named := _NAMED.match(text):
        return named[1].upper()
    return next((name for name, pattern in _TEXT.items() if pattern.match(text)), TABLE)


def expect(path: Path, kinds: Collection[str]) -> str:
    """Return the file's kind, which must be one of `kinds`."""
    kind = kind_of(path)
    if kind in kinds:
        return kind
    wanted = " or ".join(kinds).replace("NetCDF", "wrfout")
    if kind == "zipped IGRA 2":
        raise InputError(path, "is a ZIP archive of soundings. Unpack it, and give the file in it.")
    if kind == TABLE:
        raise InputError(
            path,
            f"is not a {wanted} file: it does not begin with the name and version of one. "
            "An old file without that header must be made again.",
        )
    holds = f", which holds {_HOLDS[kind]}" if kind in _HOLDS else ""
    raise InputError(path, f"its format is {kind}{holds}. Give a {wanted} file here.")


def _head(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            gzipped = file.peek(2).startswith(b"\x1f\x8b")
            return (gzip.GzipFile(fileobj=file) if gzipped else file).read(_HEAD)
    except FileNotFoundError:
        raise InputError(path, "no such file. Check the name and the folder.") from None
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(path, "the gzip data are damaged or cut short. Fetch it again.") from None
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror}.") from None
