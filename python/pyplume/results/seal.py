"""A checksum after the end of an HDF5 file's data, where no other reader looks.

HDF5 checks neither its numbers nor its texts, and some damage makes the library loop for ever.
So the seal is checked before the library sees the file. A program that edits the file through
HDF5 drops the seal, and a file without one is read unchecked.
"""

import os
import struct
import zlib
from pathlib import Path
from typing import BinaryIO

_SEAL = struct.Struct("<QI12s")  # the length of the data, their CRC-32, and _MARK
_MARK = b"pyplume seal"
_END = 64 * 2**20  # bytes that are summed at each end, so that a huge file still opens at once
_PIECE = 2**20


def seal(path: Path) -> None:
    """Add the checksum to a finished file."""
    with path.open("r+b") as file:
        length = file.seek(0, os.SEEK_END)
        checksum = _checksum(file, length)
        file.seek(length)
        file.write(_SEAL.pack(length, checksum, _MARK))


def seal_is_broken(path: Path) -> bool:
    """Tell whether a file has a seal that does not match it."""
    with path.open("rb") as file:
        length = file.seek(0, os.SEEK_END) - _SEAL.size
        if length < 0:
            return False
        file.seek(length)
        sealed_length, checksum, mark = _SEAL.unpack(tail := file.read())
        if mark == _MARK:
            return (sealed_length, checksum) != (length, _checksum(file, length))
    # A seal that is cut or changed still begins with its own position.
    return any(tail[at : at + 8] == struct.pack("<Q", length + at) for at in range(_SEAL.size))


def _checksum(file: BinaryIO, length: int) -> int:
    checksum = 0
    for start, stop in ((0, min(_END, length)), (max(_END, length - _END), length)):
        for at in range(start, stop, _PIECE):
            file.seek(at)
            checksum = zlib.crc32(file.read(min(_PIECE, stop - at)), checksum)
    return checksum
