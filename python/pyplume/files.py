"""Reading what users saved, and writing without harm to what is already there."""

import codecs
import errno
import gzip
import io
import os
import secrets
import stat
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path, PureWindowsPath

from pyplume.errors import InputError
from pyplume.limits import ALWAYS_UNPACKED, LARGEST_INPUT, largest_unpacked

_PIECE = 2**20  # bytes
NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_only_folder: ContextVar[Path | None] = ContextVar("only_folder", default=None)


@contextmanager
def confined_to(folder: Path) -> Iterator[None]:
    """Refuse, in this thread, to find or read an input outside a folder, also through a link."""
    token = _only_folder.set(folder.resolve())
    try:
        yield
    finally:
        _only_folder.reset(token)


def permitted(path: Path) -> Path:
    """Return the path, unless it leaves the folder of `confined_to`."""
    folder = _only_folder.get()
    if folder and not Path(os.path.realpath(path)).is_relative_to(folder):
        raise InputError(
            path, "is outside the scenario's folder, and the page reads no other. Copy it there."
        )
    return path


def read_bytes(path: Path) -> bytes:
    """Return a file's content, decompressed if it is gzipped."""
    try:
        content = _stored_bytes(permitted(path))
        return _unpacked(path, content) if content.startswith(b"\x1f\x8b") else content
    except FileNotFoundError:
        raise InputError(path, "no such file. Check the name and the folder.") from None
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(path, "the gzip data are damaged or cut short. Fetch it again.") from None
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror}.") from None


def _stored_bytes(path: Path) -> bytes:
    with path.open("rb") as file:
        status = os.fstat(file.fileno())
        if stat.S_ISCHR(status.st_mode):
            raise InputError(path, "is a device. Give the name of a file.")
        size, pieces = 0, list[bytes]()
        # A pipe does not tell its size.
        while max(size, status.st_size) <= LARGEST_INPUT:
            if not (piece := file.read(max(status.st_size - size, _PIECE))):
                return b"".join(pieces)
            pieces.append(piece)
            size += len(piece)
    limit = f"{LARGEST_INPUT / 2**30:g} GiB"
    raise InputError(path, f"holds more than the limit of {limit}. Split it into smaller files.")


def _unpacked(path: Path, content: bytes) -> bytes:
    """Measure what is large before keeping any of it, so that a refusal takes little memory."""
    most, size, pieces = largest_unpacked(len(content)), 0, list[bytes]()
    with gzip.GzipFile(fileobj=(packed := io.BytesIO(content))) as stream:
        while piece := stream.read(_PIECE):
            size += len(piece)
            # The last four bytes state the size, but are arbitrary in a file that was cut short.
            stated = int.from_bytes(content[-4:], "little") if size > ALWAYS_UNPACKED else 0
            if size > largest_unpacked(packed.tell()) or stated > most:
                raise too_much_unpacked(path, most)
            if size <= ALWAYS_UNPACKED:
                pieces.append(piece)
        if size <= ALWAYS_UNPACKED:
            return b"".join(pieces)
        stream.seek(0)
        return stream.read(size)


def too_much_unpacked(path: Path, most: int) -> InputError:
    """Return the refusal of a compressed file that holds more than `most` bytes."""
    problem = f"unpacks to more than {most / 2**20:,.0f} MiB, the limit for a file of its size."
    return InputError(path, f"{problem} Unpack it yourself, or split it.")


def decodings(content: bytes) -> Iterator[tuple[str, str]]:
    """Yield each (encoding, text) that the bytes can be, the likeliest first; at least one."""
    marked = next((name for mark, name in _MARKS if content.startswith(mark)), None)
    if marked is None and content[:64].count(0) > 1:  # UTF-16 without its mark
        marked = "utf-16-le" if content[1:64:2].count(0) > content[:64:2].count(0) else "utf-16-be"
    if marked:
        yield marked, content.decode(marked, errors="replace")
        return
    for encoding in ("utf-8", "gb18030", "cp1252", "latin-1"):
        try:
            yield encoding, content.decode(encoding)
        except UnicodeDecodeError:
            continue
        if encoding in ("utf-8", "cp1252"):
            return


def read_text(path: Path) -> str:
    """Return a text file however it was saved, with plain line ends."""
    _, text = _likeliest(read_bytes(path))
    return text.replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")  # DOS end-of-file mark


def likeliest_encoding(content: bytes) -> str:
    """Return the encoding in which `read_text` would read these bytes."""
    return _likeliest(content)[0]


def _likeliest(content: bytes) -> tuple[str, str]:
    readings = list(decodings(content))
    encoding, text = readings[0]
    return readings[-1 if encoding == "gb18030" and not _is_everyday_chinese(text) else 0]


def _is_everyday_chinese(text: str) -> bool:
    """Tell Chinese from Western text, whose "°C" or "ül" also decode, but as rare characters."""
    foreign = [character for character in text if not character.isascii()]
    common = sum(bool(character.encode("gb2312", errors="ignore")) for character in foreign)
    return 2 * common > len(foreign)


def locate(name: str, folder: Path) -> Path:
    """Return the file that an input names, allowing for Windows paths and letter case."""
    name = name.replace("\0", "\ufffd")  # no system call takes it
    exact = (folder / os.path.expanduser(name)).absolute()  # noqa: PTH111 (never raises)
    permitted(exact)  # first, so that nothing is learnt about what is outside
    if os.path.exists(exact):  # noqa: PTH110 (never raises)
        return exact
    # A study that was copied from C:\work has its files under the end of their old paths.
    old = PureWindowsPath(name)
    for first in range(1, len(old.parts)) if old.drive and not name.startswith("/") else ():
        moved = permitted(_in_any_case(folder, old.parts[first:]))
        if os.path.exists(moved):  # noqa: PTH110
            return moved
    return permitted(_in_any_case(folder, Path(name.replace("\\", "/")).parts))


def _in_any_case(folder: Path, parts: tuple[str, ...]) -> Path:
    found = folder.absolute()
    for part in parts:
        try:
            alike = [p for p in found.iterdir() if p.name.casefold() == part.casefold()]
        except OSError:
            alike = []
        found = alike[0] if len(alike) == 1 else found / part
    return found


class WriteError(OSError):
    """An output could not be finished, as on a full disk."""

    def __str__(self) -> str:
        return (
            f"{self.filename}: cannot be written: {self.strerror}. Any earlier file is unchanged. "
            "Make room, or choose another folder."
        )


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path beside `path`, and move it into place only if all goes well."""
    if os.path.exists(path) and not path.is_file():  # noqa: PTH110 (never raises)
        kind = "folder" if path.is_dir() else "device or a pipe"
        raise InputError(path, f"is a {kind}. Give the name of a file to write.")
    short = os.fsencode(path.name)[:200].decode(errors="ignore")  # a name has 255 bytes at most
    temporary = path.with_name(f".{short}.{secrets.token_hex(4)}.part")
    try:
        temporary.touch(exist_ok=False)
    except OSError as error:
        problem = f"cannot be written: {error.strerror}. Choose a folder that exists and is yours."
        raise InputError(path, problem) from None
    try:
        yield temporary
        if path.exists():  # a network disk may only now say that it is full
            with temporary.open("r+b") as file:
                os.fsync(file.fileno())
        temporary.replace(path)
    except OSError as error:
        if isinstance(error, WriteError) or error.errno not in NO_ROOM:
            raise
        raise WriteError(error.errno, os.strerror(error.errno), str(path)) from error
    finally:
        temporary.unlink(missing_ok=True)
