"""The site, and the three ways to say where something is."""

from typing import Annotated, Self

from pydantic import AfterValidator, model_validator

from pyplume.scenario.land_use import LAND_USES
from pyplume.scenario.settings import Choice, Name, Quantity, Section, Several, Switch, setting

Coordinate = Annotated[float, Quantity("m", -1e8, 1e8)]
Longitude = Annotated[float, Quantity("degree", -180, 360)]
Latitude = Annotated[float, Quantity("degree", -90, 90)]
Elevation = Annotated[float, Quantity("m", -500, 9000)]
Height = Annotated[float, Quantity("m", 0, 5000)]
Roughness = Annotated[float, Quantity("m", 1e-5, 5)]
Population = Annotated[float, Quantity("", 0, 1e8)]

AXES = {
    "local": ("x", "y"),
    "geographic": ("longitude", "latitude"),
    "projected": ("easting", "northing"),
}


def _one_or_twelve(values: tuple[float, ...]) -> tuple[float, ...]:
    if len(values) not in (1, 12):
        raise ValueError(f"expected one value or 12 (January to December), not {len(values)}")
    return values


BY_MONTH = AfterValidator(_one_or_twelve)


def systems_given(section: Section) -> list[str]:
    """Return the systems of `AXES` in which a section has a position; half a pair is refused."""
    systems = []
    for system, keys in AXES.items():
        given = [key for key in keys if getattr(section, key, None) is not None]
        if len(given) == 1:
            raise ValueError(f"{given[0]} is given alone. Give both {keys[0]} and {keys[1]}")
        if given:
            systems.append(system)
    return systems


class Placed(Section):
    """Something with a position; without one it is at the origin."""

    x: Coordinate | None = setting("East of the origin", None)
    y: Coordinate | None = setting("North of the origin", None)
    longitude: Longitude | None = setting("East of Greenwich, in place of x", None)
    latitude: Latitude | None = setting("North of the equator, in place of y", None)
    easting: Coordinate | None = setting("In the site's `crs`, in place of x", None)
    northing: Coordinate | None = setting("In the site's `crs`, in place of y", None)

    @model_validator(mode="after")
    def _one_position(self) -> Self:
        if len(systems := systems_given(self)) > 1:
            pairs = " and as ".join(", ".join(AXES[system]) for system in systems)
            raise ValueError(f"the position is given as {pairs}. Keep one pair")
        return self

    @property
    def position(self) -> tuple[str, float, float]:
        """The system of `AXES` that was used, and the two coordinates in it."""
        for system, (east, north) in AXES.items():
            if getattr(self, east) is not None:
                return system, getattr(self, east), getattr(self, north)
        return "local", 0.0, 0.0


class Site(Section):
    """Where the study is, and what the ground is like."""

    longitude: Longitude | None = setting("Of the origin of x and y", None)
    latitude: Latitude | None = setting("Of the origin of x and y", None)
    crs: Name | None = setting(
        'A projected system in metres, such as "EPSG:4548". x and y then follow its axes, '
        "and winds are turned from true north to its north",
        None,
    )
    easting: Coordinate | None = setting("Of the origin in `crs`, in place of longitude", None)
    northing: Coordinate | None = setting("Of the origin in `crs`, in place of latitude", None)
    utc_offset: Annotated[float, Quantity("h", -12, 14)] | None = setting(
        "Local standard time less UTC; by default what the weather file states", None
    )
    elevation: Elevation | None = setting(
        "Ground above sea level, for sources and receptors that give none", None
    )
    urban: Switch = setting("Use the urban curves, wind profile and mixing height", False)
    population: Population | None = setting(
        "Of the town, whose heat stirs the night air in the similarity plume", None
    )
    urban_roughness: Roughness = setting("Roughness length of that town", 1.0)
    roughness: Roughness | None = setting("Roughness length", None)
    roughness_by_sector: Several[Roughness] = setting(
        "For winds from equal sectors, clockwise; the first sector starts at north", ()
    )
    land_use: Annotated[str, Choice(*LAND_USES)] | None = setting(
        "Gives the roughness, albedo and Bowen ratio that are not set", None
    )
    albedo: Annotated[Several[Annotated[float, Quantity("", 0, 1)]], BY_MONTH] | None = setting(
        "At noon: one value, or one a month", None
    )
    bowen_ratio: Annotated[Several[Annotated[float, Quantity("", 0, 20)]], BY_MONTH] | None = (
        setting("Sensible over latent heat flux by day: one value, or one a month", None)
    )

    @model_validator(mode="after")
    def _one_origin(self) -> Self:
        systems = systems_given(self)
        if len(systems) > 1:
            raise ValueError("give the origin as longitude and latitude or as easting and northing")
        if systems == ["projected"] and self.crs is None:
            raise ValueError('easting and northing need their system, such as crs = "EPSG:4548"')
        if self.crs is not None and not systems:
            raise ValueError("crs needs an origin: longitude and latitude, or easting and northing")
        return self
