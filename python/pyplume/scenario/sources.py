"""What emits: stacks, cooling towers, volumes, areas and lines, with their rates."""

from collections.abc import Mapping
from typing import Annotated, ClassVar, Literal, Self

from pydantic import model_validator

from pyplume.scenario.gas_units import GasQuantity, GasUnits
from pyplume.scenario.settings import (
    Choice,
    InputFile,
    Name,
    Quantity,
    Section,
    Several,
    Switch,
    exactly,
    marks_of,
    setting,
)
from pyplume.scenario.site import (
    AXES,
    Coordinate,
    Elevation,
    Height,
    Placed,
    Population,
    Site,
    systems_given,
)
from pyplume.scenario.table_settings import TableSettings

Factors = Several[Annotated[float, Quantity("", 0, 1e9)]]
Length = Annotated[float, Quantity("m", 0, 1e5, above=True)]
Spread = Annotated[float, Quantity("m", 0, 1000)]
BuildingSizes = Several[Annotated[float, Quantity("m", 0, 5000)]]
Vertex = Annotated[Several[Coordinate], exactly(2, "east, then north")]
VertexSystem = Annotated[str, Choice(*("_".join(pair) for pair in AXES.values()))]
Measured = Annotated[str, GasQuantity("ug/m3", 0, 1e12, needs_unit=True)]
USUAL_POPULATION = 1e6  # of an urban site that gives none
EXIT_VELOCITY = Quantity("m/s", 0, 1000)
EXIT_TEMPERATURE = Quantity("K", 200, 2500)


class EmissionFactors(Section):
    """Factors on a source's rates, in local standard time. Those given are multiplied."""

    constant: Annotated[float, Quantity("", 0, 1e15)] = setting("One value for all hours", 1.0)
    hour: Annotated[Factors, exactly(24, "from 00:00-01:00 on")] | None = setting(
        "24 values, the first for 00:00 to 01:00", None
    )
    weekday: Annotated[Factors, exactly(7, "Monday to Sunday")] | None = setting(
        "7 values, Monday first", None
    )
    month: Annotated[Factors, exactly(12, "January to December")] | None = setting(
        "12 values, January first", None
    )
    weekday_hour: Annotated[Factors, exactly(168, "24 hours for each day")] | None = setting(
        "168 values: 24 hours for Monday, then for each later day", None
    )
    month_hour: Annotated[Factors, exactly(288, "24 hours for each month")] | None = setting(
        "288 values: 24 hours for January, then for each later month", None
    )
    season_hour: Annotated[Factors, exactly(96, "24 hours for each season")] | None = setting(
        "96 values: 24 hours for December-February, then for each later season", None
    )
    day_season_hour: Annotated[Factors, exactly(288, "96 for each kind of day")] | None = setting(
        "288 values: `season_hour` for Monday-Friday, for Saturday and for Sunday", None
    )
    weekday_month_hour: Annotated[Factors, exactly(2016, "288 for each day")] | None = setting(
        "2016 values: `month_hour` for Monday, then for each later day", None
    )
    class_speed: Annotated[Factors, exactly(36, "6 speeds for each class")] | None = setting(
        "36 values: six bins of wind speed for class A, then for B to F", None
    )
    speed_edges: Annotated[
        Several[Annotated[float, Quantity("m/s", 0, 100)]], exactly(5, "between six bins")
    ] = setting("Upper edges of the first five bins", (1.54, 3.09, 5.14, 8.23, 10.8))
    speed_height: Height | None = setting(
        "Of the wind that is put in those bins; by default the anemometer's", None
    )
    temperature: Annotated[Factors, exactly(12, "from the coldest bin on")] | None = setting(
        "12 values: bins of the air's temperature, the coldest first", None
    )
    temperature_edges: Annotated[
        Several[Annotated[float, Quantity("K", 180, 340)]], exactly(11, "between twelve bins")
    ] = setting(
        "Upper edges of the first eleven bins", tuple(round(273.15 + 5 * n, 2) for n in range(11))
    )

    @model_validator(mode="after")
    def _ascending_edges(self) -> Self:
        for key in ("speed_edges", "temperature_edges"):
            if list(getattr(self, key)) != sorted(getattr(self, key)):
                raise ValueError(f"{key} are out of order. Give the lowest first")
        return self


