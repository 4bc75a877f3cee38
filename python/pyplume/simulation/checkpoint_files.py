"""A checkpoint on disk: a folder beside the result, which holds a whole state at every instant.

`state.zip` has the library's packed objects and a manifest, and is replaced by renaming. The stored
fields and series grow with the run, so they are only appended, to a file that the manifest names
and whose pieces it lists. What lies beyond the last piece is ignored.
"""

import json
import math
import os
import secrets
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.files import replacing
from pyplume.simulation.interruption import long_call
from pyplume.simulation.library import Packed

START_AGAIN = "Run without --resume to start from the first hour."
_STATE, _MANIFEST = "state.zip", "manifest.json"
_OWN_FILES = (_STATE, f".{_STATE}.*.part", "rows-*.bin")
_BYTES_AT_ONCE = 2**23  # Ctrl-C is seen between writes

Rows = tuple[int, NDArray[np.float32]]  # a stream's number, and some of its rows


@dataclass(frozen=True)
class Manifest:
    """What a checkpoint is of, and how far the run had come."""

    identity: dict[str, str]
    hours_done: int
    hours: int
    quality: float | None  # of the particles, which a pilot run may have chosen
    engine_seconds: float
    rows_file: str = ""
    pieces: tuple[tuple[int, tuple[int, ...], int], ...] = ()  # stream, shape and CRC-32


class CheckpointFolder:
    """The checkpoint of one result file."""

    def __init__(self, output: Path) -> None:
        self.path = output.with_name(f"{output.name}.checkpoint")

    def exists(self) -> bool:
        """Tell whether a checkpoint was ever completed."""
        return os.path.isfile(self.path / _STATE)  # noqa: PTH113 (never raises)

    def append_rows(self, manifest: Manifest, rows: Iterable[Rows]) -> Manifest:
        """Store rows after those of a manifest, and return one that lists them too."""
        self.path.mkdir(exist_ok=True)
        name, pieces = manifest.rows_file or f"rows-{secrets.token_hex(4)}.bin", [*manifest.pieces]
        with (self.path / name).open("r+b" if manifest.rows_file else "xb") as file:
            length = file.seek(sum(4 * math.prod(shape) for _, shape, _ in pieces))
            try:
                for stream, values in rows:
                    content = values.astype(np.float32, copy=False).tobytes()
                    file.write(content)
                    pieces.append((stream, values.shape, zlib.crc32(content)))
                to_disk(file)
            except OSError:
                os.truncate(file.fileno(), length)  # leave a full disk's room to the result
                raise
        return replace(manifest, rows_file=name, pieces=tuple(pieces))

    def commit(self, manifest: Manifest, states: Iterable[tuple[str, Packed]]) -> None:
        """Put a new checkpoint in place of the last."""
        with replacing(self.path / _STATE) as temporary, temporary.open("wb") as file:
            with zipfile.ZipFile(file, "w") as archive:
                archive.writestr(_MANIFEST, json.dumps(asdict(manifest)))
                for name, packed in states:
                    with archive.open(name, "w", force_zip64=True) as member:
                        for start in range(0, len(packed), _BYTES_AT_ONCE):
                            member.write(packed[start : start + _BYTES_AT_ONCE].tobytes())
            to_disk(file)
        with suppress(OSError):  # not every system can open a folder
            folder = os.open(self.path, os.O_RDONLY)
            try:
                long_call(os.fsync, folder)  # the rename, before older rows are deleted
            finally:
                os.close(folder)
        with suppress(OSError):
            self._delete(but=(_STATE, manifest.rows_file))

    def manifest(self) -> Manifest:
        """Return the manifest, or raise InputError."""
        with self.reading(), zipfile.ZipFile(self.path / _STATE) as archive:
            return Manifest(**json.loads(archive.read(_MANIFEST)))

    def state(self, name: str) -> Packed:
        """Return one packed object, or raise InputError."""
        with self.reading(), zipfile.ZipFile(self.path / _STATE) as archive:
            content = bytearray()
            with archive.open(name) as member:  # which checks its CRC-32 at the end
                while piece := member.read(_BYTES_AT_ONCE):
                    content += piece
            return np.frombuffer(content, np.uint8)

    def rows(self, manifest: Manifest) -> Iterator[Rows]:
        """Yield the stored rows in their order, or raise InputError."""
        with self.reading(), (self.path / manifest.rows_file).open("rb") as file:
            for stream, shape, checksum in manifest.pieces:
                content = file.read(4 * math.prod(shape))
                if zlib.crc32(content) != checksum:
                    raise ValueError(f"{manifest.rows_file} fails its checksum")
                yield stream, np.frombuffer(content, np.float32).reshape(shape)

    @contextmanager
    def reading(self) -> Iterator[None]:
        """Report whatever goes wrong as damage."""
        # A flipped bit in a zip's directory can ask for a password or any kind of compression.
        faults = (OSError, EOFError, KeyError, TypeError, ValueError, RuntimeError, zlib.error)
        try:
            yield
        except InputError:
            raise
        except (*faults, zipfile.BadZipFile) as error:
            problem = f"the checkpoint is damaged or cannot be read ({error}). {START_AGAIN}"
            raise InputError(self.path, problem) from None

    def remove(self) -> None:
        """Delete the checkpoint, and its folder unless someone has put other files there."""
        with suppress(OSError):
            self._delete(but=())
            self.path.rmdir()

    def _delete(self, but: tuple[str, ...]) -> None:
        for pattern in _OWN_FILES:
            for path in list(self.path.glob(pattern)):
                if path.name not in but:
                    path.unlink(missing_ok=True)


def to_disk(file: IO[Any]) -> None:
    """Wait until what was written would outlast a power cut."""
    file.flush()
    long_call(os.fsync, file.fileno())
