"""The typed model of a case. Each class is a table of the TOML file, with the same keys."""

from pyplume.scenario.accident import Accident
from pyplume.scenario.averages import Average
from pyplume.scenario.gas_units import ReferenceState
from pyplume.scenario.model import Group, Scenario, WindScenario
from pyplume.scenario.particle import Particles, Profiles
from pyplume.scenario.physics import Physics
from pyplume.scenario.power_laws import PowerLaw
from pyplume.scenario.puff import BuoyantLines, Puff
from pyplume.scenario.receptors import PolarGrid, Receptor, RectangularGrid
from pyplume.scenario.release import Release
from pyplume.scenario.removal import Chemistry, Deposition, Gas, Particle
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
from pyplume.scenario.species import Species
from pyplume.scenario.terrain import Terrain
from pyplume.scenario.weather import ClassTable, Weather
from pyplume.scenario.windfield import Windfield
from pyplume.scenario.windfield_inputs import Barrier, Breeze, Domain, Sounding, Station

__all__ = [
    "Accident",
    "Area",
    "Average",
    "Barrier",
    "Breeze",
    "Building",
    "BuoyantLines",
    "Chemistry",
    "ClassTable",
    "CoolingTower",
    "Deposition",
    "Domain",
    "EmissionFactors",
    "Gas",
    "Group",
    "Line",
    "Particle",
    "Particles",
    "Physics",
    "PolarGrid",
    "PowerLaw",
    "Profiles",
    "Puff",
    "Receptor",
    "RectangularGrid",
    "ReferenceState",
    "Release",
    "Scenario",
    "Site",
    "Sounding",
    "Species",
    "Stack",
    "Station",
    "Terrain",
    "Volume",
    "Weather",
    "WindScenario",
    "Windfield",
]
