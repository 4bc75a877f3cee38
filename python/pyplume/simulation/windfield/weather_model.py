"""The columns of MM5 or WRF that a wind field uses, and the records about each hour."""

import numpy as np

from pyplume.errors import InputError
from pyplume.scenario.windfield import Windfield
from pyplume.simulation.windfield.domain import Region
from pyplume.windfield.formats import read_model_columns
from pyplume.windfield.inputs import Array

_MARGIN = 3  # in the model's own cells: farther columns are no cell's nearest
_LEAST_SPACING = 1000.0  # m
_LONE_COLUMN_REACH = 50e3  # m


class WeatherModel:
    """Refuses a model that does not cover the region."""

    label = "weather model"

    def __init__(self, table: Windfield, region: Region) -> None:
        self.path = table.model_file[0]
        self._columns = read_model_columns(table.model_file)
        self.times = self._columns.times.astype("datetime64[s]")
        places = region.of_geographic(self._columns.longitude, self._columns.latitude)
        outside = np.nan_to_num(region.distance_outside(places), nan=np.inf)
        apart = np.sort(np.hypot(*(places.T - places.T[outside.argmin()]).T))
        spacing = max(apart[1], _LEAST_SPACING) if len(apart) > 1 else _LONE_COLUMN_REACH
        for sides in ((-1, -1), (-1, 1), (1, -1), (1, 1)):
            corner = region.centre + region.size / 2 * sides
            gap = np.hypot(*(places.T - corner).T).min()
            if not gap <= 2 * spacing:
                raise InputError(
                    self.path,
                    f"does not cover the wind field's domain: its nearest column is "
                    f"{gap / 1000:.0f} km from a corner. Use a run that does, or check the site.",
                )
        reach = _MARGIN * spacing
        if table.model_role == "observations":
            reach = max(
                reach, table.surface_radius or 0, table.upper_radius or 0, table.water_radius or 0
            )
        self._used = np.flatnonzero(outside <= reach)
        self.places = places[:, self._used]
        self._turn = region.true_north(self.places) * table.turn_to_grid_north

    def record(self, index: int) -> tuple[Array, Array]:
        """Return the levels, as the library takes them, and the precipitation."""
        record, used = self._columns.record(index), self._used
        levels = [
            record.height[used] - self._columns.elevation[used, None],
            record.pressure[used],
            record.temperature[used],
            record.wind_speed[used],
            record.wind_direction[used] + self._turn[:, None],
            record.relative_humidity[used],
        ]
        return np.array(levels), record.precipitation[used]
