"""What a run will cost on this machine, from a trial of its beginning."""

import time
from contextlib import suppress
from dataclasses import dataclass, replace

from pyplume.simulation.budget import memory_needed
from pyplume.simulation.driver import run_in_memory
from pyplume.simulation.study import Study

_TRIAL_SECONDS = 1.0
_BYTES_PER_HOUR = 1000  # of weather, while it is read
_BYTES_PER_SOURCE = 20_000
_BYTES_PER_FIELD_CELL = 200  # in each layer: the solver's arrays, and the engine's copy


@dataclass(frozen=True)
class Estimate:
    """The cost of a run that writes a file."""

    seconds: float  # of one core, after the input is read
    memory: float  # bytes, at most
    before_pilot: bool  # the time is for particles of quality 0; a pilot run will choose another


class _TrialOverError(Exception):
    """Stops the run."""


def estimate(study: Study) -> Estimate:
    """Run the study for about a second, and take its pace so far for that of the rest."""
    particles = study.scenario.particles
    piloted = study.scenario.engine == "particle" and particles.target_error is not None
    if piloted:  # the pilot itself would go through every hour
        particles = particles.model_copy(update={"quality": 0, "target_error": None})
        study = replace(study, scenario=study.scenario.model_copy(update={"particles": particles}))
    return Estimate(_seconds(study), _memory(study), piloted)


def _seconds(study: Study) -> float:
    started = time.process_time()
    marks: list[tuple[float, float]] = []  # the time, and the share of the work that is done
    to_come = 0.0

    def progress(done: int, total: int) -> None:
        nonlocal to_come
        now = time.process_time()
        marks.append((now, done / total if study.scenario.is_accident else _share(study, done)))
        # The first block also pays for setting up, so it counts only if it is slow.
        since, before = marks[0] if len(marks) > 1 else (started, 0.0)
        share = marks[-1][1]
        if now - since > _TRIAL_SECONDS * (1 if len(marks) > 1 else 3) and before < share < 1:
            to_come = (now - since) * (1 - share) / (share - before)
            raise _TrialOverError

    with suppress(_TrialOverError):
        run_in_memory(study, 1, progress).close()
    return time.process_time() - started + to_come


def _share(study: Study, hours: int) -> float:
    """Return the share of the computed hours that is among the first; the others cost nothing."""
    return int(study.valid[:hours].sum()) / int(study.valid.sum())


def _memory(study: Study) -> float:
    hours = len(study.valid)
    needed = memory_needed(study.scenario, hours, result_in_memory=False)
    needed += _BYTES_PER_HOUR * hours + _BYTES_PER_SOURCE * len(study.scenario.source)
    if study.winds:
        grid = study.winds.grid
        needed += _BYTES_PER_FIELD_CELL * grid.elevation.size * len(grid.faces)
    return needed
