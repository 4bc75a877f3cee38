"""Atmospheric dispersion modelling: one scenario, one result file.

Names load on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pyplume.errors import InputError as InputError
    from pyplume.scenario import Scenario as Scenario

_HOMES = {
    "InputError": "pyplume.errors",
    "Scenario": "pyplume.scenario",
}
__all__ = ["InputError", "Scenario"]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("pyplume")
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'pyplume' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
