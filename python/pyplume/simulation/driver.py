"""Runs a study: blocks of hours through the engine and the statistics into the result file."""

import io
import os
import time
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from pyplume.errors import InputError
from pyplume.files import replacing
from pyplume.results.reader import Result, open_result
from pyplume.results.writer import ResultWriter
from pyplume.scenario.model import ALL_SOURCES
from pyplume.simulation.budget import block_hours
from pyplume.simulation.engine import Engine
from pyplume.simulation.fates import store_fates
from pyplume.simulation.hardware import chosen_kernel, chosen_threads
from pyplume.simulation.provenance import describe_inputs
from pyplume.simulation.refused_rises import refused_rises
from pyplume.simulation.statistics import Statistics
from pyplume.simulation.study import ScenarioLike, Study, prepare

Progress = Callable[[int, int], object]


def run(
    scenario: ScenarioLike,
    output: str | os.PathLike[str] | None = None,
    *,
    engine: str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run a scenario and return its result.

    Parameters
    ----------
    scenario : path, dict or Scenario
        A TOML file or a deck, the same tables as a dict, or the objects of `pyplume.scenario`.
    output : path, optional
        The result file. It appears only when whole. Without it the result stays in memory.
    engine : str, optional
        Replaces the scenario's engine.
    threads : int, optional
        By default OMP_NUM_THREADS, or else all cores. The numbers do not depend on it.
    progress : callable, optional
        Called with the hours done and the hours in all; or with an accident's steps.

    Raises
    ------
    InputError
        For bad input, before anything is computed or written.
    """
    threads, kernel = chosen_threads(threads), chosen_kernel()
    study = prepare(scenario, engine=engine, result_in_memory=output is None)
    if output is None:
        memory = io.BytesIO()
        _simulate(study, memory, kernel, threads, progress)
        return Result(memory)
    path = Path(output)
    if path.exists() and any(path.samefile(read) for read in study.files):
        raise InputError(path, "is an input of this run. Give the result another name.")
    with replacing(path) as temporary:
        _simulate(study, temporary, kernel, threads, progress)
    return open_result(path)


def _simulate(
    study: Study, target: Path | BinaryIO, kernel: str, threads: int, progress: Progress | None
) -> None:
    scenario, weather, total = study.scenario, study.weather, len(study.valid)
    with ResultWriter(
        target,
        species=scenario.species_names,
        groups=[ALL_SOURCES, *(group.name for group in scenario.group)],
        receptor_sets=study.placement.receptor_sets,
        end_times=weather.end_times,
        grid_mapping=study.frame.grid_mapping(),
    ) as writer:
        describe_inputs(study, writer)
        if scenario.is_accident:
            from pyplume.simulation.accident.driver import simulate_accident

            simulate_accident(study, writer, kernel, threads, progress)
            return
        statistics = Statistics(study, writer, threads)
        engine_seconds = -time.process_time()
        engine = Engine(scenario, study.placement, kernel, threads)
        engine_seconds += time.process_time()
        length = min(block_hours(scenario, threads), total)
        buffer = np.empty((length, *study.field_shape))
        for start, stop, follows in _blocks(weather.end_times, length):
            valid, fields = study.valid[start:stop], buffer[: stop - start]
            values = {name: column[start:stop] for name, column in weather.values.items()}
            values["wind_direction"] = values["wind_direction"] + study.frame.true_north
            emissions = study.emissions.block(start, stop)
            engine_seconds -= time.process_time()
            if not follows:
                engine.interrupt(study.emissions.block(start, start + 1), fields[:1])
            engine.advance(valid, values, emissions, fields)
            engine_seconds += time.process_time()
            statistics.add(start, fields, valid)
            if progress:
                progress(stop, total)
        warnings = [*weather.warnings, *statistics.finish(), *refused_rises(study, engine, writer)]
        store_fates(engine, writer, scenario, study.field_shape, 3600.0 * study.valid.sum())
        writer.texts(warnings="\n".join(warnings))
        writer.attributes(kernel=kernel, threads=threads, engine_cpu_seconds=engine_seconds)


def _blocks(end_times: NDArray[np.datetime64], length: int) -> Iterator[tuple[int, int, bool]]:
    """Yield the start and stop of each block, and whether no hours were left out before it."""
    gaps = np.flatnonzero(np.diff(end_times) > np.timedelta64(1, "h")) + 1
    for first, last in pairwise([0, *gaps.tolist(), len(end_times)]):
        for start in range(first, last, length):
            yield start, min(start + length, last), start > first or first == 0
