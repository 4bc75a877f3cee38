"""An engine in the Fortran library: set up from a scenario, then advanced block by block."""

import math
from collections.abc import Iterator, Mapping
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from pyplume.emissions import EmissionBlock
from pyplume.scenario import Line, Release, Scenario, Stack
from pyplume.scenario.power_laws import power_law_rows
from pyplume.scenario.removal import MESOPUFF_SPECIES
from pyplume.scenario.settings import Section
from pyplume.scenario.sources import Source
from pyplume.simulation.hardware import available_kernels
from pyplume.simulation.library import Handle, call, checked, text
from pyplume.simulation.particle_setup import cell_grids
from pyplume.simulation.placement import PlacedSource, Placement
from pyplume.weather.observations import LEVEL_COLUMNS
from pyplume.windfield.field import LAYERED, SURFACE, FieldBlock, FieldGrid

# Passed on as they are.
_SOURCE_KEYS = (
    "kind",
    "height",
    "diameter",
    "sigma_y",
    "sigma_z",
    "exit_humidity",
    "liquid_water",
    "capped",
    "horizontal",
    "buoyant",
    "depth",
    "rise_time",
    "heat_emission",
)
_DRIVER_KEYS = ("partial_blocks",)  # of [physics], which the library never sees
_SECTORS = 36


class Tallied(Protocol):
    """An engine, or what several have tallied."""

    def report(self, name: str, *shape: int) -> NDArray[np.float64] | None: ...


class Engine:
    """The scenario's engine. Its physics must have been resolved."""

    def __init__(
        self,
        scenario: Scenario,
        placement: Placement,
        kernel: str,
        threads: int,
        grid: FieldGrid | None = None,
    ) -> None:
        """`grid` is that of a wind field, with its corner in the site's x and y."""
        species = [name.casefold() for name in scenario.species_names]
        self.handle = Handle(
            "model_create",
            len(scenario.source),
            len(species),
            len(scenario.group) + 1,
            *(placement.joined(key) for key in ("x", "y", "z", "elevation")),
        )
        if ((hills := placement.joined("hill_height")) != placement.joined("elevation")).any():
            self._set("receptors", 0, "hill_height", hills)
        self._columns = text(call("weather_columns")).split()
        # A line's rates per metre become rates per square metre of its strip.
        self._rate_scale = np.array(
            [
                [1 / source.width if isinstance(source, Line) and source.emission_per_length else 1]
                for source in scenario.source
            ]
        )
        for key, value in _physics_settings(scenario):
            self._set("physics", 0, key, value)
        for properties in scenario.species:
            for key, value in _flattened(properties, without=("name", "molar_mass")):
                if key in ("converts_to", "part_of") and value:
                    value = species.index(value.casefold()) + 1
                self._set("species", species.index(properties.name.casefold()) + 1, key, value)
        if scenario.engine == "puff":
            for table, key, value in _puff_settings(scenario, placement):
                self._set(table, 0, key, value)
        if scenario.engine == "particle":
            for key, value in (*_flattened(scenario.particles), *cell_grids(placement)):
                self._set("particles", 0, key, value)
        for key, value in scenario.deposition:
            self._set("deposition", 0, key, value)
        members = [{name.casefold() for name in group.sources} for group in scenario.group]
        for number, source in enumerate(scenario.source, start=1):
            groups = [g for g, names in enumerate(members, 2) if source.name.casefold() in names]
            self._set("source", number, "groups", groups)
            self._set("source", number, "population", source.population_at(scenario.site))
            for key, value in _source_settings(source, placement.sources[number - 1]):
                self._set("source", number, key, value)
        if grid is not None:
            ground = (grid.elevation.T, grid.roughness.T, grid.leaf_area.T, grid.land_use.T)
            layout = (grid.corner, grid.spacing, grid.faces)
            checked("model_set_grid", self.handle.number, *layout, *ground)
        kernel_number = available_kernels().index(kernel)
        checked("model_start", self.handle.number, scenario.engine, kernel_number, threads)

    def _set(self, table: str, number: int, key: str, value: Any) -> None:
        if value is None:
            return
        word, numbers = (value, ()) if isinstance(value, str) else ("", np.ravel(value))
        padded = [*numbers, 0.0]  # f2py takes no empty array
        checked("model_set", self.handle.number, table, number, key, word, padded, len(numbers))

    def set_field(self, block: FieldBlock, local_end_times: NDArray[np.datetime64]) -> None:
        """Give the wind field, an hour for each step, of every `advance` until it is replaced."""
        hours_of_day = (local_end_times.astype("datetime64[h]").astype(int) - 1) % 24 + 1
        for step, hour in enumerate(hours_of_day):
            layered = (block[name][step].T for name in LAYERED)
            surface = np.stack([block[name][step] for name in SURFACE])
            place = (step + 1, len(hours_of_day), hour)
            checked("model_set_field", self.handle.number, *place, *layered, surface.T)

    def advance(
        self,
        active: NDArray[np.bool_],
        weather: Mapping[str, NDArray[np.float64]],
        emissions: EmissionBlock,
        fields: NDArray[np.float64],
        duration: float = 3600.0,
        levels: NDArray[np.float64] | None = None,
    ) -> None:
        """Fill `fields`, by step, species, group and receptor, with each step's mean [g/m3].

        `levels` are a tower's, by step, level and LEVEL_COLUMNS.
        """
        if levels is None:
            levels = np.full((len(active), 1, len(LEVEL_COLUMNS)), np.nan)
        matrix = np.full((len(active), len(self._columns)), np.nan)
        for column, name in enumerate(self._columns):
            if name in weather:
                matrix[:, column] = weather[name]
        checked(
            "model_advance",
            self.handle.number,
            duration,
            active.astype(np.intc),
            matrix.T,
            levels.T,
            (emissions.rate * self._rate_scale).T,
            emissions.exit_velocity.T,
            emissions.exit_temperature.T,
            emissions.exit_temperature_excess.T,
            fields.T,
        )

    def interrupt(self, emissions: EmissionBlock, scratch: NDArray[np.float64]) -> None:
        """Clear the air before hours that do not follow on. Both arguments are of one step."""
        self.advance(np.array([False]), {}, emissions, scratch)

    def report(self, name: str, *shape: int) -> NDArray[np.float64] | None:
        """Return what the engine has tallied under a name, or None if it keeps no such tally."""
        values, found = checked("model_report", self.handle.number, name, math.prod(shape))
        return values.reshape(shape) if found else None


