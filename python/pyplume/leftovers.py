"""Clears away the half-written files of killed runs, and spares those of running ones."""

import glob
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


@contextmanager
def claiming(temporary: Path) -> Iterator[None]:
    """Lock a file from `files.replacing`, and delete its like that no living process has locked."""
    if sys.platform == "win32":
        yield
        return
    import fcntl

    stem, token, _ = temporary.name.rsplit(".", 2)
    with temporary.open("r+b") as own:
        with suppress(OSError):  # a file system without locks, where nothing is deleted either
            fcntl.flock(own, fcntl.LOCK_EX)
        for path in temporary.parent.glob(f"{glob.escape(stem)}.{'[0-9a-f]' * len(token)}.part"):
            if path != temporary:
                with suppress(OSError), path.open("r+b") as other:
                    fcntl.flock(other, fcntl.LOCK_EX | fcntl.LOCK_NB)
                    path.unlink()
        yield
