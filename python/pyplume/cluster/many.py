"""Runs a set of scenarios, each whole on one worker."""

import io
import os
from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pyplume.cluster.piece_run import usable_kernel
from pyplume.cluster.workers import Workers, packed, workers_of
from pyplume.errors import InputError
from pyplume.files import replacing
from pyplume.results.reader import Result, open_result
from pyplume.results.seal import seal
from pyplume.scenario import Scenario
from pyplume.simulation.driver import Progress, result_content, run
from pyplume.simulation.hardware import chosen_kernel, chosen_threads
from pyplume.simulation.provenance import file_texts
from pyplume.simulation.study import ScenarioLike, Study, prepare

_RUNS_A_SLOT = 2  # one that runs and one that waits


def run_many(
    scenarios: Iterable[ScenarioLike],
    outputs: Iterable[str | os.PathLike[str]] | None = None,
    *,
    executor: Any = None,
    engine: str | None = None,
    threads: int | None = None,
    progress: Progress | None = None,
) -> list[Result]:
    """Run several scenarios, and return their results in the same order.

    Parameters
    ----------
    scenarios : iterable
        Each as for `run`.
    outputs : iterable of paths, optional
        A result file for each, on this machine. Without them the results stay in memory.
    executor : optional
        As for `run`. Without it the scenarios run here, one after another.
    engine : str, optional
        Replaces each scenario's engine.
    threads : int, optional
        Of each run. On a worker the default is 1.
    progress : callable, optional
        Called with the scenarios done and the scenarios in all.

    Raises
    ------
    InputError
        For bad input in any scenario, before anything is computed or written.
    """
    given = _listed(scenarios, "scenarios")
    paths = [None] * len(given) if outputs is None else _paths(outputs, len(given))
    method = packed((chosen_kernel(), chosen_threads(1 if threads is None else threads)))
    parcels, inputs = {}, set()
    for index, scenario in enumerate(given):
        study = _prepared(scenario, index, engine, in_memory=outputs is None)
        inputs |= {path.resolve() for path in study.files}
        if executor is not None and _travels_whole(study):
            placement = replace(study.placement, terrain=None)
            parcels[index] = packed(replace(study, placement=placement, texts=file_texts(study)))
    for path in paths:
        if path and path.resolve() in inputs:
            raise InputError(path, "is an input of these runs. Give the result another name.")
    results: dict[int, Result] = {}

    def finish(index: int, result: Result) -> None:
        results[index] = result
        if progress:
            progress(len(results), len(given))

    if parcels:
        with workers_of(executor) as workers:
            for index, content in _results(workers, deque(parcels.items()), method):
                finish(index, _stored(content, paths[index]))
    for index in sorted(set(range(len(given))) - results.keys()):
        options: dict[str, Any] = {"engine": engine, "threads": threads, "executor": executor}
        finish(index, run(given[index], paths[index], **options))
    return [results[index] for index in range(len(given))]


def _listed(items: Any, name: str) -> list[Any]:
    if isinstance(items, str | os.PathLike | Mapping | Scenario) or not isinstance(items, Iterable):
        raise InputError(name, f"got a single {type(items).__name__}, expected a list of them.")
    return list(items)


def _paths(outputs: Any, count: int) -> list[Any]:
    paths = [Path(output) for output in _listed(outputs, "outputs")]
    if len(paths) != count:
        raise InputError("outputs", f"got {len(paths)} for {count} scenarios. Give one for each.")
    seen = set()
    for path in paths:
        if path.resolve() in seen:
            raise InputError(path, "is the output of two scenarios. Give each its own.")
        if path.is_dir() or not os.access(path.parent, os.W_OK):
            raise InputError(path, "cannot be written. Name a file in a folder that is yours.")
        seen.add(path.resolve())
    return paths


def _prepared(scenario: ScenarioLike, index: int, engine: str | None, *, in_memory: bool) -> Study:
    try:
        return prepare(scenario, engine=engine, result_in_memory=in_memory)
    except InputError as error:
        if error.origin != "scenario":
            raise
        raise InputError(f"scenarios[{index}]", *error.problems) from None


def _travels_whole(study: Study) -> bool:
    """A wind field or stored fields may be too large for one message, and go in pieces."""
    return study.winds is None and not any(average.fields for average in study.scenario.average)


def _results(
    workers: Workers, waiting: deque[tuple[int, bytes]], method: bytes
) -> Iterable[tuple[int, bytes]]:
    under_way = deque[tuple[int, Any]]()
    try:
        while waiting or under_way:
            room = _RUNS_A_SLOT * workers.slots()
            while waiting and len(under_way) < room:
                index, parcel = waiting.popleft()
                under_way.append((index, workers.submit(_run_whole, parcel, method)))
            index, future = next((each for each in under_way if each[1].done()), under_way[0])
            content = workers.result(future)
            under_way.remove((index, future))
            yield index, content
    finally:
        for _, future in under_way:
            workers.drop(future)


def _run_whole(study: Study, method: tuple[str, int]) -> bytes:
    """On a worker, return the content of the result file."""
    kernel, threads = method
    return result_content(study, usable_kernel(kernel), threads)


def _stored(content: bytes, path: Path | None) -> Result:
    if path is None:
        return Result(io.BytesIO(content))
    with replacing(path) as temporary:
        temporary.write_bytes(content)
        seal(temporary)
    return open_result(path)
