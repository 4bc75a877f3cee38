"""The stations, buoys, rain gauges and soundings of a wind field, read and placed on its map."""

from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

import numpy as np

from pyplume.errors import InputError, suggest
from pyplume.scenario import Site, Weather
from pyplume.scenario.windfield import Windfield
from pyplume.scenario.windfield_inputs import Observer, Station
from pyplume.scenario.windfield_inputs import Sounding as SoundingEntry
from pyplume.simulation.windfield.domain import Region
from pyplume.weather.observations import HOUR, shift
from pyplume.windfield.formats import STATION_KINDS, kind_of, read_soundings, read_stations
from pyplume.windfield.inputs import Array, HourlyRecords, Sounding, Times

SITE_KINDS = ("station", "buoy", "rain_gauge")  # numbered from 1 in the library
_FAR, _FAR_ALOFT = 20e3, 300e3  # m beyond the edge, and also more than the domain's side


@dataclass(frozen=True)
class Observed:
    """Something that measures the weather."""

    kind: str  # its key in `[windfield]`
    names: tuple[str, ...]  # its label first
    place: Array  # on the region's map

    @property
    def label(self) -> str:
        """What messages call it."""
        return f'{self.kind.replace("_", " ")} "{self.names[0]}"'


@dataclass(frozen=True)
class SurfaceSite(Observed):
    """A station, buoy or rain gauge."""

    records: HourlyRecords

    @property
    def times(self) -> Times:
        """The ends of its hours."""
        return self.records.end_times


@dataclass(frozen=True)
class SoundingSite(Observed):
    """Only ascents that have both winds and temperatures are kept."""

    ascents: tuple[Sounding, ...]

    @property
    def times(self) -> Times:
        """Of its ascents."""
        return np.array([ascent.time for ascent in self.ascents], "datetime64[s]")