def _physics_settings(scenario: Scenario) -> Iterator[tuple[str, Any]]:
    for key, value in scenario.physics:
        if key in ("sigma_y", "sigma_z"):
            yield key, power_law_rows(value) or None
        elif key == "tower_corrections":
            yield from ((key, name) for name in value)
        elif key not in _DRIVER_KEYS:
            yield key, value
    yield "sigma_roughness", scenario.site.roughness
    yield "urban_roughness", scenario.site.urban_roughness


def _flattened(section: Section, without: tuple[str, ...] = ()) -> Iterator[tuple[str, Any]]:
    for key, value in section:
        if isinstance(value, Section):
            yield from ((f"{key}.{inner}", item) for inner, item in value)
        elif key not in without:
            yield key, value


def _puff_settings(scenario: Scenario, placement: Placement) -> Iterator[tuple[str, str, Any]]:
    for key, value in _flattened(scenario.puff, without=("roughness_adjustment", "domain")):
        yield "puff", key, value
    yield "puff", "domain", scenario.puff.domain or placement.surroundings()
    if scenario.puff.roughness_adjustment:
        yield "puff", "roughness", scenario.site.roughness
    if scenario.chemistry:
        numbers = {name.casefold(): n for n, name in enumerate(scenario.species_names, start=1)}
        yield "chemistry", "species", [numbers.get(name.casefold(), 0) for name in MESOPUFF_SPECIES]
        yield "chemistry", "night_rates", scenario.chemistry.night_rates


def _source_settings(source: Source, placed: PlacedSource) -> Iterator[tuple[str, Any]]:
    own = {"kind": "volume", "at_once": bool(source.mass)} if isinstance(source, Release) else {}
    yield from ({key: getattr(source, key, None) for key in _SOURCE_KEYS} | own).items()
    yield from (("x", placed.x), ("y", placed.y), ("elevation", placed.elevation))
    yield "per_area", source.rate_key.startswith("emission_per_")
    for polygon in placed.polygons:
        yield "polygon", polygon
    if isinstance(source, Stack) and source.building:
        yield "building_height", np.broadcast_to(source.building.height, _SECTORS)
        yield "building_width", np.broadcast_to(source.building.width, _SECTORS)
