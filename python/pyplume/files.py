"""Reading what users saved, and writing without harm to what is already there."""

import codecs
import gzip
import os
import secrets
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from pyplume.errors import InputError

LARGEST_INPUT = 2**30  # bytes, after decompression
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
    permitted(path)
    try:
        with path.open("rb") as file:
            gzipped = file.peek(2).startswith(b"\x1f\x8b")
            stream = gzip.GzipFile(fileobj=file) if gzipped else file
            pieces: list[bytes] = []
            while piece := stream.read(2**20):
                pieces.append(piece)
                if len(pieces) * 2**20 > LARGEST_INPUT:
                    raise InputError(path, "holds more than 1 GiB. Split it into smaller files.")
    except FileNotFoundError:
        raise InputError(path, "no such file. Check the name and the folder.") from None
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(path, "the gzip data are damaged or cut short. Fetch it again.") from None
    except OSError as error:
        raise InputError(path, f"cannot be read: {error.strerror}.") from None
    return b"".join(pieces)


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
    """Return the file that an input names, allowing for Windows slashes and letter case."""
    exact = (folder / os.path.expanduser(name)).absolute()  # noqa: PTH111 (never raises)
    permitted(exact)  # first, so that nothing is learnt about what is outside
    if os.path.exists(exact):  # noqa: PTH110 (never raises)
        return exact
    found = folder.absolute()
    for part in Path(name.replace("\\", "/")).parts:
        try:
            alike = [p for p in found.iterdir() if p.name.casefold() == part.casefold()]
        except OSError:
            alike = []
        found = alike[0] if len(alike) == 1 else found / part
    return permitted(found)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a temporary path beside `path`, and move it into place only if all goes well."""
    if path.is_dir():
        raise InputError(path, "is a folder. Give the name of a file to write.")
    temporary = path.with_name(f".{path.name[:100]}.{secrets.token_hex(4)}.part")
    try:
        temporary.touch(exist_ok=False)
    except OSError as error:
        problem = f"cannot be written: {error.strerror}. Choose a folder that exists and is yours."
        raise InputError(path, problem) from None
    try:
        yield temporary
        temporary.replace(path)
    finally:
        temporary.unlink(missing_ok=True)
