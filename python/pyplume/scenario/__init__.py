"""The typed model of a case. Each class is a table of the TOML file, with the same keys."""

from pyplume.scenario.averages import Average
from pyplume.scenario.model import Group, Scenario, Species
from pyplume.scenario.physics import Physics
from pyplume.scenario.receptors import PolarGrid, Receptor, RectangularGrid
from pyplume.scenario.site import Site
from pyplume.scenario.sources import Area, Building, EmissionFactors, Line, Stack, Volume
from pyplume.scenario.weather import ClassTable, Weather

__all__ = [
    "Area",
    "Average",
    "Building",
    "ClassTable",
    "EmissionFactors",
    "Group",
    "Line",
    "Physics",
    "PolarGrid",
    "Receptor",
    "RectangularGrid",
    "Scenario",
    "Site",
    "Species",
    "Stack",
    "Volume",
    "Weather",
]
