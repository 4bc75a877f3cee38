"""Runs a study: blocks of hours through the engine and the statistics into the result file."""

import io
import os
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

from pyplume.errors import InputError
from pyplume.results.reader import Result, open_result
from pyplume.results.writer import ResultWriter
from pyplume.scenario.model import ALL_SOURCES
from pyplume.simulation.checkpoints import Checkpoints
from pyplume.simulation.fates import store_fates
from pyplume.simulation.hardware import chosen_kernel, chosen_threads
from pyplume.simulation.hourly_run import HourlyRun
from pyplume.simulation.interruption import interruptible
from pyplume.simulation.pilot import choose_quality
from pyplume.simulation.provenance import describe_inputs
from pyplume.simulation.refused_rises import refused_rises
from pyplume.simulation.sampling_error import judge_errors
from pyplume.simulation.setting_out import WindSource
from pyplume.simulation.statistics import Statistics
from pyplume.simulation.study import ScenarioLike, Study, prepare

if TYPE_CHECKING:
    from pyplume.cluster.spread_run import Spreader

Progress = Callable[[int, int], object]


@interruptible()
def run(
    scenario: ScenarioLike,
    output: str | os.PathLike[str] | None = None,
    *,
    engine: str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
    windfield: str | os.PathLike[str] | None = None,
    executor: Any = None,
    resume: bool = False,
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
    windfield : path, optional
        Ready-made winds, from `pyplume windfield` or CALMET, in place of the scenario's own.
    executor : optional
        A Dask client, a Dask scheduler's address, or a `concurrent.futures` executor, whose
        workers compute the hours. `threads` is then that of each task, and 1 by default.
    resume : bool, optional
        Go on from the checkpoint that a stopped run left beside `output`, if there is one. The
        result has the same bits as that of an unbroken run.

    Raises
    ------
    InputError
        For bad input, before anything is computed or written; also for a checkpoint that is
        damaged or from another run.
    """
    task_threads = 1 if threads is None else threads
    threads, kernel = chosen_threads(threads), chosen_kernel()
    checkpoints = Checkpoints(None if output is None else Path(output), resume=resume)
    winds = WindSource(None if windfield is None else Path(windfield), threads)
    study = prepare(scenario, engine=engine, result_in_memory=output is None, winds=winds)
    spreader = None
    if executor is not None and study.scenario.is_accident:
        study = replace(study, notes=(*study.notes, "An accident is short, so no worker was used."))
    elif executor is not None:
        from pyplume.cluster.spread_run import Spreader

        spreader = Spreader(executor, task_threads)
    if output is None:
        memory = io.BytesIO()
        _simulate(study, memory, kernel, threads, progress, checkpoints, spreader)
        return Result(memory)
    path = Path(output)
    if path.exists() and any(path.samefile(read) for read in study.files):
        raise InputError(path, "is an input of this run. Give the result another name.")
    with checkpoints.replacing(path) as temporary:
        _simulate(study, temporary, kernel, threads, progress, checkpoints, spreader)
    return open_result(path)


def run_in_memory(study: Study, threads: int, progress: Progress | None) -> Result:
    """Run a study that is already prepared, and keep its result in memory."""
    memory = io.BytesIO()
    _simulate(study, memory, chosen_kernel(), threads, progress, Checkpoints(None))
    return Result(memory)


def result_content(study: Study, kernel: str, threads: int) -> bytes:
    """Run a study that is already prepared, and return what its result file would hold."""
    memory = io.BytesIO()
    _simulate(study, memory, kernel, threads, None, Checkpoints(None))
    return memory.getvalue()


def _simulate(
    study: Study,
    target: Path | BinaryIO,
    kernel: str,
    threads: int,
    progress: Progress | None,
    checkpoints: Checkpoints,
    spreader: "Spreader | None" = None,
) -> None:
    scenario, weather, total = study.scenario, study.weather, len(study.valid)
    with ResultWriter(
        target,
        species=scenario.species_names,
        groups=[ALL_SOURCES, *(group.name for group in scenario.group)],
        receptor_sets=study.placement.receptor_sets,
        end_times=weather.end_times,
        grid_mapping=study.frame.grid_mapping(),
        sampled=scenario.engine == "particle" and not scenario.is_accident,
    ) as writer:
        describe_inputs(study, writer)
        checkpoints.check(study, writer, kernel, spread=spreader is not None)
        if scenario.is_accident:
            from pyplume.simulation.accident.driver import simulate_accident

            simulate_accident(study, writer, kernel, threads, progress)
            return
        statistics = Statistics(study, writer, threads)
        pilot_seconds = -time.process_time()
        resumed = checkpoints.resumed
        quality = resumed.quality if resumed else choose_quality(study, kernel, threads)
        pilot_seconds += time.process_time()
        hours = (spreader or HourlyRun)(study, kernel, threads, quality)
        hours.seconds += pilot_seconds
        with checkpoints.following(hours, statistics, quality):
            for start, fields, variances in hours:
                stop = start + len(fields)
                statistics.add(start, fields, variances, study.valid[start:stop])
                checkpoints.reached(stop)
                writer.output.check_disk()
                if progress:
                    progress(stop, total)
        engine, engine_seconds = hours.engine, hours.seconds
        warnings = [*weather.warnings, *statistics.finish(), *refused_rises(study, engine, writer)]
        warnings += spreader.warnings if spreader else []
        store_fates(engine, writer, scenario, study.field_shape, 3600.0 * study.valid.sum())
        if quality is not None:
            warnings += judge_errors(writer, quality, scenario.particles.target_error)
        writer.texts(warnings="\n".join([*warnings, *checkpoints.warnings]))
        writer.attributes(kernel=kernel, threads=threads, engine_cpu_seconds=engine_seconds)
