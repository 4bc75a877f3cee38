"""Takes an engine through the hours of a study, block by block."""

import time
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from pyplume.simulation.budget import block_hours
from pyplume.simulation.coupling import blaming
from pyplume.simulation.engine import Engine
from pyplume.simulation.library import Packed
from pyplume.simulation.study import Study
from pyplume.weather.observations import LEVEL_COLUMNS
from pyplume.windfield.field import FieldBlock

if TYPE_CHECKING:
    from pyplume.simulation.windfield.computed import ComputedField

Array = NDArray[np.float64]


class HourlyRun:
    """One pass through the hours."""

    def __init__(self, study: Study, kernel: str, threads: int, quality: float | None) -> None:
        """`quality` replaces that of the particles, and need not be whole."""
        particles = study.scenario.particles.model_copy(
            update={"quality": quality, "target_error": None}
        )
        scenario = study.scenario.model_copy(update={"particles": particles})
        self._study = study
        self._begin = 0
        self.length = min(block_hours(scenario, threads, quality), len(study.valid))
        grid = study.winds.grid if study.winds else None
        self.seconds = -time.process_time()  # of CPU time in the engine
        self.engine = Engine(scenario, study.placement, kernel, threads, grid)
        self.seconds += time.process_time()

    def __iter__(self) -> Iterator[tuple[int, Array, Array | None]]:
        """Yield each block's first hour, its fields, and their variances if they are sampled."""
        study, weather, engine = self._study, self._study.weather, self.engine
        buffer = np.empty((self.length, *study.field_shape))
        sampled = study.scenario.engine == "particle"
        for start, stop, follows, winds in _blocks(study, self.length, self._begin):
            fields = buffer[: stop - start]
            values = {name: column[start:stop] for name, column in weather.values.items()}
            values["wind_direction"] = values["wind_direction"] + study.frame.true_north
            levels = None if weather.levels is None else weather.levels[start:stop].copy()
            if levels is not None:
                levels[..., LEVEL_COLUMNS.index("wind_direction")] += study.frame.true_north
            emissions = study.emissions.block(start, stop)
            self.seconds -= time.process_time()
            if not follows:
                engine.interrupt(study.emissions.block(start, start + 1), fields[:1])
            with blaming(study.winds):
                if winds is not None:
                    engine.set_field(winds, weather.local_end_times[start:stop])
                engine.advance(study.valid[start:stop], values, emissions, fields, levels=levels)
            self.seconds += time.process_time()
            yield start, fields, engine.report("variance", *fields.shape) if sampled else None

    def packed(self) -> Iterator[tuple[str, Packed]]:
        """Yield, by name, all that the last block leaves for the next."""
        yield "engine", self.engine.handle.packed()
        if winds := _computed_winds(self._study):
            yield "winds", winds.packed()

    def unpack(self, saved: Callable[[str], Packed], hour: int) -> None:
        """Begin at an hour, with what `packed` gave there."""
        self._begin = hour
        self.engine.handle.unpack(saved("engine"))
        if winds := _computed_winds(self._study):
            winds.unpack(saved("winds"), self._study.weather.end_times[hour - 1])


def _computed_winds(study: Study) -> "ComputedField | None":
    """Return the wind field if it has a state. One that is read from a file has none."""
    if study.winds is None:
        return None
    from pyplume.simulation.windfield.computed import ComputedField

    return study.winds.field if isinstance(study.winds.field, ComputedField) else None


def _blocks(
    study: Study, length: int, begin: int
) -> Iterator[tuple[int, int, bool, FieldBlock | None]]:
    """Yield each block's start and stop, whether it follows on the last, and its wind field."""
    end_times = study.weather.end_times
    gaps = np.flatnonzero(np.diff(end_times) > np.timedelta64(1, "h")) + 1
    for first, last in pairwise([0, *gaps.tolist(), len(end_times)]):
        if (start := max(first, begin)) >= last:
            continue
        fields = study.winds.blocks(end_times[start:last], length) if study.winds else None
        while start < last:
            winds = next(fields) if fields else None
            stop = min(start + length, last) if winds is None else start + len(winds["u"])
            yield start, stop, start > first or first == 0, winds
            start = stop
