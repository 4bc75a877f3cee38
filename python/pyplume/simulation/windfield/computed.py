"""A wind field that is computed block by block, as its hours are asked for."""

import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.scenario import Scenario, Weather
from pyplume.scenario.model import WindScenario
from pyplume.scenario.windfield import Windfield
from pyplume.simulation.frame import Frame
from pyplume.simulation.library import LibraryError, Packed
from pyplume.simulation.windfield.domain import Region
from pyplume.simulation.windfield.library_model import QUANTITIES, LibraryModel, seconds
from pyplume.simulation.windfield.method import library_settings, resolved
from pyplume.simulation.windfield.observers import SITE_KINDS, Observers, SurfaceSite
from pyplume.simulation.windfield.timeline import LONGEST_INTERVAL, covered, hours_of
from pyplume.simulation.windfield.weather_model import WeatherModel
from pyplume.weather.observations import HOUR, shift
from pyplume.weather.period import stamp
from pyplume.windfield.field import LAYERED, SURFACE, FieldBlock, FieldGrid
from pyplume.windfield.inputs import Array

_OWN_LAYER = ("friction_velocity", "obukhov_length", "mixing_height", "stability_class")
_EXTRAPOLATIONS = {
    "similarity": "extrapolated from the stations by similarity theory",
    "power_law": "extrapolated from the stations by a power law",
    "factors": "the stations' times extrapolation_factors",
    "none": "the same as at the stations",
}


