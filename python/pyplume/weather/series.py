"""The hourly weather that a run uses."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class HourlyWeather:
    """Whole hours in ascending order, without gaps unless days were left out on purpose.

    `values` has a float array for each quantity that is known, under the names and units of the
    Fortran type `weather_hour`, with NaN where an hour lacks it. Every hour that is not missing
    has wind_speed, wind_direction (from true north), wind_height, temperature, stability_class
    and mixing_height. The arrays may be read-only.
    """

    end_times: NDArray[np.datetime64]  # UTC, in seconds
    utc_offset: float | None  # h; None if nothing states it, and the times are then local
    values: dict[str, NDArray[np.float64]]
    missing: NDArray[np.bool_]  # cannot be run
    filled: NDArray[np.bool_]  # interpolated between observations
    assumptions: tuple[str, ...] = ()  # what was estimated or taken for granted
    warnings: tuple[str, ...] = ()  # what the user should look into
    description: str = ""  # the kind of file, in words
    # Quantities that no engine needs, such as cloud_cover (tenths) and heat_flux (W/m2).
    extras: dict[str, NDArray[np.float64]] = field(default_factory=dict)
    levels: NDArray[np.float64] | None = None  # of a tower: by hour, level and LEVEL_COLUMNS

    @property
    def calm(self) -> NDArray[np.bool_]:
        """The hours with no wind at all."""
        calm: NDArray[np.bool_] = ~self.missing & (self.values["wind_speed"] == 0)
        return calm

    @property
    def local_end_times(self) -> NDArray[np.datetime64]:
        """The end of each hour in local standard time."""
        return self.end_times + np.timedelta64(round((self.utc_offset or 0) * 3600), "s")