class Building(Section):
    """The building whose wake can catch a plume.

    Give one value, or 36: for wind blowing toward 10°, 20°, ... 360° from the y axis.
    """

    height: BuildingSizes = setting("Above the stack's base")
    width: BuildingSizes = setting("Across the wind")

    @model_validator(mode="after")
    def _whole_circle(self) -> Self:
        for key, values in (("height", self.height), ("width", self.width)):
            if len(values) not in (1, 36):
                raise ValueError(f"{key} has {len(values)} values. Give 1 or 36")
        return self


class Source(Placed):
    """What every kind of source has."""

    RATE_KEYS: ClassVar[tuple[str, ...]] = ("emission",)

    name: Name = setting("Unique among the sources")
    height: Height = setting("Of the release, above the ground")
    elevation: Elevation | None = setting("Ground above sea level", None)
    emission: dict[Name, Annotated[float, Quantity("g/s", 0, 1e15)]] | None = setting(
        "The whole source's rate, by species", None
    )
    concentration: dict[Name, Measured] | None = setting(
        'Measured in a vent, by species and with its unit ("35 mg/Nm3", "12 ppm"), in place of '
        "`emission`",
        None,
    )
    vent_flow: Annotated[float | str, GasQuantity("m3/s", 0, 1e7)] | None = setting(
        "That carries `concentration`: at the reference state, or in Nm3", None
    )
    factors: EmissionFactors | None = setting("Variation of the rates", None)
    hourly: InputFile | None = setting(
        "A table of hourly rates and exit conditions, which replace those given here", None
    )
    hourly_table: TableSettings | None = setting("How to read `hourly`, if it is in doubt", None)
    urban_population: Population | None = setting(
        "Of the town that it stands in, in place of the site's; 0 in the country", None
    )
    subtract: Switch = setting("Count it as negative: a source to be shut down, or a hole", False)

    @model_validator(mode="after")
    def _one_rate(self) -> Self:
        given = [key for key in (*self.RATE_KEYS, "concentration") if getattr(self, key)]
        if len(given) > 1:
            raise ValueError(f"{' and '.join(given)} are both given. Keep one")
        if not given:
            raise ValueError("it emits nothing. Add a rate, such as emission = { SO2 = 1.0 }")
        names = getattr(self, given[0])
        if len({name.casefold() for name in names}) < len(names):
            raise ValueError("a species is given twice; names ignore letter case. Keep one")
        if bool(self.concentration) != (self.vent_flow is not None):
            raise ValueError("concentration and vent_flow make a rate together. Give both or none")
        return self

    def with_vent_as_emission(self, units: GasUnits) -> Self:
        """Return the source as a Scenario holds it: a concentration and flow become its rate."""
        if not self.concentration or self.vent_flow is None:
            return self
        flow, measured = units.flow(self.vent_flow), self.concentration.items()
        try:
            emission = {name: units.micrograms(c, name) * 1e-6 * flow for name, c in measured}
        except ValueError as error:
            raise ValueError(f'"{self.name}", concentration: {error}') from None
        return self.model_copy(
            update={"emission": emission, "concentration": None, "vent_flow": None}
        )

    def population_at(self, site: Site) -> float:
        """Return the population of the town that it stands in, or 0 in the country."""
        if self.urban_population is not None:
            return self.urban_population
        if site.population is not None:
            return site.population
        return USUAL_POPULATION if site.urban else 0.0

    @property
    def rate_key(self) -> str:
        """The one of `RATE_KEYS` that was given."""
        return next(key for key in self.RATE_KEYS if getattr(self, key))

    @property
    def rate_quantity(self) -> Quantity:
        """The unit and the range of `rate_key`."""
        return marks_of(type(self).model_fields[self.rate_key], Quantity)[0]

    @property
    def rates(self) -> Mapping[str, float]:
        """The rates by species, in the unit of `rate_key`."""
        rates: Mapping[str, float] = getattr(self, self.rate_key)
        return rates


