"""Runs an accident: each step through the engine, in pieces of constant weather and emission."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import cast

import numpy as np
from numpy.typing import NDArray

from pyplume.emissions import EmissionBlock
from pyplume.results.writer import ResultWriter
from pyplume.scenario import Release
from pyplume.simulation.accident.statistics import AccidentStatistics
from pyplume.simulation.accident.study import AccidentStudy
from pyplume.simulation.accident.superposition import RepeatedStep, repeated_steps
from pyplume.simulation.coupling import blaming
from pyplume.simulation.engine import Engine
from pyplume.simulation.fates import store_fates
from pyplume.simulation.study import Study

_ACTIVE = np.array([True])


class _Releases:
    """Every source's rates from a time on. That of a mass is the mass, at its own time only."""

    def __init__(self, study: AccidentStudy) -> None:
        self._study = study
        columns = {name.casefold(): i for i, name in enumerate(study.scenario.species_names)}
        self._histories = []
        for row, source in enumerate(study.scenario.source):
            if isinstance(source, Release):
                times, by_species = source.history
                rates = np.zeros((len(times) + 1, len(columns)))  # the first for before it starts
                for name, values in by_species.items():
                    rates[1:, columns[name.casefold()]] = (
                        source.mass[name] if source.mass else values
                    )
                self._histories.append((row, np.array(times), rates, bool(source.mass)))

    @property
    def changes(self) -> list[float]:
        """The times at which a rate changes."""
        return [time for _, times, _, _ in self._histories for time in times]

    def at(self, now: float, hour: int) -> EmissionBlock:
        """Return one step's emissions; `hour` counts among those that the run touches."""
        block = self._study.emissions.block(hour, hour + 1)
        rate = block.rate.copy()
        for row, times, rates, at_once in self._histories:
            over = at_once and now > times[0]
            rate[0, row] = 0 if over else rates[times.searchsorted(now, "right")]
        return replace(block, rate=rate)


def simulate_accident(
    study: Study,
    writer: ResultWriter,
    kernel: str,
    threads: int,
    progress: Callable[[int, int], object] | None,
) -> None:
    """Write all that the accident gives into a result that has its inputs."""
    assert isinstance(study, AccidentStudy)
    statistics = AccidentStatistics(study, writer)
    seconds = -time.process_time()
    sampled = replace(
        study.placement, receptor_sets=[*study.placement.receptor_sets, *study.tracks]
    )
    grid = study.winds.grid if study.winds else None
    engine = Engine(study.scenario, sampled, kernel, threads, grid)
    if count := repeated_steps(study):
        engine = cast(Engine, RepeatedStep(engine, study, count))
    seconds += time.process_time()
    with blaming(study.winds):
        seconds += _follow(study, engine, statistics, progress)
    warnings = [*study.weather.warnings, *statistics.finish(), *_refused_rises(study, engine)]
    store_fates(engine, writer, study.scenario, study.sampled_shape, study.timing.duration)
    writer.texts(warnings="\n".join(warnings))
    writer.attributes(kernel=kernel, threads=threads, engine_cpu_seconds=seconds)


def _refused_rises(study: Study, engine: Engine) -> list[str]:
    sources = study.scenario.source
    counts = engine.report("refused_steps", len(sources))
    return [
        f'Cooling tower "{source.name}" got no plume rise in some steps, because its Froude '
        "number was under 0.35. Check its exit velocity and temperature."
        for source, count in zip(sources, () if counts is None else counts, strict=False)
        if count
    ]


def _follow(
    study: AccidentStudy,
    engine: Engine,
    statistics: AccidentStatistics,
    progress: Callable[[int, int], object] | None,
) -> float:
    """Feed every step and moment to the statistics, and return the engine's CPU time [s]."""
    timing, spells, releases = study.timing, study.spells, _Releases(study)
    values = spells.values | {
        "wind_direction": spells.values["wind_direction"] + study.frame.true_north
    }
    steps = timing.step * np.arange(timing.steps + 1)
    edges = np.unique(np.concatenate([steps, timing.moments, spells.ends, releases.changes]))
    edges = edges[edges <= timing.duration]
    field, mean = np.empty((1, *study.sampled_shape)), np.zeros(study.sampled_shape)
    moments, engine_seconds = set(timing.moments), 0.0
    fields, fed = study.winds.blocks(study.hours.end_times, 1) if study.winds else None, 0

    def advance(spell: int, emissions: EmissionBlock, length: float) -> NDArray[np.float64]:
        nonlocal engine_seconds
        weather = {name: column[spell : spell + 1] for name, column in values.items()}
        engine_seconds -= time.process_time()
        engine.advance(_ACTIVE, weather, emissions, field, length)
        engine_seconds += time.process_time()
        return field[0]  # type: ignore[no-any-return]

    for begin, end, spell in zip(edges[:-1], edges[1:], spells.at(edges[:-1]), strict=True):
        hour = spells.hour[spell] - spells.hour[0]
        if fields and hour == fed:
            engine.set_field(next(fields), study.hours.local_end_times[hour : hour + 1])
            fed += 1
        emissions = releases.at(begin, hour)
        piece = advance(spell, emissions, end - begin)
        if end - begin == timing.step:
            statistics.add_step(int(begin // timing.step), piece)
        else:
            mean += (end - begin) / timing.step * piece
            if end % timing.step == 0:
                statistics.add_step(int(begin // timing.step), mean)
                mean[...] = 0
        if end in moments:
            nothing = replace(emissions, rate=np.zeros_like(emissions.rate))
            statistics.add_moment(advance(spell, nothing, 0.0))
        if progress and end % timing.step == 0:
            progress(int(end // timing.step), timing.steps)
    return engine_seconds
