"""Some hours of a study, with all their inputs in memory, so that a worker reads no file."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pyplume.emissions import EmissionBlock, EmissionSchedule
from pyplume.scenario import Scenario
from pyplume.simulation.coupling import Winds
from pyplume.simulation.frame import Frame
from pyplume.simulation.placement import Placement
from pyplume.simulation.study import Study
from pyplume.weather.observations import HOUR
from pyplume.weather.series import HourlyWeather
from pyplume.windfield.field import FieldBlock, FieldGrid


@dataclass(frozen=True)
class Setting:
    """What all hours of a study share."""

    scenario: Scenario
    frame: Frame
    placement: Placement


@dataclass(frozen=True)
class Excerpt:
    """What differs from hour to hour."""

    weather: HourlyWeather
    valid: NDArray[np.bool_]
    emissions: EmissionSchedule
    winds: Winds | None

    def study(self, setting: Setting) -> Study:
        """Return these hours as a study of their own."""
        return Study(**vars(setting), **vars(self), folder=Path(), files=(), notes=())


class _HeldEmissions(EmissionSchedule):
    def __init__(self, hours: EmissionBlock) -> None:
        self._held = hours

    def block(self, start: int, stop: int) -> EmissionBlock:
        return EmissionBlock(**{key: each[start:stop] for key, each in vars(self._held).items()})


@dataclass(frozen=True)
class _HeldField:
    """A `WindField` of the hours that a piece runs."""

    grid: FieldGrid
    end_times: NDArray[np.datetime64]
    missing: NDArray[np.bool_]
    utc_offset: float
    hours: list[FieldBlock]  # of one hour each
    files: tuple[Path, ...] = ()
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def blocks(self, first: int, stop: int, length: int) -> Iterator[FieldBlock]:
        for start in range(first, stop, length):
            hours = self.hours[start : min(start + length, stop)]
            yield {name: np.concatenate([hour[name] for hour in hours]) for name in hours[0]}


class Excerpts:
    """Cuts them from a study. Each hour of the wind field is read or computed once."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._field_hours: dict[int, FieldBlock] = {}
        self.setting = Setting(study.scenario, study.frame, replace(study.placement, terrain=None))

    def cut(self, first: int, last: int, *, silent_from: int) -> Excerpt:
        """Return the hours from `first` up to `last`; the sources are off from `silent_from`."""
        whole, hours = self._study.weather, slice(first, last)
        weather = HourlyWeather(
            whole.end_times[hours],
            whole.utc_offset,
            {name: column[hours] for name, column in whole.values.items()},
            whole.missing[hours],
            whole.filled[hours],
            levels=None if whole.levels is None else whole.levels[hours],
        )
        emissions = self._study.emissions.block(first, last)
        rate = emissions.rate.copy()
        rate[silent_from - first :] = 0
        held = _HeldEmissions(replace(emissions, rate=rate))
        return Excerpt(weather, self._study.valid[hours], held, self._winds(first, last))

    def forget_before(self, hour: int) -> None:
        """Let go of the wind field's earlier hours."""
        self._field_hours = {h: field for h, field in self._field_hours.items() if h >= hour}

    def _winds(self, first: int, last: int) -> Winds | None:
        winds, all_times = self._study.winds, self._study.weather.end_times
        if winds is None:
            return None
        lacking = np.array([h for h in range(first, last) if h not in self._field_hours], int)
        gaps = np.flatnonzero(np.diff(all_times[lacking]) > HOUR) + 1
        for start, stop in pairwise([0, *gaps, len(lacking)] if len(lacking) else []):
            hours = lacking[start:stop]
            fields = list(winds.blocks(all_times[hours], 1))
            self._field_hours.update(zip(hours.tolist(), fields, strict=True))
        times, fields = all_times[first:last], [self._field_hours[h] for h in range(first, last)]
        held = _HeldField(winds.grid, times, winds.lacks(times), winds.field.utc_offset, fields)
        return replace(winds, field=held)
