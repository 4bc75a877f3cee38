"""The simulation's door to the Fortran extension, where a status becomes an exception."""

import weakref
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyplume.extension import extension
from pyplume.simulation.interruption import long_call, when_idle

_core = extension()

_OUT_OF_MEMORY = 3  # as in fortran/base/status.f90
_MEASURING, _PACKING, _UNPACKING = range(3)  # as in fortran/base/packed_state.f90
# These can take long, and release the GIL.
_LONG_CALLS = {
    "averager_create",
    "averager_ranked",
    "hill_heights",
    "keep_state",
    "model_advance",
    "model_start",
    "wind_advance",
}

Packed = NDArray[np.uint8]


class LibraryError(RuntimeError):
    """The Fortran library refused a call."""


def call(name: str, /, *args: Any, **kwargs: Any) -> Any:
    """Call the procedure `pyplume_<name>`, which cannot fail, and return its results."""
    procedure = getattr(_core, f"pyplume_{name}")
    if name in _LONG_CALLS:
        return long_call(procedure, *args, **kwargs)
    return procedure(*args, **kwargs)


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
        weakref.finalize(self, when_idle, partial(call, "free", self.number))

    def packed(self) -> Packed:
        """Return all that an engine, a wind model or an averager carries from hour to hour."""
        (length,) = checked("keep_state", self.number, _MEASURING, np.empty(1, np.intc))
        words = np.empty(length, np.intc)
        checked("keep_state", self.number, _PACKING, words)
        return words.view(np.uint8)

    def unpack(self, packed: Packed) -> None:
        """Take on the packed state of an object that was made in the same way."""
        checked("keep_state", self.number, _UNPACKING, packed.view(np.intc))
