"""The library's wind model behind its handle."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from pyplume.simulation.hardware import available_kernels, chosen_kernel
from pyplume.simulation.library import Handle, call, checked, text
from pyplume.simulation.windfield.domain import Region
from pyplume.simulation.windfield.observers import SoundingSite
from pyplume.simulation.windfield.timeline import LONGEST_INTERVAL
from pyplume.simulation.windfield.weather_model import WeatherModel
from pyplume.windfield.inputs import Array, Times

QUANTITIES = tuple(text(call("wind_quantities")).split())  # of an observation, in order
_GROUND = (
    *("elevation", "roughness", "water", "albedo", "bowen_ratio"),
    *("soil_heat_factor", "anthropogenic_heat"),
)


def seconds(times: Times | np.datetime64) -> Array:
    """Return times on the library's clock."""
    return np.asarray(times).astype("datetime64[s]").astype(float)


class LibraryModel:
    """Set it up, start it, and advance it an hour at a time."""

    def __init__(self, region: Region, faces: Array) -> None:
        ground = region.ground
        planes = [
            *(getattr(ground, name) for name in _GROUND),
            *region.geographic(region.cell_centres()),
        ]
        place = (ground.corner, ground.spacing, faces)
        self.handle = Handle("wind_create", *place, np.array(planes).T, ground.land_use.T)
        self._records = [-1, -1]  # of the weather model, in the library's two slots

    def set(self, key: str, value: Any) -> None:
        """Change a setting, or add a site, a barrier or a breeze."""
        word, numbers = (value, ()) if isinstance(value, str) else ("", np.ravel(value))
        padded = [*numbers, 0.0]  # f2py takes no empty array
        checked("wind_set", self.handle.number, key, word, padded, len(numbers))

    def add_sounding(self, site: SoundingSite, turn: float) -> None:
        """Give a site's ascents, with heights from their first level and turned directions."""
        levels = [
            np.array(
                [
                    a.height - np.nanmin(a.height),
                    a.wind_speed,
                    a.wind_direction + turn,
                    a.temperature,
                ]
            )
            for a in site.ascents
        ]
        ascents = seconds(site.times), [each.shape[1] for each in levels], np.hstack(levels).T
        checked("wind_add_sounding", self.handle.number, site.place, *ascents)

    def start(self, threads: int) -> None:
        """Start, or go back to before the first hour."""
        kernel = available_kernels().index(chosen_kernel())
        checked("wind_start", self.handle.number, kernel, threads)

    def load(self, model: WeatherModel, time: np.datetime64) -> tuple[list[int], float]:
        """Hold the records on either side of a time; return their slots and the later's share."""
        after = int(np.searchsorted(model.times, time))
        before = after - int(
            after > 0 and model.times[after] - model.times[after - 1] <= LONGEST_INTERVAL
        )
        for index in {before, after} - set(self._records):
            slot = int(self._records[0] in (before, after))
            levels, rain = model.record(index)
            checked("wind_set_record", self.handle.number, slot + 1, levels.T, rain)
            self._records[slot] = index
        start, now, end = seconds(np.array([model.times[before], time, model.times[after]]))
        share = (now - start) / (end - start) if end > start else 1.0
        return [self._records.index(index) + 1 for index in (before, after)], share

    def advance(
        self,
        clock: Array,
        observed: Array,
        records: tuple[list[int], float] | None,
        layered: NDArray[np.float32],
        surface: NDArray[np.float32],
    ) -> tuple[float, int]:
        """Fill one hour's arrays; return the divergence that multigrid left, and its cycles."""
        padded = np.vstack([observed, np.zeros(len(QUANTITIES))])
        given = clock, padded.T, len(observed), *(records or ([0, 0], 0.0))
        left, cycles = checked("wind_advance", self.handle.number, *given, layered.T, surface.T)
        return left, cycles
