"""Loads the Fortran extension."""

import os
from functools import cache
from importlib import import_module
from types import ModuleType


@cache
def extension() -> ModuleType:
    """Return the module of wrapped procedures."""
    # Blocks are short, so threads wait often. Spinning for long, as GNU OpenMP would, makes two
    # threads slower than one on a busy machine. It reads this when the extension loads.
    if "OMP_WAIT_POLICY" not in os.environ:
        os.environ.setdefault("GOMP_SPINCOUNT", "3000")
    return import_module("pyplume._core")
