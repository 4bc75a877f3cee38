"""What a worker does with one piece of a run."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from pyplume.cluster.excerpt import Excerpt, Setting
from pyplume.cluster.plan import Piece
from pyplume.cluster.sparse import Sparse
from pyplume.cluster.tallies import Tallies
from pyplume.simulation.hardware import available_kernels
from pyplume.simulation.hourly_run import HourlyRun
from pyplume.simulation.study import Study

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Method:
    """How the caller would have computed."""

    kernel: str
    threads: int
    quality: float | None


@dataclass(frozen=True)
class Moment:
    """The air at the end of an hour, by which two pieces of puffs are compared."""

    airborne: Array  # by species [g]
    field: Array  # the hour's mean [g/m3]


@dataclass(frozen=True)
class Outcome:
    """A piece's hours from its `start` on, and what the engine tallied in them."""

    fields: Sparse
    variances: Sparse | None
    tallies: Tallies
    entry: Moment | None  # after a lead
    last_field: Array
    kernel: str
    seconds: float  # of CPU time in the engine


def usable_kernel(wanted: str) -> str:
    """Return the caller's kernel, or the best that this machine has if it lacks that."""
    kernels = available_kernels()
    return wanted if wanted in kernels else kernels[-1]


def run_piece(setting: Setting, excerpt: Excerpt, piece: Piece, method: Method) -> Outcome:
    """Compute a piece. The same arguments give the same outcome, so a lost one can be repeated."""
    study, kernel = excerpt.study(setting), usable_kernel(method.kernel)
    sampled, lead = study.scenario.engine == "particle", piece.start - piece.first
    if sampled:
        study = _with_own_particles(study, piece.start)
    hours = HourlyRun(study, kernel, method.threads, method.quality)
    if lead:
        hours.length = 1  # so that a block ends with the lead
    fields = np.empty((piece.last - piece.start, *study.field_shape))
    variances = np.empty_like(fields) if sampled else None
    before, entry, done = Tallies({}), None, 0
    for first, block, block_variances in hours:
        done = first + len(block) - lead
        if done == 0:
            before = Tallies.of(hours.engine, study)
            entry = Moment(before.airborne, block[-1].copy())
        elif done > 0:
            fields[done - len(block) : done] = block
            if variances is not None:
                variances[done - len(block) : done] = block_variances
        if sampled and done >= piece.stop - piece.start and Tallies.of(hours.engine, study).spent:
            break
    tallies = Tallies.of(hours.engine, study).since(before)
    errors = None if variances is None else Sparse(variances[:done])
    last = fields[done - 1].copy()
    return Outcome(Sparse(fields[:done]), errors, tallies, entry, last, kernel, hours.seconds)


def _with_own_particles(study: Study, start: int) -> Study:
    """Give a piece its own random numbers, so that the pieces' variances add."""
    particles = study.scenario.particles
    seed = int(np.random.SeedSequence([particles.seed, start]).generate_state(1)[0]) // 2
    # The library alone knows steps_before, by which a calm drifts as it does in one process.
    update = {"seed": seed if start else particles.seed, "steps_before": start}
    scenario = study.scenario.model_copy(update={"particles": particles.model_copy(update=update)})
    return replace(study, scenario=scenario)
