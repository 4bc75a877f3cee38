"""The simulation's door to the Fortran extension, where a status becomes an exception."""

import weakref
from typing import Any

from pyplume.extension import extension

_core = extension()

_OUT_OF_MEMORY = 3  # as in fortran/base/status.f90


class LibraryError(RuntimeError):
    """The Fortran library refused a call."""


def call(name: str, /, *args: Any, **kwargs: Any) -> Any:
    """Call the procedure `pyplume_<name>`, which cannot fail, and return its results."""
    return getattr(_core, f"pyplume_{name}")(*args, **kwargs)


def checked(name: str, /, *args: Any, **kwargs: Any) -> list[Any]:
    """Call a procedure whose last results are a status and a message; return the others."""
    *results, code, message = call(name, *args, **kwargs)
    if code:
        raise (MemoryError if code == _OUT_OF_MEMORY else LibraryError)(text(message))
    return list(results)


def text(characters: bytes) -> str:
    """Return a Fortran string without its padding."""
    return characters.decode().strip()


class Handle:
    """Owns an object in the library, and frees it when no longer referred to."""

    def __init__(self, creator: str, /, *args: Any) -> None:
        (self.number,) = checked(creator, *args)
        weakref.finalize(self, call, "free", self.number)