class ComputedField:
    """A `WindField`. Making one reads and checks every input, and computes no hour."""

    def __init__(
        self, scenario: Scenario | WindScenario, frame: Frame, origin: str | Path, threads: int
    ) -> None:
        table, weather = scenario.windfield or Windfield(), scenario.weather or Weather()
        self._origin, self._threads = origin, threads
        self._region = region = Region(scenario, table, frame, origin)
        ground = region.ground
        self._table = table = resolved(table, scenario, ground.spacing)
        self.grid = FieldGrid(
            *(ground.crs, ground.corner, ground.spacing, np.array(table.layer_faces)),
            *(ground.elevation, ground.roughness, ground.leaf_area, ground.land_use),
        )
        self._observers = observers = Observers(table, weather, scenario.site, region, origin)
        self._model = WeatherModel(table, region) if table.model_file else None
        self.files = tuple(dict.fromkeys([*region.files, *observers.files, *table.model_file]))
        self.notes = (*region.notes, *observers.notes)
        self.warnings = tuple(observers.warnings)
        self.notes += tuple(
            f"As in CALMET, the wind of {site.label} turns with height as in the southern "
            "hemisphere, because its file is SEA.DAT 2.0. A later version avoids that."
            for site in observers.sites
            if self._backs(site) and region.geographic(site.place)[1] > 0
        )
        self.utc_offset = self._time_zone()
        self.end_times = hours_of(table, weather, observers, self._model, self.utc_offset, origin)
        self._observed = self._observations()
        self._has_model = np.zeros(len(self.end_times), bool)
        if self._model:
            self._has_model = covered(self._model.times, self.end_times)
        self.missing = self._unusable_hours()
        self.greatest_divergence = 0.0  # 1/s, that multigrid has left in the hours so far
        self.seconds = 0.0  # of CPU time in the library
        self._idle: tuple[LibraryModel, int] | None = self._new_model(), 0  # and its next hour
        self._latest = self._idle[0]  # that made the last block

    def blocks(self, first: int, stop: int, length: int) -> Iterator[FieldBlock]:
        """Yield hours that do not depend on where a caller starts, or on the blocks' length."""
        (model, following), self._idle = self._idle or (self._new_model(), 0), None
        try:
            if following > first:
                model.start(self._threads)
                following = 0
            for hour in range(following, first) if self._remembers else ():
                self._compute(model, hour, 1)
            following = first
            for start in range(first, stop, length):
                following = len(self.end_times) + 1  # until the block is whole
                block = self._compute(model, start, min(length, stop - start))
                following = min(start + length, stop)
                self._latest = model
                yield block
        finally:
            self._idle = model, following

    def packed(self) -> Packed:
        """Return what the last block leaves for the next."""
        return self._latest.handle.packed()

    def unpack(self, packed: Packed, last: np.datetime64) -> None:
        """Go on from what `packed` gave after the hour that ends at `last`."""
        self._latest = self._new_model()
        self._latest.handle.unpack(packed)
        self._idle = self._latest, int(np.searchsorted(self.end_times, last, "right"))

    @property
    def _remembers(self) -> bool:
        """Whether an hour depends on those before it, through the growth of the mixed layer."""
        if self._table.boundary_layer != "station" or self._model or self._observers.soundings:
            return True
        return not all(
            set(_OWN_LAYER) <= site.records.values.keys() for site in self._observers.stations
        )

    def _compute(self, model: LibraryModel, first: int, count: int) -> FieldBlock:
        shape = self.grid.elevation.shape
        layered = np.empty((count, len(LAYERED), len(self.grid.faces) - 1, *shape), np.float32)
        surface = np.empty((count, len(SURFACE), *shape), np.float32)
        self.seconds -= time.process_time()
        for step, hour in enumerate(range(first, first + count)):
            if self.missing[hour]:
                layered[step, :3], layered[step, 3:], surface[step] = 0, np.nan, np.nan
            else:
                self._advance(model, hour, layered[step], surface[step])
        self.seconds += time.process_time()
        planes = (*layered.swapaxes(0, 1), *surface.swapaxes(0, 1))
        return dict(zip((*LAYERED, *SURFACE), planes, strict=True))

    def _advance(
        self,
        model: LibraryModel,
        hour: int,
        layered: NDArray[np.float32],
        surface: NDArray[np.float32],
    ) -> None:
        end, offset = self.end_times[hour], shift(self.utc_offset)
        middle = end - np.timedelta64(30, "m")
        day = (middle + offset).astype("datetime64[D]")
        clock = [
            seconds(end),
            (day - day.astype("datetime64[Y]")).astype(float),
            (middle - day) / HOUR,
        ]
        try:
            records = (
                model.load(self._model, end) if self._model and self._has_model[hour] else None
            )
            left, cycles = model.advance(
                np.array(clock), self._observed[hour], records, layered, surface
            )
        except LibraryError as error:
            problem = f"in the hour that ends at {stamp(end + offset)}, {error}. Check the inputs."
            raise InputError(self._origin, f"windfield: {problem}") from None
        self.greatest_divergence = max(self.greatest_divergence, left)
        if cycles >= self._table.most_iterations and left > self._table.divergence_limit:
            raise InputError(
                self._origin,
                f"windfield, most_iterations: {cycles} leave a divergence of {left:.1e}/s at "
                f"{stamp(end + offset)}. Raise it, or divergence_limit.",
            )

    def _time_zone(self) -> float:
        if self._observers.utc_offset is not None:
            return self._observers.utc_offset
        offset = round(float(self._region.geographic(self._region.centre)[0]) / 15)
        self.notes += (f"Local time is taken as UTC{offset:+g} (site.utc_offset).",)
        return offset

    def _turn(self, place: Array) -> float:
        return float(self._region.true_north(place)) if self._table.turn_to_grid_north else 0.0

    def _backs(self, site: SurfaceSite) -> bool:
        """Tell whether CALMET's profile takes a site to be in the southern hemisphere."""
        profile = self._table.extrapolation, self._table.similarity_profile
        return site.records.southern_in_calmet and profile == ("similarity", "calmet")

    def _observations(self) -> Array:
        """Return them by hour, site and quantity."""
        sites = self._observers.sites
        observed = np.full((len(self.end_times), len(sites), len(QUANTITIES)), np.nan)
        for own, site in zip(observed.swapaxes(0, 1), sites, strict=True):
            rows = (site.times - self.end_times[0]) // HOUR
            kept = (rows >= 0) & (rows < len(self.end_times))
            for column, name in zip(own.T, QUANTITIES, strict=True):
                # A buoy's mixing height counts only if it was measured.
                derived = site.kind != "station" and "stability_class" in site.records.values
                if name in site.records.values and not (derived and name in _OWN_LAYER):
                    column[rows[kept]] = site.records.values[name][kept]
            own[:, QUANTITIES.index("wind_direction")] += self._turn(site.place)
        return observed

    def _unusable_hours(self) -> NDArray[np.bool_]:
        """Return the hours that lack a wind, a temperature or cloud, and say what stands in."""
        table, observers, total = self._table, self._observers, len(self.end_times)
        values = dict(zip(QUANTITIES, self._observed.transpose(2, 0, 1), strict=True))
        speed, stations = values["wind_speed"], len(observers.stations)
        has_wind = (speed == 0) | np.isfinite(speed + values["wind_direction"])
        has_wind &= [site.kind != "rain_gauge" for site in observers.sites] or True
        sounded = np.zeros(total, bool)
        for site in observers.soundings:
            sounded |= covered(site.times, self.end_times)
        usable = has_wind.any(axis=1) | sounded
        for name in ("temperature", "cloud_cover"):
            usable &= np.isfinite(values[name][:, :stations]).any(axis=1)
        usable |= self._has_model
        if not usable.any():
            problem = "no hour has a wind, a temperature and the cloud cover. Check the stations."
            raise InputError(self._origin, f"windfield: {problem}")
        if not usable.all():
            self.warnings += (
                f"In {(~usable).sum()} of {total} hours no station gives a wind, a temperature and "
                "the cloud cover, so the wind field is missing.",
            )
        fallback = f"winds aloft are {_EXTRAPOLATIONS[table.extrapolation]}"
        if not (observers.soundings or self._model):
            self.notes += (
                f"There is no sounding, so {fallback}, and temperatures aloft are unknown.",
            )
        elif unsounded := (usable & ~sounded & ~self._has_model).sum():
            self.warnings += (
                f"In {unsounded} of {total} hours there is no sounding or weather model, so "
                f"{fallback}.",
            )
        if self._model and (lacking := (usable & ~self._has_model).sum()):
            self.warnings += (f"The weather model lacks {lacking} of {total} hours.",)
        return np.asarray(~usable)

    def _new_model(self) -> LibraryModel:
        model, observers = LibraryModel(self._region, self.grid.faces), self._observers
        for key, value in library_settings(self._table, self._region, observers, self._origin):
            model.set(key, value)
        for site in observers.sites:
            height = site.records.wind_height or 10.0
            # CALMET's profile method puts the thermometer beside the anemometer.
            apart = self._table.boundary_layer != "calmet" and site.records.temperature_height
            heights = height, apart or height
            model.set(
                "site", [SITE_KINDS.index(site.kind) + 1, *site.place, *heights, self._backs(site)]
            )
        first, last = self.end_times[0] - LONGEST_INTERVAL, self.end_times[-1] + LONGEST_INTERVAL
        for sounding in observers.soundings:
            near = tuple(ascent for ascent in sounding.ascents if first <= ascent.time <= last)
            model.add_sounding(replace(sounding, ascents=near), self._turn(sounding.place))
        if self._model:
            model.set("columns", self._model.places.T)
        try:
            model.start(self._threads)
        except LibraryError as error:
            raise InputError(self._origin, f"windfield: {error}. Check its inputs.") from None
        return model
