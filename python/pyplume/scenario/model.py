"""The whole scenario, and the checks that span its sections."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from pyplume.errors import suggest
from pyplume.limits import MOST_SOURCES, too_many_sources
from pyplume.scenario.accident import Accident
from pyplume.scenario.averages import Average
from pyplume.scenario.gas_units import GasUnits, ReferenceState
from pyplume.scenario.particle import Particles
from pyplume.scenario.physics import Physics
from pyplume.scenario.puff import Puff
from pyplume.scenario.receptors import GRID_KINDS, PolarGrid, Receptor, RectangularGrid
from pyplume.scenario.release import Release
from pyplume.scenario.removal import MESOPUFF_SPECIES, Chemistry, Deposition
from pyplume.scenario.settings import ByKind, Choice, LibraryChoice, Name, Section, Several, setting
from pyplume.scenario.site import Site
from pyplume.scenario.sources import SOURCE_KINDS, Area, CoolingTower, Line, Source, Stack, Volume
from pyplume.scenario.species import Species
from pyplume.scenario.standard import StandardName
from pyplume.scenario.terrain import Terrain
from pyplume.scenario.weather import Weather
from pyplume.scenario.windfield import Windfield

FORMAT = 1
ALL_SOURCES = "all"  # the group that every result has first


class Group(Section):
    """Sources whose joint effect is reported beside that of all."""

    name: Name = setting("Unique among the groups")
    sources: Several[Name] = setting("Their names")


def _known_kind(kinds: Mapping[str, Any], default: str) -> BeforeValidator:
    def check(table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        given = table.get("kind", default)
        try:
            return {**table, "kind": Choice(*kinds).check(given)}
        except ValueError as error:
            raise ValueError(f'kind "{given}" is {error}') from None

    return BeforeValidator(check)


def _known_format(given: Any) -> Any:
    if type(given) is not int or given != FORMAT:
        raise ValueError(f"this pyplume reads format {FORMAT}. A higher one needs a newer pyplume")
    return given


AnySource = Annotated[
    Stack | CoolingTower | Volume | Area | Line | Release,
    ByKind(),
    _known_kind(SOURCE_KINDS | {"release": Release}, "stack"),
]
AnyGrid = Annotated[RectangularGrid | PolarGrid, ByKind(), _known_kind(GRID_KINDS, "rectangular")]


class Scenario(Section):
    """A whole study. Its fields are the keys and tables of the TOML file."""

    format: Annotated[int, BeforeValidator(_known_format)] = setting("Of this file", FORMAT)
    title: Annotated[str, Field(pattern=r"^[^\x00]*$")] = setting("Kept in the result", "")
    engine: Annotated[str, Choice("plume", "puff", "particle")] = setting(
        "The dispersion model", "plume"
    )
    preset: Annotated[str, LibraryChoice("preset")] | None = setting(
        "Choose the schemes of another model or of a standard", None
    )
    standard: StandardName | None = setting(
        "An [air-quality standard](assessment.md#standards) by name, or a file of limits. The run "
        "keeps the statistics that it needs",
        None,
    )
    site: Site = setting("The place", Site)
    weather: Weather = setting("The weather; a wind field can do without it", Weather)
    windfield: Windfield | None = setting("Winds that vary over the terrain", None)
    terrain: Terrain | None = setting("Files of elevation and land cover", None)
    physics: Physics = setting("Schemes", Physics)
    puff: Puff = setting("For the puff engine", Puff)
    particles: Particles = setting("For the particle engine", Particles)
    deposition: Deposition = setting("For dry deposition", Deposition)
    chemistry: Chemistry | None = setting("Reactions in puffs; without this table, none", None)
    reference_state: ReferenceState = setting("For ppm and ppb", ReferenceState)
    species: Several[Species] = setting("Properties of species", ())
    source: Several[AnySource] = setting("The sources")
    group: Several[Group] = setting("Groups of sources", ())
    grid: Several[AnyGrid] = setting("One grid of receptors, or several", ())
    receptor: Several[Receptor] = setting("Single receptors", ())
    average: Several[Average] = setting("Averaging times and their statistics", ())
    accident: Accident | None = setting("For short releases", None)

    @property
    def is_accident(self) -> bool:
        """Whether it is run in steps of seconds, not hours."""
        return self.accident is not None or any(isinstance(s, Release) for s in self.source)

    @property
    def has_buildings(self) -> bool:
        """Whether any stack stands in a building's wake."""
        return any(isinstance(source, Stack) and source.building for source in self.source)

    @property
    def species_names(self) -> tuple[str, ...]:
        """Every species that is emitted or formed, in the order and spelling first met."""
        names: dict[str, str] = {}
        for source in self.source:
            for name in source.rates:
                names.setdefault(name.casefold(), name)
        sulphur, nitrogen = MESOPUFF_SPECIES[:2], MESOPUFF_SPECIES[2:]
        for family in (sulphur, nitrogen) if self.chemistry else ():
            for name in family if any(name.casefold() in names for name in family) else ():
                names.setdefault(name.casefold(), name)
        for species in self.species:
            for name in filter(None, (species.converts_to, species.part_of)):
                names.setdefault(name.casefold(), name)
        return tuple(names.values())

    @property
    def gas_units(self) -> GasUnits:
        """The reference state and the molar masses."""
        return _gas_units(dict(self))

    @model_validator(mode="before")
    @classmethod
    def _few_enough(cls, tables: Any) -> Any:
        sources = tables.get("source") if isinstance(tables, Mapping) else None
        if isinstance(sources, list | tuple) and len(sources) > MOST_SOURCES:
            raise ValueError(too_many_sources(len(sources)))
        return tables

    @field_validator("source")
    @classmethod
    def _vents_as_rates(cls, sources: tuple[Source, ...], info: ValidationInfo) -> Any:
        if "species" not in info.data:  # it is faulty, so a molar mass may only seem to be lacking
            return sources
        units = _gas_units(info.data)
        return tuple(source.with_vent_as_emission(units) for source in sources)

    @field_validator("average")
    @classmethod
    def _thresholds_by_mass(cls, averages: tuple[Average, ...], info: ValidationInfo) -> Any:
        if "species" not in info.data:
            return averages
        units = _gas_units(info.data)
        return tuple(average.with_thresholds_by_mass(units) for average in averages)

    @field_validator("accident")
    @classmethod
    def _levels_by_mass(cls, accident: Accident | None, info: ValidationInfo) -> Any:
        if accident is None or "species" not in info.data:
            return accident
        return accident.with_thresholds_by_mass(_gas_units(info.data))

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if problems := [*self._missing(), *self._repeated(), *self._unknown()]:
            raise ValueError("\n".join(problems))
        return self

    def _missing(self) -> Iterator[str]:
        if not self.source:
            yield "source: there is none. Add a [[source]] table"
        if not self.grid and not self.receptor:
            yield "there are no receptors. Add a [grid] or a [[receptor]] table"
        placed = [*self.source, *self.grid, *self.receptor]
        given = sum(item.elevation is not None for item in placed)
        if self.site.elevation is None and self.terrain is None and 0 < given < len(placed):
            yield (
                f"site, elevation: {given} of {len(placed)} sources, grids and receptors have an "
                "elevation. Give the others one, or set site.elevation for them"
            )

    def _repeated(self) -> Iterator[str]:
        names: dict[str, Iterable[str]] = {
            "source": (source.name for source in self.source),
            "species": (species.name for species in self.species),
            "group": (ALL_SOURCES, *(group.name for group in self.group)),
            "receptor": (receptor.name for receptor in self.receptor if receptor.name),
            "average": (average.label for average in self.average),
        }
        for key, values in names.items():
            for name, count in Counter(value.casefold() for value in values).items():
                if count > 1:
                    yield f'{key} "{name}": it appears {count} times. Rename or merge them'

    def _unknown(self) -> Iterator[str]:
        sources = [source.name for source in self.source]
        for group in self.group:
            if not group.sources:
                yield f'group "{group.name}", sources: the list is empty. Name its sources'
            for name in _not_among(group.sources, sources):
                yield f'group "{group.name}", sources: no source "{name}". {suggest(name, sources)}'
        emitted = self.species_names
        uses = [("species", [species.name for species in self.species])]
        uses += [(f"average {a.label}, thresholds", list(a.thresholds)) for a in self.average]
        uses += [("accident, thresholds", list(self.accident.thresholds))] if self.accident else []
        for key, names in uses:
            for name in _not_among(names, emitted):
                yield f'{key}: no source emits "{name}". {suggest(name, emitted)}'


class WindScenario(Section):
    """A wind field alone: a scenario with a `windfield` table, and no sources or receptors."""

    format: Annotated[int, BeforeValidator(_known_format)] = setting("Of this file", FORMAT)
    title: Annotated[str, Field(pattern=r"^[^\x00]*$")] = setting("Kept in the result", "")
    preset: Annotated[str, LibraryChoice("preset")] | None = setting(
        "`calpuff` chooses CALMET's method", None
    )
    site: Site = setting("The place", Site)
    weather: Weather | None = setting("The one station, if `windfield` lists none", None)
    terrain: Terrain | None = setting("Files of elevation and land cover", None)
    windfield: Windfield = setting("The wind field")


def _gas_units(tables: Mapping[str, Any]) -> GasUnits:
    masses = {species.name.casefold(): species.molar_mass for species in tables["species"]}
    return GasUnits(tables.get("reference_state", ReferenceState()).air, masses)


def _not_among(names: Iterable[str], known: Iterable[str]) -> list[str]:
    folded = {name.casefold() for name in known}
    return [name for name in names if name.casefold() not in folded]
