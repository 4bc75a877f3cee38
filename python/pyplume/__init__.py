"""Atmospheric dispersion modelling: one scenario, one result file.

Names load on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pyplume.errors import InputError as InputError
    from pyplume.gis.combination import combine as combine
    from pyplume.maps.plotting import plot as plot
    from pyplume.results.reader import Result as Result
    from pyplume.results.reader import open_result as open_result
    from pyplume.scenario import Scenario as Scenario
    from pyplume.simulation.driver import run as run
    from pyplume.simulation.tower_rise import tower_rise as tower_rise

_HOMES = {
    "InputError": "pyplume.errors",
    "Result": "pyplume.results.reader",
    "Scenario": "pyplume.scenario",
    "combine": "pyplume.gis.combination",
    "open_result": "pyplume.results.reader",
    "plot": "pyplume.maps.plotting",
    "run": "pyplume.simulation.driver",
    "tower_rise": "pyplume.simulation.tower_rise",
}
__all__ = [
    "InputError",
    "Result",
    "Scenario",
    "combine",
    "open_result",
    "plot",
    "run",
    "tower_rise",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("pyplume")
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'pyplume' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
