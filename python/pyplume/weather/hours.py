"""From the records of one or more files to one series of whole hours."""

from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from pyplume.scenario import Site, Weather
from pyplume.weather.checks import shifted_daily_cycle
from pyplume.weather.directions import coarse_directions, spread_over_sectors
from pyplume.weather.formats import read_observations
from pyplume.weather.gaps import fill_gaps
from pyplume.weather.observations import (
    LEVEL_COLUMNS,
    Flags,
    Floats,
    Observations,
    Station,
    Times,
    shift,
)
from pyplume.weather.resampling import to_whole_hours
from pyplume.weather.steady import steady_observations


@dataclass
class Hours:
    """Consecutive hours of weather, while what they lack is being worked out."""

    origin: str | Path  # to name in messages about settings
    description: str
    end_times: Times  # local standard time
    values: dict[str, Floats]  # under the names of QUANTITIES
    filled: Flags
    station: Station  # with what the scenario says of the site in place of what the file says
    model_ready: bool
    ta_luft: bool
    assumptions: list[str]
    warnings: list[str]
    levels: Floats | None = None  # of a tower: by hour, level and LEVEL_COLUMNS

    def __getitem__(self, name: str) -> Floats:
        """Return a quantity, as NaN if no hour has it."""
        return self.values[name] if name in self.values else self.constant(np.nan)

    def constant(self, value: float) -> Floats:
        """Return the same value for every hour, without the memory for it."""
        return np.broadcast_to(np.float64(value), self.end_times.shape)

    def lacks(self, name: str) -> Flags:
        """Return the hours that have a wind, or a calm, but not this quantity."""
        lacking: Flags = np.isnan(self[name]) & ~np.isnan(self["wind_speed"])
        return lacking

    def note(self, count: int, text: str) -> None:
        """Record an assumption that was made for some hours, if for any."""
        if count:
            self.assumptions.append(f"{text}: {count} hour{'s' * (count != 1)}.")

    def supply(self, name: str, values: Floats | float) -> int:
        """Give a quantity to the hours that lack it, and return how many gained it."""
        gained = int(np.count_nonzero(self.lacks(name) & ~np.isnan(values)))
        if gained and name in self.values:
            self.values[name] = np.where(np.isnan(self[name]), values, self[name])
        elif gained:
            self.values[name] = values if isinstance(values, np.ndarray) else self.constant(values)
        return gained


def read_hours(weather: Weather, site: Site, origin: str | Path) -> Hours:
    """Return what was observed, by the hour and with short gaps filled."""
    parts = [read_observations(path, weather, site) for path in weather.file]
    parts = parts or [steady_observations(weather, origin)]
    others = [part for part in parts if part.description != "AERMET profile"]
    profiles = [part for part in parts if others and part.description == "AERMET profile"]
    if profiles:
        parts = others
    assumptions = [note for part in parts for note in part.assumptions]
    station = _station(parts, site, assumptions)
    for part in parts:
        if part.time_zone is not None:
            part.times = part.times + shift((station.utc_offset or 0) - part.time_zone)
    times, values, filled = to_whole_hours(parts, weather.duplicates, assumptions)
    for profile in profiles:
        _add_turbulence(profile, times, values)
    model_ready = all(part.model_ready for part in parts)
    warnings = [note for part in parts for note in part.warnings]
    if weather.spread_directions:
        assumptions.append(spread_over_sectors(values))
    elif not model_ready:
        warnings += coarse_directions(values)
    if not model_ready:
        filled |= fill_gaps(values, weather.longest_gap, assumptions)
        warnings += shifted_daily_cycle(times, values, station)
    return Hours(
        origin,
        " and ".join(dict.fromkeys(part.description for part in parts)),
        times,
        values,
        filled,
        station,
        model_ready,
        all(part.ta_luft for part in parts),
        list(dict.fromkeys(assumptions)),
        list(dict.fromkeys(warnings)),
        _tower_levels(profiles or parts, times),
    )


def _tower_levels(parts: list[Observations], times: Times) -> Floats | None:
    towers = [(part.times, part.levels) for part in parts if part.levels is not None]
    if not towers:
        return None
    most = max(measured.shape[1] for _, measured in towers)
    levels = np.full((len(times), most, len(LEVEL_COLUMNS)), np.nan)
    for stamps, measured in towers:
        _, hours, rows = np.intersect1d(times, stamps, return_indices=True)
        levels[hours, : measured.shape[1]] = measured[rows]
    return levels


def _add_turbulence(profile: Observations, times: Times, values: dict[str, Floats]) -> None:
    _, hours, rows = np.intersect1d(times, profile.times, return_indices=True)
    for name in ("sigma_theta", "vane_wind_speed", "sigma_w"):
        if name in profile.values:
            column = values.setdefault(name, np.full(len(times), np.nan))
            column[hours] = np.where(
                np.isnan(column[hours]), profile.values[name][rows], column[hours]
            )


def _station(parts: list[Observations], site: Site, assumptions: list[str]) -> Station:
    known: dict[str, Any] = {}
    for source in (*(part.station for part in reversed(parts)), site):
        stated = {key.name: getattr(source, key.name, None) for key in fields(Station)}
        known |= {key: value for key, value in stated.items() if value not in (None, ())}
    station = Station(**known)
    if station.utc_offset is not None:
        return station
    zones = [part.time_zone for part in parts if part.time_zone is not None]
    if station.longitude is not None:
        offset, reason = round(((station.longitude + 180) % 360 - 180) / 15), "from the longitude"
    elif zones:
        offset, reason = zones[0], "like the file's times"  # type: ignore[assignment]
    else:
        return station
    assumptions.append(
        f"Local standard time is taken as UTC{offset:+g}, {reason}; site.utc_offset sets it."
    )
    return replace(station, utc_offset=float(offset))