class Observers:
    """Reads all that a `[windfield]` table lists; without stations, `weather` is the one."""

    def __init__(
        self, table: Windfield, weather: Weather, site: Site, region: Region, origin: str | Path
    ) -> None:
        self._site, self._region, self._origin = site, region, origin
        self._read_stations = cache(read_stations)
        self.utc_offset = site.utc_offset
        self.notes: list[str] = []
        self.warnings: list[str] = []
        self.sites: list[SurfaceSite] = []
        if not table.station and weather.has_wind:
            place = region.site_origin
            records = self._prepared("weather", weather, place, own=True)
            self.sites.append(SurfaceSite("station", ("weather",), place, records))
        for kind in SITE_KINDS:
            for entry in getattr(table, kind):
                self.sites += self._surface(kind, entry)
        self.soundings = [self._sounding(entry) for entry in table.sounding]
        listed = (*table.station, *table.buoy, *table.rain_gauge, *table.sounding)
        self.files = (*weather.file, *(path for entry in listed for path in entry.file))
        for each in (*self.sites, *self.soundings):
            self._check_place(each)

    @property
    def stations(self) -> list[SurfaceSite]:
        """The sites on land that measure the weather."""
        return [site for site in self.sites if site.kind == "station"]

    def number(self, key: str, name: str, among: list[SurfaceSite] | list[SoundingSite]) -> int:
        """Return the place in a list, from 1, of what a setting names."""
        for number, each in enumerate(among, 1):
            if name.casefold() in (own.casefold() for own in each.names):
                return number
        hint = suggest(name, (each.names[0] for each in among))
        raise InputError(self._origin, f'windfield, {key}: nothing is called "{name}". {hint}')

    def _surface(self, kind: str, entry: Station) -> list[SurfaceSite]:
        if kind_of(entry.file[0]) not in STATION_KINDS:
            from pyplume.simulation.windfield.station_inputs import stated_position

            weather = entry.as_weather()
            stated = None if entry.is_placed else stated_position(weather, self._site)
            place = self._place(kind, entry, *(stated or (None, None)))
            records = self._prepared(entry.label, weather, place, own=False)
            return [SurfaceSite(kind, _names(entry, entry.label), place, records)]
        files = [self._read_stations(path, self.utc_offset) for path in entry.file]
        chosen = [entry.id] if entry.id else [records.identifier for records in files[0]]
        sites = []
        for identifier in chosen:
            parts = [_with_id(*pair, identifier) for pair in zip(entry.file, files, strict=True)]
            records = _joined(parts, entry)
            alone = len(chosen) == 1
            if not alone and (entry.is_placed or records.longitude is None):
                raise InputError(
                    self._origin,
                    f"windfield, {kind}: {entry.file[0].name} holds {len(chosen)} stations. List "
                    f"each with its position and its id: {', '.join(chosen)}.",
                )
            place = self._place(kind, entry, records.longitude, records.latitude)
            if records.position and not entry.is_placed:
                place = np.array(records.position)
            names = _names(entry, identifier) if alone else (identifier,)
            sites.append(SurfaceSite(kind, names, place, records))
        return sites

    def _place(
        self, kind: str, entry: Observer, longitude: float | None, latitude: float | None
    ) -> Array:
        if entry.is_placed:
            return self._region.of_placed(entry, f'windfield, {kind} "{entry.label}"')
        if longitude is None or latitude is None:
            return self._region.site_origin
        return self._region.of_geographic(longitude, latitude)

    def _prepared(self, label: str, weather: Weather, place: Array, *, own: bool) -> HourlyRecords:
        """Return a weather file's hours. The scenario's `own` are the same as a run's."""
        from pyplume.simulation.windfield.station_inputs import prepare_station

        site, ground = self._site, self._region.ground
        longitude, latitude = map(float, self._region.geographic(place))
        if not np.isfinite(longitude + latitude):
            raise InputError(
                self._origin, f'windfield, "{label}": it is off the map. Check its position.'
            )
        changes: dict[str, object] = {}
        if not own or site.longitude is None:
            changes = {"longitude": longitude, "latitude": latitude}
        cell = self._region.cell_at(place)
        if ground.elevation.any() and not (own and site.elevation is not None):
            changes["elevation"] = float(ground.elevation[cell])
        stated = own and (site.roughness or site.roughness_by_sector or site.land_use)
        if self._region.has_cover and not (stated or ground.water[cell]):
            changes |= {
                "roughness": float(ground.roughness[cell]),
                "roughness_by_sector": (),
                "albedo": (float(ground.albedo[cell]),),
                "bowen_ratio": (float(ground.bowen_ratio[cell]),),
            }
        prepared = prepare_station(label, weather, site.model_copy(update=changes), self._origin)
        records, offset = prepared.records, prepared.weather.utc_offset
        if offset is None:
            offset = round(longitude / 15)
            records = replace(records, end_times=records.end_times - shift(offset))
            self.notes.append(
                f"The times of {label} are taken as UTC{offset:+g} (site.utc_offset)."
            )
        if self.utc_offset is None:
            self.utc_offset = offset
        self.notes += [line if own else f"At {label}: {line}" for line in prepared.notes]
        return records

    def _sounding(self, entry: SoundingEntry) -> SoundingSite:
        options = entry.table_options("windfield.sounding")
        series = [read_soundings(path, options) for path in entry.file]
        by_time = {each.time: each for part in reversed(series) for each in part.soundings}
        usable = [by_time[time] for time in sorted(by_time) if _is_usable(by_time[time])]
        if not usable:
            raise InputError(entry.file[0], "no ascent has winds and temperatures at two levels.")
        if unusable := len(by_time) - len(usable):
            self.notes.append(
                f"{unusable} ascents of {entry.label} lack winds or temperatures, and are left out."
            )
        place = self._place("sounding", entry, series[0].longitude, series[0].latitude)
        return SoundingSite("sounding", _names(entry, series[0].identifier), place, tuple(usable))

    def _check_place(self, each: Observed) -> None:
        distance = float(self._region.distance_outside(each.place))
        if not np.isfinite(distance):
            raise InputError(
                self._origin, f"windfield, {each.label}: it is off the map. Check its position."
            )
        if distance > max(_FAR_ALOFT if each.kind == "sounding" else _FAR, *self._region.size):
            self.warnings.append(
                f"The {each.label} lies {distance / 1000:.0f} km outside the wind field's domain. "
                "It is used all the same; check its position."
            )


def _names(entry: Observer, identifier: str) -> tuple[str, ...]:
    return tuple(filter(None, (entry.name, entry.id, identifier, entry.label)))


def _is_usable(ascent: Sounding) -> bool:
    quantities = (ascent.wind_speed + ascent.wind_direction, ascent.temperature)
    return all(np.isfinite(ascent.height + each).sum() > 1 for each in quantities)


def _with_id(path: Path, held: tuple[HourlyRecords, ...], identifier: str) -> HourlyRecords:
    for records in held:
        if records.identifier.lstrip("0") == identifier.lstrip("0"):
            return records
    hint = suggest(identifier, (records.identifier for records in held))
    raise InputError(path, f'has no station with the id "{identifier}". {hint}')


def _joined(parts: list[HourlyRecords], entry: Station) -> HourlyRecords:
    """Return one series, in which the earlier file counts where two overlap."""
    first = min(part.end_times[0] for part in parts)
    times = np.arange(first, max(part.end_times[-1] for part in parts) + HOUR, HOUR)
    values: dict[str, Array] = {}
    for part in reversed(parts):
        for name, column in part.values.items():
            whole = values.setdefault(name, np.full(len(times), np.nan))
            whole[(part.end_times - first) // HOUR] = column
    if "wind_direction" in values:
        values["wind_direction"] -= entry.wind_rotation
    height = entry.wind_height or parts[0].wind_height
    return replace(parts[0], end_times=times, values=values, wind_height=height)
