"""The typed model of a case. Each class is a table of the TOML file, with the same keys."""

from pyplume.scenario.averages import Average
from pyplume.scenario.gas_units import ReferenceState
from pyplume.scenario.model import Group, Scenario, Species
from pyplume.scenario.physics import Physics, PowerLaw
from pyplume.scenario.receptors import PolarGrid, Receptor, RectangularGrid
from pyplume.scenario.site import Site
from pyplume.scenario.sources import (
    Area,
    Building,
    CoolingTower,
    EmissionFactors,
    Line,
    Stack,
    Volume,
)
from pyplume.scenario.weather import ClassTable, Weather

__all__ = [
    "Area",
    "Average",
    "Building",
    "ClassTable",
    "CoolingTower",
    "EmissionFactors",
    "Group",
    "Line",
    "Physics",
    "PolarGrid",
    "PowerLaw",
    "Receptor",
    "RectangularGrid",
    "ReferenceState",
    "Scenario",
    "Site",
    "Species",
    "Stack",
    "Volume",
    "Weather",
]
