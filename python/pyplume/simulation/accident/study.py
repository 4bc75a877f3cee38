"""From a scenario with releases to a study that is checked and ready to run."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from pyplume.emissions import EmissionSchedule
from pyplume.errors import InputError
from pyplume.results.layout import ReceptorSet
from pyplume.scenario import Accident, Release, Scenario
from pyplume.scenario.toxic_endpoints import CAVEAT, ENDPOINT_NAMES
from pyplume.scenario.validation import LoadedInput
from pyplume.simulation.accident.dense_gas import judge_density
from pyplume.simulation.accident.threats import source_distances
from pyplume.simulation.accident.timing import Timing, choose_timing, default_duration, passage
from pyplume.simulation.accident.tracks import cloud_tracks
from pyplume.simulation.accident.weather import SECOND, Spells, in_utc, prepare_spells
from pyplume.simulation.budget import check_memory, field_shape, memory_needed
from pyplume.simulation.engine_needs import check_puff_weather
from pyplume.simulation.hardware import memory_limit
from pyplume.simulation.scheme_needs import check_scheme_needs
from pyplume.simulation.setting_out import Layout, WindSource, set_out
from pyplume.simulation.study import Study
from pyplume.simulation.wind_aloft import wind_aloft
from pyplume.weather.series import HourlyWeather

# A moment's field shows single puffs, which an hour's mean would smooth over.
_FINE_PUFFS = {
    "dispersion": "curves",  # profiles hold an hour's meander, which a passing cloud does not
    "slugs": "all",
    "merging": 0.08,
    "reach": 5.5,
    "initial_sigma_y": 0.02,
    "initial_sigma_z": 0.02,
}


_NOISY_PEAKS = (
    "An accident's results carry no sampling error, and noise raises the peaks of particles. "
    "Run it again with another particles.seed to see their scatter."
)


@dataclass(frozen=True)
class AccidentStudy(Study):
    """A study whose `weather` and `valid` go by step. Its `emissions` go by `hours`."""

    timing: Timing
    spells: Spells
    hours: HourlyWeather
    tracks: list[ReceptorSet]

    @property
    def sampled_shape(self) -> tuple[int, int, int]:
        """As `field_shape`, with the tracks' receptors after the scenario's."""
        species, groups, receptors = self.field_shape
        return species, groups, receptors + sum(track.x.size for track in self.tracks)

    @property
    def hour_counts(self) -> dict[str, int]:
        """How many of the hours that the run touches are of each kind."""
        return self._count_hours(self.hours, ~self.hours.missing)

    @property
    def levels(self) -> list[dict[str, float]]:
        """Each species' thresholds by name [µg/m³]."""
        accident = self.scenario.accident or Accident()
        return [accident.levels_of(name) for name in self.scenario.species_names]


def with_accident_defaults(scenario: Scenario, origin: str | Path) -> Scenario:
    """Return the scenario with the engine and the puffs that an accident takes unless told."""
    if problems := list(_unfit(scenario)):
        raise InputError(origin, *problems)
    given = scenario.puff.model_fields_set
    puff = scenario.puff.model_copy(update={k: v for k, v in _FINE_PUFFS.items() if k not in given})
    engine = scenario.engine if "engine" in scenario.model_fields_set else "puff"
    return scenario.model_copy(update={"engine": engine, "puff": puff})


def _unfit(scenario: Scenario) -> Iterator[str]:
    if scenario.engine == "plume" and "engine" in scenario.model_fields_set:
        yield 'engine: got "plume", but a steady plume cannot follow a short release. Use "puff".'
    if scenario.average:
        yield "average: an accident has no hourly means. Set accident.averaging_time in its place."
    if scenario.standard:
        yield "standard: an accident has no hourly means. Set accident.thresholds in its place."
    if scenario.weather.days:
        yield "weather, days: an accident has one start. Set accident.start in its place."
    timed = scenario.accident and scenario.accident.duration
    if not timed and not any(isinstance(source, Release) for source in scenario.source):
        yield 'accident, duration: missing. Add it, or give a source kind = "release".'


def prepare_accident(
    scenario: Scenario,
    loaded: LoadedInput,
    winds: WindSource,
    folder: Path,
    origin: str | Path,
    *,
    in_memory: bool,
) -> AccidentStudy:
    """Read and check everything for a scenario whose physics are resolved."""
    check_memory(scenario, 1, origin, result_in_memory=in_memory)
    layout = set_out(scenario, loaded, winds, origin)
    scenario, frame, placement = layout.scenario, layout.frame, layout.placement
    spells, timing = _weather_and_timing(layout, origin)
    accident = (scenario.accident or Accident()).model_copy(update=vars(timing))
    scenario = scenario.model_copy(update={"accident": accident})
    _check_room(scenario, accident, timing, origin, in_memory=in_memory)

    hours = _hours_touched(spells, timing)
    valid = ~hours.missing
    check_scheme_needs(scenario, hours, valid, origin)
    check_puff_weather(scenario, hours, origin)
    emissions = EmissionSchedule(
        scenario,
        hours.local_end_times,
        valid,
        hours.values,
        lambda height: wind_aloft(hours, scenario.physics.wind_profile, height),
        hours.utc_offset,
    )
    noise = [_NOISY_PEAKS] * (scenario.engine == "particle")
    unchecked, dense = judge_density(scenario, placement, spells)
    weather = _by_step(spells, timing, [*_cut_short(scenario, timing), *dense, *noise])
    tables = [s.emission_file for s in _releases(scenario) if s.emission_file]
    read = tuple(dict.fromkeys([*layout.files, *scenario.weather.file, *emissions.files, *tables]))
    notes = (*layout.notes, *_threshold_notes(scenario, accident), *unchecked)
    given = (scenario, folder, read, frame, placement, weather, ~weather.missing, emissions, notes)
    tracks = []  # which follow one wind
    if layout.winds is None:
        tracks = cloud_tracks(scenario, placement, spells, timing.duration, frame.true_north)
    return AccidentStudy(*given, layout.winds, timing, spells, hours, tracks)


