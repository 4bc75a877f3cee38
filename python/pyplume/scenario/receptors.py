"""Where concentrations are wanted: grids and points."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, model_validator

from pyplume.scenario.settings import Name, Quantity, Several, setting
from pyplume.scenario.site import Coordinate, Elevation, Height, Placed, systems_given

Distance = Annotated[float, Quantity("m", 0, 2e6, above=True)]
Direction = Annotated[float, Quantity("degree", -360, 720)]


class Receptor(Placed):
    """A point. One with a name also keeps its hourly series."""

    name: Name | None = setting("Unique among the receptors", None)
    height: Height = setting("Above the ground", 0.0)
    elevation: Elevation | None = setting("Ground above sea level", None)
    hill_height: Elevation | None = setting(
        "Top of the hill that governs the flow here, above sea level, for the dividing streamline. "
        "By default from `[terrain]`, or else the elevation",
        None,
    )


class Grid(Placed):
    """What both kinds of grid have. The position is the centre."""

    name: Name | None = setting("A label for the result", None)
    height: Several[Several[Height]] = setting(
        "Above the ground: one value, or a list of rows", ((0.0,),)
    )
    elevation: Several[Several[Elevation]] | None = setting(
        "Ground above sea level: one value, or a list of rows", None
    )
    hill_height: Several[Several[Elevation]] | None = setting(
        "As a receptor's: one value, or a list of rows", None
    )

    @property
    def shape(self) -> tuple[int, int]:
        """The number of rows, and of receptors in a row."""
        raise NotImplementedError

    def _check_rows(self) -> None:
        for key in ("height", "elevation", "hill_height"):
            if (rows := getattr(self, key)) is None:
                continue
            lengths = {len(row) for row in rows}
            if len(lengths) != 1 or (len(rows), *lengths) not in ((1, 1), self.shape):
                count, length = self.shape
                raise ValueError(f"{key} needs one value, or {count} rows of {length} values")


class RectangularGrid(Grid):
    """Rows along x, the southernmost first. Give `size` and `spacing`, or the two lists."""

    kind: Literal["rectangular"] = "rectangular"
    size: Several[Distance] | None = setting("Side of a square, or the sides along x and y", None)
    spacing: Several[Distance] | None = setting("One value, or along x and y", None)
    x_points: Several[Coordinate] | None = setting("x of each column, ascending", None)
    y_points: Several[Coordinate] | None = setting("y of each row, ascending", None)

    @model_validator(mode="after")
    def _one_layout(self) -> Self:
        given = [k for k in ("size", "spacing", "x_points", "y_points") if getattr(self, k)]
        if given not in (["size", "spacing"], ["x_points", "y_points"]):
            raise ValueError("give size and spacing, or x_points and y_points")
        for key in given:
            if self.size and len(getattr(self, key)) > 2:
                raise ValueError(f"{key} takes one value, or two: along x and along y")
            if not self.size:
                _check_ascending(key, getattr(self, key))
        if self.x_points and systems_given(self):
            raise ValueError("x_points and y_points place this grid. Remove its own position")
        if self.size and min(self.shape) < 2:
            raise ValueError('spacing is larger than size. Bare numbers are metres: write "12 km"')
        self._check_rows()
        return self

    @property
    def shape(self) -> tuple[int, int]:
        if self.size and self.spacing:
            # The allowance keeps the last point when size / spacing is whole but for rounding.
            rows, columns = (min(self.size[i] / self.spacing[i], 1e12) + 1e-9 for i in (-1, 0))
            return int(rows) + 1, int(columns) + 1
        return len(self.y_points or ()), len(self.x_points or ())


def _even_directions(value: Any) -> Any:
    if isinstance(value, int):
        count = int(Quantity("", 1, 3600, whole=True).check(value))
        return [360 * (step + 1) / count for step in range(count)]
    return value


class PolarGrid(Grid):
    """Rings about the position; each row is one direction."""

    kind: Literal["polar"] = "polar"
    distances: Several[Distance] = setting("Radius of each ring, ascending")
    directions: Annotated[Several[Direction], BeforeValidator(_even_directions)] = setting(
        "How many even directions, or a list of them clockwise from the y axis",
        tuple(_even_directions(36)),
    )

    @model_validator(mode="after")
    def _rings(self) -> Self:
        if not self.distances or not self.directions:
            raise ValueError("give at least one distance and one direction")
        _check_ascending("distances", self.distances)
        self._check_rows()
        return self

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.directions), len(self.distances)


def _check_ascending(key: str, values: tuple[float, ...]) -> None:
    for before, after in pairwise(values):
        if after <= before:
            raise ValueError(f"{key} has {after:g} after {before:g}. Put them in ascending order")


GRID_KINDS = {"rectangular": RectangularGrid, "polar": PolarGrid}
