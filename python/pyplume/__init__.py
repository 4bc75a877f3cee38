"""Atmospheric dispersion modelling: one scenario, one result file.

Names load on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pyplume.assessment.assessor import assess as assess
    from pyplume.assessment.outcome import Assessment as Assessment
    from pyplume.assessment.outcome import compare as compare
    from pyplume.cluster.many import run_many as run_many
    from pyplume.errors import InputError as InputError
    from pyplume.gis.combination import combine as combine
    from pyplume.gis.exporting import export as export
    from pyplume.gis.interpolation import interpolate as interpolate
    from pyplume.gis.zones import zone_statistics as zone_statistics
    from pyplume.maps.plotting import plot as plot
    from pyplume.results.reader import Result as Result
    from pyplume.results.reader import open_result as open_result
    from pyplume.scenario import Scenario as Scenario
    from pyplume.screening.study import screen as screen
    from pyplume.simulation.driver import run as run
    from pyplume.simulation.tower_rise import tower_rise as tower_rise
    from pyplume.standards import load_standard as load_standard
    from pyplume.web.reporting.page import report as report

_HOMES = {
    "Assessment": "pyplume.assessment.outcome",
    "InputError": "pyplume.errors",
    "Result": "pyplume.results.reader",
    "Scenario": "pyplume.scenario",
    "assess": "pyplume.assessment.assessor",
    "combine": "pyplume.gis.combination",
    "compare": "pyplume.assessment.outcome",
    "export": "pyplume.gis.exporting",
    "interpolate": "pyplume.gis.interpolation",
    "load_standard": "pyplume.standards",
    "open_result": "pyplume.results.reader",
    "plot": "pyplume.maps.plotting",
    "report": "pyplume.web.reporting.page",
    "run": "pyplume.simulation.driver",
    "run_many": "pyplume.cluster.many",
    "screen": "pyplume.screening.study",
    "tower_rise": "pyplume.simulation.tower_rise",
    "zone_statistics": "pyplume.gis.zones",
}
__all__ = [
    "Assessment",
    "InputError",
    "Result",
    "Scenario",
    "assess",
    "combine",
    "compare",
    "export",
    "interpolate",
    "load_standard",
    "open_result",
    "plot",
    "report",
    "run",
    "run_many",
    "screen",
    "tower_rise",
    "zone_statistics",
]


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("pyplume")
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'pyplume' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted([*__all__, "__version__"])
