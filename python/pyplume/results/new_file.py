"""A new HDF5 file that survives a full disk, and is sealed when it is whole.

After a failed write the HDF5 library cannot close its file, and crashes the process. So it never
sees that failure: what the disk refused is held in memory, and the error is raised from here.
"""

import io
from pathlib import Path
from typing import Any, BinaryIO

import h5py

from pyplume.results.seal import seal

_MOST_HELD = 64 * 2**20  # bytes; a write beyond this is of plain values, and may safely fail


class _Disk(io.FileIO):
    def __init__(self, path: Path) -> None:
        super().__init__(path, "w+")
        self.error: OSError | None = None
        self.room: float = _MOST_HELD
        self._held: list[tuple[int, bytes]] = []

    def write(self, data: Any, /) -> int:
        rest = whole = memoryview(data).cast("B")
        try:
            while rest and not self.error:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.error = error
        if self.error:
            self.room -= len(rest)
            if self.room < 0:
                raise self.error
            self._held.append((self.tell(), bytes(rest)))
        return len(whole)

    def readinto(self, buffer: Any, /) -> int:
        view, start = memoryview(buffer).cast("B"), self.tell()
        count = 0
        while count < len(view) and (more := super().readinto(view[count:])):
            count += more
        view[count:] = bytes(len(view) - count)
        for at, data in self._held:
            first, last = max(at, start), min(at + len(data), start + len(view))
            if first < last:
                view[first - start : last - start] = data[first - at : last - at]
        return len(view)

    def truncate(self, size: int | None = None, /) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.error = self.error or error
            return size or 0


class NewFile:
    """Use it in a `with` statement, which gives the HDF5 file."""

    def __init__(self, target: Path | BinaryIO) -> None:
        self._path = target if isinstance(target, Path) else None
        self._disk = _Disk(self._path) if self._path else None
        self.file = h5py.File(self._disk or target, "w", track_order=True)

    def check_disk(self) -> None:
        """Raise the error of any write so far, so that a long job need not go on in vain."""
        if self._disk and self._disk.error:
            raise self._disk.error

    def __enter__(self) -> h5py.File:
        return self.file

    def __exit__(self, failure: object, *details: object) -> None:
        if not (self._disk and self._path):
            self.file.close()
            return
        with self._disk:
            self._disk.room = float("inf")
            self.file.close()
        self.check_disk()
        if failure is None:
            seal(self._path)