def _releases(scenario: Scenario) -> list[Release]:
    return [source for source in scenario.source if isinstance(source, Release)]


def _weather_and_timing(layout: Layout, origin: str | Path) -> tuple[Spells, Timing]:
    scenario, placement = layout.scenario, layout.placement
    accident, releases, given = (
        scenario.accident or Accident(),
        _releases(scenario),
        scenario.weather,
    )
    x, y = placement.joined("x"), placement.joined("y")
    farthest = max(source_distances(x, y, [source]).max() for source in placement.sources)
    duration = accident.duration or (given.hours or 0) * 3600
    if not duration and given.wind_speed is not None:
        duration = default_duration(
            accident, releases, passage(farthest, [given.wind_speed], [1e6])
        )
    longest = duration + (accident.step or 0) * bool(duration % (accident.step or 1))
    spells = prepare_spells(layout, accident.start or given.start, longest, origin)
    if not duration:
        released = max(release.history.times[-1] for release in releases)
        later = spells.ends > released
        speeds = np.nan_to_num(spells.values["wind_speed"][later])
        passing = passage(farthest, speeds, np.diff(spells.ends[later], prepend=released))
        duration = default_duration(accident, releases, passing)
    if given.end and not accident.duration:
        duration = min(duration, int((in_utc(given.end, spells.hourly) - spells.start) / SECOND))
        if duration < max([1, *(accident.moments or ())]):
            problem = "it is before the accident's start or its last moment. Remove it."
            raise InputError(origin, f"weather, end: {problem}")
    chosen = accident.duration is not None
    return spells, choose_timing(accident, duration, spells, chosen=chosen, origin=origin)


def _check_room(
    scenario: Scenario, accident: Accident, timing: Timing, origin: str | Path, *, in_memory: bool
) -> None:
    levels = max(len(accident.levels_of(name)) for name in scenario.species_names)
    window, moments = timing.averaging_time // timing.step, len(timing.moments)
    per_cell = 100 + 48 * levels + 4 * window + 4 * moments * in_memory
    needed = memory_needed(scenario, timing.steps, result_in_memory=True)
    needed += per_cell * math.prod(field_shape(scenario))
    if needed > (limit := memory_limit()):
        raise InputError(
            origin,
            f"accident: a running mean of {window} steps and {moments} moments need about "
            f"{needed / 1e9:,.1f} GB of memory, and there are {limit / 1e9:,.1f} GB. Take longer "
            "steps, fewer moments or fewer receptors.",
        )


def _hours_touched(spells: Spells, timing: Timing) -> HourlyWeather:
    hourly = spells.hourly
    touched = slice(spells.hour[0], spells.hour[np.searchsorted(spells.ends, timing.duration)] + 1)
    return replace(
        hourly,
        end_times=hourly.end_times[touched],
        values={name: column[touched] for name, column in hourly.values.items()},
        missing=hourly.missing[touched],
        filled=hourly.filled[touched],
        extras={},
    )


def _by_step(spells: Spells, timing: Timing, warnings: list[str]) -> HourlyWeather:
    """Return the weather in the middle of each step, for the record."""
    ends = timing.step * np.arange(1, timing.steps + 1)
    spell = spells.at(ends - timing.step / 2)
    return replace(
        spells.hourly,
        end_times=spells.start + ends * SECOND,
        values={name: column[spell] for name, column in spells.values.items()},
        missing=spells.missing[spell],
        filled=spells.hourly.filled[spells.hour[spell]],
        warnings=(*spells.hourly.warnings, *warnings),
        extras={},
    )


def _cut_short(scenario: Scenario, timing: Timing) -> Iterator[str]:
    for release in _releases(scenario):
        if release.history.times[-1] > timing.duration or release.start >= timing.duration:
            yield (
                f'The run ends after {timing.duration} s, before "{release.name}" has released '
                "everything (accident.duration)."
            )


def _threshold_notes(scenario: Scenario, accident: Accident) -> Iterator[str]:
    levels = {name: accident.levels_of(name) for name in scenario.species_names}
    if any(name in own for own in levels.values() for name in ENDPOINT_NAMES):
        yield CAVEAT
    if bare := [name for name, own in levels.items() if not own]:
        yield (
            f"There is no threshold for {', '.join(bare)}, so no threat distance or arrival time "
            "(accident.thresholds)."
        )
