"""The tables inside `[windfield]`: its domain, and where observations come from."""

from typing import Annotated, Self

from pydantic import model_validator

from pyplume.scenario.settings import (
    Choice,
    InputFile,
    Name,
    Quantity,
    Section,
    Several,
    Switch,
    exactly,
    setting,
)
from pyplume.scenario.site import Coordinate, Placed
from pyplume.scenario.table_settings import TableSettings
from pyplume.scenario.weather import Weather

CellCount = Annotated[int, Quantity("", 2, 2000, whole=True)]
MastHeight = Annotated[float, Quantity("m", 0.1, 1000)]
Segment = Annotated[Several[Coordinate], exactly(4, "x and y of one end, then of the other")]
CellRange = Annotated[
    Several[Annotated[int, Quantity("", 1, 2000, whole=True)]], exactly(2, "the first and the last")
]
_AS_WEATHER = "As in `weather`"


class Domain(Placed):
    """The wind field's cells. A position is that of the south-west corner.

    By default they cover the sources and receptors, with a margin.
    """

    spacing: Annotated[float, Quantity("m", 5, 100_000)] | None = setting(
        "The side of a cell; by default the terrain's own, but at most 100 cells a side", None
    )
    columns: CellCount | None = setting("Cells from west to east", None)
    rows: CellCount | None = setting("Cells from south to north", None)
    size: Annotated[float, Quantity("m", 10, 5e6)] | None = setting(
        "The side of a square, in place of `columns` and `rows`; without a corner it lies about "
        "the origin",
        None,
    )
    margin: Annotated[float, Quantity("m", 0, 1e6)] | None = setting(
        "Beyond the sources and receptors; by default a tenth of their extent", None
    )

    @model_validator(mode="after")
    def _one_extent(self) -> Self:
        counted = self.columns is not None or self.rows is not None
        if counted and None in (self.columns, self.rows, self.spacing):
            raise ValueError("give columns, rows and spacing together, or give size")
        if counted and self.size is not None:
            raise ValueError("size and columns are both given. Keep one")
        if self.model_fields_set & set(Placed.model_fields) and not counted and self.size is None:
            raise ValueError("the corner needs an extent. Add size, or columns, rows and spacing")
        return self


class Observer(Placed, TableSettings):
    """Where something was measured. Without a position it is the file's, or else the origin."""

    name: Name | None = setting("For messages, and for settings that name it", None)
    file: Several[InputFile] = setting("One file, or several that make one series")
    id: Name | None = setting("Which of the stations in the file, if it holds several", None)

    @property
    def is_placed(self) -> bool:
        """Whether a position is given."""
        return any(getattr(self, key) is not None for key in Placed.model_fields)

    @property
    def label(self) -> str:
        """What messages call it."""
        return self.name or self.id or self.file[0].name

    @model_validator(mode="after")
    def _has_file(self) -> Self:
        if not self.file:
            raise ValueError("file: the list is empty. Name the file of its records")
        return self


class Station(Observer):
    """A surface station, buoy or rain gauge: any weather file, SURF.DAT, SEA.DAT or PRECIP.DAT."""

    wind_height: MastHeight | None = setting(
        "Of the anemometer; by default what the file states, or 10 m", None
    )
    wind_rotation: Annotated[float, Quantity("degree", -180, 180)] = setting(_AS_WEATHER, 0.0)
    record_format: str | None = setting(_AS_WEATHER, None)
    first_year: Annotated[int, Quantity("", 1000, 9899, whole=True)] = setting(_AS_WEATHER, 1950)
    stamps: Annotated[str, Choice("end", "start")] = setting(_AS_WEATHER, "end")
    duplicates: Annotated[str, Choice("refuse", "first", "last")] = setting(_AS_WEATHER, "refuse")
    spread_directions: Switch = setting(_AS_WEATHER, False)
    prepare_akterm: Switch = setting(_AS_WEATHER, False)
    longest_gap: Annotated[int, Quantity("h", 0, 48, whole=True)] = setting(_AS_WEATHER, 5)

    def as_weather(self) -> Weather:
        """Return the `weather` table that reads the same file in the same way."""
        shared = self.model_fields_set & set(Weather.model_fields)
        return Weather(**{key: getattr(self, key) for key in shared})


class Sounding(Observer):
    """A station's soundings: FSL, IGRA 2, UP.DAT or a table."""


class Barrier(Section):
    """A line, such as a ridge, that hides stations from the cells on its other side."""

    line: Segment = setting("x and y of one end, then of the other")
    top_layer: Annotated[int, Quantity("", 1, 100, whole=True)] | None = setting(
        "The highest layer in which it acts; by default all", None
    )


class Breeze(Section):
    """A box of cells whose lowest wind depends on the distance from a straight coast."""

    columns: CellRange = setting("The first and the last, counted from 1 in the west")
    rows: CellRange = setting("The first and the last, counted from 1 in the south")
    coast: Segment = setting("x and y of one end, then of the other")
    stations: Several[Name] = setting("The names or ids of the stations and buoys that give it")

    @model_validator(mode="after")
    def _has_extent(self) -> Self:
        if self.coast[:2] == self.coast[2:]:
            raise ValueError("coast: both ends are one point. Give two points on the coast")
        if self.columns[0] > self.columns[1] or self.rows[0] > self.rows[1]:
            raise ValueError("columns or rows run backward. Give the lower number first")
        return self