class Outlet(Source):
    """A source whose gas leaves upward through a round opening, and rises."""

    diameter: Annotated[float, Quantity("m", 0, 300)] = setting("Inside, at the exit")
    exit_velocity: Annotated[float, EXIT_VELOCITY] = setting("Of the gas, upward")
    exit_temperature: Annotated[float, EXIT_TEMPERATURE] | None = setting("Of the gas", None)
    exit_temperature_excess: Annotated[float, Quantity("K", 0, 2000, difference=True)] | None = (
        setting("Over each hour's air, in place of `exit_temperature`", None)
    )

    @model_validator(mode="after")
    def _one_temperature(self) -> Self:
        if (self.exit_temperature is None) == (self.exit_temperature_excess is None):
            raise ValueError(
                "give either exit_temperature or exit_temperature_excess (0 for air temperature)"
            )
        return self


class Stack(Outlet):
    """A chimney or vent, with plume rise."""

    kind: Literal["stack"] = "stack"
    building: Building | None = setting("For downwash", None)
    rise_time: Annotated[float, Quantity("s", 0, 1e4)] = setting(
        "If given, its particles rise by `exit_velocity` times this, and on this time scale", 0.0
    )
    heat_emission: Annotated[float, Quantity("W", 0, 1e10)] | None = setting(
        "For the `vdi3782` rise, in place of that of the exit temperature", None
    )
    capped: Switch = setting("A rain cap takes the jet's momentum", False)
    horizontal: Switch = setting("It points sideways: no jet, and no tip downwash", False)
    sigma_y: Spread = setting("Initial lateral spread of its puffs", 0.0)
    sigma_z: Spread = setting("Initial vertical spread of its puffs", 0.0)


class CoolingTower(Outlet):
    """A wet or dry cooling tower, whose plume rises by the model of Schatzmann and Policastro."""

    kind: Literal["cooling_tower"] = "cooling_tower"
    height: Annotated[float, Quantity("m", 2, 500)] = setting("Of its top, above the ground")
    diameter: Annotated[float, Quantity("m", 0.5, 300)] = setting("Inside, at the exit")
    exit_velocity: Annotated[float, Quantity("m/s", 0, 50)] = setting("Of the air, upward")
    exit_temperature: Annotated[float, Quantity("K", 233.15, 373.15)] | None = setting(
        "Of the air that leaves", None
    )
    exit_temperature_excess: Annotated[float, Quantity("K", 0, 80, difference=True)] | None = (
        setting("Over each hour's air at 2 m, in place of `exit_temperature`", None)
    )
    exit_humidity: Annotated[float, Quantity("%", 0, 100)] = setting(
        "Relative; 0 for a dry tower", 100.0
    )
    liquid_water: Annotated[float, Quantity("kg/kg", 0, 0.05)] = setting(
        "Droplets in the air that leaves", 0.0
    )

    @model_validator(mode="after")
    def _no_droplets_if_dry(self) -> Self:
        if self.liquid_water and not self.exit_humidity:
            raise ValueError("exit_humidity = 0 is a dry tower. Raise it, or remove liquid_water")
        return self


class Volume(Source):
    """A release that starts with a size and does not rise; `height` is its centre."""

    kind: Literal["volume"] = "volume"
    sigma_y: Spread = setting("Initial lateral spread: the side over 4.3")
    sigma_z: Spread = setting("Initial vertical spread: the depth over 2.15 on the ground")


class Area(Source):
    """A rectangle (`size`), a circle (`radius`) or a polygon (`vertices`)."""

    RATE_KEYS: ClassVar[tuple[str, ...]] = ("emission", "emission_per_area")

    kind: Literal["area"] = "area"
    size: Annotated[Several[Length], exactly(2, "along x, then along y")] | None = setting(
        "Sides of a rectangle whose south-west corner is at the position", None
    )
    angle: Annotated[float, Quantity("degree", -360, 360)] = setting(
        "Turns the rectangle clockwise about that corner", 0.0
    )
    radius: Length | None = setting("Of a circle about the position", None)
    sides: Annotated[int, Quantity("", 3, 360, whole=True)] = setting(
        "Of the polygon of equal area that stands for the circle", 20
    )
    vertices: tuple[Vertex, ...] | None = setting(
        "Corners of a polygon, as pairs in the system that `vertices_in` names", None
    )
    vertices_in: VertexSystem = setting("What the pairs are", "x_y")
    sigma_z: Spread = setting("Initial vertical spread", 0.0)
    depth: Height = setting("Over which its particles start, from `height` up", 0.0)
    exit_velocity: Annotated[float, EXIT_VELOCITY] = setting(
        "Of the hot gas over a fire, upward; puffs then rise", 0.0
    )
    exit_temperature: Annotated[float, EXIT_TEMPERATURE] | None = setting("Of that gas", None)
    emission_per_area: dict[Name, Annotated[float, Quantity("g/m2/s", 0, 1e12)]] | None = setting(
        "By species, in place of `emission`", None
    )

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        shapes = [key for key in ("size", "radius", "vertices") if getattr(self, key) is not None]
        if len(shapes) != 1:
            raise ValueError("give one of size (a rectangle), radius (a circle) and vertices")
        if bool(self.exit_velocity) != (self.exit_temperature is not None):
            raise ValueError("a fire needs both exit_velocity and exit_temperature")
        if self.angle and self.size is None:
            raise ValueError("angle turns only a rectangle. Remove it")
        if self.vertices is not None:
            _check_vertices(self, self.vertices, least=3)
        return self


class Line(Source):
    """A road or conveyor: a strip along a path."""

    RATE_KEYS: ClassVar[tuple[str, ...]] = ("emission", "emission_per_length")

    kind: Literal["line"] = "line"
    vertices: tuple[Vertex, ...] = setting(
        "Points of the path, as pairs in the system that `vertices_in` names"
    )
    vertices_in: VertexSystem = setting("What the pairs are", "x_y")
    width: Annotated[float, Quantity("m", 0.1, 1000)] = setting("Of the strip", 1.0)
    sigma_z: Spread = setting("Initial vertical spread", 0.0)
    depth: Height = setting("Over which its particles start, from `height` up", 0.0)
    buoyant: Switch = setting("A roof vent that rises as `puff.buoyant_lines` says", False)
    emission_per_length: dict[Name, Annotated[float, Quantity("g/m/s", 0, 1e12)]] | None = setting(
        "By species, in place of `emission`", None
    )

    @model_validator(mode="after")
    def _a_path(self) -> Self:
        _check_vertices(self, self.vertices, least=2)
        if self.buoyant and len(self.vertices) > 2:
            raise ValueError("a buoyant line is straight. Give only its two ends")
        return self


def _check_vertices(source: Source, vertices: tuple[Vertex, ...], least: int) -> None:
    if len(set(vertices)) < least:
        raise ValueError(
            f"vertices has {len(set(vertices))} different points. Give {least} or more"
        )
    if systems_given(source):
        raise ValueError("the vertices place this source. Remove its own position")


SOURCE_KINDS: dict[str, type[Source]] = {
    "stack": Stack,
    "cooling_tower": CoolingTower,
    "volume": Volume,
    "area": Area,
    "line": Line,
}
